//! Millibel's own format: a version, then presets with a name, an effect and settings by id.

use std::fmt::Write;

use millibel_dsp::{Kind, Property, effects};
use toml::Spanned;
use toml::de::{DeTable, DeValue};
use toml_parser::lexer::TokenKind;

use crate::draft::{Draft, Found};
use crate::error::clipped;
use crate::files::MAX_DEPTH;
use crate::syntax::strings::quote;
use crate::{Error, Preset, Warning};

const VERSION: u64 = 1;

/// The parser takes some hundred bytes for each value, and a preset has a few dozen.
const MAX_VALUES_IN_SECTION: usize = 100_000;

pub(super) fn recognises(text: &str) -> bool {
    let mut lines = text.lines().map(str::trim).filter(|l| !l.is_empty() && !l.starts_with('#'));
    let first_key = lines.clone().next().and_then(|line| line.split_once('='));
    first_key.is_some_and(|(key, _)| key.trim_end() == "version") || lines.any(opens_preset)
}

fn opens_preset(line: &str) -> bool {
    let header = line.trim_start().strip_prefix("[[").and_then(|rest| rest.split_once("]]"));
    header.is_some_and(|(name, _)| name.trim() == "preset")
}

/// Each preset is parsed alone, so that a slip in one does not lose the others.
pub(super) fn read(text: &str, found: &mut Found) -> Result<(), Error> {
    let (mut start, mut end, mut first_line, mut is_head) = (0, 0, 1, true);
    for (line, number) in text.split_inclusive('\n').map(Some).chain([None]).zip(1..) {
        if line.is_none_or(opens_preset) {
            Section::new(text[start..end].trim_end(), first_line).read(is_head, found)?;
            (start, first_line, is_head) = (end, number, false);
        }
        end += line.map_or(0, str::len);
    }
    Ok(())
}

/// The text before the first `[[preset]]`, or from one to the next.
struct Section<'a> {
    text: &'a str,
    first_line: usize,
    line_ends: Vec<usize>,
}

impl<'a> Section<'a> {
    fn new(text: &'a str, first_line: usize) -> Self {
        Self { text, first_line, line_ends: text.match_indices('\n').map(|end| end.0).collect() }
    }

    fn line_at(&self, offset: usize) -> usize {
        self.first_line + self.line_ends.partition_point(|end| *end < offset)
    }

    fn line<T>(&self, item: &Spanned<T>) -> usize {
        self.line_at(item.span().start)
    }

    fn read(&self, is_head: bool, found: &mut Found) -> Result<(), Error> {
        self.check_limits()?;
        let table = match DeTable::parse(self.text) {
            Ok(table) => table.into_inner(),
            Err(error) => {
                let line = self.line_at(error.span().map_or(0, |span| span.start));
                let fault = Warning::new(line, error.message());
                if is_head {
                    return Err(Error::Damaged(fault));
                }
                found.skip("", fault);
                return Ok(());
            }
        };
        if is_head {
            self.check_version(table.get("version"), found)?;
        }
        for (key, value) in &table {
            match (key.get_ref().as_ref(), value.get_ref()) {
                ("version", _) if is_head => {}
                ("preset", DeValue::Array(presets)) => {
                    presets.iter().for_each(|preset| self.preset(preset, found));
                }
                ("preset", _) => self.preset(value, found),
                (name, _) => found
                    .warnings
                    .add(self.line(key), || format!("ignored the unknown key {:?}", clipped(name))),
            }
        }
        Ok(())
    }

    fn check_limits(&self) -> Result<(), Error> {
        let (mut brackets, mut dots, mut values) = (0usize, 0, 0);
        for token in toml_parser::Source::new(self.text).lex() {
            match token.kind() {
                TokenKind::LeftSquareBracket | TokenKind::LeftCurlyBracket => brackets += 1,
                TokenKind::RightSquareBracket | TokenKind::RightCurlyBracket => {
                    brackets = brackets.saturating_sub(1);
                }
                TokenKind::Dot => dots += 1,
                TokenKind::Newline | TokenKind::Comma => dots = 0,
                _ => {}
            }
            let line = || self.line_at(token.span().start());
            if brackets + dots > MAX_DEPTH {
                return Err(Error::TooDeep { line: line() });
            }
            values += usize::from(matches!(token.kind(), TokenKind::Equals | TokenKind::Comma));
            if values > MAX_VALUES_IN_SECTION {
                let message =
                    format!("a preset passes the limit of {MAX_VALUES_IN_SECTION} values");
                return Err(Error::Damaged(Warning::new(line(), message)));
            }
        }
        Ok(())
    }

    fn check_version(
        &self,
        value: Option<&Spanned<DeValue>>,
        found: &mut Found,
    ) -> Result<(), Error> {
        let Some(value) = value else {
            found.warnings.add(1, || format!("found no version; reading it as version {VERSION}"));
            return Ok(());
        };
        let quoted = || value.get_ref().as_str()?.parse().ok();
        match number(value.get_ref())
            .or_else(quoted)
            .filter(|n| n.fract() == 0.0)
            .map_or(0, |n| n as u64)
        {
            0 => Err(Error::Damaged(Warning::new(
                self.line(value),
                format!("the version must be a whole number, such as {VERSION}"),
            ))),
            1..=VERSION => Ok(()),
            found => Err(Error::NewerVersion { found, newest: VERSION }),
        }
    }

