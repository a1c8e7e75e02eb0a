//! Scores each penalty of a path, and picks one.

use faer::MatRef;
use linalg_core::internal::{Fold, Observed, PairSizes, stream, to_correlation};
use linalg_core::{Error, Sample};
use rayon::prelude::*;

use super::rows::{is_series, sample_folds, subsample_rows};
use super::stars;
use super::walk::Tried;
use super::{Criterion, GlassoSelection, PathPoint};

pub struct Scored {
    pub point: PathPoint,
    /// Whether the held-out loss is clearly below the empty graph's.
    beats_empty: bool,
}

pub struct Judge<'a> {
    options: &'a GlassoSelection,
    n: f64,
    p: f64,
    /// StARS finds noise stable, and the folds of a series are too alike to rule it out. Where pairs differ in
    /// their variance, every criterion takes the noisiest for edges.
    is_noise: bool,
}

impl<'a> Judge<'a> {
    /// The judge, and the resamples whose fits it needs.
    pub fn new(
        options: &'a GlassoSelection,
        covariance: MatRef<'_, f64>,
        n: f64,
        sample: Option<&Sample<'_>>,
        evidence: &Evidence,
    ) -> Result<(Self, Vec<Fold>), Error> {
        let resamples = match (options.criterion, sample) {
            (Criterion::Ebic, _) => Vec::new(),
            (Criterion::CrossValidation, Some(sample)) => {
                sample_folds(sample, n, options.folds, options.seed)?
            }
            (Criterion::Stars, Some(sample)) => (0..options.subsamples as u64)
                .map(|i| Fold {
                    train: subsample_rows(sample, n, &mut stream(options.seed, i)),
                    test: Vec::new(),
                })
                .collect(),
            (_, None) => return Err(Error::TooFew { what: "rows to resample", needed: 2, found: 0 }),
        };
        let needs_evidence = match options.criterion {
            Criterion::Ebic => false,
            Criterion::CrossValidation => sample.is_some_and(|sample| is_series(sample, n)),
            Criterion::Stars => true,
        };
        let is_noise = (needs_evidence || !evidence.is_even) && !evidence.has_significant_pair;
        Ok((Self { options, n, p: covariance.ncols() as f64, is_noise }, resamples))
    }

    pub fn score(&self, lambda: f64, fits: &[Tried]) -> Scored {
        let count = fits.len() as f64;
        let mean = |of: &dyn Fn(&Tried) -> f64| fits.iter().map(of).sum::<f64>() / count;
        let edges = mean(&|tried| tried.fit.precision().off_diagonal().edge_count() as f64);
        let loss = mean(&|tried| tried.loss);
        let score = match self.options.criterion {
            Criterion::Ebic => {
                self.n * loss + edges * (self.n.ln() + 4.0 * self.options.ebic_gamma * self.p.ln())
            }
            Criterion::CrossValidation => loss,
            Criterion::Stars => self.instability(fits),
        };
        let gain = mean(&|tried| tried.empty_loss) - loss;
        let scatter = mean(&|tried| (tried.empty_loss - tried.loss - gain).powi(2));
        let beats_empty = gain > 2.0 * (scatter / (count - 1.0).max(1.0)).sqrt();
        Scored { point: PathPoint { lambda, score, edges: edges.round() as usize }, beats_empty }
    }

    fn instability(&self, fits: &[Tried]) -> f64 {
        let edges = fits.iter().flat_map(|tried| tried.fit.precision().off_diagonal().edges());
        let mut pairs: Vec<u64> = edges.map(|edge| (edge.a as u64) << 32 | edge.b as u64).collect();
        pairs.par_sort_unstable();
        let shares = pairs.chunk_by(|a, b| a == b).map(|same| same.len() as f64 / fits.len() as f64);
        let total = shares.fold(0.0, |sum, share| sum + 2.0 * share * (1.0 - share));
        total / (0.5 * self.p * (self.p - 1.0)).max(1.0)
    }

    /// Whether smaller penalties are not worth trying.
    pub fn is_settled(&self, path: &[Scored]) -> bool {
        // The extended BIC can rise over the first edges and fall again, so it is followed further.
        let margin = match self.options.criterion {
            _ if self.is_noise => return true,
            Criterion::Stars => return self.stars(path).is_settled,
            Criterion::Ebic => 3.0,
            Criterion::CrossValidation => 1.3,
        };
        let (last, recent) = (path[path.len() - 1].point, path[path.len().saturating_sub(4)].point);
        last.lambda * margin < path[least(path)].point.lambda && last.score >= recent.score
    }

    pub fn choose(&self, path: &[Scored]) -> usize {
        match self.options.criterion {
            _ if self.is_noise => 0,
            Criterion::Stars => self.stars(path).chosen,
            Criterion::CrossValidation if !path.iter().any(|scored| scored.beats_empty) => 0,
            Criterion::Ebic | Criterion::CrossValidation => least(path),
        }
    }

    fn stars(&self, path: &[Scored]) -> stars::Choice {
        let points: Vec<PathPoint> = path.iter().map(|scored| scored.point).collect();
        stars::choose(&points, self.options.max_instability, self.p as usize, self.n)
    }
}

fn least(path: &[Scored]) -> usize {
    (0..path.len()).min_by(|&a, &b| path[a].point.score.total_cmp(&path[b].point.score)).unwrap_or(0)
}

/// What the correlations show before any fit.
pub struct Evidence {
    /// Whether all pairs have the same variance.
    is_even: bool,
    /// Whether some correlation is significant at 5% among all pairs.
    pub has_significant_pair: bool,
}

impl Evidence {
    pub fn new(covariance: MatRef<'_, f64>, n: f64, observed: Option<&Observed>) -> Self {
        let (p, mut correlation) = (covariance.ncols(), covariance.to_owned());
        let is_scaled = to_correlation(&mut correlation).is_ok();
        let sizes = PairSizes::new(correlation.as_ref(), n, observed);
        let least = (0..p).map(|a| sizes.least_p_value(correlation.as_ref(), a)).fold(1.0, f64::min);
        let pairs = (p * p.saturating_sub(1) / 2).max(1) as f64;
        Self { is_even: sizes.is_even(), has_significant_pair: is_scaled && least * pairs <= 0.05 }
    }
}
