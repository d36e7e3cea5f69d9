//! `list` and `describe`.

use anyhow::Result;
use clap::Args;
use millibel_dsp::{Kind, Mix, Property, effect, effects};
use serde_json::{Value, json};

use crate::output::{number, print, print_json, table};

#[derive(Args)]
pub(crate) struct ListArgs {
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(Args)]
pub(crate) struct DescribeArgs {
    /// An id from `millibel list`
    effect: String,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub(crate) fn list(args: &ListArgs) -> Result<()> {
    let effects = effects().iter();
    if args.json {
        print_json(
            &effects.map(|e| json!({"id": e.id, "name": e.name, "summary": e.summary})).collect(),
        )
    } else {
        print(&table(effects.map(|effect| [effect.id, effect.summary].map(str::to_owned))))
    }
}

pub(crate) fn describe(args: &DescribeArgs) -> Result<()> {
    let effect = effect(&args.effect)?;
    let mix = Mix::properties(effect);
    let properties = effect.properties.iter().chain(&mix);
    if args.json {
        let properties: Value = properties.map(property_json).collect();
        return print_json(
            &json!({"effect": effect.id, "name": effect.name, "properties": properties}),
        );
    }
    let paragraphs: String = properties.map(property_text).collect();
    print(&format!("{} ({})\n{}\n\n{paragraphs}", effect.name, effect.id, effect.summary))
}

fn property_json(property: &Property) -> Value {
    json!({
        "id": property.id,
        "name": property.name,
        "kind": property.kind.name(),
        "min": number(property.min),
        "max": number(property.max),
        "default": number(property.default),
        "unit": property.unit.symbol(),
        "choices": property.choices,
        "help": property.help,
    })
}

fn property_text(property: &Property) -> String {
    let (values, default) = match property.kind {
        Kind::Flag => ("true or false".to_owned(), (property.default != 0.0).to_string()),
        Kind::Choice => (property.choices.join(", "), property.format(property.default)),
        _ => (property.range_text(), property.default.to_string()),
    };
    format!("{}: {values} (default {default})\n    {}\n", property.id, property.help)
}
