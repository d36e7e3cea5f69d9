//! What comes out of the CLAP plug-ins.

use millibel_dsp::{Processor, Settings, effect, effects};
use millibel_presets::Environments;
use millibel_tests::audio::{RATE_HZ, assert_same, burst, difference_db, slice};
use millibel_tests::clap::Plugin;
use millibel_tests::program::{render, set_arguments, typed_settings};

const FRAMES: usize = 24_000;

#[test]
fn every_effect_matches_the_command_line() {
    let input = burst(2, FRAMES);
    for effect in effects() {
        for settings in [Vec::new(), typed_settings(effect, 1)] {
            let mut plugin = Plugin::new(effect.id);
            plugin.set_all(&settings);
            let expected = render(effect, &set_arguments(&settings), &input);
            assert_same(&plugin.render(&input), &expected, effect.id);
        }
    }
}

#[test]
fn a_mono_input_feeds_both_sides_and_a_mono_output_is_one_side() {
    let input = burst(1, FRAMES);
    for effect in effects() {
        let mut plugin = Plugin::new(effect.id);
        plugin.select_layout(1, 2);
        assert_same(&plugin.render(&input), &render(effect, &[], &input), effect.id);

        plugin.deactivate();
        plugin.select_layout(1, 1);
        plugin.activate(RATE_HZ.into());
        let mut expected = input.clone();
        let mut processor = Processor::new(&Settings::new(effect), RATE_HZ as f32).unwrap();
        processor.process_mono(&mut expected[0]);
        assert_same(&plugin.process(&input, 333, &[]), &expected, effect.id);
    }
}

#[test]
fn an_environment_overrides_the_controls_and_custom_returns_to_them() {
    let input = burst(2, FRAMES);
    for effect in effects().iter().filter(|effect| Environments::of(effect).is_some()) {
        let settings = [(effect.properties[effect.index_of("decay_time").unwrap()], "9 s".into())];
        let mut plugin = Plugin::new(effect.id);
        assert_eq!(plugin.text("environment"), "Custom");
        plugin.set_all(&settings);
        plugin.set("environment", "stone corridor");
        let expected = render(effect, &["--preset=Stone Corridor".into()], &input);
        assert_same(&plugin.render(&input), &expected, effect.id);
        plugin.set("environment", "Custom");
        let expected = render(effect, &set_arguments(&settings), &input);
        assert_same(&plugin.render(&input), &expected, effect.id);
    }
}

#[test]
fn automation_lands_on_its_frame_whatever_the_block_size() {
    const FRAME: usize = 4321;
    let input = burst(2, FRAMES);
    for effect in effects() {
        let mut plugin = Plugin::new(effect.id);
        let settings = typed_settings(effect, 2);
        let changes: Vec<_> =
            settings.iter().map(|(p, text)| plugin.change(FRAME, p.id, text)).collect();
        let run = |block_frames, changes| {
            let mut plugin = Plugin::new(effect.id);
            plugin.activate(RATE_HZ.into());
            plugin.process(&input, block_frames, changes)
        };
        let (still, moved) = (run(4096, &[]), run(4096, &changes));
        assert_eq!(slice(&moved, 0, FRAME), slice(&still, 0, FRAME), "{}", effect.id);
        assert_ne!(slice(&moved, FRAME, 8), slice(&still, FRAME, 8), "{}", effect.id);
        assert_same(&run(FRAME / 29, &changes), &moved, effect.id);
    }
}

#[test]
fn bypass_passes_the_input_with_the_reported_latency() {
    let input = burst(2, FRAMES);
    for effect in effects() {
        let mut plugin = Plugin::new(effect.id);
        plugin.set_all(&typed_settings(effect, 3));
        assert!(difference_db(&plugin.render(&input), &input) > -30.0, "{}", effect.id);
        plugin.set("bypass", "On");
        assert_same(&plugin.render(&input), &input, effect.id);
    }
}

#[test]
fn a_reset_makes_a_render_repeat_exactly() {
    let input = burst(2, 8000);
    for effect in effects() {
        let mut plugin = Plugin::new(effect.id);
        plugin.activate(44_100.0);
        let first = plugin.process(&input, 512, &[]);
        plugin.reset();
        assert!(plugin.process(&input, 512, &[]) == first, "{}", effect.id);
    }
}

#[test]
fn the_tail_is_known_before_the_first_block_and_follows_the_settings() {
    let mut plugin = Plugin::new("eax-reverb");
    plugin.activate(RATE_HZ.into());
    let settings = Settings::new(effect("eax-reverb").unwrap());
    let expected = Processor::new(&settings, RATE_HZ as f32).unwrap().tail_frames().unwrap();
    assert_eq!(plugin.tail_frames(), Some(expected));
    plugin.set("decay_time", "15 s");
    plugin.process(&burst(2, 64), 64, &[]);
    assert!(plugin.tail_frames().unwrap() > 15 * RATE_HZ as usize);
}

#[test]
fn an_unsupported_rate_passes_the_input() {
    let (input, mut plugin) = (burst(2, 1000), Plugin::new("eax-reverb"));
    plugin.activate(768_000.0);
    assert_eq!(plugin.process(&input, 100, &[]), input);
}
