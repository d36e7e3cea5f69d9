//! Delay lines that are written and read one vector of frames at a time.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use crate::simd::{LANES, Lanes};

/// `N` ring buffers in one allocation. Each is followed by a copy of its first vector, so that a
/// read never has to be split where the ring wraps.
pub(super) struct DelayBank<const N: usize> {
    memory: Box<[Lanes]>,
    start: [u32; N],
    length: [u32; N],
    head: [u32; N],
    frames_since_clear: u32,
}

impl<const N: usize> DelayBank<N> {
    pub(super) fn new(longest_delay_frames: [u32; N]) -> Self {
        const STEP: u32 = LANES as u32;
        let length = longest_delay_frames.map(|frames| frames.next_multiple_of(STEP) + STEP);
        let mut total = 0;
        let start = length.map(|frames| {
            total += frames + STEP;
            total - frames - STEP
        });
        let memory = vec![Lanes::ZERO; total as usize / LANES].into_boxed_slice();
        Self { memory, start, length, head: [0; N], frames_since_clear: 0 }
    }

    /// Sets the present step of a line. Writing it again replaces it.
    #[inline(always)]
    pub(super) fn write(&mut self, line: usize, frames: &Lanes) {
        self.memory[(self.start[line] + self.head[line]) as usize / LANES] = *frames;
        if self.head[line] == 0 {
            self.memory[(self.start[line] + self.length[line]) as usize / LANES] = *frames;
        }
    }

    #[inline(always)]
    pub(super) fn write_all(&mut self, frames: &[Lanes; N]) {
        for (line, frames) in frames.iter().enumerate() {
            self.write(line, frames);
        }
    }

    /// The present step as it was `delay_frames` ago. A delay under one step must be read after
    /// the step is written.
    #[inline(always)]
    pub(super) fn read<S: Simd>(&self, simd: S, line: usize, delay_frames: u32) -> f32x16<S> {
        // Of the two candidates, the one that has not gone below zero is the smaller.
        let back = self.head[line].wrapping_sub(delay_frames);
        let position = (self.start[line] + back.min(back.wrapping_add(self.length[line]))) as usize;
        let samples: &[f32] = bytemuck::cast_slice(&self.memory);
        f32x16::from_slice(simd, &samples[position..position + LANES])
    }

    /// Moves on to the next step.
    #[inline(always)]
    pub(super) fn advance(&mut self) {
        for (head, length) in self.head.iter_mut().zip(self.length) {
            *head += LANES as u32;
            *head = if *head == length { 0 } else { *head };
        }
        self.frames_since_clear = self.frames_since_clear.saturating_add(LANES as u32);
    }

    /// Zeroes only what has been written, so that clearing an unused bank is cheap.
    pub(super) fn clear(&mut self) {
        for (start, length) in self.start.into_iter().zip(self.length) {
            let ring = &mut self.memory[start as usize / LANES..][..=length as usize / LANES];
            ring[..=self.frames_since_clear.min(length) as usize / LANES].fill(Lanes::ZERO);
            ring[length as usize / LANES] = Lanes::ZERO;
        }
        self.head = [0; N];
        self.frames_since_clear = 0;
    }
}
