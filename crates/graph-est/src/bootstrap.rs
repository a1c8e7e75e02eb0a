//! How much of a result returns when the rows are drawn again.

pub mod measures;

use std::collections::BTreeMap;

use clustering::Partition;
use clustering::internal::kept_community;
use linalg_core::internal::{
    Counter, DEFAULT_SEED, check_at_least, check_fraction, check_size, require, stream,
};
use linalg_core::{Dependence, Error, Graph, Observer, Sample, Silent};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::selection::bootstrap_rows;

/// The nonparametric bootstrap of any estimator of a graph and its communities.
///
/// Each resample is prepared afresh, and a variable that is constant in it has no edge there. When the sample
/// has an effective size, rows are drawn in blocks. The intervals show how the estimate varies: since a
/// penalty shrinks it, they are not confidence intervals for the true weight.
///
/// ```
/// use graph_est::{Bootstrap, Dependence, Glasso, Partition, Sample, faer::Mat};
///
/// let data = Mat::from_fn(60, 2, |i, j| (i as f64).sin() + 0.5 * ((i * i * (j + 1)) as f64).cos());
/// let sample = Sample::new(data.as_ref());
/// let estimate = |dependence: &Dependence| {
///     let graph = Glasso::new(0.1).fit(dependence.matrix())?.graph();
///     let components = Partition::from(graph.components());
///     Ok((graph, components))
/// };
/// let (graph, partition) = estimate(&sample.dependence()?)?;
/// let stability = Bootstrap::new(50).fit(&sample, &graph, &partition, estimate)?;
/// assert!(stability.edges()[0].frequency > 0.9);
/// # Ok::<(), graph_est::Error>(())
/// ```
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Bootstrap {
    /// The number of resamples.
    pub resamples: usize,
    /// The share of resamples that an interval spans.
    pub level: f64,
    /// The seed of the resamples.
    pub seed: u64,
}

/// How one edge fared over the resamples.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[non_exhaustive]
pub struct EdgeStability {
    /// The share of resamples that have the edge.
    pub frequency: f64,
    /// The lower end of the percentile interval of its weight, which is 0 where it is absent.
    pub lower: f64,
    /// The upper end.
    pub upper: f64,
}

/// The result of [`Bootstrap`].
#[derive(Debug, Clone, Serialize, Deserialize)]
#[must_use]
pub struct BootstrapFit {
    edges: Vec<EdgeStability>,
    communities: Vec<f64>,
    #[serde(default)]
    k: BTreeMap<usize, f64>,
    resamples: usize,
}

impl BootstrapFit {
    /// One for each edge of the graph, in its order.
    pub fn edges(&self) -> &[EdgeStability] {
        &self.edges
    }

    /// For each variable, the share of resamples in which it kept its community. A resample's communities
    /// are matched one to one with the original ones, the largest overlap first.
    pub fn communities(&self) -> &[f64] {
        &self.communities
    }

    /// For each number of communities, the share of resamples that had it.
    pub fn k(&self) -> &BTreeMap<usize, f64> {
        &self.k
    }

    /// The number of resamples that gave a result. The others are left out.
    pub fn resamples(&self) -> usize {
        self.resamples
    }
}

/// A resample's weights on the original edges, which variables kept their community, and its number of those.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Resample {
    weights: Vec<f32>,
    kept: Vec<bool>,
    k: usize,
}

impl Resample {
    /// What a resample `found`, beside the `original` result.
    pub fn new(original: (&Graph, &Partition), found: (&Graph, &Partition)) -> Result<Self, Error> {
        let weights = original.0.edges().map(|edge| found.0.weight(edge.a, edge.b).unwrap_or(0.0) as f32);
        Ok(Self { weights: weights.collect(), kept: kept_community(original.1, found.1)?, k: found.1.k() })
    }

    /// One for each of the original edges.
    pub fn weights(&self) -> &[f32] {
        &self.weights
    }
}

impl Bootstrap {
    /// `resamples` resamples, with 95% intervals.
    pub fn new(resamples: usize) -> Self {
        Self { resamples, level: 0.95, seed: DEFAULT_SEED }
    }

    /// Runs `estimate` on each resample, and compares its results with `graph` and `partition`.
    pub fn fit(
        &self,
        sample: &Sample<'_>,
        graph: &Graph,
        partition: &Partition,
        estimate: impl Fn(&Dependence) -> Result<(Graph, Partition), Error> + Sync,
    ) -> Result<BootstrapFit, Error> {
        self.fit_observed(sample, graph, partition, estimate, &Silent)
    }

    /// [`fit`](Self::fit), reporting each resample.
    pub fn fit_observed(
        &self,
        sample: &Sample<'_>,
        graph: &Graph,
        partition: &Partition,
        estimate: impl Fn(&Dependence) -> Result<(Graph, Partition), Error> + Sync,
        observer: &dyn Observer,
    ) -> Result<BootstrapFit, Error> {
        require(self.resamples >= 1, "resamples", "at least 1", 0.0)?;
        check_fraction("level", self.level)?;
        check_size("nodes", sample.variables(), graph.node_count())?;
        check_size("labels", sample.variables(), partition.len())?;
        let n = sample.n()?;
        let counter = Counter::new(observer, "bootstrap", self.resamples);
        let resample = |index: usize| {
            let rows = bootstrap_rows(sample, n, &mut stream(self.seed, index as u64));
            let (found, groups) = estimate(&sample.dependence_of_rows(&rows)?)?;
            Resample::new((graph, partition), (&found, &groups))
        };
        let counted = |index| match resample(index) {
            Err(Error::Cancelled) => Err(Error::Cancelled),
            result => counter.step().map(|()| result),
        };
        let results: Vec<_> = (0..self.resamples).into_par_iter().map(counted).collect::<Result<_, _>>()?;
        if let (true, Err(error)) = (results.iter().all(Result::is_err), &results[0]) {
            return Err(error.clone());
        }
        self.summarise(graph, partition, &results.into_iter().flatten().collect::<Vec<_>>())
    }

    /// What the resamples that gave a result show together.
    #[doc(hidden)]
    pub fn summarise(
        &self,
        graph: &Graph,
        partition: &Partition,
        returned: &[Resample],
    ) -> Result<BootstrapFit, Error> {
        check_at_least("resamples", 1, returned.len())?;
        for one in returned {
            check_size("weights", graph.edge_count(), one.weights.len())?;
            check_size("labels", partition.len(), one.kept.len())?;
        }
        let share = |count: usize| count as f64 / returned.len() as f64;
        let edge = |at: usize| {
            let weights: Vec<f32> = returned.iter().map(|one| one.weights[at]).collect();
            let frequency = share(weights.iter().filter(|&&weight| weight != 0.0).count());
            let (lower, upper) = measures::interval(weights, self.level);
            EdgeStability { frequency, lower, upper }
        };
        let kept = |variable: usize| share(returned.iter().filter(|one| one.kept[variable]).count());
        let mut counts = BTreeMap::new();
        returned.iter().for_each(|one| *counts.entry(one.k).or_insert(0) += 1);
        Ok(BootstrapFit {
            k: counts.into_iter().map(|(k, count)| (k, share(count))).collect(),
            edges: (0..graph.edge_count()).into_par_iter().map(edge).collect(),
            communities: (0..partition.len()).map(kept).collect(),
            resamples: returned.len(),
        })
    }
}
