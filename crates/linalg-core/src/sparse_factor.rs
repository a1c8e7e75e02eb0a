//! The block LDLᵀ factorisation of a sparse symmetric matrix, and the entries of its inverse on the same pattern.
//!
//! A matrix is given as its `entries`: the diagonal, and then one number for each edge of its graph, in order.

mod structure;

use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Mat, MatMut};

pub use self::structure::Elimination;
use self::structure::Structure;
use crate::cholesky::Cholesky;
use crate::eigen::SymmetricEigen;
use crate::product::{multiply_add, multiply_into};
use crate::{Error, Graph};

/// Factors matrices of one pattern, in storage that is allocated once.
pub struct SparseFactor {
    structure: Structure,
    /// For each block the inverse of its pivot, above its columns of L.
    values: Vec<f64>,
}

impl SparseFactor {
    /// For matrices with the pattern of `graph`, of which `elimination` was made.
    pub fn new(graph: &Graph, elimination: &Elimination) -> Self {
        let structure = Structure::new(graph, elimination);
        Self { values: vec![0.0; structure.len], structure }
    }

    /// The numbers that the factor holds.
    pub fn size(&self) -> usize {
        self.values.len()
    }

    /// Factors a positive definite matrix, and returns the logarithm of its determinant.
    pub fn factor(&mut self, entries: &[f64]) -> Result<f64, Error> {
        let mut log_det = 0.0;
        self.eliminate(entries, &mut |mut pivot| {
            if pivot.ncols() == 1 && pivot[(0, 0)] > 0.0 {
                log_det += pivot[(0, 0)].ln();
                pivot[(0, 0)] = pivot[(0, 0)].recip();
            } else {
                let root = Cholesky::new(pivot.rb())?;
                log_det += root.log_det();
                pivot.copy_from(root.inverse());
            }
            Ok(())
        })?;
        Ok(log_det)
    }

    /// The number of negative eigenvalues, which is that of the pivots. A singular pivot is an error.
    pub fn negative_eigenvalues(&mut self, entries: &[f64]) -> Result<usize, Error> {
        let mut count = 0;
        self.eliminate(entries, &mut |mut pivot| {
            if pivot.ncols() == 1 {
                count += usize::from(pivot[(0, 0)] < 0.0);
                pivot[(0, 0)] = pivot[(0, 0)].recip();
            } else {
                let mut eigen = SymmetricEigen::of(pivot.rb())?;
                count += eigen.values().partition_point(|&value| value < 0.0);
                eigen.reconstruct(&f64::recip, pivot.rb_mut());
            }
            if pivot.is_all_finite() { Ok(()) } else { Err(Error::Numerical { what: "an elimination" }) }
        })?;
        Ok(count)
    }

