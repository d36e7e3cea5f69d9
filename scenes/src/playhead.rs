//! Plays one source's audio: its start, its loop and its stop.

use std::sync::Arc;

use millibel_dsp::engine::Generator;

use crate::{Audio, Files, FilesError, SceneSource};

const FADE_OUT_S: f64 = 0.01;

enum Tape {
    File,
    Clip { samples: Arc<[f32]>, place: usize },
    Generator(Generator),
}

pub(crate) struct Playhead {
    tape: Tape,
    looped: bool,
    /// Whether it ever ends by itself.
    pub ends: bool,
    pub ended: bool,
    done_frames: u64,
    start_frames: u64,
    /// When the fade-out starts.
    stop_frames: u64,
    fade_frames: u64,
}

impl Playhead {
    /// `twin` plays an earlier source that has the same audio.
    pub(crate) fn new(
        index: usize,
        source: &SceneSource,
        twin: Option<&Self>,
        rate_hz: f32,
    ) -> Self {
        let frames = |seconds: f64| (seconds * f64::from(rate_hz)).round() as u64;
        let tape = match (&source.audio, twin.map(|twin| &twin.tape)) {
            (_, Some(Tape::Clip { samples, .. })) => {
                Tape::Clip { samples: Arc::clone(samples), place: 0 }
            }
            (Audio::None, _) => Tape::Clip { samples: Arc::new([]), place: 0 },
            (Audio::File { .. }, _) => Tape::File,
            (Audio::Sound(sound), _) => {
                Tape::Clip { samples: sound.render(rate_hz).into(), place: 0 }
            }
            (Audio::Generator(signal), _) => Tape::Generator(Generator::new(
                signal.wave,
                signal.frequency_hz,
                signal.amplitude,
                rate_hz,
                index as u64,
            )),
        };
        let endless = source.looped || matches!(source.audio, Audio::Generator(_) | Audio::None);
        Self {
            tape,
            looped: source.looped,
            ends: !endless || source.stop_s.is_some(),
            ended: false,
            done_frames: 0,
            start_frames: frames(source.start_s),
            stop_frames: source.stop_s.map_or(u64::MAX, frames),
            fade_frames: frames(FADE_OUT_S),
        }
    }

    pub(crate) fn stop(&mut self) {
        self.stop_frames = self.stop_frames.min(self.done_frames);
        self.ended |= self.done_frames <= self.start_frames;
    }

    /// Writes over `samples`, which are silent.
    pub(crate) fn read(
        &mut self,
        source: usize,
        files: &mut dyn Files,
        samples: &mut [f32],
    ) -> Result<(), FilesError> {
        let first = self.done_frames;
        self.done_frames += samples.len() as u64;
        let mut filled = self.start_frames.saturating_sub(first).min(samples.len() as u64) as usize;
        let mut just_rewound = false;
        while filled < samples.len() && !self.ended {
            let count = self.tape.read(source, files, &mut samples[filled..])?;
            filled += count;
            // An empty loop would never fill the block.
            self.ended = count == 0 && (just_rewound || !self.looped);
            just_rewound = count == 0;
            match &mut self.tape {
                Tape::File if just_rewound && !self.ended => files.rewind(source)?,
                Tape::Clip { place, .. } if just_rewound => *place = 0,
                _ => {}
            }
        }
        if self.done_frames > self.stop_frames {
            for (sample, frame) in samples.iter_mut().zip(first..) {
                let gone = (frame.saturating_sub(self.stop_frames) as f32
                    / self.fade_frames as f32)
                    .min(1.0);
                *sample *= 1.0 - gone * gone * (3.0 - 2.0 * gone);
            }
            self.ended |= self.done_frames - self.stop_frames >= self.fade_frames;
        }
        Ok(())
    }
}

impl Tape {
    fn read(
        &mut self,
        source: usize,
        files: &mut dyn Files,
        output: &mut [f32],
    ) -> Result<usize, FilesError> {
        match self {
            Self::File => files.read(source, output),
            Self::Clip { samples, place } => {
                let count = output.len().min(samples.len() - *place);
                output[..count].copy_from_slice(&samples[*place..*place + count]);
                *place += count;
                Ok(count)
            }
            Self::Generator(generator) => {
                generator.fill(output);
                Ok(output.len())
            }
        }
    }
}
