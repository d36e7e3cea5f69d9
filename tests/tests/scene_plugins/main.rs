//! EAX Zone and Binaural Room, in real hosts, against `millibel scene`.

mod automation;
mod heads;
mod pedalboard;
mod sound;
mod state;
mod vst3_buses;

use std::process::Command;

use millibel_tests::audio::{Audio, RATE_HZ, burst, read_wav, write_wav};
use millibel_tests::clap::Plugin;
use millibel_tests::paths;
use serde_json::Value;

const FRAMES: usize = 24_000;

/// A plug-in and its fixtures: a scene file, and a state that holds the same scene.
#[derive(Clone, Copy)]
struct Product {
    id: &'static str,
    fixture: &'static str,
    input_channels: usize,
}

const ZONE: Product = Product { id: "eax-zone", fixture: "zone", input_channels: 8 };
const ROOM: Product = Product { id: "binaural-room", fixture: "binaural-room", input_channels: 2 };

fn read(relative: &str) -> String {
    std::fs::read_to_string(paths::source(relative)).unwrap()
}

impl Product {
    fn scene(self) -> String {
        read(&format!("tests/scene_plugins/fixtures/{}.toml", self.fixture))
    }

    fn state(self) -> Value {
        let path = format!("tests/scene_plugins/fixtures/{}-state-1.json", self.fixture);
        serde_json::from_str(&read(&path)).unwrap()
    }

    /// The fixture's parameters and macros, over another scene.
    fn state_with(self, scene: &str) -> Value {
        let mut state = self.state();
        let mut document: Value =
            serde_json::from_str(state["fields"]["scene"].as_str().unwrap()).unwrap();
        document["text"] = scene.into();
        state["fields"]["scene"] = document.to_string().into();
        state
    }

    fn playing(self, scene: &str) -> Plugin {
        let mut plugin = Plugin::new(self.id);
        assert!(plugin.load_json(&self.state_with(scene)));
        plugin
    }

    fn input(self) -> Audio {
        burst(self.input_channels, FRAMES)
    }
}

#[track_caller]
fn changed(scene: &str, from: &str, to: &str) -> String {
    assert!(scene.contains(from), "the scene has no {from}");
    scene.replacen(from, to, 1)
}

/// `millibel scene`'s output, where `0.wav` holds the first two channels of `input`, and so on.
fn rendered(scene: &str, input: &Audio) -> Audio {
    let folder = tempfile::tempdir().unwrap();
    for (source, port) in input.chunks(2).enumerate() {
        write_wav(&folder.path().join(format!("{source}.wav")), &port.to_vec());
    }
    let (file, target) = (folder.path().join("scene.toml"), folder.path().join("out.wav"));
    let seconds = input[0].len() as f64 / f64::from(RATE_HZ);
    std::fs::write(&file, format!("duration = {seconds}\ntail = 0\n{scene}")).unwrap();
    let output =
        Command::new(paths::program()).arg("scene").args([&file, &target]).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    read_wav(&target)
}

fn energy_db(audio: &Audio) -> f64 {
    10.0 * audio.iter().flatten().map(|sample| f64::from(*sample).powi(2)).sum::<f64>().log10()
}

/// The largest second difference, which a click makes far larger than a low tone does.
fn roughness(audio: &Audio) -> f32 {
    let bends = audio.iter().flat_map(|side| side.windows(3).map(|w| w[0] - 2.0 * w[1] + w[2]));
    bends.fold(0.0, |most, bend| most.max(bend.abs()))
}

/// 100 Hz on the main input, fading in over the first 4800 frames.
fn hum(channels: usize, frames: usize) -> Audio {
    let sample = |frame: usize| {
        let fade = (frame as f64 / 4800.0).min(1.0);
        (0.5 * fade * (std::f64::consts::TAU * frame as f64 / 480.0).sin()) as f32
    };
    let mut audio = vec![vec![0.0; frames]; channels];
    audio[..2].fill((0..frames).map(sample).collect());
    audio
}
