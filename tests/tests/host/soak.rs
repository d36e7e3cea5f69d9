//! Seeded abuse of every CLAP plug-in: automation, block sizes, rates, resets, states and NaNs.
//!
//! `MILLIBEL_SOAK_SECONDS=3600` gives each plug-in an hour of audio.

use fastrand::Rng;
use millibel_tests::audio::Audio;
use millibel_tests::clap::{Change, MAX_BLOCK_FRAMES, Parameter, Plugin, listed};

const RATES_HZ: [f64; 8] = [8e3, 22_050.0, 44_100.0, 48e3, 48e3, 96e3, 192e3, 384e3];
const BAD_SAMPLES: [f32; 5] = [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX, 1e-40];

fn random_changes(random: &mut Rng, parameters: &[Parameter], frames: usize) -> Vec<Change> {
    let count = [0, 0, 0, 1, 1, 4, parameters.len()][random.usize(..7)];
    let together = random.bool().then(|| random.usize(..frames));
    let change = |_| {
        let Parameter { number, max, default, .. } = parameters[random.usize(..parameters.len())];
        let value = [0.0, max, default, max * random.f64(), max * random.f64()][random.usize(..5)];
        Change { frame: together.unwrap_or_else(|| random.usize(..frames)), number, value }
    };
    let mut changes: Vec<_> = (0..count).map(change).collect();
    changes.sort_by_key(|change| change.frame);
    changes
}

fn random_input(random: &mut Rng, channels: usize, frames: usize, level: f32) -> Audio {
    let mut channel = |_| (0..frames).map(|_| level * (2.0 * random.f32() - 1.0)).collect();
    let mut input: Audio = (0..channels).map(&mut channel).collect();
    if random.u8(..20) == 0 {
        input[random.usize(..channels)][random.usize(..frames)] = BAD_SAMPLES[random.usize(..5)];
    }
    input
}

/// Loads an earlier state, as it was or with a few bytes changed.
fn load_random_state(random: &mut Rng, plugin: &mut Plugin, earlier: &mut Vec<u8>) {
    let mut state = std::mem::replace(earlier, plugin.save());
    let damaged_bytes = random.usize(..3);
    for _ in 0..damaged_bytes {
        let position = random.usize(8..state.len());
        state[position] = b"0123456789e-\"{,"[random.usize(..15)];
    }
    assert!(plugin.load(&state) || damaged_bytes > 0);
}

fn soak(id: &str, seed: u64, seconds: f64) {
    let (mut random, mut plugin) = (Rng::with_seed(seed), Plugin::new(id));
    let (parameters, mut earlier) = (plugin.parameters(), plugin.save());
    let channels = plugin.port_channels(true).iter().sum();
    let (mut elapsed_s, mut rate_hz, mut level) = (0.0, 48e3, 1.0);
    plugin.activate(rate_hz);
    while elapsed_s < seconds {
        match random.u16(..200) {
            0 => {
                rate_hz = RATES_HZ[random.usize(..RATES_HZ.len())];
                plugin.activate(rate_hz);
            }
            1 => plugin.reset(),
            2..5 => load_random_state(&mut random, &mut plugin, &mut earlier),
            5..9 => level = [0.0, 0.0, 1e-6, 0.1, 1.0, 8.0][random.usize(..6)],
            _ => {}
        }
        let longest = [4, 64, 512, MAX_BLOCK_FRAMES][random.usize(..4)];
        let frames = random.usize(1..=longest);
        let changes = random_changes(&mut random, &parameters, frames);
        let input = random_input(&mut random, channels, frames, level);
        let output = plugin.process_block(input, &changes, None);
        let is_finite = output.iter().flatten().all(|sample| sample.is_finite());
        assert!(is_finite, "{id} put out a non-finite sample after {elapsed_s} s");
        assert_eq!(plugin.audio_heap_calls, 0, "{id} used the heap after {elapsed_s} s");
        elapsed_s += frames as f64 / rate_hz;
    }
}

#[test]
fn output_stays_finite_and_the_audio_thread_stays_off_the_heap() {
    let seconds = std::env::var("MILLIBEL_SOAK_SECONDS").map_or(8.0, |text| text.parse().unwrap());
    for ((id, _), seed) in listed().iter().zip(0..) {
        soak(id, seed, seconds);
    }
}
