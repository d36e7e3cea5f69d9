//! Parameters, against the same change in the scene's file.

use millibel_tests::audio::{RATE_HZ, assert_same, difference_db, slice};

use crate::{FRAMES, Product, ROOM, ZONE, changed, hum, rendered, roughness};

/// A parameter, a text typed into it, and the words of the scene that it replaces with others.
type Case = (&'static str, &'static str, &'static str, &'static str);

fn check(product: Product, cases: &[Case]) {
    let input = product.input();
    let unchanged = product.playing(&product.scene()).render(&input);
    for (id, text, from, to) in cases {
        let mut plugin = product.playing(&product.scene());
        plugin.set(id, text);
        let expected = rendered(&changed(&product.scene(), from, to), &input);
        assert!(difference_db(&unchanged, &expected) > -60.0, "{id} makes no difference");
        assert_same(&plugin.render(&input), &expected, id);
    }
}

#[test]
fn each_kind_of_zone_parameter_does_what_the_file_does() {
    check(
        ZONE,
        &[
            ("listener_z", "1.5", "[-1, 1.6, -2]", "[-1, 1.6, 1.5]"),
            ("listener_yaw", "-100", "yaw = 25", "yaw = -100"),
            ("side2_z", "20", "1.6, 70]", "1.6, 20]"),
            ("side1_obstruction", "-20 dB", "obstruction = -600", "obstruction = -2000"),
            ("side1_slot2_send", "0", "send = -450", "send = 0"),
            ("side1_feed1", "None", "feeds = [2,", "feeds = ['none',"),
            ("slot1_volume", "-20 dB", "volume = -300", "volume = -2000"),
            ("door1_open", "10", "open = 0.6", "open = 0.1"),
            ("slot0_macro2", "0", "decay_time = 20", "decay_time = 0.1"),
            // The macro still holds the decay time.
            ("slot0_environment", "Hangar", "preset = \"Room\"", "preset = 'Hangar'"),
        ],
    );
}

#[test]
fn each_kind_of_binaural_room_parameter_does_what_the_file_does() {
    check(
        ROOM,
        &[
            ("source_x", "1.5", "[-1, 1.2, 2]", "[1.5, 1.2, 2]"),
            ("source_z", "20", "[-1, 1.2, 2]", "[-1, 1.2, 3]"),
            ("source_radius", "0.5", "radius = 1", "radius = 0.5"),
            ("listener_roll", "40", "yaw = -30", "yaw = -30\nroll = 40"),
            ("room_width", "7", "[-2, 0, -3]\nmax = [2,", "[-3.5, 0, -3]\nmax = [3.5,"),
            ("room_height", "4", "2.5, 3]", "4, 3]"),
            ("room_back", "Concrete", "back = \"none\"", "back = 'concrete'"),
            ("room_floor", "Off", "floor = \"carpet\"", "floor = 'none'"),
            ("reverb_decay_time", "2 s", "decay_time = 0.8", "decay_time = 2"),
        ],
    );
}

#[test]
fn the_environment_selector_moves_an_i3dl2_reverb_and_leaves_other_effects_alone() {
    let (input, mut plugin) = (ZONE.input(), ZONE.playing(&ZONE.scene()));
    let before = plugin.render(&input);
    plugin.set("slot2_environment", "Hangar");
    plugin.set("slot3_environment", "Hangar");
    assert!(plugin.render(&input) == before);
    let short_tail = plugin.tail_frames();
    plugin.set("slot1_environment", "Padded Cell");
    assert!(difference_db(&plugin.render(&input), &before) > -40.0);
    plugin.set("slot1_environment", "Custom");
    assert!(plugin.render(&input) == before && plugin.tail_frames() == short_tail);
}

#[test]
fn automation_starts_at_its_frame_whatever_the_blocks() {
    for (product, id) in [(ZONE, "main_x"), (ROOM, "source_x")] {
        let (input, mut plugin) = (product.input(), product.playing(&product.scene()));
        let unchanged = plugin.render(&input);
        let changes = [plugin.change(3001, id, "0.25"), plugin.change(5003, "wet", "-6 dB")];
        let outputs = [4096, 37, 1].map(|block_frames| {
            assert!(plugin.load_json(&product.state()));
            plugin.reset();
            plugin.process(&slice(&input, 0, 8000), block_frames, &changes)
        });
        assert_same(&slice(&outputs[0], 0, 3001), &slice(&unchanged, 0, 3001), "before");
        assert!(
            difference_db(&slice(&outputs[0], 3001, 2000), &slice(&unchanged, 3001, 2000)) > -40.0
        );
        outputs.iter().for_each(|output| assert_same(output, &outputs[0], product.id));
    }
}

#[test]
fn jumps_of_parameters_scenes_and_outputs_make_no_click() {
    let scene = changed(&ZONE.scene(), "[2, 1.6, 3]", "[2, 1.6, 3]\nfeeds = [2, 'primary']");
    let (input, mut plugin) = (hum(8, 8 * FRAMES / 2), ZONE.playing(&scene));
    plugin.activate(RATE_HZ.into());
    let mut output = vec![Vec::new(); 2];
    for step in 0..8 {
        match step {
            1 => plugin.set("listener_z", "2"),
            2 => plugin.set("door1_open", "0"),
            3 => plugin.set("slot1_environment", "Cave"),
            4 => assert!(plugin.load_json(&ZONE.state_with(&changed(
                &scene,
                "i3dl2-reverb",
                "eax-chorus"
            )))),
            5 => assert!(
                plugin.load_json(&ZONE.state_with(&format!("output = 'binaural'\n{scene}")))
            ),
            6 => plugin.set("bypass", "On"),
            7 => plugin.set("bypass", "Off"),
            _ => {}
        }
        // An odd length, so that no change falls on a zero of the tone.
        let block = plugin.process(&slice(&input, step * 11_111, 11_111), 256, &[]);
        assert!(block[0][5000..].iter().any(|sample| sample.abs() > 1e-3), "step {step} is silent");
        output.iter_mut().zip(block).for_each(|(channel, block)| channel.extend(block));
        // A step of a hundredth of the tone's height would give 0.005.
        assert!(roughness(&output) < 0.002, "step {step}: {}", roughness(&output));
    }
    assert_eq!(plugin.audio_heap_calls, 0);
}
