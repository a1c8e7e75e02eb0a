//! The correlation stability (CS) coefficient of Epskamp, Borsboom and Fried (2018), with bootnet's settings.

use graph_est::internal::{agreement, agreement_of_edges, interval};
use linalg_core::Graph;

use super::Outcome;
use crate::Document;
use crate::document::{Centralities, DroppedShare, Stability};

const SHARES: usize = 10;
/// A share of the rows can be spared if over `SURELY` of its subsamples correlate above `AGREEMENT` with the whole.
const AGREEMENT: f32 = 0.7;
const SURELY: f64 = 0.95;

/// The share of the rows that a subsample lacks. They take turns, from 0.05 to 0.75.
pub(super) fn share(subsample: usize) -> f64 {
    0.05 + 0.7 * (subsample % SHARES) as f64 / (SHARES - 1) as f64
}

pub(super) fn agreements(centralities: &Centralities, graph: &Graph, again: &Document) -> Vec<f32> {
    let found = again.centralities.as_ref().map(Centralities::measures).unwrap_or_default();
    let of_nodes = centralities.measures().into_iter().map(|(name, values)| {
        found.iter().find(|(other, _)| *other == name).map_or(0.0, |(_, others)| agreement(values, others))
    });
    let of_edges = again.edges.as_ref().map_or(0.0, |edges| agreement_of_edges(graph, edges.graph()));
    of_nodes.chain([of_edges]).map(|r| r as f32).collect()
}

/// A subsample without a solution counts as one that does not agree.
pub(super) fn record(
    centralities: &Centralities,
    subsamples: &[Outcome],
    stability: &mut Stability,
    document: &mut Document,
) {
    let names = centralities.measures().into_iter().map(|(name, _)| name).chain(["edges"]);
    for (at, name) in names.enumerate() {
        let value = |outcome: &Outcome| match outcome {
            Outcome::Subsample(all) => all.get(at).copied().unwrap_or(0.0),
            _ => 0.0,
        };
        let point = |first: usize| {
            let values: Vec<f32> = subsamples.iter().skip(first).step_by(SHARES).map(value).collect();
            let count = values.len() as f64;
            let passed = values.iter().filter(|&&r| r > AGREEMENT).count() as f64 / count;
            let mean = values.iter().map(|&r| f64::from(r)).sum::<f64>() / count;
            let (subsamples, (lower, upper)) = (values.len(), interval(values, SURELY));
            DroppedShare { dropped: share(first), subsamples, mean, lower, upper, passed }
        };
        let curve: Vec<DroppedShare> = (0..SHARES.min(subsamples.len())).map(point).collect();
        let coefficient =
            curve.iter().rfind(|point| point.passed > SURELY).map_or(0.0, |point| point.dropped);
        stability.case_dropping.insert(name.to_owned(), coefficient);
        stability.case_dropping_curves.insert(name.to_owned(), curve);
    }
    let failed = subsamples.iter().filter(|outcome| matches!(outcome, Outcome::Failure(_))).count();
    if failed > 0 {
        let message =
            format!("{failed} of {} subsamples had no solution, and count as unstable", subsamples.len());
        document.warn("failed-subsamples", message);
    }
}
