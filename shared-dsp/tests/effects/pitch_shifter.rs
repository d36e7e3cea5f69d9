use millibel_dsp::sounds::Sound;

use crate::prelude::*;

fn shifter(semitones: f32, cents: f32) -> Settings {
    settings("eax-pitch-shifter", &[("coarse_tune", semitones), ("fine_tune", cents)])
}

const SHIFTS: [(f32, f32); 9] = [
    (12.0, 50.0),
    (12.0, 0.0),
    (7.0, 0.0),
    (1.0, -20.0),
    (0.0, 30.0),
    (0.0, -50.0),
    (-5.0, 0.0),
    (-12.0, 0.0),
    (-12.0, -50.0),
];

fn check_tone(rate_hz: f32, tone_hz: f32, (semitones, cents): (f32, f32)) {
    let case = format!("{tone_hz} Hz by {semitones} st and {cents} cents at {rate_hz} Hz");
    let input = both(&sine_at(rate_hz, tone_hz, 0.5, 1.25));
    let [left, _] = render_at(&shifter(semitones, cents), rate_hz, &input);
    let steady = &left[(0.15 * rate_hz) as usize..(1.15 * rate_hz) as usize];
    let (spectrum, wanted_hz) =
        (Spectrum::new(steady, rate_hz), tone_hz * (semitones / 12.0 + cents / 1200.0).exp2());
    assert_within!(1200.0 * (spectrum.strongest_hz() / wanted_hz).log2(), 0.0, 2.0, "{case}");
    let others_db = spectrum.others_db([wanted_hz]);
    assert!(others_db < -40.0, "{others_db} dB: {case}");
    let cycles_frames = ((0.004 * wanted_hz).ceil() * rate_hz / wanted_hz).round() as usize;
    for part in steady.chunks_exact(cycles_frames) {
        assert_within!(rms_db(part), db(0.5) - 3.01, 1.0, "{case}");
    }
}

#[test]
fn a_tone_is_in_tune_steady_and_pure() {
    for shift in SHIFTS {
        for tone_hz in [50.0, 100.0, 137.0, 440.0, 1000.0, 2345.0, 4000.0, 6111.0, 8000.0] {
            check_tone(RATE_HZ, tone_hz, shift);
        }
    }
    for (rate_hz, high_hz) in
        [(8e3, 1500.0), (22_050.0, 4001.0), (44_100.0, 7919.0), (192e3, 7919.0)]
    {
        for (tone_hz, shift) in
            [(103.0, SHIFTS[0]), (103.0, SHIFTS[8]), (high_hz, SHIFTS[2]), (high_hz, SHIFTS[6])]
        {
            check_tone(rate_hz, tone_hz, shift);
        }
    }
}

#[test]
fn a_note_keeps_all_of_its_harmonics_in_tune() {
    let partials: Vec<_> = (1..=20).map(|n| sine(123.0 * n as f32, 0.2 / n as f32, 1.3)).collect();
    let note: Vec<f32> =
        (0..frames(1.3)).map(|frame| partials.iter().map(|p| p[frame]).sum()).collect();
    for semitones in [-12.0, -3.0, 4.0, 12.0f32] {
        let spectrum =
            Spectrum::of(during(&render_left(&shifter(semitones, 0.0), &note), 0.2..1.2));
        let others_db =
            spectrum.others_db((1..=20).map(|n| 123.0 * n as f32 * (semitones / 12.0).exp2()));
        assert!(others_db < -40.0, "{others_db} dB at {semitones} st");
    }
}

#[test]
fn what_would_fold_back_is_removed() {
    for (semitones, tone_hz) in [(12.0, 14.5e3), (12.0, 20e3), (7.0, 19e3), (-7.0, 22.5e3)] {
        let output = render_left(&shifter(semitones, 0.0), &sine(tone_hz, 1.0, 0.5));
        assert!(rms_db(during(&output, 0.1..0.4)) < -70.0);
    }
}

#[test]
fn the_stereo_image_is_kept() {
    let voice = speech(140.0);
    for right_gain in [0.25, -1.0] {
        let [left, right] =
            render_at(&shifter(5.0, 0.0), RATE_HZ, &[voice.clone(), scaled(&voice, right_gain)]);
        assert!(peak(&difference(&scaled(&left, right_gain), &right)) < 1e-6);
        assert_within!(rms_db(&left), rms_db(&voice), 1.0);
    }
    let tone = sine(250.0, 0.5, 1.0);
    let [left, right] = render_at(
        &shifter(-7.0, 0.0),
        RATE_HZ,
        &[tone[48..].to_vec(), tone[..tone.len() - 48].to_vec()],
    );
    let radii =
        during(&left, 0.1..0.9).iter().zip(during(&right, 0.1..0.9)).map(|(a, b)| a.hypot(*b));
    radii.for_each(|radius| {
        assert_within!(radius, 0.5, 0.005, "the sides stay a quarter cycle apart")
    });
}

/// The level in each 2 ms.
fn envelope(samples: &[f32]) -> Vec<f32> {
    samples.chunks(frames(0.002)).map(rms).collect()
}

