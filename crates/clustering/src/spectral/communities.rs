//! Plain and regularised spectral clustering of a sparse graph.

use std::borrow::Cow;

use faer::{Mat, MatRef};
use linalg_core::internal::{
    Adjacency, BlockEigen, DEFAULT_SEED, EdgeWeights, GraphOperator, check_at_least, check_k,
    check_non_negative, check_positive, report,
};
use linalg_core::{Convergence, Error, Graph, Observer, Progress, Silent, Stop};
use serde::{Deserialize, Serialize};

use super::count::CommunityCount;
use super::dense::cluster_embedding;
use super::long;
use crate::Partition;

/// The `τ` that [`Spectral`] adds to every degree, so that sparsely tied nodes do not take up eigenvectors.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Regularization {
    /// The mean degree of the nodes that have an edge.
    #[default]
    MeanDegree,
    /// None: plain normalised spectral clustering.
    Plain,
    /// This number.
    Given(f64),
}

/// Spectral clustering: k-means of the unit-length rows of the leading eigenvectors of
/// `(D + τI)^(−1/2) A (D + τI)^(−1/2)`. It fits the degree-corrected block model.
///
/// Qin and Rohe (2013), Advances in Neural Information Processing Systems, 3120–3128.
///
/// With `k` given, isolated nodes, and components too small to earn one of the `k` eigenvectors, join the
/// largest community; there are fewer than `k` groups only if fewer nodes have edges. Without it, each
/// component is divided into its own estimated number, and those with no cycle form one further group.
/// [`SpectralFit::unplaced`] lists such nodes in both cases.
///
/// ```
/// use clustering::{Graph, Spectral};
///
/// let edges = [(0, 1), (0, 2), (1, 2), (2, 3), (3, 4), (3, 5), (4, 5)];
/// let graph = Graph::new(6, edges.map(|(a, b)| (a, b, 1.0)))?;
/// assert_eq!(Spectral::new(2).fit(&graph)?.partition().labels(), [0, 0, 0, 1, 1, 1]);
/// # Ok::<(), clustering::Error>(())
/// ```
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Spectral {
    /// The number of communities, or `None` to estimate it.
    pub k: Option<usize>,
    /// How to estimate it.
    pub count: CommunityCount,
    /// What is added to the degrees.
    pub regularization: Regularization,
    /// Whether an edge counts for the size of its weight, as by default, or for 1.
    pub weighted: bool,
    /// The eigenvectors' largest `‖Av − λv‖`, over the largest eigenvalue. Small graphs are solved exactly.
    pub tolerance: f64,
    /// The most iterations of the eigensolver.
    pub max_iterations: usize,
    /// The seed of the eigensolver and of k-means.
    pub seed: u64,
}

impl Default for Spectral {
    fn default() -> Self {
        Self {
            k: None,
            count: CommunityCount::default(),
            regularization: Regularization::default(),
            weighted: true,
            tolerance: 1e-3,
            max_iterations: 200,
            seed: DEFAULT_SEED,
        }
    }
}

/// The result of [`Spectral`].
#[derive(Debug, Clone, Serialize, Deserialize)]
#[must_use]
pub struct SpectralFit {
    partition: Partition,
    unplaced: Vec<usize>,
    convergence: Convergence,
}

impl SpectralFit {
    /// The communities.
    pub fn partition(&self) -> &Partition {
        &self.partition
    }

    /// The nodes, ascending, whose community the graph says nothing about.
    pub fn unplaced(&self) -> &[usize] {
        &self.unplaced
    }

    /// How the eigensolver ended.
    pub fn convergence(&self) -> Convergence {
        self.convergence
    }
}

/// The communities found so far.
struct Placement {
    labels: Vec<Option<usize>>,
    sizes: Vec<usize>,
    convergence: Convergence,
}

impl Placement {
    fn add(&mut self, nodes: &[usize], groups: &Partition) {
        for (&node, label) in nodes.iter().zip(groups.labels()) {
            self.labels[node] = Some(self.sizes.len() + label);
        }
        self.sizes.extend(groups.sizes());
    }
}

impl Spectral {
    /// `k` communities.
    pub fn new(k: usize) -> Self {
        Self { k: Some(k), ..Self::default() }
    }

    /// Divides the nodes of a graph.
    pub fn fit(&self, graph: &Graph) -> Result<SpectralFit, Error> {
        self.fit_observed(graph, &Silent)
    }

    /// [`fit`](Self::fit) with progress and cancellation.
    pub fn fit_observed(&self, graph: &Graph, observer: &dyn Observer) -> Result<SpectralFit, Error> {
        self.fit_releasing(Cow::Borrowed(graph), observer)
    }

    /// Frees an owned graph before the eigensolver takes its memory.
    #[doc(hidden)]
    pub fn fit_releasing(
        &self,
        graph: Cow<'_, Graph>,
        observer: &dyn Observer,
    ) -> Result<SpectralFit, Error> {
        Ok(self.place(graph, false, observer)?.0)
    }

    /// Where `k` is not given, a long component, such as a chain or a lattice, is divided by joining neighbours.
    /// Tells whether any was.
    #[doc(hidden)]
    pub fn fit_any_shape(&self, graph: Graph, observer: &dyn Observer) -> Result<(SpectralFit, bool), Error> {
        self.place(Cow::Owned(graph), true, observer)
    }

