//! `presets list`, `export` and `import`.

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Subcommand;
use millibel_dsp::{effect, effects};
use millibel_presets::{Export, Format, Library, Preset, factory};
use serde_json::{Map, Value, json};

use crate::output::{number, print, print_json, table, warn};
use crate::preset_sources::{in_file, in_library};
use crate::settings_args::SettingsArgs;

#[derive(Subcommand)]
pub(crate) enum PresetsCommand {
    /// List the factory's presets and your library's, or a file's
    List {
        /// Only those of this effect
        #[arg(long)]
        effect: Option<String>,
        /// A file in any preset format
        #[arg(long, value_name = "FILE")]
        from: Option<PathBuf>,
        /// Print JSON, with every setting
        #[arg(long)]
        json: bool,
    },
    /// Print settings, or all of a file's presets, in a game's format
    Export {
        #[arg(long, value_name = "FORMAT", help = format_names())]
        to: String,
        #[command(flatten)]
        settings: SettingsArgs,
    },
    /// Add a file's presets to your library
    Import {
        /// A file in any preset format
        file: PathBuf,
    },
}

fn format_names() -> String {
    Format::ALL.iter().map(|format| format.name()).collect::<Vec<_>>().join(", ")
}

pub(crate) fn run(command: &PresetsCommand) -> Result<()> {
    match command {
        PresetsCommand::List { effect, from, json } => {
            list(effect.as_deref(), from.as_deref(), *json)
        }
        PresetsCommand::Export { to, settings } => {
            let format = to.parse()?;
            let export = Export::new(&settings.presets()?, format)?;
            export.warnings.iter().for_each(warn);
            print(&export.text)
        }
        PresetsCommand::Import { file } => import(file),
    }
}

fn list(effect_id: Option<&str>, file: Option<&Path>, json: bool) -> Result<()> {
    let wanted = effect_id.map(effect).transpose()?;
    let mut presets: Vec<(&str, Preset)> = Vec::new();
    if let Some(file) = file {
        presets.extend(in_file(file, wanted)?.into_iter().map(|preset| ("file", preset)));
    } else {
        for effect in
            effects().iter().filter(|effect| wanted.is_none_or(|wanted| wanted == **effect))
        {
            presets.extend(factory(effect).iter().map(|preset| ("factory", preset.clone())));
            presets.extend(in_library(effect).into_iter().map(|preset| ("library", preset)));
        }
    }
    if json {
        return print_json(
            &presets.iter().map(|(source, preset)| preset_json(source, preset)).collect(),
        );
    }
    print(&table(presets.into_iter().map(|(source, preset)| {
        let category =
            if source == "library" { "Your library".to_owned() } else { preset.category };
        [preset.settings.effect().id.to_owned(), category, preset.name]
    })))
}

fn preset_json(source: &str, preset: &Preset) -> Value {
    let settings: Map<_, _> = preset
        .settings
        .iter()
        .map(|(property, value)| (property.id.to_owned(), number(value)))
        .collect();
    json!({
        "name": preset.name,
        "effect": preset.settings.effect().id,
        "category": preset.category,
        "source": source,
        "settings": settings,
    })
}

fn import(file: &Path) -> Result<()> {
    let (presets, library) = (in_file(file, None)?, Library::open()?);
    let added = library.import(&presets)?;
    let rows = presets.iter().zip(&added).map(|(preset, added)| {
        let outcome = match (added.is_new, added.name == preset.name) {
            (false, _) => "already there".to_owned(),
            (true, true) => "added".to_owned(),
            (true, false) => format!("added as \"{}\"", added.name),
        };
        [preset.name.clone(), outcome]
    });
    let count = added.iter().filter(|added| added.is_new).count();
    print(&format!("{}{count} new in {}", table(rows), library.folder().display()))
}
