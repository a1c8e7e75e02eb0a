//! Columns whose cells are categories.

use std::collections::HashMap;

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
        let mut numbering = Numbering::default();
        let codes = cells.iter().map(|cell| (!cell.is_empty()).then(|| numbering.number(cell))).collect();
        Self { name: name.to_owned(), position, levels: numbering.names, codes, is_ordered: false }
    }

    /// `None` unless two of the values that occur have labels. A value without one is its own label.
    pub(crate) fn of_labels(
        name: &str,
        position: usize,
        values: impl Iterator<Item = f64> + Clone,
        labels: &[(f64, String)],
    ) -> Option<Self> {
        labels.get(1)?;
        let mut found: Vec<f64> = values.clone().filter(|value| !value.is_nan()).collect();
        found.sort_by(f64::total_cmp);
        found.dedup_by_key(|value| value.to_bits());
        let labels: HashMap<u64, &String> =
            labels.iter().map(|(value, label)| (value.to_bits(), label)).collect();
        let label = |value: &f64| labels.get(&value.to_bits()).map(|&label| label.clone());
        found.iter().filter_map(label).nth(1)?;
        let levels = found.iter().map(|value| label(value).unwrap_or_else(|| value.to_string())).collect();
        let codes =
            values.map(|value| found.binary_search_by(|other| other.total_cmp(&value)).ok()).collect();
        Some(Self { name: name.to_owned(), position, levels, codes, is_ordered: true })
    }
}

/// Whether `text` is a point of a rating scale with its words, such as `5 - always` or `Never (1)`.
pub(crate) fn is_anchored(text: &str) -> bool {
    let mut parts = text.split(|c: char| !c.is_alphanumeric()).filter(|part| !part.is_empty());
    let is_point = |part: &str| part.len() <= 3 && part.bytes().all(|byte| byte.is_ascii_digit());
    let is_word = |part: &str| part.chars().all(char::is_alphabetic);
    let ends = parts.next().zip(parts.next_back());
    ends.is_some_and(|(first, last)| (is_point(first) && is_word(last)) || (is_word(first) && is_point(last)))
}

/// Numbers names by first appearance.
#[derive(Default)]
pub(crate) struct Numbering {
    numbers: HashMap<String, usize>,
    pub names: Vec<String>,
}

impl Numbering {
    pub fn number(&mut self, name: &str) -> usize {
        if let Some(&number) = self.numbers.get(name) {
            return number;
        }
        self.numbers.insert(name.to_owned(), self.names.len());
        self.names.push(name.to_owned());
        self.names.len() - 1
    }
}
