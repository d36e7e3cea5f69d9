//! Dry, wet, bypass and the mono layout.

use millibel_dsp::{Mix, Processor, SILENT_MB};

use super::*;

fn input() -> Stereo {
    stereo_noise(0.3, frames(0.4))
}

fn delayed_input(delay_frames: usize) -> Stereo {
    input().map(|side| [&vec![0.0; delay_frames], &side[..side.len() - delay_frames]].concat())
}

#[test]
fn the_dry_signal_and_the_bypass_are_the_input_after_the_latency() {
    for_every_effect(|effect| {
        let mut processor = Processor::new(&Settings::new(effect), RATE_HZ).unwrap();
        let wanted = delayed_input(processor.latency_frames());
        processor.set_mix(Mix { dry_mb: 0.0, wet_mb: SILENT_MB });
        assert_eq!(distance(&run(&mut processor, &input()), &wanted), 0.0, "dry");

        processor.set_mix(Mix { dry_mb: -700.0, wet_mb: 300.0 });
        processor.set_bypassed(true);
        processor.reset();
        assert_eq!(distance(&run(&mut processor, &input()), &wanted), 0.0, "bypassed");
    });
}

#[test]
fn dry_and_wet_add_at_their_levels() {
    for_every_effect(|effect| {
        let mut processor = wet_processor(&Settings::new(effect), RATE_HZ);
        let (wet, dry) = (run(&mut processor, &input()), delayed_input(processor.latency_frames()));
        processor.set_mix(Mix { dry_mb: -600.0, wet_mb: 400.0 });
        processor.reset();
        let wanted = [0, 1].map(|side| {
            let pairs = dry[side].iter().zip(&wet[side]);
            pairs.map(|(dry, wet)| dry * gain(-6.0) + wet * gain(4.0)).collect()
        });
        assert!(distance(&run(&mut processor, &input()), &wanted) < 1e-5);
    });
}

#[test]
fn the_dry_signal_starts_on_only_where_the_effect_adds_to_it() {
    let with_dry = millibel_dsp::effects().iter().filter(|effect| Mix::new(effect).dry_mb == 0.0);
    assert_eq!(
        with_dry.map(|effect| effect.id).collect::<Vec<_>>(),
        ["eax-reverb", "i3dl2-reverb", "eax-chorus", "eax-echo", "eax-flanger"]
    );
}

#[test]
fn a_mono_output_has_the_level_of_one_side() {
    for_every_effect(|effect| {
        let (settings, mut samples) = (Settings::new(effect), noise(1, 0.3, frames(1.5)));
        let stereo = run(&mut wet_processor(&settings, RATE_HZ), &both(&samples));
        wet_processor(&settings, RATE_HZ).process_mono(&mut samples);
        assert_within!(rms_db(&samples), rms_db(&stereo.concat()), 0.5);
    });
}

#[test]
fn a_sound_on_either_side_is_heard() {
    for_every_effect(|effect| {
        let (sound, quiet) = (noise(1, 0.3, frames(1.0)), silence(1.0));
        let [left, right] = [[sound.clone(), quiet.clone()], [quiet, sound]]
            .map(|input| rms_db(&render_at(&Settings::new(effect), RATE_HZ, &input).concat()));
        assert_within!(left, right, 1.0);
    });
}
