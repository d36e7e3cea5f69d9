//! Tests of the crate as its users see it.

mod cistern;
mod encodings;
mod factory;
mod faults;
mod library;
mod limits;
mod round_trips;
mod rules;

use millibel_dsp::{EffectInfo, Settings, effect};
use millibel_presets::{Format, Import, Preset};

/// The same room in each format.
const CISTERNS: [(Format, &str); 10] = [
    (Format::Toml, include_str!("../fixtures/cistern.toml")),
    (Format::Eax, include_str!("../fixtures/eax.h")),
    (Format::Efx, include_str!("../fixtures/efx.h")),
    (Format::I3dl2, include_str!("../fixtures/i3dl2.h")),
    (Format::Fmod, include_str!("../fixtures/fmod.h")),
    (Format::IdTech, include_str!("../fixtures/idtech.efx")),
    (Format::DarkMod, include_str!("../fixtures/darkmod.efx")),
    (Format::ZDoom, include_str!("../fixtures/zdoom.txt")),
    (Format::Unreal, include_str!("../fixtures/unreal.uc")),
    (Format::Unity, include_str!("../fixtures/unity.prefab")),
];

fn fixture(format: Format) -> &'static str {
    CISTERNS.iter().find(|fixture| fixture.0 == format).unwrap().1
}

fn eax() -> &'static EffectInfo {
    effect("eax-reverb").unwrap()
}

fn i3dl2() -> &'static EffectInfo {
    effect("i3dl2-reverb").unwrap()
}

fn environment(name: &str) -> &'static Preset {
    millibel_presets::find(millibel_presets::factory(eax()), name).unwrap()
}

fn changed(mut settings: Settings, changes: &[(&str, f32)]) -> Settings {
    for (id, value) in changes {
        settings.set(id, *value).unwrap();
    }
    settings
}

fn generic_with(changes: &[(&str, f32)]) -> Settings {
    changed(Settings::new(eax()), changes)
}

/// The only preset of a text that must give no warning.
#[track_caller]
fn only_preset(text: &str) -> Preset {
    let mut import = Import::from_text(text).unwrap();
    assert_eq!((import.presets.len(), import.warnings), (1, vec![]), "{text}");
    import.presets.remove(0)
}

fn names(presets: &[Preset]) -> Vec<&str> {
    presets.iter().map(|preset| preset.name.as_str()).collect()
}

#[track_caller]
fn refusal(text: &str) -> String {
    Import::from_text(text).unwrap_err().to_string()
}
