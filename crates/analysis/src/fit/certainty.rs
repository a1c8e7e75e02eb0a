//! How sure the default fit's edges are, in words.

use graph_est::SbmGlassoFit;

use crate::document::Document;
use crate::text::{count, grouped};

/// Above this expected share of false edges, the graph is more a sketch than a finding.
const DOUBTFUL: f64 = 0.5;
/// From this share of effects too weak to be told from none, the probabilities can be off by 0.2 or more.
const MOSTLY_FAINT: f64 = 0.5;

/// In a graph with this share of all pairs, of which this share have one sign, the probabilities are too high.
const DENSE: f64 = 0.25;
const ONE_SIGN: f64 = 0.8;

pub(super) fn describe(document: &mut Document, fit: &SbmGlassoFit) {
    let probabilities = fit.edge_probabilities();
    if probabilities.is_empty() {
        return;
    }
    let expected: f64 = probabilities.iter().map(|probability| 1.0 - probability).sum();
    let sure = probabilities.iter().filter(|&&probability| probability >= 0.9).count();
    let edges = count(probabilities.len(), "edge");
    let false_ones = match expected.round() as usize {
        0 => format!("none of the {edges} is expected to be false"),
        1 => format!("about 1 of the {edges} is expected to be false"),
        several => format!("about {} of the {edges} are expected to be false", grouped(several)),
    };
    let mut certainty = format!("{false_ones}; {} at a probability of 0.9 or more", grouped(sure));
    let is_rough = fit.faint_share() > MOSTLY_FAINT;
    if is_rough {
        certainty +=
            ". The true number cannot be known, since most effects here are too weak to tell from none";
    } else if expected >= 1.0 && is_dense_and_of_one_sign(fit) {
        certainty += ". In so dense a graph with edges mostly of one sign, three times as many may be false";
    }
    document.say("Certainty", certainty);
    document.add("expected_false_edges", expected);
    document.add("rough_probabilities", is_rough);
    if expected > DOUBTFUL * probabilities.len() as f64 {
        let message = message!(
            "the rows are too few to tell which pairs carry the dependence, and most edges only stand \
             in for it; go by each edge's probability, or test them with `covgraph infer`"
        );
        document.warn("uncertain-edges", message);
    }
}

fn is_dense_and_of_one_sign(fit: &SbmGlassoFit) -> bool {
    let graph = fit.precision().off_diagonal();
    let positive = graph.edges().filter(|edge| edge.weight > 0.0).count() as f64 / graph.edge_count() as f64;
    graph.density() > DENSE && positive.max(1.0 - positive) > ONE_SIGN
}
