//! Both distortions.

use crate::prelude::*;

fn distortion(changes: &[(&str, f32)]) -> Settings {
    settings("eax-distortion", changes)
}

const WIDE_OPEN: [(&str, f32); 3] =
    [("lowpass_cutoff", 24e3), ("eq_center", 4e3), ("eq_bandwidth", 24e3)];

fn spectrum(settings: &Settings, rate_hz: f32, frequency_hz: f32, amplitude: f32) -> Spectrum {
    let [left, _] =
        render_at(settings, rate_hz, &both(&sine_at(rate_hz, frequency_hz, amplitude, 0.4)));
    Spectrum::new(&left[(0.05 * rate_hz) as usize..(0.35 * rate_hz) as usize], rate_hz)
}

fn aliases_db(settings: &Settings, rate_hz: f32, frequency_hz: f32) -> f32 {
    let harmonics = (0..12).map(|n| (2 * n + 1) as f32 * frequency_hz);
    spectrum(settings, rate_hz, frequency_hz, 1.0).others_db(harmonics)
}

#[test]
fn a_full_scale_tone_does_not_alias() {
    for (edge, limit_db) in [(0.2, -70.0), (1.0, -50.0)] {
        for settings in
            [distortion(&[("edge", edge)]), changed(distortion(&WIDE_OPEN), &[("edge", edge)])]
        {
            for frequency_hz in (0..=20).map(|step| 1003.0 + 199.7 * step as f32) {
                let level_db = aliases_db(&settings, RATE_HZ, frequency_hz);
                assert!(
                    level_db < limit_db,
                    "{level_db} dB at {frequency_hz} Hz with {settings:?}"
                );
            }
        }
        for rate_hz in [22_050.0, 44_100.0, 96e3, 192e3] {
            let level_db = aliases_db(&distortion(&[("edge", edge)]), rate_hz, 2711.0);
            assert!(level_db < limit_db, "{level_db} dB at edge {edge} and {rate_hz} Hz");
        }
    }
}

#[test]
fn edge_goes_from_nearly_clean_to_square() {
    let thirds_db = [0.0, 0.2, 0.5, 1.0].map(|edge| {
        let spectrum =
            spectrum(&changed(distortion(&WIDE_OPEN), &[("edge", edge)]), RATE_HZ, 2300.0, 0.1);
        spectrum.tone_db(6900.0) - spectrum.tone_db(2300.0)
    });
    assert!(thirds_db.is_sorted() && thirds_db[0] < -55.0, "{thirds_db:?}");
    assert_within!(thirds_db[3], db(1.0 / 3.0), 0.5);
}

#[test]
fn a_faint_sound_gets_the_two_filters_and_the_gain() {
    let values = [
        ("edge", 0.0),
        ("gain", -1000.0),
        ("lowpass_cutoff", 3e3),
        ("eq_center", 1e3),
        ("eq_bandwidth", 500.0),
    ];
    for hz in [100.0, 780.0, 1000.0, 3000.0, 9000.0f32] {
        let low_pass_db = -10.0 * (1.0 + (hz / 3e3).powi(4)).log10();
        let band_pass_db = -10.0 * (1.0 + ((hz - 1e6 / hz) / 500.0).powi(2)).log10();
        let gain_db = spectrum(&distortion(&values), RATE_HZ, hz, 1e-3).tone_db(hz) + 60.0;
        assert_within!(gain_db, low_pass_db + band_pass_db - 10.0, 0.4, "at {hz} Hz");
    }
}

#[test]
fn the_low_pass_comes_before_the_shaper_and_the_gain_after_it() {
    let driven = changed(
        distortion(&WIDE_OPEN),
        &[("edge", 1.0), ("lowpass_cutoff", 2000.0), ("gain", -2000.0)],
    );
    let spectrum = spectrum(&driven, RATE_HZ, 1500.0, 1.0);
    assert_within!(spectrum.tone_db(4500.0), db(4.0 / (3.0 * std::f32::consts::PI)) - 20.0, 0.2);
}

#[test]
fn directsound_gets_the_same_sound_in_its_own_units() {
    let ds = [
        ("gain", -12.0),
        ("edge", 75.0),
        ("post_eq_center_frequency", 900.0),
        ("post_eq_bandwidth", 2e3),
        ("pre_lowpass_cutoff", 5e3),
    ];
    let eax = [
        ("gain", -1200.0),
        ("edge", 0.75),
        ("eq_center", 900.0),
        ("eq_bandwidth", 2e3),
        ("lowpass_cutoff", 5e3),
    ];
    let input = speech(120.0);
    assert!(render(&settings("ds-distortion", &ds), &input) == render(&distortion(&eax), &input));
}
