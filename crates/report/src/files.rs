//! Which files a result is written to.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::io::{self, BufWriter, Write};

use analysis::Spelling;
use analysis::document::{Document, LARGEST_WRITTEN_MATRIX};

use crate::canvas::{Figure, pdf, png};
use crate::columns::{hub_columns, score_columns};
use crate::layout::Layout;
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
    /// The figures as PDF, 18 cm wide, with their font inside.
    Pdf,
    /// The figures as PNG, at 300 dots an inch for that width.
    Png,
}

impl Format {
    /// Every kind.
    pub const ALL: &[Self] =
        &[Self::Json, Self::Csv, Self::Graphml, Self::Html, Self::Svg, Self::Pdf, Self::Png];
    /// The kinds that are written unless others are asked for.
    pub const USUAL: &[Self] = &[Self::Json, Self::Csv, Self::Graphml, Self::Html, Self::Svg];
}

type Writer<'a> = Box<dyn Fn(&mut dyn Write) -> io::Result<()> + 'a>;

/// One of a report's files, which is made as it is written.
pub struct File<'a> {
    name: Cow<'a, str>,
    writer: Writer<'a>,
}

impl File<'_> {
    /// Such as `edges.csv`.
    pub fn name(&self) -> &str {
        &self.name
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
const OCCASIONAL: [&str; 8] = [
    "group-edges.csv",
    "features.csv",
    "matrix.csv",
    "tests.csv",
    "enrichment.csv",
    "scores.csv",
    "hubs.csv",
    "traits.csv",
];
const FIGURES: [&str; 13] = [
    "network",
    "hubs",
    "groups",
    "traits",
    "centrality",
    "case-dropping",
    "differences",
    "matrix",
    "tuning-2",
    "tuning",
    "intervals",
    "stability",
    "enrichment",
];

type Painter = fn(&Figure, &mut dyn Write) -> io::Result<()>;
/// The kinds of file for a figure, each with its ending.
const PICTURES: [(Format, &str, Painter); 3] = [
    (Format::Svg, "svg", |figure, out| out.write_all(figure.svg().as_bytes())),
    (Format::Pdf, "pdf", pdf::write),
    (Format::Png, "png", png::write),
];

/// The files that will be written whatever the result is.
pub fn certain_names(product: Product, formats: &[Format]) -> impl Iterator<Item = &str> {
    let own = if product == Product::Analysis { &EVERY_ANALYSIS[..] } else { &[] };
    EVERY_RESULT.iter().chain(own).filter(|(_, format)| formats.contains(format)).map(|(name, _)| *name)
}

/// Every name that a file of some result has.
pub fn known_names() -> impl Iterator<Item = String> {
    let others = EVERY_RESULT.iter().chain(&EVERY_ANALYSIS).map(|(name, _)| *name).chain(OCCASIONAL);
    let pictures = PICTURES.iter().flat_map(|(_, ending, _)| FIGURES.map(|name| format!("{name}.{ending}")));
    others.map(str::to_owned).chain(pictures)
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
            files.push((
                "report.html",
                Box::new(|out| page::write_page(document, self.layout(), self.figures(), out)),
            ));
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
            for (name, columns) in
                [("scores.csv", score_columns(document)), ("hubs.csv", hub_columns(document))]
            {
                if let Some(columns) = columns {
                    files.push((name, Box::new(move |out| tables::columns(&columns, out))));
                }
            }
            if let Some(tests) = &document.traits {
                files.push(("traits.csv", Box::new(|out| tables::traits(document, tests, out))));
            }
        }
        if formats.contains(&Format::Graphml) && is_analysis {
            files.push(("graph.graphml", Box::new(|out| graphml::write(document, self.layout(), out))));
        }
        let mut files: Vec<_> =
            files.into_iter().map(|(name, writer)| File { name: name.into(), writer }).collect();
        for (_, ending, paint) in PICTURES.into_iter().filter(|(format, ..)| formats.contains(format)) {
            files.extend(self.figures().iter().map(|figure| File {
                name: format!("{}.{ending}", figure.name).into(),
                writer: Box::new(move |out| paint(figure, out)),
            }));
        }
        files
    }
}
