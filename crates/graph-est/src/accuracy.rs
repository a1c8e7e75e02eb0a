//! How close an estimate is to a known truth.

use linalg_core::internal::check_size;
use linalg_core::{Error, Graph, Precision};
use serde::{Deserialize, Serialize};

/// How well the edges of an estimated graph match those of the true one. Weights play no part.
///
/// ```
/// use graph_est::{EdgeRecovery, Graph};
///
/// let truth = Graph::new(3, [(0, 1, 1.0), (1, 2, 1.0)])?;
/// let found = Graph::new(3, [(0, 1, 0.4), (0, 2, 0.1)])?;
/// assert_eq!(EdgeRecovery::new(&truth, &found)?.f1(), 0.5);
/// # Ok::<(), graph_est::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct EdgeRecovery {
    true_positives: usize,
    false_positives: usize,
    false_negatives: usize,
}

impl EdgeRecovery {
    /// Compares two graphs on the same nodes.
    pub fn new(truth: &Graph, found: &Graph) -> Result<Self, Error> {
        check_size("nodes", truth.node_count(), found.node_count())?;
        let true_positives = found.edges().filter(|edge| truth.weight(edge.a, edge.b).is_some()).count();
        Ok(Self {
            true_positives,
            false_positives: found.edge_count() - true_positives,
            false_negatives: truth.edge_count() - true_positives,
        })
    }

    /// The share of the edges found that are true; 1 if none was found.
    pub fn precision(&self) -> f64 {
        share(self.true_positives, self.false_positives)
    }

    /// The share of the true edges that were found; 1 if there is none.
    pub fn recall(&self) -> f64 {
        share(self.true_positives, self.false_negatives)
    }

    /// The harmonic mean of precision and recall; 1 if both graphs are empty.
    pub fn f1(&self) -> f64 {
        share(2 * self.true_positives, self.false_positives + self.false_negatives)
    }
}

fn share(right: usize, wrong: usize) -> f64 {
    if wrong == 0 { 1.0 } else { right as f64 / (right + wrong) as f64 }
}

/// The Frobenius norm of the difference of two precision matrices, the diagonal included.
pub fn frobenius_error(truth: &Precision, found: &Precision) -> Result<f64, Error> {
    check_size("variables", truth.diagonal().len(), found.diagonal().len())?;
    let on: f64 = truth.diagonal().iter().zip(found.diagonal()).map(|(x, y)| (x - y).powi(2)).sum();
    let (truth, found) = (truth.off_diagonal(), found.off_diagonal());
    let at_true_edges = truth.edges().map(|edge| edge.weight - found.weight(edge.a, edge.b).unwrap_or(0.0));
    let elsewhere = found.edges().filter(|edge| truth.weight(edge.a, edge.b).is_none()).map(|e| e.weight);
    Ok((on + 2.0 * at_true_edges.chain(elsewhere).map(|x| x * x).sum::<f64>()).sqrt())
}

#[cfg(test)]
mod tests {
    use faer::mat;

    use super::*;

    #[test]
    fn scores_match_a_count_by_hand() {
        let truth = Graph::new(4, [(0, 1, 1.0), (1, 2, 1.0), (2, 3, 1.0)]).unwrap();
        let found = Graph::new(4, [(1, 0, -2.0), (0, 3, 1.0)]).unwrap();
        let empty = Graph::new(4, []).unwrap();
        let scores =
            |truth, found| EdgeRecovery::new(truth, found).map(|r| (r.precision(), r.recall(), r.f1()));
        assert_eq!(scores(&truth, &found), Ok((0.5, 1.0 / 3.0, 0.4)));
        assert_eq!(scores(&truth, &empty), Ok((1.0, 0.0, 0.0)));
        assert_eq!(scores(&empty, &empty), Ok((1.0, 1.0, 1.0)));
        assert!(EdgeRecovery::new(&truth, &Graph::default()).is_err());
    }

    #[test]
    fn frobenius_error_counts_both_triangles_and_the_diagonal() {
        let truth = mat![[2.0, 0.5, 0.0], [0.5, 2.0, 1.0], [0.0, 1.0, 2.0]];
        let found = mat![[1.0, -0.5, 0.5], [-0.5, 2.0, 0.0], [0.5, 0.0, 4.0]];
        let [truth, found] = [truth, found].map(|dense| Precision::from_dense(dense.as_ref()).unwrap());
        assert_eq!(frobenius_error(&truth, &found), Ok(9.5_f64.sqrt()));
    }
}
