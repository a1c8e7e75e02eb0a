//! The one-step estimates and their standard errors. `docs/inference.md` derives them.

use faer::Mat;
use graph_est::internal::SimplexMatrix;
use linalg_core::Error;
use linalg_core::internal::axpy;
use rayon::prelude::*;

use super::problem::Problem;
use super::tuning::Sparse;

/// A residual variance this small, beside the node's own, is rounding.
const SMALLEST_RESIDUAL: f64 = 1e-10;
/// Keeps the pair of a variable and its exact copy finite.
const LARGEST_CORRELATION: f64 = 1.0 - 1e-10;

/// However many regressors there are, this share of the rows is taken to be left.
const LEAST_SHARE_LEFT: f64 = 0.75;

/// An entry of the scaled precision matrix.
#[derive(Clone, Copy)]
pub(super) struct Estimate {
    pub value: f64,
    pub standard_error: f64,
}

pub(super) struct Estimates {
    /// For each node, its pairs with the later ones.
    pub pairs: Vec<Vec<Estimate>>,
    pub diagonal: Vec<f64>,
    /// The nodes whose CLIME diagonal was not positive, and was replaced.
    pub replaced_diagonals: Vec<usize>,
}

/// `M v` for `v = e_node − row`: the covariance of a node's residual with every node.
fn residual_covariances(matrix: &SimplexMatrix, node: usize, row: &[(usize, f64)]) -> Vec<f64> {
    let mut product = matrix.column(node).to_vec();
    row.iter().for_each(|&(j, w)| axpy(-w, matrix.column(j), &mut product));
    product
}

fn sparse_dot(sparse: &[(usize, f64)], dense: &[f64]) -> f64 {
    sparse.iter().map(|&(j, x)| x * dense[j]).sum()
}

/// `vᵀ M v` for `v = e_node − row`.
pub(super) fn residual_variance(matrix: &SimplexMatrix, node: usize, row: &[(usize, f64)]) -> f64 {
    let with = |j: usize| matrix.column(j)[node] - sparse_dot(row, matrix.column(j));
    with(node) - row.iter().map(|&(j, w)| w * with(j)).sum::<f64>()
}

fn residual_variances(problem: &Problem, rows: &[Sparse]) -> Result<Vec<f64>, Error> {
    let matrix = &problem.matrix;
    let variances: Vec<f64> =
        rows.par_iter().enumerate().map(|(t, row)| residual_variance(matrix, t, row)).collect();
    let is_left = |t: usize| variances[t] > SMALLEST_RESIDUAL * matrix.column(t)[t];
    let explained: Vec<usize> = (0..rows.len()).filter(|&t| !is_left(t)).collect();
    if explained.is_empty() {
        return Ok(variances);
    }
    let reason = "the others explain these exactly, so nothing is left to test; use a larger lambda, or leave them out";
    Err(problem.unusable(&explained, reason.into()))
}

fn entry(vector: &[(usize, f64)], index: usize) -> f64 {
    vector.binary_search_by_key(&index, |&(j, _)| j).map_or(0.0, |at| vector[at].1)
}

/// Equations 26 and 32 for one `t` and every `k`: `T_tk − T_tt · v_tᵀ(M T_k − e_k)`.
/// `row` is `t`'s Dantzig row, `diagonal` stands for `T_tt`, and `columns` are the CLIME columns.
pub fn one_step_row(
    matrix: &SimplexMatrix,
    t: usize,
    row: &[(usize, f64)],
    diagonal: f64,
    columns: &[Sparse],
) -> Vec<f64> {
    let covariances = residual_covariances(matrix, t, row);
    let step = |(k, column): (usize, &Sparse)| {
        let score = sparse_dot(column, &covariances) - if k == t { 1.0 } else { -entry(row, k) };
        entry(column, t) - diagonal * score
    };
    columns.iter().enumerate().map(step).collect()
}

