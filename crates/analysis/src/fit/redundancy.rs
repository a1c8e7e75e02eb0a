//! Pairs of variables that say nearly the same, by the overlap of Christensen, Garrido and Golino (2023).

use faer::MatRef;
use linalg_core::Edge;
use linalg_core::internal::Adjacency;

use crate::centrality::overlap;
use crate::document::{Document, Redundant};
use crate::text::{list, shortened};

/// Their mark of a moderate to large redundancy.
const LEAST_OVERLAP: f64 = 0.25;
/// The two must also share about half their variance, or the neighbours in any sparse graph would count.
const LEAST_CORRELATION: f64 = 0.7;

pub(super) fn describe(document: &mut Document, matrix: MatRef<'_, f64>) {
    let Some(graph) = document.edges.as_ref().map(|edges| edges.graph()) else { return };
    let neighbours = Adjacency::new(graph);
    let is_close = |&Edge { a, b, .. }: &Edge| {
        matrix[(b, a)].abs() >= LEAST_CORRELATION * (matrix[(a, a)] * matrix[(b, b)]).sqrt()
    };
    let measured = |edge: Edge| Redundant { a: edge.a, b: edge.b, overlap: overlap(&neighbours, edge) };
    let mut pairs: Vec<Redundant> =
        graph.edges().filter(is_close).map(measured).filter(|pair| pair.overlap >= LEAST_OVERLAP).collect();
    pairs.sort_by(|x, y| y.overlap.total_cmp(&x.overlap));
    if !pairs.is_empty() {
        let name = |at: usize| shortened(&document.variables[at], 20);
        let named = list(pairs.iter().map(|pair| format!("{} and {}", name(pair.a), name(pair.b))), 3);
        let remedy = message!(
            "such a pair inflates its centralities and can pass for a community; `exclude` one of it"
        );
        document.say("Redundant", message!("{}; {}", named, remedy));
    }
    document.redundant = pairs;
}
