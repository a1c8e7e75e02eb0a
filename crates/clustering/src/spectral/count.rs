//! Le and Levina's estimates of the number of communities.

use linalg_core::internal::{
    Adjacency, BlockEigen, DEFAULT_SEED, EdgeWeights, Eigenpairs, GraphOperator, Operator, check_at_least,
    require,
};
use linalg_core::{Error, Graph, Observer, Silent};
use serde::{Deserialize, Serialize};

use super::inertia::negative_eigenvalues;

/// Keeps an eigenvalue that is zero but for rounding from counting as negative.
pub(super) const ZERO: f64 = 1e-9;
/// Up to this many nodes, eliminating the dense matrix is quicker than iterating on the sparse one.
pub(super) const DENSE_NODES: usize = 800;

/// Where the Bethe Hessian `H(r) = (r² − 1) I − r A + D` is evaluated. `r` is never below 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum CountMethod {
    /// `r² = Σd² / Σd − 1`, which allows for uneven degrees and ignores isolated nodes.
    #[default]
    Moment,
    /// `r²` is the mean degree.
    Average,
    /// `r²` is the spectral radius of the non-backtracking matrix. That matrix's real eigenvalues are the `r`
    /// at which `H(r)` is singular, so this counts those above `r` by the sign changes that they cause.
    NonBacktracking,
}

impl CountMethod {
    /// `r` from the degrees. The moment also stands in for the spectral radius, which it approximates.
    pub(super) fn scale(self, degrees: &[f64]) -> f64 {
        let sum: f64 = degrees.iter().sum();
        let squared = match self {
            Self::Average => sum / degrees.len() as f64,
            _ => degrees.iter().map(|d| d * d).sum::<f64>() / sum.max(1.0) - 1.0,
        };
        squared.max(1.0).sqrt()
    }
}

/// The number of assortative communities, as the number of negative eigenvalues of the Bethe Hessian, and at
/// least 1. Weights are ignored.
///
/// Le and Levina (2015), "Estimating the number of communities in networks by spectral methods".
///
/// ```
/// use clustering::{CommunityCount, Graph};
///
/// let pairs = (0..12).flat_map(|a| (a + 1..12).map(move |b| (a, b, 1.0)));
/// let cliques = Graph::new(12, pairs.filter(|&(a, b, _)| a / 6 == b / 6 || (a, b) == (0, 6)))?;
/// assert_eq!(CommunityCount::default().fit(&cliques)?.k(), 2);
/// # Ok::<(), clustering::Error>(())
/// ```
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CommunityCount {
    /// The choice of `r`.
    pub method: CountMethod,
    /// Also count, up to 14, small positive eigenvalues that the next exceeds fivefold. This is the authors'
    /// correction for communities of unequal sizes.
    pub corrected: bool,
    /// The largest answer.
    pub max_k: usize,
    /// The seed of the eigensolver, which only large graphs use.
    pub seed: u64,
}

impl Default for CommunityCount {
    fn default() -> Self {
        Self { method: CountMethod::default(), corrected: false, max_k: 200, seed: DEFAULT_SEED }
    }
}

/// The result of [`CommunityCount`].
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[must_use]
pub struct CommunityCountFit {
    k: usize,
    scale: f64,
}

impl CommunityCountFit {
    /// The number of communities.
    pub fn k(&self) -> usize {
        self.k
    }

    /// The `r` at which the Bethe Hessian was evaluated.
    pub fn scale(&self) -> f64 {
        self.scale
    }
}

impl CommunityCount {
    /// Counts the communities of a graph.
    pub fn fit(&self, graph: &Graph) -> Result<CommunityCountFit, Error> {
        check_at_least("nodes", 1, graph.node_count())?;
        let nodes: Vec<usize> = (0..graph.node_count()).collect();
        self.fit_part(&Adjacency::new(graph), &nodes, &Silent)
    }