/// The estimates and variances as the paper prints them.
pub(super) fn printed(problem: &Problem, rows: &[Sparse], columns: &[Sparse]) -> Result<Estimates, Error> {
    let variances = residual_variances(problem, rows)?;
    let mut initial: Vec<f64> = columns.iter().enumerate().map(|(k, column)| entry(column, k)).collect();
    let replaced_diagonals: Vec<usize> = (0..initial.len()).filter(|&k| initial[k] <= 0.0).collect();
    replaced_diagonals.iter().for_each(|&k| initial[k] = variances[k].recip());
    let of_node = |(t, row): (usize, &Sparse)| {
        let values = one_step_row(&problem.matrix, t, row, initial[t], columns);
        let pair = |k: usize| {
            let variance = entry(&columns[k], t).powi(2) + initial[t] * initial[k];
            let n = problem
                .gaps
                .as_ref()
                .map_or(problem.n, |gaps| (gaps.shared_rows(t, k) * problem.n / problem.nominal_n).max(1.0));
            Estimate { value: values[k], standard_error: (variance / n).sqrt() }
        };
        ((t + 1..rows.len()).map(pair).collect(), if values[t] > 0.0 { values[t] } else { initial[t] })
    };
    let (pairs, diagonal) = rows.par_iter().enumerate().map(of_node).unzip();
    Ok(Estimates { pairs, diagonal, replaced_diagonals })
}

/// The noise of a latent graph's nodes, on the scale of the matrix.
struct Noise {
    variances: Vec<f64>,
    estimation_factors: Vec<f64>,
}

/// The symmetric estimates, and variances that count the noise of a latent graph. `inflation` has what each pair's
/// tails and memory multiply its variance by.
pub(super) fn corrected(
    problem: &Problem,
    rows: &[Sparse],
    inflation: Option<&Mat<f64>>,
) -> Result<Estimates, Error> {
    let (size, n) = (problem.size(), problem.nominal_n);
    let variances = residual_variances(problem, rows)?;
    let degrees_of_freedom = |n: f64, spent: usize| (n - 1.0 - spent as f64).max(1.0);
    let diagonal: Vec<f64> =
        rows.iter().zip(&variances).map(|(row, v)| degrees_of_freedom(n, row.len()) / (n * v)).collect();
    let deviations: Vec<f64> = variances.iter().map(|variance| variance.sqrt()).collect();
    // Column t turns the nodes into t's residual, scaled to unit variance.
    let mut residuals = Mat::zeros(size, size);
    for (t, row) in rows.iter().enumerate() {
        residuals[(t, t)] = deviations[t].recip();
        row.iter().for_each(|&(j, w)| residuals[(j, t)] = -w / deviations[t]);
    }
    let noise = problem.moments.as_ref().filter(|_| problem.is_latent).map(|moments| Noise {
        variances: moments
            .average_noise()
            .iter()
            .zip(&problem.scales)
            .map(|(noise, s)| noise / (s * s))
            .collect(),
        estimation_factors: moments.noise_estimation_factors(),
    });
    let gap_variances: Vec<f64> = problem.gaps.as_ref().map_or_else(Vec::new, |gaps| {
        (0..size).map(|t| residual_variance(&gaps.noise, t, &rows[t]) / variances[t]).collect()
    });
    let of_node = |(t, row): (usize, &Sparse)| {
        let covariances = residual_covariances(&problem.matrix, t, row);
        let gaps = problem.gaps.as_ref().map(|gaps| (gaps, residual_covariances(&gaps.noise, t, row)));
        let own = residuals.col_as_slice(t);
        let pair = |k: usize| {
            let between =
                |with: &[f64]| (with[k] - sparse_dot(&rows[k], with)) / (deviations[t] * deviations[k]);
            let plane = Plane::new([own, residuals.col_as_slice(k)], [t, k], between(&covariances));
            // Only regressors that both residuals have lost make their correlation vary more.
            let spent = rows[k].iter().filter(|&&(j, _)| j != t && own[j] != 0.0).count();
            let complete = plane.relative_variance(noise.as_ref(), [0.0; 3]);
            let variance = match &gaps {
                None => complete / degrees_of_freedom(n, spent),
                Some((gaps, with)) => {
                    let added = [gap_variances[t], gap_variances[k], between(with)];
                    let excess = plane.relative_variance(noise.as_ref(), added) - complete;
                    let noisy = complete + gaps.excess_of_correlations([t, k], plane.block, excess);
                    (noisy / degrees_of_freedom(gaps.rows_with_noise(t, k), spent))
                        .max(complete / degrees_of_freedom(gaps.shared_rows(t, k), spent))
                }
            };
            // Where few of the rows count, the mean and each regressor use up more than one of them.
            let inflation = inflation.map_or(1.0, |inflation| inflation[(k, t)]);
            let used = (inflation - 1.0) * (1.0 + 0.5 * (row.len() + rows[k].len()) as f64);
            let variance = variance * inflation / (1.0 - used / n).max(LEAST_SHARE_LEFT);
            let scale = (diagonal[t] * diagonal[k]).sqrt();
            Estimate { value: scale * plane.relative_entry(), standard_error: scale * variance.sqrt() }
        };
        (t + 1..size).map(pair).collect()
    };
    let pairs = rows.par_iter().enumerate().map(of_node).collect();
    Ok(Estimates { pairs, diagonal, replaced_diagonals: Vec::new() })
}

