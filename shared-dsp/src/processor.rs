//! Runs any effect on a track: guards, dry and wet levels, bypass and sleep.

use std::ops::RangeInclusive;

use fearless_simd::Level;

use crate::blocks::smoother::{GLIDE_SECONDS, Smoother};
use crate::effect::{Effect, MAX_BLOCK_FRAMES};
use crate::silence::{leading_silence, silence_faults, trailing_silence, without_denormals};
use crate::simd::{dispatch, level};
use crate::units::to_frames;
use crate::{Error, Mix, Settings, mb_to_gain};

/// The sample rates that effects run at.
pub const SAMPLE_RATES_HZ: RangeInclusive<f32> = 8_000.0..=384_000.0;

/// One running instance of an effect.
///
/// Only [`new`](Self::new) allocates. Changes glide without clicks, and the output does not
/// depend on how the input is cut into blocks.
pub struct Processor {
    effect: Box<dyn Effect>,
    settings: Settings,
    rate_hz: f32,
    mono_output: bool,
    mix: Mix,
    bypassed: bool,
    dry_gain: Smoother,
    wet_gain: Smoother,
    /// The input of each side, of which the first `latency_frames` are left from earlier blocks.
    dry: [Vec<f32>; 2],
    latency_frames: usize,
    memory_frames: usize,
    /// How much more silence puts the effect to sleep. It is zero while the effect sleeps.
    frames_until_sleep: usize,
    elapsed_frames: u64,
    level: Level,
}

impl Processor {
    /// Allocates the effect of `settings`, with its default [`Mix`].
    ///
    /// # Errors
    /// [`Error::UnsupportedRate`].
    pub fn new(settings: &Settings, rate_hz: f32) -> Result<Self, Error> {
        if !SAMPLE_RATES_HZ.contains(&rate_hz) {
            return Err(Error::UnsupportedRate(rate_hz));
        }
        let mut effect = (settings.effect().create)(rate_hz);
        effect.restart(settings.values(), 0);
        let latency_frames = effect.latency_frames();
        let mut processor = Self {
            memory_frames: latency_frames + to_frames(effect.memory_seconds(), rate_hz).max(1),
            effect,
            settings: *settings,
            rate_hz,
            mono_output: false,
            mix: Mix::new(settings.effect()),
            bypassed: false,
            dry_gain: Smoother::new(GLIDE_SECONDS, rate_hz),
            wet_gain: Smoother::new(GLIDE_SECONDS, rate_hz),
            dry: std::array::from_fn(|_| vec![0.0; latency_frames + MAX_BLOCK_FRAMES]),
            latency_frames,
            frames_until_sleep: 0,
            elapsed_frames: 0,
            level: level(),
        };
        processor.update_gains();
        Ok(processor)
    }

    /// The latest settings.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Moves to new settings. Those of another effect are ignored.
    pub fn set(&mut self, settings: &Settings) {
        if *settings != self.settings && settings.effect() == self.settings.effect() {
            self.settings = *settings;
            self.effect.set(self.heard_settings().values());
        }
    }

    /// Moves to new dry and wet levels, which are clamped to their range.
    pub fn set_mix(&mut self, mix: Mix) {
        if mix != self.mix {
            self.mix = mix;
            self.update_gains();
        }
    }

    /// Fades to the input alone, or back. The latency stays the same.
    pub fn set_bypassed(&mut self, bypassed: bool) {
        if bypassed != self.bypassed {
            self.bypassed = bypassed;
            self.update_gains();
        }
    }

    /// Forgets all sound and ends all glides, so that a render repeats exactly.
    pub fn reset(&mut self) {
        self.frames_until_sleep = 0;
        self.elapsed_frames = 0;
    }

    /// How far the whole output lags the input.
    pub fn latency_frames(&self) -> usize {
        self.latency_frames
    }

    /// How long the output takes to fall by 90 dB after the input stops, or `None` if feedback
    /// keeps it going for ever.
    pub fn tail_frames(&self) -> Option<usize> {
        let seconds = self.effect.tail_seconds();
        seconds.is_finite().then(|| self.latency_frames + to_frames(seconds, self.rate_hz))
    }

    /// Whether the effect holds no sound. It then costs next to nothing until input arrives.
    pub fn is_asleep(&self) -> bool {
        self.frames_until_sleep == 0
    }

