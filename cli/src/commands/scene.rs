//! `scene`.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::Args;
use millibel_scenes::{Player, Scene};

use crate::audio::{Bits, Writer};
use crate::output::{progress, warn};
use crate::rendering::TAIL_WAS_CUT;
use crate::source_files::SourceFiles;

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
    ensure!(!scene.sources.is_empty(), "{}: there is no [[source]] to play", args.scene.display());
    let mut files =
        SourceFiles::open(scene.sources.iter().map(|source| &source.audio), 1, args.rate)
            .with_context(|| args.scene.display().to_string())?;
    let mut player = Player::new(&scene, files.rate_hz as f32)?;
    let mut writer = Writer::create(&args.output, files.rate_hz, player.channels(), args.bits)?;
    writer.channel_mask = (player.channels() > 2).then(|| player.channel_mask());

    let bar = progress(None, args.scene.display());
    while let Some(channels) = player.next_block(&mut files)? {
        writer.write(channels)?;
        bar.tick();
    }
    bar.finish_and_clear();
    if player.tail_was_cut() {
        warn(TAIL_WAS_CUT);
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
