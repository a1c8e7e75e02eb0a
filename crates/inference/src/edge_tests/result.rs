//! The finished tests.

use linalg_core::internal::{check_fraction, two_sided_p};
use linalg_core::{Convergence, Error, Graph};
use serde::{Deserialize, Serialize};

use super::OneStep;
use super::clusters::ClusterMoments;
use super::problem::Problem;
use super::statistics::Estimates;
use super::tuning::Solutions;
use crate::Procedure;
use crate::internal::critical_z;

/// The test of one pair of nodes. Every number is finite.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct EdgeTest {
    /// The lower node.
    pub a: usize,
    /// The higher node.
    pub b: usize,
    /// The partial correlation, `−Θ_ab / sqrt(Θ_aa Θ_bb)`, kept within ±1.
    pub weight: f64,
    /// The lower end of the confidence interval of `weight`.
    #[serde(default = "least_weight")]
    pub lower: f64,
    /// The upper end.
    #[serde(default = "greatest_weight")]
    pub upper: f64,
    /// The estimate over its standard error, with the sign of `weight`.
    pub z: f64,
    /// The two-sided p-value.
    pub p: f64,
    /// The p-value adjusted for all pairs.
    pub adjusted_p: f64,
    /// Whether `adjusted_p` is within the level.
    pub rejected: bool,
    /// The estimate of `Θ_ab`, whose sign is opposite to the edge's.
    pub precision: f64,
    /// Its standard error.
    pub precision_se: f64,
    /// The lower end of its confidence interval.
    pub precision_lower: f64,
    /// The upper end.
    pub precision_upper: f64,
}

fn least_weight() -> f64 {
    -1.0
}

fn greatest_weight() -> f64 {
    1.0
}

/// Fisher's interval of a partial correlation, with the rows that its test is worth. `error` is the standard error
/// of `Θ_ab` over `sqrt(Θ_aa Θ_bb)`. The interval holds zero whenever the test does not rule that out.
fn interval(weight: f64, error: f64, reach: f64) -> [f64; 2] {
    let centre = weight.clamp(f64::EPSILON - 1.0, 1.0 - f64::EPSILON).atanh();
    let half = reach * error / weight.hypot(1.0);
    let (lower, upper) = ((centre - half).tanh().min(weight), (centre + half).tanh().max(weight));
    if weight.abs() > reach * error { [lower, upper] } else { [lower.min(0.0), upper.max(0.0)] }
}

/// How the penalties came about.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum PenaltyRule {
    /// The caller gave one for all nodes.
    Given,
    /// Each node's was cross-validated.
    CrossValidated,
    /// With over 200 nodes, 25 were cross-validated. The others follow their median, for Dantzig rows in
    /// proportion to the residual's standard deviation.
    Panel,
    /// None was used: the panel asked for dense solutions, or a matrix came with four rows for each node.
    Unpenalized,
    /// `sqrt(log K / n)`, for Dantzig rows times the residual's standard deviation.
    Rate,
}

/// The penalties of one of the two linear programs.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Penalties {
    pub(super) rule: PenaltyRule,
    pub(super) values: Vec<f64>,
    pub(super) dense: Vec<usize>,
}

impl Penalties {
    /// How they came about.
    pub fn rule(&self) -> PenaltyRule {
        self.rule
    }

    /// One for each node.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The middle one of [`Penalties::values`].
    pub fn median(&self) -> f64 {
        let mut sorted = self.values.clone();
        sorted.sort_by(f64::total_cmp);
        sorted.get(sorted.len() / 2).copied().unwrap_or(0.0)
    }

    /// The nodes whose tests may be biased by a dense solution: one that ended the search for a penalty, or
    /// that a given penalty left with a coefficient for every other row.
    pub fn dense(&self) -> &[usize] {
        &self.dense
    }
}

/// The result of [`OneStep::fit`].
#[derive(Debug, Clone, Serialize, Deserialize)]
#[must_use]
pub struct OneStepFit {
    tests: Vec<EdgeTest>,
    diagonal: Vec<f64>,
    cutoff: f64,
    row_penalties: Penalties,
    column_penalties: Option<Penalties>,
    moments: Option<ClusterMoments>,
    repaired_eigenvalue: Option<f64>,
    replaced_diagonals: Vec<usize>,
    heavy_tails: Option<f64>,
    convergence: Convergence,
}

