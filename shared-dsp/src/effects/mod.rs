//! The effects. Each declares its properties and builds its signal path from shared blocks.
//! Where EAX and DirectSound have the same effect, they share a folder and its core.

pub(crate) mod agc;
pub(crate) mod autowah;
pub(crate) mod chorus;
pub(crate) mod compressor;
pub(crate) mod distortion;
pub(crate) mod echo;
pub(crate) mod equalizer;
pub(crate) mod frequency_shifter;
pub(crate) mod gargle;
pub(crate) mod pitch_shifter;
pub(crate) mod reverb;
pub(crate) mod ring_modulator;
pub(crate) mod vocal_morpher;
pub(crate) mod waves_reverb;

use crate::effect::Effect;
use crate::{Property, Unit};

/// The last step of an effect's construction.
fn boxed(effect: impl Effect + 'static) -> Box<dyn Effect> {
    // Finding the SIMD level allocates, so it cannot wait for the audio thread.
    crate::simd::level();
    Box::new(effect)
}

/// The row that DirectSound's chorus, flanger and echo share.
const WET_DRY_MIX: Property = Property::float("Wet/Dry Mix", 0.0, 100.0, 50.0)
    .unit(Unit::Percent)
    .group("Output")
    .help("Share of the delayed signal in the output. The rest is the input.");

/// How long a loop of this length and gain takes to give out its sound and fall by 90 dB.
fn feedback_tail_seconds(loop_seconds: f32, gain: f32) -> f32 {
    if gain.abs() >= 1.0 { f32::INFINITY } else { loop_seconds * (1.0 - 4.5 / gain.abs().log10()) }
}

/// 1 for the chosen position and 0 for the others, for crossfading between a choice's values.
fn one_of<const N: usize>(choice: usize) -> [f32; N] {
    std::array::from_fn(|position| f32::from(position == choice))
}
