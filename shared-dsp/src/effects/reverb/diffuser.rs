//! Turns the stereo input into sixteen dense, uncorrelated bursts without colouring their sum.
//!
//! Three banks of ever shorter delays with a rotation between them give 4096 paths to each output
//! of the network, so the late reverberation is smooth from its first milliseconds.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use super::Lines;
use super::delay_bank::DelayBank;
use super::morph::Design;
use super::rotation::Rotation;
use crate::simd::{LANES, Lanes, for_16};
use crate::units::to_frames;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct DiffuserSpec {
    pub delay_s: f32,
    pub mean_line_s: f32,
    pub diffusion: f32,
}

pub(super) struct Diffuser {
    delays_frames: [[u32; LANES]; 3],
    rotation: Rotation,
}

/// How far each bank's delays spread. The first must bridge the gaps between the network's first
/// arrivals, a sixteenth of the mean line apart, and each later one the gaps of the bank before.
pub(super) fn spreads_s(mean_line_s: f32) -> [f32; 3] {
    let first = 0.002 + mean_line_s / 7.0;
    [first, (first / 2.3).min(0.013), (first / 5.1).min(0.004)]
}

impl Design for Diffuser {
    type Spec = DiffuserSpec;

    fn new(spec: &DiffuserSpec, rate_hz: f32) -> Self {
        let mut delays_frames = [[0; LANES]; 3];
        for (bank, spread_s) in spreads_s(spec.mean_line_s).into_iter().enumerate() {
            // At least a frame apart, even at low rates, or the first bank would add an input to itself.
            let slack_frames = to_frames(spread_s, rate_hz).saturating_sub(LANES) as f32;
            for (line, delay) in delays_frames[bank].iter_mut().enumerate() {
                // One delay in each sixteenth of the spread, in another order for each bank. An even
                // grid would make paths coincide, so each is moved by an irregular amount. Line 0
                // has no delay, which makes the onset exact.
                let rank = line * [1, 7, 11][bank] % LANES;
                let jitter =
                    ((rank * rank) as f32 * [0.618_034, 0.414_214, 0.732_051][bank]).fract();
                *delay = rank as u32
                    + (slack_frames * (rank as f32 + 0.9 * jitter) / LANES as f32) as u32;
            }
        }
        let first_frame = to_frames(spec.delay_s, rate_hz) as u32;
        delays_frames[0].iter_mut().for_each(|delay| *delay += first_frame);
        Self { delays_frames, rotation: Rotation::new(spec.diffusion) }
    }
}

impl Diffuser {
    /// Reads eight taps from each side of the pre-delay, and rotates them.
    #[simd]
    pub(super) fn first_stage<S: Simd>(&self, simd: S, pre_delay: &DelayBank<2>) -> Lines {
        let mut signals = [f32x16::splat(simd, 0.0); LANES];
        for_16!(line => { signals[line] = pre_delay.read(simd, line % 2, self.delays_frames[0][line]); });
        self.rotate(simd, signals, (LANES as f32 / 2.0).sqrt().recip())
    }

    #[simd]
    pub(super) fn second_stage<S: Simd>(&self, simd: S, bank: &DelayBank<LANES>) -> Lines {
        let mut signals = [f32x16::splat(simd, 0.0); LANES];
        for_16!(line => { signals[line] = bank.read(simd, line, self.delays_frames[1][line]); });
        self.rotate(simd, signals, 1.0)
    }

    /// The network's own rotation follows this stage.
    #[simd]
    pub(super) fn third_stage<S: Simd>(&self, simd: S, bank: &DelayBank<LANES>) -> Lines {
        let mut output = [Lanes::ZERO; LANES];
        for_16!(line => { output[line] = Lanes::of(bank.read(simd, line, self.delays_frames[2][line])); });
        output
    }

    #[inline(always)]
    fn rotate<S: Simd>(&self, simd: S, mut signals: [f32x16<S>; LANES], gain: f32) -> Lines {
        self.rotation.apply_unscaled(simd, &mut signals);
        let mut output = [Lanes::ZERO; LANES];
        for_16!(line => { output[line] = Lanes::of(signals[line] * (gain * self.rotation.scale)); });
        output
    }
}
