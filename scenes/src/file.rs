//! Scenes on disk, where paths are relative to the scene's own folder.

use std::path::{Path, PathBuf};

use millibel_presets::files;

use crate::read::{Origin, read};
use crate::{Audio, Error, Scene};

impl Scene {
    /// Reads a scene's text. Paths stay as they are written, and no file is looked for.
    ///
    /// # Errors
    /// Whatever is wrong, with its line.
    pub fn parse(text: &str) -> Result<Self, Error> {
        read(text, &Origin::NOWHERE)
    }

    /// Reads a scene file in UTF-8 or UTF-16, and makes its paths absolute.
    ///
    /// # Errors
    /// Whatever is wrong, with the file and the line. That includes a missing audio or SOFA file,
    /// and an opening that is in no room's side.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        load(path.as_ref(), true, read)
    }

    /// As [`load`](Self::load), for an editor: it accepts missing files and stray openings.
    ///
    /// # Errors
    /// Whatever else is wrong, with the file and the line.
    pub fn load_without_files(path: impl AsRef<Path>) -> Result<Self, Error> {
        load(path.as_ref(), false, read)
    }

    /// Writes a scene file, with paths inside its folder made relative. A failure leaves an
    /// existing file as it was.
    ///
    /// # Errors
    /// The system's, or that of a scene which could not be read back.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let (path, mut scene) = (path.as_ref(), self.clone());
        let folder = folder_of(path)?;
        let audio = scene.sources.iter_mut().filter_map(|source| match &mut source.audio {
            Audio::File { path, .. } => Some(path),
            _ => None,
        });
        for file in audio.chain(&mut scene.hrtf) {
            if let Ok(inside) = file.strip_prefix(&folder) {
                *file = inside.to_owned();
            }
        }
        let text = scene.to_toml();
        Self::parse(&text)
            .map_err(|error| Error::new(format!("not saved: {}", error.cause())).in_file(path))?;
        Ok(files::write_atomically(path, text)?)
    }
}

pub(crate) fn load<T>(
    path: &Path,
    to_render: bool,
    read: fn(&str, &Origin<'_>) -> Result<T, Error>,
) -> Result<T, Error> {
    let size = std::fs::metadata(path).map_or(0, |metadata| metadata.len());
    crate::read::check_size(size).map_err(|error| error.in_file(path))?;
    let folder = folder_of(path)?;
    let origin = Origin { folder: Some(&folder), to_render };
    read(&files::read_text(path)?, &origin).map_err(|error| error.in_file(path))
}

fn folder_of(path: &Path) -> Result<PathBuf, Error> {
    let path = std::path::absolute(path).map_err(|error| Error::new(error).in_file(path))?;
    Ok(path.parent().unwrap_or(&path).to_owned())
}
