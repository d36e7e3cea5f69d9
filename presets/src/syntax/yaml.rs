//! As much of YAML as Unity writes: documents of one object each, whose fields have a line each.
//!
//! Unity's tags and its `stripped` marker are not valid YAML, so general parsers refuse its files.

use super::strings::unescape;
use crate::Error;
use crate::files::MAX_DEPTH;

/// One object, such as a `GameObject`.
pub(crate) struct Object<'a> {
    pub class: &'a str,
    /// The number by which other objects refer to it.
    pub id: &'a str,
    /// Whether it only stands in for an object of another file.
    pub is_stripped: bool,
    pub line: usize,
    pub fields: Vec<Field<'a>>,
}

/// A line at an object's first level of indentation.
pub(crate) struct Field<'a> {
    pub key: &'a str,
    /// The text after the colon, with any further lines that are indented deeper.
    pub value: &'a str,
    pub line: usize,
}

/// The class that a line opens, if it is one of `classes`.
pub(crate) fn class_of<'a>(line: &'a str, classes: &[&str]) -> Option<&'a str> {
    line.trim().strip_suffix(':').filter(|class| classes.contains(class))
}

/// Calls `visit` with each object of one of `classes`.
pub(crate) fn scan<'a>(
    text: &'a str,
    classes: &[&str],
    mut visit: impl FnMut(Object<'a>),
) -> Result<(), Error> {
    let mut object: Option<Object> = None;
    let (mut header, mut indents) = ("", Vec::new());
    let (mut end, mut value_start, mut field_indent) = (0, 0, 0);
    for (whole, line) in text.split_inclusive('\n').zip(1..) {
        end += whole.len();
        let content = whole.trim_start();
        let indent = whole.len() - content.len();
        if content.is_empty() || content.starts_with('#') {
            continue;
        }
        indents.retain(|outer| *outer < indent);
        indents.push(indent);
        if indents.len() + inline_depth(content) > MAX_DEPTH {
            return Err(Error::TooDeep { line });
        }
        let is_outermost = indents.len() == 1;
        if is_outermost && content.starts_with("---") {
            object.take().map(&mut visit);
            header = content;
        } else if let Some(class) = class_of(content, classes).filter(|_| is_outermost) {
            let header = std::mem::take(&mut header);
            let id =
                header.split_whitespace().find_map(|word| word.strip_prefix('&')).unwrap_or("");
            let is_stripped = header.trim_end().ends_with("stripped");
            object
                .replace(Object { class, id, is_stripped, line, fields: Vec::new() })
                .map(&mut visit);
        } else if let Some(Object { fields, .. }) = &mut object {
            match fields.last_mut() {
                Some(last) if indent > field_indent && !content.starts_with("m_") => {
                    last.value = text[value_start..end].trim_end();
                }
                _ => {
                    let (key, value) = content.split_once(':').unwrap_or((content, ""));
                    (value_start, field_indent) = (end - value.len(), indent);
                    fields.push(Field { key: key.trim_end(), value: value.trim(), line });
                }
            }
        }
    }
    object.map(visit);
    Ok(())
}

/// How deep brackets and dashes nest within one line.
fn inline_depth(content: &str) -> usize {
    let dashes = content.split(' ').take_while(|word| *word == "-").count();
    let value = content.split_once(": ").map_or(content, |(_, value)| value).trim_start();
    if !value.starts_with(['[', '{']) {
        return dashes;
    }
    let depths = value.chars().scan(0usize, |depth, c| {
        *depth = (*depth + usize::from("[{".contains(c))).saturating_sub("]}".contains(c).into());
        Some(*depth)
    });
    dashes + depths.max().unwrap_or(0)
}

/// The text of a plain or quoted value, which Unity folds over several lines when it is long.
pub(crate) fn string(value: &str) -> String {
    let value = value.trim().split('\n').map(str::trim).collect::<Vec<_>>().join(" ");
    let between = |quote| value.strip_prefix(quote)?.strip_suffix(quote);
    let single = || between('\'').map(|text| text.replace("''", "'"));
    between('"').map(unescape).or_else(single).unwrap_or_else(|| value.clone())
}