#[test]
fn each_hit_sounds_once_and_on_time() {
    let mut random = fastrand::Rng::with_seed(9);
    for (semitones, cents) in SHIFTS {
        // The decay's time constant, and the level of a held note under the hits.
        for (decay_s, bed) in [(0.001, 0.0), (0.008, 0.0), (0.003, 0.02)] {
            let starts: Vec<usize> =
                (1..12).map(|hit| hit * frames(0.13) + random.usize(..2000)).collect();
            let mut input = sine(147.0, bed, 1.7);
            for start in &starts {
                let hit = sine(3000.0, 0.8, 0.08).into_iter().zip(0u16..);
                for (sample, (wave, frame)) in input[*start..].iter_mut().zip(hit) {
                    *sample += wave * (-f32::from(frame) / (decay_s * RATE_HZ)).exp();
                }
            }
            let output = render_left(&shifter(semitones, cents), &input);
            for start in starts {
                let case = format!("{semitones} st, decay {decay_s} s, frame {start}");
                let around = &output[start - frames(0.03)..start + frames(0.08)];
                assert_within!(peak(around), 0.7, 0.15, "it is not dropped: {case}");
                let onset = around.iter().position(|sample| sample.abs() > 0.2).unwrap();
                assert_within!(
                    onset as f32 / 48.0 - 30.0,
                    0.0,
                    if bed == 0.0 { 1.5 } else { 8.0 },
                    "{case}"
                );
                // No later swell comes within 12 dB of the hit.
                let levels = envelope(&around[onset..]);
                let second = (1..levels.len())
                    .filter(|at| levels[*at] > 1.1 * levels[at - 1])
                    .map(|at| levels[at]);
                assert!(second.fold(0.0, f32::max) < 0.25 * levels[0], "{case}: {levels:?}");
            }
        }
    }
}

#[test]
fn a_drum_loop_keeps_its_level_and_its_count_of_hits() {
    let hits = |samples: &[f32]| {
        let levels = envelope(&difference(&samples[1..], &samples[..samples.len() - 1]));
        let is_jump = |at: &usize| {
            levels[*at] > 2.5 * peak(&levels[at - 6..at - 1]) && levels[*at] > 0.05 * peak(&levels)
        };
        let jumps: Vec<usize> = (6..levels.len()).filter(is_jump).collect();
        1 + jumps.windows(2).filter(|pair| pair[1] > pair[0] + 2).count()
    };
    let drums = [silence(0.1), Sound::Drums.render(RATE_HZ)].concat();
    assert_eq!(hits(&drums), 8);
    for (semitones, cents) in SHIFTS {
        let output = render_left(&shifter(semitones, cents), &drums);
        assert_eq!(hits(&output), 8, "{semitones} st");
        assert_within!(rms_db(&output), rms_db(&drums), 2.0, "{semitones} st");
    }
}

#[test]
fn a_kick_in_the_tail_of_a_snare_is_not_doubled() {
    let decaying = |samples: Vec<f32>, decay_frames: f32| {
        let pairs = samples.into_iter().zip(0u16..);
        pairs
            .map(|(sample, frame)| sample * (-f32::from(frame) / decay_frames).exp())
            .collect::<Vec<_>>()
    };
    let kick = decaying(sine(150.0, 0.7, 0.15), 1100.0);
    for (semitones, cents) in SHIFTS {
        for gap_frames in (4400..5600).step_by(150) {
            let input = [decaying(noise(1, 0.4, gap_frames), 700.0), kick.clone()].concat();
            let output = render_left(&shifter(semitones, cents), &input);
            let around = &output[gap_frames - frames(0.025)..];
            let onset = around.iter().position(|sample| sample.abs() > 0.1).unwrap();
            let case = format!("{semitones} st after {gap_frames} frames");
            assert_within!(onset as f32 / 48.0 - 25.0, 0.0, 2.0, "{case}");
            assert!(peak_frame(around) - onset < frames(0.004) && peak(around) > 0.6, "{case}");
        }
    }
}

#[test]
fn endless_changes_of_speed_over_hits_stay_in_bounds_at_every_rate() {
    let mut random = fastrand::Rng::with_seed(11);
    for rate_hz in [8e3, 11_025.0, 48e3, 384e3] {
        let mut processor = wet_processor(&shifter(0.0, 0.0), rate_hz);
        for _ in 0..(3e7 / rate_hz) as usize {
            if random.u8(..4) == 0 {
                let settings = random_settings(processor.settings().effect(), &mut random, 0.7);
                processor.set(&settings);
            }
            let (level, seconds) = (random.f32().powi(6), 0.05 * random.f32());
            let tone = sine_at(rate_hz, 2000.0 * random.f32().powi(3), level, seconds);
            let sound = if random.bool() { noise(random.u64(..), level, tone.len()) } else { tone };
            assert!(peak(&run(&mut processor, &both(&sound))[0]) < 2.5);
        }
    }
}

#[test]
fn no_shift_is_a_delay_of_at_most_1024_frames_even_after_a_shift() {
    let input = stereo_noise(0.5, frames(0.5));
    assert!(render_at(&shifter(0.0, 0.0), RATE_HZ, &input) == input);

    let mut processor = wet_processor(&shifter(3.0, 0.0), RATE_HZ);
    assert_eq!(processor.latency_frames(), 1024);
    run(&mut processor, &input);
    processor.set(&shifter(0.0, 0.0));
    assert_eq!(run(&mut processor, &input)[0][11_024..], input[0][10_000..frames(0.5) - 1024]);
}
