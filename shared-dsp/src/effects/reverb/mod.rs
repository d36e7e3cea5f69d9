//! The reverb core and the effects that run on it. The signal flow is in [`room`].

pub(crate) mod acoustics;
pub(crate) mod eax;
pub(crate) mod i3dl2;

mod cluster;
mod decay;
mod delay_bank;
mod diffuser;
mod echo;
mod morph;
mod network;
mod panner;
mod resize;
mod room;
mod room_filter;
mod rotation;
mod runner;
mod shelves;
mod spillover;
mod stages;
mod vibrato;

use crate::effect::{Effect, MAX_FIELD_CHANNELS};
use crate::simd::{LANES, Lanes};
use acoustics::Acoustics;

/// One step of each output. Those that the field does not have are zero.
type Channels = [Lanes; MAX_FIELD_CHANNELS];
/// One step of each of the sixteen late signals.
type Lines = [Lanes; LANES];

/// A reverb whose property values become a room through `describe`.
pub(crate) fn create(rate_hz: f32, describe: fn(&[f32]) -> Acoustics) -> Box<dyn Effect> {
    Box::new(runner::Reverb::new(rate_hz, describe))
}
