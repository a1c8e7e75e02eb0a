//! Communities of a graph by semidefinite relaxations of the stochastic block model.

use faer::Mat;
use linalg_core::internal::{DEFAULT_SEED, check_k, gram};
use linalg_core::{Convergence, Error, Graph, Observer, Silent, Stop};
use serde::{Deserialize, Serialize};

use super::{Solver, Spectrum, check_limits, rows_of_solution};
use crate::{KMeans, Partition};

const TOLERANCE: f64 = 1e-4;
const MAX_ITERATIONS: usize = 5000;

/// SDP-1, for communities of similar sizes: maximises `tr(AX)` over `X ⪰ 0` with `X ≥ 0`, a unit diagonal and
/// rows that sum to `p / k`, then groups the rows of `X` by k-means. `A` is 1 on every edge, whatever its weight.
///
/// Amini and Levina (2018), Annals of Statistics 46(1), 149–179.
///
/// ```
/// use clustering::{AminiLevina, Graph};
///
/// let triangles = [(0, 1), (0, 2), (1, 2), (2, 3), (3, 4), (3, 5), (4, 5)];
/// let graph = Graph::new(6, triangles.map(|(a, b)| (a, b, 1.0)))?;
/// assert_eq!(AminiLevina::new(2).fit(&graph)?.partition().labels(), [0, 0, 0, 1, 1, 1]);
/// # Ok::<(), clustering::Error>(())
/// ```
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AminiLevina {
    /// The number of communities.
    pub k: usize,
    /// The residual at which the solver stops; see [`BlockSdpFit::convergence`].
    pub tolerance: f64,
    /// The most iterations of the solver.
    pub max_iterations: usize,
    /// The seed of k-means.
    pub seed: u64,
}

/// The relaxation that tolerates outliers and unequal sizes: minimises `tr(EX)` over `X ⪰ 0` with `0 ≤ X ≤ 1`,
/// then groups the rows of `X` by k-means. With `A` 1 on every edge and `D` the degrees over `p`,
/// `E = D^½ (J − I − A) D^½ − (I − D)^½ A (I − D)^½`.
///
/// Cai and Li (2015), Annals of Statistics 43(3), 1027–1059.
///
/// ```
/// use clustering::{CaiLi, Graph};
///
/// let graph = Graph::new(5, [(0, 1, 1.0), (0, 2, 1.0), (1, 2, 1.0), (3, 4, 1.0)])?;
/// assert_eq!(CaiLi::new(2).fit(&graph)?.partition().labels(), [0, 0, 0, 1, 1]);
/// # Ok::<(), clustering::Error>(())
/// ```
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CaiLi {
    /// The number of communities. `X` does not depend on it.
    pub k: usize,
    /// The residual at which the solver stops; see [`BlockSdpFit::convergence`].
    pub tolerance: f64,
    /// The most iterations of the solver, on each connected component.
    pub max_iterations: usize,
    /// The seed of k-means.
    pub seed: u64,
}

/// The result of [`AminiLevina`] or [`CaiLi`].
#[derive(Debug, Clone, Serialize, Deserialize)]
#[must_use]
pub struct BlockSdpFit {
    partition: Partition,
    #[serde(with = "linalg_core::internal::matrix_rows")]
    factor: Mat<f64>,
    objective: f64,
    bound: f64,
    convergence: Convergence,
}

impl BlockSdpFit {
    /// The communities.
    pub fn partition(&self) -> &Partition {
        &self.partition
    }

    /// Groups the rows of the same `X` into another number of communities.
    pub fn partition_into(&self, k: usize, seed: u64) -> Result<Partition, Error> {
        round(&self.factor, k, seed)
    }

    /// `X`: near 1 for two nodes of one community, and near 0 otherwise.
    pub fn solution(&self) -> Mat<f64> {
        gram(self.factor.transpose(), 1.0)
    }

    /// `tr(AX)` for [`AminiLevina`], and `tr(EX)` for [`CaiLi`].
    pub fn objective(&self) -> f64 {
        self.objective
    }

    /// A value that no feasible `X` improves on, even if the solver did not converge.
    pub fn bound(&self) -> f64 {
        self.bound
    }

    /// The residual is the larger of two relative errors: the distance from `X` to the conditions on its
    /// entries, in the Frobenius norm, and the gap between [`objective`](Self::objective) and
    /// [`bound`](Self::bound). The other conditions hold to rounding.
    pub fn convergence(&self) -> Convergence {
        self.convergence
    }
}

