//! The cluster glasso's number of clusters, by cross-validation over the entries of the distance matrix.

use clustering::{Hierarchical, Partition};
use faer::Mat;
use linalg_core::internal::{Counter, permutation, stream};
use linalg_core::{Error, Observer};

const FOLDS: usize = 10;

/// The smallest number up to `max_k` whose error is within one standard error of the lowest.
pub(super) fn choose(
    distances: &Mat<f64>,
    hierarchical: &Hierarchical,
    max_k: usize,
    seed: u64,
    observer: &dyn Observer,
) -> Result<usize, Error> {
    if max_k < 2 {
        return Ok(1);
    }
    let p = distances.ncols();
    let places = permutation(&mut stream(seed, 0), p * (p - 1) / 2);
    let folds = FOLDS.min(places.len());
    let counter = Counter::new(observer, "choosing the number of clusters", folds);
    let mut errors = vec![Vec::new(); max_k];
    for fold in 0..folds {
        let holdout =
            Holdout { distances, hidden: places.iter().map(|place| place % folds == fold).collect() };
        let tree = hierarchical.fit(holdout.imputed().as_ref())?;
        let everything = holdout.sums(&(0..p).collect::<Vec<_>>());
        for (k, errors) in (1..).zip(&mut errors) {
            errors.push(holdout.error(&tree.cut(k)?, everything));
        }
        counter.step()?;
    }
    let count = folds as f64;
    let means: Vec<f64> = errors.iter().map(|errors| errors.iter().sum::<f64>() / count).collect();
    let best = (0..max_k).min_by(|&a, &b| means[a].total_cmp(&means[b])).unwrap_or(0);
    let variance =
        errors[best].iter().map(|error| (error - means[best]).powi(2)).sum::<f64>() / (count - 1.0);
    let bound = means[best] + (variance / count).sqrt() + 1e-12;
    Ok(1 + means.iter().position(|&mean| mean <= bound).unwrap_or(best))
}

/// A distance matrix with some of its pairs hidden.
struct Holdout<'a> {
    distances: &'a Mat<f64>,
    /// For `a < b`, at `b (b − 1) / 2 + a`.
    hidden: Vec<bool>,
}

/// The count, sum and sum of squares of some entries: the visible ones first, then the hidden ones.
type Sums = [[f64; 3]; 2];

impl Holdout<'_> {
    fn is_hidden(&self, a: usize, b: usize) -> bool {
        let (a, b) = (a.min(b), a.max(b));
        a != b && self.hidden[b * (b - 1) / 2 + a]
    }

    /// The matrix with each hidden entry replaced by the average of its two rows' visible means.
    fn imputed(&self) -> Mat<f64> {
        let p = self.distances.ncols();
        let mean = |b: usize| {
            let visible = (0..p).filter(|&a| a != b && !self.is_hidden(a, b)).map(|a| self.distances[(a, b)]);
            let (count, sum) = visible.fold((0.0, 0.0), |(count, sum), x| (count + 1.0, sum + x));
            if count > 0.0 { sum / count } else { 1.0 }
        };
        let means: Vec<f64> = (0..p).map(mean).collect();
        Mat::from_fn(p, p, |a, b| {
            if self.is_hidden(a, b) { 0.5 * (means[a] + means[b]) } else { self.distances[(a, b)] }
        })
    }

    /// Over the pairs of some variables, given in ascending order.
    fn sums(&self, members: &[usize]) -> Sums {
        let mut sums = Sums::default();
        for (at, &b) in members.iter().enumerate() {
            let column = self.distances.col_as_slice(b);
            for &a in &members[..at] {
                let [count, sum, squares] = &mut sums[usize::from(self.is_hidden(a, b))];
                (*count, *sum, *squares) = (*count + 1.0, *sum + column[a], *squares + column[a] * column[a]);
            }
        }
        sums
    }

    /// The mean squared error of predicting the hidden entries by the visible means of their blocks.
    fn error(&self, clusters: &Partition, everything: Sums) -> f64 {
        let overall = everything[0][1] / everything[0][0];
        let squared_error = |[[seen, seen_sum, _], [count, sum, squares]]: Sums| {
            let mean = if seen > 0.0 { seen_sum / seen } else { overall };
            squares - 2.0 * mean * sum + count * mean * mean
        };
        let (mut between, mut total) = (everything, 0.0);
        for members in clusters.groups() {
            let within = self.sums(&members);
            total += squared_error(within);
            between
                .as_flattened_mut()
                .iter_mut()
                .zip(within.as_flattened())
                .for_each(|(rest, own)| *rest -= own);
        }
        (total + squared_error(between)) / everything[1][0]
    }
}
