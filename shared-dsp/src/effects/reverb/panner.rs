//! Sets a section's level, and focuses its uncorrelated signals toward a direction.
//!
//! With a pan vector of length `f`, the output is as if a share `f` of the energy came from a point
//! and the rest from everywhere. The matrix is the square root of that covariance, so it is the
//! identity at length 0 and keeps the energy at any length, on any layout.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use super::Channels;
use super::morph::Design;
use crate::effect::{Field, MAX_FIELD_CHANNELS};
use crate::simd::Lanes;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct PannerSpec {
    channels: usize,
    gain: f32,
    focus: f32,
    point_gains: [f32; MAX_FIELD_CHANNELS],
}

impl PannerSpec {
    pub(super) fn new(field: &Field, gain: f32, pan: [f32; 3]) -> Self {
        let length = pan.iter().map(|part| part * part).sum::<f32>().sqrt();
        let (focus, point_gains) = if length > 1e-6 {
            (length.min(1.0), (field.point_gains)(pan.map(|part| part / length)))
        } else {
            (0.0, [0.0; MAX_FIELD_CHANNELS])
        };
        Self { channels: field.channels, gain, focus, point_gains }
    }
}

pub(super) struct Panner {
    channels: usize,
    crossfeed: f32,
    diffuse_gain: f32,
    focused_gain: f32,
    point_gains: [f32; MAX_FIELD_CHANNELS],
}

impl Design for Panner {
    type Spec = PannerSpec;

    fn new(spec: &PannerSpec, _rate_hz: f32) -> Self {
        let PannerSpec { channels, gain, focus, point_gains } = *spec;
        let diffuse = (1.0 - focus).sqrt();
        let along_point = (1.0 - focus + channels as f32 * focus).sqrt();
        Self {
            channels,
            crossfeed: 0.5 * focus * focus,
            diffuse_gain: gain * diffuse,
            focused_gain: gain * (along_point - diffuse),
            point_gains,
        }
    }
}

impl Panner {
    /// Narrows the section's input, down to (L + R) / 2 for a point, so that neither side is lost.
    #[simd]
    pub(super) fn fold<S: Simd>(&self, simd: S, sides: &[Lanes; 2]) -> [Lanes; 2] {
        let (left, right) = (sides[0].load(simd), sides[1].load(simd));
        let crossed = (right - left) * self.crossfeed;
        [Lanes::of(left + crossed), Lanes::of(right - crossed)]
    }

    #[simd]
    pub(super) fn render<S: Simd>(&self, simd: S, signals: &Channels) -> Channels {
        let mut focused = f32x16::splat(simd, 0.0);
        for (signal, gain) in signals.iter().zip(self.point_gains).take(self.channels) {
            focused = signal.load(simd).mul_add(gain * self.focused_gain, focused);
        }
        let mut output = [Lanes::ZERO; MAX_FIELD_CHANNELS];
        for channel in 0..self.channels {
            let diffuse = signals[channel].load(simd) * self.diffuse_gain;
            output[channel] = Lanes::of(focused.mul_add(self.point_gains[channel], diffuse));
        }
        output
    }
}
