use std::f32::consts::PI;

use crate::prelude::*;

fn modulator(frequency_hz: f32, cutoff_hz: f32, waveform: f32) -> Settings {
    let changes =
        [("frequency", frequency_hz), ("highpass_cutoff", cutoff_hz), ("waveform", waveform)];
    settings("eax-ring-modulator", &changes)
}

fn spectrum(settings: &Settings, tone_hz: f32) -> Spectrum {
    Spectrum::of(during(&render_left(settings, &sine(tone_hz, 1.0, 0.6)), 0.05..0.55))
}

#[test]
fn each_carrier_makes_its_sidebands_and_nothing_else() {
    // The amplitudes of the first three harmonics.
    let carriers = [
        [1.0, 0.0, 0.0],
        [2.0 / PI, 1.0 / PI, 2.0 / (3.0 * PI)],
        [4.0 / PI, 0.0, 4.0 / (3.0 * PI)],
    ];
    for (waveform, amplitudes) in carriers.into_iter().enumerate() {
        for carrier_hz in [440.0, 1871.0, 5309.0, 7993.0] {
            for tone_hz in [1013.0, 9100.0, 19_003.0] {
                let spectrum = spectrum(&modulator(carrier_hz, 0.0, waveform as f32), tone_hz);
                let harmonics = (1..=[1, 120, 120][waveform]).map(|n| n as f32 * carrier_hz);
                let level_db =
                    spectrum.others_db(harmonics.flat_map(|hz| [tone_hz + hz, tone_hz - hz]));
                assert!(
                    level_db < -60.0,
                    "{level_db} dB: {tone_hz} Hz by {carrier_hz} Hz of {waveform}"
                );
                assert!(
                    spectrum.tone_db(carrier_hz).max(spectrum.tone_db(tone_hz)) < -80.0,
                    "nothing leaks"
                );
                for (amplitude, n) in amplitudes.into_iter().zip([1.0, 2.0, 3.0]) {
                    let lower_hz = (tone_hz - n * carrier_hz).abs();
                    if lower_hz < 20e3 {
                        assert_within!(gain(spectrum.tone_db(lower_hz)), 0.5 * amplitude, 0.002);
                    }
                }
            }
        }
    }
}

#[test]
fn the_high_pass_is_3_db_down_at_its_cutoff_and_comes_first() {
    for (tone_hz, wanted_db) in [(200.0, -24.1), (800.0, -3.01), (8000.0, 0.0)] {
        let spectrum = spectrum(&modulator(3000.0, 800.0, 0.0), tone_hz);
        assert_within!(spectrum.tone_db(3000.0 + tone_hz), wanted_db - 6.02, 0.1);
    }
}

#[test]
fn a_cutoff_of_zero_passes_even_a_constant() {
    let output = render_left(&modulator(1000.0, 0.0, 0.0), &vec![0.5; frames(1.0)]);
    assert_within!(peak(during(&output, 0.8..0.9)), 0.5, 1e-3);
}

#[test]
fn a_carrier_that_is_turned_down_to_zero_passes_the_sound() {
    let input = both(&sine(1000.0, 0.5, 0.2));
    let mut processor = wet_processor(&modulator(333.0, 0.0, 1.0), RATE_HZ);
    // Glides that are cut short arrive at zero with all sorts of rounding errors.
    for step in 0..300 {
        processor.set(&modulator([8000.0, 7.0, 0.0][step % 3], 0.0, 1.0));
        run(&mut processor, &both(&input[0][..[50 + 3 * step, 9, 1000][step % 3]]));
    }
    assert_within!(peak(last(&run(&mut processor, &input)[0], 0.1)), 0.5, 1e-3);
}
