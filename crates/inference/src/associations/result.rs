//! A fitted network of associations.

use std::borrow::Cow;

use clustering::{Spectral, SpectralFit};
use linalg_core::{Edge, Error, Graph, Observer, Silent};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::normal::cumulative;
use super::prior::LaplacePrior;
use super::remedy::Adjustment;

/// The result of [`Associations`](crate::Associations).
#[derive(Debug, Clone, Serialize, Deserialize)]
#[must_use]
pub struct AssociationsFit {
    pub(super) graph: Graph,
    pub(super) z: Vec<f64>,
    pub(super) priors: Vec<LaplacePrior>,
    pub(super) adjustment: Option<Adjustment>,
    pub(super) one_sided: bool,
    pub(super) weights_are_correlations: bool,
    pub(super) ignores_negative_edges: bool,
}

impl AssociationsFit {
    /// The network. A weight is the correlation, after any component was removed, or else the measured z.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// The network, without copying its edges.
    pub fn into_graph(self) -> Graph {
        self.graph
    }

    /// Each edge's z-score, under the null that was used.
    pub fn z(&self) -> &[f64] {
        &self.z
    }

    /// Each variable's prior, whose threshold is on the scale of [`z`](Self::z).
    pub fn priors(&self) -> &[LaplacePrior] {
        &self.priors
    }

    /// For each edge, the smaller in size of its two variables' posterior medians.
    pub fn scores(&self) -> Vec<f64> {
        let score = |(edge, &z): (&Edge, &f64)| {
            let (a, b) = (self.priors[edge.a], self.priors[edge.b]);
            if a.scale().to_bits() == b.scale().to_bits() {
                return if a.weight() < b.weight() { a } else { b }.posterior_median(z);
            }
            a.posterior_median(z.abs()).min(b.posterior_median(z.abs())).copysign(z)
        };
        let mut scores = Vec::with_capacity(self.z.len());
        let mut edges = self.graph.edges();
        for z in self.z.chunks(1 << 18) {
            let batch: Vec<Edge> = edges.by_ref().take(z.len()).collect();
            scores.par_extend(batch.par_iter().zip(z).map(score));
        }
        scores
    }

    /// How many pairs these thresholds would let through if every z-score came from the null.
    pub fn chance_edges(&self) -> f64 {
        let mut thresholds: Vec<f64> = self.priors.iter().map(LaplacePrior::threshold).collect();
        thresholds.sort_by(f64::total_cmp);
        // A threshold decides its variable's pairs with all that have a lower one.
        let one_tail: f64 =
            thresholds.iter().enumerate().map(|(lower, t)| lower as f64 * cumulative(-t)).sum();
        if self.one_sided { one_tail } else { 2.0 * one_tail }
    }

    /// The remedy that was applied, if one was needed and allowed.
    pub fn adjustment(&self) -> Option<Adjustment> {
        self.adjustment
    }

    /// Whether [`communities`](Self::communities) uses the positive edges alone.
    pub fn ignores_negative_edges(&self) -> bool {
        self.ignores_negative_edges
    }

    /// The network's communities. Edges whose weights are z-scores all count alike, whatever `spectral` says,
    /// because those have no bound and a few would outweigh the rest.
    pub fn communities(&self, spectral: &Spectral) -> Result<SpectralFit, Error> {
        self.communities_observed(spectral, &Silent)
    }

    /// [`communities`](Self::communities) with progress and cancellation.
    pub fn communities_observed(
        &self,
        spectral: &Spectral,
        observer: &dyn Observer,
    ) -> Result<SpectralFit, Error> {
        let mut spectral = spectral.clone();
        spectral.weighted &= self.weights_are_correlations;
        if !self.ignores_negative_edges {
            return spectral.fit_observed(&self.graph, observer);
        }
        let positive =
            self.graph.edges().filter(|e| e.weight > 0.0).map(|e| (e.a as u32, e.b as u32, e.weight));
        spectral.fit_releasing(
            Cow::Owned(Graph::from_packed(self.graph.node_count(), positive.collect())),
            observer,
        )
    }
}
