//! The rules that are particular to each format.

use millibel_dsp::{Kind, effects};
use millibel_presets::{Error, Export};

use crate::*;

fn value(text: &str, id: &str) -> f32 {
    only_preset(text).settings.get(id).unwrap()
}

#[test]
fn a_density_gives_a_size() {
    let size_m = |keys| value(&format!("eaxreverb \"a\" {{ {keys} }}"), "environment_size");
    assert_eq!(size_m("DENSITY 0.5"), 2.0);
    assert_eq!(size_m("DENSITY 0.4287"), 1.9);
    assert_eq!(size_m("PRESET HANGAR DENSITY 1"), 50.3);
    assert_eq!(size_m("PRESET HANGAR DENSITY 1 DECAY_TIME 9"), 7.5);
    assert_eq!(size_m("PRESET HANGAR DECAY_TIME 9"), 50.3);
}

#[test]
fn the_i3dl2_environments_get_the_sizes_of_their_eax_twins() {
    let converted = |name| {
        let twin = millibel_presets::find(millibel_presets::factory(i3dl2()), name).unwrap();
        twin.converted(eax()).unwrap().settings
    };
    // The cave's long high decay would be cut short by a limit that I3DL2 does not have.
    for name in ["Generic", "Concert Hall", "Cave"] {
        assert_eq!(converted(name), environment(name).settings);
    }
}

#[test]
fn the_dark_mod_names_a_preset_by_symbol_or_position() {
    for key in ["preset city_streets", "PRESET \"CITY_STREETS\"", "GAIN 1 PRESET 104"] {
        let preset = only_preset(&format!("Version 2 eaxreverb \"quay\" {{ {key} }}"));
        assert_eq!(
            (&*preset.name, preset.settings),
            ("quay", environment("City Streets").settings)
        );
    }
    assert!(refusal("eaxreverb \"a\" { PRESET PLATE }").contains("no EFX preset called \"PLATE\""));
}

#[test]
fn fmods_own_figures_give_eaxs_back() {
    let hall =
        only_preset("{ 3900, 20, 29, 5000, 70, 100, 100, 250, 0, 5650, 80, -9.8f }").settings;
    let known = environment("Concert Hall").settings;
    assert_eq!(hall.get("environment_size"), Ok(19.6));
    assert_eq!(hall.get("room"), Ok(-1000.0));
    // A mix in whole percent holds the quieter level to about 0.3 dB.
    for (id, tolerance_mb) in [("room_hf", 5.0), ("reflections", 30.0), ("reverb", 5.0)] {
        assert!((hall.get(id).unwrap() - known.get(id).unwrap()).abs() <= tolerance_mb, "{id}");
    }
}

#[test]
fn fmod_raises_room_only_when_a_level_would_be_out_of_range() {
    for (mix_and_wet, levels) in [
        ("100, 10", [-1000.0, -1e4, 2000.0]),
        ("100, 16", [-400.0, -1e4, 2000.0]),
        ("0, 5", [-500.0, 1000.0, -1e4]),
    ] {
        let text = format!("{{ 1500, 7, 11, 5000, 83, 100, 100, 250, 0, 14500, {mix_and_wet} }}");
        assert_eq!(["room", "reflections", "reverb"].map(|id| value(&text, id)), levels);
    }
}

#[test]
fn a_zdoom_base_supplies_the_omitted_keys() {
    let settings = |base| only_preset(&format!("\"a\" 50 0 {{ Environment {base} }}")).settings;
    let off = [("room", -1e4), ("room_hf", -1e4), ("decay_time", 1.0), ("decay_hf_ratio", 1.0)];
    assert_eq!(settings(0), generic_with(&off));
    assert_eq!(settings(25), environment("Psychotic").settings);
    assert!(refusal("\"a\" 50 0 { Room 0 }").contains("Environment key is required"));
    assert!(refusal("\"a\" 50 0 { Environment 26 }").contains("from 0 to 25"));
}

