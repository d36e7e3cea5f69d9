//! A short cluster of distinct reflections for each output, read from a stereo delay.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use super::Channels;
use super::delay_bank::DelayBank;
use super::morph::Design;
use crate::effect::MAX_FIELD_CHANNELS;
use crate::simd::Lanes;
use crate::units::to_frames;

/// For each pair of outputs: three delays, whose eight sums are the taps' times, and then when each
/// output's first tap comes. All are shares of the window, and avoid simple ratios, which buzz.
const TIMINGS: [([f32; 3], [f32; 2]); MAX_FIELD_CHANNELS / 2] = [
    ([0.37, 0.29, 0.17], [0.0, 0.11]),
    ([0.41, 0.23, 0.13], [0.19, 0.07]),
    ([0.34, 0.26, 0.21], [0.05, 0.15]),
    ([0.43, 0.19, 0.15], [0.21, 0.03]),
];
/// The rotation after each delay. They sum to zero, so that bass stays centred.
const ANGLES_DEG: [f32; 3] = [-30.0, 62.0, -32.0];
const TAPS: usize = 8;
/// How much quieter a tap at the end of the window is.
const TAPER_GAIN: f32 = 0.5;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct ClusterSpec {
    pub channels: usize,
    pub delay_s: f32,
    /// All taps fall within this time of the first.
    pub window_s: f32,
}

#[derive(Clone, Copy, Default)]
struct Tap {
    delay_frames: u32,
    gain: f32,
}

/// Each pair of outputs comes from a lattice of delays and rotations, so one's dips in frequency are
/// the other's peaks, and their total level holds for tones as well as for noise. No two outputs
/// share a frame, so they are uncorrelated. Even outputs hear the left input, and odd ones the right.
pub(super) struct Cluster {
    taps: [[Tap; TAPS]; MAX_FIELD_CHANNELS],
    channels: usize,
}

impl Design for Cluster {
    type Spec = ClusterSpec;

    fn new(spec: &ClusterSpec, rate_hz: f32) -> Self {
        let channels = spec.channels;
        let first_frame = to_frames(spec.delay_s, rate_hz);
        // A slot is one frame for each output.
        let slots = (to_frames(spec.window_s, rate_hz) / channels).max(1) as f32;
        let mut taps = [[Tap::default(); TAPS]; MAX_FIELD_CHANNELS];
        for (channel, taps) in taps.iter_mut().enumerate().take(channels) {
            let (delays, starts) = TIMINGS[channel / 2];
            let start = (starts[channel % 2] * slots) as usize;
            for (tap, (slot, gains)) in
                taps.iter_mut().zip(lattice(delays.map(|d| (d * slots) as usize)))
            {
                tap.delay_frames = (first_frame + (start + slot) * channels + channel) as u32;
                tap.gain = gains[channel % 2] * TAPER_GAIN.powf(slot as f32 / slots);
            }
            let energy: f32 = taps.iter().map(|tap| tap.gain * tap.gain).sum();
            let scale = (2.0 / channels as f32 / energy).sqrt();
            taps.iter_mut().for_each(|tap| tap.gain *= scale);
        }
        Self { taps, channels }
    }
}

impl Cluster {
    #[simd]
    pub(super) fn render<S: Simd>(&self, simd: S, input: &DelayBank<2>) -> Channels {
        let mut output = [Lanes::ZERO; MAX_FIELD_CHANNELS];
        for (channel, output) in output.iter_mut().enumerate().take(self.channels) {
            let mut sum = f32x16::splat(simd, 0.0);
            for tap in &self.taps[channel] {
                sum = input.read(simd, channel % 2, tap.delay_frames).mul_add(tap.gain, sum);
            }
            *output = Lanes::of(sum);
        }
        output
    }
}

/// Each tap's time and its gain in both outputs. In a very short window some delays are left out,
/// because taps that fell together would change the energy.
fn lattice(delays: [usize; 3]) -> [(usize, [f32; 2]); TAPS] {
    let mut taps = [(0, [0.0; 2]); TAPS];
    taps[0].1 = [1.0; 2];
    let mut count = 1;
    for (delay, angle_deg) in delays.into_iter().zip(ANGLES_DEG) {
        let (old, new) = taps.split_at_mut(count);
        if old.iter().any(|a| old.iter().any(|b| a.0 + delay == b.0)) {
            continue;
        }
        let (sine, cosine) = angle_deg.to_radians().sin_cos();
        for (old, new) in old.iter_mut().zip(new) {
            let (time, [first, second]) = *old;
            *old = (time, [cosine * first, -sine * first]);
            *new = (time + delay, [sine * second, cosine * second]);
        }
        count *= 2;
    }
    taps
}
