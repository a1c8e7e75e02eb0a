//! A test and an interval for every edge of a graph between variables, cluster averages or latent variables.

pub mod clusters;
mod gaps;
pub mod problem;
pub mod result;
mod rows;
pub mod statistics;
mod tuning;

use clustering::Partition;
use faer::MatRef;
use graph_est::internal::Program;
use linalg_core::internal::{check_fraction, require};
use linalg_core::{Error, Observer, Sample, Silent};
use serde::{Deserialize, Serialize};

use crate::Procedure;
use problem::Problem;
use result::OneStepFit;
use tuning::Solutions;

/// What the graph connects.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Nodes<'a> {
    /// The variables themselves, of which there may be more than rows.
    Variables,
    /// The averages of these clusters.
    Averages(&'a Partition),
    /// One latent variable behind each of these clusters, whose members are that variable plus noise.
    Latent(&'a Partition),
}

/// The test statistic and its variance.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Variance {
    /// Symmetric in the two nodes, and counts the noise in a latent graph's averages and noise variances.
    /// From a sample, it also counts each pair's gaps and tails, and its memory if the rows are a series.
    /// It steps from the two nodes' Dantzig rows, and needs no CLIME column.
    #[default]
    Corrected,
    /// As printed: `Θ_tk² + Θ_tt Θ_kk` from the CLIME columns, for `t < k`. On a latent graph it is too
    /// small unless the clusters are large and their noise is low.
    Paper,
}

/// One-step tests of `Θ_ab = 0` for all pairs of nodes, with control of false discoveries.
///
/// The models for clusters are on the covariance scale, so prepare the sample with
/// [`Preparation::covariance`](linalg_core::Preparation::covariance) unless units differ within a cluster.
///
/// Eisenach, Bunea, Ning and Dinicu (2020), JMLR 21(53), 1–55.
///
/// ```
/// use inference::{Nodes, OneStep, faer::mat};
///
/// // A chain: the first and last variables are independent given the second.
/// let s = mat![[1.0, 0.5, 0.25], [0.5, 1.0, 0.5], [0.25, 0.5, 1.0]];
/// let fit = OneStep::default().fit_covariance(s.as_ref(), 200.0, Nodes::Variables)?;
/// let rejected: Vec<bool> = fit.tests().iter().map(|test| test.rejected).collect();
/// assert_eq!(rejected, [true, false, true]);
/// # Ok::<(), inference::Error>(())
/// ```
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct OneStep {
    /// The statistic and its variance.
    pub variance: Variance,
    /// λ of the CLIME columns, below 1; `None` chooses it from the data.
    pub lambda: Option<f64>,
    /// λ′ of the Dantzig rows; `None` chooses it from the data. The nodes are scaled to unit variance
    /// first, except under [`Variance::Paper`] with both penalties given.
    pub dantzig_lambda: Option<f64>,
    /// The folds of cross-validation, which tries the 25 penalties `1, 2^(−1/3), …, 2^(−8)`.
    pub folds: usize,
    /// Cross-validation stops after this many penalties in a row that are worse than its best.
    pub patience: usize,
    /// The correction for testing every pair.
    pub procedure: Procedure,
    /// The level of `procedure`.
    pub fdr: f64,
    /// The coverage of each interval on its own.
    pub confidence: f64,
    /// Whether to change the sign of variables that correlate negatively with the rest of their cluster.
    pub flip: bool,
}

impl Default for OneStep {
    fn default() -> Self {
        Self {
            variance: Variance::default(),
            lambda: None,
            dantzig_lambda: None,
            folds: 5,
            patience: 2,
            procedure: Procedure::default(),
            fdr: 0.05,
            confidence: 0.95,
            flip: true,
        }
    }
}

impl OneStep {
    /// The smallest sample size that can be tested.
    pub const FEWEST_ROWS: f64 = 4.0;

    /// Tests every pair of nodes, choosing by cross-validation the penalties that are not given.
    pub fn fit(&self, sample: &Sample<'_>, nodes: Nodes<'_>) -> Result<OneStepFit, Error> {
        self.fit_observed(sample, nodes, &Silent)
    }

    /// [`OneStep::fit`], with progress and cancellation.
    pub fn fit_observed(
        &self,
        sample: &Sample<'_>,
        nodes: Nodes<'_>,
        observer: &dyn Observer,
    ) -> Result<OneStepFit, Error> {
        self.validate()?;
        self.run(&Problem::of_sample(self, sample, nodes)?, observer)
    }

