//! Departures from independent, complete, Gaussian rows.

use faer::Mat;
use linalg_core::internal::{ChaCha8Rng, normal_matrix};
use rand::RngExt;
use rand_distr::Poisson;

/// The first three keep the covariance.
#[derive(Clone, Copy)]
pub enum Flaw {
    /// Multivariate t with this many degrees of freedom.
    HeavyTails(usize),
    /// AR(1) rows with this coefficient.
    Autocorrelation(f64),
    /// This share of the values is missing, in every so many columns.
    Gaps(f64, usize),
    /// 1 where a value is above this, and otherwise 0.
    Threshold(f64),
    /// Five-point answers, of which 58% are at the floor, or in every third column at the ceiling.
    Answers,
    /// The exponential of this multiple of each value.
    Skew(f64),
    /// Poisson counts of log-normal amounts, whose logarithms are about this, at depths that vary twentyfold.
    Counts(f64),
}

impl Flaw {
    /// To a table of standard normal columns.
    pub fn apply(self, data: &mut Mat<f64>, rng: &mut ChaCha8Rng) {
        let (rows, columns) = data.shape();
        let mut each = |change: &mut dyn FnMut(usize, usize, f64) -> f64| {
            for column in 0..columns {
                data.col_as_slice_mut(column)
                    .iter_mut()
                    .enumerate()
                    .for_each(|(row, x)| *x = change(row, column, *x));
            }
        };
        match self {
            Self::HeavyTails(freedom) => {
                let draws = normal_matrix(rng, freedom, rows);
                each(&mut |row, _, x| x * ((freedom - 2) as f64).sqrt() / draws.col(row).norm_l2());
            }
            Self::Autocorrelation(memory) => {
                (0..columns).for_each(|a| remember(data.col_as_slice_mut(a), memory))
            }
            Self::Gaps(share, every) => {
                each(&mut |_, column, x| {
                    if column % every == 0 && rng.random_bool(share) { f64::NAN } else { x }
                });
            }
            Self::Threshold(least) => each(&mut |_, _, x| f64::from(x > least)),
            Self::Answers => each(&mut |_, column, x| {
                let side = if column % 3 == 0 { -1.0 } else { 1.0 };
                let steps = [0.2, 0.8, 1.3, 1.8].iter().filter(|&&cut| side * x > cut).count();
                3.0 + side * (steps as f64 - 2.0)
            }),
            Self::Skew(spread) => each(&mut |_, _, x| (spread * x).exp()),
            Self::Counts(typical) => {
                let (depths, sizes) = (normal_matrix(rng, rows, 1), normal_matrix(rng, columns, 1));
                each(&mut |row, column, x| {
                    let mean = (typical + 0.75 * depths[(row, 0)] + 1.5 * sizes[(column, 0)] + 0.6 * x).exp();
                    Poisson::new(mean).map_or(0.0, |counts| rng.sample(counts))
                });
            }
        }
    }
}

/// Turns independent values into an AR(1) series of the same variance.
pub fn remember(values: &mut [f64], memory: f64) {
    for row in 1..values.len() {
        values[row] = memory * values[row - 1] + (1.0 - memory * memory).sqrt() * values[row];
    }
}
