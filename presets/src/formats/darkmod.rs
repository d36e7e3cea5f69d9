//! The Dark Mod's `.efx` files: EFX figures under the suffixes of OpenAL's `AL_EAXREVERB_` names.

use std::fmt::Write;

use super::{efx, idtech};
use crate::draft::Draft;
use crate::error::clipped;
use crate::syntax::blocks::{Block, Entry};
use crate::syntax::lexer::{Kind, Lexer, Token};
use crate::{Preset, factory, naming, reverbs};

/// The key of each of [`efx::properties`]. A vector's key stands for three figures.
const KEYS: [&str; 27] = [
    "DENSITY",
    "DIFFUSION",
    "GAIN",
    "GAINHF",
    "GAINLF",
    "DECAY_TIME",
    "DECAY_HFRATIO",
    "DECAY_LFRATIO",
    "REFLECTIONS_GAIN",
    "REFLECTIONS_DELAY",
    "REFLECTIONS_PAN",
    "REFLECTIONS_PAN",
    "REFLECTIONS_PAN",
    "LATE_REVERB_GAIN",
    "LATE_REVERB_DELAY",
    "LATE_REVERB_PAN",
    "LATE_REVERB_PAN",
    "LATE_REVERB_PAN",
    "ECHO_TIME",
    "ECHO_DEPTH",
    "MODULATION_TIME",
    "MODULATION_DEPTH",
    "AIR_ABSORPTION_GAINHF",
    "HFREFERENCE",
    "LFREFERENCE",
    "ROOM_ROLLOFF_FACTOR",
    "DECAY_HFLIMIT",
];

#[derive(Default)]
pub(super) struct Reverb {
    /// Whether the size is that of a `PRESET`, and so needs no guess.
    has_size: bool,
}

impl Block for Reverb {
    fn heading<'a>(tokens: &mut Lexer<'a>) -> Option<Token<'a>> {
        idtech::heading(tokens, "eaxreverb")
    }

    fn entry(&mut self, entry: &mut Entry) -> bool {
        let key = entry.key.text.to_ascii_uppercase();
        let key = match key.trim_start_matches("AL_EAXREVERB_") {
            "PRESET" => {
                self.has_size = true;
                load_preset(entry);
                return true;
            }
            "DECAYHF_LIMIT" => "DECAY_HFLIMIT",
            key => key,
        };
        self.has_size &= key != "DENSITY";
        for (property, _) in efx::properties().zip(KEYS).filter(|(_, known)| *known == key) {
            if let Some(figure) = entry.value() {
                efx::set(entry.draft, property, figure, entry.key.line);
            }
        }
        KEYS.contains(&key)
    }

    fn finish(self, draft: &mut Draft, _line: usize) {
        if !self.has_size {
            efx::restore(&mut draft.preset.settings);
        }
    }
}

/// As in the game, a preset is a symbol or a position in OpenAL's table, and replaces every key
/// before it.
fn load_preset(entry: &mut Entry) {
    let token = entry.tokens.next_if(|token| !token.is('}'));
    let known = token.and_then(|token| match token.kind {
        Kind::Number(_) => factory(reverbs::eax()).get(token.text.parse::<usize>().ok()?),
        _ => naming::known_symbol(token.text),
    });
    match known.filter(|known| known.settings.effect() == reverbs::eax()) {
        Some(known) => entry.draft.preset.settings = known.settings,
        None => {
            let symbol = clipped(token.map_or("", |token| token.text));
            entry.draft.fail(entry.key.line, format!("there is no EFX preset called {symbol:?}"));
        }
    }
}

pub(super) fn write(presets: &[Preset]) -> String {
    let mut text = String::from("Version 2\n");
    for (preset, label) in naming::with_plain_names(presets) {
        _ = write!(text, "\n{}eaxreverb \"{}\" {{", label.comment, label.text);
        let mut previous_key = "";
        for (property, key) in efx::properties().zip(KEYS) {
            if key != std::mem::replace(&mut previous_key, key) {
                _ = write!(text, "\n\t{key}");
            }
            _ = write!(text, " {}", efx::figure(&preset.settings, property));
        }
        text += "\n}\n";
    }
    text
}
