//! Reads presets in whichever format they come.

use std::path::Path;

use crate::draft::Found;
use crate::naming::{UNTITLED, UniqueNames};
use crate::{Error, Format, Preset, Warning, files, formats};

/// The presets of a file or of pasted text.
///
/// Values out of range are clamped, unknown keys are ignored and broken presets are skipped, each
/// with a warning.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Import {
    /// The format, as recognised by content. A C header that mixes several has its first preset's.
    pub format: Format,
    /// At least one preset, in the file's order. A repeated name gets a number.
    pub presets: Vec<Preset>,
    /// What was clamped, ignored or skipped, in the order of the lines.
    pub warnings: Vec<Warning>,
    /// Whether a broken preset was skipped.
    pub(crate) is_partial: bool,
}

impl Import {
    /// Reads a file. A preset that has no name of its own gets the file's.
    ///
    /// # Errors
    /// [`Error::InFile`], around the system's error or one of [`from_bytes`](Self::from_bytes)'s.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let name = path.file_stem().map_or(UNTITLED.into(), |stem| stem.to_string_lossy());
        Self::read(&files::read_text(path)?, &name).map_err(|error| Error::in_file(path, error))
    }

    /// Reads a file's contents, in any encoding that [`files::decode`] knows.
    ///
    /// # Errors
    /// When no preset can be read, the input passes a limit, or its version is too new.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        Self::read(&files::decode(bytes)?, UNTITLED)
    }

    /// Reads pasted text.
    ///
    /// # Errors
    /// As for [`from_bytes`](Self::from_bytes).
    pub fn from_text(text: &str) -> Result<Self, Error> {
        Self::from_bytes(text.as_bytes())
    }

    fn read(text: &str, default_name: &str) -> Result<Self, Error> {
        if text.trim().is_empty() {
            return Err(Error::Empty);
        }
        let mut found = Found::default();
        let format = formats::read(text, &mut found)?;
        let Found { mut presets, warnings, first_fault } = found;
        let Some(format) = format.filter(|_| !presets.is_empty()) else {
            let reason = first_fault.or_else(|| warnings.into_vec().into_iter().next());
            return Err(reason.map_or(Error::NoPresets, Error::Damaged));
        };
        let mut names = UniqueNames::default();
        for preset in &mut presets {
            let name = if preset.name.trim().is_empty() { default_name } else { &preset.name };
            preset.name =
                names.claim(name, ' ', |name| (preset.settings.effect().id, name.to_owned()));
        }
        Ok(Self {
            format,
            presets,
            warnings: warnings.into_vec(),
            is_partial: first_fault.is_some(),
        })
    }
}
