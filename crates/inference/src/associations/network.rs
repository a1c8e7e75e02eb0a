//! The estimator: its options, and the way from each kind of input to a network.

use faer::MatRef;
use linalg_core::internal::check_at_least;
use linalg_core::{Error, Observer, Sample, Silent};
use serde::{Deserialize, Serialize};

use super::correlations::Correlations;
use super::overlap::Overlaps;
use super::pairs::{Pairs, Statistics};
use super::prior::LaplaceScale;
use super::remedy::{Adjustment, CAPPED_WEIGHT, Pilot, Remedy};
use super::result::AssociationsFit;
use super::row::RowFitter;
use super::threshold::{Network, threshold};

/// What the associations are measured from. The diagonal of a matrix of test results is ignored.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Measure<'a> {
    /// A table's correlations, each with its own variance: that of its shared rows, its tails and its memory.
    /// Kendall's τ alone is computed as a whole p × p matrix.
    Sample(Sample<'a>),
    /// A correlation or covariance matrix, which may be indefinite, of so many independent Gaussian rows.
    Correlation(MatRef<'a, f64>, f64),
    /// Scores that are standard normal for unrelated pairs. Either sign is an association.
    Z(MatRef<'a, f64>),
    /// P-values that are uniform for unrelated pairs. Only those below one half can be edges.
    PValues(MatRef<'a, f64>),
    /// The one-sided exact test of overlap between the columns of a table of 0, 1 and NaN.
    Overlap(MatRef<'a, f64>),
}

/// What a negative edge means for [`AssociationsFit::communities`]. The network has it in any case.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum NegativeEdges {
    /// `Ignore` once a component is removed, which makes different communities correlate negatively.
    /// Otherwise `Join`.
    #[default]
    Auto,
    /// It ties its ends as a positive one does, as in the paper. This suits reverse-keyed items.
    Join,
    /// Nothing. This suits opposed camps.
    Ignore,
}

/// A network of marginal associations.
/// Each variable fits a [`LaplacePrior`](crate::LaplacePrior) to its z-scores with all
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
    /// What negative edges mean for the communities.
    pub negative_edges: NegativeEdges,
    /// The run ends with an error, before memory does, once about this many edges are held.
    pub max_edges: usize,
}

impl Default for Associations {
    fn default() -> Self {
        Self {
            scale: LaplaceScale::default(),
            remedy: Remedy::default(),
            negative_edges: NegativeEdges::default(),
            max_edges: 100_000_000,
        }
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
        let (network, adjustment) = match measure {
            Measure::Sample(sample) => self.of_correlations(Correlations::of_sample(sample)?, observer),
            Measure::Correlation(r, n) => self.of_correlations(Correlations::of_matrix(r, n)?, observer),
            Measure::Z(z) => self.of_tests(&Statistics::of_z(z)?, observer),
            Measure::PValues(p) => self.of_tests(&Statistics::of_p_values(p)?, observer),
            Measure::Overlap(table) => self.of_tests(&Overlaps::new(table)?, observer),
        }?;
        let is_residual = adjustment.is_some_and(|adjustment| adjustment.removed_share.is_some())
            || matches!(measure, Measure::Sample(sample) if sample.preparation().remove_components > 0);
        let Network { graph, z, priors, one_sided } = network;
        Ok(AssociationsFit {
            graph,
            z,
            priors,
            adjustment,
            one_sided,
            weights_are_correlations: matches!(measure, Measure::Sample(_) | Measure::Correlation(..)),
            ignores_negative_edges: match self.negative_edges {
                NegativeEdges::Auto => is_residual,
                chosen => chosen == NegativeEdges::Ignore,
            },
        })
    }

    fn of_tests(&self, pairs: &dyn Pairs, observer: &dyn Observer) -> Result<Adjusted, Error> {
        let adjustment = self.saturated_pilot(pairs)?.map(|pilot| pilot.adjustment(None));
        self.adjusted(pairs, adjustment, observer)
    }

    fn of_correlations(
        &self,
        mut pairs: Correlations<'_>,
        observer: &dyn Observer,
    ) -> Result<Adjusted, Error> {
        let adjustment = match self.saturated_pilot(&pairs)? {
            Some(pilot) if pilot.has_common_factor() && pairs.can_spare_component() => {
                let share = pairs.remove_component()?;
                Some(Pilot::new(&pairs).adjustment(Some(share)))
            }
            pilot => pilot.map(|pilot| pilot.adjustment(None)),
        };
        self.adjusted(&pairs, adjustment, observer)
    }

    /// Some of the rows, if they show that a remedy is needed and one is allowed.
    fn saturated_pilot(&self, pairs: &dyn Pairs) -> Result<Option<Pilot>, Error> {
        check_at_least("variables", 3, pairs.variables())?;
        Ok((self.remedy == Remedy::Auto).then(|| Pilot::new(pairs)).filter(Pilot::is_saturated))
    }

    fn adjusted(
        &self,
        pairs: &dyn Pairs,
        adjustment: Option<Adjustment>,
        observer: &dyn Observer,
    ) -> Result<Adjusted, Error> {
        let mut standardization = pairs.standardization();
        standardization.gain /= adjustment.map_or(1.0, |adjustment| adjustment.null_scale);
        let max_weight = if adjustment.is_some() { CAPPED_WEIGHT } else { 1.0 };
        let fitter = RowFitter::new(standardization, self.scale, max_weight);
        Ok((threshold(pairs, &fitter, self.max_edges, observer)?, adjustment))
    }
}

type Adjusted = (Network, Option<Adjustment>);
