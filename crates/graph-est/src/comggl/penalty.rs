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
        let norm = |members: &Vec<usize>| {
            let column = |(at, &b): (usize, &usize)| {
                members[at + 1..].iter().map(|&a| entry(a, b).powi(2)).sum::<f64>()
            };
            (2.0 * members.iter().enumerate().map(column).sum::<f64>()).sqrt()
        };
        self.partition.groups().iter().map(norm).collect()
    }

    /// Reads the lower triangle.
    pub fn value(&self, theta: &Mat<f64>) -> f64 {
        // Summing along the rows first lets the loop use vectors.
        let mut rows = vec![0.0; theta.nrows()];
        for b in 0..theta.ncols() {
            rows[b + 1..]
                .iter_mut()
                .zip(&theta.col_as_slice(b)[b + 1..])
                .for_each(|(sum, x)| *sum += x.abs());
        }
        let groups: f64 = self.norms(|a, b| theta[(a, b)]).iter().sum();
        2.0 * self.lambda1 * rows.iter().sum::<f64>() + self.lambda2 * groups
    }

    /// Replaces the lower triangle of a symmetric matrix by its prox, which shrinks one community at a time.
    pub fn prox(&self, matrix: &mut Mat<f64>) {
        for b in 0..matrix.ncols() {
            matrix.col_as_slice_mut(b)[b + 1..]
                .iter_mut()
                .for_each(|x| *x = soft_threshold(*x, self.lambda1));
        }
        for (members, norm) in self.partition.groups().iter().zip(self.norms(|a, b| matrix[(a, b)])) {
            let factor = group_shrinkage(norm, self.lambda2);
            for (at, &b) in members.iter().enumerate() {
                let column = matrix.col_as_slice_mut(b);
                members[at + 1..].iter().for_each(|&a| column[a] *= factor);
            }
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
