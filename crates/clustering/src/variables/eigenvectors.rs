//! Spectral clustering of a covariance.

use faer::MatRef;
use linalg_core::internal::{BlockEigen, DEFAULT_SEED, check_covariance, check_k};
use linalg_core::{Convergence, Error, Observer, Silent};
use serde::{Deserialize, Serialize};

use super::noise::without_noise;
use crate::{KMeans, Partition};

/// K-means of the rows of the `k` leading eigenvectors: those of `S − Γ̂` (CSC), or of `S` itself (SC), which
/// unequal noise can mislead however large the sample.
///
/// Bunea, Giraud, Luo, Royer and Verzelen (2020), section 5.4.
///
/// ```
/// use clustering::{VariableSpectral, faer::Mat};
///
/// let noise = [0.1, 9.0, 9.0, 0.1, 0.1, 0.1];
/// let covariance = Mat::from_fn(6, 6, |a, b| f64::from(a / 3 == b / 3) + f64::from(a == b) * noise[a]);
/// assert_eq!(VariableSpectral::new(2).fit(covariance.as_ref())?.partition().labels(), [0, 0, 0, 1, 1, 1]);
/// # Ok::<(), clustering::Error>(())
/// ```
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct VariableSpectral {
    /// The number of clusters.
    pub k: usize,
    /// Whether the [`noise_variances`](crate::noise_variances) are subtracted.
    pub corrected: bool,
    /// The seed of k-means.
    pub seed: u64,
}

/// The result of [`VariableSpectral`].
#[derive(Debug, Clone, Serialize, Deserialize)]
#[must_use]
pub struct VariableSpectralFit {
    partition: Partition,
    gamma: Vec<f64>,
    convergence: Convergence,
}

impl VariableSpectralFit {
    /// The clusters.
    pub fn partition(&self) -> &Partition {
        &self.partition
    }

    /// The noise variances that were subtracted: zeros for SC.
    pub fn gamma(&self) -> &[f64] {
        &self.gamma
    }

    /// The residual is the largest `‖Mv − λv‖` of the eigenvectors, over the largest `|λ|`.
    pub fn convergence(&self) -> Convergence {
        self.convergence
    }
}

impl VariableSpectral {
    /// CSC with `k` clusters.
    pub fn new(k: usize) -> Self {
        Self { k, corrected: true, seed: DEFAULT_SEED }
    }

    /// Clusters the variables of a covariance or correlation matrix.
    pub fn fit(&self, covariance: MatRef<'_, f64>) -> Result<VariableSpectralFit, Error> {
        self.fit_observed(covariance, &Silent)
    }

    /// [`fit`](Self::fit), with progress and cancellation.
    pub fn fit_observed(
        &self,
        covariance: MatRef<'_, f64>,
        observer: &dyn Observer,
    ) -> Result<VariableSpectralFit, Error> {
        check_k(self.k, covariance.ncols())?;
        let solver = BlockEigen::leading(self.k);
        let (pairs, gamma) = if self.corrected {
            let (inner, gamma) = without_noise(covariance, observer)?;
            (solver.solve_from(&inner.as_ref(), None, observer)?, gamma)
        } else {
            check_covariance(covariance)?;
            (solver.solve_from(&covariance, None, observer)?, vec![0.0; covariance.ncols()])
        };
        let groups = KMeans { seed: self.seed, ..KMeans::new(self.k) }.fit(pairs.vectors.as_ref())?;
        Ok(VariableSpectralFit {
            partition: groups.partition().clone(),
            gamma,
            convergence: pairs.convergence,
        })
    }
}
