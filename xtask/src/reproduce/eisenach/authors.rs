//! The tests as the authors' R package makes them, where it differs from their text.

use anyhow::{Result, ensure};
use clustering::Partition;
use faer::{Mat, MatRef};
use graph_est::internal::{DEFAULT_PIVOT_LIMIT, Program, SimplexMatrix, SimplexPath};
use inference::ClusterMoments;
use inference::internal::{one_step_row, raise_eigenvalues};
use linalg_core::internal::{axpy, dot, folds, gram, select_rows, soft_threshold, two_sided_p};

/// The lowest penalty of their grid is 2 to this power.
pub const LOWEST_POWER: f64 = -8.0;
const FOLDS: usize = 5;

/// Column `k` of SCIO, which minimises `½ βᵀCβ − β_k + λ‖β‖₁`, by coordinate descent from `beta`.
fn scio(c: &SimplexMatrix, k: usize, lambda: f64, beta: &mut [f64]) {
    let mut slope: Vec<f64> = (0..beta.len()).map(|j| dot(&c.column(j)[..beta.len()], beta)).collect();
    slope[k] -= 1.0;
    for _ in 0..10_000 {
        let mut largest = 0.0_f64;
        for j in 0..beta.len() {
            let column = &c.column(j)[..beta.len()];
            let step = soft_threshold(column[j] * beta[j] - slope[j], lambda) / column[j] - beta[j];
            axpy(step, column, &mut slope);
            (beta[j], largest) = (beta[j] + step, largest.max(step.abs()));
        }
        if largest < 1e-5 {
            break;
        }
    }
}

/// `C v` for `v = e_t − w`, where `w` is the path's Dantzig row.
fn residual_covariances(c: &SimplexMatrix, t: usize, path: &SimplexPath<'_>) -> Vec<f64> {
    let mut product = c.column(t).to_vec();
    path.entries().iter().for_each(|&(j, w)| axpy(-w, c.column(j), &mut product));
    product
}

/// The p-value of each pair `t < k`, from SCIO columns and Dantzig rows at the lowest penalty.
pub fn p_values(mut covariance: Mat<f64>, n: f64) -> Result<Vec<(usize, usize, f64)>> {
    raise_eigenvalues(&mut covariance, 1e-5)?;
    let (c, size, lambda) =
        (SimplexMatrix::new(covariance.as_ref()), covariance.ncols(), LOWEST_POWER.exp2());
    let column = |k| {
        let mut beta = vec![0.0; size];
        scio(&c, k, lambda, &mut beta);
        beta.into_iter().enumerate().collect::<Vec<_>>()
    };
    let columns: Vec<_> = (0..size).map(column).collect();
    let mut tests = Vec::new();
    for t in 0..size {
        let mut path = SimplexPath::new(&c, Program::DantzigRow, t, DEFAULT_PIVOT_LIMIT);
        ensure!(path.descend_to(lambda).is_ok(), "Dantzig row {t} has no solution");
        // They solve the score equation, where the text takes one step.
        let estimates =
            one_step_row(&c, t, &path.entries(), residual_covariances(&c, t, &path)[t].recip(), &columns);
        for k in t + 1..size {
            let variance = columns[k][t].1.powi(2) + columns[t][t].1 * columns[k][k].1;
            tests.push((t, k, two_sided_p(estimates[k] / (variance / n).sqrt())));
        }
    }
    Ok(tests)
}

/// The powers of 2 that their cross-validation chooses for one node's SCIO column and Dantzig row, on the graph of
/// the averages. It divides the sums of a fold, and of the other folds, by the number of *all* rows.
pub fn chosen_powers(
    data: MatRef<'_, f64>,
    clusters: &Partition,
    node: usize,
    seed: u64,
) -> Result<[f64; 2]> {
    let powers: Vec<f64> = (0..=24).map(|step| f64::from(step) / 24.0 * LOWEST_POWER).collect();
    let mut losses = [vec![0.0; powers.len()], vec![0.0; powers.len()]];
    let of_rows = |rows: &[usize]| -> Result<SimplexMatrix> {
        let sums = gram(select_rows(data, rows).as_ref(), (data.nrows() as f64).recip());
        Ok(SimplexMatrix::new(ClusterMoments::new(sums.as_ref(), clusters, false)?.average_covariance()))
    };
    for fold in folds(data.nrows(), FOLDS, seed) {
        let (train, test) = (of_rows(&fold.train)?, of_rows(&fold.test)?);
        let mut beta = vec![0.0; clusters.k()];
        let mut path = SimplexPath::new(&train, Program::DantzigRow, node, DEFAULT_PIVOT_LIMIT);
        for (at, power) in powers.iter().enumerate() {
            scio(&train, node, power.exp2(), &mut beta);
            let quadratic: f64 =
                (0..beta.len()).map(|j| beta[j] * dot(&test.column(j)[..beta.len()], &beta)).sum();
            losses[0][at] += 0.5 * quadratic - beta[node];
            ensure!(path.descend_to(power.exp2()).is_ok(), "Dantzig row {node} has no solution");
            losses[1][at] +=
                residual_covariances(&test, node, &path).iter().fold(0.0, |most, x| x.abs().max(most));
        }
    }
    let best = |losses: Vec<f64>| (0..powers.len()).min_by(|&a, &b| losses[a].total_cmp(&losses[b]));
    Ok(losses.map(|losses| powers[best(losses).unwrap_or(0)]))
}

#[cfg(test)]
mod tests {
    use linalg_core::internal::Cholesky;

    use super::*;

    fn chain() -> Mat<f64> {
        Mat::from_fn(6, 6, |a, b| 0.5_f64.powi(a.abs_diff(b) as i32) + if a == b { 0.3 } else { 0.0 })
    }

    #[test]
    fn scio_meets_its_optimality_conditions() {
        let (c, mut beta) = (chain(), vec![0.0; 6]);
        scio(&SimplexMatrix::new(c.as_ref()), 2, 0.1, &mut beta);
        assert!(beta.contains(&0.0) && beta[1] < 0.0, "{beta:?}");
        for j in 0..6 {
            let slope = dot(c.col_as_slice(j), &beta) - f64::from(j == 2);
            let excess =
                if beta[j] == 0.0 { slope.abs() - 0.1 } else { (slope + 0.1 * beta[j].signum()).abs() };
            assert!(excess < 1e-4, "{j}: {slope}");
        }
    }

    #[test]
    fn the_lowest_penalty_tests_nearly_as_the_inverse_does() {
        let theta = Cholesky::from_owned(chain()).unwrap().inverse();
        for (t, k, p) in p_values(chain(), 100.0).unwrap() {
            let z =
                10.0 * theta[(t, k)].abs() / (theta[(t, k)].powi(2) + theta[(t, t)] * theta[(k, k)]).sqrt();
            assert!((inference::internal::critical_z(p) - z).abs() < 0.08, "{t}, {k}");
        }
    }
}
