//! The presets that ship with Millibel: one file in `factory/` for each effect, named by its id.

use std::collections::BTreeMap;
use std::sync::{LazyLock, OnceLock};

use include_dir::{Dir, include_dir};
use millibel_dsp::{EffectInfo, effects};

use crate::{Import, Preset};

static FILES: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/factory");

/// An effect's factory presets, which are read on first use.
pub fn factory(effect: &'static EffectInfo) -> &'static [Preset] {
    static CACHE: LazyLock<BTreeMap<&str, OnceLock<Vec<Preset>>>> =
        LazyLock::new(|| effects().iter().map(|info| (info.id, OnceLock::new())).collect());
    CACHE[effect.id].get_or_init(|| {
        let text = FILES.get_file(format!("{}.toml", effect.id)).and_then(|f| f.contents_utf8());
        text.map_or_else(Vec::new, |text| {
            Import::from_text(text).expect("the tests read every embedded file").presets
        })
    })
}
