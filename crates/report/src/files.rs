//! Which files a result is written to.

use std::cell::OnceCell;
use std::io::{self, BufWriter, Write};

use analysis::Spelling;
use analysis::document::{Document, LARGEST_WRITTEN_MATRIX};

use crate::layout::Layout;
use crate::svg::Figure;
use crate::{figures, graphml, page, summary, tables};

/// A kind of file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// `result.json`
    Json,
    /// The tables.
    Csv,
    /// `graph.graphml`
    Graphml,
    /// `report.html`
    Html,
    /// The figures.
    Svg,
}

impl Format {
    /// Every kind.
    pub const ALL: &[Self] = &[Self::Json, Self::Csv, Self::Graphml, Self::Html, Self::Svg];
}

type Writer<'a> = Box<dyn Fn(&mut dyn Write) -> io::Result<()> + 'a>;

/// One of a report's files, which is made as it is written.
pub struct File<'a> {
    name: &'a str,
    writer: Writer<'a>,
}

impl File<'_> {
    /// Such as `edges.csv`.
    pub fn name(&self) -> &str {
        self.name
    }

    /// Writes its content.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        (self.writer)(out)
    }
}

/// All the views of one result. Its layout and figures are made once, when they are first needed.
pub struct Report<'a> {
    document: &'a Document,
    layout: OnceCell<Layout>,
    figures: OnceCell<Vec<Figure>>,
}

/// What is reported, which decides the files.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Product {
    /// A graph or communities, found in the input or planted in simulated data.
    Analysis,
    /// A judgement of communities that were given, whose files must stay as they are.
    Assessment,
    /// A saved result, shown again.
    Report,
}

impl Product {
    /// Of the command of this name.
    pub fn of(command: &str) -> Self {
        match command {
            "enrich" | "compare" => Self::Assessment,
            "report" => Self::Report,
            _ => Self::Analysis,
        }
    }
}

const EVERY_RESULT: [(&str, Format); 2] = [("result.json", Format::Json), ("report.html", Format::Html)];
const EVERY_ANALYSIS: [(&str, Format); 4] = [
    ("edges.csv", Format::Csv),
    ("communities.csv", Format::Csv),
    ("nodes.csv", Format::Csv),
    ("graph.graphml", Format::Graphml),
];
/// Written for some results only, so that an earlier run's may be left over.
const OCCASIONAL: [&str; 13] = [
    "group-edges.csv",
    "features.csv",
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

/// Every name that a file of some result has.
pub fn known_names() -> impl Iterator<Item = &'static str> {
    EVERY_RESULT.iter().chain(&EVERY_ANALYSIS).map(|(name, _)| *name).chain(OCCASIONAL)
}

/// Writes `result.json`.
pub fn json(document: &Document, out: &mut dyn Write) -> io::Result<()> {
    // The serialiser makes many tiny writes, which a buffer of a known type takes without a call each.
    let mut out = BufWriter::with_capacity(1 << 16, out);
    serde_json::to_writer(&mut out, document)?;
    out.write_all(b"\n")?;
    out.flush()
}

impl<'a> Report<'a> {
    /// The report of a result.
    pub fn new(document: &'a Document) -> Self {
        Self { document, layout: OnceCell::new(), figures: OnceCell::new() }
    }

    /// What was read, chosen and found, on one screen. The warnings are not in it.
    pub fn summary(&self, spelling: Spelling) -> String {
        summary::render(self.document, spelling, false)
    }

    /// The files of these kinds that the result has, and simulated data whatever the kinds.
    pub fn files(&self, formats: &[Format]) -> Vec<File<'_>> {
        self.files_of(Product::of(&self.document.command), formats)
    }

    /// The columns of `nodes.csv` after the first.
    #[doc(hidden)]
    pub fn node_columns(&self) -> Vec<(&str, crate::columns::Column<'a>)> {
        crate::columns::node_columns(self.document, self.layout())
    }

    fn layout(&self) -> &Layout {
        self.layout.get_or_init(|| Layout::of(self.document))
    }

    fn figures(&self) -> &[Figure] {
        self.figures.get_or_init(|| figures::figures(self.document, self.layout()))
    }

    #[doc(hidden)]
    pub fn files_of(&self, product: Product, formats: &[Format]) -> Vec<File<'_>> {
        let document = self.document;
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
            files.push(("report.html", Box::new(|out| page::write_page(document, self.figures(), out))));
        }
        if formats.contains(&Format::Json) {
            files.push(("result.json", Box::new(|out| json(document, out))));
        }
        if formats.contains(&Format::Csv) {
            if is_analysis {
                files.push(("edges.csv", Box::new(|out| tables::edges(document, out))));
                files.push(("nodes.csv", Box::new(|out| tables::nodes(document, self.layout(), out))));
            }
            if is_analysis || product == Product::Report {
                files.push(("communities.csv", Box::new(|out| tables::communities(document, out))));
            }
            if is_analysis && has_matrix {
                files.push(("matrix.csv", Box::new(|out| tables::matrix(document, out))));
            }
            if !document.groups.is_empty() {
                files.push(("group-edges.csv", Box::new(|out| tables::group_edges(document, out))));
            }
            if let Some(features) = document.features() {
                files.push(("features.csv", Box::new(move |out| tables::features(document, &features, out))));
            }
            if let Some(tests) = &document.tests {
                files.push(("tests.csv", Box::new(|out| tables::tests(document, tests, out))));
            }
            if let Some(tests) = &document.enrichment {
                files.push(("enrichment.csv", Box::new(|out| tables::enrichment(document, tests, out))));
            }
        }
        if formats.contains(&Format::Graphml) && is_analysis {
            files.push(("graph.graphml", Box::new(|out| graphml::write(document, self.layout(), out))));
        }
        if formats.contains(&Format::Svg) {
            for figure in self.figures() {
                files.push((&figure.file, Box::new(|out| out.write_all(figure.svg.as_bytes()))));
            }
        }

        files.into_iter().map(|(name, writer)| File { name, writer }).collect()
    }
}
