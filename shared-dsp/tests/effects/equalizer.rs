//! The EAX equalizer and DirectSound's parametric one.

use crate::prelude::*;

/// The analogue prototypes of Robert Bristow-Johnson's "Audio EQ Cookbook".
fn peak_db(hz: f32, center_hz: f32, octaves: f32, gain_db: f32) -> f32 {
    let (root, q) = (gain(0.5 * gain_db), octaves.exp2().sqrt() / (octaves.exp2() - 1.0));
    let detuning = q * (hz / center_hz - center_hz / hz);
    db(detuning.hypot(root) / detuning.hypot(1.0 / root))
}

/// `inside` is above 1 on the shelf. The slope is the cookbook's 1.
fn shelf_db(inside: f32, gain_db: f32) -> f32 {
    let (gain, fourth) = (gain(gain_db), inside.powi(4));
    0.5 * db(gain * (1.0 + gain * fourth) / (gain + fourth))
}

fn prototype_db(settings: &Settings, hz: f32) -> f32 {
    let &[low, low_hz, mid1, mid1_hz, width1, mid2, mid2_hz, width2, high, high_hz] =
        settings.values()
    else {
        panic!("{settings:?} is not the equalizer")
    };
    shelf_db(low_hz / hz, low / 100.0)
        + peak_db(hz, mid1_hz, width1, mid1 / 100.0)
        + peak_db(hz, mid2_hz, width2, mid2 / 100.0)
        + shelf_db(hz / high_hz, high / 100.0)
}

fn response(settings: &Settings, rate_hz: f32) -> Vec<f32> {
    let mut input = vec![0.0; wet_processor(settings, rate_hz).tail_frames().unwrap() + 1];
    input[0] = 1.0;
    let [left, _] = render_at(settings, rate_hz, &both(&input));
    left
}

/// From 20 Hz to 16 kHz, closer together at the top.
fn probes_hz() -> impl Iterator<Item = f32> {
    (0..=40).map(|step| 20.0 + 15_980.0 * (step as f32 / 40.0).powi(3))
}

#[test]
fn the_curve_is_within_half_a_decibel_of_its_prototype() {
    let (effect, mut random) =
        (settings("eax-equalizer", &[]).effect(), fastrand::Rng::with_seed(1));
    for round in 0..90 {
        let settings = random_settings(effect, &mut random, [0.0, 0.6, 1.0][round % 3]);
        let rate_hz = [48e3, 44_100.0, 48e3, 96e3][round % 4];
        let response = response(&settings, rate_hz);
        for hz in probes_hz() {
            let wanted_db = prototype_db(&settings, hz);
            assert_within!(
                response_db(&response, hz, rate_hz),
                wanted_db,
                0.5,
                "{hz} of {rate_hz} Hz, {settings:?}"
            );
        }
    }
}

#[test]
fn each_peak_has_its_gain_at_its_centre() {
    for (band, center_hz) in [("mid1", 200.0), ("mid1", 3000.0), ("mid2", 1000.0), ("mid2", 8000.0)]
    {
        for (width, gain_mb, rate_hz) in [
            (1.0, 1800.0, 44_100.0),
            (0.01, 1800.0, 192e3),
            (0.01, -1800.0, 48e3),
            (0.3, -500.0, 22_050.0),
        ] {
            let ids = ["gain", "center", "width"].map(|name| format!("{band}_{name}"));
            let settings = settings(
                "eax-equalizer",
                &[(&ids[0], gain_mb), (&ids[1], center_hz), (&ids[2], width)],
            );
            let gain_db = response_db(&response(&settings, rate_hz), center_hz, rate_hz);
            assert_within!(gain_db, gain_mb / 100.0, 0.1, "{settings:?}");
        }
    }
}

#[test]
fn flat_settings_pass_the_input_unchanged() {
    let input = stereo_noise(1.0, 5000);
    for effect in ["eax-equalizer", "ds-param-eq"] {
        for rate_hz in [8e3, 48e3] {
            assert!(render_at(&settings(effect, &[]), rate_hz, &input) == input);
        }
    }
}

#[test]
fn the_parametric_peak_has_its_gain_and_its_width_in_semitones() {
    for center_hz in [80.0, 1000.0, 8000.0, 16_000.0] {
        for (semitones, gain_db) in [(1.0, 15.0), (12.0, -15.0), (36.0, 15.0), (5.0, -4.0f32)] {
            let settings = settings(
                "ds-param-eq",
                &[("center", center_hz), ("bandwidth", semitones), ("gain", gain_db)],
            );
            let response = response(&settings, RATE_HZ);
            assert_within!(response_db(&response, center_hz, RATE_HZ), gain_db, 0.1);
            let lower_edge_hz = center_hz * (-semitones / 24.0).exp2();
            assert_within!(
                response_db(&response, lower_edge_hz, RATE_HZ),
                0.5 * gain_db,
                0.5,
                "{settings:?}"
            );
            for hz in probes_hz() {
                let wanted_db = peak_db(hz, center_hz, semitones / 12.0, gain_db);
                assert_within!(
                    response_db(&response, hz, RATE_HZ),
                    wanted_db,
                    0.5,
                    "{hz} Hz, {settings:?}"
                );
            }
        }
    }
}

#[test]
fn a_ringing_peak_that_jumps_up_the_spectrum_does_not_chirp() {
    let ringing = settings("ds-param-eq", &[("center", 110.0), ("bandwidth", 1.0), ("gain", 15.0)]);
    let (mut processor, mut audio) =
        (wet_processor(&ringing, RATE_HZ), both(&sine(110.0, 0.1, 1.2)));
    process(&mut processor, &mut audio, 0..frames(1.0));
    processor.set(&changed(ringing, &[("center", 16e3)]));
    process(&mut processor, &mut audio, frames(1.0)..frames(1.2));
    let chirp_db = db(treble_peak(&audio[0], frames(0.9)) / peak(&audio[0]));
    assert!(chirp_db < -60.0, "{chirp_db} dB");
}

#[test]
fn a_band_above_nyquist_keeps_its_skirt() {
    let settings =
        settings("ds-param-eq", &[("center", 16e3), ("bandwidth", 36.0), ("gain", 15.0)]);
    let response = response(&settings, 22_050.0);
    for hz in [100.0, 2000.0, 5000.0, 8000.0] {
        assert_within!(
            response_db(&response, hz, 22_050.0),
            peak_db(hz, 16e3, 3.0, 15.0),
            1.0,
            "at {hz} Hz"
        );
    }
}
