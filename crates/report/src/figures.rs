//! The figures of a result.

use analysis::Document;

use crate::canvas::Figure;
use crate::layout::Layout;
use crate::{centrality, heatmap, intervals, network, traits, tuning};

/// The figures that apply, in the order of the page.
pub fn figures(document: &Document, layout: &Layout) -> Vec<Figure> {
    let mut figures = Vec::new();
    figures.extend(intervals::enrichment(document));
    if document.edges.is_some() || (document.communities.is_some() && document.enrichment.is_none()) {
        figures.extend(network::figures(document, layout));
    }
    figures.extend(traits::figure(document));
    figures.extend(intervals::tests(document));
    figures.extend(centrality::figure(document));
    figures.extend(centrality::case_dropping(document));
    figures.extend(intervals::stability(document));
    figures.extend(centrality::differences(document));
    figures.extend(heatmap::figure(document));
    figures.extend(tuning::figures(document));
    figures
}
