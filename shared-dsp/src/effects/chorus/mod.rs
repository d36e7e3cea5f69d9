//! The swept delay behind both choruses and both flangers.

pub(crate) mod ds;
pub(crate) mod eax;

use fearless_simd::prelude::*;

use super::{boxed, feedback_tail_seconds};
use crate::blocks::delay::DelayLine;
use crate::blocks::interpolator::{Delay, Interpolator, MEDIUM, MEDIUM_REACH, SHORT, SHORT_REACH};
use crate::blocks::math::{blend, larger, limit_feedback};
use crate::blocks::oscillator::{Oscillator, cosine, phase_of, triangle};
use crate::blocks::smoother::{GLIDE_SECONDS, Smoothers};
use crate::blocks::vectorized;
use crate::effect::{Effect, MAX_BLOCK_FRAMES};
use crate::simd::LANES;
use crate::units::to_frames;

const SHORTEST_DELAY_S: f32 = 1e-4;
/// DirectSound's 20 ms at full depth, and the interpolator's reach at the lowest rate.
const LONGEST_DELAY_S: f32 = 0.042;
/// Moving a delay bends the pitch, so it takes longer than moving a level.
const SWEEP_GLIDE_SECONDS: f32 = 0.3;

/// A loop that shrinks raises the pitch of all that it holds. This takes 18 dB from the repeats for
/// each octave that a change of the delay moves them.
const LOSS_PER_BEND: f32 = 3.0;

/// What either specification asks of the core.
struct Sweep {
    delay_s: f32,
    depth: f32,
    rate_hz: f32,
    is_sinusoid: bool,
    /// How far the right side's LFO leads the left's.
    phase_degrees: f32,
    feedback: f32,
    wet_share: f32,
}

struct Chorus {
    describe: fn(&[f32]) -> Sweep,
    rate_hz: f32,
    lfo: Oscillator,
    sweep: Smoothers<4>,
    levels: Smoothers<2>,
    lines: [DelayLine; 2],
    interpolators: [&'static Interpolator<16>; 2],
    tail_seconds: f32,
}

fn create(rate_hz: f32, describe: fn(&[f32]) -> Sweep) -> Box<dyn Effect> {
    boxed(Chorus {
        describe,
        rate_hz,
        lfo: Oscillator::new(rate_hz),
        sweep: Smoothers::new(SWEEP_GLIDE_SECONDS, rate_hz),
        levels: Smoothers::new(GLIDE_SECONDS, rate_hz),
        lines: std::array::from_fn(|_| DelayLine::new(to_frames(LONGEST_DELAY_S, rate_hz))),
        interpolators: [&SHORT, &MEDIUM],
        tail_seconds: 0.0,
    })
}

impl Chorus {
    fn shortest_frames(&self) -> f32 {
        (SHORTEST_DELAY_S * self.rate_hz).max(SHORT_REACH as f32)
    }

    /// Writes each side's delay in each frame. `sweep_at` gives a frame's values of `self.sweep`.
    #[inline(always)]
    fn write_delays(
        &self,
        phases: &[u32],
        sides: &mut [[Delay; MAX_BLOCK_FRAMES]; 2],
        sweep_at: impl Fn(usize) -> [f32; 4],
    ) {
        let shortest = self.shortest_frames();
        for (delays, lead_share) in sides.iter_mut().zip([0.0, 1.0]) {
            for (frame, (delay, phase)) in delays.iter_mut().zip(phases).enumerate() {
                let [center, depth, roundness, lead] = sweep_at(frame);
                // A quarter cycle before its peak, the wave is in the middle and rising.
                let phase = phase.wrapping_add(phase_of(lead_share * lead - 0.25));
                let wave = blend(triangle(phase), cosine(phase), roundness);
                *delay = Delay::from_frames(larger(center * (1.0 + depth * wave), shortest).into());
            }
        }
    }

