//! From a file's cells to a table: which columns are variables, and what is said about the others.

use std::collections::HashSet;

use super::{Table, TextColumn, find_infinite, infinity_message, positions};
use crate::body::Body;
use crate::categories::is_anchored;
use crate::cell::CellReader;
use crate::columns::{Role, drop_summary_rows, make_unique, role};
use crate::frame::{Cells, Column};
use crate::grid::{Grid, gather};
use crate::layout::{Layout, read_head};
use crate::note::{counted, listed, quoted};
use crate::record::{Format, Records};
use crate::selection::{kept, selected};
use crate::{Categories, Error, Note, Orientation, ReadOptions, orientation};

/// A file whose cells are read and whose columns have their roles.
pub(super) struct Parsed<'a> {
    body: Body,
    layout: Layout,
    format: Format,
    orientation: Orientation,
    roles: Vec<Role>,
    /// For each column of a data frame, the labels of its numbers.
    value_labels: Vec<Vec<(f64, String)>>,
    reader: CellReader,
    options: &'a ReadOptions,
    notes: Vec<Note>,
}

impl<'a> Parsed<'a> {
    pub fn of_records(
        records: &mut dyn Records,
        options: &'a ReadOptions,
        mut notes: Vec<Note>,
    ) -> Result<Self, Error> {
        let (head, format) = (read_head(records)?, records.format());
        let mut reader = CellReader::new(options, format, &head);
        let layout = Layout::find(&head, format, &reader, options, &mut notes)?;
        let body = Body::read(head, records, &layout, &mut reader, options, &mut notes)?;
        notes.extend(records.late_note());
        if let Format::Gct { rows, columns, annotation_columns, .. } = format {
            let found = (body.rows.len(), layout.least_width.saturating_sub(1 + annotation_columns));
            if found != (rows, columns) {
                return Err(Error::input(format!(
                    "the GCT header declares {rows} rows and {columns} columns, but there are {} and {}; check \
                     that the file is whole, and correct its second line",
                    found.0, found.1
                )));
            }
        }
        Ok(Self::new(body, layout, format, reader, options, notes))
    }

    pub fn of_columns(
        mut columns: Vec<Column>,
        format: &'static str,
        options: &'a ReadOptions,
        notes: Vec<Note>,
    ) -> Result<Self, Error> {
        let labels = |column: &mut Column| match &mut column.cells {
            Cells::Numbers(_, labels) => std::mem::take(labels),
            _ => Vec::new(),
        };
        let value_labels = columns.iter_mut().map(labels).collect();
        let (layout, format) = (Layout::of_columns(&columns), Format::Frame(format));
        let mut reader = CellReader::new(options, format, &[]);
        let body = Body::of_columns(columns, &mut reader, options)?;
        Ok(Self { value_labels, ..Self::new(body, layout, format, reader, options, notes) })
    }

    fn new(
        mut body: Body,
        layout: Layout,
        format: Format,
        reader: CellReader,
        options: &'a ReadOptions,
        mut notes: Vec<Note>,
    ) -> Self {
        reader.add_notes(&mut notes);
        let usual = if format.has_variables_in_rows() { Orientation::Rows } else { Orientation::Columns };
        let orientation = options.variables_in.unwrap_or(usual);
        if orientation == Orientation::Columns {
            drop_summary_rows(&mut body, &mut notes);
        }
        let roles = (0..layout.width)
            .map(|column| role(&body, column, &layout, (format, orientation), options))
            .collect();
        Self { body, layout, format, orientation, roles, value_labels: Vec::new(), reader, options, notes }
    }

    pub fn into_table(mut self) -> Result<Table, Error> {
        let filled = positions(self.roles.iter().map(|&role| role != Role::Blank));
        let mut headings = self.headings(&filled);
        let is_turned = self.orientation == Orientation::Rows;
        let names: Vec<String> = filled.iter().map(|&column| headings[column].clone()).collect();
        let wanted: Vec<usize> = positions(kept(self.options, &names)).iter().map(|&at| filled[at]).collect();
        for &column in wanted.iter().filter(|_| !is_turned) {
            self.roles[column] = if self.roles[column] == Role::Text { Role::Text } else { Role::Values };
        }
        let labels = self.take_row_labels(&headings, if is_turned { &[] } else { &wanted }, is_turned);
        let mut table = if is_turned {
            self.variables_from_rows(labels, &headings)?
        } else {
            let mut names = names;
            make_unique(&mut names, &mut self.notes);
            let is_selected = selected(self.options, &names)?;
            for ((&column, name), is_selected) in filled.iter().zip(names).zip(is_selected) {
                headings[column] = name;
                self.roles[column] = if is_selected { self.roles[column] } else { Role::Blank };
            }
            self.variables_from_columns(labels, &headings)?
        };
        self.note_other_columns(&headings);
        table.notes = self.notes;
        Ok(table)
    }

