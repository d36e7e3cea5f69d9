//! What is wrong with a scene or a SOFA file, and where.

use std::fmt;
use std::path::{Path, PathBuf};

/// A scene that cannot be read or played. Its message names the file, the line and the cause.
#[derive(Clone, Debug, PartialEq)]
pub struct Error {
    path: Option<PathBuf>,
    line: Option<usize>,
    cause: String,
}

impl Error {
    pub(crate) fn new(cause: impl fmt::Display) -> Self {
        Self { path: None, line: None, cause: cause.to_string() }
    }

    pub(crate) fn on_line(self, line: usize) -> Self {
        Self { line: Some(line), ..self }
    }

    pub(crate) fn in_file(self, path: &Path) -> Self {
        Self { path: Some(path.to_owned()), ..self }
    }

    /// The file that is at fault, if the text came from one.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// The line that is at fault, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.line
    }

    /// What is wrong, without the file and the line.
    pub fn cause(&self) -> &str {
        &self.cause
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(path) = &self.path {
            write!(formatter, "{}: ", path.display())?;
        }
        if let Some(line) = self.line {
            write!(formatter, "line {line}: ")?;
        }
        formatter.write_str(&self.cause)
    }
}

impl std::error::Error for Error {}

impl From<millibel_dsp::Error> for Error {
    fn from(error: millibel_dsp::Error) -> Self {
        Self::new(error)
    }
}

impl From<millibel_presets::Error> for Error {
    fn from(error: millibel_presets::Error) -> Self {
        match error {
            millibel_presets::Error::InFile { path, error, .. } => Self::new(error).in_file(&path),
            error => Self::new(error),
        }
    }
}
