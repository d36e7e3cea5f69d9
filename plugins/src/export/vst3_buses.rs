//! Stands between a VST3 host's buses and nice-plug 0.4.2, which gets three things wrong.
//!
//! - It counts the side-chains by the number of outputs, so it ignores some and reads past the
//!   host's array for others. It also follows the null pointers of an inactive bus.
//! - It compares the main input with the first side-chain, so beside stereo side-chains it refuses
//!   any other main input.
//! - It names speakers by their number alone, and so calls quad L, R, C and LFE.

use std::ptr::NonNull;
use std::slice;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use nice_plug::prelude::AudioIOLayout;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;

/// The main input and the side-chains of the plug-in that has most.
const MAX_INPUTS: usize = 4;

/// A bus that nice-plug takes as silence.
const SILENT: AudioBusBuffers = AudioBusBuffers {
    numChannels: 0,
    silenceFlags: 0,
    __field0: AudioBusBuffers__type0 { channelBuffers32: NonNull::dangling().as_ptr() },
};

pub(super) struct Buses {
    layouts: &'static [AudioIOLayout],
    /// The main input's and the main output's speakers, or 0 until the host has chosen.
    chosen: [AtomicU64; 2],
}

impl Buses {
    pub(super) fn new(layouts: &'static [AudioIOLayout]) -> Self {
        assert!(layouts.iter().all(|layout| layout.aux_input_ports.len() < MAX_INPUTS));
        Self { layouts, chosen: Default::default() }
    }

    fn side_chains(&self) -> usize {
        self.layouts[0].aux_input_ports.len()
    }

    /// The speakers that the host chose for a bus, if it is a main one.
    pub(super) fn chosen(&self, way: BusDirection, index: i32) -> Option<SpeakerArrangement> {
        let speakers = self.chosen.get(usize::try_from(way).ok()?)?.load(Relaxed);
        (index == 0 && speakers != 0).then_some(speakers)
    }

    /// Takes the host's choice, if a layout fits and `tell` accepts the inputs that it is given.
    pub(super) fn choose(
        &self,
        inputs: &[SpeakerArrangement],
        outputs: &[SpeakerArrangement],
        tell: impl FnOnce(&mut [SpeakerArrangement]) -> bool,
    ) -> bool {
        let counts = |buses: &[SpeakerArrangement]| -> Vec<_> {
            buses.iter().map(|speakers| speakers.count_ones()).collect()
        };
        let fits = |layout: &AudioIOLayout| {
            let ports = layout.main_input_channels.iter().chain(layout.aux_input_ports);
            ports.map(|port| port.get()).eq(counts(inputs))
                && layout.main_output_channels.iter().map(|port| port.get()).eq(counts(outputs))
        };
        if !self.layouts.iter().any(fits) {
            return false;
        }
        let mut told = inputs.to_vec();
        if self.side_chains() > 0 {
            // It passes on every channel that a block has, whatever its layout says.
            told[0] = SpeakerArr::kStereo;
        }
        let is_accepted = tell(&mut told);
        if is_accepted {
            self.chosen[0].store(inputs[0], Relaxed);
            self.chosen[1].store(outputs[0], Relaxed);
        }
        is_accepted
    }

    /// Hands `process` a copy of `data` that has every input.
    ///
    /// # Safety
    /// `data` is as VST3 lays down for a call of `process`.
    pub(super) unsafe fn complete<T>(
        &self,
        data: &ProcessData,
        process: impl FnOnce(&mut ProcessData) -> T,
    ) -> T {
        let mut inputs = [SILENT; MAX_INPUTS];
        // SAFETY: the host's array has as many buses as it says.
        for (input, given) in inputs.iter_mut().zip(unsafe { array(data.inputs, data.numInputs) }) {
            // SAFETY: the samples are 32-bit, as nothing else is offered, and a bus has as many
            // pointers as it says.
            let channels = unsafe { array(given.__field0.channelBuffers32, given.numChannels) };
            if !channels.is_empty() && channels.iter().all(|channel| !channel.is_null()) {
                *input = *given;
            }
        }
        let mut both_sides;
        if self.side_chains() > 0 && inputs[0].numChannels == 1 {
            // SAFETY: that bus's one pointer has just been read.
            both_sides = [unsafe { *inputs[0].__field0.channelBuffers32 }; 2];
            inputs[0].numChannels = 2;
            inputs[0].__field0.channelBuffers32 = both_sides.as_mut_ptr();
        }
        let mut data =
            ProcessData { inputs: inputs.as_mut_ptr(), numInputs: MAX_INPUTS as i32, ..*data };
        if data.numOutputs > 0 {
            // No plug-in has a second output, so none is read.
            data.numOutputs = MAX_INPUTS as i32;
        }
        process(&mut data)
    }
}

/// # Safety
/// `first` is null, or is followed by `count` values in all that last for `'a`.
pub(super) unsafe fn array<'a, T>(first: *const T, count: i32) -> &'a [T] {
    match usize::try_from(count) {
        // SAFETY: the caller's promise.
        Ok(count) if !first.is_null() => unsafe { slice::from_raw_parts(first, count) },
        _ => &[],
    }
}