    /// Without a header, the columns of values are numbered from 1 whatever stands before them.
    fn headings(&self, filled: &[usize]) -> Vec<String> {
        self.layout.header.clone().unwrap_or_else(|| {
            let mut headings: Vec<String> =
                (1..=self.roles.len()).map(|number| format!("column {number}")).collect();
            let values = filled.iter().filter(|&&column| self.roles[column] == Role::Values);
            values.zip(1..).for_each(|(&column, number)| headings[column] = format!("V{number}"));
            headings
        })
    }

    /// The first column that tells the rows apart, with its heading.
    fn take_row_labels(
        &mut self,
        headings: &[String],
        wanted: &[usize],
        may_repeat: bool,
    ) -> Option<(String, Vec<String>)> {
        let first = self.layout.first_column;
        let candidates = (0..self.roles.len()).filter(|&column| {
            matches!(self.roles[column], Role::Text | Role::Index { .. }) && !wanted.contains(&column)
        });
        let (column, labels) =
            candidates.map(|column| (column, self.body.labels(column, first))).find(|(column, labels)| {
                let is_declared =
                    *column == first && (self.options.row_names == Some(true) || headings[first].is_empty());
                may_repeat || is_declared || labels.iter().collect::<HashSet<_>>().len() == labels.len()
            })?;
        let is_mixed = self.roles[column] == Role::Text && self.body.numbers[column] > 0 && !may_repeat;
        if self.roles[column] == (Role::Index { is_sure: false }) || is_mixed {
            // It keeps its role, and so gets the warning of any doubtful column.
            return Some((headings[column].clone(), labels));
        }
        let heading =
            if headings[column].is_empty() { "without a name".to_owned() } else { quoted(&headings[column]) };
        let named = if may_repeat { "variables, which are in rows" } else { "rows" };
        let heading = if self.layout.header.is_some() { heading } else { (column + 1).to_string() };
        self.notes.push(Note::fact("row-names", format!("the column {heading} names the {named}")));
        self.roles[column] = Role::Blank;
        Some((headings[column].clone(), labels))
    }

    fn columns_with(&self, role: Role) -> Vec<usize> {
        positions(self.roles.iter().map(|&other| other == role))
    }

    fn variables_from_columns(
        &mut self,
        labels: Option<(String, Vec<String>)>,
        headings: &[String],
    ) -> Result<Table, Error> {
        let columns = self.columns_with(Role::Values);
        self.refuse_text(&columns, headings, |_| true)?;
        let names: Vec<String> = columns.iter().map(|&column| headings[column].clone()).collect();
        if let (Some((corner, labels)), None) = (&labels, self.options.variables_in) {
            self.notes.extend(orientation::doubt(corner, labels, &names));
        }
        let text_column = |column: usize| TextColumn {
            name: headings[column].clone(),
            cells: self.body.labels(column, usize::MAX),
        };
        let text_columns = self.columns_with(Role::Text).into_iter().map(text_column).collect();
        let categories = self.categories(headings);
        let described = headings.iter().cloned().zip(std::mem::take(&mut self.layout.wording));
        let wording = described.filter(|(name, wording)| !wording.is_empty() && name != wording).collect();
        let values = std::mem::replace(&mut self.body.values, Grid::new(0, 0)).into_columns(&columns);
        if let Some((row, j)) = find_infinite(&values) {
            return Err(self.infinite(row, columns[j], values[(row, j)], headings));
        }
        let row_names = labels.map(|(_, labels)| labels);
        Ok(Table {
            row_names,
            text_columns,
            categories,
            wording,
            ..Table::new(values, names, self.format.name())
        })
    }

    fn categories(&mut self, headings: &[String]) -> Vec<Categories> {
        let mut all = Vec::new();
        for (column, name) in headings.iter().enumerate() {
            let labels = self.value_labels.get(column).map_or(&[][..], Vec::as_slice);
            all.extend(match self.roles[column] {
                Role::Values => Categories::of_labels(name, column, self.body.column(column), labels),
                Role::Text => Some(Categories::of_text(name, column, &self.body.labels(column, usize::MAX))),
                Role::Index { is_sure: false } => {
                    Some(Categories::of_text(name, column, &self.body.labels(column, usize::MAX)))
                        .filter(|index| index.levels.len() < self.body.numbers[column])
                }
                _ => None,
            });
        }
        // The items of a questionnaire share their answers. A region or a party has labels of its own.
        let labels = |column: &Categories| &self.value_labels[column.position];
        let labelled = || all.iter().filter(|column| column.is_ordered);
        let is_alone = |column: &&Categories| {
            let is_fully_labelled = labels(column).len() >= column.levels.len().max(3);
            is_fully_labelled && labelled().filter(|other| labels(other) == labels(column)).nth(1).is_none()
        };
        let alone = listed(labelled().filter(is_alone).map(|column| quoted(&column.name)));
        if !alone.is_empty() {
            let message = format!(
                "the categories of {alone} were taken as numbers, by their codes; if they have no order, leave them \
                 out with --exclude"
            );
            self.notes.push(Note::warning("labelled-codes", message));
        }
        all
    }

