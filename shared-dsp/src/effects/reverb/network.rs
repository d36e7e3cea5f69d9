//! The feedback delay network that makes the late reverberation.
//!
//! Its sixteen line lengths are quantiles of an exponential distribution. Sound then comes out of
//! the lines at a constant rate from the very start, as events do in a Poisson process, and all of
//! it has been through a loss that matches its age. So the envelope is exponential in every band
//! from the onset on, however long the lines are.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use super::Channels;
use super::acoustics::Acoustics;
use super::decay::Decay;
use super::delay_bank::DelayBank;
use super::diffuser::bank_delays_frames;
use super::line_filters::LineFilters;
use super::morph::{Blend, Design};
use super::rotation::Rotation;
use crate::effect::MAX_FIELD_CHANNELS;
use crate::simd::{LANES, for_16};

/// This bounds the memory: about 2 MB of lines at 48 kHz.
pub(super) const LONGEST_MEAN_LINE_S: f32 = 0.66;
/// The line that each one feeds when there is no diffusion. They then form one loop, in an order
/// that spaces its echoes evenly.
const NEXT_LINE: [usize; LANES] = [8, 5, 14, 2, 10, 12, 3, 9, 6, 4, 0, 15, 7, 11, 13, 1];
/// Each output sums the lines with the signs of a Walsh function. The product of any two has at
/// least two factors, so outputs stay uncorrelated although short lines are louder than long ones.
const OUTPUT_WALSH_MASKS: [usize; MAX_FIELD_CHANNELS] = [0, 15, 3, 12, 5, 10, 6, 9];
/// One bit for each line that is inverted in the loop, and for each that is inverted on the way out.
/// The matrix is so regular that without them some resonances would stand out; of forty random
/// pairs, this one rang least.
const INVERTED_IN_LOOP: usize = 0x74a2;
const INVERTED_AT_OUTPUT: usize = 0xc6d4;
/// The energy with which the input reaches the output directly. It stands for a line of no length,
/// which covers half of the wait for the first real one.
const DIRECT_SHARE: f64 = 0.5 / LANES as f64;

/// The mean line length, which sets the modal density.
pub(super) fn mean_line_s(acoustics: &Acoustics) -> f32 {
    let decay = Decay::of(acoustics);
    // Resonances narrow as the decay lengthens, so it takes more of them to sound smooth.
    let wanted_s = 0.055 * acoustics.line_scale * decay.seconds.mid.powf(0.6);
    let mut limit_s = LONGEST_MEAN_LINE_S.min(decay.seconds.mid / 5.0);
    if acoustics.fits_lines_to_bands {
        // The shortest band needs enough arrivals to have a slope, and the filters must be able to
        // part it from the middle.
        let separable_s = decay.longest_separable_delay_s() / line_share(LANES - 1);
        limit_s = limit_s.min(decay.shortest_seconds() / 3.0).min(separable_s);
    }
    // A soft limit leaves size some effect everywhere.
    let mean_s = (wanted_s.powi(-4) + limit_s.powi(-4)).powf(-0.25);
    // Steps of a quarter tone spare the lines a fade for each slight change.
    ((24.0 * mean_s.log2()).floor() / 24.0).exp2()
}

/// A line's length as a multiple of the mean. The odd divisor keeps sums of lengths from coinciding.
fn line_share(line: usize) -> f32 {
    -(1.0 - (line + 1) as f32 / 16.47).ln()
}

