//! The lossless matrix that scatters sixteen signals into each other, as far as diffusion asks.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use crate::simd::{LANES, for_16};

/// The line of the feedback network that each output of its rotation feeds. With no diffusion the
/// lines then form one loop, in an order that spaces its echoes evenly.
pub(super) const NEXT_LINE: [usize; LANES] = [8, 5, 14, 2, 10, 12, 3, 9, 6, 4, 0, 15, 7, 11, 13, 1];

/// Four layers of plane rotations by one angle: the identity at diffusion 0, and a Hadamard matrix at 1.
#[derive(Clone, Copy)]
pub(super) struct Rotation {
    tangent: f32,
    /// What [`apply_unscaled`](Self::apply_unscaled) leaves out. Callers fold it into a gain.
    pub scale: f32,
}

impl Rotation {
    pub(super) fn new(diffusion: f32) -> Self {
        // Echo density barely stirs at small angles and saturates at large ones. This curve lingers
        // in between, so that it grows by about the same factor for each tenth of diffusion.
        let share = diffusion * (1.7 + diffusion * (1.8 * diffusion - 2.5));
        let tangent = (std::f32::consts::FRAC_PI_4 * share).tan();
        Self { tangent, scale: (1.0 + tangent * tangent).powi(-2) }
    }

    /// The share of one signal's energy that goes to another.
    pub(super) fn energy_share(&self, from: usize, to: usize) -> f64 {
        let crossed = f64::from(self.tangent).powi(2);
        crossed.powi((from ^ to).count_ones() as i32) / (1.0 + crossed).powi(4)
    }

    #[inline(always)]
    pub(super) fn apply_unscaled<S: Simd>(&self, simd: S, signals: &mut [f32x16<S>; LANES]) {
        let tangent = f32x16::splat(simd, self.tangent);
        layer::<S, 1>(signals, tangent);
        layer::<S, 2>(signals, tangent);
        layer::<S, 4>(signals, tangent);
        layer::<S, 8>(signals, tangent);
    }
}

#[inline(always)]
fn layer<S: Simd, const BIT: usize>(signals: &mut [f32x16<S>; LANES], tangent: f32x16<S>) {
    for_16!(index => {
        if index & BIT == 0 {
            let (a, b) = (signals[index], signals[index | BIT]);
            signals[index] = b.mul_add(tangent, a);
            signals[index | BIT] = a.mul_add(-tangent, b);
        }
    });
}
