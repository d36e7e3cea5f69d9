//! The VST3 bundle in pedalboard, which leaves the side-chains off.

use std::fs;
use std::process::Command;

use millibel_tests::audio::{Audio, assert_same, burst};
use millibel_tests::paths;
use serde_json::json;

use crate::{FRAMES, changed, read, rendered};

#[test]
fn both_match_the_command_line_before_and_after_a_save_and_load() {
    let zone = changed(
        &read("../scenes/factory/next-room.toml"),
        "[[opening]]",
        "[[opening]]\nopen = 0.4",
    );
    let room = changed(
        &read("../plugins/src/binaural/factory/studio.toml"),
        "floor = \"carpet\"",
        "floor = 'glass'",
    );
    let jobs = json!([
        {"name": "EAX Zone", "values": {"Door 1 Open": "40 %", "Listener Yaw": "45"}},
        {"name": "Binaural Room", "values": {"Room Floor": "Glass", "Listener Yaw": "45"}},
    ]);
    let (input, folder) = (burst(2, FRAMES), tempfile::tempdir().unwrap());
    fs::write(folder.path().join("jobs.json"), jobs.to_string()).unwrap();
    let bytes: Vec<u8> = input.iter().flatten().flat_map(|sample| sample.to_le_bytes()).collect();
    fs::write(folder.path().join("in.f32"), bytes).unwrap();

    let mut host = Command::new(paths::python());
    host.arg(paths::source("vst3_host.py")).arg(paths::vst3_bundle()).arg(folder.path());
    let output = host.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));

    for (name, scene) in [("EAX Zone", zone), ("Binaural Room", room)] {
        // The other sources start after the render has ended.
        let scene = changed(&scene, "sound = \"drums\"", "file = '0.wav'");
        let expected = rendered(&changed(&scene, "[listener]", "[listener]\nyaw = 45"), &input);
        for label in ["typed", "restored"] {
            let bytes = fs::read(folder.path().join(format!("{name}.{label}.f32"))).unwrap();
            let samples: Vec<_> =
                bytes.as_chunks().0.iter().map(|b| f32::from_le_bytes(*b)).collect();
            let actual: Audio = samples.chunks(FRAMES).map(<[f32]>::to_vec).collect();
            assert_same(&actual, &expected, &format!("{name}, {label}"));
        }
    }
}
