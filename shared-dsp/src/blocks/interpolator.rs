//! Reads a delay line between its samples.

use std::sync::LazyLock;

use fearless_simd::{f32x8, prelude::*};

use super::delay::DelayLine;
use super::fir::{kaiser, sinc};

/// Fractions between these are interpolated, with an error under -70 dB at 20 kHz in 48 kHz.
const PHASES: usize = 64;

/// For delays down to 4 frames. It loses 0.1 dB at 10 kHz in 48 kHz.
pub(crate) static SHORT: LazyLock<Interpolator<8>> = LazyLock::new(Interpolator::new);
/// For delays down to 8 frames. Its error is under -70 dB up to 14 kHz in 48 kHz.
pub(crate) static MEDIUM: LazyLock<Interpolator<16>> = LazyLock::new(Interpolator::new);
/// For delays down to 16 frames. Its error is under -70 dB up to 19 kHz in 48 kHz.
pub(crate) static LONG: LazyLock<Interpolator<32>> = LazyLock::new(Interpolator::new);

/// A windowed sinc that is exact at whole frames and has no gain above 1, so it is safe in a
/// feedback loop. Take a reference to one of the statics before the audio thread needs it.
#[repr(align(64))]
pub(crate) struct Interpolator<const TAPS: usize> {
    /// For each fraction: the weights, oldest sample first, and their change up to the next.
    rows: [[[f32; TAPS]; 2]; PHASES],
}

impl<const TAPS: usize> Interpolator<TAPS> {
    /// Anything shorter would need samples that have not been written.
    pub(crate) const SHORTEST_DELAY_FRAMES: f32 = (TAPS / 2) as f32;

    fn new() -> Self {
        const KAISER_BETA: f64 = 10.0;
        /// How far the window's ripple would lift the gain above 1, halfway between two frames.
        const RIPPLE: f64 = 4e-5;
        let weights = |phase: usize| {
            let (fraction, half) = (phase as f64 / PHASES as f64, (TAPS / 2) as f64);
            let raw: [f64; TAPS] = std::array::from_fn(|tap| {
                let distance = tap as f64 - half + fraction;
                sinc(distance) * kaiser(distance / half, KAISER_BETA)
            });
            let gain = 1.0 - RIPPLE * 4.0 * fraction * (1.0 - fraction);
            let scale = gain / raw.iter().sum::<f64>();
            raw.map(|weight| (weight * scale) as f32)
        };
        let row = |phase| {
            let (this, next) = (weights(phase), weights(phase + 1));
            [this, std::array::from_fn(|tap| next[tap] - this[tap])]
        };
        Self { rows: std::array::from_fn(row) }
    }

    /// The signal at a delay. The line must reach `TAPS / 2` frames further back.
    #[inline(always)]
    pub(crate) fn read<S: Simd>(&self, simd: S, line: &DelayLine, delay: Delay) -> f32 {
        self.products(simd, line, delay).reduce_sum()
    }

    /// Lanes whose sum is what [`read`](Self::read) gives, for mixing before the sum is taken.
    #[inline(always)]
    pub(crate) fn products<S: Simd>(&self, simd: S, line: &DelayLine, delay: Delay) -> f32x8<S> {
        const BETWEEN: u32 = Delay::ONE / PHASES as u32;
        let [weights, changes] = &self.rows[(delay.0 / BETWEEN) as usize % PHASES];
        let between = f32x8::splat(simd, (delay.0 % BETWEEN) as f32 / BETWEEN as f32);
        let window = line.window::<TAPS>((delay.0 / Delay::ONE) as usize + TAPS / 2);
        let mut sum = f32x8::splat(simd, -0.0);
        for start in (0..TAPS).step_by(8) {
            let weights = f32x8::from_slice(simd, &weights[start..start + 8]);
            let changes = f32x8::from_slice(simd, &changes[start..start + 8]);
            let samples = f32x8::from_slice(simd, &window[start..start + 8]);
            sum = changes.mul_add(between, weights).mul_add(samples, sum);
        }
        sum
    }
}

/// A delay of under 32768 frames, in fixed point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Delay(u32);

impl Delay {
    const ONE: u32 = 1 << 16;

    #[inline(always)]
    pub(crate) fn from_frames(frames: f64) -> Self {
        // Adding this leaves the fixed-point value in the lowest bits. A cast would not vectorise.
        const ALIGNER: f64 = (3u64 << 51) as f64 / Delay::ONE as f64;
        Self((frames + ALIGNER).to_bits() as u32)
    }
}

#[cfg(test)]
mod tests {
    use realfft::num_complex::Complex64;

    use super::super::{response_at, vectorized};
    use super::*;

    /// The response at each of many fractions, relative to a perfect delay.
    fn responses<const N: usize>(interpolator: &Interpolator<N>, hz: f64) -> Vec<Complex64> {
        let at_delay = |frames: f64| {
            let (mut line, delay) = (DelayLine::new(64), Delay::from_frames(frames));
            let mut response = [0.0; 40];
            for (frame, sample) in response.iter_mut().enumerate() {
                *sample = vectorized!(simd => interpolator.read(simd, &line, delay));
                line.push(if frame == 0 { 1.0 } else { 0.0 });
            }
            response_at(&response, hz / 48e3)
                * Complex64::cis(std::f64::consts::TAU * hz / 48e3 * frames)
        };
        (0..128).map(|step| at_delay((N / 2) as f64 + f64::from(step) / 128.0)).collect()
    }

    fn check<const N: usize>(interpolator: &Interpolator<N>, top_hz: f64, error_db: f64) {
        for hz in (0..=96).map(|step| f64::from(step) * 250.0) {
            let responses = responses(interpolator, hz);
            assert!((responses[0] - 1.0).norm() < 1e-9, "whole frames are exact");
            for response in responses {
                assert!(
                    response.norm() < 1.0 + 2e-7,
                    "{N} taps gain at {hz} Hz: {}",
                    response.norm()
                );
                let error = 20.0 * (response - 1.0).norm().log10();
                assert!(hz > top_hz || error < error_db, "{N} taps at {hz} Hz: {error} dB");
            }
        }
    }

    #[test]
    fn each_length_is_passive_and_accurate_over_its_band() {
        check(&SHORT, 10e3, -37.0);
        check(&MEDIUM, 14e3, -70.0);
        check(&LONG, 19e3, -70.0);
    }
}
