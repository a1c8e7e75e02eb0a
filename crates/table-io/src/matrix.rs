//! A symmetric matrix, whole or as one triangle.

use std::collections::HashMap;

use faer::{Mat, MatRef};

use crate::body::{Body, each_record};
use crate::cell::{Cell, CellReader};
use crate::columns::make_unique;
use crate::layout::read_head;
use crate::note::{counted, quoted};
use crate::record::{Form, Record, Records};
use crate::selection::selected;
use crate::source::{Content, Expect};
use crate::{Error, Note, ReadOptions, Source, npy};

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
    source.read(options, Expect::Numbers, |content, mut notes| {
        let ((values, mut names), format) = match content {
            Content::Npy(stream) => {
                let values = npy::read(stream, options)?;
                require_square(values.nrows(), values.ncols())?;
                let names = vec![String::new(); values.ncols()];
                ((values, names), "npy array".to_owned())
            }
            Content::Records(mut records) => {
                (from_records(records.as_mut(), options, &mut notes)?, records.format().name())
            }
        };
        make_unique(&mut names, &mut notes);
        let mut matrix = Matrix { values, names, format, notes };
        matrix.keep(&selected(options, &matrix.names)?);
        matrix.symmetrize()?;
        Ok(matrix)
    })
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

/// The header, if there is one, and the first row of the matrix.
fn find_start(head: &[Record], mut reader: CellReader, options: &ReadOptions) -> (Option<usize>, usize) {
    let mut is_row = |record: &Record| {
        let cells: Vec<Cell> = record.fields().map(|field| reader.read(field)).collect();
        let numbers = cells.iter().filter(|cell| matches!(cell, Cell::Number(_))).count();
        let texts =
            cells.iter().skip_while(|cell| **cell == Cell::Blank).skip(1).filter(|cell| **cell == Cell::Text);
        numbers > texts.count() && !record.has_comment_mark()
    };
    let first = head.iter().position(&mut is_row).unwrap_or(0);
    let widest = head[first..].iter().map(Record::filled).max().unwrap_or(0);
    let named = (0..first)
        .filter(|&row| head[row].filled() + 2 >= widest.max(4))
        .max_by_key(|&row| head[row].filled());
    let is_whole =
        |record: &Record| record.fields().skip(1).all(|f| f.is_blank() || f.text.parse::<u64>().is_ok());
    let is_numbered = || {
        let (record, mut seen) = (&head[first], std::collections::HashSet::new());
        let is_distinct = record.fields().all(|field| field.is_blank() || seen.insert(field.text));
        let is_quoted = |record: &Record| record.get(1).form == Form::Quoted;
        let has_extra_row = head.len() - first > record.filled() || head.len() < record.filled();
        let stands_out = head.get(first + 1).is_some_and(|next| is_quoted(record) && !is_quoted(next));
        record.filled() + 1 >= widest
            && is_distinct
            && (stands_out || (is_whole(record) && record.filled() > 1 && has_extra_row))
    };
    let header = match options.header {
        Some(false) => None,
        Some(true) => named.or(Some(first)),
        None => named.or_else(|| is_numbered().then_some(first)),
    };
    (header, header.map_or(first, |header| header + 1))
}

