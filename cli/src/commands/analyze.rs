//! `analyze`.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::Args;
use millibel_dsp::analysis::Clip;
use serde_json::{Value, json};

use crate::audio::Reader;
use crate::output::{number, print, print_json, table};

/// The transforms need the whole file in memory.
const LONGEST_FILE_S: usize = 600;
const OCTAVES_HZ: [f32; 9] = [63.0, 125.0, 250.0, 500.0, 1000.0, 2000.0, 4000.0, 8000.0, 16000.0];
/// A third of an octave is narrow enough to follow a sloping decay time.
const BAND_WIDTH_SHARE: f32 = 0.23;

#[derive(Args)]
pub(crate) struct AnalyzeArgs {
    /// An audio file. The decay and mixing times make sense for an impulse response
    file: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub(crate) fn run(args: &AnalyzeArgs) -> Result<()> {
    let mut reader = Reader::open(&args.file)?;
    let (channels, is_whole) = reader.read_up_to(LONGEST_FILE_S)?;
    ensure!(
        is_whole,
        "{} is longer than the {LONGEST_FILE_S} s that can be analysed",
        args.file.display()
    );
    let is_finite = channels.iter().flatten().all(|sample| sample.is_finite());
    ensure!(is_finite, "{} holds samples that are NaN or infinite", args.file.display());
    let report = measure(&Clip::new(channels, reader.rate_hz as f32));
    if args.json { print_json(&report) } else { print(&as_text(&report)) }
}

fn optional(value: Option<f32>) -> Value {
    value.map_or(Value::Null, number)
}

fn levels(clip: &Clip) -> Value {
    json!({
        "peak_db": number(clip.peak_db()),
        "rms_db": number(clip.rms_db()),
        "energy_db": number(clip.energy_db()),
        "onset_s": optional(clip.onset_s()),
    })
}

fn measure(clip: &Clip) -> Value {
    let spectrum = clip.spectrum();
    let band = |centre_hz: f32| {
        let width_hz = BAND_WIDTH_SHARE * centre_hz;
        json!({
            "centre_hz": number(centre_hz),
            "energy_db": number(spectrum.energy_db(centre_hz, width_hz)),
            "decay_time_s": optional(spectrum.decay_time_s(centre_hz, width_hz)),
        })
    };
    let channel = |samples: &Vec<f32>| levels(&Clip::new(vec![samples.clone()], clip.rate_hz()));
    let mut report = levels(clip);
    report["rate_hz"] = number(clip.rate_hz());
    report["duration_s"] = number(clip.frames() as f32 / clip.rate_hz());
    report["decay_time_s"] = optional(clip.decay_time_s());
    report["mixing_time_s"] = optional(clip.mixing_time_s());
    report["correlation"] = optional(clip.correlation());
    report["channels"] = clip.channels().iter().map(channel).collect();
    report["bands"] =
        OCTAVES_HZ.into_iter().filter(|hz| *hz < 0.42 * clip.rate_hz()).map(band).collect();
    report
}

fn as_text(report: &Value) -> String {
    let show = |value: &Value, scale: f64, unit: &str| {
        value.as_f64().map_or("-".to_owned(), |value| format!("{:.2} {unit}", value * scale))
    };
    let items = |key: &str| report[key].as_array().into_iter().flatten();
    let level_row = |name: String, of: &Value| {
        let [peak, rms, energy] =
            ["peak_db", "rms_db", "energy_db"].map(|key| show(&of[key], 1.0, "dB"));
        [name, peak, rms, energy, show(&of["onset_s"], 1000.0, "ms")]
    };
    let levels = [["Channel", "Peak", "RMS", "Energy", "Onset"].map(String::from)]
        .into_iter()
        .chain(
            items("channels")
                .zip(1..)
                .map(|(channel, index)| level_row(index.to_string(), channel)),
        )
        .chain([level_row("All".to_owned(), report)]);
    let bands = [["Band", "Energy", "Decay time"].map(String::from)].into_iter().chain(
        items("bands").map(|band| {
            let name = format!("{} Hz", band["centre_hz"]);
            [name, show(&band["energy_db"], 1.0, "dB"), show(&band["decay_time_s"], 1.0, "s")]
        }),
    );
    let summary = [
        (
            "Length",
            format!("{} at {} Hz", show(&report["duration_s"], 1.0, "s"), report["rate_hz"]),
        ),
        ("Decay time (T30)", show(&report["decay_time_s"], 1.0, "s")),
        ("Mixing time", show(&report["mixing_time_s"], 1000.0, "ms")),
        ("Left-right correlation", show(&report["correlation"], 1.0, "")),
    ];
    [table(summary.map(|(name, value)| [name.to_owned(), value])), table(levels), table(bands)]
        .join("\n")
}
