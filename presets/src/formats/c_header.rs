//! Decides which lists of numbers in C source are presets, and in which of the four C formats.

use super::{Format, eax, efx, fmod, i3dl2};
use crate::draft::{Draft, Found};
use crate::naming;
use crate::syntax::c_rows::{self, Figure, Row};
use crate::syntax::lexer::{Kind, Lexer};

/// A C format's count of numbers, and its reader.
struct Layout {
    format: Format,
    count: usize,
    /// Words in the part of a macro's name before `PRESET_` that announce it.
    prefixes: &'static [&'static str],
    read: fn(&[Figure]) -> Draft,
}

const EFX: Layout = Layout { format: Format::Efx, count: 27, prefixes: &["EFX"], read: efx::read };
const FMOD: Layout =
    Layout { format: Format::Fmod, count: 12, prefixes: &["FMOD"], read: fmod::read };
const I3DL2: Layout =
    Layout { format: Format::I3dl2, count: 12, prefixes: &["I3DL2"], read: i3dl2::read };
const EAX: Layout =
    Layout { format: Format::Eax, count: 28, prefixes: &["EAX", "REVERB"], read: eax::read };
const LAYOUTS: [Layout; 4] = [EFX, FMOD, I3DL2, EAX];

/// Reads every preset, and gives the format of the first.
pub(super) fn read(tokens: Lexer, found: &mut Found) -> Option<Format> {
    let mut first_format = None;
    c_rows::scan(tokens, |row| {
        let label = row.label.map_or("", |label| label.text);
        let (prefix, symbol) = label.split_once("PRESET_").unwrap_or(("", label));
        let announced = LAYOUTS.iter().find(|l| l.prefixes.iter().any(|p| prefix.contains(p)));
        // Materials and EAX 1's environments are called presets too, but have up to four numbers.
        let is_list = row.items > 4 || row.has_braces && !prefix.contains("MATERIAL");
        let mut draft = match recognise(&row, announced) {
            Some((format, draft)) => {
                first_format.get_or_insert(format);
                draft
            }
            None if is_list && (announced.is_some() || row.is_first) => broken(&row, announced),
            None => return,
        };
        match row.label {
            Some(label) if label.kind == Kind::Quoted => {
                draft.preset.name = naming::name_of_quoted(label.text, None);
            }
            Some(label) => naming::name_by_symbol(&mut draft.preset, symbol, label.name_comment),
            None => {}
        }
        found.add(draft);
    });
    first_format
}

fn recognise(row: &Row, announced: Option<&Layout>) -> Option<(Format, Draft)> {
    if row.fault.is_some() {
        return None;
    }
    if let Some(layout) = announced.filter(|layout| layout.count == row.items) {
        return Some((layout.format, (layout.read)(&row.figures)));
    }
    // Without a name to go by, a list must look like a preset: other code has twelve numbers too.
    let fitting = LAYOUTS.iter().filter(|layout| layout.count == row.items);
    let drafts = fitting.map(|layout| (layout.format, (layout.read)(&row.figures)));
    drafts.min_by_key(|(_, draft)| draft.clamped).filter(|(_, d)| d.clamped <= row.items / 12)
}

fn broken(row: &Row, announced: Option<&Layout>) -> Draft {
    let mut draft = Draft::new("", crate::reverbs::eax());
    let items = row.items;
    match (&row.fault, announced) {
        (Some(fault), _) => draft.fail(fault.line, &fault.message),
        (None, Some(Layout { format, count, .. })) => {
            draft.fail(row.line, format!("it has {items} numbers, and {format} has {count}"));
        }
        (None, None) => draft.fail(
            row.line,
            format!("its {items} numbers fit none of eax (28), efx (27), i3dl2 (12) and fmod (12)"),
        ),
    }
    draft
}