    fn place(
        &self,
        graph: Cow<'_, Graph>,
        joins_long: bool,
        observer: &dyn Observer,
    ) -> Result<(SpectralFit, bool), Error> {
        let size = graph.node_count();
        check_at_least("nodes", 1, size)?;
        check_k(self.k.unwrap_or(1), size)?;
        check_positive("tolerance", self.tolerance)?;
        if let Regularization::Given(tau) = self.regularization {
            check_non_negative("regularization", tau)?;
        }
        let adjacency = Adjacency::new(&graph);
        let degree = |node: usize| adjacency.row(node).0.len();
        let components = Partition::from(graph.components());
        drop(graph);
        let convergence = Convergence::new(Stop::Converged, 0, 0.0);
        let mut placement = Placement { labels: vec![None; size], sizes: Vec::new(), convergence };
        let mut has_long = false;
        if let Some(k) = self.k {
            let tied: Vec<usize> = (0..size).filter(|&node| degree(node) > 0).collect();
            self.divide(&adjacency, &tied, &components, k, &mut placement, observer)?;
        } else {
            let has_cycle =
                |nodes: &Vec<usize>| nodes.iter().map(|&n| degree(n)).sum::<usize>() >= 2 * nodes.len();
            for nodes in components.groups().into_iter().filter(has_cycle) {
                if joins_long && let Some(groups) = long::divide(&adjacency, &nodes, &self.count)? {
                    placement.add(&nodes, &groups);
                    has_long = true;
                    continue;
                }
                let k = self.count.fit_part(&adjacency, &nodes, observer)?.k();
                self.divide(&adjacency, &nodes, &components, k, &mut placement, observer)?;
            }
        }
        let Placement { labels, sizes, convergence } = placement;
        let largest = (0..sizes.len()).rev().max_by_key(|&group| sizes[group]);
        let refuge = if self.k == Some(sizes.len()) { largest } else { None };
        let partition = Partition::from_labels(labels.iter().map(|label| label.or(refuge)));
        let unplaced = (0..size).filter(|&node| labels[node].is_none()).collect();
        Ok((SpectralFit { partition, unplaced, convergence }, has_long))
    }

    /// Places `nodes`, which are whole components with edges, in up to `k` new communities.
    fn divide(
        &self,
        adjacency: &Adjacency,
        nodes: &[usize],
        components: &Partition,
        k: usize,
        placement: &mut Placement,
        observer: &dyn Observer,
    ) -> Result<(), Error> {
        if k == 1 || k >= nodes.len() {
            placement.add(nodes, &Partition::from_labels((0..nodes.len()).map(|i| i % k)));
            return Ok(());
        }
        let (tolerance, max_iterations, seed) = (self.tolerance, self.max_iterations, self.seed);
        let solver = BlockEigen { tolerance, max_iterations, seed, ..BlockEigen::leading(k) };
        let pairs = solver.solve_from(&self.normalized(adjacency, nodes), None, observer)?;
        placement.convergence = placement.convergence.and(pairs.convergence);
        let component_of: Vec<usize> = nodes.iter().map(|&node| components.labels()[node]).collect();
        let (rows, embedding) = unit_rows(pairs.vectors.as_ref(), &component_of, components.k());
        report(observer, Progress::steps("k-means", 0, 1))?;
        let groups = cluster_embedding(embedding.as_ref(), k.min(rows.len()), None, seed)?;
        placement.add(&rows.iter().map(|&row| nodes[row]).collect::<Vec<_>>(), &groups);
        Ok(())
    }

    fn normalized<'a>(&self, adjacency: &'a Adjacency, nodes: &'a [usize]) -> GraphOperator<'a> {
        let weights = if self.weighted { EdgeWeights::Absolute } else { EdgeWeights::Unit };
        let mut operator = GraphOperator::new(adjacency, nodes, weights);
        let degrees = operator.degrees();
        let tau = match self.regularization {
            Regularization::MeanDegree => degrees.iter().sum::<f64>() / nodes.len() as f64,
            Regularization::Plain => 0.0,
            Regularization::Given(tau) => tau,
        };
        operator.scale =
            degrees.iter().map(|d| if d + tau > 0.0 { (d + tau).sqrt().recip() } else { 0.0 }).collect();
        operator
    }
}

/// The rows of the components that the vectors reach, at unit length. The others hold only rounding error.
fn unit_rows(vectors: MatRef<'_, f64>, component_of: &[usize], components: usize) -> (Vec<usize>, Mat<f64>) {
    let squares: Vec<f64> = vectors.row_iter().map(|row| row.iter().map(|x| x * x).sum()).collect();
    let mut mass = vec![0.0; components];
    component_of.iter().zip(&squares).for_each(|(&component, square)| mass[component] += square);
    let floor = 0.01 * mass.iter().fold(0.0_f64, |most, &m| most.max(m)).min(1.0);
    let rows: Vec<usize> = (0..squares.len()).filter(|&row| mass[component_of[row]] >= floor).collect();
    let lengths: Vec<f64> = rows.iter().map(|&row| squares[row].sqrt().max(1e-150)).collect();
    let embedding = Mat::from_fn(rows.len(), vectors.ncols(), |i, j| vectors[(rows[i], j)] / lengths[i]);
    (rows, embedding)
}