    /// `invert` reads the lower triangle of a pivot, and writes both of its inverse.
    fn eliminate(
        &mut self,
        entries: &[f64],
        invert: &mut dyn FnMut(MatMut<'_, f64>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let Self { structure, values } = self;
        values.fill(0.0);
        structure.places.iter().zip(entries).for_each(|(&place, &entry)| values[place] = entry);
        let (mut update, mut saved, mut scratch) = (square(structure), panel(structure), Vec::new());
        for block in &structure.blocks {
            let (mut pivot, mut below) = block.split(values);
            invert(pivot.rb_mut())?;
            let count = below.nrows();
            let mut saved =
                MatMut::from_column_major_slice_mut(&mut saved[..count * block.width], count, block.width);
            saved.copy_from(below.rb());
            multiply_into(below.rb_mut(), saved.rb(), pivot.rb(), 1.0);
            multiply_into(update.submatrix_mut(0, 0, count, count), below.rb(), saved.rb().transpose(), 1.0);
            structure.visit(block, &mut scratch, |j, start, offsets| {
                let column = &update.col_as_slice(j)[j..];
                offsets.iter().zip(column).for_each(|(offset, change)| values[start + offset] -= change);
            });
        }
        Ok(())
    }

    /// The entries of the inverse on the pattern, by Takahashi's equations. This uses up the factor.
    pub fn inverse(&mut self) -> Vec<f64> {
        let Self { structure, values } = self;
        let (mut known, mut saved, mut scratch) = (square(structure), panel(structure), Vec::new());
        for block in structure.blocks.iter().rev() {
            structure.visit(block, &mut scratch, |j, start, offsets| {
                for (i, offset) in (j..).zip(offsets) {
                    (known[(i, j)], known[(j, i)]) = (values[start + offset], values[start + offset]);
                }
            });
            let (pivot, mut below) = block.split(values);
            let count = below.nrows();
            let mut saved =
                MatMut::from_column_major_slice_mut(&mut saved[..count * block.width], count, block.width);
            saved.copy_from(below.rb());
            multiply_into(below.rb_mut(), known.submatrix(0, 0, count, count), saved.rb(), -1.0);
            multiply_add(pivot, saved.rb().transpose(), below.rb(), -1.0);
        }
        structure.places.iter().map(|&place| values[place]).collect()
    }

    /// One whole column of the inverse of the matrix that was factored last.
    pub fn inverse_column(&self, column: usize) -> Vec<f64> {
        let Self { structure, values } = self;
        let (mut y, mut x) = (vec![0.0; structure.ranks.len()], vec![0.0; structure.ranks.len()]);
        y[structure.ranks[column]] = 1.0;
        for block in &structure.blocks {
            let rows = structure.rows(block);
            for (&own, entries) in rows.iter().zip(values[block.values()].chunks(rows.len())) {
                let known = y[own];
                if known != 0.0 {
                    (0..block.width).for_each(|i| x[rows[i]] += entries[i] * known);
                    (block.width..rows.len()).for_each(|i| y[rows[i]] -= entries[i] * known);
                }
            }
        }
        for block in structure.blocks.iter().rev() {
            let rows = structure.rows(block);
            for (&own, entries) in rows.iter().zip(values[block.values()].chunks(rows.len())) {
                x[own] -= (block.width..rows.len()).map(|i| entries[i] * x[rows[i]]).sum::<f64>();
            }
        }
        structure.ranks.iter().map(|&rank| x[rank]).collect()
    }
}

/// Room for the pairs of rows below any block.
fn square(structure: &Structure) -> Mat<f64> {
    let most = structure.blocks.iter().map(|block| block.height - block.width).max().unwrap_or(0);
    Mat::zeros(most, most)
}

/// Room for any block's columns of L.
fn panel(structure: &Structure) -> Vec<f64> {
    vec![
        0.0;
        structure.blocks.iter().map(|block| (block.height - block.width) * block.width).max().unwrap_or(0)
    ]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::eigen::eigenvalues;
    use crate::random::{normal_matrix, stream};

    #[test]
    fn the_factor_agrees_with_dense_algebra() {
        for (p, bar) in [(1, 0.0), (7, 9.0), (12, 0.0), (60, 1.5), (200, 2.3)] {
            let draws = normal_matrix(&mut stream(2, p as u64), p, p);
            let pairs = (0..p).flat_map(|a| (a + 1..p).map(move |b| (a, b)));
            let chosen =
                pairs.filter(|&(a, b)| draws[(a, b)].abs() > bar).map(|(a, b)| (a, b, draws[(b, a)]));
            let graph = Graph::new(p, chosen).unwrap();
            let mut factor = SparseFactor::new(&graph, &Elimination::of(&graph).unwrap());
            let with_diagonal = |value: f64| {
                let mut dense = graph.to_dense();
                dense.diagonal_mut().fill(value);
                let entries: Vec<f64> =
                    vec![value; p].into_iter().chain(graph.edges().map(|e| e.weight)).collect();
                (dense, entries)
            };

            let (dense, entries) = with_diagonal(0.3);
            let negative = eigenvalues(dense.as_ref()).unwrap().partition_point(|&value| value < 0.0);
            assert_eq!(factor.negative_eigenvalues(&entries).unwrap(), negative);
            assert_eq!(factor.factor(&entries).is_ok(), negative == 0);

            let (dense, entries) = with_diagonal(9.0);
            let root = Cholesky::from_owned(dense).unwrap();
            let (inverse, close) = (root.inverse(), |x: f64, y: f64| (x - y).abs() < 1e-10);
            assert!(close(factor.factor(&entries).unwrap(), root.log_det()));
            assert!(
                factor.inverse_column(p / 2).iter().enumerate().all(|(a, &x)| close(x, inverse[(a, p / 2)]))
            );
            let places = (0..p).map(|a| (a, a)).chain(graph.edges().map(|edge| (edge.a, edge.b)));
            assert!(places.zip(factor.inverse()).all(|(place, x)| close(x, inverse[place])));
        }
    }
}
