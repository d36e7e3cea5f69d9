//! Writes `docs/properties.md` from the property tables, and checks that it is current.

use millibel_dsp::{Kind, Mix, Property, effects};

use super::*;

const INTRODUCTION: &str = "# Properties

`cargo xtask docs` writes this page from the effects' own tables. An id is the same in hosts, in preset files and in
`--set ID=VALUE`. A level in millibels (mB) is a hundred times its decibels, and -10000 mB is fully off.
";

fn row(property: &Property) -> String {
    let (values, default) = match property.kind {
        Kind::Flag => ("off, on".to_owned(), property.format(property.default).to_lowercase()),
        Kind::Choice => (property.choices.join(", "), property.format(property.default)),
        _ => (property.range_text(), property.default.to_string()),
    };
    format!("| `{}` | {values} | {default} | {} |\n", property.id, property.help)
}

fn page() -> String {
    let section = |effect: &&millibel_dsp::EffectInfo| {
        let rows: String =
            effect.properties.iter().chain(&Mix::properties(effect)).map(row).collect();
        let heading = format!("\n## {}\n\n`{}`: {}\n\n", effect.name, effect.id, effect.summary);
        format!("{heading}| Id | Values | Default | Meaning |\n|---|---|---|---|\n{rows}")
    };
    INTRODUCTION.to_owned() + &effects().iter().map(section).collect::<String>()
}

#[test]
fn the_property_reference_is_current() {
    let path = paths::source("../docs/properties.md");
    if std::env::var_os("MILLIBEL_REGENERATE").is_some() {
        std::fs::write(&path, page()).unwrap();
    }
    let written = std::fs::read_to_string(path).unwrap().replace("\r\n", "\n");
    assert!(written == page(), "docs/properties.md is out of date: run `cargo xtask docs`");
}
