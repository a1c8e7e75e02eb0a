//! Finding a square of numbers, and its names, among the cells of a file.

use std::collections::{HashMap, HashSet};

use super::{Matrix, printed, require_square};
use crate::body::{Body, each_record};
use crate::cell::{Cell, CellReader};
use crate::layout::read_head;
use crate::note::{counted, quoted};
use crate::record::{Form, Record, Records};
use crate::table::gather;
use crate::{Error, Note, ReadOptions};

pub(crate) struct Cells {
    pub header: Option<Record>,
    pub body: Body,
    /// The first column that is not blank.
    pub margin: usize,
    /// The matrix lies in the columns `first..end`.
    pub first: usize,
    pub end: usize,
}

impl Cells {
    pub fn read(
        records: &mut dyn Records,
        options: &ReadOptions,
        notes: &mut Vec<Note>,
    ) -> Result<Self, Error> {
        let mut head = read_head(records, options)?;
        if options.header != Some(false) {
            printed::tidy(&mut head, notes);
        }
        let mut reader = CellReader::new(options, records.format(), &head);
        let (header, first_row) = find_start(&head, reader.clone(), options);
        if let above @ 1.. = first_row - usize::from(header.is_some()) {
            notes.push(Note::fact(
                "title-lines",
                format!("skipped {} above the matrix", counted(above, "line")),
            ));
        }
        let header = header.map(|row| head[row].clone());
        let starts = head.iter().skip(first_row).filter_map(|row| row.fields().position(|f| !f.is_blank()));
        let margin = starts.min().unwrap_or(0).min(header.as_ref().map_or(0, Record::width));
        let width = head.iter().skip(first_row).chain(&header).map(Record::used_width).max().unwrap_or(0);
        let (mut body, mut end) =
            (Body::new(head.len() + records.rows_left(), width, records.bytes(), options)?, 0);
        each_record(head, first_row, records, |record| {
            if !record.get(0).text.starts_with("# ") {
                end = end.max(record.used_width());
                let cells = record.fields().map(|field| (reader.read(field), field));
                body.push(cells, (record.line, record.get(margin).name()), options)?;
            }
            Ok(())
        })?;
        reader.add_notes(notes);
        Ok(Self { header, body, margin, first: margin, end })
    }

    pub fn into_matrix(
        mut self,
        format: &str,
        options: &ReadOptions,
        mut notes: Vec<Note>,
    ) -> Result<Matrix, Error> {
        self.drop_footnotes(&mut notes);
        let labels = self.take_labels(options, &mut notes);
        let headings = self.headings();
        self.check(&headings)?;
        let (body, first, p) = (&self.body, self.first, self.body.rows.len());

        let rows = row_order(labels.as_deref(), &headings).unwrap_or_else(|| (0..p).collect());
        // Rows that get shorter are an upper triangle, pushed to the left.
        let is_upper = p > 1 && (0..p).all(|row| body.row(row).len() == first + p - row);
        let values = gather(p, p, |i, j| match j.checked_sub(if is_upper { rows[i] } else { 0 }) {
            Some(offset) => body.value(rows[i], first + offset),
            None => f64::NAN,
        });
        // Printed tables number the columns and name the rows.
        let are_numbers = |names: &[String]| names.iter().all(|name| name.parse::<f64>().is_ok());
        let names = match labels {
            Some(labels) if headings.is_empty() || (are_numbers(&headings) && !are_numbers(&labels)) => {
                labels
            }
            _ if headings.is_empty() => vec![String::new(); p],
            _ => headings,
        };
        Matrix { values, names, format: format.to_owned(), notes }.finish(options)
    }

    fn drop_footnotes(&mut self, notes: &mut Vec<Note>) {
        let headings = self.headings();
        while let row @ 2.. = self.body.rows.len().saturating_sub(1) {
            let rows = &self.body.rows;
            // A triangle without its diagonal has an empty last row, which is no footnote.
            let is_extra =
                row >= headings.len() || headings.last().is_some_and(|last| **last == *rows[row - 1].label);
            if !is_extra || self.body.row(row).iter().any(|value| !value.is_nan()) {
                break;
            }
            notes.push(Note::fact("footer-lines", format!("skipped line {}", rows[row].line)));
            self.body.pop();
        }
    }

    /// The rows' names, from a column before the matrix or else from one after it.
    fn take_labels(&mut self, options: &ReadOptions, notes: &mut Vec<Note>) -> Option<Vec<String>> {
        let (body, p) = (&self.body, self.body.rows.len());
        let is_text = |column: usize| body.columns.get(column).is_some_and(|cells| 2 * cells.texts.len() > p);
        let is_aligned = self
            .header
            .as_ref()
            .is_none_or(|header| header.used_width() >= self.end || !is_text(self.margin));
        let whole_end = self.end;
        while is_aligned && self.end > self.margin + 1 && is_text(self.end - 1) {
            self.end -= 1;
        }
        if self.end < whole_end {
            notes.push(Note::fact("text-column", "set aside the text to the right of the matrix"));
            self.header.iter_mut().for_each(|header| header.truncate(self.end));
        }
        let is_numbered = self.end > self.margin + p && body.column(self.margin).all(|x| x.fract() == 0.0);
        if options.row_names.unwrap_or(is_text(self.margin) || is_numbered) {
            self.first += 1;
            return body.columns.get(self.margin).map(|_| body.labels(self.margin, self.margin));
        }
        (self.end < whole_end).then(|| body.labels(self.end, self.margin))
    }

