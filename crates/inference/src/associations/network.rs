//! From pairwise values to a sparse graph, a block of rows at a time.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use clustering::{Spectral, SpectralFit};
use faer::{Mat, MatRef};
use linalg_core::internal::{Counter, check_at_least, require};
use linalg_core::{CorrelationKind, Edge, Error, Graph, Observer, Sample, Silent};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::overlap::Overlaps;
use super::pairs::{Correlations, Pairs, Residuals, Standardization, Statistics};
use super::prior::{LaplacePrior, LaplaceScale};
use super::remedy::{Adjustment, CAPPED_WEIGHT, Pilot, Remedy};
use super::row::RowFitter;

/// Rows that one task makes and fits.
const BLOCK: usize = 192;

/// What the associations are measured from. The diagonal of a matrix of test results is ignored.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Measure<'a> {
    /// Fisher's transform of a table's correlations. Above [`Measure::LARGEST_PAIRWISE`] variables, a gap
    /// counts as its column's mean and Kendall's τ gives way to normal scores, as in [`Sample::scores`].
    Sample(Sample<'a>),
    /// Fisher's transform of a correlation or covariance matrix, which may be indefinite, of so many rows.
    Correlation(MatRef<'a, f64>, f64),
    /// Scores that are standard normal for unrelated pairs. Either sign is an association.
    Z(MatRef<'a, f64>),
    /// Upper-tailed p-values. Only those below one half can be edges.
    PValues(MatRef<'a, f64>),
    /// The one-sided exact test of overlap between the columns of a table of 0, 1 and NaN.
    Overlap(MatRef<'a, f64>),
}

impl Measure<'_> {
    /// Up to this many variables, correlations that are not inner products are computed as a whole matrix.
    pub const LARGEST_PAIRWISE: usize = 2000;
}

/// A network of marginal associations. Each variable fits a [`LaplacePrior`] to its z-scores with all
/// others, and a pair is an edge if its `|z|` passes both variables' thresholds.
///
/// Memory grows with the table and the edges, not with the pairs. Long rows are fitted from a histogram,
/// which moves a threshold by less than 1e-4.
///
/// Bartlett (2017), "Network inference and community detection, based on covariance matrices, correlations
/// and test statistics from arbitrary distributions".
///
/// ```
/// use inference::{Associations, Measure, faer::Mat};
///
/// let z = Mat::from_fn(20, 20, |a, b| if a / 2 == b / 2 { 6.0 } else { 0.5 });
/// let fit = Associations::default().fit(Measure::Z(z.as_ref()))?;
/// assert_eq!(fit.graph().edge_count(), 10);
/// # Ok::<(), inference::Error>(())
/// ```
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Associations {
    /// The prior's Laplace scale.
    pub scale: LaplaceScale,
    /// What to do about a graph that would be nearly complete.
    pub remedy: Remedy,
    /// The run ends with an error, before memory does, once about this many edges are held.
    pub max_edges: usize,
}

impl Default for Associations {
    fn default() -> Self {
        Self { scale: LaplaceScale::default(), remedy: Remedy::default(), max_edges: 100_000_000 }
    }
}

/// The result of [`Associations`].
#[derive(Debug, Clone, Serialize, Deserialize)]
#[must_use]
pub struct AssociationsFit {
    graph: Graph,
    priors: Vec<LaplacePrior>,
    standardization: Standardization,
    adjustment: Option<Adjustment>,
    is_residual: bool,
}

impl AssociationsFit {
    /// The network. A weight is the correlation, after any component was removed, or else the given z.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// The network, without copying its edges.
    pub fn into_graph(self) -> Graph {
        self.graph
    }

    /// Each variable's prior, whose threshold is on the scale of [`z`](Self::z).
    pub fn priors(&self) -> &[LaplacePrior] {
        &self.priors
    }

    /// The z-score of a pair with this weight, under the null that was used.
    pub fn z(&self, weight: f64) -> f64 {
        self.standardization.z(weight)
    }

    /// For each edge, the smaller in size of its two variables' posterior medians.
    pub fn scores(&self) -> Vec<f64> {
        let score = |edge: &Edge| {
            let (z, a, b) = (self.z(edge.weight), self.priors[edge.a], self.priors[edge.b]);
            if a.scale().to_bits() == b.scale().to_bits() {
                return if a.weight() < b.weight() { a } else { b }.posterior_median(z);
            }
            a.posterior_median(z.abs()).min(b.posterior_median(z.abs())).copysign(z)
        };
        let mut scores = Vec::with_capacity(self.graph.edge_count());
        let mut edges = self.graph.edges();
        while edges.len() > 0 {
            let batch: Vec<Edge> = edges.by_ref().take(1 << 18).collect();
            scores.par_extend(batch.par_iter().map(score));
        }
        scores
    }

    /// The network's communities. Removing a component makes different communities correlate negatively, so
    /// then only the positive edges count. z-scores grow with the sample, so those edges all count alike.
    pub fn communities(&self, spectral: &Spectral, observer: &dyn Observer) -> Result<SpectralFit, Error> {
        let mut spectral = spectral.clone();
        spectral.weighted &= self.standardization.fisher;
        if !self.is_residual {
            return spectral.fit_observed(&self.graph, observer);
        }
        let positive =
            self.graph.edges().filter(|e| e.weight > 0.0).map(|e| (e.a as u32, e.b as u32, e.weight));
        spectral.fit_observed(&Graph::from_packed(self.graph.node_count(), positive.collect()), observer)
    }

    /// The remedy that was applied, if one was needed and allowed.
    pub fn adjustment(&self) -> Option<Adjustment> {
        self.adjustment
    }
}

impl Associations {
    /// Finds the network.
    pub fn fit(&self, measure: Measure<'_>) -> Result<AssociationsFit, Error> {
        self.fit_observed(measure, &Silent)
    }

    /// [`fit`](Self::fit) with progress and cancellation.
    pub fn fit_observed(
        &self,
        measure: Measure<'_>,
        observer: &dyn Observer,
    ) -> Result<AssociationsFit, Error> {
        self.scale.validate()?;
        let tests = |pairs: &dyn Pairs, one_sided| {
            self.remedied(pairs, None, Standardization { fisher: false, gain: 1.0, one_sided }, observer)
        };
        match measure {
            Measure::Z(z) => tests(&Statistics::of_z(z)?, false),
            Measure::PValues(p) => tests(&Statistics::of_p_values(p)?, true),
            Measure::Overlap(table) => tests(&Overlaps::new(table)?, true),
            Measure::Correlation(matrix, n) => {
                self.correlated(&Correlations::of_matrix(matrix)?, n, observer)
            }
            Measure::Sample(sample) => {
                let mut fit = self.sampled(sample, observer)?;
                fit.is_residual |= sample.preparation().remove_components > 0;
                Ok(fit)
            }
        }
    }

    fn sampled(&self, sample: Sample<'_>, observer: &dyn Observer) -> Result<AssociationsFit, Error> {
        check_at_least("rows", 4, sample.rows())?;
        let mut preparation = sample.preparation();
        // Unless components depend on them, units only risk overflow.
        preparation.standardize |= preparation.remove_components == 0;
        let sample = sample.prepared_by(preparation);
        let by_pairs = matches!(preparation.correlation, CorrelationKind::Kendall | CorrelationKind::Skeptic)
            || sample.data().col_iter().any(|column| column.iter().any(|x| x.is_nan()));
        if by_pairs && sample.variables() <= Measure::LARGEST_PAIRWISE {
            let dependence = sample.dependence()?;
            return self.correlated(&Correlations::of_matrix(dependence.matrix())?, dependence.n(), observer);
        }
        self.correlated(&Correlations::of_scores(sample.scores()?), sample.n()?, observer)
    }

    fn correlated(
        &self,
        correlations: &Correlations<'_>,
        n: f64,
        observer: &dyn Observer,
    ) -> Result<AssociationsFit, Error> {
        require(n > 3.0 && n.is_finite(), "n", "above 3 for Fisher's transform", n)?;
        let fisher = Standardization { fisher: true, gain: (n - 3.0).sqrt(), one_sided: false };
        // Removing a component spends one more degree of freedom.
        self.remedied(correlations, (n > 4.0).then_some(correlations), fisher, observer)
    }

    fn remedied(
        &self,
        pairs: &dyn Pairs,
        correlations: Option<&Correlations<'_>>,
        mut standardization: Standardization,
        observer: &dyn Observer,
    ) -> Result<AssociationsFit, Error> {
        check_at_least("variables", 3, pairs.variables())?;
        let pilot = (self.remedy == Remedy::Auto).then(|| Pilot::new(pairs, standardization));
        let Some(mut pilot) = pilot.filter(Pilot::is_saturated) else {
            return self.threshold(pairs, standardization, None, observer);
        };
        let common = correlations.filter(|_| pilot.has_common_factor(standardization));
        let residuals = common.map(Residuals::new).transpose()?;
        if let Some(residuals) = &residuals {
            standardization.gain = (standardization.gain.powi(2) - 1.0).sqrt();
            pilot = Pilot::new(residuals, standardization);
        }
        let null_scale = pilot.null_scale();
        standardization.gain /= null_scale;
        let adjustment = Adjustment { removed_share: residuals.as_ref().map(Residuals::share), null_scale };
        let pairs = residuals.as_ref().map_or(pairs, |residuals| residuals);
        self.threshold(pairs, standardization, Some(adjustment), observer)
    }

    fn threshold(
        &self,
        pairs: &dyn Pairs,
        standardization: Standardization,
        adjustment: Option<Adjustment>,
        observer: &dyn Observer,
    ) -> Result<AssociationsFit, Error> {
        let (p, order) = (pairs.variables(), pairs.order());
        let fitter = RowFitter::new(
            standardization,
            self.scale,
            if adjustment.is_some() { CAPPED_WEIGHT } else { 1.0 },
        );
        let cutoffs = Cutoffs { values: vec![OnceLock::new(); p], standardization };
        let held = AtomicUsize::new(0);
        let counter = Counter::new(observer, "edges", p.div_ceil(BLOCK));
        let fit_block = |values: &mut Mat<f64>, block: &[usize]| {
            pairs.fill(block, values);
            let fit_row = |(j, &own): (usize, &usize)| {
                let prior = fitter.fit(values.col_as_slice(j), own);
                Row { own, prior, later: cutoffs.candidates(own, prior, values.col_as_slice(j)) }
            };
            let rows: Vec<Row> = block.iter().enumerate().map(fit_row).collect();
            let found: usize = rows.iter().map(|row| row.later.len()).sum();
            if held.fetch_add(found, Ordering::Relaxed) + found > self.max_edges {
                let limit = self.max_edges;
                let reason = format!(
                    "the network has more than {limit} edges; use fewer variables or remove components"
                );
                return Err(Error::NoSolution { reason });
            }
            counter.step().map(|()| rows)
        };
        // A bridge hands out the blocks in order, so that most cutoffs are known when they are needed.
        let blocks = order.chunks(BLOCK).par_bridge().map_init(|| Mat::zeros(p, BLOCK.min(p)), fit_block);
        let mut rows: Vec<Row> = blocks.collect::<Result<Vec<_>, Error>>()?.into_iter().flatten().collect();
        rows.sort_by_key(|row| row.own);

        let priors = rows.iter().map(|row| row.prior).collect();
        let mut edges = Vec::with_capacity(held.into_inner());
        for Row { own, later, .. } in rows {
            let agreed = later.into_iter().filter(|&(other, value)| cutoffs.admits(other as usize, value));
            let weight = |value: f64| if standardization.fisher { value.clamp(-1.0, 1.0) } else { value };
            edges.extend(agreed.map(|(other, value)| (own as u32, other, weight(value))));
        }
        let is_residual = adjustment.is_some_and(|adjustment| adjustment.removed_share.is_some());
        Ok(AssociationsFit {
            graph: Graph::from_packed(p, edges),
            priors,
            standardization,
            adjustment,
            is_residual,
        })
    }
}

struct Row {
    own: usize,
    prior: LaplacePrior,
    /// The later variables that may be neighbours, and their values.
    later: Vec<(u32, f64)>,
}

/// The thresholds found so far, on the scale of the measured values.
struct Cutoffs {
    values: Vec<OnceLock<f64>>,
    standardization: Standardization,
}

impl Cutoffs {
    /// False if the variable's cutoff is known to rule the value out.
    fn admits(&self, variable: usize, value: f64) -> bool {
        self.values[variable].get().is_none_or(|&cutoff| value.abs() > cutoff)
    }

    /// Records a row's cutoff, and lists the later variables that pass it and are not yet ruled out.
    fn candidates(&self, own: usize, prior: LaplacePrior, row: &[f64]) -> Vec<(u32, f64)> {
        let cutoff = *self.values[own].get_or_init(|| self.standardization.value_at(prior.threshold()));
        let below = if self.standardization.one_sided { f64::NEG_INFINITY } else { -cutoff };
        let mut found = Vec::new();
        let mut passing = [0; 256];
        for first in (own + 1..row.len()).step_by(256) {
            // Without a branch, since which values pass cannot be predicted.
            let mut count = 0;
            for (offset, &value) in row[first..row.len().min(first + 256)].iter().enumerate() {
                passing[count % 256] = first + offset;
                count += usize::from((value > cutoff) | (value < below));
            }
            let admitted = passing[..count].iter().filter(|&&other| self.admits(other, row[other]));
            found.extend(admitted.map(|&other| (other as u32, row[other])));
        }
        found.shrink_to_fit();
        found
    }
}
