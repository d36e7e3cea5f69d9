//! The VST3 bundle in pedalboard, through `vst3_host.py`.

use std::fs;
use std::process::Command;

use millibel_dsp::effects;
use millibel_tests::audio::{Audio, assert_same, burst};
use millibel_tests::paths;
use millibel_tests::program::{render, set_arguments, typed_settings};
use serde_json::{Map, json};

const FRAMES: usize = 24_000;
const SEED: u64 = 6;

#[test]
fn every_effect_matches_the_command_line_before_and_after_a_save_and_load() {
    let (input, folder) = (burst(2, FRAMES), tempfile::tempdir().unwrap());
    let jobs = effects().iter().map(|effect| {
        let settings = typed_settings(effect, SEED).into_iter();
        let values: Map<_, _> = settings.map(|(p, text)| (p.name.into(), text.into())).collect();
        json!({"name": effect.name, "values": values})
    });
    fs::write(folder.path().join("jobs.json"), json!(jobs.collect::<Vec<_>>()).to_string())
        .unwrap();
    let bytes: Vec<u8> = input.iter().flatten().flat_map(|sample| sample.to_le_bytes()).collect();
    fs::write(folder.path().join("in.f32"), bytes).unwrap();

    let mut host = Command::new(paths::python());
    host.arg(paths::source("vst3_host.py")).arg(paths::vst3_bundle()).arg(folder.path());
    let output = host.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));

    for effect in effects() {
        let expected = render(effect, &set_arguments(&typed_settings(effect, SEED)), &input);
        for label in ["typed", "restored"] {
            let name = format!("{}.{label}.f32", effect.name);
            let bytes = fs::read(folder.path().join(&name)).unwrap();
            let samples: Vec<_> =
                bytes.as_chunks().0.iter().map(|b| f32::from_le_bytes(*b)).collect();
            let actual: Audio = samples.chunks(FRAMES).map(<[f32]>::to_vec).collect();
            assert_same(&actual, &expected, &name);
        }
    }
}
