//! Which rows go into a fold, a subsample or a bootstrap resample.
//!
//! Neighbouring rows of a series are near copies of each other, so they are kept together.

use linalg_core::internal::{ChaCha8Rng, Fold, check_at_least, folds, permutation};
use linalg_core::{EffectiveN, Error, Sample};
use rand::RngExt;

/// How many successive rows count as one independent row: 1 unless the sample has an effective size.
fn rows_per_observation(sample: &Sample<'_>, n: f64) -> f64 {
    let independent = matches!(sample.preparation().effective_n, EffectiveN::Rows);
    if independent { 1.0 } else { (sample.rows() as f64 / n).max(1.0) }
}

/// Whether the rows are discounted enough to be treated as a series.
pub fn is_series(sample: &Sample<'_>, n: f64) -> bool {
    rows_per_observation(sample, n) >= 1.2
}

/// `count` folds of a sample whose size in formulas is `n`. Each holds out at least two rows.
pub fn sample_folds(sample: &Sample<'_>, n: f64, count: usize, seed: u64) -> Result<Vec<Fold>, Error> {
    check_at_least("rows for cross-validation", count.saturating_mul(2), sample.rows())?;
    let folds = folds_of_distinct(sample, n, count, seed);
    let Some(origins) = sample.origins() else { return Ok(folds) };
    // Copies of a row stay together, or the held-out rows would be known already.
    let copies =
        |rows: &[usize]| (0..origins.len()).filter(|&at| rows.binary_search(&origins[at]).is_ok()).collect();
    Ok(folds.iter().map(|fold| Fold { train: copies(&fold.train), test: copies(&fold.test) }).collect())
}

/// Each fold's rows ascend.
fn folds_of_distinct(sample: &Sample<'_>, n: f64, count: usize, seed: u64) -> Vec<Fold> {
    let rows = sample.rows();
    if !is_series(sample, n) {
        return folds(rows, count, seed);
    }
    // Rows next to the held-out ones would give them away.
    let gap = (rows_per_observation(sample, n) as usize).min(rows / (4 * count));
    let fold = |index: usize| {
        let (first, end) = (index * rows / count, (index + 1) * rows / count);
        let train = (0..first.saturating_sub(gap)).chain(end + gap..rows).collect();
        Fold { train, test: (first..end).collect() }
    };
    (0..count).map(fold).collect()
}

/// A subsample of the size that Liu, Roeder and Wasserman give: `10 √n`, or `0.8 n` up to n = 144.
pub fn subsample_rows(sample: &Sample<'_>, n: f64, rng: &mut ChaCha8Rng) -> Vec<usize> {
    share_of_rows(sample, n, if n > 144.0 { 10.0 / n.sqrt() } else { 0.8 }, rng)
}

/// Drawn without replacement: singly, or from a series as one circular stretch.
pub fn share_of_rows(sample: &Sample<'_>, n: f64, share: f64, rng: &mut ChaCha8Rng) -> Vec<usize> {
    let rows = sample.rows();
    let size = ((share * rows as f64) as usize).max(2).min(rows);
    if !is_series(sample, n) {
        return permutation(rng, rows)[..size].to_vec();
    }
    let first = rng.random_range(0..rows);
    (first..first + size).map(|row| row % rows).collect()
}

/// As many rows as the sample has, drawn with replacement: singly, or from a series in circular blocks.
pub fn bootstrap_rows(sample: &Sample<'_>, n: f64, rng: &mut ChaCha8Rng) -> Vec<usize> {
    let rows = sample.rows();
    let block = ((3.0 * rows_per_observation(sample, n) - 2.0) as usize).min(rows / 5).max(1);
    let starts = std::iter::repeat_with(|| rng.random_range(0..rows));
    starts.flat_map(|first| (first..first + block).map(|row| row % rows)).take(rows).collect()
}
