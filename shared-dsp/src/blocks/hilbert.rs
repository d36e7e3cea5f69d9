//! Two all-pass filters whose outputs are a quarter cycle apart.
//!
//! They are the branches of an elliptic half-band filter, turned by a quarter of the rate so that
//! it passes positive frequencies and stops negative ones.

use std::f64::consts::PI;

use fearless_simd::{f32x8, mask32x8, prelude::*};

const SECTIONS: usize = 8;
/// How near to zero and to Nyquist the quarter cycle holds.
const EDGE_HZ: f64 = 20.0;

/// A pair for each side. The lanes are left, left lagging, right and right lagging.
#[derive(Clone, Debug)]
pub(crate) struct Hilbert {
    /// Each section looks two frames back, so a vector holds two frames that do not interact.
    coefficients: [[f32; 8]; SECTIONS],
    /// The last two frames of the input and of each section's output.
    past: [[f32; 8]; SECTIONS + 1],
}

impl Hilbert {
    pub(crate) fn new(rate_hz: f32) -> Self {
        let coefficients = std::array::from_fn(|section| {
            let pair = [1, 2].map(|branch| coefficient(2 * section + branch, f64::from(rate_hz)));
            std::array::from_fn(|lane| pair[lane % 2])
        });
        Self { coefficients, past: Default::default() }
    }

    pub(crate) fn clear(&mut self) {
        self.past = Default::default();
    }

    /// How long the slowest pole takes to fall by 90 dB.
    pub(crate) fn ring_frames(&self) -> f32 {
        -9.0 * std::f32::consts::LN_10 / self.coefficients[SECTIONS - 1][1].ln()
    }

    /// Filters each lane of each frame in place.
    #[inline(always)]
    pub(crate) fn process<S: Simd>(&mut self, simd: S, frames: &mut [[f32; 4]]) {
        let mut past = self.past.map(|lanes| f32x8::load_array(simd, lanes));
        let (pairs, odd) = frames.as_chunks_mut::<2>();
        for pair in pairs {
            let input = f32x8::from_slice(simd, pair.as_flattened());
            self.step(&mut past, input).store_slice(pair.as_flattened_mut());
        }
        if let [frame] = odd {
            let (input, mut ahead) = (f32x8::from_fn(simd, |lane| frame[lane % 4]), past);
            *frame = self.step(&mut ahead, input).split().0.to_array();
            past.iter_mut().zip(ahead).for_each(|(past, ahead)| *past = past.slide::<4>(ahead));
        }
        self.past = past.map(SimdBase::to_array);
    }

    #[inline(always)]
    fn step<S: Simd>(&self, past: &mut [f32x8<S>; SECTIONS + 1], mut signal: f32x8<S>) -> f32x8<S> {
        for (section, coefficients) in self.coefficients.iter().enumerate() {
            let coefficients = f32x8::load_array_ref(signal.token(), coefficients);
            let input_before = std::mem::replace(&mut past[section], signal);
            signal = (signal + past[section + 1]).mul_sub(coefficients, input_before);
        }
        // The lagging branch ends in a delay of one frame.
        let late = std::mem::replace(&mut past[SECTIONS], signal).slide::<4>(signal);
        mask32x8::from_bitmask(signal.token(), 0b1010_1010).select(late, signal)
    }
}

/// The closed form of Valenzuela and Constantinides, for an index from 1.
fn coefficient(index: usize, rate_hz: f64) -> f32 {
    let selectivity = (PI * (0.25 - EDGE_HZ / rate_hz)).tan().powi(2);
    let mean = |modulus: f64| {
        (0..12).fold((1.0, modulus), |(a, b): (f64, f64), _| (0.5 * (a + b), (a * b).sqrt())).0
    };
    let nome = (-PI * mean((1.0 - selectivity * selectivity).sqrt()) / mean(selectivity)).exp();
    let angle = PI * index as f64 / (4 * SECTIONS + 1) as f64;
    let series =
        |term: &dyn Fn(f64) -> f64| (-8..=8).map(|m| (-1f64).powi(m) * term(m.into())).sum::<f64>();
    let odd = series(&|m| nome.powf((m + 0.5).powi(2)) * ((2.0 * m + 1.0) * angle).sin());
    let even = series(&|m| nome.powf(m * m) * (2.0 * m * angle).cos());
    let square = (odd / even).powi(2);
    let real =
        ((1.0 - square * selectivity) * (1.0 - square / selectivity)).sqrt() / (1.0 + square);
    ((1.0 - real) / (1.0 + real)) as f32
}

#[cfg(test)]
mod tests {
    use realfft::num_complex::Complex64;

    use super::super::{response_at, vectorized};
    use super::*;

    #[test]
    fn negative_frequencies_are_under_65_db_at_every_rate() {
        for rate_hz in [8e3, 48e3, 384e3] {
            let mut hilbert = Hilbert::new(rate_hz as f32);
            let mut frames = vec![[0.0; 4]; hilbert.ring_frames() as usize];
            frames[0] = [1.0; 4];
            vectorized!(simd => hilbert.process(simd, &mut frames));
            for hz in [21.0, 50.0, 333.0, 2500.0, 0.4 * rate_hz, 0.5 * rate_hz - 21.0] {
                let [leading, lagging] = [2, 3].map(|lane| {
                    response_at(&frames.iter().map(|f| f[lane]).collect::<Vec<_>>(), hz / rate_hz)
                });
                assert!((leading.norm() - 1.0).abs() < 1e-3);
                let level_db = 20.0 * (0.5 * (leading - Complex64::I * lagging).norm()).log10();
                assert!(level_db < -65.0, "{hz} Hz at {rate_hz}: {level_db}");
            }
        }
    }
}