/// Columns `t` and `k` of the precision matrix, as the minimisers of `½ βᵀMβ − β_t` and of `½ βᵀMβ − β_k`
/// on the plane of the two nodes' residuals.
struct Plane<'a> {
    residuals: [&'a [f64]; 2],
    /// Each column's coordinates on the plane.
    columns: [[f64; 2]; 2],
    /// `Θ_tt`, `Θ_kk` and `Θ_tk`.
    block: [f64; 3],
}

impl<'a> Plane<'a> {
    fn new(residuals: [&'a [f64]; 2], nodes: [usize; 2], correlation: f64) -> Self {
        let r = correlation.clamp(-LARGEST_CORRELATION, LARGEST_CORRELATION);
        let loadings = nodes.map(|node| residuals.map(|residual| residual[node]));
        let columns = loadings.map(|[x, y]| [x - r * y, y - r * x].map(|value| value / (1.0 - r * r)));
        let entry = |a: usize, b: usize| loadings[a][0] * columns[b][0] + loadings[a][1] * columns[b][1];
        Self { residuals, columns, block: [entry(0, 0), entry(1, 1), entry(0, 1)] }
    }

    /// `Θ_tk / sqrt(Θ_tt Θ_kk)`.
    fn relative_entry(&self) -> f64 {
        (self.block[2] / (self.block[0] * self.block[1]).sqrt()).clamp(-1.0, 1.0)
    }

    /// The variance of `√n Θ_tk`, over `Θ_tt Θ_kk`. `gaps` has the variances and the covariance that missing
    /// values add to the two residuals.
    fn relative_variance(&self, noise: Option<&Noise>, gaps: [f64; 3]) -> f64 {
        let with_gaps = |entry: usize, a: usize, b: usize| {
            let ([x, y], [u, v]) = (self.columns[a], self.columns[b]);
            self.block[entry] + x * u * gaps[0] + y * v * gaps[1] + (x * v + y * u) * gaps[2]
        };
        let (mut tt, mut kk, mut tk) = (with_gaps(0, 0, 0), with_gaps(1, 1, 1), with_gaps(2, 0, 1));
        let mut estimation = 0.0;
        let clusters =
            noise.into_iter().flat_map(|noise| noise.variances.iter().zip(&noise.estimation_factors));
        for (j, (variance, factor)) in clusters.enumerate() {
            let [t, k] = self.columns.map(|[x, y]| x * self.residuals[0][j] + y * self.residuals[1][j]);
            tt += variance * t * t;
            kk += variance * k * k;
            tk += variance * t * k;
            estimation += factor * (variance * t * k).powi(2);
        }
        let without_noise = 1.0 + self.relative_entry().powi(2);
        // Noise can only add variance; the bound guards against rounding.
        ((tt * kk + tk * tk + estimation) / (self.block[0] * self.block[1])).max(without_noise)
    }
}
