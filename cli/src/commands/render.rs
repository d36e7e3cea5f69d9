//! `render`, of a file or of a folder.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Args;
use indicatif::ProgressBar;
use millibel_scenes::{PathFile, PathPlayer};
use rayon::prelude::*;
use walkdir::WalkDir;

use crate::audio::{Bits, Reader, Writer, has_audio_extension};
use crate::output::{progress, report, show_length, warn};
use crate::rendering::{Rendering, TAIL_WAS_CUT, parse_seconds};
use crate::settings_args::{SettingsArgs, Stage};
use crate::source_files::SourceFiles;

#[derive(Args)]
pub(crate) struct RenderArgs {
    /// A mono or stereo WAV, AIFF, FLAC, Ogg Vorbis or MP3 file, or a folder of them
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The stereo WAV file to write, or the folder to write them in
    #[arg(value_name = "OUT")]
    output: PathBuf,
    /// How long to go on after the input ends [default: until it has fallen 90 dB, or 60 s]
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds, allow_negative_numbers = true)]
    tail: Option<f64>,
    /// The sample format
    #[arg(long, value_enum, default_value_t)]
    bits: Bits,
    /// An audio path file, with chains and sends, to use in place of the settings
    #[arg(long, value_name = "FILE", conflicts_with_all = ["effect", "from", "preset", "resize", "set"])]
    path: Option<PathBuf>,
    #[command(flatten)]
    settings: SettingsArgs,
}

/// What the audio goes through.
enum Route {
    Chain(Vec<Stage>),
    /// With the input that the audio enters.
    Path(PathFile, usize),
}

pub(crate) fn run(args: &RenderArgs) -> Result<()> {
    let route = match &args.path {
        None => Route::Chain(args.settings.stages()?),
        Some(path) => {
            let file = PathFile::load(path)?;
            let main_input = file.main_input().with_context(|| {
                format!(
                    "{}: every input has audio of its own, so none would play IN",
                    path.display()
                )
            })?;
            Route::Path(file, main_input)
        }
    };
    if args.input.is_dir() {
        return render_folder(args, &route);
    }
    let bar = progress(None, args.input.display());
    let warnings = render_file(args, &route, &args.input, &args.output, &bar);
    bar.finish_and_clear();
    warnings?.iter().for_each(warn);
    Ok(())
}

/// Returns the warnings.
fn render_file(
    args: &RenderArgs,
    route: &Route,
    input: &Path,
    output: &Path,
    bar: &ProgressBar,
) -> Result<Vec<String>> {
    let mut reader = Reader::open_for_effect(input)?;
    let rate_hz = reader.rate_hz;
    reader.frames.inspect(|frames| show_length(bar, *frames));
    let mut writer = Writer::create(output, rate_hz, 2, args.bits)?;
    let cut_warning = match route {
        Route::Chain(stages) => {
            let mut rendering = Rendering::start(stages, rate_hz, &mut writer)?;
            while let Some(block) = reader.next_block()? {
                rendering.feed(block)?;
                bar.inc(block[0].len() as u64);
            }
            rendering
                .finish(args.tail.map(|seconds| (seconds * f64::from(rate_hz)).round() as usize))?
        }
        Route::Path(file, main_input) => {
            let mut files = SourceFiles::open(file.inputs(), 2, Some(rate_hz))?;
            files.insert(*main_input, input, reader)?;
            let mut player = PathPlayer::new(file, rate_hz as f32, args.tail)?;
            while let Some(block) = player.next_block(&mut files)? {
                writer.write(block)?;
                bar.inc(block[0].len() as u64);
            }
            player.tail_was_cut().then(|| TAIL_WAS_CUT.to_owned())
        }
    };
    Ok(cut_warning.into_iter().chain(writer.finish()?).collect())
}

/// Renders every file that it can, and then fails if any could not be rendered.
fn render_folder(args: &RenderArgs, route: &Route) -> Result<()> {
    let jobs = folder_jobs(&args.input, &args.output)?;
    let bar = progress(Some(jobs.len() as u64), args.input.display());
    let render = |input: &Path, output: &Path| {
        let folder = output.parent().unwrap_or(output);
        fs::create_dir_all(folder)
            .with_context(|| format!("cannot create {}", folder.display()))?;
        render_file(args, route, input, output, &ProgressBar::hidden())
    };
    let failed = |(input, output): &&(PathBuf, PathBuf)| {
        let result = render(input, output);
        bar.inc(1);
        bar.suspend(|| match &result {
            Ok(warnings) => {
                warnings.iter().for_each(|text| warn(format!("{}: {text}", input.display())))
            }
            Err(error) => report(error),
        });
        result.is_err()
    };
    let failures = jobs.par_iter().filter(failed).count();
    ensure!(failures == 0, "{failures} of {} files could not be rendered", jobs.len());
    Ok(())
}

/// Each audio file in and below `input`, with its place in `output`.
fn folder_jobs(input: &Path, output: &Path) -> Result<Vec<(PathBuf, PathBuf)>> {
    ensure!(
        !output.is_file(),
        "{} is a file, and a folder renders into a folder",
        output.display()
    );
    let real_output = fs::canonicalize(output).ok();
    let is_output =
        |path: &Path| real_output.is_some() && fs::canonicalize(path).ok() == real_output;
    ensure!(!is_output(input), "rendering a folder into itself would replace the recordings");

    let mut names = Vec::new();
    let entries =
        WalkDir::new(input).min_depth(1).follow_links(true).sort_by_file_name().into_iter();
    let is_hidden = |name: &std::ffi::OsStr| name.as_encoded_bytes().starts_with(b".");
    for entry in
        entries.filter_entry(|entry| !is_hidden(entry.file_name()) && !is_output(entry.path()))
    {
        let entry = entry?;
        if entry.file_type().is_file() && has_audio_extension(entry.path()) {
            names.push(entry.path().strip_prefix(input)?.to_owned());
        } else if !entry.file_type().is_dir() {
            warn(format!(
                "skipping {}, which is not named as an audio file",
                entry.path().display()
            ));
        }
    }
    ensure!(!names.is_empty(), "{} holds no audio files", input.display());

    // Some file systems ignore case, so names that differ only in it count as the same.
    let key = |name: &Path| name.with_extension("").to_string_lossy().to_lowercase();
    let mut counts: HashMap<String, usize> = HashMap::new();
    names.iter().for_each(|name| *counts.entry(key(name)).or_default() += 1);
    let target = |name: &PathBuf| {
        let keeps_extension =
            counts[&key(name)] > 1 && name.extension().is_some_and(|found| found != "wav");
        if keeps_extension { name.with_added_extension("wav") } else { name.with_extension("wav") }
    };
    Ok(names.iter().map(|name| (input.join(name), output.join(target(name)))).collect())
}
