//! Saving and loading through CLAP, with no editor.

use millibel_tests::audio::assert_same;
use millibel_tests::clap::Plugin;

use crate::{ROOM, ZONE, changed, rendered};

#[test]
fn state_of_format_1_still_plays_its_scene() {
    for product in [ZONE, ROOM] {
        let (input, mut plugin) = (product.input(), Plugin::new(product.id));
        assert!(plugin.load_json(&product.state()));
        assert_same(&plugin.render(&input), &rendered(&product.scene(), &input), product.id);
        assert_eq!(plugin.save_json()["fields"], product.state()["fields"]);
    }
}

#[test]
fn state_restores_the_whole_scene_into_a_running_instance_and_saves_the_same_again() {
    for product in [ZONE, ROOM] {
        let (input, mut saved) = (product.input(), product.playing(&product.scene()));
        saved.set("listener_pitch", "30");
        let mut loaded = Plugin::new(product.id);
        let first = loaded.save();
        let first_sound = loaded.render(&input);
        assert!(loaded.load(&saved.save()));
        loaded.reset();
        assert!(loaded.process(&input, 500, &[]) == saved.render(&input), "{}", product.id);
        assert_eq!(loaded.save_json(), saved.save_json());

        assert!(loaded.load(&first));
        loaded.reset();
        assert!(loaded.process(&input, 500, &[]) == first_sound, "{}", product.id);
        assert_eq!(loaded.audio_heap_calls, 0);
    }
}

#[test]
fn an_unreadable_scene_leaves_the_last_one_playing_and_is_saved_as_it_came() {
    let (input, mut plugin) = (ZONE.input(), ZONE.playing(&ZONE.scene()));
    let expected = plugin.render(&input);
    for (from, to) in
        [("version = 1", "version = 99"), ("yaw = 25", "yaw = nan"), ("[[wall]]", "[[")]
    {
        let state = ZONE.state_with(&changed(&ZONE.scene(), from, to));
        assert!(plugin.load_json(&state));
        assert!(plugin.render(&input) == expected, "{to}");
        assert_eq!(plugin.save_json()["fields"], state["fields"]);
    }
}

#[test]
fn an_empty_scene_still_plays_every_input() {
    for product in [ZONE, ROOM] {
        let output = product.playing("").render(&product.input());
        assert!(crate::energy_db(&output) > 0.0, "{}", product.id);
    }
}
