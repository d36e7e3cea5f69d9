//! The manual's tables of properties are the engine's own.

use millibel_dsp::engine::{Context, HasProperties, Slot, SlotSend, Source};
use millibel_dsp::{Kind, Property};

fn table(heading: &str, properties: &[Property]) -> String {
    let row = |property: &Property| {
        let (range, default) = match property.kind {
            Kind::Flag => ("flag".to_owned(), (property.default != 0.0).to_string()),
            _ => (property.range_text(), property.default.to_string()),
        };
        format!("| `{}` | {range} | {default} | {} |\n", property.id, property.help)
    };
    format!(
        "\n| {heading} | Range | Default | Meaning |\n|---|---|---|---|\n{}",
        properties.iter().map(row).collect::<String>()
    )
}

#[test]
fn the_manual_lists_every_property_as_it_is() {
    let tables = [
        ("Context", Context::PROPERTIES),
        ("Slot", Slot::PROPERTIES),
        ("Source", Source::PROPERTIES),
        ("Send", SlotSend::PROPERTIES),
    ];
    let expected = tables.map(|(heading, properties)| table(heading, properties)).concat();
    let manual = include_str!("../../../docs/engine.md").replace('\r', "");
    assert!(manual.ends_with(&expected), "docs/engine.md must end with:\n{expected}");
}
