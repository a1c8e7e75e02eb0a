//! Seeded random streams and resampling of rows.

use faer::Mat;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
pub use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

/// The seed of every estimator and generator unless the caller gives another.
pub const DEFAULT_SEED: u64 = 1;

/// Stream `index` of a seed. Parallel tasks each take their own, so results do not depend on their order.
pub fn stream(seed: u64, index: u64) -> ChaCha8Rng {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    rng.set_stream(index);
    rng
}

/// A matrix of independent standard normal numbers.
pub fn normal_matrix(rng: &mut ChaCha8Rng, rows: usize, columns: usize) -> Mat<f64> {
    Mat::from_fn(rows, columns, |_, _| rng.sample(StandardNormal))
}

/// `0..len` in random order.
pub fn permutation(rng: &mut ChaCha8Rng, len: usize) -> Vec<usize> {
    let mut order: Vec<usize> = (0..len).collect();
    order.shuffle(rng);
    order
}

/// The rows of one round of cross-validation, each list ascending.
#[derive(Debug, Clone)]
pub struct Fold {
    /// The rows to fit on.
    pub train: Vec<usize>,
    /// The rows held out.
    pub test: Vec<usize>,
}

/// Splits `rows` at random into `count` folds whose sizes differ by at most one.
pub fn folds(rows: usize, count: usize, seed: u64) -> Vec<Fold> {
    let place = permutation(&mut stream(seed, 0), rows);
    let fold = |index| {
        let (test, train) = (0..rows).partition(|&row| place[row] % count == index);
        Fold { train, test }
    };
    (0..count).map(fold).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_row_is_held_out_once() {
        let folds = folds(23, 5, 9);
        let mut held: Vec<usize> = folds.iter().flat_map(|fold| fold.test.clone()).collect();
        held.sort_unstable();
        assert_eq!(held, (0..23).collect::<Vec<_>>());
        for Fold { train, test } in folds {
            assert!(train.len() + test.len() == 23 && (4..=5).contains(&test.len()));
            assert!(test.iter().all(|row| !train.contains(row)));
        }
    }
}
