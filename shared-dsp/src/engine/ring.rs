//! Keeps a signal's past, and reads a block of it at a steadily changing delay.

use std::sync::LazyLock;

use fearless_simd::{f32x16, prelude::*};

use super::config::Timing;
use crate::blocks::fir::{kaiser, sinc};
use crate::simd::dispatch;

const TAPS: usize = 16;
/// The interpolator needs this many frames after the place that it reads.
pub(super) const LOOK_AHEAD: usize = TAPS / 2;
const PHASE_BITS: u32 = 6;

/// A place in the signal, or a step between two, with 32 bits of fraction. Whole numbers add up
/// the same however the blocks are cut, and wrap round with the count of frames.
pub(super) type Place = u64;
pub(super) const ONE_FRAME: Place = 1 << 32;

pub(super) fn to_place(frames: f64) -> Place {
    (frames * ONE_FRAME as f64) as i64 as Place
}

/// A windowed sinc for one fraction, and its change up to the next.
#[repr(align(64))]
struct Phase([[f32; TAPS]; 2]);

type Phases = [Phase; 1 << PHASE_BITS];

static PHASES: LazyLock<Phases> = LazyLock::new(|| {
    let kernel = |phase: usize| {
        let taps: [f64; TAPS] = std::array::from_fn(|tap| {
            let x =
                tap as f64 - (LOOK_AHEAD - 1) as f64 - phase as f64 / f64::from(1 << PHASE_BITS);
            // This window keeps errors near -80 dB up to a third of the rate. The effects' has less
            // ripple for feedback's sake, but would dull the top of an HRTF.
            sinc(x) * kaiser(x / LOOK_AHEAD as f64, 8.0)
        });
        let sum: f64 = taps.iter().sum();
        taps.map(|tap| (tap / sum) as f32)
    };
    std::array::from_fn(|phase| {
        let (here, next) = (kernel(phase), kernel(phase + 1));
        Phase([here, std::array::from_fn(|tap| next[tap] - here[tap])])
    })
});

pub(super) struct Ring {
    /// A power of two of samples, and then the first [`TAPS`] again so that no read wraps.
    samples: Vec<f32>,
    mask: usize,
    written: u32,
    phases: &'static Phases,
}

impl Ring {
    pub(super) fn new(frames: usize) -> Self {
        let size = (frames + TAPS).next_power_of_two();
        Self { samples: vec![0.0; size + TAPS], mask: size - 1, written: 0, phases: &PHASES }
    }

    pub(super) fn capacity(&self) -> usize {
        self.mask + 1
    }

    pub(super) fn clear(&mut self) {
        self.samples.fill(0.0);
    }

    /// The place of the next frame to be written.
    pub(super) fn end(&self) -> Place {
        Place::from(self.written) << 32
    }

    /// How many frames lie between a place and the end. It is negative in the future.
    pub(super) fn lag(&self, place: Place) -> f64 {
        self.end().wrapping_sub(place) as i64 as f64 / ONE_FRAME as f64
    }

    pub(super) fn at(&self, frame: usize) -> f32 {
        self.samples[frame & self.mask]
    }

    #[inline]
    pub(super) fn write(&mut self, input: &[f32]) {
        let (start, size) = (self.written as usize & self.mask, self.capacity());
        let (before, after) = input.split_at(input.len().min(size - start));
        self.samples[start..start + before.len()].copy_from_slice(before);
        if start < TAPS || !after.is_empty() {
            self.samples[..after.len()].copy_from_slice(after);
            self.samples.copy_within(..TAPS, size);
        }
        self.written = self.written.wrapping_add(input.len() as u32);
    }

    /// Reads the frames that were written last, `phase` frames into a tick over which the delay
    /// goes from one value to another.
    pub(super) fn read_delayed(
        &self,
        timing: &Timing,
        phase: usize,
        [from, to]: [f64; 2],
        output: &mut [f32],
    ) {
        let step = ONE_FRAME.wrapping_sub(to_place((to - from) / timing.tick_frames as f64));
        let tick_start = self.end().wrapping_sub((phase + output.len()) as Place * ONE_FRAME);
        let start =
            tick_start.wrapping_sub(to_place(from)).wrapping_add(step.wrapping_mul(phase as Place));
        self.read(timing, start, step, from.min(to) >= LOOK_AHEAD as f64, output);
    }

