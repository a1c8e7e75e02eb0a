//! The conditions on a relaxation's eigenvalues.

use faer::Mat;
use linalg_core::Error;
use linalg_core::internal::eigenvalues;

/// A convex set of positive semidefinite matrices.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Spectrum {
    /// Rows sum to 1, and eigenvalues lie in [0, 1]. They add up to `k` if it is given.
    Stochastic { k: Option<usize> },
    /// The eigenvalues add up to `trace`.
    Trace(f64),
}

impl Spectrum {
    /// Whether the constant vector is an eigenvector of eigenvalue 1, so that only the others are free.
    pub(super) fn is_stochastic(self) -> bool {
        matches!(self, Self::Stochastic { .. })
    }

    /// The limit of each free eigenvalue, and their sum if that is fixed.
    fn cap_and_total(self) -> (f64, Option<f64>) {
        match self {
            Self::Stochastic { k } => (1.0, k.map(|k| k as f64 - 1.0)),
            Self::Trace(trace) => (trace, Some(trace)),
        }
    }

    /// Replaces ascending free eigenvalues by the nearest ones that the set allows.
    pub(super) fn project(self, values: &mut [f64]) {
        let (cap, total) = self.cap_and_total();
        let mut shift = 0.0;
        if let (Some(total), Some(&least), Some(&most)) = (total, values.first(), values.last()) {
            let (mut low, mut high) = (least - cap, most);
            for _ in 0..64 {
                let middle = 0.5 * (low + high);
                let above = values.iter().rev().take_while(|&&value| value > middle);
                if above.map(|value| (value - middle).min(cap)).sum::<f64>() > total {
                    low = middle;
                } else {
                    high = middle;
                }
            }
            shift = high;
        }
        values.iter_mut().for_each(|value| *value = (*value - shift).clamp(0.0, cap));
    }

    /// Makes all but the first `skipped` (returned) ascending eigenvalues of `matrix` the free ones.
    pub(super) fn isolate_free_part(self, matrix: &mut Mat<f64>) -> usize {
        if !self.is_stochastic() {
            return 0;
        }
        let p = matrix.ncols();
        let means: Vec<f64> = (0..p).map(|a| matrix.col_as_slice(a).iter().sum::<f64>() / p as f64).collect();
        let column_size = |a| matrix.col_as_slice(a).iter().map(|x| x.abs()).sum::<f64>();
        let below_all = -1.0 - 2.0 * (0..p).map(column_size).fold(0.0, f64::max);
        let constant = (means.iter().sum::<f64>() + below_all) / p as f64;
        for a in 0..p {
            let entries = matrix.col_as_slice_mut(a).iter_mut().zip(&means);
            entries.for_each(|(entry, mean)| *entry += constant - mean - means[a]);
        }
        1
    }

    /// The largest `⟨matrix, X⟩` over the set. The matrix is overwritten.
    pub(super) fn support(self, matrix: &mut Mat<f64>) -> Result<f64, Error> {
        let p = matrix.ncols();
        let mut support = 0.0;
        if self.is_stochastic() {
            support = (0..p).flat_map(|a| matrix.col_as_slice(a)).sum::<f64>() / p as f64;
        }
        let skipped = self.isolate_free_part(matrix);
        let (cap, mut left) = self.cap_and_total();
        for &value in eigenvalues(matrix.as_ref())?[skipped..].iter().rev() {
            let weight = left.map_or(if value > 0.0 { cap } else { 0.0 }, |left| left.min(cap));
            support += weight * value;
            left = left.map(|left| left - weight);
        }
        Ok(support)
    }
}
