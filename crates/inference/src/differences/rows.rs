//! Groups of the rows of one table.
//!
//! The mean and the variance of every feature are measured on permutations. That allows at once for unequal groups,
//! for the tails, the ties and the kind of correlation, for pairs and for series. A shuffled group has the noise of
//! all groups mixed, so the real groups' statistics are corrected by what their own rows say of their noise.

use faer::{Mat, MatRef};
use linalg_core::internal::{ChaCha8Rng, Counter, gram, permutation, stream};
use linalg_core::{Error, Observer, Sample};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::shrinkage::Shrinkage;
use super::{Comparison, Differences};

/// The permutations that measure the moments, in batches whose sums do not depend on the number of threads.
const BATCHES: u64 = 20;
const BATCH: u64 = 20;
/// The measured variance is at most this much too small, as a rule: two standard errors of so many permutations.
const DOUBT: f64 = 0.14;
/// Their random streams start here, clear of those for the overall tests.
const FIRST_STREAM: u64 = 1 << 32;

/// What may change places. Rows that depend on each other form a cell, and move together.
pub struct Layout {
    /// Each row's cell.
    pub cells: Vec<usize>,
    /// Each cell's group.
    pub groups: Vec<usize>,
    /// The cells among which the groups are shuffled: one person's, or all.
    pub strata: Vec<Vec<usize>>,
}

impl Layout {
    /// Each group's rows.
    fn rows(&self, rng: Option<&mut ChaCha8Rng>) -> Vec<Vec<usize>> {
        let mut groups = self.groups.clone();
        if let Some(rng) = rng {
            for cells in &self.strata {
                let others = permutation(rng, cells.len());
                cells.iter().zip(others).for_each(|(&cell, other)| groups[cell] = self.groups[cells[other]]);
            }
        }
        let mut rows = vec![Vec::new(); self.groups.iter().max().map_or(0, |last| last + 1)];
        self.cells.iter().enumerate().for_each(|(row, &cell)| rows[groups[cell]].push(row));
        rows
    }
}

/// Where the correlations of any rows come from.
pub enum Table<'a> {
    /// Scores whose mean products they are, with a column for each row. Under it stands a 1, and then, if there
    /// are gaps, whether each value is there.
    Scores(Mat<f64>, usize),
    /// Rows that are prepared afresh each time.
    Sample(Sample<'a>),
}

impl Table<'_> {
    /// From scores that are standardised within each group, with NaN in the gaps.
    pub fn of_scores(scores: MatRef<'_, f64>) -> Self {
        let p = scores.ncols();
        let height = if scores.is_all_finite() { p + 1 } else { 2 * p + 1 };
        let entry = |at: usize, row: usize| match at.checked_sub(p + 1) {
            Some(a) => f64::from(!scores[(row, a)].is_nan()),
            None if at == p => 1.0,
            None => Some(scores[(row, at)]).filter(|x| !x.is_nan()).unwrap_or(0.0),
        };
        Self::Scores(Mat::from_fn(height, scores.nrows(), entry), p)
    }

    fn correlations(&self, rows: &[usize]) -> Result<Mat<f64>, Error> {
        let (table, p) = match self {
            Self::Sample(sample) => return Ok(sample.dependence_of_rows(rows)?.into_matrix()),
            Self::Scores(table, p) => (table, *p),
        };
        let mut own = Mat::zeros(table.nrows(), rows.len());
        rows.iter()
            .enumerate()
            .for_each(|(at, &row)| own.col_as_slice_mut(at).copy_from_slice(table.col_as_slice(row)));
        let sums = gram(own.subrows(0, p + 1).transpose(), 1.0);
        let shared = (own.nrows() > p + 1).then(|| gram(own.subrows(p + 1, p).transpose(), 1.0));
        let mean = |sum: f64, a: usize, b: usize| {
            sum / shared.as_ref().map_or(rows.len() as f64, |x| x[(a, b)].max(1.0))
        };
        let means: Vec<f64> = (0..p).map(|a| mean(sums[(p, a)], a, a)).collect();
        let covariance = |a: usize, b: usize| mean(sums[(a, b)], a, b) - means[a] * means[b];
        // A variable that is constant on these rows correlates with none.
        let units: Vec<f64> = (0..p)
            .map(|a| covariance(a, a))
            .map(|x| if x > 1e-12 { x.sqrt().recip() } else { 0.0 })
            .collect();
        Ok(Mat::from_fn(p, p, |a, b| if a == b { 1.0 } else { covariance(a, b) * units[a] * units[b] }))
    }
}

