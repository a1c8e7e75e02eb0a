//! The result of the SBM glasso.

use clustering::Partition;
use faer::MatRef;
use linalg_core::{Convergence, Error, Graph, Precision};
use serde::{Deserialize, Serialize};

use super::communities::Communities;
use super::effects::{Beliefs, Prior};
use crate::GlassoFit;

/// The result of [`SbmGlasso`](crate::SbmGlasso). The precision matrix is symmetric and positive definite.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[must_use]
pub struct SbmGlassoFit {
    pub(super) precision: Precision,
    pub(super) edge_probabilities: Vec<f64>,
    pub(super) edge_penalties: Vec<f64>,
    #[serde(default)]
    pub(super) faint_share: f64,
    pub(super) partition: Partition,
    #[serde(default)]
    pub(super) levels: Vec<Partition>,
    pub(super) membership: Vec<f64>,
    pub(super) unrelated: Vec<usize>,
    pub(super) log_evidence: f64,
    pub(super) lambda: f64,
    pub(super) convergence: Convergence,
    /// Their form may change between releases, so they are not saved.
    #[serde(skip)]
    pub(super) priors: Vec<Prior>,
}

/// What a resample keeps of a fit. Its serde form holds within one release.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Learnt {
    pub(super) partition: Partition,
    pub(super) unrelated: Vec<usize>,
    pub(super) priors: Vec<Prior>,
}

impl SbmGlassoFit {
    /// For [`SbmGlasso::refit_learnt`](crate::SbmGlasso::refit_learnt).
    #[doc(hidden)]
    pub fn learnt(&self) -> Learnt {
        Learnt {
            partition: self.partition.clone(),
            unrelated: self.unrelated.clone(),
            priors: self.priors.clone(),
        }
    }

    /// From a fit of the correlations, under `penalties`, of variables with these standard deviations.
    pub(super) fn new(
        fit: &GlassoFit,
        deviations: &[f64],
        beliefs: &Beliefs,
        penalties: MatRef<'_, f64>,
        communities: &Communities,
        lambda: f64,
        priors: Vec<Prior>,
    ) -> Result<Self, Error> {
        let entries = fit.precision().off_diagonal();
        let diagonal = fit.precision().diagonal().iter().zip(deviations).map(|(x, d)| x / (d * d)).collect();
        let scale = |a: usize, b: usize| deviations[a] * deviations[b];
        Ok(Self {
            precision: Precision::new(diagonal, entries.map_weights(|e| e.weight / scale(e.a, e.b)))?,
            edge_probabilities: entries.edges().map(|e| beliefs.probability(e.a, e.b, -e.weight)).collect(),
            edge_penalties: entries.edges().map(|e| penalties[(e.b, e.a)] * scale(e.a, e.b)).collect(),
            faint_share: beliefs.faint_share(),
            partition: communities.partition.clone(),
            levels: communities.levels.clone(),
            membership: communities.membership.clone(),
            unrelated: communities.unrelated.clone(),
            log_evidence: communities.log_evidence,
            lambda,
            convergence: fit.convergence(),
            priors,
        })
    }

    /// The estimate Θ, on the scale of the matrix that was given.
    pub fn precision(&self) -> &Precision {
        &self.precision
    }

    /// The edges, weighted by partial correlation.
    pub fn graph(&self) -> Graph {
        self.precision.partial_correlations()
    }

    /// For each edge of [`graph`](Self::graph), in its order: the posterior probability that the two variables
    /// depend on each other directly, with that sign.
    pub fn edge_probabilities(&self) -> &[f64] {
        &self.edge_probabilities
    }

    /// The share of all effects that is expected among the pairs whose own probability is under 0.9. Where it is
    /// large, the data cannot tell weak effects from none, and the probabilities rest on the model's guess.
    pub fn faint_share(&self) -> f64 {
        self.faint_share
    }

    /// For each edge, its penalty in the last fit: `(Θ⁻¹ − S)_ab` is this, with the sign of `Θ_ab`.
    pub fn edge_penalties(&self) -> &[f64] {
        &self.edge_penalties
    }

    /// The communities.
    pub fn partition(&self) -> &Partition {
        &self.partition
    }

    /// Up to three nested or nearly nested partitions, coarse to fine. One of them is [`partition`](Self::partition).
    pub fn levels(&self) -> &[Partition] {
        if self.levels.is_empty() { std::slice::from_ref(&self.partition) } else { &self.levels }
    }

    /// For each variable, the probability that it belongs to its community, given the number of communities.
    /// It is also low where another partition is about as good.
    pub fn membership(&self) -> &[f64] {
        &self.membership
    }

    /// The variables that correlate with no other, if they were set apart. They then share one group of the
    /// [`partition`](Self::partition), which is no community.
    pub fn unrelated(&self) -> &[usize] {
        &self.unrelated
    }

    /// The natural logarithm of the odds of the partition against no communities. It is 0 for one community,
    /// and can be negative only if their number was given.
    pub fn log_evidence(&self) -> f64 {
        self.log_evidence
    }

    /// The penalty of the first fit, on the scale of correlations.
    pub fn lambda(&self) -> f64 {
        self.lambda
    }

    /// Of the last graphical lasso, as in [`GlassoFit::convergence`].
    pub fn convergence(&self) -> Convergence {
        self.convergence
    }
}
