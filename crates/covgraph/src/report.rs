//! The figures of a result, and the page that shows them. Both follow from the document alone.

mod axis;
mod heatmap;
mod intervals;
mod layout;
mod network;
mod page;
mod palette;
mod svg;
mod tuning;

pub use layout::Layout;
pub use page::write_page;

use crate::document::Document;

pub struct Figure {
    /// The name of its file.
    pub file: String,
    pub title: String,
    pub caption: String,
    /// A whole SVG document, in which users' text is escaped.
    pub svg: String,
}

impl Figure {
    fn new(name: &str, title: &str, caption: String, canvas: svg::Canvas) -> Self {
        Self {
            file: format!("{name}.svg"),
            title: title.to_owned(),
            svg: canvas.finish(title, &caption),
            caption,
        }
    }
}

/// The figures that apply, in the order of the page.
pub fn figures(document: &Document, layout: &Layout) -> Vec<Figure> {
    let mut figures = Vec::new();
    figures.extend(intervals::enrichment(document));
    if document.edges.is_some() || (document.communities.is_some() && document.enrichment.is_none()) {
        figures.extend(network::figures(document, layout));
    }
    figures.extend(intervals::tests(document));
    figures.extend(heatmap::figure(document));
    figures.extend(tuning::figures(document));
    figures.extend(intervals::stability(document));
    figures
}
