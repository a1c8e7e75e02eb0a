//! Which files a result is written to.

use std::cell::LazyCell;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use super::folder::{Batch, protect};
use super::{Format, Product, graphml, tables};
use crate::document::{Document, LARGEST_WRITTEN_MATRIX};
use crate::failure::Failure;
use crate::report::{self, Layout};
use crate::text::list;

type Writer<'a> = Box<dyn Fn(&mut dyn Write) -> io::Result<()> + 'a>;

const EVERY_RESULT: [(&str, Format); 2] = [("result.json", Format::Json), ("report.html", Format::Html)];
const EVERY_ANALYSIS: [(&str, Format); 4] = [
    ("edges.csv", Format::Csv),
    ("communities.csv", Format::Csv),
    ("nodes.csv", Format::Csv),
    ("graph.graphml", Format::Graphml),
];
/// Written for some results only, so that an earlier run's may be left over.
const OCCASIONAL: [&str; 11] = [
    "matrix.csv",
    "tests.csv",
    "enrichment.csv",
    "network.svg",
    "hubs.svg",
    "matrix.svg",
    "tuning-2.svg",
    "tuning.svg",
    "intervals.svg",
    "stability.svg",
    "enrichment.svg",
];

/// The files that will be written whatever the result is.
pub fn certain_names(product: Product, formats: &[Format]) -> impl Iterator<Item = &str> {
    let own = if product == Product::Analysis { &EVERY_ANALYSIS[..] } else { &[] };
    EVERY_RESULT.iter().chain(own).filter(|(_, format)| formats.contains(format)).map(|(name, _)| *name)
}

pub fn json(document: &Document, out: &mut dyn Write) -> io::Result<()> {
    // The serialiser makes many tiny writes, which a buffer of a known type takes without a call each.
    let mut out = BufWriter::with_capacity(1 << 16, out);
    serde_json::to_writer(&mut out, document)?;
    out.write_all(b"\n")?;
    out.flush()
}

/// Writes the files and returns what to tell the user about them.
pub fn write(
    document: &Document,
    product: Product,
    formats: &[Format],
    folder: &Path,
    inputs: &[PathBuf],
) -> Result<Vec<String>, Failure> {
    let layout = LazyCell::new(|| Layout::of(document));
    let figures = LazyCell::new(|| report::figures(document, &layout));
    let is_analysis =
        product == Product::Analysis || (product == Product::Report && document.edges.is_some());
    let has_matrix = document.display.correlations.is_some()
        || (document.edges.is_some() && document.node_names().len() <= LARGEST_WRITTEN_MATRIX);

    let mut files: Vec<(&str, Writer<'_>)> = Vec::new();
    // The data are the point of a simulation, whatever else is asked for.
    if let Some(data) = &document.data {
        files.push(("data.csv", Box::new(|out| tables::data(&document.variables, data, out))));
    }
    if formats.contains(&Format::Html) {
        files.push(("report.html", Box::new(|out| report::write_page(document, &figures, out))));
    }
    if formats.contains(&Format::Json) {
        files.push(("result.json", Box::new(|out| json(document, out))));
    }
    if formats.contains(&Format::Csv) {
        if is_analysis {
            files.push(("edges.csv", Box::new(|out| tables::edges(document, out))));
            files.push(("nodes.csv", Box::new(|out| tables::nodes(document, &layout, out))));
        }
        if is_analysis || product == Product::Report {
            files.push(("communities.csv", Box::new(|out| tables::communities(document, out))));
        }
        if is_analysis && has_matrix {
            files.push(("matrix.csv", Box::new(|out| tables::matrix(document, out))));
        }
        if let Some(tests) = &document.tests {
            files.push(("tests.csv", Box::new(|out| tables::tests(document, tests, out))));
        }
        if let Some(tests) = &document.enrichment {
            files.push(("enrichment.csv", Box::new(|out| tables::enrichment(document, tests, out))));
        }
    }
    if formats.contains(&Format::Graphml) && is_analysis {
        files.push(("graph.graphml", Box::new(|out| graphml::write(document, &layout, out))));
    }
    if formats.contains(&Format::Svg) {
        for figure in figures.iter() {
            files.push((&figure.file, Box::new(|out| out.write_all(figure.svg.as_bytes()))));
        }
    }

    let names: Vec<&str> = files.iter().map(|(name, _)| *name).collect();
    protect(folder, names.iter().copied(), inputs)?;
    let mut batch = Batch::new(folder)?;
    for (name, write) in &files {
        batch.add(name, write)?;
    }
    batch.commit()?;
    Ok(notes(folder, &names, product))
}

fn notes(folder: &Path, written: &[&str], product: Product) -> Vec<String> {
    if written.is_empty() {
        return vec!["This result has no file of the formats asked for.".to_owned()];
    }
    let mut notes = vec![format!("Wrote {} in {}", list(written, 4), folder.display())];
    let known = EVERY_RESULT.iter().chain(&EVERY_ANALYSIS).map(|(name, _)| name).chain(&OCCASIONAL);
    let older: Vec<_> = known.filter(|name| !written.contains(name) && folder.join(name).exists()).collect();
    if product != Product::Report && !older.is_empty() {
        notes.push(format!("Also there, but not from this run: {}", list(older, 6)));
    }
    notes
}