#[test]
fn a_unity_filter_has_its_own_keys_and_falls_back_on_the_files_name() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("Boiler Room.prefab");
    let filter =
        "AudioReverbFilter:\n  m_DryLevel: 0\n  m_ReflectionsLevel: -300\n  m_ReverbLevel: 50\n";
    std::fs::write(&path, filter.repeat(2)).unwrap();
    let import = Import::from_path(&path).unwrap();
    assert_eq!(
        (names(&import.presets), &import.warnings),
        (vec!["Boiler Room", "Boiler Room 2"], &vec![])
    );
    assert_eq!(
        import.presets[0].settings,
        generic_with(&[("reflections", -300.0), ("reverb", 50.0)])
    );
}

#[test]
fn unity_names_are_read_in_each_of_yamls_spellings() {
    for (written, name) in [
        ("'Bob''s: well'", "Bob's: well"),
        (r#""Caf\xE9 \u6D1E \uD83E\uDD87""#, "Café 洞 🦇"),
        ("A name that Unity\n    folded", "A name that Unity folded"),
    ] {
        assert_eq!(only_preset(&fixture(Format::Unity).replace("Cistern", written)).name, name);
    }
}

#[test]
fn c_presets_are_found_in_variables_tables_and_pasted_lists() {
    let list = "-1000, - 600, 0.0f, 3.2f, 0.6f, \u{2212}1200, 0.02f, -02, 0.03f, 080, 100, 5000";
    let expected = only_preset(fixture(Format::I3dl2)).settings;
    for (text, name) in [
        (list.to_owned(), "Untitled"),
        (format!("const DSFXI3DL2Reverb deepWell = {{ {list} }};"), "Deep Well"),
        (format!("Entry table[N] = {{ {{ \"Old well\", {{ {list}, }} }} }};"), "Old well"),
        (format!("#define I3DL2_ENVIRONMENT_PRESET_STONEROOM\n{{ {list} }}"), "Stone Room"),
        (format!("// name: \"Stale\"\n#define I3DL2_ENVIRONMENT_PRESET_RENAMED {list}"), "Renamed"),
    ] {
        let preset = only_preset(&text);
        assert_eq!((preset.name.as_str(), preset.settings), (name, expected), "{text}");
    }
}

#[test]
fn a_renamed_factory_preset_is_not_exported_under_its_old_symbol() {
    let mut preset = environment("Castle Small Room").clone();
    let text = |preset: &Preset| Export::new([preset], Format::Eax).unwrap().text;
    assert!(text(&preset).starts_with("#define REVERB_PRESET_CASTLE_SMALLROOM "));
    preset.name = "Guard Post".to_owned();
    assert!(text(&preset).starts_with("#define REVERB_PRESET_GUARD_POST "));
}

#[test]
fn a_choice_in_toml_is_a_name_or_a_position() {
    for effect in effects() {
        for property in effect.properties.iter().filter(|property| property.kind == Kind::Choice) {
            for (position, name) in property.choices.iter().enumerate() {
                for literal in [position.to_string(), format!("{name:?}")] {
                    let text = format!(
                        "version = 1\n[[preset]]\neffect = {:?}\nsettings.{} = {literal}",
                        effect.id, property.id
                    );
                    assert_eq!(value(&text, property.id), position as f32, "{text}");
                }
            }
        }
    }
}

#[test]
fn only_toml_holds_the_other_effects() {
    for &effect in effects() {
        let preset = Preset::new("a", Settings::new(effect));
        for &format in Format::ALL {
            let is_held = format == Format::Toml || [eax(), i3dl2()].contains(&effect);
            assert_eq!(format.holds(effect), is_held);
            match Export::new([&preset], format) {
                Ok(_) => assert!(is_held),
                Err(error) => {
                    assert!(!is_held && matches!(error, Error::CannotHold { .. }));
                    assert!(error.to_string().contains(effect.id));
                }
            }
        }
    }
}

#[test]
fn formats_are_parsed_from_their_names() {
    for &format in Format::ALL {
        assert_eq!(format.to_string().to_uppercase().parse(), Ok(format));
    }
    assert!("gzdoom".parse::<Format>().unwrap_err().to_string().contains("\"zdoom\""));
}
