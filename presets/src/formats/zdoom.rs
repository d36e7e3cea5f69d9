//! The `REVERBS` lump of ZDoom and GZDoom, in which a preset lists its changes to a base.

use std::fmt::Write;

use millibel_dsp::Settings;

use super::eax;
use crate::draft::Draft;
use crate::syntax::blocks::{Block, Entry};
use crate::syntax::lexer::{Kind, Lexer, Token};
use crate::{Preset, factory, naming, reverbs};

/// The first half of the first id that is written. GZDoom's own environments lie below it.
const FIRST_BANK: usize = 50;

#[derive(Default)]
pub(super) struct Reverb {
    base: Option<Settings>,
}

impl Block for Reverb {
    fn heading<'a>(tokens: &mut Lexer<'a>) -> Option<Token<'a>> {
        let name = tokens.next_if(|token| token.is_text())?;
        for _half_of_id in 0..2 {
            tokens.next_if(|token| matches!(token.kind, Kind::Number(_)))?;
        }
        Some(name)
    }

    fn entry(&mut self, entry: &mut Entry) -> bool {
        let is = |key: &str| entry.key.text.eq_ignore_ascii_case(key);
        if is("Environment") {
            self.base = entry.value().and_then(base);
            if self.base.is_none() {
                entry.draft.fail(entry.key.line, "Environment must be a whole number from 0 to 25");
            }
        } else if is("Diffusion") || is("Density") {
            // The engine reads these and does not use them.
            entry.value();
        } else if let Some(property) = eax::property_of_key(entry.key.text) {
            entry.set(property.id);
        } else {
            return false;
        }
        true
    }

    fn finish(self, draft: &mut Draft, line: usize) {
        match self.base {
            Some(base) => draft.fill_from(&base),
            None => draft.fail(line, "the Environment key is required"),
        }
    }
}

/// The bases are EAX's environments, except that 0 is Off.
fn base(number: f64) -> Option<Settings> {
    let index = (0..eax::ORIGINAL_ENVIRONMENTS).find(|index| *index as f64 == number)?;
    let mut settings = factory(reverbs::eax())[index].settings;
    if index == 0 {
        let off = [("room", -1e4), ("room_hf", -1e4), ("decay_time", 1.0), ("decay_hf_ratio", 1.0)];
        for (id, value) in off {
            reverbs::put(&mut settings, id, value);
        }
    }
    Some(settings)
}

/// Every key is written, so that the base makes no difference.
pub(super) fn write(presets: &[Preset]) -> String {
    let block = |(index, (preset, label)): (usize, (&Preset, naming::Label))| {
        let (bank, number) = (FIRST_BANK + index / 256, index % 256);
        let mut text = format!("{}\"{}\" {bank} {number}\n{{\n", label.comment, label.text);
        _ = writeln!(text, "\tEnvironment {}", eax::environment(&preset.settings).unwrap_or(0));
        for (property, value) in preset.settings.iter() {
            let (key, value) = (eax::camel_case_key(property), eax::plain_value(property, value));
            _ = writeln!(text, "\t{key} {value}");
        }
        text + "}\n"
    };
    naming::with_plain_names(presets).enumerate().map(block).collect::<Vec<_>>().join("\n")
}
