//! A preset, and how one is found by name.

use millibel_dsp::{EffectInfo, Error, Settings, find_by_name, same_name};

use crate::reverbs;

/// Settings with a name. Dry and wet levels are no part of a preset.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Preset {
    /// The name that people see.
    pub name: String,
    /// The heading under which a browser lists it; empty if it has none.
    pub category: String,
    /// Its name in an SDK's headers, such as `CASTLE_SMALLROOM`; empty if it has none.
    pub symbol: String,
    /// Its effect and values.
    pub settings: Settings,
}

impl Preset {
    /// A preset with no category or symbol.
    pub fn new(name: impl Into<String>, settings: Settings) -> Self {
        Self { name: name.into(), category: String::new(), symbol: String::new(), settings }
    }

    /// The same preset for `effect`: a copy if it is for that effect already, the nearest settings
    /// between the EAX and I3DL2 reverbs, and otherwise `None`.
    pub fn converted(&self, effect: &'static EffectInfo) -> Option<Self> {
        Some(Self { settings: reverbs::convert(&self.settings, effect)?, ..self.clone() })
    }
}

/// The preset with this name or SDK symbol, ignoring case, spaces, hyphens and underscores.
///
/// # Errors
/// [`Error::UnknownName`], with the nearest name.
pub fn find<'a>(
    presets: impl IntoIterator<Item = &'a Preset>,
    name: &str,
) -> Result<&'a Preset, Error> {
    let presets: Vec<&Preset> = presets.into_iter().collect();
    let has_symbol = |p: &&Preset| !p.symbol.is_empty() && same_name(&p.symbol, name);
    find_by_name("preset", name, presets.iter().map(|preset| (preset.name.as_str(), *preset)))
        .or_else(|error| presets.iter().copied().find(has_symbol).ok_or(error))
}
