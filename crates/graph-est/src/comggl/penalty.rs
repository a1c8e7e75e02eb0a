//! The sparse-group penalty of a partition: its value, its prox and its optimality conditions.

use clustering::Partition;
use faer::{Mat, MatRef};
use linalg_core::internal::{group_shrinkage, soft_threshold};

/// `λ1 Σ_{a≠b} |Θ_ab| + λ2 Σ_k ‖Θ within community k, off the diagonal‖`, over ordered pairs.
#[derive(Clone, Copy)]
pub(super) struct GroupPenalty<'a> {
    pub lambda1: f64,
    pub lambda2: f64,
    pub partition: &'a Partition,
}

impl GroupPenalty<'_> {
    /// For each community, the norm of a symmetric `entry(a, b)` over its ordered pairs.
    pub fn norms(&self, entry: impl Fn(usize, usize) -> f64) -> Vec<f64> {
        let labels = self.partition.labels();
        let mut squares = vec![0.0; self.partition.k()];
        for (b, &label) in labels.iter().enumerate() {
            let within = (b + 1..labels.len()).filter(|&a| labels[a] == label);
            squares[label] += within.map(|a| entry(a, b).powi(2)).sum::<f64>();
        }
        squares.into_iter().map(|sum| (2.0 * sum).sqrt()).collect()
    }

    pub fn value(&self, theta: &Mat<f64>) -> f64 {
        let below = (0..theta.ncols()).flat_map(|b| &theta.col_as_slice(b)[b + 1..]);
        let groups: f64 = self.norms(|a, b| theta[(a, b)]).iter().sum();
        2.0 * self.lambda1 * below.map(|x| x.abs()).sum::<f64>() + self.lambda2 * groups
    }

    /// Replaces a symmetric matrix by its prox, which shrinks one community at a time.
    pub fn prox(&self, matrix: &mut Mat<f64>) {
        for b in 0..matrix.ncols() {
            let column = matrix.col_as_slice_mut(b);
            let diagonal = column[b];
            column.iter_mut().for_each(|x| *x = soft_threshold(*x, self.lambda1));
            column[b] = diagonal;
        }
        let norms = self.norms(|a, b| matrix[(a, b)]);
        let labels = self.partition.labels();
        for (b, &label) in labels.iter().enumerate() {
            let factor = group_shrinkage(norms[label], self.lambda2);
            let column = matrix.col_as_slice_mut(b);
            let diagonal = column[b];
            column.iter_mut().zip(labels).for_each(|(x, &l)| *x *= if l == label { factor } else { 1.0 });
            column[b] = diagonal;
        }
    }

    /// The largest violation of `Θ⁻¹ − S ∈ ∂penalty(Θ)`, with entry (a, b) divided by `sqrt(S_aa S_bb)`.
    pub fn violation(&self, s: MatRef<'_, f64>, theta: &Mat<f64>, inverse: &Mat<f64>) -> f64 {
        let labels = self.partition.labels();
        let slope = |a, b| inverse[(a, b)] - s[(a, b)];
        let norms = self.norms(|a, b| theta[(a, b)]);
        let excess = self.norms(|a, b| soft_threshold(slope(a, b), self.lambda1));
        let deviations: Vec<f64> = (0..labels.len()).map(|a| s[(a, a)].sqrt()).collect();
        let mut worst = 0.0_f64;
        for (b, &label) in labels.iter().enumerate() {
            worst = worst.max(slope(b, b).abs() / s[(b, b)]);
            for a in b + 1..labels.len() {
                let (value, within) = (theta[(a, b)], labels[a] == label);
                let gap = if value != 0.0 {
                    let pull = if within { value / norms[label].max(value.abs()) } else { 0.0 };
                    slope(a, b) - self.lambda1.copysign(value) - self.lambda2 * pull
                } else if within && norms[label] == 0.0 {
                    soft_threshold(slope(a, b), self.lambda1) * group_shrinkage(excess[label], self.lambda2)
                } else {
                    soft_threshold(slope(a, b), self.lambda1)
                };
                worst = worst.max(gap.abs() / (deviations[a] * deviations[b]));
            }
        }
        worst
    }
}
