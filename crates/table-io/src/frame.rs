//! Typed columns, as statistics packages and data frames hold them.

use crate::cell::looks_numeric;

/// A column of a data frame.
#[derive(Debug, Clone)]
pub struct Column {
    /// Its name; blank for row names.
    pub name: String,
    /// The question or description behind the name; may be blank.
    pub wording: String,
    /// One for each row.
    pub cells: Cells,
}

/// What a column holds.
#[derive(Debug, Clone)]
pub enum Cells {
    /// Numbers, with NaN for a missing value, and the labels that some of them may have.
    Numbers(Vec<f64>, Vec<(f64, String)>),
    /// Cells that are read as those of a text file are, and so may turn out to be numbers.
    Text(Vec<String>),
    /// Cells that stay text; blank for a missing value.
    Categories(Vec<String>),
}

impl Column {
    /// A column without wording.
    pub fn new(name: impl Into<String>, cells: Cells) -> Self {
        Self { name: name.into(), wording: String::new(), cells }
    }
}

impl Cells {
    /// A factor, whose codes are positions in `levels`. Ordered levels become numbers from 1, unless they are numbers.
    pub fn factor(levels: &[String], codes: impl Iterator<Item = Option<usize>>, is_ordered: bool) -> Self {
        let level = |code: Option<usize>| code.and_then(|code| levels.get(code)).cloned().unwrap_or_default();
        if !is_ordered {
            return Self::Categories(codes.map(level).collect());
        }
        if levels.iter().all(|level| looks_numeric(level)) {
            return Self::Text(codes.map(level).collect());
        }
        let values = codes.map(|code| code.map_or(f64::NAN, |code| (code + 1) as f64));
        Self::Numbers(values.collect(), (1..).map(f64::from).zip(levels.iter().cloned()).collect())
    }

    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Numbers(values, _) => values.len(),
            Self::Text(cells) | Self::Categories(cells) => cells.len(),
        }
    }

    /// A cell as text; blank where it is missing.
    pub(crate) fn text(&self, row: usize) -> String {
        match self {
            Self::Numbers(values, _) if values[row].is_nan() => String::new(),
            Self::Numbers(values, _) => values[row].to_string(),
            Self::Text(cells) | Self::Categories(cells) => cells[row].clone(),
        }
    }
}
