//! Looks things up by name, as people type names.

use crate::Error;

fn folded(name: &str) -> String {
    // Names that are pasted from a page bring its spaces, dashes and apostrophes.
    let counts =
        |c: &char| !c.is_whitespace() && !"-_'\u{2010}\u{2011}\u{2013}\u{2019}".contains(*c);
    name.chars().filter(counts).flat_map(char::to_lowercase).collect()
}

/// Whether two names differ only in case, spaces, hyphens, underscores and apostrophes.
pub fn same_name(a: &str, b: &str) -> bool {
    folded(a) == folded(b)
}

/// The item whose name is exactly `wanted`, or else the first that has the [`same_name`].
///
/// # Errors
/// [`Error::UnknownName`], which calls the item a `what` and suggests the nearest name.
pub fn find_by_name<'a, T>(
    what: &str,
    wanted: &str,
    named_items: impl IntoIterator<Item = (&'a str, T)>,
) -> Result<T, Error> {
    let mut items: Vec<(&str, T)> = named_items.into_iter().collect();
    let exact = items.iter().position(|(name, _)| *name == wanted);
    if let Some(index) = exact.or_else(|| items.iter().position(|item| same_name(item.0, wanted))) {
        return Ok(items.swap_remove(index).1);
    }
    let key = folded(wanted);
    let likeness = |name: &str| {
        let name = folded(name);
        let part_bonus = if name.contains(&key) { 0.5 } else { 0.0 };
        strsim::normalized_damerau_levenshtein(&name, &key) + part_bonus
    };
    let scored = items.iter().map(|(name, _)| (*name, likeness(name)));
    let nearest = scored.min_by(|a, b| b.1.total_cmp(&a.1)).map(|(name, _)| name.to_owned());
    Err(Error::UnknownName { what: what.to_owned(), name: wanted.to_owned(), nearest })
}

#[cfg(test)]
mod tests {
    use super::*;

    const NAMES: [(&str, u8); 4] =
        [("Stone Room", 0), ("Stone Corridor", 1), ("-90", 2), ("90", 3)];

    #[test]
    fn spelling_variants_match_and_an_exact_name_wins() {
        for wanted in ["STONE_corridor", "Stone\u{a0}Corridor", "stone\u{2011}corridor\t"] {
            assert_eq!(find_by_name("preset", wanted, NAMES), Ok(1));
        }
        assert_eq!(find_by_name("preset", "90", NAMES), Ok(3));
    }

    #[test]
    fn a_typo_or_a_part_gets_the_nearest_name() {
        for wanted in ["Ston Coridor", "corridor"] {
            assert_eq!(
                find_by_name("preset", wanted, NAMES).unwrap_err().to_string(),
                format!("unknown preset \"{wanted}\"; did you mean \"Stone Corridor\"?")
            );
        }
    }
}
