use crate::prelude::*;

fn morpher(changes: &[(&str, f32)]) -> Settings {
    settings("eax-vocal-morpher", changes)
}

fn names() -> &'static [&'static str] {
    morpher(&[]).effect().properties[0].choices
}

fn position(name: &str) -> f32 {
    names().iter().position(|other| *other == name).unwrap() as f32
}

fn held(name: &str) -> Settings {
    morpher(&[("phoneme_a", position(name)), ("phoneme_b", position(name))])
}

/// The gain in decibels every 10 Hz.
fn curve(response: &[f32]) -> Vec<f32> {
    (0..900).map(|step| response_db(response, 10.0 * step as f32, RATE_HZ)).collect()
}

fn held_curve(settings: &Settings) -> Vec<f32> {
    curve(&render_left(settings, &impulse(0.05)))
}

fn peaks_hz(curve: &[f32]) -> Vec<f32> {
    let peaks = (10..curve.len() - 10)
        .filter(|at| curve[at - 10..at + 10].iter().all(|db| *db <= curve[*at]));
    peaks.map(|step| 10.0 * step as f32).collect()
}

#[test]
fn every_phoneme_has_klatts_three_formants_and_a_fourth() {
    for name in names() {
        let vowels = [("A", "AA"), ("E", "EY"), ("I", "IY"), ("O", "OW"), ("U", "UW")];
        let phone = vowels.iter().find(|(short, _)| short == name).map_or(*name, |(_, long)| long);
        let mut rows = include_str!("fixtures/formants.csv").lines().map(|row| row.split(','));
        let row = rows.find(|row| row.clone().next() == Some(phone)).unwrap();
        let figures: Vec<f32> = row.skip(1).map(|figure| figure.parse().unwrap()).collect();

        let peaks = peaks_hz(&held_curve(&held(name)));
        assert_eq!(peaks.len(), 4, "{name} peaks at {peaks:?}");
        for band in 0..3 {
            assert_within!(peaks[band], figures[band], 0.25 * figures[band + 3], "{name}");
        }
        if ["F", "V", "S", "Z", "J"].contains(name) {
            assert!(peaks[3] > 3700.0, "{name}");
        } else {
            assert_within!(peaks[3], 3300.0, 0.25 * 250.0, "{name}");
        }
    }
}

#[test]
fn the_last_25_phonemes_all_differ() {
    let curves: Vec<_> = names()[5..].iter().map(|name| (name, held_curve(&held(name)))).collect();
    for (index, (name, curve)) in curves.iter().enumerate() {
        for (other_name, other) in &curves[..index] {
            assert!(peak(&difference(&curve[10..], &other[10..])) > 6.0, "{name} and {other_name}");
        }
    }
}

#[test]
fn pink_noise_is_as_loud_through_every_phoneme() {
    let pink = pink_noise(RATE_HZ, 20..20_000);
    for name in names() {
        assert_within!(
            rms_db(&render_left(&held(name), &pink)) - rms_db(&pink),
            -7.0,
            1.5,
            "{name}"
        );
    }
}

#[test]
fn tuning_moves_the_formants_in_semitones() {
    for (semitones, first_hz) in [(-12.0, 350.0), (7.0, 1049.0), (24.0, 2800.0)] {
        let settings = changed(
            held("AA"),
            &[("phoneme_a_coarse_tuning", semitones), ("phoneme_b_coarse_tuning", semitones)],
        );
        assert_within!(peaks_hz(&held_curve(&settings))[0], first_hz, 0.02 * first_hz);
    }
}

#[test]
fn the_lfo_glides_each_formant_instead_of_crossfading() {
    // The shares of the way at an eighth, a half and three quarters of the cycle.
    for (waveform, shares) in
        [(0.0, [0.146, 1.0, 0.5]), (1.0, [0.25, 1.0, 0.5]), (2.0, [0.125, 0.5, 0.75f32])]
    {
        let settings = changed(
            held("AA"),
            &[("phoneme_b", position("IH")), ("rate", 0.25), ("waveform", waveform)],
        );
        for (time_s, share) in [0.5, 2.0, 3.0].into_iter().zip(shares) {
            let output = render_left(&settings, &[silence(time_s), impulse(0.05)].concat());
            let peaks = peaks_hz(&curve(&output[frames(time_s)..]));
            assert_eq!(peaks.len(), 4);
            assert_within!(peaks[0], 700.0 * (400.0f32 / 700.0).powf(share), 15.0);
            assert_within!(peaks[1], 1220.0 * (1800.0f32 / 1220.0).powf(share), 15.0);
        }
    }
}

#[test]
fn the_sawtooth_snaps_back_without_a_click() {
    let output = render_left(&morpher(&[("waveform", 2.0), ("rate", 4.0)]), &sine(110.0, 1.0, 1.0));
    assert!(db(treble_peak(&output, frames(0.1))) < -70.0);
}
