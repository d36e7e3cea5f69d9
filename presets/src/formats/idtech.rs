//! The `.efx` files of Doom 3, Quake 4 and Prey. Their keys are the properties' ids, with spaces.

use std::fmt::Write;

use super::eax;
use crate::syntax::blocks::{Block, Entry};
use crate::syntax::lexer::{Kind, Lexer, Token};
use crate::{Error, Preset, naming, reverbs};

/// Version 1 is id's, and version 2 is The Dark Mod's.
const NEWEST_VERSION: u64 = 2;

/// The tokens after the `Version` line, which pasted text may lack.
pub(super) fn versioned(mut tokens: Lexer) -> Result<Lexer, Error> {
    if tokens.next_if(|token| token.is_word("Version")).is_some() {
        let version = tokens.next_if(|token| token.value().is_some()).and_then(|t| t.value());
        if let Some(found) = version.map(|v| v as u64).filter(|found| *found > NEWEST_VERSION) {
            return Err(Error::NewerVersion { found, newest: NEWEST_VERSION });
        }
    }
    Ok(tokens)
}

/// Reads a keyword and a name.
pub(super) fn heading<'a>(tokens: &mut Lexer<'a>, keyword: &str) -> Option<Token<'a>> {
    tokens.next_if(|token| token.is_word(keyword))?;
    tokens.next_if(|token| token.kind == Kind::Quoted)
}

#[derive(Default)]
pub(super) struct Reverb;

impl Block for Reverb {
    fn heading<'a>(tokens: &mut Lexer<'a>) -> Option<Token<'a>> {
        heading(tokens, "reverb")
    }

    fn entry(&mut self, entry: &mut Entry) -> bool {
        let id = entry.key.text.trim().to_ascii_lowercase().replace(' ', "_");
        match id.as_str() {
            "environment" => _ = entry.value(),
            "flags" => {
                if let Some(word) = entry.value() {
                    eax::set_flags(entry.draft, word, entry.key.line);
                }
            }
            "reflections_pan" | "reverb_pan" => {
                for axis in ["x", "y", "z"] {
                    entry.set(&format!("{id}_{axis}"));
                }
            }
            _ if eax::numeric_properties().any(|property| property.id == id) => entry.set(&id),
            _ => return false,
        }
        true
    }
}

pub(super) fn write(presets: &[Preset]) -> String {
    let mut text = String::from("Version 1\n");
    for (Preset { settings, .. }, label) in naming::with_plain_names(presets) {
        let environment = eax::environment(settings).unwrap_or(eax::ORIGINAL_ENVIRONMENTS);
        _ = write!(text, "\n{}reverb \"{}\" {{", label.comment, label.text);
        _ = write!(text, "\n\t\"environment\" {environment}");
        for id in eax::numeric_properties().map(|property| property.id) {
            if !id.ends_with("_y") && !id.ends_with("_z") {
                _ = write!(text, "\n\t\"{}\"", id.trim_end_matches("_x").replace('_', " "));
            }
            _ = write!(text, " {}", reverbs::value(settings, id));
        }
        _ = write!(text, "\n\t\"flags\" {}\n}}\n", eax::flags(settings));
    }
    text
}
