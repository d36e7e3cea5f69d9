//! Short synthesised sounds, for trying an effect when no recording is at hand.

use std::f32::consts::TAU;

use crate::units::to_frames;
use crate::{Error, find_by_name};

/// Every sound peaks at -6 dBFS, which leaves room for the effect.
const PEAK: f32 = 0.5;

/// A built-in mono sound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sound {
    /// One sharp tick, which lays a response bare.
    Click,
    /// One hand clap.
    Clap,
    /// Four steps on stone.
    Footsteps,
    /// One bar of kick, snare and hi-hat.
    Drums,
}

impl Sound {
    /// Every sound.
    pub const ALL: &[Self] = &[Self::Click, Self::Clap, Self::Footsteps, Self::Drums];

    /// `click`, `clap`, `footsteps` or `drums`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Click => "click",
            Self::Clap => "clap",
            Self::Footsteps => "footsteps",
            Self::Drums => "drums",
        }
    }

    /// The sound with this name.
    ///
    /// # Errors
    /// [`Error::UnknownName`], with the nearest name.
    pub fn named(name: &str) -> Result<Self, Error> {
        find_by_name("sound", name, Self::ALL.iter().map(|sound| (sound.name(), *sound)))
    }

    /// Its samples, which are the same each time. The footsteps and the drums loop in time.
    pub fn render(self, rate_hz: f32) -> Vec<f32> {
        let seconds = match self {
            Self::Click | Self::Clap => 0.5,
            Self::Footsteps => 2.2,
            Self::Drums => 2.4,
        };
        let samples = vec![0.0; to_frames(seconds, rate_hz)];
        let mut track = Track { samples, rate_hz, random: fastrand::Rng::with_seed(1998) };
        match self {
            Self::Click => track.tone(0.0, [2500.0; 2], 0.004, 1.0),
            Self::Clap => {
                // Hands meet in several places, a few milliseconds apart.
                for (start_s, decay_s) in [(0.0, 0.025), (0.008, 0.025), (0.017, 0.11)] {
                    track.noise(start_s, [700.0, 2800.0], decay_s, 1.0);
                }
            }
            Self::Footsteps => {
                for (heel_s, weight) in [(0.0, 1.0), (0.56, 0.8), (1.09, 0.95), (1.66, 0.75)] {
                    track.tone(heel_s, [170.0, 95.0 * weight], 0.09, 0.5 * weight);
                    track.noise(heel_s, [500.0, 3800.0 * weight], 0.05, 1.5 * weight);
                    track.noise(heel_s + 0.085, [900.0, 5500.0], 0.09, 0.45 * weight);
                }
            }
            Self::Drums => {
                for (eighth, hit) in "k-s-kks-".chars().enumerate() {
                    let start_s = 0.3 * eighth as f32;
                    track.noise(start_s, [6000.0, 14_000.0], 0.1, [0.5, 0.3][eighth % 2]);
                    if hit == 'k' {
                        track.tone(start_s, [160.0, 52.0], 0.42, 1.0);
                    } else if hit == 's' {
                        track.tone(start_s, [260.0, 185.0], 0.16, 0.5);
                        track.noise(start_s, [1000.0, 8000.0], 0.28, 1.3);
                    }
                }
            }
        }
        let peak =
            track.samples.iter().fold(f32::MIN_POSITIVE, |peak, sample| sample.abs().max(peak));
        track.samples.into_iter().map(|sample| sample * PEAK / peak).collect()
    }
}

struct Track {
    samples: Vec<f32>,
    rate_hz: f32,
    random: fastrand::Rng,
}

impl Track {
    /// A drum skin: a sine whose pitch drops quickly from the first frequency to the second.
    fn tone(&mut self, start_s: f32, [from_hz, to_hz]: [f32; 2], decay_s: f32, gain: f32) {
        const DROP_S: f32 = 0.02;
        self.add(start_s, decay_s, gain, |time_s| {
            let extra_turns = (from_hz - to_hz) * DROP_S * (1.0 - (-time_s / DROP_S).exp());
            (TAU * (to_hz * time_s + extra_turns)).sin()
        });
    }

    /// Noise that falls off at 12 dB per octave outside a band.
    fn noise(&mut self, start_s: f32, band_hz: [f32; 2], decay_s: f32, gain: f32) {
        let [low_rate, high_rate] = band_hz.map(|hz| 1.0 - (-TAU * hz / self.rate_hz).exp());
        let mut random = self.random.fork();
        let mut states = [[0.0; 2]; 2];
        // Noise is spread over more hertz at a higher rate, so it needs more power to sound as loud.
        self.add(start_s, decay_s, gain * (self.rate_hz / 48e3).sqrt(), |_| {
            states.iter_mut().fold(2.0 * random.f32() - 1.0, |sample, [smooth, rumble]| {
                *smooth += (sample - *smooth) * high_rate;
                *rumble += (*smooth - *rumble) * low_rate;
                *smooth - *rumble
            })
        });
    }

    /// Adds a source that falls by 60 dB in `decay_s`.
    fn add(&mut self, start_s: f32, decay_s: f32, gain: f32, mut source: impl FnMut(f32) -> f32) {
        let frames = self.samples.iter_mut().skip(to_frames(start_s, self.rate_hz));
        for (frame, sample) in frames.take(to_frames(2.0 * decay_s, self.rate_hz)).enumerate() {
            let time_s = frame as f32 / self.rate_hz;
            *sample += gain * 0.001f32.powf(time_s / decay_s) * source(time_s);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_sound_peaks_at_half_scale_and_ends_in_silence_at_any_rate() {
        for (sound, rate_hz) in Sound::ALL.iter().flat_map(|s| [8e3, 48e3, 192e3].map(|r| (s, r))) {
            let samples = sound.render(rate_hz);
            let peak = samples.iter().fold(0.0, |peak, sample| sample.abs().max(peak));
            assert!((peak - PEAK).abs() < 1e-6, "{sound:?}");
            assert!(samples[samples.len() - 1].abs() < 1e-4, "{sound:?}");
        }
    }
}
