//! The CSV files. Names pass through `csv_cell`, so that a spreadsheet takes none for a formula.

use std::borrow::Cow;
use std::io::{self, Write};

use faer::{Mat, MatRef};
use table_io::csv_cell;

use crate::columns::{Column, node_columns};
use crate::layout::Layout;
use analysis::document::{Document, EdgeTest, Edges, Enriched, Features, Table, TraitTest};

/// A line in the making, whose buffer serves every line of a file.
struct Rows<'a> {
    out: &'a mut dyn Write,
    line: Vec<u8>,
}

impl<'a> Rows<'a> {
    fn start<S: AsRef<str>>(out: &'a mut dyn Write, header: impl IntoIterator<Item = S>) -> io::Result<Self> {
        let mut rows = Self { out, line: Vec::new() };
        for name in header {
            rows.text(name.as_ref());
        }
        rows.end()?;
        Ok(rows)
    }

    fn text(&mut self, text: &str) -> &mut Self {
        self.cell(&csv_cell(text))
    }

    /// A cell that needs no more quoting.
    fn cell(&mut self, cell: &str) -> &mut Self {
        self.line.extend_from_slice(cell.as_bytes());
        self.line.push(b',');
        self
    }

    /// The same digits as in the JSON. An undefined number is an empty cell.
    fn numbers(&mut self, values: impl IntoIterator<Item = f64>) -> &mut Self {
        for value in values {
            if value.is_finite() {
                let _ = serde_json::to_writer(&mut self.line, &value);
            }
            self.line.push(b',');
        }
        self
    }

