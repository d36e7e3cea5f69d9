//! The dry and wet levels that every effect has, outside its presets.

use crate::{EffectInfo, Property, SILENT_MB};

const DRY: Property = Property::level("Dry", 1200, 0)
    .with_id("dry")
    .group("Mix")
    .help("Level of the untouched input.");
const WET: Property = Property::level("Wet", 1200, 0)
    .with_id("wet")
    .group("Mix")
    .help("Level of the effect's output.");

/// How much of the input and of the effect reach the output.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mix {
    /// The level of the input, from -10000 (off) to 1200 mB.
    pub dry_mb: f32,
    /// The level of the effect, in the same range.
    pub wet_mb: f32,
}

impl Mix {
    /// The effect alone, at its own level.
    pub const WET_ONLY: Self = Self { dry_mb: SILENT_MB, wet_mb: 0.0 };

    /// The levels that an effect starts with.
    pub fn new(effect: &EffectInfo) -> Self {
        if effect.keeps_dry { Self { dry_mb: 0.0, wet_mb: 0.0 } } else { Self::WET_ONLY }
    }

    /// The table rows of `dry` and `wet`, with the effect's defaults.
    pub fn properties(effect: &EffectInfo) -> [Property; 2] {
        [Property { default: Self::new(effect).dry_mb, ..DRY }, WET]
    }

    pub(crate) fn clamped(self) -> Self {
        Self { dry_mb: DRY.clamp(self.dry_mb), wet_mb: WET.clamp(self.wet_mb) }
    }
}
