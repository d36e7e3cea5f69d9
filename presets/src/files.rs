//! Reads text as people's editors save it, and writes files so that a failure destroys nothing.
//!
//! ```
//! use millibel_presets::files;
//!
//! assert_eq!(files::decode(b"caf\xe9\r\n")?, "café\n");
//!
//! let folder = tempfile::tempdir()?;
//! let path = folder.path().join("notes.txt");
//! files::write_atomically(&path, "café")?;
//! assert_eq!(files::read_text(&path)?, "café");
//! # Ok::<(), millibel_presets::Error>(())
//! ```

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use tempfile::NamedTempFile;

use crate::Error;

/// The size of the largest text that is read: 64 MiB.
pub const MAX_BYTES: usize = 64 << 20;

/// The deepest nesting that is read.
pub const MAX_DEPTH: usize = 64;

/// Reads a file and [`decode`]s it.
///
/// # Errors
/// [`Error::InFile`], around the system's error or one of [`decode`]'s.
pub fn read_text(path: impl AsRef<Path>) -> Result<String, Error> {
    let path = path.as_ref();
    let read = || {
        let file = File::open(path)?;
        if file.metadata()?.len() > MAX_BYTES as u64 {
            return Err(Error::TooLarge);
        }
        // A pipe has no length, so the limit must also hold while reading.
        let mut bytes = Vec::new();
        file.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes)?;
        decode(&bytes)
    };
    read().map_err(|error| Error::in_file(path, error))
}

/// Decodes UTF-8 or UTF-16, each with or without a byte-order mark, or else Windows-1252.
/// Every kind of line end becomes `\n`.
///
/// # Errors
/// [`Error::TooLarge`] and [`Error::NotText`].
pub fn decode(bytes: &[u8]) -> Result<String, Error> {
    if bytes.len() > MAX_BYTES {
        return Err(Error::TooLarge);
    }
    let text = match Encoding::for_bom(bytes).map(|found| found.0).or_else(|| bare_utf16(bytes)) {
        Some(encoding) => encoding.decode(bytes).0,
        None => str::from_utf8(bytes).map_or_else(|_| mixed(bytes).into(), Cow::Borrowed),
    };
    // DOS editors end a file with Ctrl-Z, and game archives pad theirs with zeros.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\0', '\u{1a}']);
    if text.contains('\0') {
        return Err(Error::NotText);
    }
    // The first is what a Windows file becomes when its line ends are converted once more.
    Ok(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n"))
}

/// Reads whatever is not UTF-8 as Windows-1252, since a file that two editors have saved has both.
fn mixed(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text += chunk.valid();
        text += &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0;
    }
    text
}

/// Mostly Latin text in UTF-16 has a zero in one half of each pair of bytes, and not in the other.
fn bare_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = &bytes.as_chunks::<2>().0[..bytes.len().min(4096) / 2];
    let is_high_byte = |half: usize| {
        let latin = pairs.iter().filter(|pair| pair[half] == 0 && pair[1 - half] != 0);
        latin.count() > pairs.len() / 2
    };
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|(half, _)| is_high_byte(*half)).map(|e| e.1)
}

/// Writes beside `path` and then renames, so that readers see the old file or the whole new one.
/// The old file's permissions are kept, and a symbolic link is followed.
///
/// # Errors
/// [`Error::InFile`], around the system's error. The old file is then untouched.
pub fn write_atomically(path: impl AsRef<Path>, contents: impl AsRef<[u8]>) -> Result<(), Error> {
    let path = path.as_ref();
    let write = || -> io::Result<()> {
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let permissions = fs::metadata(&target).map(|old| old.permissions()).ok();
        if permissions.as_ref().is_some_and(fs::Permissions::readonly) {
            return Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only"));
        }
        let staged = stage(target.parent().unwrap_or(&target), contents.as_ref())?;
        if let Some(permissions) = permissions {
            staged.as_file().set_permissions(permissions)?;
        }
        staged.persist(&target)?;
        Ok(())
    };
    write().map_err(|error| Error::in_file(path, error))
}

/// A hidden file in `folder` whose contents have reached the disk, ready to be renamed.
pub(crate) fn stage(folder: &Path, contents: &[u8]) -> io::Result<NamedTempFile> {
    // The crate's own way to open the file would hide it from other users, which a document is not.
    let mut staged = tempfile::Builder::new()
        .prefix(".millibel-")
        .suffix(".tmp")
        .make_in(folder, |path| File::create_new(path))?;
    staged.write_all(contents)?;
    staged.as_file().sync_all()?;
    Ok(staged)
}
