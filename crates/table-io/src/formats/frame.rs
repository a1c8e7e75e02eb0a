//! Typed columns, as statistics packages and data frames hold them.

use std::collections::HashMap;

use faer::Mat;

use super::Array;
use crate::body::Body;
use crate::cell::{Cell, CellReader, looks_numeric};
use crate::layout::Layout;
use crate::note::{listed, quoted};
use crate::record::{Field, Form, Format, Record, Records};
use crate::table::of_array;
use crate::table::parsed::Parsed;
use crate::{Categories, Error, Matrix, Note, Orientation, ReadOptions, Table, matrix};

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

    fn len(&self) -> usize {
        match self {
            Self::Numbers(values, _) => values.len(),
            Self::Text(cells) | Self::Categories(cells) => cells.len(),
        }
    }

    /// A cell as text, or its label; blank where it is missing.
    fn text(&self, row: usize) -> String {
        match self {
            Self::Numbers(values, _) if values[row].is_nan() => String::new(),
            Self::Numbers(values, labels) => {
                let label = labels.iter().find(|(code, _)| code.total_cmp(&values[row]).is_eq());
                label.map_or_else(|| values[row].to_string(), |(_, label)| label.clone())
            }
            Self::Text(cells) | Self::Categories(cells) => cells[row].clone(),
        }
    }
}

/// The table that a file with these columns would give. Row names are a first column without a name.
pub fn table_of_columns(
    columns: Vec<Column>,
    format: &'static str,
    options: &ReadOptions,
) -> Result<Table, Error> {
    table(columns, format, options, Vec::new())
}

pub(crate) fn table(
    mut columns: Vec<Column>,
    format: &'static str,
    options: &ReadOptions,
    notes: Vec<Note>,
) -> Result<Table, Error> {
    let layout = Layout {
        header: Some(columns.iter().map(|column| column.name.trim().to_owned()).collect()),
        wording: columns.iter().map(|column| column.wording.trim().to_owned()).collect(),
        width: columns.len(),
        ..Layout::default()
    };
    let mut labels = HashMap::new();
    for (position, column) in columns.iter_mut().enumerate() {
        if let Cells::Numbers(_, own) = &mut column.cells
            && own.len() > 1
        {
            labels.insert(column.name.trim().to_owned(), (position, std::mem::take(own)));
        }
    }
    let (body, reader) = body_of(columns, options)?;
    let mut table = Parsed::new(body, layout, Format::Frame(format), reader, options, notes).into_table()?;
    let labelled: Vec<Categories> = (table.names().iter().zip(table.values().col_iter()))
        .filter_map(|(name, values)| {
            let (position, labels) = labels.get(name)?;
            Categories::of_labels(
                name,
                *position,
                values.iter().copied().collect::<Vec<_>>().into_iter(),
                labels,
            )
        })
        .collect();

    // The items of a questionnaire share their answers. A region or a party has labels of its own.
    let words = |column: &Categories| {
        let (_, own) = &labels[&column.name];
        own.iter().map(|(_, label)| label).take(3).collect::<Vec<_>>()
    };
    let is_alone = |column: &&Categories| {
        (3..=labels[&column.name].1.len()).contains(&column.levels.len())
            && labelled.iter().filter(|other| words(other) == words(column)).nth(1).is_none()
    };
    let alone = listed(labelled.iter().filter(is_alone).map(|column| quoted(&column.name)));
    if !alone.is_empty() {
        let message = format!(
            "the categories of {alone} were taken as numbers, by their codes; if they have no order, leave them \
             out with --exclude"
        );
        table.notes.push(Note::warning("labelled-codes", message));
    }
    table.categories.extend(labelled);
    table.categories.sort_by_key(|column| column.position);
    Ok(table)
}

/// The matrix that a file with these columns would give.
pub fn matrix_of_columns(columns: Vec<Column>, format: &str, options: &ReadOptions) -> Result<Matrix, Error> {
    let mut header = Record::default();
    columns.iter().for_each(|column| header.push(&column.name, Form::Quoted));
    let (end, (body, _)) = (header.width(), body_of(columns, options)?);
    matrix::cells::Cells { header: Some(header), body, margin: 0, first: 0, end }.into_matrix(
        format,
        options,
        Vec::new(),
    )
}