pub(super) fn line_lengths_frames(mean_line_s: f32, rate_hz: f32) -> [u32; LANES] {
    // A line is read before it is written, so it must hold a whole step.
    let mean_frames = (mean_line_s * rate_hz).max(4.0 * LANES as f32);
    let shortfall = (LANES as f32 - mean_frames * line_share(0)).max(0.0);
    std::array::from_fn(|line| (mean_frames * line_share(line) + shortfall).round() as u32)
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct NetworkSpec {
    pub channels: usize,
    pub mean_line_s: f32,
    pub diffusion: f32,
    pub decay: Decay,
}

pub(super) struct Network {
    lengths_frames: [u32; LANES],
    gains: [f32; LANES],
    filters: LineFilters,
    input_delays_frames: [u32; LANES],
    rotation: Rotation,
    input_gain: f32,
    output_gains: [[f32; LANES]; MAX_FIELD_CHANNELS],
    channels: usize,
}

impl Design for Network {
    type Spec = NetworkSpec;
    const RESTS: bool = true;

    fn new(spec: &NetworkSpec, rate_hz: f32) -> Self {
        let lengths_frames = line_lengths_frames(spec.mean_line_s, rate_hz);
        let lengths_s = lengths_frames.map(|frames| frames as f32 / rate_hz);
        let rotation = Rotation::new(spec.diffusion);
        let designer = spec.decay.at_rate(rate_hz);
        let mut filters = LineFilters::flat();
        let gains = std::array::from_fn(|line| {
            let loss = designer.loss(lengths_s[line]);
            loss.for_each_shelf(|index, shelf| filters.set(line, index, shelf));
            loss.gain * rotation.scale * sign(INVERTED_IN_LOOP & (1 << line))
        });
        let energy =
            DIRECT_SHARE + returned_energy(lengths_s.map(|s| spec.decay.mid_power(s)), &rotation);
        let output_gain = (spec.channels as f32).sqrt().recip() / rotation.scale;
        let output_gains = OUTPUT_WALSH_MASKS.map(|mask| {
            std::array::from_fn(|line| {
                output_gain * sign(line & mask) * sign(INVERTED_AT_OUTPUT & (1 << line))
            })
        });
        // Normalising at the input keeps a ringing tail's level when the decay time changes.
        let input_gain = energy.sqrt().recip() as f32 * rotation.scale;
        Self {
            lengths_frames,
            gains,
            filters,
            input_delays_frames: bank_delays_frames(2, spec.mean_line_s, rate_hz),
            rotation,
            input_gain,
            output_gains,
            channels: spec.channels,
        }
    }

    fn continue_from(&mut self, old: &Self) {
        self.filters.states.continue_from(&old.filters.states);
    }

    fn advance(&mut self) {
        self.filters.states.advance();
    }
}

/// -1 for an odd number of set bits.
fn sign(bits: usize) -> f32 {
    if bits.count_ones() % 2 == 1 { -1.0 } else { 1.0 }
}

impl Network {
    #[simd]
    pub(super) fn render<S: Simd>(
        &mut self,
        simd: S,
        input: &DelayBank<LANES>,
        lines: &mut DelayBank<LANES>,
        output: &mut Channels,
        blend: Blend,
    ) {
        let mut signals = lines.read_taps(simd, &self.lengths_frames);
        for_16!(line => { signals[line] *= self.gains[line]; });
        let mut signals = self.filters.run(simd, signals);

        let mut heard = input.read_taps(simd, &self.input_delays_frames);
        let direct_gain = DIRECT_SHARE.sqrt() as f32 * self.input_gain;
        for_16!(line => {
            let (burst, returned) = (heard[line], signals[line]);
            heard[line] = burst.mul_add(direct_gain, returned);
            signals[line] = burst.mul_add(self.input_gain, returned);
        });
        for (output, gains) in output.iter_mut().zip(&self.output_gains).take(self.channels) {
            let mut sums = [f32x16::splat(simd, 0.0); 2];
            for_16!(line => { sums[line % 2] = heard[line].mul_add(gains[line], sums[line % 2]); });
            blend.store(sums[0] + sums[1], output);
        }

        self.rotation.apply_unscaled(simd, &mut signals);
        let mut feedback = signals;
        for_16!(line => { feedback[NEXT_LINE[line]] = signals[line]; });
        lines.write_all(simd, &feedback, blend);
    }
}

/// The energy that ever comes out of the lines when a unit of it is shared among their inputs, and
/// each keeps `kept` of what goes in.
fn returned_energy(kept: [f64; LANES], rotation: &Rotation) -> f64 {
    // The energies x that enter the lines obey x = 1/16 + shares * kept * x. The last column is the
    // right-hand side. Each column's diagonal dominates, so the elimination needs no pivoting.
    let shares: [f64; LANES] = std::array::from_fn(|to| rotation.energy_share(0, to));
    let mut rows = [[1.0 / LANES as f64; LANES + 1]; LANES];
    for (to, line) in NEXT_LINE.into_iter().enumerate() {
        for from in 0..LANES {
            rows[line][from] = f64::from(u8::from(line == from)) - shares[from ^ to] * kept[from];
        }
    }
    for pivot in 0..LANES {
        let reciprocal = rows[pivot][pivot].recip();
        let pivot_row = rows[pivot].map(|value| value * reciprocal);
        for row in &mut rows {
            let factor = row[pivot];
            row.iter_mut().zip(pivot_row).for_each(|(value, other)| *value -= factor * other);
        }
        rows[pivot] = pivot_row;
    }
    rows.iter().zip(kept).map(|(row, kept)| row[LANES] * kept).sum()
}
