//! Shelves for sixteen lines, one in each lane.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use super::shelves::{Coefficients, SECTIONS, Shelf, States};
use crate::simd::{LANES, Lanes, for_16, transpose};

pub(super) struct LineFilters {
    sections: [Coefficients<Lanes>; SECTIONS],
    pub states: States<[Lanes; 2]>,
}

impl LineFilters {
    pub(super) fn flat() -> Self {
        let [zero, one] = [Lanes::ZERO, Lanes([1.0; LANES])];
        let passing = Coefficients {
            band_to_band: zero,
            cross: zero,
            rest_to_low: zero,
            input_out: one,
            band_out: zero,
            rest_out: zero,
        };
        Self { sections: [passing; SECTIONS], states: States::default() }
    }

    pub(super) fn set(&mut self, line: usize, index: usize, shelf: Shelf) {
        self.states.in_use[shelf.section(index)] = true;
        let (to, from) = (&mut self.sections[shelf.section(index)], shelf.coefficients());
        to.band_to_band.0[line] = from.band_to_band as f32;
        to.cross.0[line] = from.cross as f32;
        to.rest_to_low.0[line] = from.rest_to_low as f32;
        to.input_out.0[line] = from.input_out as f32;
        to.band_out.0[line] = from.band_out as f32;
        to.rest_out.0[line] = from.rest_out as f32;
    }

    /// Filters one step of each line.
    #[inline(always)]
    pub(super) fn run<S: Simd>(
        &mut self,
        simd: S,
        lines: [f32x16<S>; LANES],
    ) -> [f32x16<S>; LANES] {
        if self.states.in_use == [false; SECTIONS] {
            return lines;
        }
        // Delays and matrices work along time, but the recursion is cheapest across the lines.
        let mut frames = transpose(lines);
        // A line's shelves come in pairs, and in one loop each works while the other waits for a result.
        for first in [0, 2] {
            if !self.states.in_use[first] {
                continue;
            }
            let ([a, b], [c, d]) = (self.states.before(first), self.states.before(first + 1));
            let mut states = [[a.load(simd), b.load(simd)], [c.load(simd), d.load(simd)]];
            for_16!(frame => {
                let between = tick(&self.sections[first], &mut states[0], frames[frame]);
                frames[frame] = tick(&self.sections[first + 1], &mut states[1], between);
            });
            for (offset, [band, low]) in states.into_iter().enumerate() {
                *self.states.after(first + offset) = [Lanes::of(band), Lanes::of(low)];
            }
        }
        transpose(frames)
    }
}

#[inline(always)]
fn tick<S: Simd>(
    c: &Coefficients<Lanes>,
    [band, low]: &mut [f32x16<S>; 2],
    input: f32x16<S>,
) -> f32x16<S> {
    let simd = input.simd;
    let rest = input - *low;
    let output = band.mul_add(c.band_out.load(simd), input * c.input_out.load(simd));
    *low = rest.mul_add(c.rest_to_low.load(simd), band.mul_add(c.cross.load(simd), *low));
    *band = rest.mul_add(c.cross.load(simd), *band * c.band_to_band.load(simd));
    rest.mul_add(c.rest_out.load(simd), output)
}
