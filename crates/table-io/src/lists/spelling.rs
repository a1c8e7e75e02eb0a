//! Names that differ only in how they were typed.

use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use crate::Note;
use crate::note::{listed, quoted};

/// A name without its capitals, extra spaces, final full stop and choice of Unicode form.
pub fn folded(name: &str) -> String {
    let plain = name.nfkc().collect::<String>().to_lowercase();
    plain.trim_end().trim_end_matches('.').split_whitespace().collect::<Vec<_>>().join(" ")
}

/// A warning if some of `names` look like spellings of one name. They may well be meant, so they stay apart.
pub(super) fn doubt<'a>(names: impl Iterator<Item = &'a String>) -> Option<Note> {
    let mut first_spellings: HashMap<String, &String> = HashMap::new();
    let mut pairs: Vec<[&String; 2]> =
        names.map(|name| [*first_spellings.entry(folded(name)).or_insert(name), name]).collect();
    pairs.retain(|[first, other]| first != other);
    pairs.sort_unstable();
    pairs.dedup();
    let shown = listed(pairs.iter().map(|[first, other]| format!("{} and {}", quoted(first), quoted(other))));
    let message =
        format!("{shown} look alike but were kept apart; if they mean the same, type them the same");
    (!pairs.is_empty()).then(|| Note::warning("similar-names", message))
}
