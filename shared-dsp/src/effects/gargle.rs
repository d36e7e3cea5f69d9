//! DirectSound's gargle: amplitude modulation between silence and full level.

use super::boxed;
use crate::blocks::edges::Edges;
use crate::blocks::math::blend;
use crate::blocks::oscillator::Oscillator;
use crate::blocks::smoother::{GLIDE_SECONDS, Smoother};
use crate::effect::{Effect, MAX_BLOCK_FRAMES};
use crate::{Category, EffectInfo, Property, Unit};

pub(crate) static INFO: EffectInfo = EffectInfo {
    id: "ds-gargle",
    name: "DS Gargle",
    summary: "DirectSound's gargle: chops the level, from a slow tremolo to a rasp.",
    category: Category::Modulation,
    properties: Controls::TABLE,
    keeps_dry: false,
    create: |rate_hz| boxed(Gargle::new(rate_hz)),
};

properties! {
    struct Controls {
        rate: f32 = Property::int("Rate", 1, 1000, 20).unit(Unit::Hertz).group("Modulation")
            .help("How many times a second the level falls to silence and comes back."),
        wave_shape: usize = Property::choice("Wave Shape", &["triangle", "square"], 0).group("Modulation")
            .help("A triangle swells and fades; a square switches on and off."),
    }
}

/// Fits in half a cycle at the highest rate, and ends the wave's harmonics by 6 kHz.
const EDGE_SECONDS: f32 = 0.000_47;
/// Ends the harmonics below Nyquist at low sample rates.
const SHORTEST_EDGE_FRAMES: f32 = 7.0;

struct Gargle {
    oscillator: Oscillator,
    edges: Edges,
    /// How much of the triangle's peak is rounded off, for each cycle per frame.
    peak_loss: f32,
    squareness: Smoother,
}

impl Gargle {
    fn new(rate_hz: f32) -> Self {
        const ANY_SLOW_FREQUENCY: f32 = 0.002;
        let edges = Edges::rounded((EDGE_SECONDS * rate_hz).max(SHORTEST_EDGE_FRAMES));
        Self {
            oscillator: Oscillator::new(rate_hz),
            peak_loss: (1.0 - edges.triangle(0, ANY_SLOW_FREQUENCY)) / ANY_SLOW_FREQUENCY,
            edges,
            squareness: Smoother::new(GLIDE_SECONDS, rate_hz),
        }
    }
}

impl Effect for Gargle {
    fn set(&mut self, values: &[f32]) {
        let c = Controls::from(values);
        self.oscillator.glide_to(c.rate);
        self.squareness.glide_to(f32::from(c.wave_shape == 1));
    }

    fn restart(&mut self, values: &[f32], elapsed_frames: u64) {
        self.set(values);
        self.oscillator.restart(elapsed_frames);
        self.squareness.settle();
    }

    fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        let phases = &mut [0; MAX_BLOCK_FRAMES][..left.len()];
        let frequency = self.oscillator.run(phases);
        let squareness = self.squareness.ramp(phases.len());
        for (frame, ((left, right), phase)) in left.iter_mut().zip(right).zip(phases).enumerate() {
            let frequency = frequency.at(frame);
            let triangle =
                self.edges.triangle(*phase, frequency) / (1.0 - self.peak_loss * frequency);
            let wave = blend(triangle, self.edges.square(*phase, frequency), squareness.at(frame));
            let gain = (0.5 + 0.5 * wave).clamp(0.0, 1.0);
            (*left, *right) = (*left * gain, *right * gain);
        }
    }

    fn tail_seconds(&self) -> f32 {
        0.0
    }

    fn memory_seconds(&self) -> f32 {
        // It holds no sound, but sleeping would end a glide.
        GLIDE_SECONDS
    }
}
