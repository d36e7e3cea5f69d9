use millibel_dsp::analysis::Clip;

use crate::prelude::*;

fn response(changes: &[(&str, f32)], rate_hz: f32, seconds: f32) -> Clip {
    let mut input = vec![0.0; (seconds * rate_hz) as usize];
    input[0] = 1.0;
    Clip::new(
        render_at(&settings("ds-waves-reverb", changes), rate_hz, &both(&input)).into(),
        rate_hz,
    )
}

fn decay_s(time_ms: f32, ratio: f32, rate_hz: f32, [center_hz, width_hz]: [f32; 2]) -> f32 {
    let changes = [("reverb_time", time_ms), ("high_freq_rt_ratio", ratio)];
    let spectrum = response(&changes, rate_hz, 0.0012 * time_ms + 0.2).spectrum();
    spectrum.decay_time_s(center_hz, width_hz).unwrap()
}

#[test]
fn reverb_time_holds_at_1_khz() {
    for (time_ms, rate_hz) in
        [(300.0, 48e3), (1000.0, 48e3), (1000.0, 22_050.0), (700.0, 96e3), (3000.0, 44_100.0)]
    {
        for ratio in [0.001, 0.2, 0.999] {
            let measured_ms = 1000.0 * decay_s(time_ms, ratio, rate_hz, [1000.0, 500.0]);
            assert_within!(measured_ms, time_ms, 0.1 * time_ms, "ratio {ratio} at {rate_hz} Hz");
        }
    }
}

#[test]
fn the_ratio_holds_at_22_khz_and_means_the_same_at_every_rate() {
    for ratio in [0.2, 0.5, 0.999] {
        assert_within!(decay_s(1500.0, ratio, 96e3, [22_050.0, 500.0]), 1.5 * ratio, 0.15 * ratio);
    }
    for ratio in [0.001, 0.03, 0.3] {
        // The decay time falls steeply with frequency, so the curves are compared sideways.
        let [longest_s, shortest_s] =
            [5000.0, 7200.0].map(|hz| decay_s(1500.0, ratio, 96e3, [hz, 500.0]));
        for rate_hz in [22_050.0, 44_100.0, 48e3] {
            let measured_s = decay_s(1500.0, ratio, rate_hz, [6000.0, 500.0]);
            let span = 0.95 * shortest_s..1.05 * longest_s;
            assert!(
                span.contains(&measured_s),
                "{measured_s} s, not {span:?}, for {ratio} at {rate_hz} Hz"
            );
        }
    }
}

#[test]
fn a_low_ratio_darkens_the_tail_and_leaves_its_resonances_in_place() {
    let tails = [0.001, 0.999].map(|ratio| {
        let settings = settings("ds-waves-reverb", &[("high_freq_rt_ratio", ratio)]);
        Spectrum::of(during(&render_left(&settings, &impulse(0.8)), 0.1..0.8))
    });
    assert!(tails[0].band_db(8e3..16e3) < tails[1].band_db(8e3..16e3) - 30.0);
    let [dark, bright] =
        tails.map(|tail| (0..60).map(|n| tail.tone_db(100.0 + 5.0 * n as f32)).collect::<Vec<_>>());
    let ripple =
        |levels_db: Vec<f32>| difference(&levels_db[1..], &levels_db[..levels_db.len() - 1]);
    let (dark, bright) = (ripple(dark), ripple(bright));
    // Unrelated resonances would give 1.4.
    let mismatch = rms(&difference(&dark, &bright)) / rms(&bright);
    assert!(mismatch < 0.7, "{mismatch}");
}

#[test]
fn the_mix_shares_the_power_between_the_reverb_and_the_input() {
    for (mix_db, in_gain_db) in [(0.0, 0.0), (-3.0, 0.0), (-20.0, -6.0), (-96.0, -30.0)] {
        let changes =
            [("reverb_mix", mix_db), ("in_gain", in_gain_db), ("high_freq_rt_ratio", 0.999)];
        let mut sides = response(&changes, RATE_HZ, 1.5).channels().to_vec();
        let direct = (1.0 - gain(mix_db).powi(2)).sqrt() * gain(in_gain_db);
        for side in &mut sides {
            assert_within!(side[0], direct, 0.02 * gain(mix_db + in_gain_db) + 1e-6);
            side[0] = 0.0;
        }
        assert_within!(Clip::new(sides, RATE_HZ).energy_db() - 3.01, mix_db + in_gain_db, 0.5);
    }
}
