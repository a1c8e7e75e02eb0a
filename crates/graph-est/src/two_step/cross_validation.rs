//! The cluster glasso's penalty by k-fold cross-validation.

use linalg_core::{Error, Observer, Sample, Silent};
use serde::{Deserialize, Serialize};

use super::cluster_glasso::{ClusterGlasso, ClusterGlassoFit, within_clusters};
use crate::PathPoint;
use crate::comggl::held_out::{descending, follow_glasso, spaced, splits};

/// Chooses the penalty of a [`ClusterGlasso`] by the held-out loss `tr(S_test Θ) − log det Θ`, and fits all rows.
///
/// The number of clusters comes from all rows. Each fold then finds that many clusters of its own, so that the
/// held-out rows have no say in which pairs may be edges. With one cluster this tunes the plain glasso.
///
/// ```
/// use graph_est::{ClusterGlassoCv, Sample, faer::Mat};
///
/// let data = Mat::from_fn(60, 4, |i, j| ((i * i * (1 + j / 2)) % 17 + (i * (j + 2)) % 5) as f64);
/// let chosen = ClusterGlassoCv::default().fit(&Sample::new(data.as_ref()))?;
/// assert!(chosen.best().graph().weight(0, 1).is_some());
/// # Ok::<(), graph_est::Error>(())
/// ```
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ClusterGlassoCv {
    /// The options of the final fit, whose penalty is replaced. Its seed also draws the folds.
    pub cluster_glasso: ClusterGlasso,
    /// The number of folds. The default is 3.
    pub folds: usize,
    /// The candidates. `None` takes 20, from the smallest that gives no edges down to a hundredth of it.
    /// They are tried from the largest, until the loss rises with at least one edge per variable.
    pub lambdas: Option<Vec<f64>>,
}

impl Default for ClusterGlassoCv {
    fn default() -> Self {
        Self { cluster_glasso: ClusterGlasso::new(0.0), folds: 3, lambdas: None }
    }
}

/// The result of [`ClusterGlassoCv`].
#[derive(Debug, Clone, Serialize, Deserialize)]
#[must_use]
pub struct ClusterGlassoCvFit {
    chosen: PathPoint,
    points: Vec<PathPoint>,
    fit: ClusterGlassoFit,
}

impl ClusterGlassoCvFit {
    /// The penalty with the lowest loss.
    pub fn chosen(&self) -> PathPoint {
        self.chosen
    }

    /// The penalties tried, descending.
    pub fn path(&self) -> &[PathPoint] {
        &self.points
    }

    /// The fit of all rows at the chosen penalty.
    pub fn best(&self) -> &ClusterGlassoFit {
        &self.fit
    }
}

impl ClusterGlassoCv {
    /// Chooses the penalty, with the folds in parallel, and fits all rows.
    pub fn fit(&self, sample: &Sample<'_>) -> Result<ClusterGlassoCvFit, Error> {
        self.fit_observed(sample, &Silent)
    }

    /// [`Self::fit`] with progress and cancellation.
    pub fn fit_observed(
        &self,
        sample: &Sample<'_>,
        observer: &dyn Observer,
    ) -> Result<ClusterGlassoCvFit, Error> {
        let dependence = sample.dependence()?;
        let (s, mut options) = (dependence.matrix(), self.cluster_glasso.clone());
        let lambdas =
            descending("lambda", self.lambdas.clone().unwrap_or_else(|| spaced(sample, &dependence, 20)))?;
        let mut splits = splits(sample, dependence.n(), self.folds, options.seed)?;
        let clusters = options.clusters(s, observer)?;
        options.k = Some(clusters.k());
        for split in &mut splits {
            let own = options.clusters(split.train.as_ref(), observer)?;
            split.train = within_clusters(split.train.as_ref(), &own);
        }
        let path = follow_glasso(&splits, &lambdas, observer)?;
        drop(splits);
        let chosen = path.points[path.best];
        options.glasso.lambda = chosen.lambda;
        Ok(ClusterGlassoCvFit {
            chosen,
            points: path.points,
            fit: options.fit_within(s, &clusters, observer)?,
        })
    }
}
