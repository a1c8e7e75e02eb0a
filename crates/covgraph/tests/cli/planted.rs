//! Tables with a known structure, and a result's matrices.

use faer::{Mat, MatRef};
use linalg_core::internal::{Cholesky, multiply_add, normal_matrix, stream};
use serde_json::Value;

use crate::harness::{edge_pairs, items};

/// A field that is autoregressive along both sides. With a height of 1 its graph is a chain.
pub fn lattice(rows: usize, (width, height): (usize, usize), correlation: f64) -> Mat<f64> {
    let mut table = normal_matrix(&mut stream(1, 0), rows, width * height);
    let own = (1.0 - correlation * correlation).sqrt();
    for (step, length) in [(1, width), (width, height)] {
        for a in (0..width * height).filter(|a| a / step % length > 0) {
            (0..rows).for_each(|row| {
                table[(row, a)] = correlation * table[(row, a - step)] + own * table[(row, a)]
            });
        }
    }
    table
}

/// Variable `a` follows factor `a % k`, unless it is one of the last `unrelated`. Returns the factors too.
pub fn modules(rows: usize, p: usize, k: usize, unrelated: usize) -> (Mat<f64>, Mat<f64>) {
    let (noise, factors) =
        (normal_matrix(&mut stream(2, 0), rows, p), normal_matrix(&mut stream(2, 1), rows, k));
    let loading = |a: usize| if a + unrelated < p { 1.0 + (a % 7) as f64 / 10.0 } else { 0.0 };
    (Mat::from_fn(rows, p, |row, a| loading(a) * factors[(row, a % k)] + noise[(row, a)]), factors)
}

/// Adds factors with Gaussian loadings.
pub fn with_batches(mut table: Mat<f64>, count: usize) -> Mat<f64> {
    let (mut rng, (rows, p)) = (stream(3, count as u64), table.shape());
    let (scores, loadings) = (normal_matrix(&mut rng, rows, count), normal_matrix(&mut rng, count, p));
    multiply_add(table.as_mut(), scores.as_ref(), loadings.as_ref(), 0.6);
    table
}

/// With the names v0, v1 and so on.
pub fn as_csv(table: &Mat<f64>) -> String {
    let line =
        |cell: &dyn Fn(usize) -> String| (0..table.ncols()).map(cell).collect::<Vec<_>>().join(",") + "\n";
    let rows = (0..table.nrows()).map(|row| line(&|a| table[(row, a)].to_string()));
    line(&|a| format!("v{a}")) + &rows.collect::<String>()
}

pub fn numbers(list: &Value) -> Vec<f64> {
    items(list).iter().map(|item| item.as_f64().unwrap()).collect()
}

pub fn precision(result: &Value) -> Mat<f64> {
    let diagonal = numbers(&result["diagonal"]);
    let mut theta =
        Mat::from_fn(diagonal.len(), diagonal.len(), |a, b| if a == b { diagonal[a] } else { 0.0 });
    for ((a, b), edge) in edge_pairs(result).into_iter().zip(items(&result["edges"])) {
        let entry = edge["precision"].as_f64().unwrap();
        (theta[(a, b)], theta[(b, a)]) = (entry, entry);
    }
    theta
}

pub fn inverse(matrix: &Mat<f64>) -> Mat<f64> {
    Cholesky::new(matrix.as_ref()).expect("a positive definite matrix").inverse()
}

/// The largest distance of `pulls` from `λ ∂|Θ|`, with a free diagonal.
pub fn violation(theta: &Mat<f64>, pulls: MatRef<'_, f64>, lambda: f64) -> f64 {
    let gap = |a: usize, b: usize| match theta[(a, b)] {
        _ if a == b => pulls[(a, b)],
        0.0 => (pulls[(a, b)].abs() - lambda).max(0.0),
        entry => pulls[(a, b)] - lambda.copysign(entry),
    };
    Mat::from_fn(theta.nrows(), theta.ncols(), gap).norm_max()
}
