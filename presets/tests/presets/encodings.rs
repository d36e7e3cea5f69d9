//! Files as editors save them, and files as Millibel saves them.

use std::fs;

use millibel_presets::files;

use crate::*;

#[test]
fn every_encoding_and_line_end_gives_the_same_presets_and_lines() {
    for (format, text) in CISTERNS {
        // A name beyond ASCII where the format allows one, and a warning with a line.
        let text = text
            .replace("\"Cistern\"", "\"Café €\"")
            .replace("3.2", "93.2")
            .replace("3200", "93200");
        let expected = Import::from_text(&text).unwrap();
        assert_eq!(expected.warnings.len(), 1, "{format}");
        for line_end in ["\n", "\r\n", "\r", "\r\r\n"] {
            let text = text.replace('\n', line_end);
            let windows_1252 = text.chars().map(|c| if c == '€' { 0x80 } else { c as u8 });
            let mut variants = vec![windows_1252.chain([0x1a]).collect()];
            for text in [format!("\u{feff}{text}"), text] {
                variants.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
                variants.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
                variants.push(text.into_bytes());
            }
            for (variant, bytes) in variants.iter().enumerate() {
                assert_eq!(Import::from_bytes(bytes).unwrap(), expected, "{format}, {variant}");
            }
        }
    }
}

#[test]
fn a_stray_windows_byte_does_not_garble_the_utf8_around_it() {
    assert_eq!(files::decode(b"caf\xc3\xa9 \xa9").unwrap(), "café ©");
}

#[test]
fn an_atomic_write_replaces_a_file_and_leaves_nothing_beside_it() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.txt");
    for contents in ["a long first text", "short"] {
        files::write_atomically(&path, contents).unwrap();
        assert_eq!(fs::read_to_string(&path).unwrap(), contents);
    }
    // A folder cannot be replaced.
    fs::create_dir(folder.path().join("b")).unwrap();
    assert!(files::write_atomically(folder.path().join("b"), "text").is_err());
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
}

#[cfg(unix)]
#[test]
fn an_atomic_write_keeps_links_and_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = tempfile::tempdir().unwrap();
    let [path, link] = ["file", "link"].map(|name| folder.path().join(name));
    fs::write(&path, "old").unwrap();
    fs::set_permissions(&path, fs::Permissions::from_mode(0o640)).unwrap();
    symlink(&path, &link).unwrap();
    files::write_atomically(&link, "new").unwrap();
    assert_eq!(fs::metadata(&path).unwrap().permissions().mode() & 0o777, 0o640);

    fs::set_permissions(&path, fs::Permissions::from_mode(0o440)).unwrap();
    assert!(files::write_atomically(&link, "newer").unwrap_err().to_string().contains("read-only"));
    assert_eq!(fs::read_to_string(&path).unwrap(), "new");
}
