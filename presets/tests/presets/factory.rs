//! The files in `factory/`.

use std::path::Path;

use millibel_dsp::{effects, same_name};
use millibel_presets::{Environments, factory};

use crate::*;

#[test]
fn every_file_belongs_to_an_effect_and_loads_without_warnings() {
    for entry in Path::new(env!("CARGO_MANIFEST_DIR")).join("factory").read_dir().unwrap() {
        let path = entry.unwrap().path();
        let owner = effects().iter().find(|effect| path.ends_with(format!("{}.toml", effect.id)));
        let effect = owner.unwrap_or_else(|| panic!("{path:?} is named after no effect"));
        let import = Import::from_path(&path).unwrap();
        assert_eq!(import.warnings, [], "{path:?}");
        assert_eq!(import.presets, factory(effect));

        let text = std::fs::read_to_string(&path).unwrap();
        for (index, Preset { name, category, settings, .. }) in import.presets.iter().enumerate() {
            assert_eq!(settings.effect(), *effect, "{path:?}: {name}");
            assert!(!category.is_empty(), "{path:?}: {name} has no category");
            // The reader numbers a repeated name, so it would then differ from the file's.
            let is_repeated = !text.contains(&format!("\"{name}\""))
                || import.presets[..index].iter().any(|other| same_name(&other.name, name));
            assert!(!is_repeated, "{path:?}: {name} is repeated");
        }
    }
}

#[test]
fn every_effect_with_several_properties_has_at_least_six_presets() {
    for effect in effects().iter().filter(|effect| effect.properties.len() > 1) {
        assert!(factory(effect).len() >= 6, "{} has {}", effect.id, factory(effect).len());
    }
}

#[test]
fn the_environments_keep_their_positions() {
    assert_eq!((factory(eax()).len(), factory(i3dl2()).len()), (113, 30));
    let [large, small] = [eax(), i3dl2()].map(|effect| Environments::of(effect).unwrap());
    assert_eq!(
        [0, 25, 26, 27, 113].map(|index| large.name(index)),
        ["Generic", "Psychotic", "Custom", "Castle Small Room", "Small Water Room"]
    );
    assert_eq!([0, 29, 30].map(|index| small.name(index)), ["Default", "Plate", "Custom"]);
}