    fn preset(&self, entry: &Spanned<DeValue>, found: &mut Found) {
        let text = |key| entry.get_ref().get(key).and_then(|value| value.get_ref().as_str());
        let name = text("name").unwrap_or_default();
        let line = self.line(entry.get_ref().get("effect").unwrap_or(entry));
        let (Some(table), Some(id)) = (entry.get_ref().as_table(), text("effect")) else {
            return found
                .skip(name, Warning::new(line, "it needs an effect, such as \"eax-reverb\""));
        };
        // The search for a similar name is slow, and no use once warnings are only counted.
        let suggests = !found.warnings.is_full();
        let Some(effect) = effects().iter().find(|effect| is_spelling_of(effect.id, id)) else {
            let error = suggests.then(|| millibel_dsp::effect(clipped(id)).err()).flatten();
            let reason = error.map_or("its effect is unknown".to_owned(), |e| e.to_string());
            return found.skip(name, Warning::new(line, reason));
        };
        let mut draft = Draft::new(name, effect);
        draft.preset.category = text("category").unwrap_or_default().to_owned();
        draft.preset.symbol = text("symbol").unwrap_or_default().to_owned();
        for (key, value) in table {
            let line = self.line(key);
            match (key.get_ref().as_ref(), value.get_ref()) {
                ("name" | "effect" | "category" | "symbol", DeValue::String(_)) => {}
                (key @ ("name" | "category" | "symbol"), _) => {
                    draft.warn(line, || format!("ignored the {key}, which needs quotes"));
                }
                ("settings", DeValue::Table(settings)) => {
                    for (id, value) in settings {
                        let (line, id) = (self.line(id), id.get_ref());
                        match effect.properties.iter().find(|p| is_spelling_of(p.id, id)) {
                            Some(property) => setting(&mut draft, property, value.get_ref(), line),
                            None => draft.warn(line, || {
                                let error = suggests.then(|| effect.index_of(clipped(id)).err());
                                error.flatten().map_or("ignored an unknown key".to_owned(), |e| {
                                    format!("ignored the {e}")
                                })
                            }),
                        }
                    }
                }
                ("settings", _) => draft.fail(line, "settings must be a table"),
                (key, _) => draft.unknown_key(key, line),
            }
        }
        found.add(draft);
    }
}

/// Whether text is an id, in any case and with any or no separators.
fn is_spelling_of(id: &str, text: &str) -> bool {
    let letters = |b: u8| (!b" -_".contains(&b)).then_some(b.to_ascii_lowercase());
    id.bytes().filter_map(letters).eq(text.bytes().filter_map(letters))
}

fn setting(draft: &mut Draft, property: &Property, value: &DeValue, line: usize) {
    let id = property.id;
    let parsed = match (value, number(value)) {
        (DeValue::String(text), _) if clipped(text) == text => property.parse(text),
        (DeValue::Boolean(flag), _) => property.parse(&flag.to_string()),
        // A number is a choice's position, or failing that its name, as in `phase = 90`.
        (_, Some(number)) if property.kind == Kind::Choice => property
            .check(number as f32)
            .or_else(|e| property.parse(&number.to_string()).or(Err(e))),
        (_, Some(number)) => return draft.set(property.id, number, line),
        _ => return draft.fail(line, format!("cannot read this {} as {id}", value.type_str())),
    };
    match parsed {
        Ok(value) | Err(millibel_dsp::Error::OutOfRange { value, .. }) => {
            draft.set(property.id, f64::from(value), line);
        }
        Err(error) => draft.fail(line, error.to_string()),
    }
}

fn number(value: &DeValue) -> Option<f64> {
    match value {
        DeValue::Integer(n) => i128::from_str_radix(n.as_str(), n.radix()).ok().map(|n| n as f64),
        DeValue::Float(n) => n.as_str().parse().ok(),
        _ => None,
    }
}

/// Every property is written, so that a preset does not depend on the defaults.
pub(super) fn write(presets: &[Preset]) -> String {
    let mut text = format!("version = {VERSION}\n");
    for Preset { name, category, symbol, settings } in presets {
        _ = writeln!(text, "\n[[preset]]\nname = {}", quote(name));
        _ = writeln!(text, "effect = {}", quote(settings.effect().id));
        for (key, value) in [("category", category), ("symbol", symbol)] {
            if !value.is_empty() {
                _ = writeln!(text, "{key} = {}", quote(value));
            }
        }
        text += "[preset.settings]\n";
        for (property, value) in settings.iter() {
            _ = writeln!(text, "{} = {}", property.id, literal(property, value));
        }
    }
    text
}

fn literal(property: &Property, value: f32) -> String {
    match property.kind {
        Kind::Flag => (value != 0.0).to_string(),
        Kind::Choice => quote(property.choices[value as usize]),
        _ => value.to_string(),
    }
}
