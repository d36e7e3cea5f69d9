//! `ir`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use millibel_dsp::SILENT_MB;

use crate::audio::{Bits, Writer};
use crate::output::warn;
use crate::rendering::{Rendering, parse_seconds};
use crate::settings_args::SettingsArgs;

#[derive(Args)]
pub(crate) struct IrArgs {
    /// The WAV file to write: the wet signal alone, in stereo 32-bit float, not normalised
    #[arg(value_name = "OUT")]
    output: PathBuf,
    /// The sample rate
    #[arg(long, value_name = "HZ", default_value_t = 48_000)]
    rate: u32,
    /// The length [default: until it has fallen 90 dB]
    #[arg(long, value_parser = parse_seconds, allow_negative_numbers = true)]
    seconds: Option<f64>,
    #[command(flatten)]
    settings: SettingsArgs,
}

pub(crate) fn run(args: &IrArgs) -> Result<()> {
    let mut stages = args.settings.stages()?;
    stages.iter_mut().for_each(|stage| stage.mix.dry_mb = SILENT_MB);
    let mut writer = Writer::create(&args.output, args.rate, 2, Bits::Float32)?;
    let mut rendering = Rendering::start(&stages, args.rate, &mut writer)?;
    rendering.feed(&[[1.0]])?;
    let frames = args.seconds.map(|seconds| (seconds * f64::from(args.rate)).round() as usize);
    rendering.finish(frames.map(|frames| frames.saturating_sub(1)))?.iter().for_each(warn);
    writer.finish().map(drop)
}