    /// Runs one side's loop, and writes what comes out of its line to `wet`.
    #[inline(always)]
    fn circulate<S: Simd>(
        &mut self,
        simd: S,
        side: usize,
        dry: &[f32],
        delays: &[Delay],
        feedback: &[f32],
        wet: &mut [f32],
    ) {
        let ([short, medium], line) = (self.interpolators, &mut self.lines[side]);
        // Both are exact at a whole number of frames, so changing over there leaves no step.
        let changeover = Delay::from_frames(MEDIUM_REACH as f64);
        // From here on, sixteen frames can be read before any of them is written.
        let clear = Delay::from_frames((MEDIUM_REACH + LANES) as f64);
        let input = |dry: f32, wet: f32, feedback: f32| dry + limit_feedback(wet * feedback);
        for (wet, start) in wet.chunks_mut(LANES).zip((0..).step_by(LANES)) {
            let (dry, delays, feedback) = (&dry[start..], &delays[start..], &feedback[start..]);
            if let (Some(wet), Some(delays)) =
                (wet.as_mut_array::<LANES>(), delays.first_chunk::<LANES>())
                && delays.iter().fold(true, |all, delay| all & (*delay >= clear))
            {
                *wet = medium.read_16(simd, line, 0, delays).to_array();
                let (dry, feedback, mut inputs) = (&dry[..LANES], &feedback[..LANES], [0.0; LANES]);
                for frame in 0..LANES {
                    inputs[frame] = input(dry[frame], wet[frame], feedback[frame]);
                }
                line.write(&inputs);
            } else {
                for (frame, (wet, &delay)) in wet.iter_mut().zip(delays).enumerate() {
                    *wet = if delay < changeover { short } else { medium }.read(simd, line, delay);
                    line.push(input(dry[frame], *wet, feedback[frame]));
                }
            }
        }
    }

    #[inline(always)]
    fn run<S: Simd>(&mut self, simd: S, left: &mut [f32], right: &mut [f32]) {
        let frames = left.len();
        let mut delays = [[Delay::default(); MAX_BLOCK_FRAMES]; 2];
        let phases = &mut [0; MAX_BLOCK_FRAMES][..frames];
        self.lfo.run(phases);
        let is_steady = self.sweep.is_settled();
        let [center, depth, roundness, lead] = self.sweep.ramps(frames);
        let sweep_at =
            |frame| [center.at(frame), depth.at(frame), roundness.at(frame), lead.at(frame)];
        if is_steady {
            let steady = sweep_at(0);
            self.write_delays(phases, &mut delays, |_| steady);
        } else {
            self.write_delays(phases, &mut delays, sweep_at);
        }

        let [feedback, wet_share] = self.levels.ramps(frames);
        let gains = &mut [0.0; MAX_BLOCK_FRAMES][..frames];
        for (frame, gain) in gains.iter_mut().enumerate() {
            *gain = feedback.at(frame) * (1.0 - LOSS_PER_BEND * center.speed_at(frame));
        }
        let wet = &mut [0.0; MAX_BLOCK_FRAMES][..frames];
        for (side, samples) in [left, right].into_iter().enumerate() {
            self.circulate(simd, side, samples, &delays[side], gains, wet);
            for (frame, (sample, wet)) in samples.iter_mut().zip(&*wet).enumerate() {
                *sample = blend(*sample, *wet, wet_share.at(frame));
            }
        }
    }
}

impl Effect for Chorus {
    fn set(&mut self, values: &[f32]) {
        let sweep = (self.describe)(values);
        let center_frames = sweep.delay_s * self.rate_hz;
        let roundness = f32::from(sweep.is_sinusoid);
        self.lfo.glide_to(sweep.rate_hz);
        self.sweep.glide_to([center_frames, sweep.depth, roundness, sweep.phase_degrees / 360.0]);
        self.levels.glide_to([sweep.feedback, sweep.wet_share]);
        let longest_frames =
            (center_frames * (1.0 + sweep.depth)).max(self.shortest_frames()) + MEDIUM_REACH as f32;
        self.tail_seconds = feedback_tail_seconds(longest_frames / self.rate_hz, sweep.feedback);
    }

    fn restart(&mut self, values: &[f32], elapsed_frames: u64) {
        self.set(values);
        self.lfo.restart(elapsed_frames);
        self.sweep.settle();
        self.levels.settle();
        self.lines.iter_mut().for_each(DelayLine::clear);
    }

    fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        vectorized!(simd => self.run(simd, left, right));
    }

    fn tail_seconds(&self) -> f32 {
        self.tail_seconds
    }

    fn memory_seconds(&self) -> f32 {
        LONGEST_DELAY_S
    }
}
