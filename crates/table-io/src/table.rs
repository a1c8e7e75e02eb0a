//! A table of observations.

pub(crate) mod parsed;

use std::collections::HashMap;

use faer::{Mat, MatRef};

use self::parsed::Parsed;
use crate::cell::CellReader;
use crate::columns::make_unique;
use crate::formats::{Array, frame};
use crate::note::quoted;
use crate::selection::selected;
use crate::source::{Content, Expect};
use crate::{Categories, Error, Note, ReadOptions, Source};

/// Observations in rows and variables in columns, however the file had them.
#[derive(Debug, Clone)]
pub struct Table {
    values: Mat<f64>,
    names: Vec<String>,
    row_names: Option<Vec<String>>,
    text_columns: Vec<TextColumn>,
    pub(crate) categories: Vec<Categories>,
    wording: HashMap<String, String>,
    format: String,
    pub(crate) notes: Vec<Note>,
}

/// A column that holds text, and so is no variable.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct TextColumn {
    /// Its name.
    pub name: String,
    /// One for each row; blank where it is missing.
    pub cells: Vec<String>,
}

impl Table {
    fn new(values: Mat<f64>, names: Vec<String>, format: String) -> Self {
        let (text_columns, categories, wording, notes) = Default::default();
        Self { values, names, row_names: None, text_columns, categories, wording, format, notes }
    }

    /// The numbers, which are finite or else NaN for a missing value.
    pub fn values(&self) -> MatRef<'_, f64> {
        self.values.as_ref()
    }

    /// The numbers, without a copy.
    pub fn into_values(self) -> Mat<f64> {
        self.values
    }

    /// The variables' names, all different.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The observations' names, if the file has them.
    pub fn row_names(&self) -> Option<&[String]> {
        self.row_names.as_deref()
    }

    /// The columns of text, other than the row names.
    pub fn text_columns(&self) -> &[TextColumn] {
        &self.text_columns
    }

    /// The columns of categories, in the file's order: those of text, identifiers that repeat, and variables
    /// whose numbers the file labels. The last are among [`names`](Self::names) too.
    pub fn categories(&self) -> &[Categories] {
        &self.categories
    }

    /// The question or description that the file gives for a column.
    pub fn wording(&self, name: &str) -> Option<&str> {
        self.wording.get(name).map(String::as_str)
    }

    /// What kind of file it was, for a person.
    pub fn format(&self) -> &str {
        &self.format
    }

    /// What was set aside or guessed.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }
}

/// Reads a table of observations.
pub fn read_table(source: Source<'_>, options: &ReadOptions) -> Result<Table, Error> {
    source.read(options, Expect::Numbers, |content, notes| match content {
        Content::Array(array) => of_array(array, options, notes),
        Content::Columns(columns, format) => frame::table(columns, format, options, notes),
        Content::Records(records) => Parsed::of_records(records, options, notes)?.into_table(),
    })
}

/// Fills a matrix in strips of rows, so that a source that is stored by rows stays in the cache.
pub(crate) fn gather(rows: usize, columns: usize, value: impl Fn(usize, usize) -> f64) -> Mat<f64> {
    let mut matrix = Mat::with_capacity(rows, columns);
    (64..rows).step_by(64).chain([rows]).for_each(|end| matrix.resize_with(end, columns, &value));
    matrix
}

fn positions(chosen: impl IntoIterator<Item = bool>) -> Vec<usize> {
    chosen.into_iter().enumerate().filter_map(|(position, is_chosen)| is_chosen.then_some(position)).collect()
}

/// The first infinite entry's row and column.
fn find_infinite(values: &Mat<f64>) -> Option<(usize, usize)> {
    (0..values.ncols()).find_map(|j| Some((values.col_as_slice(j).iter().position(|x| x.is_infinite())?, j)))
}

fn infinity_message(place: String, value: f64) -> String {
    format!("{place} is infinite; correct it, or give --missing={value} to treat such cells as missing")
}

pub(crate) fn of_array(array: Array, options: &ReadOptions, mut notes: Vec<Note>) -> Result<Table, Error> {
    let Array { mut values, names: [names, row_names], format } = array;
    CellReader::blank_out_missing(&mut values, options);
    let mut names = names.unwrap_or_else(|| vec![String::new(); values.ncols()]);
    make_unique(&mut names, &mut notes);
    let kept = positions(selected(options, &names)?);
    let names: Vec<String> = kept.iter().map(|&column| std::mem::take(&mut names[column])).collect();
    if kept.len() < values.ncols() {
        options.require_memory(8.0 * values.nrows() as f64 * (values.ncols() + kept.len()) as f64)?;
        values = Mat::from_fn(values.nrows(), kept.len(), |row, j| values[(row, kept[j])]);
    }
    if let Some((row, column)) = find_infinite(&values) {
        let place = format!("observation {} of {}", row + 1, quoted(&names[column]));
        return Err(Error::input(infinity_message(place, values[(row, column)])));
    }
    Ok(Table { row_names, notes, ..Table::new(values, names, format.to_owned()) })
}