    /// Reads from a place in even steps. Without `look_ahead`, it draws straight lines between frames.
    pub(super) fn read(
        &self,
        timing: &Timing,
        start: Place,
        step: Place,
        look_ahead: bool,
        output: &mut [f32],
    ) {
        if is_plain(start, step) {
            let first = (start >> 32) as usize & self.mask;
            let (before, after) = output.split_at_mut(output.len().min(self.capacity() - first));
            before.copy_from_slice(&self.samples[first..first + before.len()]);
            after.copy_from_slice(&self.samples[..after.len()]);
        } else if look_ahead {
            dispatch!(timing.simd, simd => self.interpolate(simd, start, step, output));
        } else {
            let mut place = start;
            for sample in output {
                let (frame, share) =
                    ((place >> 32) as usize, place as u32 as f32 / ONE_FRAME as f32);
                *sample = self.at(frame) + share * (self.at(frame + 1) - self.at(frame));
                place = place.wrapping_add(step);
            }
        }
    }

    #[inline(always)]
    fn interpolate<S: Simd>(&self, simd: S, start: Place, step: Place, output: &mut [f32]) {
        let mut place = start.wrapping_sub((LOOK_AHEAD as Place - 1) * ONE_FRAME);
        for chunk in output.chunks_mut(TAPS) {
            // Summing sixteen frames' products as a tree costs a fifth of summing each alone.
            let first = self.four_frames(simd, &mut place, step);
            let first = pair_sums(first, self.four_frames(simd, &mut place, step));
            let second = self.four_frames(simd, &mut place, step);
            let second = pair_sums(second, self.four_frames(simd, &mut place, step));
            let sums = pair_sums(first, second);
            if chunk.len() == TAPS {
                sums.store_slice(chunk);
            } else {
                chunk.copy_from_slice(&sums.as_slice()[..chunk.len()]);
            }
        }
    }

    #[inline(always)]
    fn four_frames<S: Simd>(&self, simd: S, place: &mut Place, step: Place) -> f32x16<S> {
        let first = pair_sums(self.products(simd, place, step), self.products(simd, place, step));
        pair_sums(
            first,
            pair_sums(self.products(simd, place, step), self.products(simd, place, step)),
        )
    }

    /// One frame's samples times their weights. It moves `place` on.
    #[inline(always)]
    fn products<S: Simd>(&self, simd: S, place: &mut Place, step: Place) -> f32x16<S> {
        const REST_BITS: u32 = 32 - PHASE_BITS;
        let (first, fraction) = ((*place >> 32) as usize & self.mask, *place as u32);
        *place = place.wrapping_add(step);
        let Phase([weights, change]) = &self.phases[(fraction >> REST_BITS) as usize];
        let rest = (fraction & ((1 << REST_BITS) - 1)) as i32 as f32 / (1 << REST_BITS) as f32;
        let weights = f32x16::load_array_ref(simd, change)
            .mul_add(rest, f32x16::load_array_ref(simd, weights));
        weights * f32x16::from_slice(simd, &self.samples[first..first + TAPS])
    }
}

/// Whether a read is a copy of whole frames.
pub(super) fn is_plain(start: Place, step: Place) -> bool {
    step == ONE_FRAME && start.is_multiple_of(ONE_FRAME)
}

/// The sums of neighbouring lanes of `a`, then those of `b`.
#[inline(always)]
fn pair_sums<S: Simd>(a: f32x16<S>, b: f32x16<S>) -> f32x16<S> {
    let (even, odd) = a.deinterleave(b);
    even + odd
}

/// A fade from an old read to a new one that lasts whole ticks.
#[derive(Clone, Copy)]
pub(super) struct Crossfade {
    ticks: usize,
    ticks_left: usize,
}

impl Crossfade {
    pub(super) fn new(timing: &Timing, seconds: f32) -> Self {
        Self { ticks: timing.ticks(seconds), ticks_left: 0 }
    }

    pub(super) fn frames(&self, timing: &Timing) -> usize {
        self.ticks * timing.tick_frames
    }

    pub(super) fn start(&mut self) {
        self.ticks_left = self.ticks;
    }

    pub(super) fn stop(&mut self) {
        self.ticks_left = 0;
    }

    pub(super) fn tick(&mut self) {
        self.ticks_left = self.ticks_left.saturating_sub(1);
    }

    pub(super) fn is_running(&self) -> bool {
        self.ticks_left > 0
    }

    pub(super) fn blend(&self, timing: &Timing, phase: usize, old: &[f32], new: &mut [f32]) {
        let (frames_left, frames) =
            (self.ticks_left * timing.tick_frames - phase, self.frames(timing));
        for (index, (new, old)) in new.iter_mut().zip(old).enumerate() {
            let left = (frames_left - index) as f32 / frames as f32;
            *new += left * left * (3.0 - 2.0 * left) * (old - *new);
        }
    }
}
