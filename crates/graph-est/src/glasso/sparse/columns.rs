//! Columns of the inverse of a sparse matrix, to a proved accuracy, from the part of the graph that they reach.

use linalg_core::internal::{Adjacency, SparseFactor};

pub(super) struct InverseColumns<'a> {
    diagonal: &'a [f64],
    neighbours: &'a Adjacency,
    /// No entry of the inverse is larger than this bound on its diagonal.
    largest_variance: f64,
    factor: &'a SparseFactor,
    entries: Vec<f64>,
    residuals: Vec<f64>,
    is_reached: Vec<bool>,
    reached: Vec<usize>,
}

impl<'a> InverseColumns<'a> {
    pub fn new(
        diagonal: &'a [f64],
        neighbours: &'a Adjacency,
        largest_variance: f64,
        factor: &'a SparseFactor,
    ) -> Self {
        let p = diagonal.len();
        let (entries, residuals, is_reached) = (vec![0.0; p], vec![0.0; p], vec![false; p]);
        Self {
            diagonal,
            neighbours,
            largest_variance,
            factor,
            entries,
            residuals,
            is_reached,
            reached: Vec::new(),
        }
    }

    /// Returns a bound, of at most `accuracy`, on the error of every entry. The error is `Θ⁻¹ r` for the
    /// residual `r`, which Gauss–Seidel steps lower where it is large. If that is slow, the factor is used.
    pub fn compute(&mut self, column: usize, accuracy: f64) -> f64 {
        for a in self.reached.drain(..) {
            (self.entries[a], self.residuals[a], self.is_reached[a]) = (0.0, 0.0, false);
        }
        self.add_residual(column, 1.0);
        let mut work = 0;
        while work < self.factor.size() {
            let sum: f64 = self.reached.iter().map(|&a| self.residuals[a].abs()).sum();
            if sum * self.largest_variance <= accuracy {
                return sum * self.largest_variance;
            }
            let bar = 0.5 * sum / self.reached.len() as f64;
            work += self.reached.len();
            for at in 0..self.reached.len() {
                let a = self.reached[at];
                if self.residuals[a].abs() >= bar {
                    let step = std::mem::take(&mut self.residuals[a]) / self.diagonal[a];
                    self.entries[a] += step;
                    let (others, weights) = self.neighbours.row(a);
                    others
                        .iter()
                        .zip(weights)
                        .for_each(|(&b, weight)| self.add_residual(b as usize, -weight * step));
                    work += others.len();
                }
            }
        }
        self.entries = self.factor.inverse_column(column);
        self.reached = (0..self.entries.len()).collect();
        0.0
    }

    #[inline]
    fn add_residual(&mut self, a: usize, amount: f64) {
        self.residuals[a] += amount;
        if !std::mem::replace(&mut self.is_reached[a], true) {
            self.reached.push(a);
        }
    }

    pub fn entry(&self, row: usize) -> f64 {
        self.entries[row]
    }

    /// All other entries are zero.
    pub fn reached(&self) -> &[usize] {
        &self.reached
    }
}
