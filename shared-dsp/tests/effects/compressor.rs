use crate::prelude::*;

fn compressor(changes: &[(&str, f32)]) -> Settings {
    settings("ds-compressor", changes)
}

/// The gain in each frame, for a level that steps from -40 to 0 dBFS at 0.1 s and back at 2.1 s.
fn gains_db(changes: &[(&str, f32)]) -> Vec<f32> {
    let input = [vec![0.01; frames(0.1)], vec![1.0; frames(2.0)], vec![0.01; frames(2.0)]].concat();
    let output = render_left(&compressor(changes), &input);
    output.iter().zip(input).map(|(output, input)| db(output / input)).collect()
}

#[test]
fn a_tone_follows_threshold_ratio_and_gain() {
    for (threshold, ratio, gain_db) in
        [(-20.0, 3.0, 0.0), (-60.0, 100.0, 40.0), (-9.0, 1.5, -60.0), (-30.0, 1.0, 6.0)]
    {
        for (frequency_hz, attack, release) in
            [(997.0, 10.0, 200.0), (50.0, 100.0, 50.0), (50.0, 0.01, 50.0)]
        {
            let settings = compressor(&[
                ("threshold", threshold),
                ("ratio", ratio),
                ("gain", gain_db),
                ("attack", attack),
                ("release", release),
            ]);
            for level_db in [-65.0, -25.0, -12.0, 0.0f32] {
                let output = render_left(&settings, &sine(frequency_hz, gain(level_db), 1.0));
                let wanted_db = level_db.min(threshold + (level_db - threshold) / ratio) + gain_db;
                assert_within!(db(peak(during(&output, 0.8..0.9))), wanted_db, 0.1, "{settings:?}");
            }
        }
    }
}

#[test]
fn bass_is_not_distorted_at_the_fastest_times() {
    let settings = compressor(&[("attack", 0.01), ("release", 50.0), ("ratio", 100.0)]);
    let output = render_left(&settings, &sine(50.0, 1.0, 1.5));
    assert!(Spectrum::of(during(&output, 0.4..1.4)).others_db([50.0]) < -80.0);
}

#[test]
fn attack_and_release_are_time_constants() {
    for (attack_ms, release_ms) in [(1.0, 50.0), (10.0, 200.0), (200.0, 1000.0)] {
        let gains = gains_db(&[
            ("attack", attack_ms),
            ("release", release_ms),
            ("ratio", 2.0),
            ("predelay", 0.0),
        ]);
        assert_within!(gains[frames(0.1 + attack_ms / 1000.0)], -6.32, 0.1);
        // The release starts after the peak has been held.
        let held_s = 2.1 + 0.014;
        assert_within!(
            gains[frames(held_s + release_ms / 1000.0)] / gains[frames(held_s)],
            0.368,
            0.005
        );
        assert_within!(gains[frames(held_s)], -10.0, 0.7);
    }
}

#[test]
fn predelay_starts_the_attack_early() {
    for predelay_ms in [0.0, 1.5, 4.0] {
        let start = gains_db(&[("predelay", predelay_ms)]).iter().position(|db| *db < -1e-3);
        assert_eq!(start, Some(frames(0.1 - predelay_ms / 1000.0)));
    }
    let gains = gains_db(&[("attack", 0.3), ("ratio", 100.0)]);
    assert_within!(gains[frames(0.1)], -19.8, 0.01, "the first loud frame is already caught");
}

#[test]
fn both_sides_get_the_gain_of_the_louder() {
    let loud = speech(120.0);
    let [left, right] = render_at(&compressor(&[]), RATE_HZ, &[loud.clone(), scaled(&loud, 0.125)]);
    assert!(peak(&difference(&left, &scaled(&right, 8.0))) < 1e-7);
    assert!(rms_db(&left) < rms_db(&loud) - 3.0);
}
