//! Finds the hits that must be heard exactly once.

use std::f32::consts::TAU;

use crate::blocks::delay::DelayLine;
use crate::blocks::fir::energy;
use crate::blocks::math::larger;

/// The level is watched twice: as it is, for a kick under cymbals, and with the treble above this
/// raised, for a hi-hat over a bass note.
const EMPHASIS_HZ: f32 = 400.0;
/// A hit has this many times the energy of the loudest recent step.
const RISE: f32 = 3.0;
/// How many steps count as recent. They span the pulses of a low voice and the beats of a chord.
const RECENT_STEPS: usize = 24;
/// Hits closer than this are one hit.
const SHORTEST_GAP_SECONDS: f64 = 0.035;
/// Under -100 dBFS in any step.
const FAINTEST_ENERGY: f32 = 1e-10;

pub(super) struct Onsets {
    /// The delay in the line of the latest hit's start.
    pub latest_frames: f64,
    /// The same for the one before.
    pub previous_frames: f64,
    /// The mean square of the latest hit's start, summed over the sides.
    pub power: f32,
    /// The plain and the emphasised energy of the recent steps, as rings.
    recent: [[f32; RECENT_STEPS]; 2],
    oldest: usize,
    emphasis: f32,
    shortest_gap_frames: f64,
    /// A step and the frame before it.
    samples: Vec<f32>,
    /// The step of each side, plain and emphasised.
    views: [[Vec<f32>; 2]; 2],
}

impl Onsets {
    pub(super) fn new(rate_hz: f32, step_frames: usize) -> Self {
        Self {
            latest_frames: f64::INFINITY,
            previous_frames: f64::INFINITY,
            power: 0.0,
            recent: Default::default(),
            oldest: 0,
            emphasis: (-TAU * EMPHASIS_HZ / rate_hz).exp(),
            shortest_gap_frames: SHORTEST_GAP_SECONDS * f64::from(rate_hz),
            samples: vec![0.0; step_frames + 1],
            views: std::array::from_fn(|_| std::array::from_fn(|_| vec![0.0; step_frames])),
        }
    }

    pub(super) fn clear(&mut self) {
        (self.latest_frames, self.previous_frames) = (f64::INFINITY, f64::INFINITY);
        self.recent = Default::default();
    }

    /// Looks at the step that has just been written, and says whether a hit starts in it.
    pub(super) fn detect(&mut self, lines: &[DelayLine; 2]) -> bool {
        let frames = self.samples.len() - 1;
        self.read_step(lines);
        self.latest_frames += frames as f64;
        self.previous_frames += frames as f64;

        let energies = self.views.each_ref().map(|[left, right]| energy(left) + energy(right));
        let has_risen = |view: &usize| {
            let loudest = self.recent[*view].into_iter().fold(0.0, larger);
            energies[*view] > RISE * loudest + FAINTEST_ENERGY
        };
        let hit = (0..2).rfind(has_risen).filter(|_| self.latest_frames > self.shortest_gap_frames);
        self.recent.iter_mut().zip(energies).for_each(|(ring, energy)| ring[self.oldest] = energy);
        self.oldest = (self.oldest + 1) % RECENT_STEPS;

        if let Some(view) = hit {
            let ([left, right], mean) = (&self.views[view], energies[view] / frames as f32);
            let start = left.iter().zip(right).position(|(l, r)| l * l + r * r >= 0.25 * mean);
            self.previous_frames = self.latest_frames;
            self.latest_frames = (frames - start.unwrap_or(0)) as f64;
            self.power = 0.0;
        }
        // A hit can start faintly, as the anti-alias filter's ringing does.
        if self.latest_frames <= 3.0 * frames as f64 {
            self.power = self.power.max(energies[0] / frames as f32);
        }
        hit.is_some()
    }

    fn read_step(&mut self, lines: &[DelayLine; 2]) {
        let [plain, emphasised] = &mut self.views;
        for ((line, plain), emphasised) in lines.iter().zip(plain).zip(emphasised) {
            line.read(self.samples.len(), &mut self.samples);
            plain.copy_from_slice(&self.samples[1..]);
            for ((output, sample), before) in emphasised.iter_mut().zip(&*plain).zip(&self.samples)
            {
                *output = sample - self.emphasis * before;
            }
        }
    }
}
