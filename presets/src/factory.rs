//! The presets that ship with Millibel: one file in `factory/` for each effect, named by its id.

use std::collections::BTreeMap;
use std::sync::{LazyLock, OnceLock};

use include_dir::{Dir, include_dir};
use millibel_dsp::{EffectInfo, Settings, effects};
use serde::Deserialize;

use crate::Preset;

static FILES: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/factory");

/// An effect's factory presets, which are read on first use.
pub fn factory(effect: &'static EffectInfo) -> &'static [Preset] {
    static CACHE: LazyLock<BTreeMap<&str, OnceLock<Vec<Preset>>>> =
        LazyLock::new(|| effects().iter().map(|info| (info.id, OnceLock::new())).collect());
    CACHE[effect.id].get_or_init(|| {
        let text = FILES.get_file(format!("{}.toml", effect.id)).and_then(|f| f.contents_utf8());
        text.map_or_else(Vec::new, |text| {
            read(effect, text).expect("the tests read every embedded file")
        })
    })
}

#[derive(Deserialize)]
struct File {
    preset: Vec<Entry>,
}

#[derive(Deserialize)]
struct Entry {
    name: String,
    category: String,
    #[serde(default)]
    symbol: String,
    settings: toml::Table,
}

fn read(
    effect: &'static EffectInfo,
    text: &str,
) -> Result<Vec<Preset>, Box<dyn std::error::Error>> {
    let mut presets = Vec::new();
    for entry in toml::from_str::<File>(text)?.preset {
        let mut settings = Settings::new(effect);
        for (id, value) in &entry.settings {
            let text = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
            settings.set(id, effect.properties[effect.index_of(id)?].parse(&text)?)?;
        }
        let Entry { name, category, symbol, .. } = entry;
        presets.push(Preset { name, category, symbol, settings });
    }
    Ok(presets)
}
