//! Finds the hits that must be heard exactly once.

use std::f32::consts::TAU;

use crate::blocks::delay::DelayLine;
use crate::blocks::fir::energy;

/// Treble above this counts for more, so that a hit stands out from a held bass note.
const EMPHASIS_HZ: f32 = 400.0;
/// A hit has this many times the energy of the loudest recent step.
const RISE: f32 = 3.0;
/// How long a step counts as recent. It spans the pulses of the lowest voice.
const MEMORY_SECONDS: f32 = 0.03;
/// Hits closer than this are one hit.
const SHORTEST_GAP_SECONDS: f64 = 0.035;
/// Under -100 dBFS in any step.
const FAINTEST_ENERGY: f32 = 1e-10;

pub(super) struct Onsets {
    /// The delay in the line of the latest hit's start.
    pub latest_frames: f64,
    /// The same for the one before.
    pub previous_frames: f64,
    /// The mean square of the latest hit's first step, summed over the sides.
    pub power: f32,
    recent_energy: f32,
    emphasis: f32,
    retention: f32,
    shortest_gap_frames: f64,
    /// A step and the frame before it.
    samples: Vec<f32>,
    emphasised: [Vec<f32>; 2],
}

impl Onsets {
    pub(super) fn new(rate_hz: f32, step_frames: usize) -> Self {
        Self {
            latest_frames: f64::INFINITY,
            previous_frames: f64::INFINITY,
            power: 0.0,
            recent_energy: 0.0,
            emphasis: (-TAU * EMPHASIS_HZ / rate_hz).exp(),
            retention: (-(step_frames as f32) / (MEMORY_SECONDS * rate_hz)).exp(),
            shortest_gap_frames: SHORTEST_GAP_SECONDS * f64::from(rate_hz),
            samples: vec![0.0; step_frames + 1],
            emphasised: std::array::from_fn(|_| vec![0.0; step_frames]),
        }
    }

    pub(super) fn clear(&mut self) {
        (self.latest_frames, self.previous_frames) = (f64::INFINITY, f64::INFINITY);
        self.recent_energy = 0.0;
    }

    /// Looks at the step that has just been written, and says whether a hit starts in it.
    pub(super) fn detect(&mut self, lines: &[DelayLine; 2]) -> bool {
        let frames = self.samples.len() - 1;
        self.latest_frames += frames as f64;
        self.previous_frames += frames as f64;
        let (mut plain, mut bright) = (0.0, 0.0);
        for (line, emphasised) in lines.iter().zip(&mut self.emphasised) {
            line.read(frames + 1, &mut self.samples);
            for ((output, before), sample) in
                emphasised.iter_mut().zip(&self.samples).zip(&self.samples[1..])
            {
                *output = sample - self.emphasis * before;
            }
            plain += energy(&self.samples[1..]);
            bright += energy(emphasised);
        }
        let is_hit = bright > RISE * self.recent_energy + FAINTEST_ENERGY
            && self.latest_frames > self.shortest_gap_frames;
        self.recent_energy = bright.max(self.recent_energy * self.retention);
        if is_hit {
            let [left, right] = &self.emphasised;
            let is_loud =
                |frame: &usize| left[*frame].hypot(right[*frame]).powi(2) * frames as f32 >= bright;
            self.previous_frames = self.latest_frames;
            self.latest_frames = (frames - (0..frames).find(is_loud).unwrap_or(0)) as f64;
        }
        // A hit can start faintly, as the anti-alias filter's ringing does.
        if self.latest_frames <= 3.0 * frames as f64 {
            self.power = (plain / frames as f32).max(if is_hit { 0.0 } else { self.power });
        }
        is_hit
    }
}
