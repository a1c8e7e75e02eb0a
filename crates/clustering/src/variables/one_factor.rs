//! The search for clusters of one factor each: `R_ab = l_a l_b C_gh` for variables `a ≠ b` of clusters `g`, `h`.
//!
//! This is the G-latent model in any units. Clusters with a second factor are split, those that have none together
//! are merged, and the result stands only if the correlations between clusters fit it too.

use faer::Mat;
use linalg_core::internal::{BlockEigen, MEDIAN_SQUARE, axpy, dot, report, select};
use linalg_core::{Error, Observer, Progress};
use rayon::prelude::*;

use crate::Partition;

/// Rounds of splitting. Each can double the clusters, and data that fit the model need few.
const MAX_ROUNDS: usize = 12;
const MAX_SWEEPS: usize = 5;
const MAX_EM_STEPS: usize = 300;
/// Keeps the weight of a variable without noise finite.
const LARGEST_LOADING: f64 = 0.999;
/// How many times its null value the median misfit may be, besides its own sampling error.
const ALLOWED_MISFIT: f64 = 1.5;

/// Clusters that fit the model, and each variable's loading on its cluster's factor.
pub(super) struct OneFactorClusters {
    pub(super) partition: Partition,
    pub(super) loadings: Vec<f64>,
}

/// Searches from `start`, and gives `None` if a sample of size `n` contradicts what it finds.
pub(super) fn search(
    correlation: &Mat<f64>,
    n: f64,
    start: &Partition,
    observer: &dyn Observer,
) -> Result<Option<OneFactorClusters>, Error> {
    let mut model = Model::new(correlation, n, start.clone());
    for round in 0..MAX_ROUNDS {
        report(observer, Progress::steps("splitting clusters", round, MAX_ROUNDS))?;
        let split = model.split()?;
        let is_last = split == model.partition;
        model = model.reassigned(split);
        if is_last || 3 * model.partition.k() > start.len() {
            break;
        }
    }
    while let Some(merged) = model.merged()? {
        report(observer, Progress::steps("merging clusters", 0, 1))?;
        model = model.reassigned(merged);
    }
    Ok(model.fits().then_some(OneFactorClusters { partition: model.partition, loadings: model.loadings }))
}

/// A partition with its loadings. A cluster's *score* is the sum of its variables, weighted by [`weight`].
struct Model<'a> {
    correlation: &'a Mat<f64>,
    n: f64,
    partition: Partition,
    loadings: Vec<f64>,
    /// The covariance of each variable with each score.
    with_scores: Mat<f64>,
    /// The covariance of each score with its factor.
    strengths: Vec<f64>,
}

impl<'a> Model<'a> {
    fn new(correlation: &'a Mat<f64>, n: f64, partition: Partition) -> Self {
        let (p, k, groups) = (partition.len(), partition.k(), partition.groups());
        let fit = |members: &Vec<usize>| one_factor(&select(correlation.as_ref(), members));
        let fitted: Vec<Vec<f64>> = groups.par_iter().map(fit).collect();
        let (mut loadings, mut with_scores, mut strengths) = (vec![0.0; p], Mat::zeros(p, k), vec![0.0; k]);
        for (g, (members, fitted)) in groups.iter().zip(fitted).enumerate() {
            for (&a, loading) in members.iter().zip(fitted) {
                loadings[a] = loading;
                strengths[g] += weight(loading) * loading;
                axpy(weight(loading), correlation.col_as_slice(a), with_scores.col_as_slice_mut(g));
            }
        }
        Self { correlation, n, partition, loadings, with_scores, strengths }
    }

    /// The model of `partition`, once variables have moved to the factor that they correlate with most.
    fn reassigned(&self, partition: Partition) -> Self {
        let mut model = Self::new(self.correlation, self.n, partition);
        for _ in 0..MAX_SWEEPS {
            let moved = Partition::from_labels((0..model.loadings.len()).map(|a| model.nearest_factor(a)));
            if moved == model.partition {
                break;
            }
            model = Self::new(self.correlation, self.n, moved);
        }
        model
    }

    /// A variable is left out of its own cluster's score, which would otherwise hold on to it.
    fn nearest_factor(&self, a: usize) -> usize {
        let (own, weight) = (self.partition.labels()[a], weight(self.loadings[a]));
        let tie = |covariance: f64, strength: f64| covariance.abs() / strength.max(1e-6);
        let stay = tie(self.with_scores[(a, own)] - weight, self.strengths[own] - weight * self.loadings[a]);
        let others = (0..self.partition.k()).filter(|&g| g != own);
        let ties = others.map(|g| (g, tie(self.with_scores[(a, g)], self.strengths[g])));
        ties.fold((own, stay), |best, other| if other.1 > best.1 { other } else { best }).0
    }

    /// The two sides of the second factor of these variables, if it is beyond sampling error.
    fn second_factor(&self, members: &[usize]) -> Result<Option<Vec<bool>>, Error> {
        // One factor fits any three correlations.
        if members.len() < 4 {
            return Ok(None);
        }
        let block = select(self.correlation.as_ref(), members);
        let loadings = one_factor(&block);
        let scales: Vec<f64> = loadings.iter().map(|l| (1.0 - l * l).sqrt().recip()).collect();
        // What the factor leaves, in units of the noise, is white under the model.
        let left = Mat::from_fn(members.len(), members.len(), |i, j| {
            (block[(i, j)] - loadings[i] * loadings[j]) * scales[i] * scales[j]
        });
        let solver = BlockEigen { tolerance: 1e-3, dense_up_to: 0, ..BlockEigen::leading(1) };
        let top = solver.solve(&left.as_ref())?;
        let edge = (1.0 + ((members.len() as f64).sqrt() + 1.0) / self.n.sqrt()).powi(2);
        // A reversed variable has the opposite sign on both factors.
        let sides =
            top.vectors.col_as_slice(0).iter().zip(&loadings).map(|(second, first)| second * first > 0.0);
        Ok((top.values[0] > edge).then(|| sides.collect()))
    }

