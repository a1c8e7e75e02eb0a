//! The rows of a table as they stream by: numbers one row after the other, text on the side.

use crate::cell::{Cell, CellReader};
use crate::layout::Layout;
use crate::note::{counted, listed, quoted};
use crate::record::{Field, Record, Records};
use crate::{Error, Note, ReadOptions};

/// What a cell of text takes beyond its letters, here and as a name or a category.
const TEXT_BYTES: usize = 200;

/// The bytes that reading takes. The numbers are held twice while they are turned, but the file is gone by then.
fn memory(rows: usize, width: usize, file_bytes: usize) -> f64 {
    let numbers = 8.0 * (rows + 8) as f64 * width as f64;
    numbers + numbers.max(file_bytes as f64) + 100.0 * rows as f64 + 600.0 * width as f64
}

pub(crate) struct Row {
    /// Where its numbers are, with NaN for any other cell.
    cells: std::ops::Range<usize>,
    pub line: usize,
    /// The first cell as it was written, in case it is a name that looks like a number. May be left blank.
    pub label: Box<str>,
}

#[derive(Default, Clone)]
pub(crate) struct Column {
    /// The cells that are neither numbers nor missing, by row.
    pub texts: Vec<(usize, Box<str>)>,
    pub numbers: usize,
}

#[derive(Default)]
pub(crate) struct Body {
    values: Vec<f64>,
    pub rows: Vec<Row>,
    pub columns: Vec<Column>,
    text_bytes: usize,
    /// The memory that the file's content takes meanwhile.
    file_bytes: usize,
}

impl Body {
    /// For at most so many `rows`, of about `width` cells.
    pub fn new(rows: usize, width: usize, file_bytes: usize, options: &ReadOptions) -> Result<Self, Error> {
        options.require_memory(memory(rows, width, file_bytes))?;
        let (values, columns) = (Vec::with_capacity(rows * width), vec![Column::default(); width]);
        Ok(Self { values, rows: Vec::with_capacity(rows), columns, text_bytes: 0, file_bytes })
    }

    /// Reads rows of equal width, and passes over the comments, units and footnotes among them.
    pub fn read(
        head: Vec<Record>,
        records: &mut dyn Records,
        layout: &Layout,
        reader: &mut CellReader,
        options: &ReadOptions,
        notes: &mut Vec<Note>,
    ) -> Result<Self, Error> {
        let mut body = Self::new(head.len() + records.rows_left(), layout.width, records.bytes(), options)?;
        let mut asides = Asides::default();
        each_record(head, layout.first_row, records, |record| {
            let cells = record.fields().take(layout.width).map(|field| (reader.read(field), field));
            let has_text =
                body.push(cells, (record.line, record.get(layout.first_column).name()), options)?;
            let fits = record.width() >= layout.least_width
                && (record.width() <= layout.width || record.used_width() <= layout.width);
            if (has_text || !fits) && asides.take(&body, record, layout, fits) {
                body.pop();
                return Ok(());
            }
            if let Some((line, text)) = asides.below.first() {
                let message = format!(
                    "{text} stands between rows of numbers; remove the line, or start it with #. If a second \
                     table follows, give each its own file, or pass over the first with --skip-lines"
                );
                return Err(Error::at(*line, message));
            }
            if fits { Ok(()) } else { Err(ragged(record, layout)) }
        })?;
        if body.rows.is_empty() {
            return Err(Error::input("there is a header, but no rows of data below it"));
        }
        asides.add_notes(notes);
        Ok(body)
    }

    /// Adds a row of cells, each with its text. Returns whether any is neither a number nor missing.
    pub fn push<'a>(
        &mut self,
        cells: impl ExactSizeIterator<Item = (Cell, Field<'a>)>,
        (line, label): (usize, &str),
        options: &ReadOptions,
    ) -> Result<bool, Error> {
        let (row, start, earlier_text) = (self.rows.len(), self.values.len(), self.text_bytes);
        let width = cells.len().max(self.columns.len());
        options.require_memory(memory(row + 1, width, self.file_bytes) + self.text_bytes as f64)?;
        self.columns.resize_with(width, Column::default);
        self.values.extend(cells.zip(&mut self.columns).map(|((cell, field), column)| {
            if let Cell::Number(value) = cell {
                column.numbers += 1;
                return value;
            }
            if cell == Cell::Text {
                self.text_bytes += TEXT_BYTES + 3 * field.text.len();
                column.texts.push((row, field.name().into()));
            }
            f64::NAN
        }));
        self.rows.push(Row { cells: start..self.values.len(), line, label: label.into() });
        Ok(self.text_bytes > earlier_text)
    }