    fn entries<N>(&mut self, columns: &[(N, Column<'_>)], row: usize) -> &mut Self {
        for (_, column) in columns {
            match column {
                Column::Texts(values) => self.text(&values[row]),
                Column::Counts(values) => self.cell(&values[row].to_string()),
                Column::Numbers(values) => self.numbers([values[row]]),
            };
        }
        self
    }

    fn end(&mut self) -> io::Result<()> {
        self.line.pop();
        self.line.push(b'\n');
        self.out.write_all(&self.line)?;
        self.line.clear();
        Ok(())
    }
}

fn node_cells(document: &Document) -> Vec<Cow<'_, str>> {
    document.node_names().iter().map(|name| csv_cell(name)).collect()
}

pub fn edges(document: &Document, out: &mut dyn Write) -> io::Result<()> {
    let columns = document.edges.as_ref().map(|edges| edges.columns()).unwrap_or_default();
    let header =
        ["source", "target", "weight"].into_iter().chain(columns.iter().map(|(field, _)| field.name()));
    let mut rows = Rows::start(out, header)?;
    let names = node_cells(document);
    for (place, edge) in document.edges.iter().flat_map(|edges| edges.graph().edges()).enumerate() {
        rows.cell(&names[edge.a]).cell(&names[edge.b]).numbers([edge.weight]);
        rows.numbers(columns.iter().map(|(_, values)| values[place])).end()?;
    }
    Ok(())
}

pub fn group_edges(document: &Document, out: &mut dyn Write) -> io::Result<()> {
    let fields = Edges::fields_of(&document.groups.iter().map(|group| &group.edges).collect::<Vec<_>>());
    let header =
        ["group", "source", "target", "weight"].into_iter().chain(fields.iter().map(|field| field.name()));
    let (mut rows, names) = (Rows::start(out, header)?, node_cells(document));
    for group in &document.groups {
        for (place, edge) in group.edges.graph().edges().enumerate() {
            rows.text(&group.name).cell(&names[edge.a]).cell(&names[edge.b]).numbers([edge.weight]);
            rows.numbers(fields.iter().filter_map(|&field| Some(group.edges.column(field)?[place]))).end()?;
        }
    }
    Ok(())
}

pub fn features(document: &Document, features: &Features, out: &mut dyn Write) -> io::Result<()> {
    let mut rows = Rows::start(out, ["subject".to_owned()].into_iter().chain(document.pair_names()))?;
    let mut each = features.names.iter().zip(features.values.row_iter());
    each.try_for_each(|(name, row)| rows.text(name).numbers(row.iter().copied()).end())
}

/// A result without communities leaves each group empty.
pub fn communities(document: &Document, out: &mut dyn Write) -> io::Result<()> {
    let mut rows = Rows::start(out, ["variable", "group"])?;
    for (variable, name) in document.variables.iter().enumerate() {
        let group = document.communities.as_ref().map(|labels| document.community_name(labels[variable]));
        rows.text(name).text(&group.unwrap_or_default()).end()?;
    }
    Ok(())
}

pub fn nodes(document: &Document, layout: &Layout, out: &mut dyn Write) -> io::Result<()> {
    let columns = node_columns(document, layout);
    let mut rows = Rows::start(out, ["node"].into_iter().chain(columns.iter().map(|(name, _)| *name)))?;
    for (node, name) in document.node_names().iter().enumerate() {
        rows.text(name);
        rows.entries(&columns, node).end()?;
    }
    Ok(())
}

/// Columns of equal length, under their names.
pub fn columns(columns: &[(String, Column<'_>)], out: &mut dyn Write) -> io::Result<()> {
    let mut rows = Rows::start(out, columns.iter().map(|(name, _)| name))?;
    let length = columns.first().map_or(0, |(_, column)| match column {
        Column::Texts(values) => values.len(),
        Column::Counts(values) => values.len(),
        Column::Numbers(values) => values.len(),
    });
    (0..length).try_for_each(|row| rows.entries(columns, row).end())
}

pub fn traits(document: &Document, tests: &[TraitTest], out: &mut dyn Write) -> io::Result<()> {
    let mut rows = Rows::start(out, "community,trait,n,correlation,p,adjusted_p,rejected".split(','))?;
    tests.iter().try_for_each(|test| {
        rows.text(&document.community_name(test.community)).text(&test.name).cell(&test.n.to_string());
        rows.numbers([test.correlation, test.p, test.adjusted_p]).cell(truth(test.rejected)).end()
    })
}

/// The edge weights or, where there is no graph, the correlations.
pub fn matrix(document: &Document, out: &mut dyn Write) -> io::Result<()> {
    let names = document.node_names();
    if let Some(correlations) = &document.display.correlations {
        return square(names, correlations.as_ref(), out);
    }
    let mut weights = Mat::zeros(names.len(), names.len());
    for edge in document.edges.iter().flat_map(|edges| edges.graph().edges()) {
        weights[(edge.a, edge.b)] = edge.weight;
        weights[(edge.b, edge.a)] = edge.weight;
    }
    square(names, weights.as_ref(), out)
}

fn square(names: &[String], matrix: MatRef<'_, f64>, out: &mut dyn Write) -> io::Result<()> {
    let mut rows = Rows::start(out, [""].into_iter().chain(names.iter().map(String::as_str)))?;
    // The matrix is symmetric, and its columns are the cheaper way through it.
    names
        .iter()
        .zip(matrix.col_iter())
        .try_for_each(|(name, row)| rows.text(name).numbers(row.iter().copied()).end())
}

/// Writes simulated data.
pub fn data(names: &[String], table: &Table, out: &mut dyn Write) -> io::Result<()> {
    match table {
        Table::Correlations(matrix) => square(names, matrix.as_ref(), out),
        _ => {
            let mut rows = Rows::start(out, names)?;
            table.values().row_iter().try_for_each(|row| rows.numbers(row.iter().copied()).end())
        }
    }
}

pub fn tests(document: &Document, tests: &[EdgeTest], out: &mut dyn Write) -> io::Result<()> {
    let header = "source,target,weight,z,p,adjusted_p,rejected,precision,precision_se,precision_lower,precision_upper,lower,upper";
    let mut rows = Rows::start(out, header.split(','))?;
    let names = node_cells(document);
    for test in tests {
        rows.cell(&names[test.a]).cell(&names[test.b]).numbers([
            test.weight,
            test.z,
            test.p,
            test.adjusted_p,
        ]);
        rows.cell(truth(test.rejected));
        rows.numbers([test.precision, test.precision_se, test.precision_lower, test.precision_upper]);
        rows.numbers([test.lower, test.upper].map(|end| end.unwrap_or(f64::NAN))).end()?;
    }
    Ok(())
}

pub fn enrichment(document: &Document, tests: &[Enriched], out: &mut dyn Write) -> io::Result<()> {
    let header = "community,set,community_size,set_size,overlap,expected,p,adjusted_p,rejected";
    let mut rows = Rows::start(out, header.split(','))?;
    for test in tests {
        rows.text(&document.community_name(test.community)).text(&test.set);
        for size in [test.community_size, test.set_size, test.overlap] {
            rows.cell(&size.to_string());
        }
        rows.numbers([test.expected, test.p, test.adjusted_p]).cell(truth(test.rejected)).end()?;
    }
    Ok(())
}

/// The spelling that R, pandas and spreadsheets all read as a truth value.
fn truth(value: bool) -> &'static str {
    if value { "TRUE" } else { "FALSE" }
}
