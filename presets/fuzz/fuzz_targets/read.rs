//! No bytes may panic or hang the reader, and whatever it accepts must survive being written.

#![no_main]

use millibel_presets::{Export, Format, Import};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(import) = Import::from_bytes(bytes) else { return };
    let first = &import.presets[0];
    let format = Some(Format::ALL[bytes.len() % Format::ALL.len()])
        .filter(|format| format.holds(first.settings.effect()))
        .unwrap_or(Format::Toml);

    let text = Export::new([first], format).unwrap().text;
    let back = Import::from_text(&text).unwrap();
    assert_eq!((back.format, back.presets.len(), back.warnings), (format, 1, vec![]), "{text}");
    // The reader shortens a very long name of a Unity object.
    assert!(back.presets[0].name == first.name || first.name.len() > 1000, "{text}");
    assert!(format != Format::Toml || back.presets[0] == *first, "{text}");
});