/// The table of an array without names.
pub fn table_of_array(
    mut values: Mat<f64>,
    format: &'static str,
    options: &ReadOptions,
) -> Result<Table, Error> {
    if options.variables_in == Some(Orientation::Rows) {
        values = values.transpose().to_owned();
    }
    of_array(Array { values, names: [None, None], format }, options, Vec::new())
}

/// The cells as those of a text file would be read, with the reader that did so.
fn body_of(columns: Vec<Column>, options: &ReadOptions) -> Result<(Body, CellReader), Error> {
    let rows = columns.first().map_or(0, |first| first.cells.len());
    if rows == 0 || columns.iter().any(|column| column.cells.len() != rows) {
        return Err(Error::input("there are no rows of data, or the columns differ in length"));
    }
    let mut reader = CellReader::new(options, Format::Workbook, &[]);
    let mut body = Body::new(rows, columns.len(), 0, options)?;
    for row in 0..rows {
        let cells = columns.iter().map(|column| {
            let field = |text| Field { text, form: Form::Quoted };
            match &column.cells {
                Cells::Numbers(values, _) if reader.is_missing(values[row]) => (Cell::Missing, field("")),
                Cells::Numbers(values, _) => (Cell::Number(values[row]), field("")),
                Cells::Text(cells) => (reader.read(field(&cells[row])), field(cells[row].trim())),
                Cells::Categories(cells) => {
                    let is_missing = cells[row].trim().is_empty() || options.missing.contains(&cells[row]);
                    (if is_missing { Cell::Missing } else { Cell::Text }, field(cells[row].trim()))
                }
            }
        });
        let label = if let Cells::Text(cells) = &columns[0].cells { cells[row].trim() } else { "" };
        body.push(cells, (row + 1, label), options)?;
    }
    Ok((body, reader))
}

/// The names, and then each row. A number that has a label goes by it.
pub(crate) fn records_of(columns: Vec<Column>, format: &'static str) -> Box<dyn Records> {
    let rows = columns.iter().map(|column| column.cells.len()).min().unwrap_or(0);
    Box::new(Lines { columns, format, lines: 0..rows + 1 })
}

struct Lines {
    columns: Vec<Column>,
    format: &'static str,
    /// Those still to come; 0 is that of the names.
    lines: std::ops::Range<usize>,
}

impl Records for Lines {
    fn next(&mut self, record: &mut Record) -> Result<bool, Error> {
        Ok(self.lines.any(|line| {
            record.clear();
            record.line = line;
            for Column { name, cells, .. } in &self.columns {
                record.push(
                    &line.checked_sub(1).map_or_else(|| name.clone(), |row| cells.text(row)),
                    Form::Quoted,
                );
            }
            !record.is_blank()
        }))
    }

    fn format(&self) -> Format {
        Format::Frame(self.format)
    }

    fn rows_left(&self) -> usize {
        self.lines.len()
    }

    fn bytes(&self) -> usize {
        size_of::<String>() * self.columns.len() * self.lines.end
    }
}

impl Categories {
    /// `None` unless two of the values that occur have labels. A value without one is its own label.
    fn of_labels(
        name: &str,
        position: usize,
        values: impl Iterator<Item = f64> + Clone,
        labels: &[(f64, String)],
    ) -> Option<Self> {
        let mut found: Vec<f64> = values.clone().filter(|value| !value.is_nan()).collect();
        found.sort_by(f64::total_cmp);
        found.dedup_by_key(|value| value.to_bits());
        let labels: HashMap<u64, &String> =
            labels.iter().map(|(value, label)| (value.to_bits(), label)).collect();
        let label = |value: &f64| labels.get(&value.to_bits()).map(|&label| label.clone());
        found.iter().filter_map(label).nth(1)?;
        let levels = found.iter().map(|value| label(value).unwrap_or_else(|| value.to_string())).collect();
        let codes =
            values.map(|value| found.binary_search_by(|other| other.total_cmp(&value)).ok()).collect();
        Some(Self { name: name.to_owned(), position, levels, codes, is_ordered: true })
    }
}
