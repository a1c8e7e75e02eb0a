//! Clusters of variables, and the semidefinite relaxations.
#![allow(clippy::unwrap_used)]

mod properties;
mod references;
mod relaxations;

use faer::MatRef;
use linalg_core::internal::eigenvalues;
use test_support::{entries, largest};

/// Asserts that a matrix is positive semidefinite, and within `tolerance` of having no negative entry and, if
/// one is given, that diagonal.
fn assert_doubly_nonnegative(x: MatRef<'_, f64>, diagonal: Option<f64>, tolerance: f64) {
    assert!(eigenvalues(x).unwrap()[0] > -1e-10);
    let violation =
        |(a, b)| diagonal.filter(|_| a == b).map_or(x[(a, b)].min(0.0), |value| x[(a, a)] - value);
    let squares: f64 = entries(x).map(|at| violation(at).powi(2)).sum();
    assert!(squares.sqrt() <= tolerance * inner(x, x).sqrt(), "{squares}");
}

fn assert_row_sums(x: MatRef<'_, f64>, sum: f64) {
    assert!(largest(x.row_iter().map(|row| row.iter().sum::<f64>() - sum)) < 1e-9 * sum);
}

fn inner(x: MatRef<'_, f64>, y: MatRef<'_, f64>) -> f64 {
    entries(x).map(|at| x[at] * y[at]).sum()
}