    pub fn pop(&mut self) {
        let Some(row) = self.rows.pop() else { return };
        for (value, column) in self.values.drain(row.cells).zip(&mut self.columns) {
            column.numbers -= usize::from(!value.is_nan());
            column.texts.pop_if(|(at, _)| *at == self.rows.len());
        }
    }

    pub fn row(&self, row: usize) -> &[f64] {
        &self.values[self.rows[row].cells.clone()]
    }

    #[inline]
    pub fn value(&self, row: usize, column: usize) -> f64 {
        self.row(row).get(column).map_or(f64::NAN, |&value| value)
    }

    pub fn column(&self, column: usize) -> impl Iterator<Item = f64> + Clone {
        (0..self.rows.len()).map(move |row| self.value(row, column))
    }

    pub fn text(&self, row: usize, column: usize) -> Option<&str> {
        let texts = &self.columns[column].texts;
        texts.binary_search_by_key(&row, |(at, _)| *at).ok().map(|index| &*texts[index].1)
    }

    /// Every cell of a column as text; blank where it is missing.
    pub fn labels(&self, column: usize, label_column: usize) -> Vec<String> {
        let label = |row: usize| match (self.text(row, column), self.value(row, column)) {
            _ if column == label_column && !self.rows[row].label.is_empty() => {
                self.rows[row].label.to_string()
            }
            (Some(text), _) => text.to_owned(),
            (None, value) if value.is_nan() => String::new(),
            (None, value) => value.to_string(),
        };
        (0..self.rows.len()).map(label).collect()
    }
}

/// Visits the records of `head` from `first` on, and then the rest of the file.
pub(crate) fn each_record(
    head: Vec<Record>,
    first: usize,
    records: &mut dyn Records,
    mut visit: impl FnMut(&Record) -> Result<(), Error>,
) -> Result<(), Error> {
    let (mut record, mut count) = (Record::default(), head.len());
    head.into_iter().skip(first).try_for_each(|record| visit(&record))?;
    while records.next(&mut record)? {
        count += 1;
        if count > first {
            visit(&record)?;
        }
    }
    Ok(())
}

fn ragged(record: &Record, layout: &Layout) -> Error {
    let (expected, remedy) = if record.width() < layout.least_width {
        let remedy = "write NA for a missing value, and check that the file is not cut short. For a triangular \
                      matrix give --input-kind";
        (layout.least_width, remedy)
    } else {
        (layout.width, "put quotes around any cell that holds the separator, or give --separator")
    };
    let found = counted(record.width(), "cell");
    Error::at(record.line, format!("this row has {found}, but the table has {expected} columns; {remedy}"))
}

/// The lines after the header that are not rows.
#[derive(Default)]
struct Asides {
    comments: usize,
    headers: Vec<usize>,
    above: Vec<(usize, String)>,
    below: Vec<(usize, String)>,
}

impl Asides {
    /// Whether the row just pushed is one of them.
    fn take(&mut self, body: &Body, record: &Record, layout: &Layout, fits: bool) -> bool {
        let row = body.rows.len() - 1;
        let mut value_columns = (0..layout.numeric.len()).filter(|&column| layout.numeric[column]);
        let has_numbers = value_columns.clone().any(|column| !body.value(row, column).is_nan());
        let is_text = |column: usize| body.text(row, column).is_some();
        if record.has_comment_mark() && is_text(0) && (!fits || !has_numbers || layout.numeric[0]) {
            self.comments += 1;
            return true;
        }
        let mut is_remark = || value_columns.any(is_text) || (!fits && is_text(layout.first_column));
        if has_numbers || !layout.numeric.contains(&true) || !is_remark() {
            return false;
        }
        let names = layout.header.iter().flatten().skip(usize::from(layout.header_is_short));
        if layout.header.is_some() && record.fields().map(|field| field.name()).eq(names) {
            self.headers.push(record.line);
        } else {
            let text = quoted(record.fields().find(|field| !field.is_blank()).map_or("", |field| field.text));
            if row == 0 { &mut self.above } else { &mut self.below }.push((record.line, text));
        }
        true
    }

    fn add_notes(self, notes: &mut Vec<Note>) {
        notes.extend(Note::comments(self.comments));
        if !self.headers.is_empty() {
            let message =
                format!("the header comes again on line {}; the parts were joined", listed(self.headers));
            notes.push(Note::warning("repeated-header", message));
        }
        if let Some((line, text)) = self.above.first() {
            let message = format!(
                "skipped {} of text under the header, from line {line} ({text}); if the names are there, give \
                 --skip-lines {}",
                counted(self.above.len(), "line"),
                line - 1
            );
            notes.push(Note::warning("second-header", message));
        }
        if let Some((line, text)) = self.below.first() {
            let count = counted(self.below.len(), "line");
            let message =
                format!("skipped {count} without numbers below the table, from line {line} ({text})");
            notes.push(Note::warning("footer-lines", message));
        }
    }
}