    /// Tests every pair of nodes from the covariance of `n` rows. There is nothing to cross-validate on, so
    /// a penalty that is not given follows [`Unpenalized`](crate::PenaltyRule::Unpenalized) or
    /// [`Rate`](crate::PenaltyRule::Rate).
    pub fn fit_covariance(
        &self,
        covariance: MatRef<'_, f64>,
        n: f64,
        nodes: Nodes<'_>,
    ) -> Result<OneStepFit, Error> {
        self.fit_covariance_observed(covariance, n, nodes, &Silent)
    }

    /// [`OneStep::fit_covariance`], with progress and cancellation.
    pub fn fit_covariance_observed(
        &self,
        covariance: MatRef<'_, f64>,
        n: f64,
        nodes: Nodes<'_>,
        observer: &dyn Observer,
    ) -> Result<OneStepFit, Error> {
        self.validate()?;
        self.run(&Problem::of_matrix(self, covariance, n, nodes)?, observer)
    }

    fn validate(&self) -> Result<(), Error> {
        check_fraction("fdr", self.fdr)?;
        check_fraction("confidence", self.confidence)?;
        require(self.folds >= 2, "folds", "at least 2", self.folds as f64)?;
        require(self.patience >= 1, "patience", "at least 1", self.patience as f64)?;
        // From 1 on nothing would be conditioned on.
        let dantzig_bound = if self.keeps_scale() { f64::INFINITY } else { 1.0 };
        for (name, lambda, bound) in
            [("lambda", self.lambda, 1.0), ("dantzig_lambda", self.dantzig_lambda, dantzig_bound)]
        {
            let lambda = lambda.unwrap_or(0.0);
            let expected = if bound.is_finite() { "at least 0 and below 1" } else { "finite and at least 0" };
            require((0.0..bound).contains(&lambda), name, expected, lambda)?;
        }
        Ok(())
    }

    /// Whether the programs are solved on the data's own scale, as the paper has them.
    fn keeps_scale(&self) -> bool {
        self.variance == Variance::Paper && self.lambda.is_some() && self.dantzig_lambda.is_some()
    }

    fn cross_validates(&self) -> bool {
        self.dantzig_lambda.is_none() || (self.variance == Variance::Paper && self.lambda.is_none())
    }

    fn run(&self, problem: &Problem, observer: &dyn Observer) -> Result<OneStepFit, Error> {
        let rows = tuning::solve(self, problem, Program::DantzigRow, observer)?;
        self.test(problem, &rows, observer)
    }

    fn test(
        &self,
        problem: &Problem,
        rows: &Solutions,
        observer: &dyn Observer,
    ) -> Result<OneStepFit, Error> {
        let columns = match self.variance {
            Variance::Corrected => None,
            Variance::Paper => Some(tuning::solve(self, problem, Program::ClimeColumn, observer)?),
        };
        let inflation = problem.rows.as_ref().map(|own| own.inflation(&rows.vectors, &problem.matrix));
        let estimates = match &columns {
            None => statistics::corrected(problem, &rows.vectors, inflation.as_ref().map(|own| &own.pairs))?,
            Some(columns) => statistics::printed(problem, &rows.vectors, &columns.vectors)?,
        };
        let heavy_tails = inflation.and_then(|own| own.shared_tails);
        OneStepFit::new(self, problem, estimates, rows, columns.as_ref(), heavy_tails)
    }
}

/// The fits under [`Variance::Paper`] and [`Variance::Corrected`], which share their Dantzig rows.
pub fn fit_both_variances(
    options: &OneStep,
    sample: &Sample<'_>,
    nodes: Nodes<'_>,
) -> Result<[OneStepFit; 2], Error> {
    let with = |variance| OneStep { variance, ..options.clone() };
    let (paper, corrected) = (with(Variance::Paper), with(Variance::Corrected));
    if paper.keeps_scale() {
        return Ok([paper.fit(sample, nodes)?, corrected.fit(sample, nodes)?]);
    }
    paper.validate()?;
    let problem = Problem::of_sample(&paper, sample, nodes)?;
    let rows = tuning::solve(&paper, &problem, Program::DantzigRow, &Silent)?;
    Ok([paper.test(&problem, &rows, &Silent)?, corrected.test(&problem, &rows, &Silent)?])
}
