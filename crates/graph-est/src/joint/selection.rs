//! Chooses the joint graphical lasso's two penalties.

use faer::{Mat, MatRef};
use linalg_core::internal::{Counter, check_non_negative, check_size, require};
use linalg_core::{Error, Observer, Precision};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::penalty::JointPenalty;
use super::{JointGlasso, JointGlassoFit};
use crate::{Glasso, lambda_max};

/// The share of the penalty that is on each group's own entries, along each of the paths.
const OWN_SHARES: [f64; 3] = [0.2, 0.5, 0.8];
/// From one penalty of a path to the next, and the most that a path has.
const STEP: f64 = 0.85;
const STEPS: usize = 40;
/// A path ends this many steps after its best.
const PATIENCE: usize = 4;
const ROUGH_TOLERANCE: f64 = 1e-3;

/// The joint graphical lasso at the penalties whose edges have the least extended BIC.
///
/// The edges are judged by a refit of each group that hardly shrinks them, since a penalised likelihood would
/// buy less shrinkage with false edges. A pair that any group has costs `log N + 4γ log p`, for N rows in all, and
/// each further group that has it costs 2. A path ends before a variable has, on average, more than `n / log p`
/// neighbours, since beyond that the rows no longer tell one graph from another.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct JointSelection {
    /// The options of the reported fit, but for its penalties.
    pub joint: JointGlasso,
    /// λ₂, if only λ is to be chosen.
    pub lambda2: Option<f64>,
    /// γ of the extended BIC.
    pub ebic_gamma: f64,
}

/// One pair of penalties that was tried.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[non_exhaustive]
pub struct JointPoint {
    /// λ.
    pub lambda: f64,
    /// λ₂.
    pub lambda2: f64,
    /// The criterion.
    pub score: f64,
    /// The number of pairs that any group has.
    pub edges: usize,
}

/// The result of [`JointSelection`].
#[derive(Debug, Clone, Serialize, Deserialize)]
#[must_use]
pub struct JointSelectionFit {
    best: JointGlassoFit,
    paths: Vec<Vec<JointPoint>>,
}

impl JointSelectionFit {
    /// The fit at the chosen penalties.
    pub fn best(&self) -> &JointGlassoFit {
        &self.best
    }

    /// The penalties tried. They descend along each path.
    pub fn paths(&self) -> &[Vec<JointPoint>] {
        &self.paths
    }
}

impl JointSelection {
    /// With γ = 0.5.
    pub fn new(penalty: JointPenalty) -> Self {
        Self { joint: JointGlasso::new(penalty, 0.0, 0.0), lambda2: None, ebic_gamma: 0.5 }
    }

