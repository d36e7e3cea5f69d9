use crate::prelude::*;

const DOWN: f32 = 0.0;
const UP: f32 = 1.0;
const OFF: f32 = 2.0;

fn shifter(shift_hz: f32, left: f32, right: f32) -> Settings {
    let changes = [("frequency", shift_hz), ("left_direction", left), ("right_direction", right)];
    settings("eax-frequency-shifter", &changes)
}

/// The spectra of a full-scale tone that is shifted down on the left and up on the right.
fn spectra(rate_hz: f32, tone_hz: f32, shift_hz: f32) -> [Spectrum; 2] {
    let output = render_at(
        &shifter(shift_hz, DOWN, UP),
        rate_hz,
        &both(&sine_at(rate_hz, tone_hz, 1.0, 1.2)),
    );
    output.map(|side| Spectrum::new(&side[(0.7 * rate_hz) as usize..], rate_hz))
}

#[test]
fn the_unwanted_sideband_is_under_60_db_from_50_hz_to_20_khz() {
    for rate_hz in [44_100.0, 48e3, 192e3] {
        for (tone_hz, shift_hz) in
            [(50.0, 20.0), (173.0, 100.0), (1e3, 300.0), (7777.0, 5000.0), (20e3, 1500.0)]
        {
            let [down, up] = spectra(rate_hz, tone_hz, shift_hz);
            for (spectrum, shift_hz) in [(down, -shift_hz), (up, shift_hz)] {
                assert_within!(spectrum.tone_db(tone_hz + shift_hz), 0.0, 0.01);
                assert!(spectrum.tone_db(tone_hz - shift_hz) < -60.0, "{tone_hz} Hz at {rate_hz}");
                assert!(
                    spectrum.others_db([tone_hz + shift_hz]) < -60.0,
                    "{tone_hz} Hz at {rate_hz}"
                );
            }
        }
    }
}

#[test]
fn what_would_fold_over_nyquist_is_removed() {
    for (tone_hz, shift_hz) in [(20e3, 4100.0), (15e3, 15e3), (1e3, 24e3), (19e3, 23e3)] {
        let [_, up] = spectra(RATE_HZ, tone_hz, shift_hz);
        assert!(up.band_db(0.0..24_001.0) < -60.0, "{tone_hz} + {shift_hz} Hz");
    }
}

#[test]
fn what_goes_down_through_zero_comes_back_up() {
    let [down, _] = spectra(RATE_HZ, 200.0, 500.0);
    assert_within!(down.tone_db(300.0), 0.0, 0.01);
}

#[test]
fn off_and_no_shift_pass_the_input_unchanged() {
    let input = stereo_noise(1.0, 5000);
    assert!(render_at(&shifter(0.0, DOWN, UP), RATE_HZ, &input) == input);
    let [left, right] = render_at(&shifter(300.0, OFF, UP), RATE_HZ, &input);
    assert!(left == input[0] && right != input[1]);
}

#[test]
fn there_is_no_latency() {
    let settings = shifter(300.0, DOWN, UP);
    assert_eq!(wet_processor(&settings, RATE_HZ).latency_frames(), 0);
    for side in render(&settings, &impulse(0.1)) {
        let early_share = (rms(&side[..48]) / rms(&side)).powi(2) * 48.0 / side.len() as f32;
        assert!(early_share > 0.8, "only {early_share} of a click arrives within a millisecond");
    }
}
