//! Shelves for a left and a right side.
//!
//! Two signals would leave most lanes empty, so this works along time instead. The states after each
//! frame are a running sum through a 2 by 2 matrix, and a prefix scan gives all sixteen in four rounds.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use super::shelves::{SECTIONS, Shelf, States};
use crate::simd::{LANES, Lanes};

#[derive(Clone, Copy, Default)]
struct Section {
    /// Lane `n` of each entry is that entry of the state matrix to the power `n + 1`.
    powers: [[Lanes; 2]; 2],
    input_to_states: [f32; 2],
    states_out: [f32; 2],
    input_out: f32,
}

#[derive(Default)]
pub(super) struct StereoFilter {
    sections: [Section; SECTIONS],
    /// Each side's two states.
    pub states: States<[[f32; 2]; 2]>,
}

impl StereoFilter {
    pub(super) fn set(&mut self, index: usize, shelf: Shelf) {
        self.states.in_use[shelf.section(index)] = true;
        let (section, c) = (&mut self.sections[shelf.section(index)], shelf.coefficients());
        section.input_to_states = [c.cross as f32, c.rest_to_low as f32];
        section.states_out = [c.band_out as f32, -c.rest_out as f32];
        section.input_out = (c.input_out + c.rest_out) as f32;
        let matrix = [[c.band_to_band, -c.cross], [c.cross, 1.0 - c.rest_to_low]];
        let mut power = matrix;
        for lane in 0..LANES {
            for (entry, value) in
                section.powers.as_flattened_mut().iter_mut().zip(power.as_flattened())
            {
                entry.0[lane] = *value as f32;
            }
            power = power
                .map(|[a, b]| [0, 1].map(|column| a * matrix[0][column] + b * matrix[1][column]));
        }
    }

    /// Filters one step of each side.
    #[simd]
    pub(super) fn run<S: Simd>(&mut self, simd: S, sides: &mut [f32x16<S>; 2]) {
        for (index, section) in self.sections.iter().enumerate() {
            if self.states.in_use[index] {
                let mut states = *self.states.before(index);
                for (side, states) in sides.iter_mut().zip(&mut states) {
                    *side = section.run(simd, *side, states);
                }
                *self.states.after(index) = states;
            }
        }
    }
}

impl Section {
    #[inline(always)]
    fn run<S: Simd>(&self, simd: S, input: f32x16<S>, states: &mut [f32; 2]) -> f32x16<S> {
        let mut after = [input * self.input_to_states[0], input * self.input_to_states[1]];
        self.add_from_earlier::<S, 15>(simd, &mut after);
        self.add_from_earlier::<S, 14>(simd, &mut after);
        self.add_from_earlier::<S, 12>(simd, &mut after);
        self.add_from_earlier::<S, 8>(simd, &mut after);
        let start = [f32x16::splat(simd, states[0]), f32x16::splat(simd, states[1])];
        let mut output = input * self.input_out;
        for row in 0..2 {
            let [first, second] = &self.powers[row];
            let after =
                start[0].mul_add(first.load(simd), start[1].mul_add(second.load(simd), after[row]));
            output = start[row].slide::<15>(after).mul_add(self.states_out[row], output);
            states[row] = after[LANES - 1];
        }
        output
    }

    /// Adds to each frame's states what remains of those `16 - SLIDE` frames before.
    #[inline(always)]
    fn add_from_earlier<S: Simd, const SLIDE: usize>(&self, simd: S, states: &mut [f32x16<S>; 2]) {
        let zero = f32x16::splat(simd, 0.0);
        let earlier = [zero.slide::<SLIDE>(states[0]), zero.slide::<SLIDE>(states[1])];
        for (state, [first, second]) in states.iter_mut().zip(&self.powers) {
            let lane = LANES - SLIDE - 1;
            *state = earlier[0].mul_add(first.0[lane], earlier[1].mul_add(second.0[lane], *state));
        }
    }
}
