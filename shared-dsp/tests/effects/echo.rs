//! Both echoes.

use crate::prelude::*;

fn eax(changes: &[(&str, f32)]) -> Settings {
    changed(settings("eax-echo", &[("damping", 0.0)]), changes)
}

fn ds(changes: &[(&str, f32)]) -> Settings {
    changed(settings("ds-echo", &[("wet_dry_mix", 100.0)]), changes)
}

/// The frames that are not silent, with their samples.
fn hits(samples: &[f32]) -> Vec<(usize, f32)> {
    samples.iter().copied().enumerate().filter(|(_, sample)| *sample != 0.0).collect()
}

#[test]
fn the_eax_taps_land_to_the_sample_and_the_second_feeds_back() {
    for (rate_hz, delay, lr_delay, first, second) in [
        (48e3, 0.1, 0.03, 4800, 6240),
        (44_100.0, 0.207, 0.404, 9129, 26_945),
        (8e3, 0.002, 0.0, 16, 16),
    ] {
        let input = both(&impulse(1.2)[..2 * second + 1]);
        let [left, right] =
            render_at(&eax(&[("delay", delay), ("lr_delay", lr_delay)]), rate_hz, &input);
        assert_eq!(hits(&left), [(first, 1.0), (first + second, 0.5)]);
        assert_eq!(hits(&right), [(second, 1.0), (2 * second, 0.5)]);
    }
}

#[test]
fn spread_pans_the_taps_to_opposite_sides_at_constant_power() {
    for (spread, left_share) in [(-1.0, 1.0), (-0.5, 0.75), (0.0, 0.5), (1.0, 0.0)] {
        let [left, right] = render(&eax(&[("spread", spread)]), &impulse(0.25));
        assert_within!(left[4800].powi(2), left_share, 1e-6);
        assert_within!(right[4800].powi(2), 1.0 - left_share, 1e-6);
        assert_eq!((left[9600], right[9600]), (right[4800], left[4800]));
    }
}

#[test]
fn a_tap_is_the_mean_of_the_sides() {
    let [left, _] =
        render_at(&eax(&[]), RATE_HZ, &[0.25, 1.0].map(|level| scaled(&impulse(0.15), level)));
    assert_eq!(hits(&left), [(4800, 0.625)]);
}

#[test]
fn damping_takes_its_share_at_5_khz_from_each_repeat() {
    for (damping, rate_hz) in [(0.1, 48e3), (0.5, 48e3), (0.5, 22_050.0), (0.9, 96e3), (0.99, 48e3)]
    {
        let [_, right] = render_at(
            &eax(&[("damping", damping), ("feedback", 1.0)]),
            rate_hz,
            &both(&impulse(2.0)),
        );
        let trips: Vec<_> = right.chunks((0.2 * rate_hz) as usize).collect();
        assert_eq!(hits(trips[1]), [(0, 1.0)], "the first trip is not damped");
        assert_within!(response_db(trips[2], 5e3, rate_hz), db(1.0 - damping), 0.3);
        assert_within!(response_db(trips[3], 5e3, rate_hz), 2.0 * db(1.0 - damping), 0.6);
        assert_within!(response_db(trips[3], 0.0, rate_hz), 0.0, 0.001);
    }
}

#[test]
fn full_feedback_repeats_without_loss_and_stays_bounded() {
    let short = [("delay", 0.005), ("lr_delay", 0.005), ("feedback", 1.0)];
    for settings in
        [eax(&short), ds(&[("left_delay", 10.0), ("right_delay", 10.0), ("feedback", 100.0)])]
    {
        assert_eq!(wet_processor(&settings, RATE_HZ).tail_frames(), None);
        let burst = noise(1, 1.0, 480);
        let [_, right] = render(&settings, &followed_by_silence(&burst, 5.0));
        assert_eq!(last(&right, 0.01), burst);
        assert!((2.0..gain(12.0)).contains(&peak(&render_left(&settings, &sine(100.0, 1.0, 3.0)))));
    }
}

#[test]
fn each_directsound_side_keeps_its_delay_to_the_sample() {
    let settings = ds(&[("left_delay", 2000.0), ("right_delay", 1.0), ("feedback", 50.0)]);
    let [left, right] =
        render_at(&settings, RATE_HZ, &[1.0, -1.0].map(|level| scaled(&impulse(4.1), level)));
    assert_eq!(hits(&left), [(96_000, 1.0), (192_000, 0.5)]);
    assert_eq!(hits(&right)[..3], [(48, -1.0), (96, -0.5), (144, -0.25)]);
}

#[test]
fn pan_delay_swaps_sides_on_each_repeat() {
    let settings =
        ds(&[("left_delay", 10.0), ("right_delay", 30.0), ("feedback", 50.0), ("pan_delay", 1.0)]);
    let [left, right] =
        render_at(&settings, RATE_HZ, &[1.0, 0.0].map(|level| scaled(&impulse(0.1), level)));
    assert_eq!(hits(&right), [(frames(0.03), 1.0), (frames(0.07), 0.25)]);
    assert_eq!(hits(&left), [(frames(0.04), 0.5), (frames(0.08), 0.125)]);
}

#[test]
fn wet_dry_mix_shares_the_output() {
    let left = render_left(&ds(&[("wet_dry_mix", 25.0)]), &impulse(1.0));
    assert_eq!(hits(&left), [(0, 0.75), (frames(0.333), 0.25)]);
}