fn from_records(
    records: &mut dyn Records,
    options: &ReadOptions,
    notes: &mut Vec<Note>,
) -> Result<(Mat<f64>, Vec<String>), Error> {
    let head = read_head(records)?;
    let mut reader = CellReader::new(options, records.format(), &head);
    let (header, first_row) = find_start(&head, reader.clone(), options);
    let header = header.map(|row| head[row].clone());
    let margin =
        head.iter().skip(first_row).filter_map(|record| record.fields().position(|f| !f.is_blank())).min();
    let margin = margin.unwrap_or(0).min(header.as_ref().map_or(0, Record::width));
    let (mut body, mut used_width) = (Body::default(), 0);
    each_record(head, first_row, records, |record| {
        if !record.get(0).text.starts_with("# ") {
            used_width = used_width.max(record.used_width());
            body.push(record, margin, &mut reader, options)?;
        }
        Ok(())
    })?;
    notes.extend(records.late_note());
    reader.add_notes(notes);

    let mut headings: Vec<String> = (header.iter())
        .flat_map(|header| header.fields().take(header.used_width()).skip_while(|field| field.is_blank()))
        .map(|field| field.name().to_owned())
        .collect();
    let is_footnote =
        |body: &Body, row: usize| (0..body.rows[row].width).all(|column| body.value(row, column).is_nan());
    while body.rows.len() > headings.len().max(2) && is_footnote(&body, body.rows.len() - 1) {
        notes.push(Note::fact(
            "footer-lines",
            format!("skipped line {}", body.rows[body.rows.len() - 1].line),
        ));
        body.pop();
    }
    let p = body.rows.len();
    let has_text_labels = body.columns.get(margin).is_some_and(|column| 2 * column.texts.len() > p);
    let is_numbered = (0..p).all(|row| body.value(row, margin).fract() == 0.0);
    let has_labels = options.row_names.unwrap_or(has_text_labels || (is_numbered && used_width > margin + p));
    let first_column = margin + usize::from(has_labels);
    if headings.len() == p + 1 && (has_labels || headings[0] == "#") {
        headings.remove(0);
    }
    let columns = used_width.saturating_sub(first_column);
    // A triangle without its diagonal has an empty last column.
    require_square(
        p,
        if header.is_some() {
            headings.len().max(columns)
        } else if columns + 1 == p {
            p
        } else {
            columns
        },
    )?;
    if header.is_some() {
        require_square(p, headings.len())?;
    }
    let texts = body.columns.iter().enumerate().skip(first_column);
    if let Some((row, column, text)) =
        texts.filter_map(|(j, column)| column.texts.first().map(|(i, text)| (*i, j, text))).min()
    {
        let message =
            format!("{} in column {} is not a number; a matrix holds only numbers", quoted(text), column + 1);
        return Err(Error::at(body.rows[row].line, message));
    }
    options.require_memory(16.0 * (p as f64).powi(2))?;

    let labels = has_labels.then(|| body.labels(margin, margin));
    let rows = row_order(labels.as_deref(), &headings).unwrap_or_else(|| (0..p).collect());
    // Rows that get shorter are an upper triangle, pushed to the left.
    let is_upper = p > 1 && (0..p).all(|row| body.rows[row].width == first_column + p - row);
    let values = crate::body::gather(p, p, |i, j| match j.checked_sub(if is_upper { rows[i] } else { 0 }) {
        Some(offset) => body.value(rows[i], first_column + offset),
        None => f64::NAN,
    });
    // Printed tables number the columns and name the rows.
    let are_numbers = headings.iter().all(|name| name.parse::<f64>().is_ok());
    let names = match labels {
        Some(labels) if header.is_none() || (are_numbers && has_text_labels) => labels,
        _ if header.is_none() => vec![String::new(); p],
        _ => headings,
    };
    Ok((values, names))
}

/// The row of each column, if the rows have the columns' names in any order.
fn row_order(labels: Option<&[String]>, headings: &[String]) -> Option<Vec<usize>> {
    let mut rows: HashMap<&String, usize> = labels?.iter().zip(0..).collect();
    headings.first()?;
    headings.iter().map(|name| rows.remove(name)).collect()
}

impl Matrix {
    fn keep(&mut self, is_kept: &[bool]) {
        let kept: Vec<usize> = (0..is_kept.len()).filter(|&a| is_kept[a]).collect();
        if kept.len() < is_kept.len() {
            self.values = Mat::from_fn(kept.len(), kept.len(), |a, b| self.values[(kept[a], kept[b])]);
            self.names = kept.iter().map(|&a| self.names[a].clone()).collect();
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
                    "the entry of {} and {} is missing; fill it in, or leave one of the two out with --exclude",
                    quoted(&self.names[a]),
                    quoted(&self.names[b])
                )));
            }
            (self.values[(a, b)], self.values[(b, a)]) = (value, value);
        }
        Ok(())
    }
}
