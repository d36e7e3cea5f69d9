//! The decoders of the files that a scene's sources or a path's inputs play.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Result, ensure};
use millibel_scenes::{Audio, DEFAULT_RATE_HZ, Files, FilesError};

use crate::audio::{Reader, Stream};

struct SourceFile<'a> {
    path: &'a Path,
    channel: Option<usize>,
    stream: Stream,
}

pub(crate) struct SourceFiles<'a> {
    files: BTreeMap<usize, SourceFile<'a>>,
    /// 1 for a scene, or 2 for a path, whose samples are interleaved.
    sides: usize,
    pub rate_hz: u32,
}

impl<'a> SourceFiles<'a> {
    /// Without `rate_hz`, the first file sets the rate.
    pub(crate) fn open(
        sources: impl Iterator<Item = &'a Audio>,
        sides: usize,
        mut rate_hz: Option<u32>,
    ) -> Result<Self> {
        let mut files = BTreeMap::new();
        for (index, audio) in sources.enumerate() {
            let Audio::File { path, channel } = audio else { continue };
            let needs_every_channel = sides == 2 && channel.is_none();
            let reader = if needs_every_channel {
                Reader::open_for_effect(path)
            } else {
                Reader::open(path)
            }?;
            if let Some(channel) = channel {
                let last = reader.channels - 1;
                ensure!(
                    *channel <= last,
                    "{} has channels 0 to {last}, and no channel {channel}",
                    path.display()
                );
            }
            let rate_hz = *rate_hz.get_or_insert(reader.rate_hz);
            files.insert(
                index,
                SourceFile { path, channel: *channel, stream: Stream::new(reader, rate_hz)? },
            );
        }
        Ok(Self { files, sides, rate_hz: rate_hz.unwrap_or(DEFAULT_RATE_HZ as u32) })
    }

    /// Gives a source a file that is open already.
    pub(crate) fn insert(&mut self, index: usize, path: &'a Path, reader: Reader) -> Result<()> {
        let stream = Stream::new(reader, self.rate_hz)?;
        self.files.insert(index, SourceFile { path, channel: None, stream });
        Ok(())
    }
}

impl Files for SourceFiles<'_> {
    fn read(&mut self, source: usize, samples: &mut [f32]) -> Result<usize, FilesError> {
        let Some(file) = self.files.get_mut(&source) else { return Ok(0) };
        file.stream.read(file.channel, self.sides, samples).map_err(with_causes)
    }

    fn rewind(&mut self, source: usize) -> Result<(), FilesError> {
        if let Some(file) = self.files.get_mut(&source) {
            file.stream = Stream::open(file.path, self.rate_hz).map_err(with_causes)?;
        }
        Ok(())
    }
}

fn with_causes(error: anyhow::Error) -> FilesError {
    format!("{error:#}").into()
}
