//! Band-limited sawtooth, square and triangle waves.
//!
//! Low-passing such a wave changes it only near its steps and corners. That change is tabulated,
//! and added for each edge within reach, so a frame depends only on its phase and frequency.

use super::fir::{kaiser, sinc};
use super::oscillator::{CYCLE, HALF_CYCLE, QUARTER_CYCLE, sawtooth, triangle};
use super::smoother::Ramp;
use super::vectorized;

const POINTS: usize = 1024;

/// A value and its slope at each point, up to and including the last.
type Table = [[f32; 2]];

/// An oscillator's course through a block.
#[derive(Clone, Copy)]
pub(crate) struct Cycle<'a> {
    pub phases: &'a [u32],
    /// In cycles per frame.
    pub frequency: Ramp,
}

/// A low-pass kernel, as what it does to a step and to a corner at each distance.
#[derive(Clone, Debug)]
pub(crate) struct Edges {
    reach_frames: f32,
    step: Box<Table>,
    corner: Box<Table>,
}

impl Edges {
    /// Keeps harmonics up to 0.38 of the rate, and holds those above 0.54 under -60 dB.
    pub(crate) fn sharp() -> Self {
        const REACH_FRAMES: f64 = 12.0;
        Self::new(REACH_FRAMES as f32, |x| sinc(2.0 * 0.45 * REACH_FRAMES * x) * kaiser(x, 6.0))
    }

    /// Spreads each edge over `frames`, with no overshoot. Harmonics with more than 2.8 cycles in
    /// that time are under -58 dB.
    pub(crate) fn rounded(frames: f32) -> Self {
        Self::new(0.5 * frames, |x| kaiser(x, 8.0))
    }

    /// `kernel` gives one half of the impulse response, from 0 to 1.
    fn new(reach_frames: f32, kernel: impl Fn(f64) -> f64) -> Self {
        let area_beyond = |slices: Vec<f64>| {
            let mut areas = vec![0.0; POINTS + 2];
            (0..POINTS).rev().for_each(|point| areas[point] = areas[point + 1] + slices[point]);
            areas
        };
        let step =
            area_beyond((0..POINTS).map(|n| kernel((n as f64 + 0.5) / POINTS as f64)).collect());
        let step: Vec<f64> = step.iter().map(|area| 0.5 * area / step[0]).collect();
        let frames_per_point = f64::from(reach_frames) / POINTS as f64;
        let corner =
            area_beyond(step.windows(2).map(|p| 0.5 * (p[0] + p[1]) * frames_per_point).collect());
        let with_slopes = |values: Vec<f64>| {
            let slope = |point: usize| {
                let before = point.saturating_sub(1);
                (values[point + 1] - values[before]) / (point + 1 - before) as f64
            };
            (0..=POINTS).map(|point| [values[point] as f32, slope(point) as f32]).collect()
        };
        Self { reach_frames, step: with_slopes(step), corner: with_slopes(corner) }
    }

    /// How much of a triangle's peak of 1 is rounded off, while its other corners are out of reach.
    #[inline(always)]
    pub(crate) fn peak_loss(&self, cycles_per_frame: f32) -> f32 {
        8.0 * cycles_per_frame * self.corner[0][0]
    }

    /// Adds a wave that rises from -1 to 1, and drops at phase zero.
    pub(crate) fn add_sawtooth(&self, cycle: Cycle, gain: Ramp, output: &mut [f32]) {
        self.add_steps(cycle, 0, 1.0, gain, output);
    }

    /// Adds a wave that has the sign of the cosine.
    pub(crate) fn add_square(&self, cycle: Cycle, gain: Ramp, output: &mut [f32]) {
        self.add_steps(cycle, QUARTER_CYCLE, 1.0, gain, output);
        self.add_steps(cycle, 3 * QUARTER_CYCLE, -1.0, gain, output);
    }

    /// Adds a wave that peaks with the cosine.
    pub(crate) fn add_triangle(&self, cycle: Cycle, gain: Ramp, output: &mut [f32]) {
        if gain.is_off() {
            return;
        }
        vectorized!(_ => for (frame, (sample, phase)) in output.iter_mut().zip(cycle.phases).enumerate() {
            *sample += gain.at(frame) * triangle(*phase);
        });
        for (corner, bend) in [(0, -8.0), (HALF_CYCLE, 8.0)] {
            self.near(&self.corner, cycle, corner, |frame, past, coming| {
                output[frame] +=
                    gain.at(frame) * bend * cycle.frequency.at(frame) * (past + coming);
            });
        }
    }

