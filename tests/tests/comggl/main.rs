//! ComGGL, the group glasso and their two-step competitors.

mod allocation;
mod cross_validation;
mod group_glasso;
mod joint;
mod two_step;

use faer::{Mat, MatRef};
use graph_est::{Partition, Precision};
use linalg_core::internal::Cholesky;
use simulate::{ComgglData, ComgglModel, EdgeSigns};
use test_support::{entries, largest};

/// Three communities of eight, of the sign that ComGGL can find, and their sample correlation.
fn planted(seed: u64, n: usize) -> (ComgglData, Mat<f64>) {
    let mut model = ComgglModel::new(3, 8);
    (model.signs, model.within, model.between, model.seed) = (EdgeSigns::Negative, 0.9, 0.005, seed);
    let drawn = model.sample(n).expect("valid options");
    let correlation = linalg_core::correlation(drawn.data()).expect("no constant column");
    (drawn, correlation)
}

fn inverse(matrix: MatRef<'_, f64>) -> Mat<f64> {
    Cholesky::new(matrix).expect("a positive definite matrix").inverse()
}

/// How far Θ moves under one proximal-gradient step on the group glasso, which is zero only at the minimiser.
fn distance_from_optimal(
    s: MatRef<'_, f64>,
    found: &Precision,
    groups: &Partition,
    lambdas: (f64, f64),
) -> f64 {
    let (theta, labels) = (found.to_dense(), groups.labels());
    let w = inverse(theta.as_ref());
    let soft = |(a, b): (usize, usize)| {
        let x = theta[(a, b)] + w[(a, b)] - s[(a, b)];
        if a == b { x } else { x.signum() * (x.abs() - lambdas.0).max(0.0) }
    };
    let group_of = |(a, b): (usize, usize)| (a != b && labels[a] == labels[b]).then_some(labels[a]);
    let norm = |group| {
        entries(s).filter(|&at| group_of(at) == Some(group)).map(|at| soft(at).powi(2)).sum::<f64>().sqrt()
    };
    let factors: Vec<f64> = (0..groups.k()).map(|group| (1.0 - lambdas.1 / norm(group)).max(0.0)).collect();
    largest(entries(s).map(|at| theta[at] - soft(at) * group_of(at).map_or(1.0, |group| factors[group])))
}
