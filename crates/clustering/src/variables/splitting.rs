//! Tuning by data splitting: clusters found on one half of the rows are judged on the other.

use std::collections::BTreeMap;

use faer::Mat;
use linalg_core::internal::{Counter, DEFAULT_SEED, arch, check_at_least, check_k, require, stream};
use linalg_core::{Error, Observer, Sample, Silent};
use rand::RngExt;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::chebyshev::Differences;
use super::cod::{Cod, CodDistances, CodRule, LEAST_VARIABLES};
use super::kernel_means::{WardTree, refine};
use super::measures::squared_prediction_loss;
use super::noise::without_noise;
use crate::Partition;

/// The matrices of two halves of the rows. Runs of rows stay together, so that dependent neighbours do not make
/// the halves agree, and each half has runs from all over the table, so that sorted rows do not set them apart.
fn halves(sample: &Sample<'_>, seed: u64, split: usize) -> Result<[Mat<f64>; 2], Error> {
    const RUNS: usize = 16;
    let rows = sample.rows();
    check_at_least("variables", LEAST_VARIABLES, sample.variables())?;
    check_at_least("rows for data splitting", 8, rows)?;
    let mut rng = stream(seed, split as u64);
    let swapped: [bool; RUNS / 2] = std::array::from_fn(|_| rng.random());
    let runs = RUNS.min(rows - rows % 2);
    let (first, second): (Vec<usize>, Vec<usize>) = (0..rows).partition(|row| {
        let run = row * runs / rows;
        (run % 2 == 1) == swapped[run / 2]
    });
    Ok([sample.dependence_of_rows(&first)?.into_matrix(), sample.dependence_of_rows(&second)?.into_matrix()])
}

/// [`Cod`] with the threshold `c √(log p / n)` whose `c` minimises the data-splitting criterion `H(G)`.
/// The clusters are then found from all rows.
///
/// Bunea, Giraud, Luo, Royer and Verzelen (2020), section 4.3.
///
/// ```
/// use clustering::{CodSplit, Sample, faer::Mat};
///
/// let wave = |row: usize, frequency: usize| ((row * frequency) as f64).sin();
/// let data = Mat::from_fn(400, 9, |i, a| wave(i, 1 + a / 3) + 0.5 * wave(i * i, 5 + a));
/// let fit = CodSplit::default().fit(&Sample::new(data.as_ref()))?;
/// // The criterion may split a cluster by chance, but it keeps the three signals apart.
/// let clusters = fit.partition().groups();
/// assert!(clusters.len() < 9 && clusters.iter().all(|members| members.iter().all(|a| a / 3 == members[0] / 3)));
/// # Ok::<(), clustering::Error>(())
/// ```
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CodSplit {
    /// How a cluster grows.
    pub rule: CodRule,
    /// How many splits `H(G)` is averaged over, since on one a chance dip can beat the true partition. `None` is
    /// five up to 1000 variables, and one above.
    pub splits: Option<usize>,
    /// The seed of the splits.
    pub seed: u64,
}

/// The result of [`CodSplit`].
#[derive(Debug, Clone, Serialize, Deserialize)]
#[must_use]
pub struct CodSplitFit {
    partition: Partition,
    threshold: f64,
    curve: Vec<(f64, f64)>,
}

impl CodSplitFit {
    /// The clusters.
    pub fn partition(&self) -> &Partition {
        &self.partition
    }

    /// The threshold at which [`Cod`] gives them.
    pub fn threshold(&self) -> f64 {
        self.threshold
    }

    /// Each threshold that was tried, ascending, with `H(G)`. On half of the rows it was taken √2 times as large.
    pub fn curve(&self) -> &[(f64, f64)] {
        &self.curve
    }
}

impl Default for CodSplit {
    fn default() -> Self {
        Self { rule: CodRule::Or, splits: None, seed: DEFAULT_SEED }
    }
}

impl CodSplit {
    /// Clusters the variables of a sample.
    pub fn fit(&self, sample: &Sample<'_>) -> Result<CodSplitFit, Error> {
        self.fit_observed(sample, &Silent)
    }

