//! `scene`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Args;
use millibel_scenes::{Audio, DEFAULT_RATE_HZ, Files, FilesError, Player, Scene};

use crate::audio::{Bits, Reader, Stream, Writer};
use crate::output::{progress, warn};

#[derive(Args)]
pub(crate) struct SceneArgs {
    /// A scene file, as EAX Zone saves it
    scene: PathBuf,
    /// The WAV file to write, in the scene's output layout
    #[arg(value_name = "OUT")]
    output: PathBuf,
    /// The sample rate [default: the first source file's, or 48000]
    #[arg(long, value_name = "HZ")]
    rate: Option<u32>,
    /// The sample format
    #[arg(long, value_enum, default_value_t)]
    bits: Bits,
}

pub(crate) fn run(args: &SceneArgs) -> Result<()> {
    let scene = Scene::load(&args.scene)?;
    let mut files =
        SourceFiles::open(&scene, args.rate).with_context(|| args.scene.display().to_string())?;
    let mut player = Player::new(&scene, files.rate_hz as f32)?;
    let mut writer = Writer::create(&args.output, files.rate_hz, player.channels(), args.bits)?;
    writer.channel_mask = (player.channels() > 2).then(|| player.channel_mask());

    let bar = progress(None, args.scene.display());
    while let Some(channels) = player.next_block(&mut files)? {
        writer.write(&channels.iter().map(Vec::as_slice).collect::<Vec<_>>())?;
        bar.tick();
    }
    bar.finish_and_clear();
    if player.tail_was_cut() {
        warn("the tail was cut after 60 s: give the scene a `tail` to get more of it");
    }
    match (writer.finish()?, player.clipped_samples()) {
        (Some(clipping), _) => warn(clipping),
        (None, 0) => {}
        (None, count) => {
            warn(format!("{count} samples are beyond full scale, and will clip when played"))
        }
    }
    Ok(())
}

struct SourceFile<'a> {
    path: &'a Path,
    channel: Option<usize>,
    stream: Stream,
}

/// The decoder of each source that plays a file, by the source's index.
struct SourceFiles<'a> {
    files: BTreeMap<usize, SourceFile<'a>>,
    rate_hz: u32,
}

impl<'a> SourceFiles<'a> {
    fn open(scene: &'a Scene, mut rate_hz: Option<u32>) -> Result<Self> {
        let mut files = BTreeMap::new();
        for (index, source) in scene.sources.iter().enumerate() {
            if let Audio::File { path, channel } = &source.audio {
                let reader = Reader::open(path)?;
                ensure!(
                    channel.is_none_or(|channel| channel < reader.channels),
                    "source {} asks for a channel beyond the last of {}, which has channels 0 to {}",
                    index + 1,
                    path.display(),
                    reader.channels - 1
                );
                let rate_hz = *rate_hz.get_or_insert(reader.rate_hz);
                files.insert(
                    index,
                    SourceFile { path, channel: *channel, stream: Stream::new(reader, rate_hz)? },
                );
            }
        }
        Ok(Self { files, rate_hz: rate_hz.unwrap_or(DEFAULT_RATE_HZ as u32) })
    }
}

impl Files for SourceFiles<'_> {
    fn read(&mut self, source: usize, samples: &mut [f32]) -> Result<usize, FilesError> {
        let Some(file) = self.files.get_mut(&source) else { return Ok(0) };
        file.stream.read_mono(file.channel, samples).map_err(with_causes)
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