    /// The header's names, without the one above the rows' names once those are known.
    fn headings(&self) -> Vec<String> {
        let cells = self.header.iter().flat_map(|header| header.fields().take(header.used_width()));
        let mut names: Vec<String> =
            cells.skip_while(|field| field.is_blank()).map(|f| f.name().to_owned()).collect();
        if names.len() == self.body.rows.len() + 1 && (self.first > self.margin || names[0] == "#") {
            names.remove(0);
        }
        names
    }

    fn check(&self, headings: &[String]) -> Result<(), Error> {
        let (p, columns) = (self.body.rows.len(), self.end.saturating_sub(self.first));
        // A triangle without its diagonal has an empty last column.
        require_square(p, headings.len().max(if columns + 1 == p { p } else { columns }))?;
        if self.header.is_some() {
            require_square(p, headings.len())?;
        }
        let inside = self.body.columns.iter().enumerate().take(self.end).skip(self.first);
        let texts = inside.filter_map(|(j, column)| column.texts.first().map(|(i, text)| (*i, j, text)));
        let Some((row, column, text)) = texts.min() else { return Ok(()) };
        let message =
            format!("{} in column {} is not a number; a matrix holds only numbers", quoted(text), column + 1);
        Err(Error::at(self.body.rows[row].line, message))
    }
}

/// The header, if there is one, and the first row of the matrix.
fn find_start(head: &[Record], mut reader: CellReader, options: &ReadOptions) -> (Option<usize>, usize) {
    let mut is_row = |record: &Record| {
        let cells: Vec<Cell> = record.fields().map(|field| reader.read(field)).collect();
        let numbers = cells.iter().filter(|cell| matches!(cell, Cell::Number(_))).count();
        let texts =
            cells.iter().skip_while(|cell| **cell == Cell::Blank).skip(1).filter(|cell| **cell == Cell::Text);
        // A name may start with a comment mark, as AFNI's do.
        let is_name = record.get(0).text.chars().nth(1).is_some_and(char::is_alphanumeric)
            && numbers + 1 == record.filled();
        numbers >= texts.count().max(1) && (!record.has_comment_mark() || is_name)
    };
    let distinct = |record: &Record| {
        record
            .fields()
            .filter(|field| !field.is_blank())
            .map(|field| field.text)
            .collect::<HashSet<_>>()
            .len()
    };
    let first = head.iter().position(&mut is_row).unwrap_or(0);
    let widest = head[first..].iter().map(Record::filled).max().unwrap_or(0);
    // A line of units repeats itself, and names do not.
    let named = (0..first)
        .filter(|&row| head[row].filled() + 2 >= widest.max(4))
        .max_by_key(|&row| distinct(&head[row]));
    let is_numbered = || {
        let record = &head[first];
        let is_whole = record.fields().skip(1).all(|f| f.is_blank() || f.text.parse::<u64>().is_ok());
        let is_quoted = |record: &Record| record.get(1).form == Form::Quoted;
        let has_extra_row = head.len() - first > record.filled() || head.len() < record.filled();
        let stands_out = head.get(first + 1).is_some_and(|next| is_quoted(record) && !is_quoted(next));
        record.filled() + 1 >= widest
            && distinct(record) == record.filled()
            && (stands_out || (is_whole && record.filled() > 1 && has_extra_row))
    };
    let header = match options.header {
        Some(false) => None,
        Some(true) => named.or(Some(first)),
        None => named.or_else(|| is_numbered().then_some(first)),
    };
    let Some(header) = header else { return (None, first) };
    // A row without numbers may be the first of a triangle that lacks its diagonal, or else a line of units.
    let label = |row: usize| head[row].get(0).text;
    let is_named =
        |row: usize| !label(row).is_empty() && head[header].fields().any(|name| name.text == label(row));
    let has_units = header + 1 < first && !is_named(header + 1) && is_named(first);
    (Some(header), header + 1 + usize::from(has_units))
}

/// The row of each column, if the rows have the columns' names in any order.
fn row_order(labels: Option<&[String]>, headings: &[String]) -> Option<Vec<usize>> {
    let mut rows: HashMap<&String, usize> = labels?.iter().zip(0..).collect();
    headings.first()?;
    headings.iter().map(|name| rows.remove(name)).collect()
}
