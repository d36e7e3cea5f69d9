//! The names that the user has starred, for all effects in one file.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::Path;

use millibel_dsp::EffectInfo;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::Library;
use crate::{Error, Warning, files};

const FILE_NAME: &str = "favourites.toml";
const VERSION: u64 = 1;

#[derive(Deserialize)]
struct Versioned {
    version: u64,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct File {
    version: u64,
    /// By effect id, including ids that only a later Millibel knows.
    #[serde(default)]
    favourites: BTreeMap<String, BTreeSet<String>>,
}

impl Library {
    /// The names of an effect's favourite presets, be they the factory's or the user's.
    ///
    /// # Errors
    /// When the file of favourites is damaged or too new.
    pub fn favourites(&self, effect: &EffectInfo) -> Result<BTreeSet<String>, Error> {
        Ok(load(&self.folder.join(FILE_NAME))?.favourites.remove(effect.id).unwrap_or_default())
    }

    /// Adds a name to an effect's favourites, or takes it away.
    ///
    /// # Errors
    /// When the file of favourites is damaged or too new, which leaves it as it is, or cannot be
    /// written.
    pub fn set_favourite(
        &self,
        effect: &EffectInfo,
        name: &str,
        is_favourite: bool,
    ) -> Result<(), Error> {
        let _lock = self.lock()?;
        let path = self.folder.join(FILE_NAME);
        let mut file = load(&path)?;
        let names = file.favourites.entry(effect.id.to_owned()).or_default();
        let has_changed =
            if is_favourite { names.insert(name.to_owned()) } else { names.remove(name) };
        if has_changed {
            files::write_atomically(
                &path,
                toml::to_string_pretty(&file).map_err(io::Error::other)?,
            )?;
        }
        Ok(())
    }
}

fn load(path: &Path) -> Result<File, Error> {
    let text = match files::read_text(path) {
        Err(error) if matches!(error.cause(), Error::Io(e) if e.kind() == io::ErrorKind::NotFound) =>
        {
            return Ok(File { version: VERSION, favourites: BTreeMap::new() });
        }
        text => text?,
    };
    let file = parse(&text).and_then(|Versioned { version }| match version {
        ..=VERSION => parse(&text),
        found => Err(Error::NewerVersion { found, newest: VERSION }),
    });
    file.map_err(|error| Error::in_file(path, error))
}

fn parse<T: DeserializeOwned>(text: &str) -> Result<T, Error> {
    toml::from_str(text).map_err(|error| {
        let before = text.bytes().take(error.span().map_or(0, |span| span.start));
        Error::Damaged(Warning::new(
            1 + before.filter(|byte| *byte == b'\n').count(),
            error.message(),
        ))
    })
}
