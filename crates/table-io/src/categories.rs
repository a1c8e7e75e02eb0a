//! Columns whose cells are categories.

use indexmap::IndexSet;

/// A column of categories: text, or numbers that the file labels.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Categories {
    /// The column's name.
    pub name: String,
    /// Its place among all the file's columns, from 0.
    pub position: usize,
    /// The categories that occur: in their order if they have one, and else by first appearance.
    pub levels: Vec<String>,
    /// For each row, the position of its category in `levels`; `None` where it is missing.
    pub codes: Vec<Option<usize>>,
    /// Whether the file gives the levels an order.
    pub is_ordered: bool,
}

impl Categories {
    pub(crate) fn of_text(name: &str, position: usize, cells: &[String]) -> Self {
        let mut levels = IndexSet::new();
        let codes = cells.iter().map(|cell| (!cell.is_empty()).then(|| levels.insert_full(cell).0)).collect();
        let levels = levels.into_iter().cloned().collect();
        Self { name: name.to_owned(), position, levels, codes, is_ordered: false }
    }
}

/// Whether `text` is a point of a rating scale with its words, such as `5 - always` or `Never (1)`.
pub(crate) fn is_anchored(text: &str) -> bool {
    let mut parts = text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|part| !part.is_empty());
    let is_point = |part: &str| part.len() <= 3 && part.bytes().all(|byte| byte.is_ascii_digit());
    let is_word = |part: &str| part.chars().all(char::is_alphabetic);
    let ends = parts.next().zip(parts.next_back());
    ends.is_some_and(|(first, last)| (is_point(first) && is_word(last)) || (is_word(first) && is_point(last)))
}
