//! The effects' sound, measured through the public `Processor`.

#[path = "../support/mod.rs"]
mod support;

mod agc;
mod autowah;
mod chorus;
mod compressor;
mod distortion;
mod echo;
mod equalizer;
mod every;
mod frequency_shifter;
mod gargle;
mod pitch_shifter;
mod ring_modulator;
mod vocal_morpher;
mod waves_reverb;

/// What every test file needs.
mod prelude {
    pub(crate) use millibel_dsp::Settings;

    pub(crate) use crate::support::meters::*;
    pub(crate) use crate::support::signals::*;
    pub(crate) use crate::support::*;
}

#[global_allocator]
static ALLOCATOR: assert_no_alloc::AllocDisabler = assert_no_alloc::AllocDisabler;
