//! A symmetric matrix, whole or as one triangle.

pub(crate) mod cells;
mod printed;

use faer::{Mat, MatRef};

use crate::cell::CellReader;
use crate::columns::make_unique;
use crate::formats::frame::matrix_of_columns;
use crate::note::{counted, listed, quoted};
use crate::selection::selected;
use crate::source::{Content, Expect};
use crate::{Error, Note, ReadOptions, Source};

/// The two triangles may differ by this share of an entry's scale, as after saving in single precision.
const ROUNDING: f64 = 1e-5;

/// A symmetric matrix between named variables.
#[derive(Debug, Clone)]
pub struct Matrix {
    values: Mat<f64>,
    names: Vec<String>,
    format: String,
    notes: Vec<Note>,
}

impl Matrix {
    /// Both triangles. Only the diagonal may hold NaN, where the file left it out. Infinities are kept.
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

    /// What kind of file it was, for a person.
    pub fn format(&self) -> &str {
        &self.format
    }

    /// What was set aside or guessed.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }
}

/// Reads a symmetric matrix. One triangle may be blank, missing, zero or left off; so may the diagonal.
pub fn read_matrix(source: Source<'_>, options: &ReadOptions) -> Result<Matrix, Error> {
    source.read(options, Expect::Numbers, |content, mut notes| match content {
        Content::Array(array) => matrix_of_array(array.values, array.format, options),
        Content::Columns(columns, format) => matrix_of_columns(columns, format, options),
        Content::Records(mut records) => cells::Cells::read(records.as_mut(), options, &mut notes)?
            .into_matrix(&records.format().name(), options, notes),
    })
}

/// The matrix of an array without names.
pub fn matrix_of_array(mut values: Mat<f64>, format: &str, options: &ReadOptions) -> Result<Matrix, Error> {
    require_square(values.nrows(), values.ncols())?;
    CellReader::blank_out_missing(&mut values, options);
    let names = vec![String::new(); values.ncols()];
    Matrix { values, names, format: format.to_owned(), notes: Vec::new() }.finish(options)
}

fn require_square(rows: usize, columns: usize) -> Result<(), Error> {
    if rows == columns && rows > 0 {
        return Ok(());
    }
    Err(Error::input(format!(
        "a matrix must be square, but this has {} and {} of numbers; for a table of observations leave out \
         --input-kind",
        counted(rows, "row"),
        counted(columns, "column")
    )))
}

impl Matrix {
    fn finish(mut self, options: &ReadOptions) -> Result<Self, Error> {
        make_unique(&mut self.names, &mut self.notes);
        self.keep(&selected(options, &self.names)?);
        self.drop_empty_variables();
        self.symmetrize()?;
        Ok(self)
    }

    fn keep(&mut self, is_kept: &[bool]) {
        let kept: Vec<usize> = (0..is_kept.len()).filter(|&a| is_kept[a]).collect();
        if kept.len() < is_kept.len() {
            self.values = Mat::from_fn(kept.len(), kept.len(), |a, b| self.values[(kept[a], kept[b])]);
            self.names = kept.iter().map(|&a| self.names[a].clone()).collect();
        }
    }

    /// A region outside the scan, or a constant item, has no entry with any other variable.
    fn drop_empty_variables(&mut self) {
        let p = self.names.len();
        let has_entry =
            |a: usize, b: usize| a != b && !(self.values[(a, b)].is_nan() && self.values[(b, a)].is_nan());
        let is_kept: Vec<bool> = (0..p).map(|a| (0..p).any(|b| has_entry(b, a))).collect();
        if is_kept.contains(&false) && is_kept.contains(&true) {
            let empty = listed((0..p).filter(|&a| !is_kept[a]).map(|a| quoted(&self.names[a])));
            self.notes.push(Note::warning(
                "empty-column",
                format!("left out {empty}, whose entries are all missing"),
            ));
            self.keep(&is_kept);
        }
    }

    fn symmetrize(&mut self) -> Result<(), Error> {
        let p = self.names.len();
        let pairs = || (0..p).flat_map(|a| (a + 1..p).map(move |b| (a, b)));
        let is_void = |value: f64| value.is_nan() || value == 0.0;
        let lower_is_void = pairs().all(|(a, b)| is_void(self.values[(b, a)]));
        let upper_is_void = pairs().all(|(a, b)| is_void(self.values[(a, b)]));
        if lower_is_void != upper_is_void {
            let given = if upper_is_void { "lower" } else { "upper" };
            self.notes.push(Note::fact("triangle", format!("the {given} triangle was mirrored")));
        }
        for (a, b) in pairs() {
            let (upper, lower) = (self.values[(a, b)], self.values[(b, a)]);
            let value = if upper.is_nan() || (upper_is_void && !lower_is_void) {
                lower
            } else if lower.is_nan() || (lower_is_void && !upper_is_void) || upper.total_cmp(&lower).is_eq() {
                upper
            } else {
                let diagonal = self.values[(a, a)].abs().sqrt() * self.values[(b, b)].abs().sqrt();
                let scale =
                    upper.abs().min(lower.abs()).max(if diagonal.is_finite() { diagonal } else { 0.0 });
                if (upper - lower).abs() > ROUNDING * scale {
                    let (first, second) = (quoted(&self.names[a]), quoted(&self.names[b]));
                    return Err(Error::input(format!(
                        "the matrix is not symmetric: row {first}, column {second} has {upper}, but row {second}, \
                         column {first} has {lower}; correct it, or leave one triangle blank"
                    )));
                }
                upper.midpoint(lower)
            };
            if value.is_nan() {
                return Err(Error::input(format!(
                    "the entry of {0} and {1} is missing; fill it in, or leave one of the two out, as with --exclude {1}",
                    quoted(&self.names[a]),
                    quoted(&self.names[b])
                )));
            }
            (self.values[(a, b)], self.values[(b, a)]) = (value, value);
        }
        Ok(())
    }
}
