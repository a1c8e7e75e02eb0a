//! The rows of a table as they stream by: numbers in one grid, text on the side.

use faer::Mat;

use crate::batches::visit_all;
use crate::cell::{Cell, CellReader};
use crate::frame::{self, Cells};
use crate::grid::Grid;
use crate::layout::Layout;
use crate::note::{counted, listed, quoted};
use crate::record::{Field, Form, Record, Records};
use crate::{Error, Note, ReadOptions};

pub(crate) struct Row {
    pub width: usize,
    pub line: usize,
    /// The first cell as it was written, in case it is a name that looks like a number. May be left blank.
    pub label: Box<str>,
}

#[derive(Default)]
pub(crate) struct Column {
    /// The cells that are neither numbers nor missing, by row.
    pub texts: Vec<(usize, Box<str>)>,
}

pub(crate) struct Body {
    pub values: Grid,
    pub rows: Vec<Row>,
    pub columns: Vec<Column>,
    /// How many numbers each column has.
    pub numbers: Vec<usize>,
    text_bytes: usize,
}

impl Body {
    /// For the rows of `records`, of about `width` cells.
    pub fn new(records: &dyn Records, width: usize, options: &ReadOptions) -> Self {
        let most = usize::try_from(options.memory_limit / 16).unwrap_or(usize::MAX) / width.max(1);
        Self {
            values: Grid::new(records.expected_rows(width).min(most), width),
            rows: Vec::new(),
            columns: std::iter::repeat_with(Column::default).take(width).collect(),
            numbers: vec![0; width],
            text_bytes: 0,
        }
    }

    pub fn of_columns(
        frame: Vec<frame::Column>,
        reader: &mut CellReader,
        options: &ReadOptions,
    ) -> Result<Self, Error> {
        let (count, width) = (frame.first().map_or(0, |first| first.cells.len()), frame.len());
        if count == 0 || frame.iter().any(|column| column.cells.len() != count) {
            return Err(Error::input("there are no rows of data, or the columns differ in length"));
        }
        options.require_memory(count as f64 * (16.0 * width as f64 + 80.0))?;
        let label = |row: usize| match &frame[0].cells {
            Cells::Numbers(..) => Box::default(),
            cells => cells.text(row).into(),
        };
        let rows = (0..count).map(|row| Row { width, line: row + 1, label: label(row) }).collect();
        let (mut values, mut columns, mut numbers) =
            (Mat::with_capacity(count, width), Vec::new(), Vec::new());
        for (at, frame::Column { cells, .. }) in frame.into_iter().enumerate() {
            let mut texts = Vec::new();
            let mut text = |row: usize, text: &str| {
                texts.extend((!text.trim().is_empty()).then(|| (row, text.trim().into())));
                f64::NAN
            };
            values.resize_with(count, at + 1, |row, _| match &cells {
                Cells::Numbers(values, _) if reader.is_missing(values[row]) => f64::NAN,
                Cells::Numbers(values, _) => values[row],
                Cells::Categories(cells) if options.missing.contains(&cells[row]) => f64::NAN,
                Cells::Categories(cells) => text(row, &cells[row]),
                Cells::Text(cells) => match reader.read(Field { text: &cells[row], form: Form::Quoted }) {
                    Cell::Number(value) => value,
                    Cell::Text => text(row, &cells[row]),
                    _ => f64::NAN,
                },
            });
            numbers.push(values.col_as_slice(at).iter().filter(|value| !value.is_nan()).count());
            columns.push(Column { texts });
        }
        Ok(Self { values: Grid::of(values), rows, columns, numbers, text_bytes: 0 })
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
        let mut body = Self::new(records, layout.width, options);
        let mut asides = Asides::default();
        each_record(head, layout.first_row, records, reader.mark(), |record| {
            let has_text = body.push(record, layout.width, layout.first_column, reader, options)?;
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

    /// Adds a row, up to its first `most_cells`. Returns whether they hold text.
    pub fn push(
        &mut self,
        record: &Record,
        most_cells: usize,
        label_column: usize,
        reader: &mut CellReader,
        options: &ReadOptions,
    ) -> Result<bool, Error> {
        let (row, width) = (self.rows.len(), record.width().min(most_cells));
        // The numbers are held twice while they outgrow their room or are turned.
        let cells = (row + 1) as f64 * width.max(self.columns.len()) as f64;
        options.require_memory(16.0 * cells + (80 * row + self.text_bytes) as f64)?;
        if self.columns.len() < width {
            self.columns.resize_with(width, Column::default);
            self.numbers.resize(width, 0);
        }
        let (earlier_text, values) = (self.text_bytes, self.values.push(width));
        reader.read_row(record, values, |column, cell| {
            if cell == Cell::Text {
                let field = record.get(column);
                self.text_bytes += 48 + field.text.len();
                self.columns[column].texts.push((row, field.name().into()));
            }
        });
        let counts = self.numbers.iter_mut().zip(values);
        counts.for_each(|(count, value)| *count += usize::from(!value.is_nan()));
        let label = record.get(label_column).name().into();
        self.rows.push(Row { width: record.width(), line: record.line, label });
        Ok(self.text_bytes > earlier_text)
    }

    pub fn pop(&mut self) {
        let Some(row) = self.rows.pop().map(|_| self.rows.len()) else { return };
        for (at, (column, numbers)) in self.columns.iter_mut().zip(&mut self.numbers).enumerate() {
            *numbers -= usize::from(!self.values.get(row, at).is_nan());
            column.texts.pop_if(|(at, _)| *at == row);
        }
        self.values.pop();
    }

    #[inline]
    pub fn value(&self, row: usize, column: usize) -> f64 {
        self.values.get(row, column)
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
    mark: Option<u8>,
    mut visit: impl FnMut(&Record) -> Result<(), Error> + Send,
) -> Result<(), Error> {
    let to_skip = first.saturating_sub(head.len());
    head.into_iter().skip(first).try_for_each(|record| visit(&record))?;
    for _ in 0..to_skip {
        if !records.next(&mut Record::default())? {
            return Ok(());
        }
    }
    visit_all(records, mark, visit)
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
