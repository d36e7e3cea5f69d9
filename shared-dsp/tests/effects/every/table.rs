//! The property tables say what the specifications say, and each row does something.

use millibel_dsp::{Property, effects};

use super::*;

fn csv_row(effect: &EffectInfo, property: &Property) -> String {
    let Property { id, kind, min, max, default, unit, choices, .. } = property;
    let (kind, unit, choices) = (kind.name(), unit.symbol(), choices.join("|"));
    format!("{},{id},{kind},{min},{max},{default},{unit},{choices}", effect.id)
}

#[test]
fn the_tables_match_the_specifications() {
    let specified: Vec<&str> = include_str!("../fixtures/properties.csv").lines().skip(1).collect();
    for effect in effects() {
        let rows: Vec<_> = effect.properties.iter().map(|row| csv_row(effect, row)).collect();
        let wanted =
            specified.iter().copied().filter(|row| row.split(',').next() == Some(effect.id));
        assert_eq!(rows, wanted.collect::<Vec<_>>());
    }
    let rows: usize = effects().iter().map(|effect| effect.properties.len()).sum();
    assert_eq!(rows, specified.len(), "an effect is missing or listed twice");
}

#[test]
fn everything_is_named_grouped_and_explained() {
    for_every_effect(|effect| {
        assert_eq!(effect.name.to_lowercase().replace(' ', "-"), effect.id);
        assert!(effect.summary.ends_with('.'));
        for property in effect.properties {
            assert!(!property.name.is_empty() && !property.group.is_empty(), "{}", property.id);
            assert!(property.help.ends_with('.'), "{}", property.id);
            let namesakes = effect.properties.iter().filter(|other| other.name == property.name);
            assert_eq!(namesakes.count(), 1, "{}", property.name);
        }
    });
}

/// These steer resizing or need a source's distance.
fn acts_only_elsewhere(property: &Property) -> bool {
    property.id.ends_with("_scale") || property.id == "room_rolloff_factor"
}

#[test]
fn every_property_changes_the_sound() {
    for_every_effect(|effect| {
        // A loud burst, a quiet one, and room for echoes.
        let input = stereo_noise(0.5, frames(0.1))
            .map(|burst| followed_by_silence(&[burst.clone(), scaled(&burst, 0.05)].concat(), 0.5));
        for (index, property) in effect.properties.iter().enumerate() {
            // The ends of a range can mean the same, as -180 and 180 degrees do.
            let values = [property.min, 0.3 * property.min + 0.7 * property.max];
            // One property can be idle until another is set.
            let is_heard = some_settings(effect, 0.0).take(12).any(|base| {
                let [a, b] =
                    values.map(|v| render_at(&with_value(base, index, v), RATE_HZ, &input));
                distance(&a, &b) > 0.01 * peak(&a.concat())
            });
            assert!(is_heard || acts_only_elsewhere(property), "{} does nothing", property.id);
        }
    });
}