impl OneStepFit {
    pub(super) fn new(
        options: &OneStep,
        problem: &Problem,
        estimates: Estimates,
        rows: &Solutions,
        columns: Option<&Solutions>,
        heavy_tails: Option<f64>,
    ) -> Result<Self, Error> {
        let Estimates { pairs, diagonal, replaced_diagonals } = estimates;
        let (scales, reach) = (&problem.scales, critical_z(1.0 - options.confidence));
        let mut tests = Vec::with_capacity(pairs.iter().map(Vec::len).sum());
        for (a, later) in pairs.into_iter().enumerate() {
            for (b, estimate) in (a + 1..).zip(later) {
                let z = -estimate.value / estimate.standard_error;
                let [precision, se] =
                    [estimate.value, estimate.standard_error].map(|x| x / scales[a] / scales[b]);
                if !(z.is_finite() && (precision.abs() + reach * se).is_finite()) {
                    return Err(Error::Numerical { what: "the test of an edge" });
                }
                let scale = diagonal[a].sqrt() * diagonal[b].sqrt();
                let weight = (-estimate.value / scale).clamp(-1.0, 1.0);
                let [lower, upper] = interval(weight, estimate.standard_error / scale, reach);
                tests.push(EdgeTest {
                    a,
                    b,
                    weight,
                    lower,
                    upper,
                    z,
                    p: two_sided_p(z),
                    adjusted_p: 1.0,
                    rejected: false,
                    precision,
                    precision_se: se,
                    precision_lower: precision - reach * se,
                    precision_upper: precision + reach * se,
                });
            }
        }
        let mut fit = Self {
            tests,
            diagonal: diagonal.iter().zip(scales).map(|(entry, scale)| entry / (scale * scale)).collect(),
            cutoff: 0.0,
            row_penalties: rows.penalties.clone(),
            column_penalties: columns.map(|columns| columns.penalties.clone()),
            moments: problem.moments.clone(),
            repaired_eigenvalue: problem.repaired_eigenvalue,
            replaced_diagonals,
            heavy_tails,
            convergence: columns
                .map_or(rows.convergence, |columns| columns.convergence.and(rows.convergence)),
        };
        fit.readjust(options.procedure, options.fdr)?;
        Ok(fit)
    }

    /// Decides the same tests by another procedure or at another level.
    pub fn readjust(&mut self, procedure: Procedure, level: f64) -> Result<(), Error> {
        check_fraction("fdr", level)?;
        let adjusted = procedure.adjust(&self.tests.iter().map(|test| test.p).collect::<Vec<_>>())?;
        for (test, adjusted_p) in self.tests.iter_mut().zip(adjusted) {
            (test.adjusted_p, test.rejected) = (adjusted_p, adjusted_p <= level);
        }
        let rejected = self.tests.iter().filter(|test| test.rejected).count();
        self.cutoff = procedure.cutoff_after(rejected, self.tests.len(), level);
        Ok(())
    }

    /// One for every pair, ordered by `(a, b)`.
    pub fn tests(&self) -> &[EdgeTest] {
        &self.tests
    }

    /// The tests, without a copy.
    pub fn into_tests(self) -> Vec<EdgeTest> {
        self.tests
    }

    /// The rejected pairs, weighted by partial correlations.
    pub fn graph(&self) -> Graph {
        let rejected = self.tests.iter().filter(|test| test.rejected);
        Graph::from_packed(
            self.diagonal.len(),
            rejected.map(|test| (test.a as u32, test.b as u32, test.weight)).collect(),
        )
    }

    /// The diagonal of the precision matrix, which is positive.
    pub fn diagonal(&self) -> &[f64] {
        &self.diagonal
    }

    /// The `|z|` from which a pair is rejected: see [`Procedure::cutoff`].
    pub fn cutoff(&self) -> f64 {
        self.cutoff
    }

    /// λ′ of the Dantzig rows.
    pub fn row_penalties(&self) -> &Penalties {
        &self.row_penalties
    }

    /// λ of the CLIME columns, which only [`Variance::Paper`](super::Variance::Paper) has.
    pub fn column_penalties(&self) -> Option<&Penalties> {
        self.column_penalties.as_ref()
    }

    /// Ŝ, Γ̂, Ĉ and the flipped variables, where the nodes are clusters.
    pub fn moments(&self) -> Option<&ClusterMoments> {
        self.moments.as_ref()
    }

    /// If the nodes' covariance was indefinite, its smallest eigenvalue before those were raised to 1e-5.
    pub fn repaired_eigenvalue(&self) -> Option<f64> {
        self.repaired_eigenvalue
    }

    /// The nodes whose CLIME diagonal was not positive. The inverse of their residual variance stood in.
    pub fn replaced_diagonals(&self) -> &[usize] {
        &self.replaced_diagonals
    }

    /// If the rows have clearly heavier tails than Gaussian ones, about how many times larger that makes
    /// the variances. The default variance allows for it. For the paper's, divide the sample size by it.
    pub fn heavy_tails(&self) -> Option<f64> {
        self.heavy_tails
    }

    /// The most pivots of any node's final program, and its largest constraint excess or duality gap.
    pub fn convergence(&self) -> Convergence {
        self.convergence
    }
}
