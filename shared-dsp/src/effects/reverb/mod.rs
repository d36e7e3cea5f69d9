//! The reverb core and the effects that run on it.

pub(crate) mod acoustics;
pub(crate) mod eax;
pub(crate) mod i3dl2;

use crate::effect::Effect;
use acoustics::Acoustics;

/// A reverb whose property values become a room through `describe`.
pub(crate) fn create(_rate_hz: f32, _describe: fn(&[f32]) -> Acoustics) -> Box<dyn Effect> {
    unimplemented!("the reverb core")
}
