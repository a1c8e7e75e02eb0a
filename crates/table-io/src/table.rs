//! A table of observations.

mod parsed;

use std::collections::HashMap;

use faer::{Mat, MatRef};

use self::parsed::Parsed;
use crate::cell::CellReader;
use crate::frame::Column;
use crate::grid::gather;
use crate::note::quoted;
use crate::selection::selected;
use crate::source::{Content, Expect};
use crate::{Categories, Error, Note, Orientation, ReadOptions, Source, npy};

/// Observations in rows and variables in columns, however the file had them.
#[derive(Debug, Clone)]
pub struct Table {
    values: Mat<f64>,
    names: Vec<String>,
    row_names: Option<Vec<String>>,
    text_columns: Vec<TextColumn>,
    categories: Vec<Categories>,
    wording: HashMap<String, String>,
    format: String,
    notes: Vec<Note>,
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
        Content::Npy(stream) => table_of_array(npy::read(stream, options)?, "npy array", options),
        Content::Records(mut records) => Parsed::of_records(records.as_mut(), options, notes)?.into_table(),
    })
}

/// The table that a file with these columns would give. Row names are a first column without a name.
pub fn table_of_columns(
    columns: Vec<Column>,
    format: &'static str,
    options: &ReadOptions,
) -> Result<Table, Error> {
    Parsed::of_columns(columns, format, options, Vec::new())?.into_table()
}

fn positions(chosen: impl IntoIterator<Item = bool>) -> Vec<usize> {
    chosen.into_iter().enumerate().filter_map(|(position, is_chosen)| is_chosen.then_some(position)).collect()
}

/// The first infinite entry's row and column.
fn find_infinite(values: &Mat<f64>) -> Option<(usize, usize)> {
    let row = |column| values.col_as_slice(column).iter().position(|value| value.is_infinite());
    // A search that may stop early is not vectorised.
    let has_any =
        |&column: &usize| values.col_as_slice(column).iter().fold(false, |any, x| any | x.is_infinite());
    (0..values.ncols()).filter(has_any).find_map(|column| Some((row(column)?, column)))
}

fn infinity_message(place: String, value: f64) -> String {
    format!("{place} is infinite; correct it, or give --missing={value} to treat such cells as missing")
}

/// The table of an array without names.
pub fn table_of_array(mut array: Mat<f64>, format: &str, options: &ReadOptions) -> Result<Table, Error> {
    CellReader::blank_out_missing(&mut array, options);
    let is_turned = options.variables_in == Some(Orientation::Rows);
    let view = if is_turned { array.transpose() } else { array.as_ref() };
    let names: Vec<String> = (1..=view.ncols()).map(|number| format!("V{number}")).collect();
    let kept = positions(selected(options, &names)?);
    let names: Vec<String> = kept.iter().map(|&column| names[column].clone()).collect();
    let is_whole = !is_turned && kept.len() == array.ncols();
    let values =
        if is_whole { array } else { gather(view.nrows(), kept.len(), |row, j| view[(row, kept[j])]) };
    if let Some((row, column)) = find_infinite(&values) {
        let place = format!("observation {} of {}", row + 1, quoted(&names[column]));
        return Err(Error::input(infinity_message(place, values[(row, column)])));
    }
    Ok(Table::new(values, names, format.to_owned()))
}