/// The features under permutation.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Moments {
    /// How far each group's mean lies from that of all, which its size alone can cause.
    biases: Vec<Vec<f64>>,
    /// The variance of one row's worth of each feature.
    variances: Vec<f64>,
}

/// The comparison of groups of rows.
pub struct RowComparison<'a> {
    table: Table<'a>,
    layout: Layout,
    shrinkage: &'a Shrinkage,
    /// Each group's number of rows.
    sizes: Vec<f64>,
    /// By how much the groups' own noise makes each feature's scatter larger than permutations do.
    unevenness: Vec<f64>,
    /// These must be measured, or given, before any test.
    pub moments: Moments,
}

impl<'a> RowComparison<'a> {
    /// Without its moments.
    pub fn new(table: Table<'a>, layout: Layout, shrinkage: &'a Shrinkage) -> Self {
        let sizes = layout.rows(None).iter().map(|rows| rows.len() as f64).collect();
        Self { table, layout, shrinkage, sizes, unevenness: Vec::new(), moments: Moments::default() }
    }

    /// Takes each group's [`Shrinkage::noise`], and that of the `whole` table if its rows are prepared afresh.
    pub fn allow_for_noise(&mut self, groups: &[Vec<f64>], whole: Option<Vec<f64>>) {
        let (rows, between) = (self.sizes.iter().sum::<f64>(), self.sizes.len() as f64 - 1.0);
        let of_pair = |at: usize| {
            let each = || groups.iter().zip(&self.sizes).map(|(own, size)| (own[at], size / rows));
            let mixed = whole
                .as_ref()
                .map_or_else(|| each().map(|(noise, share)| noise * share).sum(), |own| own[at]);
            each().map(|(noise, share)| noise * (1.0 - share)).sum::<f64>() / between / mixed
        };
        self.unevenness = (0..groups[0].len()).map(of_pair).collect();
        let edges = self.shrinkage.edges();
        let of_strength =
            (1.0 + edges.iter().map(|&at| self.unevenness[at]).sum::<f64>()) / (edges.len() + 1) as f64;
        self.unevenness.push(of_strength);
    }

    /// The degrees of freedom between the groups, and within them.
    fn freedom(&self) -> [f64; 2] {
        let between = self.sizes.len() - 1;
        let within = (self.layout.groups.len() - self.layout.strata.len()).saturating_sub(between).max(1);
        [between as f64, within as f64]
    }

    /// The variance under permutation holds the groups' difference too. This is the share that is left without it.
    fn within(&self, ratio: f64) -> f64 {
        let [between, within] = self.freedom();
        let explained = (ratio * between / (between + within)).min(1.0);
        (1.0 - (1.0 - DOUBT) * explained) * (within + between) / (within + DOUBT * between)
    }