    /// Processes a stereo block of any length in place. Samples that are not finite count as
    /// silence. If one side is longer, its excess is left alone.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        self.set_mono_output(false);
        self.process_sides(left, right);
    }

    /// Processes a mono block in place, at the level of one side of a stereo one.
    pub fn process_mono(&mut self, samples: &mut [f32]) {
        self.set_mono_output(true);
        let mut other_side = [0.0; MAX_BLOCK_FRAMES];
        for block in samples.chunks_mut(MAX_BLOCK_FRAMES) {
            let other_side = &mut other_side[..block.len()];
            other_side.copy_from_slice(block);
            self.process_sides(block, other_side);
        }
    }

    fn set_mono_output(&mut self, mono_output: bool) {
        if mono_output != self.mono_output {
            self.mono_output = mono_output;
            self.effect.set(self.heard_settings().values());
        }
    }

    fn heard_settings(&self) -> Settings {
        let mut heard = self.settings;
        for (index, property) in self.settings.effect().properties.iter().enumerate() {
            if self.mono_output && property.pans {
                heard.set_clamped(index, 0.0);
            }
        }
        heard
    }

    fn update_gains(&mut self) {
        let Mix { dry_mb, wet_mb } = self.mix.clamped();
        self.dry_gain.glide_to(if self.bypassed { 1.0 } else { mb_to_gain(dry_mb) });
        self.wet_gain.glide_to(if self.bypassed { 0.0 } else { mb_to_gain(wet_mb) });
    }

    fn process_sides(&mut self, left: &mut [f32], right: &mut [f32]) {
        let frames = left.len().min(right.len());
        without_denormals(|| {
            let mut done = 0;
            while done < frames {
                let (left, right) = (&mut left[done..frames], &mut right[done..frames]);
                let count = dispatch!(self.level, _ => {
                    if self.is_asleep() { self.sleep(left, right) } else { self.run(left, right) }
                });
                self.elapsed_frames += count as u64;
                done += count;
            }
        });
    }

    /// Passes silence, and wakes on the first frame of sound. Returns the frames that it passed.
    #[inline(always)]
    fn sleep(&mut self, left: &mut [f32], right: &mut [f32]) -> usize {
        let silent_frames = leading_silence(left).min(leading_silence(right));
        left[..silent_frames].fill(0.0);
        right[..silent_frames].fill(0.0);
        if silent_frames < left.len() {
            let elapsed_frames = self.elapsed_frames + silent_frames as u64;
            self.effect.restart(self.heard_settings().values(), elapsed_frames);
            self.dry.iter_mut().for_each(|side| side.fill(0.0));
            self.dry_gain.settle();
            self.wet_gain.settle();
            self.frames_until_sleep = self.memory_frames;
        }
        silent_frames
    }

    /// Processes as many frames as are certain to be awake, and returns their number.
    #[inline(always)]
    fn run(&mut self, left: &mut [f32], right: &mut [f32]) -> usize {
        let frames = left.len().min(MAX_BLOCK_FRAMES).min(self.frames_until_sleep);
        let (left, right) = (&mut left[..frames], &mut right[..frames]);
        for (side, dry) in [&mut *left, &mut *right].into_iter().zip(&mut self.dry) {
            silence_faults(side);
            dry[self.latency_frames..][..frames].copy_from_slice(side);
        }
        let input_silence = trailing_silence(left).min(trailing_silence(right));
        self.effect.process(left, right);
        let silence = input_silence.min(trailing_silence(left)).min(trailing_silence(right));
        let allowance = if silence < frames { self.memory_frames } else { self.frames_until_sleep };
        self.frames_until_sleep = allowance - silence;
        self.mix_in_dry(left, right);
        frames
    }

    #[inline(always)]
    fn mix_in_dry(&mut self, left: &mut [f32], right: &mut [f32]) {
        let steady = self.dry_gain.is_settled() && self.wet_gain.is_settled();
        let before = (self.dry_gain, self.wet_gain);
        for (side, dry) in [left, right].into_iter().zip(&mut self.dry) {
            let (mut dry_gain, mut wet_gain) = before;
            let pairs = side.iter_mut().zip(dry.iter());
            if steady {
                let (dry_gain, wet_gain) = (dry_gain.value(), wet_gain.value());
                pairs.for_each(|(wet, dry)| *wet = *wet * wet_gain + dry * dry_gain);
            } else {
                pairs.for_each(|(wet, dry)| *wet = *wet * wet_gain.tick() + dry * dry_gain.tick());
                (self.dry_gain, self.wet_gain) = (dry_gain, wet_gain);
            }
            dry.copy_within(side.len()..side.len() + self.latency_frames, 0);
        }
    }
}
