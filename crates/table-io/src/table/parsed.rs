//! From a file's cells to a table: which columns are variables, and what is said about the others.

use std::collections::{BTreeSet, HashSet};

use super::{Table, TextColumn, find_infinite, gather, infinity_message, positions};
use crate::body::Body;
use crate::categories::is_anchored;
use crate::cell::CellReader;
use crate::columns::{Role, make_unique, roles};
use crate::layout::{Layout, read_head};
use crate::note::{counted, listed, quoted};
use crate::record::{Format, Records};
use crate::selection::{kept, selected};
use crate::summaries::drop_summary_rows;
use crate::{Categories, Error, Note, Orientation, ReadOptions, orientation};

/// A file whose cells are read and whose columns have their roles.
pub(crate) struct Parsed<'a> {
    body: Body,
    layout: Layout,
    format: Format,
    /// Whether the variables are in rows.
    is_turned: bool,
    roles: Vec<Role>,
    reader: CellReader,
    options: &'a ReadOptions,
    notes: Vec<Note>,
}

impl<'a> Parsed<'a> {
    pub fn of_records(
        mut records: Box<dyn Records>,
        options: &'a ReadOptions,
        mut notes: Vec<Note>,
    ) -> Result<Self, Error> {
        let (head, format) = (read_head(records.as_mut(), options)?, records.format());
        let mut reader = CellReader::new(options, format, &head);
        let layout = Layout::find(&head, format, &reader, options, &mut notes)?;
        let body = Body::read(head, records.as_mut(), &layout, &mut reader, options, &mut notes)?;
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

    pub fn new(
        mut body: Body,
        layout: Layout,
        format: Format,
        reader: CellReader,
        options: &'a ReadOptions,
        mut notes: Vec<Note>,
    ) -> Self {
        reader.add_notes(&mut notes);
        let is_turned =
            options.variables_in.map_or(format.has_variables_in_rows(), |at| at == Orientation::Rows);
        if !is_turned {
            drop_summary_rows(&mut body, &mut notes);
        }
        let roles = roles(&body, &layout, format, is_turned, options);
        Self { body, layout, format, is_turned, roles, reader, options, notes }
    }

    pub fn into_table(mut self) -> Result<Table, Error> {
        let filled = positions(self.roles.iter().map(|&role| role != Role::Blank));
        let mut headings = self.headings(&filled);
        let names: Vec<String> = filled.iter().map(|&column| headings[column].clone()).collect();
        let wanted = if self.is_turned { Vec::new() } else { positions(kept(self.options, &names)) };
        let wanted: Vec<usize> = wanted.iter().map(|&at| filled[at]).collect();
        for &column in &wanted {
            self.roles[column] = if self.roles[column] == Role::Text { Role::Text } else { Role::Values };
        }
        let labels = self.take_row_labels(&headings, &wanted);
        let mut table = if self.is_turned {
            self.variables_from_rows(labels, &headings)?
        } else {
            // A column without a name is numbered only if it is a variable: R's row names come before its V1.
            let is_nameless =
                |column: usize| headings[column].is_empty() && self.roles[column] != Role::Values;
            let name =
                |(name, &column)| if is_nameless(column) { format!("column {}", column + 1) } else { name };
            let mut names: Vec<String> = names.into_iter().zip(&filled).map(name).collect();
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
    fn take_row_labels(&mut self, headings: &[String], wanted: &[usize]) -> Option<(String, Vec<String>)> {
        let (first, may_repeat) = (self.layout.first_column, self.is_turned);
        let candidates = (0..self.roles.len()).filter(|&column| {
            matches!(self.roles[column], Role::Text | Role::Index { .. }) && !wanted.contains(&column)
        });
        let (column, labels) =
            candidates.map(|column| (column, self.body.labels(column, first))).find(|(column, labels)| {
                let is_declared =
                    *column == first && (self.options.row_names == Some(true) || headings[first].is_empty());
                may_repeat || is_declared || labels.iter().collect::<HashSet<_>>().len() == labels.len()
            })?;
        let is_mixed =
            self.roles[column] == Role::Text && self.body.columns[column].numbers > 0 && !may_repeat;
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
        self.refuse_text(&columns, headings, None)?;
        let names: Vec<String> = columns.iter().map(|&column| headings[column].clone()).collect();
        let text_column = |column: usize| TextColumn {
            name: headings[column].clone(),
            cells: self.body.labels(column, usize::MAX),
        };
        let text_columns = self.columns_with(Role::Text).into_iter().map(text_column).collect();
        let categories = (0..self.roles.len()).filter_map(|column| {
            let read =
                || Categories::of_text(&headings[column], column, &self.body.labels(column, usize::MAX));
            let repeats = |index: &Categories| index.levels.len() < self.body.columns[column].numbers;
            match self.roles[column] {
                Role::Index { is_sure: false } => Some(read()).filter(repeats),
                role => (role == Role::Text).then(read),
            }
        });
        let categories = categories.collect();
        let described = headings.iter().cloned().zip(std::mem::take(&mut self.layout.wording));
        let wording = described.filter(|(name, wording)| !wording.is_empty() && name != wording).collect();
        let values = gather(self.body.rows.len(), columns.len(), |row, j| self.body.value(row, columns[j]));
        if let Some((row, j)) = find_infinite(&values) {
            return Err(self.infinite(row, columns[j], values[(row, j)], headings));
        }
        if let (Some((corner, labels)), None) = (&labels, self.options.variables_in) {
            self.notes.extend(orientation::doubt(corner, labels, &names));
        }
        let row_names = labels.map(|(_, labels)| labels);
        let table = Table::new(values, names, self.format.name());
        Ok(Table { row_names, text_columns, categories, wording, ..table })
    }

    fn variables_from_rows(
        &mut self,
        labels: Option<(String, Vec<String>)>,
        headings: &[String],
    ) -> Result<Table, Error> {
        let mut names =
            labels.map_or_else(|| vec![String::new(); self.body.rows.len()], |(_, labels)| labels);
        make_unique(&mut names, &mut self.notes);
        // A column of annotations can be left out by its heading, too.
        let (mut options, mut columns) = (self.options.clone(), self.columns_with(Role::Values));
        options.exclude.retain(|pattern| {
            let is_heading = |part: &str| {
                headings.iter().any(|name| name == part) && !names.iter().any(|name| name == part)
            };
            let parts: Vec<&str> =
                if is_heading(pattern) { vec![pattern] } else { pattern.split(',').collect() };
            let are_headings = parts.iter().all(|part| is_heading(part));
            columns.retain(|&column| !are_headings || !parts.contains(&headings[column].as_str()));
            !are_headings
        });
        let is_selected = selected(&options, &names)?;
        self.refuse_text(&columns, headings, Some((&names, &is_selected)))?;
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

    /// Fails on the first text among the numbers. Variables in rows come with their names, and which are in use.
    fn refuse_text(
        &self,
        columns: &[usize],
        headings: &[String],
        rows: Option<(&[String], &[bool])>,
    ) -> Result<(), Error> {
        let texts = |&column: &usize| {
            self.body.columns[column].texts.iter().map(move |(row, text)| (*row, column, text))
        };
        let faults =
            columns.iter().flat_map(texts).filter(|&(row, ..)| rows.is_none_or(|(_, is_used)| is_used[row]));
        let Some((row, column, text)) = faults.clone().min() else { return Ok(()) };
        let remedy = if self.reader.has_other_mark(text) {
            "its decimal mark differs from that of the other numbers; use one throughout (--decimal says which)".to_owned()
        } else {
            let spellings = flags("--missing", faults.clone().map(|(.., text)| &**text));
            let by_row =
                |(names, _): (&[String], _)| flags("--exclude", faults.clone().map(|f| &*names[f.0]));
            let places =
                rows.and_then(by_row).or(flags("--exclude", faults.clone().map(|f| &*headings[f.1])));
            let declare = spellings.map(|flags| format!(", declare it with {flags},")).unwrap_or_default();
            let is_top = row == 0 && self.layout.header.is_none();
            let header = if is_top { "; if this line holds the names, give --header yes" } else { "" };
            format!(
                "correct it{declare} or leave it out with {}{header}",
                places.as_deref().unwrap_or("--exclude")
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
                self.body.columns[column].numbers > 0 && texts.any(|(_, text)| !is_anchored(text))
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
        let records: Vec<String> =
            self.columns_with(Role::Bookkeeping).iter().map(|&at| quoted(&headings[at])).collect();
        if !records.is_empty() {
            let message = format!(
                "set aside {} as the survey tool's own records; --row-names no keeps every column of numbers",
                records.join(", ")
            );
            self.notes.push(Note::fact("survey-columns", message));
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

/// A flag for each of the different `values`, unless they are too many to type.
fn flags<'a>(flag: &str, values: impl Iterator<Item = &'a str>) -> Option<String> {
    let values: BTreeSet<&str> = values.collect();
    (values.len() <= 5)
        .then(|| values.iter().map(|value| format!("{flag} {}", quoted(value))).collect::<Vec<_>>().join(" "))
}