    /// Fits the groups' matrices, which come from `sizes` independent rows, and reports each pair of penalties.
    pub fn fit_observed(
        &self,
        covariances: &[MatRef<'_, f64>],
        sizes: &[f64],
        observer: &dyn Observer,
    ) -> Result<JointSelectionFit, Error> {
        self.joint.validate(covariances)?;
        check_size("sample sizes", covariances.len(), sizes.len())?;
        sizes.iter().try_for_each(|&n| require(n.is_finite() && n > 1.0, "n", "above 1", n))?;
        check_non_negative("ebic_gamma", self.ebic_gamma)?;
        check_non_negative("lambda2", self.lambda2.unwrap_or(0.0))?;
        let shares = if self.lambda2.is_some() { &[1.0][..] } else { &OWN_SHARES };
        let counter = Counter::new(observer, "choosing the penalties", shares.len() * STEPS);
        let walks =
            shares.par_iter().with_max_len(1).map(|&share| self.walk(share, covariances, sizes, &counter));
        let (paths, bests): (Vec<_>, Vec<_>) = walks.collect::<Result<Vec<_>, Error>>()?.into_iter().unzip();
        let best = bests.into_iter().flatten().min_by(|x, y| x.0.total_cmp(&y.0));
        let (_, rough) = best.ok_or(Error::Numerical { what: "the choice of penalties" })?;
        let last = JointGlasso { lambda: rough.lambda(), lambda2: rough.lambda2(), ..self.joint.clone() };
        Ok(JointSelectionFit { best: last.solve(covariances, Some(&rough), &counter.inner())?, paths })
    }

    /// One path, with its best fit and that one's score.
    #[allow(clippy::type_complexity, reason = "it is named nowhere else")]
    fn walk(
        &self,
        share: f64,
        covariances: &[MatRef<'_, f64>],
        sizes: &[f64],
        counter: &Counter<'_>,
    ) -> Result<(Vec<JointPoint>, Option<(f64, JointGlassoFit)>), Error> {
        let (groups, p) = (covariances.len() as f64, covariances[0].ncols() as f64);
        // What λ₂ must be to hold back a pair as λ does, if all groups have it, or else if just one has.
        let worth = if self.joint.penalty == JointPenalty::Group {
            groups.sqrt()
        } else {
            (groups - 1.0).max(1.0).recip()
        };
        let heaviest = self.joint.weights.iter().flatten().copied().reduce(f64::max).unwrap_or(1.0);
        let mut total = heaviest * covariances.iter().map(|&s| lambda_max(s)).fold(0.0, f64::max);
        total /= if self.joint.penalty == JointPenalty::Fused { share } else { 1.0 };
        let (mut path, mut best, mut last, mut since) = (Vec::new(), None::<(f64, JointGlassoFit)>, None, 0);
        for step in 0..STEPS {
            counter.step()?;
            if since >= PATIENCE {
                continue;
            }
            let penalty = total * STEP.powi(step as i32);
            let (lambda, lambda2) =
                (share * penalty, self.lambda2.unwrap_or((1.0 - share) * penalty * worth));
            let rough = JointGlasso { lambda, lambda2, tolerance: ROUGH_TOLERANCE, ..self.joint.clone() };
            let fit = rough.solve(covariances, last.as_ref(), &counter.inner())?;
            let entries: usize = fit.precisions().iter().map(|own| own.off_diagonal().edge_count()).sum();
            if best.is_some() && 2.0 * entries as f64 * p.ln() > p * sizes.iter().sum::<f64>() {
                since = PATIENCE;
                continue;
            }
            let (score, edges) = self.score(&fit, covariances, sizes, &counter.inner())?;
            if best.as_ref().is_none_or(|(least, _)| score < *least) {
                (best, since) = (Some((score, fit.clone())), 0);
            } else if path.last().is_some_and(|before: &JointPoint| before.edges < edges) {
                since += 1;
            }
            path.push(JointPoint { lambda, lambda2, score, edges });
            last = Some(fit);
        }
        Ok((path, best))
    }

    fn score(
        &self,
        fit: &JointGlassoFit,
        covariances: &[MatRef<'_, f64>],
        sizes: &[f64],
        observer: &dyn Observer,
    ) -> Result<(f64, usize), Error> {
        let p = covariances[0].ncols();
        let of_group = |((precision, &s), &n): ((&Precision, &MatRef<'_, f64>), &f64)| {
            // No entry of `W − S` reaches 2 on the scale of correlations. The little that an edge keeps lets `S` be singular.
            let scale = |a: usize, b: usize| (s[(a, a)] * s[(b, b)]).sqrt();
            let mut penalties = Mat::from_fn(p, p, |a, b| 2.0 * scale(a, b));
            for linalg_core::Edge { a, b, .. } in precision.off_diagonal().edges() {
                penalties[(a, b)] = 0.2 * scale(a, b) / n.sqrt();
                penalties[(b, a)] = penalties[(a, b)];
            }
            let glasso = Glasso { tolerance: ROUGH_TOLERANCE, ..Glasso::with_penalty_matrix(penalties) };
            let refit = glasso.solve(s, 1.0, Some(precision), observer)?;
            Ok(n * (refit.precision().trace_with(s) - refit.log_det()))
        };
        let losses = fit.precisions().par_iter().zip(covariances).zip(sizes).map(of_group);
        let loss: f64 = losses.collect::<Result<Vec<f64>, Error>>()?.iter().sum();
        let all = fit.precisions().iter().flat_map(|precision| precision.off_diagonal().edges());
        let mut pairs: Vec<(usize, usize)> = all.map(|edge| (edge.a, edge.b)).collect();
        let entries = pairs.len();
        pairs.sort_unstable();
        pairs.dedup();
        let first = sizes.iter().sum::<f64>().ln() + 4.0 * self.ebic_gamma * (p as f64).ln();
        Ok((loss + first * pairs.len() as f64 + 2.0 * (entries - pairs.len()) as f64, pairs.len()))
    }
}
