//! The cluster graphical lasso.

use clustering::{Hierarchical, Linkage, Partition};
use faer::{Mat, MatRef};
use linalg_core::internal::{DEFAULT_SEED, check_covariance, check_k, check_size, require, to_correlation};
use linalg_core::{Convergence, Error, Graph, Observer, Precision, Silent};
use serde::{Deserialize, Serialize};

use super::cluster_count;
use crate::{Glasso, GlassoFit};

/// Clusters the variables hierarchically on `1 − |r|`, and fits a graphical lasso within each cluster.
/// No edge joins two clusters.
///
/// Tan, Witten and Shojaie (2015), "The cluster graphical lasso for improved estimation of Gaussian graphical
/// models", Computational Statistics and Data Analysis 85, 23–36.
///
/// ```
/// use graph_est::{ClusterGlasso, faer::Mat};
///
/// let s = Mat::from_fn(12, 12, |a, b| if a == b { 1.0 } else if a / 6 == b / 6 { 0.6 } else { 0.3 });
/// let fit = ClusterGlasso::new(0.1).fit(s.as_ref())?;
/// assert_eq!(fit.partition().sizes(), [6, 6]);
/// assert_eq!(fit.graph().edge_count(), 30);
/// # Ok::<(), graph_est::Error>(())
/// ```
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ClusterGlasso {
    /// The glasso within the clusters.
    pub glasso: Glasso,
    /// The linkage. The default is the average.
    pub linkage: Linkage,
    /// The number of clusters. `None` chooses it by ten-fold cross-validation over the *entries* of `|r|`: the
    /// clusters predict a hidden entry by the mean of its cluster, or by the mean between clusters. The choice
    /// is the smallest number whose squared error is within one standard error of the lowest.
    pub k: Option<usize>,
    /// The largest number that may be chosen. It is never above half the variables.
    pub max_k: usize,
    /// The seed of that cross-validation.
    pub seed: u64,
}

/// The result of [`ClusterGlasso`].
#[derive(Debug, Clone, Serialize, Deserialize)]
#[must_use]
pub struct ClusterGlassoFit {
    glasso: GlassoFit,
    partition: Partition,
}

impl ClusterGlassoFit {
    /// The block-diagonal estimate of Θ.
    pub fn precision(&self) -> &Precision {
        self.glasso.precision()
    }

    /// Its graph, weighted by partial correlations.
    pub fn graph(&self) -> Graph {
        self.glasso.graph()
    }

    /// The clusters.
    pub fn partition(&self) -> &Partition {
        &self.partition
    }

    /// The sum of the clusters' glasso objectives.
    pub fn objective(&self) -> f64 {
        self.glasso.objective()
    }

    /// The glasso's report, of the worst cluster.
    pub fn convergence(&self) -> Convergence {
        self.glasso.convergence()
    }
}

impl ClusterGlasso {
    /// The glasso at `lambda`, on average linkage with the number of clusters chosen.
    pub fn new(lambda: f64) -> Self {
        Self {
            glasso: Glasso::new(lambda),
            linkage: Linkage::Average,
            k: None,
            max_k: 50,
            seed: DEFAULT_SEED,
        }
    }

    /// Fits a covariance or correlation matrix, which may be singular.
    pub fn fit(&self, covariance: MatRef<'_, f64>) -> Result<ClusterGlassoFit, Error> {
        self.fit_observed(covariance, &Silent)
    }

    /// [`Self::fit`] with progress and cancellation.
    pub fn fit_observed(
        &self,
        covariance: MatRef<'_, f64>,
        observer: &dyn Observer,
    ) -> Result<ClusterGlassoFit, Error> {
        self.fit_within(covariance, &self.clusters(covariance, observer)?, observer)
    }

    /// The first step alone, which does not depend on the penalty.
    pub fn clusters(&self, covariance: MatRef<'_, f64>, observer: &dyn Observer) -> Result<Partition, Error> {
        check_covariance(covariance)?;
        require(self.max_k >= 1, "max_k", "at least 1", 0.0)?;
        let p = covariance.ncols();
        let mut correlation = covariance.to_owned();
        to_correlation(&mut correlation)?;
        let distances = Mat::from_fn(p, p, |a, b| (1.0 - correlation[(a.max(b), a.min(b))].abs()).max(0.0));
        let hierarchical = Hierarchical::new(self.linkage);
        let k = match self.k {
            Some(k) => check_k(k, p).map(|()| k)?,
            None => {
                cluster_count::choose(&distances, &hierarchical, self.max_k.min(p / 2), self.seed, observer)?
            }
        };
        if k == 1 {
            Ok(Partition::from_labels(vec![0; p]))
        } else {
            hierarchical.fit(distances.as_ref())?.cut(k)
        }
    }

    /// The second step alone, within the given clusters.
    pub fn fit_within(
        &self,
        covariance: MatRef<'_, f64>,
        clusters: &Partition,
        observer: &dyn Observer,
    ) -> Result<ClusterGlassoFit, Error> {
        check_covariance(covariance)?;
        check_size("labels", covariance.ncols(), clusters.len())?;
        let glasso = self.glasso.fit_observed(within_clusters(covariance, clusters).as_ref(), observer)?;
        Ok(ClusterGlassoFit { glasso, partition: clusters.clone() })
    }
}

/// The matrix with zeros between the clusters. The glasso splits it into its blocks by itself.
pub(super) fn within_clusters(covariance: MatRef<'_, f64>, clusters: &Partition) -> Mat<f64> {
    let (p, labels) = (clusters.len(), clusters.labels());
    Mat::from_fn(p, p, |a, b| if labels[a] == labels[b] { covariance[(a, b)] } else { 0.0 })
}