    /// The partition with each cluster that has a second factor cut in two.
    fn split(&self) -> Result<Partition, Error> {
        let groups = self.partition.groups();
        let cuts: Vec<_> = groups.par_iter().map(|members| self.second_factor(members)).collect();
        let mut sides = vec![false; self.loadings.len()];
        for (members, cut) in groups.iter().zip(cuts) {
            members.iter().zip(cut?.unwrap_or_default()).for_each(|(&a, side)| sides[a] = side);
        }
        Ok(Partition::from_labels(self.partition.labels().iter().zip(sides)))
    }

    /// The partition with clusters joined to their nearest where one factor serves both, if any is.
    fn merged(&self) -> Result<Option<Partition>, Error> {
        let (k, groups, scores) = (self.partition.k(), self.partition.groups(), self.score_covariance());
        let nearest = |g: usize| {
            let tie =
                |h: usize| (scores[(g, h)].abs() / (self.strengths[g] * self.strengths[h]).max(1e-12), g, h);
            (0..k).filter(|&h| h != g).map(tie).max_by(|x, y| x.0.total_cmp(&y.0))
        };
        let mut pairs: Vec<_> = (0..k).filter_map(nearest).collect();
        pairs.sort_by(|x, y| y.0.total_cmp(&x.0));
        let (mut targets, mut taken): (Vec<usize>, _) = ((0..k).collect(), vec![false; k]);
        for (_, g, h) in pairs {
            if !taken[g] && !taken[h] && self.second_factor(&[&groups[g][..], &groups[h]].concat())?.is_none()
            {
                (targets[h], taken[g], taken[h]) = (g, true, true);
            }
        }
        let labels = self.partition.labels().iter().map(|&g| targets[g]);
        Ok(taken.contains(&true).then(|| Partition::from_labels(labels)))
    }

    fn score_covariance(&self) -> Mat<f64> {
        let k = self.partition.k();
        let mut scores = Mat::zeros(k, k);
        for h in 0..k {
            for (a, &g) in self.partition.labels().iter().enumerate() {
                scores[(g, h)] += weight(self.loadings[a]) * self.with_scores[(a, h)];
            }
        }
        scores
    }

    /// Under the model a variable is independent of the other clusters' scores given its own, so `n` times each
    /// squared partial correlation is χ². Their median overlooks the few variables that belong nowhere.
    fn fits(&self) -> bool {
        let scores = self.score_covariance();
        let mut misfits = Vec::new();
        for (a, &g) in self.partition.labels().iter().enumerate() {
            let (own, variance) = (self.with_scores[(a, g)], scores[(g, g)].max(1e-12));
            for h in (0..self.partition.k()).filter(|&h| h != g) {
                let covariance = self.with_scores[(a, h)] - own * scores[(g, h)] / variance;
                let variances =
                    (1.0 - own * own / variance) * (scores[(h, h)] - scores[(g, h)].powi(2) / variance);
                misfits.push(self.n * covariance * covariance / variances.max(1e-12));
            }
        }
        let count = misfits.len();
        // Two standard errors of the median, over the median, are about 5 / √count.
        let allowed = MEDIAN_SQUARE * (ALLOWED_MISFIT + 5.0 / (count as f64).sqrt());
        count == 0 || *misfits.select_nth_unstable_by(count / 2, f64::total_cmp).1 <= allowed
    }
}

/// The loading over the noise variance: the weight at which a score says all that its cluster says of the factor.
fn weight(loading: f64) -> f64 {
    loading / (1.0 - loading * loading)
}

/// The maximum-likelihood loadings of one factor, by parameter-expanded EM. Most of them are positive.
fn one_factor(block: &Mat<f64>) -> Vec<f64> {
    let columns: Vec<&[f64]> = (0..block.ncols()).map(|a| block.col_as_slice(a)).collect();
    let central = columns.iter().map(|c| (dot(c, c), *c)).max_by(|x, y| x.0.total_cmp(&y.0));
    let mut loadings: Vec<f64> = central.iter().flat_map(|c| c.1).map(|&r| 0.7_f64.copysign(r)).collect();
    for _ in 0..MAX_EM_STEPS {
        let weights: Vec<f64> = loadings.iter().map(|&loading| weight(loading)).collect();
        let with_score: Vec<f64> = columns.iter().map(|column| dot(column, &weights)).collect();
        let scale = (1.0 + dot(&weights, &loadings) + dot(&weights, &with_score)).max(1.0).sqrt();
        let mut change = 0.0_f64;
        for (loading, covariance) in loadings.iter_mut().zip(with_score) {
            let next = (covariance / scale).clamp(-LARGEST_LOADING, LARGEST_LOADING);
            change = change.max((next - std::mem::replace(loading, next)).abs());
        }
        if change < 1e-5 {
            break;
        }
    }
    if 2 * loadings.iter().filter(|&&loading| loading < 0.0).count() > loadings.len() {
        loadings.iter_mut().for_each(|loading| *loading = -*loading);
    }
    loadings
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_loadings_of_an_exact_factor_are_found() {
        let truth = [-0.9, 0.3, 0.6, 0.5, 0.8];
        let block = Mat::from_fn(5, 5, |a, b| if a == b { 1.0 } else { truth[a] * truth[b] });
        assert!(one_factor(&block).iter().zip(truth).all(|(found, truth)| (found - truth).abs() < 1e-3));
    }
}
