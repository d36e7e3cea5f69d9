//! `presets`.

use anyhow::Result;
use clap::Subcommand;
use millibel_dsp::{effect, effects};
use millibel_presets::{Preset, factory};
use serde_json::{Map, Value, json};

use crate::output::{number, print, print_json, table};

#[derive(Subcommand)]
pub(crate) enum PresetsCommand {
    /// List presets
    List {
        /// Only those of this effect
        #[arg(long)]
        effect: Option<String>,
        /// Print JSON, with every setting
        #[arg(long)]
        json: bool,
    },
}

pub(crate) fn run(command: &PresetsCommand) -> Result<()> {
    let PresetsCommand::List { effect: id, json } = command;
    let wanted = id.as_deref().map(effect).transpose()?;
    let effects = effects().iter().filter(|effect| wanted.is_none_or(|wanted| wanted == **effect));
    let presets = effects.flat_map(|effect| factory(effect));
    if *json {
        print_json(&presets.map(preset_json).collect())
    } else {
        print(&table(
            presets
                .map(|p| [p.settings.effect().id.to_owned(), p.category.clone(), p.name.clone()]),
        ))
    }
}

fn preset_json(preset: &Preset) -> Value {
    let settings: Map<_, _> = preset
        .settings
        .iter()
        .map(|(property, value)| (property.id.to_owned(), number(value)))
        .collect();
    json!({
        "name": preset.name,
        "effect": preset.settings.effect().id,
        "category": preset.category,
        "settings": settings,
    })
}
