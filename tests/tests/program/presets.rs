//! `presets`, `--from`, `--preset` and `--resize`.

use super::*;

const TWO_ROOMS: &str =
    r#""Crypt" 50 0 { Environment 8 DecayTime 4.5 Room 1000 } "Shed" 50 1 { Environment 2 }"#;

/// The settings that a command line adds up to.
fn settings(desk: &Desk, arguments: &str) -> Value {
    desk.write("exported.toml", desk.run(&format!("presets export --to toml {arguments}")).0);
    desk.json("presets list --from exported.toml")[0]["settings"].take()
}

#[test]
fn the_factory_has_every_environment_with_every_setting() {
    let desk = Desk::new();
    for (effect, presets, properties) in [("eax-reverb", 113, 34), ("i3dl2-reverb", 30, 12)] {
        let listed = desk.json(&format!("presets list --effect {effect}"));
        assert_eq!(listed.as_array().unwrap().len(), presets);
        for preset in listed.as_array().unwrap() {
            assert_eq!(preset["effect"], effect);
            assert_eq!(preset["settings"].as_object().unwrap().len(), properties);
        }
    }
    let cave = &desk.json("presets list --effect eax-reverb")[8];
    assert_eq!(cave["name"], "Cave");
    assert_eq!(
        (&cave["settings"]["decay_time"], &cave["settings"]["decay_hf_limit"]),
        (&2.91.into(), &0.into())
    );
}

#[test]
fn names_and_values_can_be_spelled_as_people_spell_them() {
    let desk = Desk::new();
    for name in ["castle-small-room", "CASTLE_SMALLROOM"] {
        assert_eq!(settings(&desk, &format!("--preset {name}"))["decay_time"], 1.22);
    }
    assert_eq!(
        settings(
            &desk,
            "--set room=-5dB --set reverb_delay=7ms --set hf_reference=4kHz --set decay_hf_limit=false"
        ),
        settings(
            &desk,
            "--set room=-500 --set reverb_delay=0.007 --set hf_reference=4000 --set decay_hf_limit=0"
        ),
    );
}

#[test]
fn resizing_and_settings_apply_in_order_and_flags_count_anywhere() {
    let desk = Desk::new();
    for (arguments, decay_s) in [
        ("--resize 15", 2.98),
        ("--resize 15 --set decay_time=1.5", 1.5),
        ("--set decay_time=1.25 --resize 15m", 2.5),
        ("--resize 15 --set decay_time_scale=false", 1.49),
    ] {
        assert_eq!(settings(&desk, arguments)["decay_time"], decay_s, "{arguments}");
    }
}

#[test]
fn a_games_file_is_listed_rendered_and_converted_whole() {
    let desk = Desk::new();
    desk.write("rooms.txt", TWO_ROOMS);
    let (listing, warning) = desk.run("presets list --from rooms.txt");
    assert!(listing.contains("Crypt") && listing.contains("Shed"));
    assert!(warning.contains("rooms.txt: line 1"), "{warning}");

    desk.refuses("render in.wav out.wav --from rooms.txt", &["2 presets", "--preset \"Crypt\""]);
    desk.refuses(
        "render in.wav out.wav --from rooms.txt --preset cript",
        &["rooms.txt", "\"Crypt\""],
    );
    desk.refuses("render in.wav out.wav --from in.wav", &["in.wav"]);
    desk.run("render in.wav imported.wav --from rooms.txt --preset shed");
    desk.run("render in.wav factory.wav --preset room");
    assert_eq!(desk.read("imported.wav"), desk.read("factory.wav"));

    let (header, dropped) =
        desk.run("presets export --to i3dl2 --from rooms.txt --set lf_reference=100");
    assert!(dropped.contains("lf_reference"), "{dropped}");
    desk.write("rooms.h", header);
    let converted = desk.json("presets list --from rooms.h");
    assert_eq!(
        (&converted[1]["name"], &converted[1]["effect"]),
        (&"Shed".into(), &"i3dl2-reverb".into())
    );
    assert_eq!(settings(&desk, "--from rooms.h --preset crypt")["density"], 100);
    assert_eq!(
        settings(&desk, "--from rooms.h --preset crypt --effect eax-reverb")["decay_lf_ratio"],
        1
    );
    desk.refuses("presets export --to fmdo", &["\"fmod\""]);
    desk.refuses("presets export --to fmod --effect eax-echo", &["fmod"]);
}

#[test]
fn imported_presets_are_found_by_name_and_not_added_twice() {
    let desk = Desk::new();
    desk.write("rooms.txt", TWO_ROOMS);
    assert!(desk.run("presets import rooms.txt").0.contains("2 new"));
    assert!(desk.run("presets import rooms.txt").0.contains("0 new"));
    assert_eq!(settings(&desk, "--preset crypt")["decay_time"], 4.5);
    assert_eq!(desk.json("presets list --effect eax-reverb")[113]["source"], "library");
}

#[test]
fn a_name_cannot_command_the_terminal() {
    let desk = Desk::new();
    desk.write(
        "evil.toml",
        "version = 1\n[[preset]]\nname = \"a\\u001b[2J\"\neffect = \"eax-reverb\"\nsettings = {}\n",
    );
    assert!(desk.run("presets list --from evil.toml").0.contains("a\\u{1b}[2J"));
}
