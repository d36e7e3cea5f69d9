//! The core of both distortions: low-pass, oversampled shaper, band-pass, gain.

pub(crate) mod ds;
pub(crate) mod eax;

use super::boxed;
use crate::blocks::analog::Analog;
use crate::blocks::filter::Filter;
use crate::blocks::math::exp2;
use crate::blocks::oversampler::{MAX_STAGES, Oversampler};
use crate::blocks::shape::GLIDE_SECONDS;
use crate::blocks::smoother::{Ramp, Smoothers};
use crate::blocks::vectorized;
use crate::effect::Effect;
use crate::units::DB_PER_DOUBLING;

/// The gain into the shaper at full edge, which turns anything above -40 dBFS nearly square.
const HIGHEST_DRIVE_DB: f32 = 46.0;
/// Below 1, so that the low edges where the defaults lie already bite.
const EDGE_TAPER: f32 = 0.75;
/// The shaper runs at least this fast, where the stages allow it.
const SHAPER_RATE_HZ: f32 = 160e3;

/// What either specification asks of the core.
struct Voicing {
    low_pass_hz: f32,
    /// From 0 to 1.
    edge: f32,
    center_hz: f32,
    width_hz: f32,
    gain_db: f32,
}

struct Distortion {
    describe: fn(&[f32]) -> Voicing,
    rate_hz: f32,
    low_pass: Filter,
    /// The base-2 logarithms of the gains before the shaper and after it. Gliding both in decibels
    /// keeps the level even when one rises and the other falls.
    log_gains: Smoothers<2>,
    sides: [(Oversampler, Shaper); 2],
    band_pass: Filter,
}

fn create(rate_hz: f32, describe: fn(&[f32]) -> Voicing) -> Box<dyn Effect> {
    let stages = ((SHAPER_RATE_HZ / rate_hz).log2().ceil() as usize).min(MAX_STAGES);
    boxed(Distortion {
        describe,
        rate_hz,
        low_pass: Filter::new(rate_hz),
        log_gains: Smoothers::new(GLIDE_SECONDS, rate_hz),
        sides: std::array::from_fn(|_| (Oversampler::new(stages, rate_hz), Shaper::default())),
        band_pass: Filter::new(rate_hz),
    })
}

impl Effect for Distortion {
    fn set(&mut self, values: &[f32]) {
        let voicing = (self.describe)(values);
        let band = Analog::band_pass(voicing.center_hz, voicing.width_hz).at_rate(self.rate_hz);
        self.low_pass.glide_to([Analog::low_pass(voicing.low_pass_hz).at_rate(self.rate_hz)]);
        let drive_db = HIGHEST_DRIVE_DB * voicing.edge.powf(EDGE_TAPER);
        self.log_gains.glide_to([drive_db, voicing.gain_db].map(|db| db / DB_PER_DOUBLING));
        self.band_pass.glide_to([band]);
    }

    fn restart(&mut self, values: &[f32], _elapsed_frames: u64) {
        self.set(values);
        self.low_pass.restart();
        self.log_gains.settle();
        for (oversampler, shaper) in &mut self.sides {
            oversampler.clear();
            *shaper = Shaper::default();
        }
        self.band_pass.restart();
    }

    fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        self.low_pass.process([left, right]);
        let [log_drive, log_gain] = self.log_gains.ramps(left.len());
        amplify(left, right, log_drive);
        for (side, (oversampler, shaper)) in [&mut *left, right].into_iter().zip(&mut self.sides) {
            oversampler.process(side, |block| shaper.process(block));
        }
        self.band_pass.process([left, right]);
        amplify(left, right, log_gain);
    }

    fn latency_frames(&self) -> usize {
        self.sides[0].0.latency_frames()
    }

    fn tail_seconds(&self) -> f32 {
        // The drive holds the low-pass's ringing up for half as long again.
        let smear_seconds = self.latency_frames() as f32 / self.rate_hz;
        1.5 * self.low_pass.ring_seconds() + smear_seconds + self.band_pass.ring_seconds()
    }

    fn memory_seconds(&self) -> f32 {
        0.05
    }
}

fn amplify(left: &mut [f32], right: &mut [f32], log_gain: Ramp) {
    vectorized!(_ => for (frame, (left, right)) in left.iter_mut().zip(right).enumerate() {
        let gain = exp2(log_gain.at(frame));
        (*left, *right) = (*left * gain, *right * gain);
    });
}

/// The curve x / sqrt(1 + x²), averaged along the line from each sample to the next. Averaging
/// weakens the harmonics near the sample rate, which are the ones that would fold into hearing.
#[derive(Default)]
struct Shaper {
    last_input: f32,
}

impl Shaper {
    fn process(&mut self, block: &mut [f32]) {
        const CHUNK: usize = 256;
        let (mut inputs, mut integrals) = ([0.0; CHUNK + 1], [0.0; CHUNK + 1]);
        vectorized!(_ => for chunk in block.chunks_mut(CHUNK) {
            let integral = |input: f32| (1.0 + input * input).sqrt();
            (inputs[0], integrals[0]) = (self.last_input, integral(self.last_input));
            let (inputs, integrals) = (&mut inputs[..=chunk.len()], &mut integrals[..=chunk.len()]);
            inputs[1..].copy_from_slice(chunk);
            integrals[1..].iter_mut().zip(&*chunk).for_each(|(to, input)| *to = integral(*input));
            self.last_input = inputs[chunk.len()];
            // The integrals' difference over the inputs', in a form that never divides by zero.
            for (sample, (last_input, pair)) in chunk.iter_mut().zip(inputs.iter().zip(integrals.windows(2))) {
                *sample = (last_input + *sample) / (pair[0] + pair[1]);
            }
        });
    }
}
