//! How far apart clusters are, and how good a partition is. All are from Bunea et al. (2020).

use faer::{Mat, MatRef};
use linalg_core::internal::{arch, check_at_least, check_size, check_symmetric};
use linalg_core::{Error, Silent};
use pathfinding::prelude::{Matrix, kuhn_munkres};

use super::chebyshev::Differences;
use super::cod::LEAST_VARIABLES;
use crate::{Agreement, Partition};

fn check(matrix: MatRef<'_, f64>, partition: &Partition) -> Result<(), Error> {
    check_symmetric(matrix)?;
    check_size("labels", matrix.ncols(), partition.len())
}

/// MCOD: the least `max |Σ_ac − Σ_bc|`, over `c ≠ a, b`, of two variables in different clusters (equation 1.6).
/// It needs two clusters.
pub fn mcod(covariance: MatRef<'_, f64>, partition: &Partition) -> Result<f64, Error> {
    check(covariance, partition)?;
    check_at_least("variables", LEAST_VARIABLES, partition.len())?;
    check_at_least("clusters", 2, partition.k())?;
    let (differences, labels) =
        (Differences::plain(covariance).largest(arch(), &Silent)?, partition.labels());
    let across =
        |a: usize| labels[a + 1..].iter().zip(differences.after(a)).filter(move |x| *x.0 != labels[a]);
    Ok((0..labels.len()).flat_map(across).fold(f64::INFINITY, |least, x| least.min(*x.1)))
}

/// Δ: the least `C_jj + C_kk − 2 C_jk` of two clusters (equation 1.7), where `C` holds the mean covariances within
/// and between clusters. For a cluster of one, `C_kk` is its variance. It needs two clusters.
pub fn covariance_gap(covariance: MatRef<'_, f64>, partition: &Partition) -> Result<f64, Error> {
    check(covariance, partition)?;
    check_at_least("clusters", 2, partition.k())?;
    let c = block_means(covariance, partition);
    let pairs = (0..partition.k()).flat_map(|j| (0..j).map(move |k| (j, k)));
    Ok(pairs.map(|(j, k)| c[(j, j)] + c[(k, k)] - 2.0 * c[(j, k)]).fold(f64::INFINITY, f64::min))
}

/// The sum over the true clusters of the share of their members that are misplaced, under the best matching of
/// found clusters to true ones (section 5.4). It runs from 0 to the number of true clusters.
pub fn misclassification(truth: &Partition, found: &Partition) -> Result<f64, Error> {
    // The matching needs whole numbers, so shares are counted in these units.
    const UNITS: f64 = (1_u64 << 40) as f64;
    let agreement = Agreement::new(truth, found)?;
    let sizes = truth.sizes();
    let mut kept = Matrix::new(truth.k(), found.k().max(truth.k()), 0);
    agreement.overlaps().for_each(|(g, h, count)| kept[(g, h)] = count);
    let share = |g: usize, h: usize| kept[(g, h)] as f64 / sizes[g] as f64;
    let weights = Matrix::from_fn(kept.rows, kept.columns, |(g, h)| (UNITS * share(g, h)) as i64);
    Ok(kuhn_munkres(&weights).1.into_iter().enumerate().map(|(g, h)| 1.0 - share(g, h)).sum())
}

/// The block-averaging operator: each entry off the diagonal becomes the mean of those between the same two
/// clusters. The diagonal is kept.
pub fn block_average(matrix: MatRef<'_, f64>, partition: &Partition) -> Result<Mat<f64>, Error> {
    check(matrix, partition)?;
    Ok(Mat::from_fn(partition.len(), partition.len(), averaged_entry(matrix, partition)))
}

/// The Frobenius distance from `test` to the [`block_average`] of `train` (equation 7.1).
pub fn prediction_loss(
    train: MatRef<'_, f64>,
    test: MatRef<'_, f64>,
    partition: &Partition,
) -> Result<f64, Error> {
    check(train, partition)?;
    check(test, partition)?;
    Ok(squared_prediction_loss(train, test, partition).sqrt())
}

pub(super) fn squared_prediction_loss(
    train: MatRef<'_, f64>,
    test: MatRef<'_, f64>,
    partition: &Partition,
) -> f64 {
    let predicted = averaged_entry(train, partition);
    let column = |b| test.col(b).iter().enumerate().map(|(a, x)| (x - predicted(a, b)).powi(2)).sum::<f64>();
    (0..partition.len()).map(column).sum()
}

fn averaged_entry(matrix: MatRef<'_, f64>, partition: &Partition) -> impl Fn(usize, usize) -> f64 {
    let (means, labels) = (block_means(matrix, partition), partition.labels());
    move |a, b| if a == b { matrix[(a, a)] } else { means[(labels[a], labels[b])] }
}

/// The mean entry of each block, leaving out the diagonal unless the block has nothing else.
fn block_means(matrix: MatRef<'_, f64>, partition: &Partition) -> Mat<f64> {
    let (labels, sizes) = (partition.labels(), partition.sizes());
    let mut sums = Mat::<f64>::zeros(sizes.len(), sizes.len());
    for (b, &h) in labels.iter().enumerate() {
        let sums = sums.col_as_slice_mut(h);
        let entries = matrix.col(b).iter().zip(labels).enumerate().filter(|&(a, _)| a != b || sizes[h] == 1);
        entries.for_each(|(_, (entry, &g))| sums[g] += entry);
    }
    let count = |g: usize, h: usize| (sizes[g] * (sizes[h] - usize::from(g == h))).max(1);
    Mat::from_fn(sizes.len(), sizes.len(), |g, h| sums[(g, h)] / count(g, h) as f64)
}
