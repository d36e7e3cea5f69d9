//! Every layout and output through CLAP.

use clack_host::events::event_types::{TransportEvent, TransportFlags};
use clack_host::events::{EventFlags, EventHeader};
use clack_host::utils::{BeatTime, SecondsTime};
use millibel_dsp::sounds::Sound;
use millibel_tests::audio::{Audio, RATE_HZ, assert_same, burst, slice};
use millibel_tests::clap::Plugin;

use crate::{FRAMES, ROOM, ZONE, changed, energy_db, rendered};

#[test]
fn zone_plays_its_four_inputs_as_the_command_line_does_on_every_output() {
    let input = ZONE.input();
    for (channels, output, needs_asking) in [
        (2, "stereo", false),
        (2, "binaural", true),
        (4, "quad", false),
        (4, "ambix", true),
        (6, "5.1", false),
        (8, "7.1", false),
    ] {
        let scene = format!("output = '{output}'\n{}", ZONE.scene());
        let mut plugin = ZONE.playing(&if needs_asking { scene.clone() } else { ZONE.scene() });
        plugin.select_layout(2, channels);
        assert_same(&plugin.render(&input), &rendered(&scene, &input), output);
        assert_eq!((plugin.latency_frames(), plugin.audio_heap_calls), (0, 0));
    }
}

#[test]
fn a_surround_scene_plays_in_stereo_on_a_stereo_track() {
    let mut plugin = ZONE.playing(&format!("output = '5.1'\n{}", ZONE.scene()));
    assert_same(&plugin.render(&ZONE.input()), &rendered(&ZONE.scene(), &ZONE.input()), "stereo");
}

#[test]
fn a_surround_input_gives_its_front_pair_and_is_bypassed_whole() {
    let (input, mut plugin) = (burst(6 + 6, FRAMES), ZONE.playing(&ZONE.scene()));
    plugin.select_layout(6, 6);
    let sources = [&input[..2], &input[6..]].concat();
    let expected = rendered(&format!("output = '5.1'\n{}", ZONE.scene()), &sources);
    assert_same(&plugin.render(&input), &expected, "5.1");
    plugin.set("bypass", "On");
    assert!(plugin.render(&input) == input[..6]);
}

#[test]
fn binaural_room_plays_as_the_command_line_does() {
    let input = ROOM.input();
    for output in ["binaural", "diotic", "monotic-left"] {
        let scene = changed(&ROOM.scene(), "\"binaural\"", &format!("'{output}'"));
        assert_same(&ROOM.playing(&scene).render(&input), &rendered(&scene, &input), output);
    }
}

#[test]
fn a_mono_input_sounds_like_the_same_on_both_sides() {
    for product in [ZONE, ROOM] {
        let (mut input, mut plugin) = (product.input(), product.playing(&product.scene()));
        input[0] = input[1].clone();
        let expected = plugin.render(&input);
        plugin.deactivate();
        plugin.select_layout(1, 2);
        assert!(plugin.render(&input[1..].to_vec()) == expected, "{}", product.id);
    }
}

#[test]
fn a_new_instance_is_about_as_loud_as_its_input_and_has_a_tail() {
    // Zone starts with the track next door, where it should be quieter.
    for (product, range_db) in [(ZONE, -12.0..=-3.0), (ROOM, -3.0..=3.0)] {
        let (drums, mut plugin) = (Sound::Drums.render(48e3), Plugin::new(product.id));
        let mut input = vec![vec![0.0; drums.len()]; product.input_channels];
        input[..2].fill(drums);
        let gain_db = energy_db(&plugin.render(&input)) - energy_db(&input);
        assert!(range_db.contains(&gain_db), "{}: {gain_db:.1} dB", product.id);
        assert!((12_000..480_000).contains(&plugin.tail_frames().unwrap()), "{}", product.id);
    }
}

fn walking() -> String {
    changed(
        &ZONE.scene(),
        "yaw = 25",
        "yaw = 25\nkey = [{ time = 0.4, position = [1, 1.6, 2], yaw = -90 }]",
    )
}

fn with_transport(plugin: &mut Plugin, input: &Audio, start_s: f64, is_playing: bool) -> Audio {
    plugin.activate(RATE_HZ.into());
    let mut output = vec![Vec::new(); 2];
    for start in (0..FRAMES).step_by(300) {
        let mut flags = TransportFlags::HAS_SECONDS_TIMELINE;
        flags.set(TransportFlags::IS_PLAYING, is_playing);
        let time_s = start_s + f64::from(is_playing) * start as f64 / f64::from(RATE_HZ);
        let (beat, second) = (BeatTime::from_int(0), SecondsTime::from_int(0));
        let transport = TransportEvent {
            header: EventHeader::new_core(0, EventFlags::empty()),
            flags,
            song_pos_beats: beat,
            song_pos_seconds: SecondsTime::from_float(time_s),
            tempo: 120.0,
            tempo_inc: 0.0,
            loop_start_beats: beat,
            loop_end_beats: beat,
            loop_start_seconds: second,
            loop_end_seconds: second,
            bar_start: beat,
            bar_number: 0,
            time_signature_numerator: 4,
            time_signature_denominator: 4,
        };
        let block = plugin.process_block(slice(input, start, 300), &[], Some(&transport));
        output.iter_mut().zip(block).for_each(|(channel, block)| channel.extend(block));
    }
    output
}

#[test]
fn key_frames_follow_the_playhead() {
    let (input, mut plugin) = (ZONE.input(), ZONE.playing(&walking()));
    let expected = rendered(&walking(), &input);
    assert_same(&with_transport(&mut plugin, &input, 0.0, true), &expected, "playing");
    assert_same(&plugin.render(&input), &expected, "with no transport");

    let halfway = changed(&ZONE.scene(), "[-1, 1.6, -2]\nyaw = 25", "[0, 1.6, 0]\nyaw = -32.5");
    let stopped = with_transport(&mut plugin, &input, 0.2, false);
    assert_same(&stopped, &rendered(&halfway, &input), "stopped");
    assert_eq!(plugin.audio_heap_calls, 0);
}