    /// Measures the moments.
    pub fn measure(&mut self, seed: u64, observer: &dyn Observer) -> Result<(), Error> {
        let counter = Counter::new(observer, "permutations", (BATCHES * BATCH) as usize);
        // For each group the sums of its deviations, and then the sums of all their weighted squares.
        let batch = |batch: u64| {
            let mut sums: Vec<Vec<f64>> = Vec::new();
            for index in batch * BATCH..(batch + 1) * BATCH {
                let mut own = self.deviations(self.features(Some(&mut stream(seed, FIRST_STREAM + index)))?);
                own.push(self.scatter(&own));
                add(&mut sums, own);
                counter.step()?;
            }
            Ok(sums)
        };
        let mut means = Vec::new();
        for at_once in (0..BATCHES).collect::<Vec<_>>().chunks(rayon::current_num_threads()) {
            let sums = at_once.par_iter().map(|&at| batch(at)).collect::<Result<Vec<_>, Error>>()?;
            sums.into_iter().for_each(|own| add(&mut means, own));
        }
        let count = (BATCHES * BATCH) as f64;
        means.iter_mut().flatten().for_each(|sum| *sum /= count);
        let squares = means.pop().unwrap_or_default();
        let variance = |(square, bias): (f64, f64)| (square - bias).max(0.0) * count / (count - 1.0);
        let variances = squares.into_iter().zip(self.scatter(&means)).map(variance).collect();
        self.moments = Moments { biases: means, variances };
        Ok(())
    }

    fn features(&self, rng: Option<&mut ChaCha8Rng>) -> Result<Vec<Vec<f64>>, Error> {
        self.layout
            .rows(rng)
            .iter()
            .map(|rows| self.shrinkage.features(self.table.correlations(rows)?))
            .collect()
    }

    /// Each group's features less their weighted mean.
    fn deviations(&self, mut features: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
        let rows: f64 = self.sizes.iter().sum();
        for at in 0..features[0].len() {
            let mean = features.iter().zip(&self.sizes).map(|(own, size)| own[at] * size).sum::<f64>() / rows;
            features.iter_mut().for_each(|own| own[at] -= mean);
        }
        features
    }

    /// Each feature's mean square between the groups.
    fn scatter(&self, deviations: &[Vec<f64>]) -> Vec<f64> {
        let sum = |at: usize| {
            deviations.iter().zip(&self.sizes).map(|(own, size)| size * own[at].powi(2)).sum::<f64>()
        };
        (0..deviations[0].len()).map(|at| sum(at) / (self.sizes.len() - 1) as f64).collect()
    }

    /// The features without their biases, and their ratios.
    fn contrast(&self, rng: Option<&mut ChaCha8Rng>) -> Result<(Vec<Vec<f64>>, Vec<f64>), Error> {
        let mut features = self.features(rng)?;
        features
            .iter_mut()
            .flatten()
            .zip(self.moments.biases.iter().flatten())
            .for_each(|(x, bias)| *x -= bias);
        let scatter = self.scatter(&self.deviations(features.clone()));
        let ratio =
            |(scatter, &variance): (f64, &f64)| if variance > 1e-18 { scatter / variance } else { 0.0 };
        Ok((features, scatter.into_iter().zip(&self.moments.variances).map(ratio).collect()))
    }
}

impl Comparison for RowComparison<'_> {
    fn observe(&self) -> Result<Differences, Error> {
        let ((estimates, mut ratios), mut sizes) = (self.contrast(None)?, self.sizes.clone());
        sizes.sort_by(f64::total_cmp);
        let mut errors = Vec::new();
        for (at, (ratio, variance)) in ratios.iter_mut().zip(&self.moments.variances).enumerate() {
            let factor = self.within(*ratio) * self.unevenness.get(at).unwrap_or(&1.0);
            *ratio /= factor;
            errors.push((factor * variance * (sizes[0].recip() + sizes[1].recip())).sqrt());
        }
        let [between, within] = self.freedom();
        let freedom = (within.recip() + ((BATCHES * BATCH - 1) as f64 * between).recip()).recip();
        Ok(Differences { estimates, ratios, errors, freedom })
    }

    fn permute(&self, rng: &mut ChaCha8Rng) -> Result<Vec<f64>, Error> {
        Ok(self.contrast(Some(rng))?.1.into_iter().map(|ratio| ratio / self.within(ratio)).collect())
    }
}

fn add(sums: &mut Vec<Vec<f64>>, more: Vec<Vec<f64>>) {
    if sums.is_empty() {
        *sums = more;
    } else {
        sums.iter_mut().flatten().zip(more.iter().flatten()).for_each(|(sum, x)| *sum += x);
    }
}