    /// [`fit`](Self::fit), with progress and cancellation.
    pub fn fit_observed(&self, sample: &Sample<'_>, observer: &dyn Observer) -> Result<CodSplitFit, Error> {
        let splits = self.splits.unwrap_or(if sample.variables() <= 1000 { 5 } else { 1 });
        require(splits >= 1, "splits", "at least 1", 0.0)?;
        let thresholds = thresholds(sample.n()?, sample.variables());
        let mut curve: Vec<(f64, f64)> = thresholds.iter().map(|&threshold| (threshold, 0.0)).collect();
        for split in 0..splits {
            let losses = self.losses(&halves(sample, self.seed, split)?, &thresholds, observer)?;
            curve.iter_mut().zip(losses).for_each(|(point, loss)| point.1 += loss / splits as f64);
        }
        // Many thresholds give the best partition. The middle one is the safest to carry over to all rows.
        let least = curve.iter().fold(f64::INFINITY, |least, point| least.min(point.1));
        let best: Vec<f64> = curve.iter().filter(|point| point.1 <= least).map(|point| point.0).collect();
        let threshold = *best.get(best.len() / 2).ok_or(Error::Numerical { what: "data splitting" })?;
        let fit = Cod { threshold, rule: self.rule }.fit_observed(sample.dependence()?.matrix(), observer)?;
        Ok(CodSplitFit { partition: fit.partition().clone(), threshold, curve })
    }

    /// A pair adds to `H(G)` its squared sCOD if it shares a cluster, and otherwise the square of the largest
    /// change of its correlations between the halves.
    fn losses(
        &self,
        halves: &[Mat<f64>; 2],
        thresholds: &[f64],
        observer: &dyn Observer,
    ) -> Result<Vec<f64>, Error> {
        let [first, second] = halves.each_ref().map(|half| Differences::scaled(half.as_ref()));
        let distances = CodDistances::new(first.largest(arch(), observer)?);
        let changes = first.largest_change(&second, arch(), observer)?;
        let all_apart: f64 = changes.values.iter().map(|change| change * change).sum();
        let point = |&threshold: &f64| {
            let fit = distances.fit(std::f64::consts::SQRT_2 * threshold, self.rule)?;
            let mut loss = all_apart;
            for members in fit.partition().groups() {
                for (i, &a) in members.iter().enumerate() {
                    let joining = |&b: &usize| distances.pairs.get(a, b).powi(2) - changes.get(a, b).powi(2);
                    loss += members[i + 1..].iter().map(joining).sum::<f64>();
                }
            }
            Ok(loss)
        };
        thresholds.par_iter().map(point).collect()
    }
}

/// The paper's `c = 0.5, 0.6, …, 3`, and on by a tenth at a time, until every pair of a half is joined.
fn thresholds(n: f64, p: usize) -> Vec<f64> {
    let unit = ((p as f64).ln() / n).sqrt();
    let beyond = std::iter::successors(Some(3.0), |c| Some(1.1 * c)).take(100);
    let all = (5..30).map(|tenths| f64::from(tenths) / 10.0).chain(beyond).map(|c| c * unit);
    all.enumerate().take_while(|&(i, threshold)| i == 0 || threshold < 0.8).map(|x| x.1).collect()
}

/// Chooses the number of clusters for [`Pecok`](crate::Pecok) by data splitting. Each half is clustered by
/// PECOK's local search, and its block averages predict the other half; see
/// [`prediction_loss`](crate::prediction_loss).
///
/// ```
/// use clustering::{PecokSplit, Sample, faer::Mat};
///
/// let wave = |row: usize, frequency: usize| ((row * frequency) as f64).sin();
/// let data = Mat::from_fn(400, 12, |i, a| wave(i, 1 + a / 4) + 0.5 * wave(i * i, 5 + a));
/// assert_eq!(PecokSplit::default().fit(&Sample::new(data.as_ref()))?.k(), 3);
/// # Ok::<(), clustering::Error>(())
/// ```
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PecokSplit {
    /// The most clusters to try. `None` is a third of the variables.
    pub max_k: Option<usize>,
    /// The seed of the split.
    pub seed: u64,
}

/// The result of [`PecokSplit`].
#[derive(Debug, Clone, Serialize, Deserialize)]
#[must_use]
pub struct PecokSplitFit {
    k: usize,
    curve: Vec<(usize, f64)>,
}

impl PecokSplitFit {
    /// The number of clusters with the least loss.
    pub fn k(&self) -> usize {
        self.k
    }

