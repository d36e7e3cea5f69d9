//! Band-limited sawtooth, square and triangle waves.
//!
//! Low-passing such a wave changes it only near its steps and corners. That change is tabulated,
//! and added for each edge within reach, so a frame depends only on its phase and frequency.

use super::fir::{kaiser, sinc};
use super::oscillator::{CYCLE, HALF_CYCLE, QUARTER_CYCLE, sawtooth, triangle};

const POINTS: usize = 1024;

/// A low-pass kernel, as what it does to a step and to a corner at each distance.
#[derive(Clone, Debug)]
pub(crate) struct Edges {
    reach_frames: f32,
    step: Vec<f32>,
    corner: Vec<f32>,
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
        let narrow = |table: Vec<f64>| table.into_iter().map(|value| value as f32).collect();
        Self { reach_frames, step: narrow(step), corner: narrow(corner) }
    }

    /// Rises from -1 to 1, and drops at phase zero.
    #[inline]
    pub(crate) fn sawtooth(&self, phase: u32, cycles_per_frame: f32) -> f32 {
        let [past, coming] = self.sums(&self.step, phase, cycles_per_frame);
        sawtooth(phase) + 2.0 * (past - coming)
    }

    /// Has the sign of the cosine.
    #[inline]
    pub(crate) fn square(&self, phase: u32, cycles_per_frame: f32) -> f32 {
        self.sawtooth(phase.wrapping_sub(QUARTER_CYCLE), cycles_per_frame)
            - self.sawtooth(phase.wrapping_add(QUARTER_CYCLE), cycles_per_frame)
    }

    /// Peaks with the cosine.
    #[inline]
    pub(crate) fn triangle(&self, phase: u32, cycles_per_frame: f32) -> f32 {
        let rounding = |phase| self.sums(&self.corner, phase, cycles_per_frame).iter().sum::<f32>();
        let (top, bottom) = (rounding(phase), rounding(phase.wrapping_add(HALF_CYCLE)));
        triangle(phase) + 8.0 * cycles_per_frame * (bottom - top)
    }

    /// A table's sums over the past and the coming passes through phase zero.
    #[inline(always)]
    fn sums(&self, table: &[f32], phase: u32, cycles_per_frame: f32) -> [f32; 2] {
        let reach = self.reach_frames * cycles_per_frame * CYCLE;
        [phase, !phase].map(|distance| {
            let (mut distance, mut sum) = (distance as f32, 0.0);
            while distance < reach {
                let position = distance * (POINTS as f32 / reach);
                let point = position as u32;
                let (near, far) = (table[point as usize], table[point as usize + 1]);
                sum += near + (far - near) * (position - point as f32);
                distance += CYCLE;
            }
            sum
        })
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::{PI, TAU};

    use super::*;

    /// Every 64th of a cycle or so.
    fn phases() -> impl Iterator<Item = u32> {
        (0..640u32).map(|step| step.wrapping_mul(67_000_003))
    }

    #[test]
    fn sharp_waves_are_the_sums_of_their_harmonics_below_the_cutoff() {
        // The second harmonic is in the pass band, and the third is in the stop band.
        let (edges, frequency) = (Edges::sharp(), 0.185);
        for phase in phases() {
            let angle = TAU * f64::from(phase) / f64::from(CYCLE);
            let sawtooth = -2.0 / PI * (angle.sin() + (2.0 * angle).sin() / 2.0);
            for (wave, wanted) in [
                (edges.sawtooth(phase, frequency), sawtooth),
                (edges.square(phase, frequency), 4.0 / PI * angle.cos()),
                (edges.triangle(phase, frequency), 8.0 / (PI * PI) * angle.cos()),
            ] {
                assert!((f64::from(wave) - wanted).abs() < 3e-3, "{wave} for {wanted}");
            }
        }
    }

    #[test]
    fn rounded_waves_never_overshoot() {
        let edges = Edges::rounded(20.0);
        for (phase, frequency) in phases().flat_map(|p| [(p, 0.0), (p, 0.002), (p, 0.1)]) {
            assert!(edges.square(phase, frequency).abs() < 1.0 + 1e-6);
            assert!(edges.triangle(phase, frequency).abs() < 1.0 + 1e-6);
        }
    }
}
