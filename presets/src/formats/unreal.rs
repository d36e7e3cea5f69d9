//! Unreal Engine 2 classes that extend `I3DL2Listener`, whose defaults are Generic's.

use std::fmt::Write;

use super::eax;
use crate::draft::{Draft, Found};
use crate::error::clipped;
use crate::syntax::blocks::Entry;
use crate::syntax::lexer::{Kind, Lexer, Token};
use crate::{Preset, naming, reverbs};

const CLASS_PREFIX: &str = "EFFECT_";

/// Whether the declaration of a reverb's class starts here.
pub(super) fn starts(tokens: &Lexer) -> bool {
    declaration(&mut tokens.clone()).is_some_and(|(_, parent)| parent.is_word("I3DL2Listener"))
}

/// Reads `class Name extends Package.Parent`, and gives the name and the parent.
fn declaration<'a>(tokens: &mut Lexer<'a>) -> Option<(Token<'a>, Token<'a>)> {
    tokens.next_if(|token| token.is_word("class"))?;
    let name = tokens.next_if(|token| token.kind == Kind::Word)?;
    tokens.next_if(|token| token.is_word("extends") || token.is_word("expands"))?;
    let first = tokens.next()?;
    let parent =
        if tokens.next_if(|token| token.is('.')).is_some() { tokens.next()? } else { first };
    Some((name, parent))
}

fn starts_any_class(tokens: &Lexer) -> bool {
    declaration(&mut tokens.clone()).is_some()
}

pub(super) fn read(mut tokens: Lexer, found: &mut Found) {
    while let Some(first) = tokens.peek() {
        let Some((name, _)) = starts(&tokens).then(|| declaration(&mut tokens)).flatten() else {
            tokens.next();
            continue;
        };
        let prefix = name.text.get(..CLASS_PREFIX.len());
        let prefix = prefix.filter(|prefix| prefix.eq_ignore_ascii_case(CLASS_PREFIX));
        let symbol = &name.text[prefix.map_or(0, str::len)..];
        let mut draft = Draft::new("", reverbs::eax());
        naming::name_by_symbol(&mut draft.preset, symbol, first.name_comment);
        if find_defaults(&mut tokens) {
            defaults(&mut tokens, &mut draft, first.line);
        } else {
            draft.warn(first.line, || "found no defaultproperties; using Generic".to_owned());
        }
        found.add(draft);
    }
}

/// Moves past `defaultproperties {`, unless the class ends first.
fn find_defaults(tokens: &mut Lexer) -> bool {
    while !starts_any_class(tokens) {
        let Some(token) = tokens.next() else { break };
        if token.is_word("defaultproperties") && tokens.next_if(|next| next.is('{')).is_some() {
            return true;
        }
    }
    false
}

fn defaults(tokens: &mut Lexer, draft: &mut Draft, line: usize) {
    while !starts_any_class(tokens) {
        let Some(key) = tokens.next() else { break };
        if key.is('}') {
            return;
        }
        if key.is(';') {
            continue;
        }
        let property = eax::property_of_key(key.text);
        let is_vector = key.is_word("ReflectionsPan") || key.is_word("ReverbPan");
        if key.kind != Kind::Word {
            draft.fail(key.line, format!("expected a key, not {:?}", clipped(key.text)));
        } else if property.is_none() && !is_vector {
            draft.unknown_key(key.text, key.line);
            let is_value = |next: &Token| next.line == key.line && !next.is('}') && !next.is(';');
            while tokens.next_if(is_value).is_some() {}
        } else if tokens.next_if(|next| next.is('=')).is_none() {
            draft.fail(key.line, format!("{} needs an equals sign", key.text));
        } else if let Some(property) = property {
            Entry { key, tokens, draft }.set(property.id);
        } else if vector(&mut Entry { key, tokens, draft }).is_none() {
            draft.fail(key.line, format!("{} needs a vector such as (X=0,Y=0,Z=1)", key.text));
        }
    }
    draft.fail(line, "its closing brace is missing");
}

/// Reads `(X=0,Y=0,Z=1)`, in which any axis may be left out.
fn vector(entry: &mut Entry) -> Option<()> {
    entry.tokens.next_if(|token| token.is('('))?;
    while entry.tokens.next_if(|token| token.is(')')).is_none() {
        let axis = entry.tokens.next_if(|token| token.kind == Kind::Word)?;
        let property = eax::property_of_key(&format!("{}{}", entry.key.text, axis.text))?;
        entry.tokens.next_if(|token| token.is('='))?;
        entry.set(property.id);
        entry.tokens.next_if(|token| token.is(','));
    }
    Some(())
}

pub(super) fn write(presets: &[Preset]) -> String {
    let class = |(preset, label): (&Preset, naming::Label)| {
        let mut text = format!("{}class {CLASS_PREFIX}{}", label.comment, label.text);
        text += " extends I3DL2Listener\n\teditinlinenew;\n\ndefaultproperties\n{\n";
        for (property, value) in preset.settings.iter() {
            let (key, value) = (eax::camel_case_key(property), eax::plain_value(property, value));
            _ = match key.split_once("Pan") {
                Some((vector, "X")) => write!(text, "\t{vector}Pan=(X={value},"),
                Some((_, "Y")) => write!(text, "Y={value},"),
                Some(_) => writeln!(text, "Z={value})"),
                None => writeln!(text, "\t{key}={value}"),
            };
        }
        text + "}\n"
    };
    naming::with_symbols(presets).map(class).collect::<Vec<_>>().join("\n")
}