    /// Counts the communities of some whole components.
    pub(super) fn fit_part(
        &self,
        adjacency: &Adjacency,
        nodes: &[usize],
        observer: &dyn Observer,
    ) -> Result<CommunityCountFit, Error> {
        require(self.max_k >= 1, "max_k", "at least 1", self.max_k as f64)?;
        let mut hessian = BetheHessian::new(adjacency, nodes, self.seed);
        let scale = match self.method {
            CountMethod::NonBacktracking => hessian.non_backtracking_radius()?.sqrt(),
            method => method.scale(&hessian.degrees),
        };
        let mut k = hessian.negative_count(scale, self.max_k, observer)?;
        if self.corrected {
            let values = hessian.smallest(scale, nodes.len().min(15))?.values;
            let jump = values.windows(2).rposition(|pair| pair[1] > 5.0 * pair[0] + ZERO);
            k = k.max(jump.map_or(0, |at| at + 1));
        }
        Ok(CommunityCountFit { k: k.clamp(1, self.max_k), scale })
    }
}

/// The `count` smallest eigenvalues of `H(r)`, ascending.
pub fn bethe_hessian_eigenvalues(graph: &Graph, r: f64, count: usize) -> Result<Vec<f64>, Error> {
    let nodes: Vec<usize> = (0..graph.node_count()).collect();
    Ok(BetheHessian::new(&Adjacency::new(graph), &nodes, DEFAULT_SEED).smallest(r, count)?.values)
}

struct BetheHessian<'a> {
    operator: GraphOperator<'a>,
    degrees: Vec<f64>,
    seed: u64,
}

impl<'a> BetheHessian<'a> {
    fn new(adjacency: &'a Adjacency, nodes: &'a [usize], seed: u64) -> Self {
        let operator = GraphOperator::new(adjacency, nodes, EdgeWeights::Unit);
        Self { degrees: operator.degrees(), operator, seed }
    }

    fn evaluate_at(&mut self, r: f64) {
        self.operator.scale.fill(1.0);
        self.operator.factor = -r;
        self.operator.diagonal = self.degrees.iter().map(|d| r * r - 1.0 + d).collect();
    }

    fn smallest(&mut self, r: f64, count: usize) -> Result<Eigenpairs, Error> {
        self.evaluate_at(r);
        BlockEigen { seed: self.seed, ..BlockEigen::trailing(count) }.solve(&self.operator)
    }

    fn negative_count(&mut self, r: f64, most: usize, observer: &dyn Observer) -> Result<usize, Error> {
        self.evaluate_at(r);
        self.operator.diagonal.iter_mut().for_each(|entry| *entry += ZERO);
        if self.degrees.len() <= DENSE_NODES {
            return Ok(negative_eigenvalues(&mut self.operator.to_dense(), &mut Default::default()));
        }
        // Scaling to a unit diagonal keeps the signs of the eigenvalues, and stops hubs from spreading them.
        self.operator.scale = self.operator.diagonal.iter().map(|entry| entry.sqrt().recip()).collect();
        self.operator.diagonal.fill(1.0);
        let most = most.min(self.degrees.len());
        let mut found: Option<Eigenpairs> = None;
        loop {
            let wanted = found.as_ref().map_or(13, |pairs| 3 * pairs.values.len()).min(most);
            let solver = BlockEigen {
                tolerance: 1e-3,
                max_iterations: 60,
                seed: self.seed,
                ..BlockEigen::trailing(wanted)
            };
            let pairs =
                solver.solve_from(&self.operator, found.as_ref().map(|f| f.vectors.as_ref()), observer)?;
            let negative = pairs.values.partition_point(|&value| value < 0.0);
            if negative < wanted || wanted == most {
                return Ok(negative);
            }
            found = Some(pairs);
        }
    }

    /// The largest `r` at which `H(r)` is singular, or 1. For any `x` the larger root of `xᵀH(r)x` is a lower
    /// bound, and taking `x` as the lowest eigenvector at the last bound converges quadratically.
    fn non_backtracking_radius(&mut self) -> Result<f64, Error> {
        let mean_degree = self.degrees.iter().sum::<f64>() / self.degrees.len() as f64;
        let mut radius = (mean_degree - 1.0).max(1.001);
        for round in 0..50 {
            let lowest = self.smallest(radius, 1)?;
            if lowest.values[0] > -ZERO {
                return Ok(if round == 0 && mean_degree <= 2.0 { 1.0 } else { radius });
            }
            let squares = lowest.vectors.col_as_slice(0).iter().map(|x| x * x);
            let constant = squares.zip(&self.degrees).map(|(square, d)| square * d).sum::<f64>() - 1.0;
            let linear = (radius * radius + constant - lowest.values[0]) / radius;
            radius = 0.5 * (linear + (linear * linear - 4.0 * constant).max(0.0).sqrt());
        }
        Ok(radius)
    }
}
