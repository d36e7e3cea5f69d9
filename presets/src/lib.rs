//! Named settings for Millibel's effects.
//!
//! ```
//! let reverb = millibel_dsp::effect("eax-reverb")?;
//! let corridor = millibel_presets::find(millibel_presets::factory(reverb), "stone-corridor")?;
//! assert_eq!(corridor.settings.get("decay_time")?, 2.7);
//! # Ok::<(), millibel_dsp::Error>(())
//! ```

mod environments;
mod factory;
mod preset;

pub use environments::Environments;
pub use factory::factory;
pub use preset::{Preset, find};
