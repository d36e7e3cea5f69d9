//! Click-free changes: a stage's old and new designs both run, and their outputs are crossfaded.
//!
//! A blend of two stable stages is stable, and it serves delays, filters and gains alike.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use crate::simd::{LANES, Lanes};
use crate::units::to_frames;

const FADE_SECONDS: f32 = 0.025;

/// A smooth rise from 0 to 1.
#[derive(Clone, Copy)]
pub(super) struct Fade {
    steps_left: u32,
    pub steps: u32,
}

impl Fade {
    pub(super) fn finished(rate_hz: f32) -> Self {
        Self { steps_left: 0, steps: to_frames(FADE_SECONDS, rate_hz).div_ceil(LANES) as u32 }
    }

    pub(super) fn start(&mut self) {
        self.steps_left = self.steps;
    }

    pub(super) fn finish(&mut self) {
        self.steps_left = 0;
    }

    pub(super) fn is_running(&self) -> bool {
        self.steps_left > 0
    }

    pub(super) fn advance(&mut self) {
        self.steps_left = self.steps_left.saturating_sub(1);
    }

    /// The weight for each frame of the present step, while the fade runs.
    #[inline(always)]
    pub(super) fn weights<S: Simd>(&self, simd: S) -> f32x16<S> {
        let frames_done = ((self.steps - self.steps_left) as usize * LANES) as f32;
        let share =
            (Lanes::RAMP.load(simd) + frames_done) * (1.0 / (self.steps as usize * LANES) as f32);
        share * share * share.mul_add(-2.0, 3.0)
    }
}

/// The coefficients and state of one stage, worked out from the figures that it depends on.
pub(super) trait Design {
    type Spec: Copy + PartialEq;

    fn new(spec: &Self::Spec, rate_hz: f32) -> Self;

    /// Takes over the running state of the design that this one replaces.
    fn continue_from(&mut self, _old: &Self) {}

    /// Keeps the state that the last render of the present step ended with.
    fn advance(&mut self) {}
}

/// A stage that fades from one design to the next.
pub(super) struct Morph<D: Design> {
    pub design: D,
    old_design: D,
    spec: D::Spec,
    fade: Fade,
    rate_hz: f32,
}

impl<D: Design> Morph<D> {
    pub(super) fn new(spec: D::Spec, rate_hz: f32) -> Self {
        let (design, old_design) = (D::new(&spec, rate_hz), D::new(&spec, rate_hz));
        Self { design, old_design, spec, fade: Fade::finished(rate_hz), rate_hz }
    }

    /// Heads for `spec`, and returns whether it could: a fade that is running has to end first.
    pub(super) fn steer(&mut self, spec: D::Spec) -> bool {
        if spec != self.spec && !self.fade.is_running() {
            self.spec = spec;
            self.old_design = std::mem::replace(&mut self.design, D::new(&spec, self.rate_hz));
            self.design.continue_from(&self.old_design);
            self.fade.start();
        }
        spec == self.spec
    }

    /// The stage's output, given the way to render one design.
    #[inline(always)]
    pub(super) fn render<S: Simd, const N: usize>(
        &mut self,
        simd: S,
        render: impl Fn(&mut D) -> [Lanes; N],
    ) -> [Lanes; N] {
        if self.fade.is_running() {
            crossfade(simd, &self.fade, &render(&mut self.old_design), &render(&mut self.design))
        } else {
            render(&mut self.design)
        }
    }

    #[inline(always)]
    pub(super) fn advance(&mut self) {
        self.design.advance();
        if self.fade.is_running() {
            self.old_design.advance();
            self.fade.advance();
        }
    }
}

#[simd]
fn crossfade<S: Simd, const N: usize>(
    simd: S,
    fade: &Fade,
    old: &[Lanes; N],
    new: &[Lanes; N],
) -> [Lanes; N] {
    let weights = fade.weights(simd);
    let mut blend = [Lanes::ZERO; N];
    for ((blend, old), new) in blend.iter_mut().zip(old).zip(new) {
        *blend = Lanes::of((new.load(simd) - old.load(simd)).mul_add(weights, old.load(simd)));
    }
    blend
}
