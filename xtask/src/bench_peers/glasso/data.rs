//! The tables of the glasso's benchmarks.

use anyhow::Result;
use faer::Mat;
use linalg_core::Sample;
use linalg_core::internal::{Cholesky, normal_matrix, permutation, solve_lower_transposed, stream};
use rand::RngExt;

use crate::bench_peers::Bench;

/// The sample size of the simulated tables.
pub const ROWS: usize = 500;

/// A real data set, or under `--quick` its first columns.
pub fn real(bench: &Bench, name: &str) -> Result<Mat<f64>> {
    let table = bench.data_set(name)?;
    Ok(if bench.is_quick() { table.subcols(0, 60).to_owned() } else { table })
}

/// Below this many variables a fit is mostly overhead, and has a lower target.
pub const SMALL: usize = 100;

/// The sets with known groups, which are mostly questionnaires.
pub fn questionnaires(bench: &Bench) -> &'static [&'static str] {
    let all = &["rse", "sd3", "neo-facets", "ecr", "dass", "big5", "bfi2", "msscq", "swiss", "pbmc"];
    if bench.is_quick() { &all[..1] } else { all }
}

/// Pearson's correlations of one of those, pair by pair.
pub fn labelled(bench: &Bench, name: &str) -> Result<Mat<f64>> {
    Ok(Sample::new(bench.data_set(&format!("known-groups/{name}"))?.as_ref()).dependence()?.into_matrix())
}

/// A penalty of the usual order, at which the simulated graphs come out with some false edges.
pub fn penalty(p: usize) -> f64 {
    1.3 * ((p as f64).ln() / ROWS as f64).sqrt()
}

/// Independent chains of `length` variables, in which neighbours correlate by 0.5, in random order.
pub fn chains(p: usize, length: usize) -> Mat<f64> {
    let mut rng = stream(1, 0);
    let (mut table, order) = (normal_matrix(&mut rng, ROWS, p), permutation(&mut rng, p));
    for at in (0..p).filter(|at| at % length > 0) {
        let before = table.col_as_slice(order[at - 1]).to_vec();
        let own = table.col_as_slice_mut(order[at]);
        own.iter_mut().zip(before).for_each(|(x, before)| *x = 0.5 * before + 0.75_f64.sqrt() * *x);
    }
    table
}

/// A precision matrix with 2p entries of ±1 at random places, and a diagonal that just dominates them.
pub fn random_graph(p: usize) -> Result<Mat<f64>> {
    let (mut rng, mut theta) = (stream(2, 0), Mat::zeros(p, p));
    (0..p).for_each(|a| theta[(a, a)] = 0.2);
    for _ in 0..2 * p {
        let a = rng.random_range(0..p);
        let b = (a + rng.random_range(1..p)) % p;
        theta[(a.max(b), a.min(b))] += if rng.random() { 1.0 } else { -1.0 };
        theta[(a, a)] += 1.0;
        theta[(b, b)] += 1.0;
    }
    let mut draws = normal_matrix(&mut rng, p, ROWS);
    solve_lower_transposed(Cholesky::from_owned(theta)?.lower(), draws.as_mut());
    Ok(draws.transpose().to_owned())
}
