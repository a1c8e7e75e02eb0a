//! Methods that find the graph and the communities one after the other.

mod cluster_count;
pub mod cluster_glasso;
pub mod cross_validation;

use clustering::{AminiLevina, CaiLi, CommunityCount, Cord, Partition};
use faer::MatRef;
use linalg_core::internal::{Cholesky, DEFAULT_SEED, check_k, to_correlation};
use linalg_core::{Convergence, Error, Graph, Observer, Precision, Silent, Stop};
use serde::{Deserialize, Serialize};

use crate::{Glasso, GlassoFit};

/// How [`TwoStep`] finds communities in the glasso's estimate.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum SecondStep {
    /// [`AminiLevina`] on the unweighted graph: the ComGGL paper's sbmSDP.
    AminiLevina,
    /// [`CaiLi`] on the unweighted graph: its GSBM.
    CaiLi,
    /// [`Cord`] on the correlations of `Θ⁻¹`, at its usual threshold. It finds its own number of communities.
    Cord,
}

/// The graphical lasso, and then communities that have no say in the graph.
///
/// ```
/// use graph_est::{SecondStep, TwoStep, faer::Mat};
///
/// let s = Mat::from_fn(12, 12, |a, b| if a == b { 1.0 } else if a / 6 == b / 6 { 0.5 } else { 0.0 });
/// let fit = TwoStep::new(0.1, SecondStep::AminiLevina).fit(s.as_ref(), 200.0)?;
/// assert_eq!(fit.partition().sizes(), [6, 6]);
/// # Ok::<(), graph_est::Error>(())
/// ```
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TwoStep {
    /// The first step.
    pub glasso: Glasso,
    /// The second.
    pub second: SecondStep,
    /// The number of communities for an SDP. `None` estimates it from the graph (Le and Levina).
    pub k: Option<usize>,
    /// The tolerance of an SDP. `None` leaves it at that solver's default.
    pub sdp_tolerance: Option<f64>,
    /// The seed of the second step.
    pub seed: u64,
}

/// The result of [`TwoStep`].
#[derive(Debug, Clone, Serialize, Deserialize)]
#[must_use]
pub struct TwoStepFit {
    glasso: GlassoFit,
    partition: Partition,
    second: Convergence,
}

impl TwoStepFit {
    /// The glasso's estimate of Θ.
    pub fn precision(&self) -> &Precision {
        self.glasso.precision()
    }

    /// Its graph, weighted by partial correlations.
    pub fn graph(&self) -> Graph {
        self.glasso.graph()
    }

    /// The communities.
    pub fn partition(&self) -> &Partition {
        &self.partition
    }

    /// The worse of the two steps' reports.
    pub fn convergence(&self) -> Convergence {
        self.glasso.convergence().and(self.second)
    }
}

impl TwoStep {
    /// The glasso at `lambda`, with the number of communities estimated.
    pub fn new(lambda: f64, second: SecondStep) -> Self {
        Self { glasso: Glasso::new(lambda), second, k: None, sdp_tolerance: None, seed: DEFAULT_SEED }
    }

    /// Fits a covariance or correlation matrix of `n` rows. Only CORD uses `n`.
    pub fn fit(&self, covariance: MatRef<'_, f64>, n: f64) -> Result<TwoStepFit, Error> {
        self.fit_observed(covariance, n, &Silent)
    }

    /// [`Self::fit`] with progress and cancellation.
    pub fn fit_observed(
        &self,
        covariance: MatRef<'_, f64>,
        n: f64,
        observer: &dyn Observer,
    ) -> Result<TwoStepFit, Error> {
        self.k.map_or(Ok(()), |k| check_k(k, covariance.ncols()))?;
        let glasso = self.glasso.fit_observed(covariance, observer)?;
        let (partition, second) = self.second_step(glasso.precision(), n, observer)?;
        Ok(TwoStepFit { glasso, partition, second })
    }

    /// The second step alone, on a glasso that is already fitted.
    pub fn fit_after(&self, glasso: &GlassoFit, n: f64) -> Result<TwoStepFit, Error> {
        let (partition, second) = self.second_step(glasso.precision(), n, &Silent)?;
        Ok(TwoStepFit { glasso: glasso.clone(), partition, second })
    }

    fn second_step(
        &self,
        precision: &Precision,
        n: f64,
        observer: &dyn Observer,
    ) -> Result<(Partition, Convergence), Error> {
        let exact = Convergence::new(Stop::Converged, 0, 0.0);
        let (graph, p) = (precision.off_diagonal(), precision.diagonal().len());
        if self.second == SecondStep::Cord {
            let mut fitted = Cholesky::from_owned(precision.to_dense())?.inverse();
            to_correlation(&mut fitted)?;
            let clusters = Cord::for_sample_size(n, p).fit_observed(fitted.as_ref(), observer)?;
            return Ok((clusters.partition().clone(), exact));
        }
        let k = self.k.map_or_else(|| CommunityCount::default().fit(graph).map(|count| count.k()), Ok)?;
        if k == 1 {
            return Ok((Partition::from_labels(vec![0; p]), exact));
        }
        let fit = if self.second == SecondStep::AminiLevina {
            let mut sdp = AminiLevina::new(k);
            (sdp.tolerance, sdp.seed) = (self.sdp_tolerance.unwrap_or(sdp.tolerance), self.seed);
            sdp.fit_observed(graph, observer)?
        } else {
            let mut sdp = CaiLi::new(k);
            (sdp.tolerance, sdp.seed) = (self.sdp_tolerance.unwrap_or(sdp.tolerance), self.seed);
            sdp.fit_observed(graph, observer)?
        };
        Ok((fit.partition().clone(), fit.convergence()))
    }
}