    fn variables_from_rows(
        &mut self,
        labels: Option<(String, Vec<String>)>,
        headings: &[String],
    ) -> Result<Table, Error> {
        let mut names =
            labels.map_or_else(|| vec![String::new(); self.body.rows.len()], |(_, labels)| labels);
        make_unique(&mut names, &mut self.notes);
        let is_selected = selected(self.options, &names)?;
        let columns = self.columns_with(Role::Values);
        self.refuse_text(&columns, headings, |row| is_selected[row])?;
        let rows = positions(is_selected);
        let values = gather(columns.len(), rows.len(), |i, j| self.body.value(rows[j], columns[i]));
        if let Some((i, j)) = find_infinite(&values) {
            return Err(self.infinite(rows[j], columns[i], values[(i, j)], headings));
        }
        let names = rows.iter().map(|&row| std::mem::take(&mut names[row])).collect();
        let row_names =
            self.layout.header.as_ref().map(|_| columns.iter().map(|&c| headings[c].clone()).collect());
        Ok(Table { row_names, ..Table::new(values, names, self.format.name()) })
    }

    fn infinite(&self, row: usize, column: usize, value: f64, headings: &[String]) -> Error {
        let place = format!("the value in column {} ({})", column + 1, quoted(&headings[column]));
        Error::at(self.body.rows[row].line, infinity_message(place, value))
    }

    /// Fails on the first text among the numbers.
    fn refuse_text(
        &self,
        columns: &[usize],
        headings: &[String],
        is_used: impl Fn(usize) -> bool,
    ) -> Result<(), Error> {
        let texts = |&column: &usize| {
            self.body.columns[column].texts.iter().map(move |(row, text)| (*row, column, text))
        };
        let faults = columns.iter().flat_map(texts).filter(|&(row, ..)| is_used(row));
        let Some((row, column, text)) = faults.clone().min() else { return Ok(()) };
        let remedy = if self.reader.has_other_mark(text) {
            "its decimal mark differs from that of the other numbers; use one throughout (--decimal says which)".to_owned()
        } else {
            let header = if row == 0 && self.layout.header.is_none() {
                "; if this line holds the names, give --header yes"
            } else {
                ""
            };
            format!(
                "correct it, declare it with --missing {}, or leave the variable out with --exclude{header}",
                quoted(text)
            )
        };
        let others = match faults.count() - 1 {
            0 => String::new(),
            others => format!(" (nor are {})", counted(others, "more cell")),
        };
        let message = format!(
            "{} in column {} ({}) is not a number{others}; {remedy}",
            quoted(text),
            column + 1,
            quoted(&headings[column])
        );
        Err(Error::at(self.body.rows[row].line, message))
    }

    fn note_other_columns(&mut self, headings: &[String]) {
        let named = |columns: &[usize]| listed(columns.iter().map(|&column| quoted(&headings[column])));
        let (mixed, text): (Vec<usize>, Vec<usize>) =
            (self.columns_with(Role::Text).into_iter()).partition(|&column| {
                let mut texts = self.body.columns[column].texts.iter();
                self.body.numbers[column] > 0 && texts.any(|(_, text)| !is_anchored(text))
            });
        if let Some(&column) = mixed.first() {
            let (row, example) = &self.body.columns[column].texts[0];
            let message = format!(
                "left out {}, with more text than numbers, such as {} on line {}; if that means a missing value, \
                 declare it with --missing",
                named(&mixed),
                quoted(example),
                self.body.rows[*row].line
            );
            self.notes.push(Note::warning("mixed-column", message));
        }
        if !text.is_empty() {
            self.notes.push(Note::fact("text-column", format!("set aside the text in {}", named(&text))));
        }
        for is_sure in [true, false] {
            let columns = self.columns_with(Role::Index { is_sure });
            let message = format!(
                "took {} as an index of the rows and not as data; --row-names no keeps every column of numbers",
                named(&columns)
            );
            let note = if is_sure { Note::fact } else { Note::warning };
            self.notes.extend((!columns.is_empty()).then(|| note("index-column", message)));
        }
    }
}
