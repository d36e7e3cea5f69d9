//! The VST3 bundle in pedalboard, through `vst3_host.py`.

use std::fs;
use std::process::Command;

use serde_json::{Value, json};

use crate::audio::{Audio, assert_same};
use crate::paths;

/// A plug-in by name, the text to type into its parameters by name, and what it should then put out.
pub struct Job {
    pub name: &'static str,
    pub values: Value,
    pub expected: Audio,
}

/// Checks each job's output, before and after a save and load.
pub fn check(jobs: &[Job], input: &Audio) {
    let folder = tempfile::tempdir().unwrap();
    let list: Value =
        jobs.iter().map(|job| json!({"name": job.name, "values": job.values})).collect();
    fs::write(folder.path().join("jobs.json"), list.to_string()).unwrap();
    let bytes: Vec<u8> = input.iter().flatten().flat_map(|sample| sample.to_le_bytes()).collect();
    fs::write(folder.path().join("in.f32"), bytes).unwrap();

    let mut host = Command::new(paths::python());
    host.arg(paths::source("vst3_host.py")).arg(paths::vst3_bundle()).arg(folder.path());
    let output = host.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));

    for job in jobs {
        for label in ["typed", "restored"] {
            let name = format!("{}.{label}.f32", job.name);
            let bytes = fs::read(folder.path().join(&name)).unwrap();
            let samples: Vec<_> =
                bytes.as_chunks().0.iter().map(|b| f32::from_le_bytes(*b)).collect();
            let actual: Audio = samples.chunks(input[0].len()).map(<[f32]>::to_vec).collect();
            assert_same(&actual, &job.expected, &name);
        }
    }
}