    /// Adds a sawtooth that drops at the phase `edge`.
    fn add_steps(&self, cycle: Cycle, edge: u32, sign: f32, gain: Ramp, output: &mut [f32]) {
        if gain.is_off() {
            return;
        }
        vectorized!(_ => for (frame, (sample, phase)) in output.iter_mut().zip(cycle.phases).enumerate() {
            *sample += sign * gain.at(frame) * sawtooth(phase.wrapping_sub(edge));
        });
        self.near(&self.step, cycle, edge, |frame, past, coming| {
            output[frame] += 2.0 * sign * gain.at(frame) * (past - coming);
        });
    }

    /// Visits the frames within reach of the phase `edge`, with a table's sums over the past and
    /// the coming passes through it.
    #[inline(always)]
    fn near(&self, table: &Table, cycle: Cycle, edge: u32, mut visit: impl FnMut(usize, f32, f32)) {
        // Rounding can take a frequency that glides to zero just below it.
        let reach_at = |frame| (self.reach_frames * cycle.frequency.at(frame) * CYCLE).max(1.0);
        // A glide never overshoots, so one of its ends reaches farthest.
        let farthest = (1.01 * reach_at(0).max(reach_at(cycle.phases.len()))) as u32;
        for (frame, phase) in cycle.phases.iter().map(|phase| phase.wrapping_sub(edge)).enumerate()
        {
            if phase.min(!phase) < farthest {
                let scale = POINTS as f32 / reach_at(frame);
                visit(frame, sum(table, phase, scale), sum(table, !phase, scale));
            }
        }
    }
}

/// The table's sum at a distance in phase, and at each whole cycle beyond it.
#[inline(always)]
fn sum(table: &Table, distance: u32, points_per_phase: f32) -> f32 {
    let (mut position, mut sum) = (distance as f32 * points_per_phase, 0.0);
    while position < POINTS as f32 {
        // Adding this leaves the nearest point in the lowest bits, which is quicker than a cast.
        const ROUNDER: f32 = (1 << 23) as f32;
        let point = position + ROUNDER;
        let [value, slope] = table[point.to_bits() as usize % (2 * POINTS)];
        sum += value + slope * (position - (point - ROUNDER));
        position += CYCLE * points_per_phase;
    }
    sum
}

#[cfg(test)]
mod tests {
    use std::f64::consts::{PI, TAU};

    use super::super::smoother::Smoother;
    use super::*;

    fn steady(value: f32) -> Ramp {
        let mut smoother = Smoother::new(0.0, 1.0);
        smoother.glide_to(value);
        smoother.ramp(1)
    }

    /// The angle, the sawtooth, the square and the triangle at many phases.
    fn waves(edges: &Edges, frequency: f32) -> Vec<(f64, [f32; 3])> {
        let at = |phase: u32| {
            let cycle = Cycle { phases: &[phase], frequency: steady(frequency) };
            let waves = [Edges::add_sawtooth, Edges::add_square, Edges::add_triangle].map(|add| {
                let mut output = [0.0];
                add(edges, cycle, steady(1.0), &mut output);
                output[0]
            });
            (TAU * f64::from(phase) / f64::from(CYCLE), waves)
        };
        (0..640u32).map(|step| at(step.wrapping_mul(67_000_003))).collect()
    }

    #[test]
    fn sharp_waves_are_the_sums_of_their_harmonics_below_the_cutoff() {
        // The second harmonic is in the pass band, and the third is in the stop band.
        for (angle, waves) in waves(&Edges::sharp(), 0.185) {
            let sawtooth = -2.0 / PI * (angle.sin() + (2.0 * angle).sin() / 2.0);
            let wanted = [sawtooth, 4.0 / PI * angle.cos(), 8.0 / (PI * PI) * angle.cos()];
            for (wave, wanted) in waves.into_iter().zip(wanted) {
                assert!((f64::from(wave) - wanted).abs() < 3e-3, "{wave} for {wanted}");
            }
        }
    }

    #[test]
    fn rounded_waves_never_overshoot() {
        for frequency in [-1e-9, 0.0, 0.002, 0.1] {
            let mut samples =
                waves(&Edges::rounded(20.0), frequency).into_iter().flat_map(|at| at.1);
            assert!(samples.all(|sample| sample.abs() < 1.0 + 1e-6));
        }
    }
}
