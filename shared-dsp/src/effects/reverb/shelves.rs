//! Cascades of second-order shelves, with one filter in each lane of a vector.

use fearless_simd::f32x4;
use fearless_simd::prelude::*;

use crate::simd::{LANES, Lanes};

/// Two high shelves and two low ones.
const SECTIONS: usize = 4;

/// Which end of the spectrum a shelf acts on. The other end keeps a gain of 1.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum End {
    Low,
    High,
}

/// An analogue shelf, with frequencies measured by [`warp`].
#[derive(Clone, Copy)]
pub(super) struct Shelf {
    pub end: End,
    pub pole: f64,
    /// The reciprocal of the Q of both the poles and the zeros.
    pub damping: f64,
    /// The amplitude gain far out at its end.
    pub plateau: f64,
}

/// Where a filter is pinned to its analogue curve: at its reference, unless that is too near Nyquist.
pub(super) fn pinned_hz(reference_hz: f32, rate_hz: f32) -> f32 {
    if reference_hz <= 0.43 * rate_hz { reference_hz } else { 0.35 * rate_hz }
}

/// The analogue frequency that the bilinear transform maps to `frequency_hz`.
pub(super) fn warp(frequency_hz: f32, rate_hz: f32) -> f64 {
    (std::f64::consts::PI * f64::from(frequency_hz / rate_hz)).tan()
}

/// A trapezoidal state-variable filter, which stays accurate in `f32` at 20 Hz and 384 kHz.
#[derive(Clone, Copy)]
struct Section<const N: usize> {
    feedback: [[f32; N]; 3],
    output: [[f32; N]; 3],
}

/// `N` filters. A section that no lane uses is skipped.
#[derive(Clone, Copy)]
pub(super) struct Shelves<const N: usize> {
    sections: [Section<N>; SECTIONS],
    in_use: [bool; SECTIONS],
    /// Two sets of states: a step reads one and writes the other, so it can be rendered again.
    states: [[[[f32; N]; 2]; SECTIONS]; 2],
    reads_second: bool,
}

impl<const N: usize> Shelves<N> {
    pub(super) const FLAT: Self = Self {
        sections: [Section { feedback: [[0.0; N]; 3], output: [[1.0; N], [0.0; N], [0.0; N]] };
            SECTIONS],
        in_use: [false; SECTIONS],
        states: [[[[0.0; N]; 2]; SECTIONS]; 2],
        reads_second: false,
    };

    pub(super) fn is_flat(&self) -> bool {
        self.in_use == [false; SECTIONS]
    }

    /// Makes `shelf` the first or second (`index` 0 or 1) at its end in one lane.
    pub(super) fn set(&mut self, lane: usize, index: usize, shelf: Shelf) {
        let Shelf { end, pole, damping, plateau } = shelf;
        let (low, high) = if end == End::Low { (plateau, 1.0) } else { (1.0, plateau) };
        let a1 = 1.0 / (1.0 + pole * (pole + damping));
        let (a2, a3) = (pole * a1, pole * pole * a1);
        let (band_mix, low_mix) = (damping * (plateau.sqrt() - high), low - high);
        let feedback = [2.0 * a1 - 1.0, 2.0 * a2, 2.0 * a3];
        let output = [low, band_mix * a1 + low_mix * a2, band_mix * a2 - low_mix * (1.0 - a3)];

        let index = index + if end == End::Low { SECTIONS / 2 } else { 0 };
        self.in_use[index] = true;
        for term in 0..3 {
            self.sections[index].feedback[term][lane] = feedback[term] as f32;
            self.sections[index].output[term][lane] = output[term] as f32;
        }
    }

    pub(super) fn continue_from(&mut self, old: &Self) {
        for index in (0..SECTIONS).filter(|index| self.in_use[*index]) {
            self.states[usize::from(self.reads_second)][index] =
                old.states[usize::from(old.reads_second)][index];
        }
    }

    pub(super) fn advance(&mut self) {
        self.reads_second = !self.reads_second;
    }

    /// Filters one step. Each element of `frames` holds one frame of every lane.
    #[inline(always)]
    pub(super) fn run<S: Simd, V: SimdFloat<S, Element = f32>>(
        &mut self,
        simd: S,
        frames: &mut [V; LANES],
    ) {
        for (index, section) in self.sections.iter().enumerate() {
            if !self.in_use[index] {
                continue;
            }
            let state = &self.states[usize::from(self.reads_second)][index];
            let (mut band, mut low) =
                (V::from_slice(simd, &state[0]), V::from_slice(simd, &state[1]));
            let Section { feedback, output } = section;
            let band_to_band = V::from_slice(simd, &feedback[0]);
            let cross = V::from_slice(simd, &feedback[1]);
            let rest_to_low = V::from_slice(simd, &feedback[2]);
            let input_out = V::from_slice(simd, &output[0]);
            let band_out = V::from_slice(simd, &output[1]);
            let rest_out = V::from_slice(simd, &output[2]);
            for frame in frames.iter_mut() {
                let rest = *frame - low;
                *frame = rest.mul_add(rest_out, band.mul_add(band_out, *frame * input_out));
                low = rest.mul_add(rest_to_low, band.mul_add(cross, low));
                band = rest.mul_add(cross, band * band_to_band);
            }
            let state = &mut self.states[usize::from(!self.reads_second)][index];
            band.store_slice(&mut state[0]);
            low.store_slice(&mut state[1]);
        }
    }
}

/// Filters for a left and a right side, in the first two lanes of the narrowest vector.
pub(super) type StereoShelves = Shelves<4>;

impl StereoShelves {
    pub(super) fn set_both(&mut self, index: usize, shelf: Shelf) {
        self.set(0, index, shelf);
        self.set(1, index, shelf);
    }

    #[inline(always)]
    pub(super) fn run_stereo<S: Simd>(&mut self, simd: S, sides: &[Lanes; 2]) -> [Lanes; 2] {
        if self.is_flat() {
            return *sides;
        }
        let [mut left, mut right] = *sides;
        let mut frames = [f32x4::splat(simd, 0.0); LANES];
        for (index, frame) in frames.iter_mut().enumerate() {
            *frame = f32x4::load_array(simd, [left.0[index], right.0[index], 0.0, 0.0]);
        }
        self.run(simd, &mut frames);
        for (index, frame) in frames.iter().enumerate() {
            (left.0[index], right.0[index]) = (frame[0], frame[1]);
        }
        [left, right]
    }
}