impl AminiLevina {
    /// `k` communities.
    pub fn new(k: usize) -> Self {
        Self { k, tolerance: TOLERANCE, max_iterations: MAX_ITERATIONS, seed: DEFAULT_SEED }
    }

    /// Finds the communities of a graph.
    pub fn fit(&self, graph: &Graph) -> Result<BlockSdpFit, Error> {
        self.fit_observed(graph, &Silent)
    }

    /// [`fit`](Self::fit), with progress and cancellation.
    pub fn fit_observed(&self, graph: &Graph, observer: &dyn Observer) -> Result<BlockSdpFit, Error> {
        let p = graph.node_count();
        check_k(self.k, p)?;
        check_limits(self.tolerance, self.max_iterations)?;
        // X over the size of a community has rows that sum to 1, as in the k-means relaxation.
        let size = p as f64 / self.k as f64;
        let adjacency = graph.map_weights(|_| 1.0).to_dense();
        let (spectrum, start) =
            (Spectrum::Stochastic { k: Some(self.k) }, Mat::full(p, 1, (p as f64).powf(-0.5)));
        let mut solver = Solver::new(&adjacency, spectrum, Some(size.recip()), start.as_ref());
        solver.run(self.tolerance, self.max_iterations, observer)?;
        let mut factor = solver.factor();
        factor.col_iter_mut().flat_map(|column| column.iter_mut()).for_each(|x| *x *= size.sqrt());
        Ok(BlockSdpFit {
            partition: round(&factor, self.k, self.seed)?,
            factor,
            objective: size * solver.objective(),
            bound: size * solver.bound(),
            convergence: solver.convergence(self.tolerance),
        })
    }
}

impl CaiLi {
    /// `k` communities.
    pub fn new(k: usize) -> Self {
        Self { k, tolerance: TOLERANCE, max_iterations: MAX_ITERATIONS, seed: DEFAULT_SEED }
    }

    /// Finds the communities of a graph.
    pub fn fit(&self, graph: &Graph) -> Result<BlockSdpFit, Error> {
        self.fit_observed(graph, &Silent)
    }

    /// [`fit`](Self::fit), with progress and cancellation.
    pub fn fit_observed(&self, graph: &Graph, observer: &dyn Observer) -> Result<BlockSdpFit, Error> {
        let p = graph.node_count();
        check_k(self.k, p)?;
        check_limits(self.tolerance, self.max_iterations)?;
        let shares: Vec<f64> = graph.degrees().iter().map(|&degree| degree as f64 / p as f64).collect();
        let gain = |a: usize, b: usize| match graph.weight(a, b) {
            _ if a == b => 0.0,
            Some(_) => ((1.0 - shares[a]) * (1.0 - shares[b])).sqrt(),
            None => -(shares[a] * shares[b]).sqrt(),
        };
        let (mut objective, mut bound) = (0.0, 0.0);
        let mut convergence = Convergence::new(Stop::Converged, 0, 0.0);
        let mut factor = Mat::zeros(p, 0);
        // E is not negative between components, so X is 0 there. It is 0 on its diagonal, so X can be 1 there,
        // which implies X ≤ 1.
        for nodes in Partition::from(graph.components()).groups() {
            let size = nodes.len();
            let cost = Mat::from_fn(size, size, |a, b| gain(nodes[a], nodes[b]));
            let start = Mat::zeros(size, 1);
            let mut solver = Solver::new(&cost, Spectrum::Trace(size as f64), Some(1.0), start.as_ref());
            solver.run(self.tolerance, self.max_iterations, observer)?;
            objective -= solver.objective();
            bound -= solver.bound();
            convergence = convergence.and(solver.convergence(self.tolerance));
            let (part, first) = (solver.factor(), factor.ncols());
            factor.resize_with(p, first + part.ncols(), |row, column| {
                nodes.binary_search(&row).map_or(0.0, |row| part[(row, column - first)])
            });
        }
        Ok(BlockSdpFit {
            partition: round(&factor, self.k, self.seed)?,
            factor,
            objective,
            bound,
            convergence,
        })
    }
}

fn round(factor: &Mat<f64>, k: usize, seed: u64) -> Result<Partition, Error> {
    let kmeans = KMeans { seed, ..KMeans::new(k) };
    Ok(kmeans.fit(rows_of_solution(factor).as_ref())?.partition().clone())
}