    /// Each number that was tried, ascending, with the root mean square of the two halves' losses.
    pub fn curve(&self) -> &[(usize, f64)] {
        &self.curve
    }
}

impl Default for PecokSplit {
    fn default() -> Self {
        Self { max_k: None, seed: DEFAULT_SEED }
    }
}

impl PecokSplit {
    /// Chooses the number of clusters of a sample.
    pub fn fit(&self, sample: &Sample<'_>) -> Result<PecokSplitFit, Error> {
        self.fit_observed(sample, &Silent)
    }

    /// [`fit`](Self::fit), with progress and cancellation.
    pub fn fit_observed(&self, sample: &Sample<'_>, observer: &dyn Observer) -> Result<PecokSplitFit, Error> {
        let halves = halves(sample, self.seed, 0)?;
        let max_k = self.max_k.unwrap_or(sample.variables() / 3);
        check_k(max_k, sample.variables())?;
        let mut searches = Vec::new();
        for half in &halves {
            let inner = without_noise(half.as_ref(), observer)?.0;
            searches.push((WardTree::new(&inner)?, inner));
        }
        let losses = |candidates: Vec<usize>| -> Result<Vec<(usize, f64)>, Error> {
            let counter = Counter::new(observer, "numbers of clusters", candidates.len());
            let loss = |k: usize| {
                let mut squares = 0.0;
                for (own, (ward, inner)) in searches.iter().enumerate() {
                    let found = refine(inner, &ward.tree.cut(k)?).partition;
                    squares +=
                        squared_prediction_loss(halves[own].as_ref(), halves[1 - own].as_ref(), &found);
                }
                counter.step().map(|()| (k, (0.5 * squares).sqrt()))
            };
            candidates.into_par_iter().map(loss).collect()
        };
        let best =
            |curve: &BTreeMap<usize, f64>| curve.iter().min_by(|x, y| x.1.total_cmp(y.1)).map_or(1, |x| *x.0);

        // A coarse grid first, and then every number between the neighbours of its best.
        let coarse = std::iter::successors(Some(1), |&k| (k < max_k).then(|| (k + 1 + k / 10).min(max_k)));
        let mut curve = BTreeMap::from_iter(losses(coarse.collect())?);
        let around = best(&curve);
        let below = curve.range(..around).next_back().map_or(around, |x| *x.0);
        let above = curve.range(around + 1..).next().map_or(around, |x| *x.0);
        curve.extend(losses((below + 1..above).filter(|&k| k != around).collect())?);
        Ok(PecokSplitFit { k: best(&curve), curve: curve.into_iter().collect() })
    }
}

#[cfg(test)]
mod tests {
    use linalg_core::internal::normal_matrix;

    use super::*;

    #[test]
    fn the_curve_is_the_criterion_of_the_paper() {
        let (p, noise) = (9, normal_matrix(&mut stream(2, 0), 90, 12));
        let data = Mat::from_fn(90, p, |i, a| noise[(i, a)] + 1.5 * noise[(i, p + a % 3)]);
        let sample = Sample::new(data.as_ref());
        let [first, second] = halves(&sample, DEFAULT_SEED, 0).unwrap();
        let cor = |s: &Mat<f64>, a: usize, b: usize, c: usize| {
            (s[(a, c)] - s[(b, c)]) / (2.0 - 2.0 * s[(a, b)]).sqrt()
        };
        for &(threshold, loss) in
            (CodSplit { splits: Some(1), ..CodSplit::default() }).fit(&sample).unwrap().curve()
        {
            let fit = Cod::new(threshold * std::f64::consts::SQRT_2).fit(first.as_ref()).unwrap();
            let mut direct = 0.0;
            for (a, b) in (0..p).flat_map(|a| (0..a).map(move |b| (a, b))) {
                let apart = f64::from(fit.partition().labels()[a] != fit.partition().labels()[b]);
                let error = |c| (apart * cor(&second, a, b, c) - cor(&first, a, b, c)).powi(2);
                direct += (0..p).filter(|&c| c != a && c != b).map(error).fold(0.0, f64::max);
            }
            assert!((loss - direct).abs() < 1e-10, "{loss} against {direct} at {threshold}");
        }
    }
}
