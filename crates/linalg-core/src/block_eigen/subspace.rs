//! The block eigensolver's search space, and products of tall matrices on all threads.

use faer::{Mat, MatMut, MatRef};
use rayon::prelude::*;

use super::Operator;
use crate::Error;
use crate::eigen::SymmetricEigen;
use crate::product::{for_each_panel, multiply_add, multiply_into};
use crate::simd::{axpy, dot};

/// An orthonormal basis `V`, its image `AV`, and the lower triangle of `VᵀAV`.
pub(super) struct Subspace {
    basis: Mat<f64>,
    image: Mat<f64>,
    projection: Mat<f64>,
    len: usize,
}

impl Subspace {
    pub(super) fn new(size: usize, capacity: usize) -> Self {
        let tall = || Mat::zeros(size, capacity);
        Self { basis: tall(), image: tall(), projection: Mat::zeros(capacity, capacity), len: 0 }
    }

    pub(super) fn basis(&self) -> MatRef<'_, f64> {
        self.basis.subcols(0, self.len)
    }

    pub(super) fn projection(&self) -> MatRef<'_, f64> {
        self.projection.submatrix(0, 0, self.len, self.len)
    }

    /// Adds orthonormal columns that are orthogonal to the basis.
    pub(super) fn extend(&mut self, operator: &dyn Operator, block: MatRef<'_, f64>) {
        let (first, width) = (self.len, block.ncols());
        self.len += width;
        self.basis.subcols_mut(first, width).copy_from(block);
        operator.apply(block, self.image.subcols_mut(first, width));
        let rows = inner(self.image.subcols(first, width), self.basis());
        self.projection.submatrix_mut(first, 0, width, self.len).copy_from(rows);
    }

    /// Shrinks to the given Ritz vectors.
    pub(super) fn restart(&mut self, rotation: MatRef<'_, f64>, values: &[f64]) {
        let (old, new) = rotation.shape();
        for tall in [&mut self.basis, &mut self.image] {
            for_each_panel(tall.subcols_mut(0, old).transpose_mut(), &|_, panel| {
                let rows = panel.transpose_mut();
                let mut rotated = Mat::zeros(rows.nrows(), new);
                multiply_into(rotated.as_mut(), rows.as_ref(), rotation, 1.0);
                rows.subcols_mut(0, new).copy_from(rotated);
            });
        }
        self.len = new;
        self.projection.fill(0.0);
        values.iter().enumerate().for_each(|(j, &value)| self.projection[(j, j)] = value);
    }

    /// The unit direction of `Av − λv` for each given Ritz vector, and its length over `norm`.
    pub(super) fn residuals(
        &self,
        rotation: MatRef<'_, f64>,
        values: &[f64],
        norm: f64,
    ) -> (Mat<f64>, Vec<f64>) {
        let mut residuals = combine(self.image.subcols(0, self.len), rotation);
        let vectors = combine(self.basis(), rotation);
        let normalize = |j: usize| {
            let residual = residuals.col_as_slice_mut(j);
            axpy(-values[j], vectors.col_as_slice(j), residual);
            residual.iter_mut().for_each(|x| *x /= norm);
            let length = dot(residual, residual).sqrt();
            let inverse = length.max(f64::MIN_POSITIVE).recip();
            residual.iter_mut().for_each(|x| *x *= inverse);
            length
        };
        let lengths = (0..rotation.ncols()).map(normalize).collect();
        (residuals, lengths)
    }
}

/// An orthonormal basis of unit columns that are nearly orthogonal to `basis`, less any dependent directions.
pub(super) fn orthonormalize(block: Mat<f64>, basis: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
    let mut block = whiten(block, 1e-10)?;
    // Whitening magnifies rounding errors, which the projection and the second round remove.
    let shares = inner(basis, block.as_ref());
    add_combination(block.as_mut(), basis, shares.as_ref(), -1.0);
    whiten(block, 0.25)
}

/// The principal directions of `block` whose squared length passes `floor`, at unit length.
fn whiten(block: Mat<f64>, floor: f64) -> Result<Mat<f64>, Error> {
    if block.ncols() == 0 {
        return Ok(block);
    }
    let eigen = SymmetricEigen::of(inner(block.as_ref(), block.as_ref()).as_ref())?;
    let (values, vectors) = (eigen.values(), eigen.vectors());
    let first = values.partition_point(|&value| value <= floor);
    let entry = |i: usize, j: usize| vectors[(i, first + j)] / values[first + j].sqrt();
    Ok(combine(block.as_ref(), Mat::from_fn(values.len(), values.len() - first, entry).as_ref()))
}

/// `tall · small`.
pub(super) fn combine(tall: MatRef<'_, f64>, small: MatRef<'_, f64>) -> Mat<f64> {
    let mut out = Mat::zeros(tall.nrows(), small.ncols());
    add_combination(out.as_mut(), tall, small, 1.0);
    out
}

/// `out += alpha · tall · small`.
pub(super) fn add_combination(
    out: MatMut<'_, f64>,
    tall: MatRef<'_, f64>,
    small: MatRef<'_, f64>,
    alpha: f64,
) {
    for_each_panel(out.transpose_mut(), &|first, panel| {
        let rows = tall.subrows(first, panel.ncols());
        multiply_add(panel.transpose_mut(), rows, small, alpha);
    });
}

/// `aᵀb`, summed over fixed runs of rows so that the bits do not depend on the thread count.
fn inner(a: MatRef<'_, f64>, b: MatRef<'_, f64>) -> Mat<f64> {
    const RUN: usize = 2048;
    let part = |run: usize| {
        let rows = RUN.min(a.nrows() - run * RUN);
        let mut part = Mat::zeros(a.ncols(), b.ncols());
        multiply_into(part.as_mut(), a.subrows(run * RUN, rows).transpose(), b.subrows(run * RUN, rows), 1.0);
        part
    };
    let others: Vec<Mat<f64>> = (1..a.nrows().div_ceil(RUN)).into_par_iter().map(part).collect();
    let mut sum = part(0);
    for other in &others {
        (0..b.ncols()).for_each(|j| axpy(1.0, other.col_as_slice(j), sum.col_as_slice_mut(j)));
    }
    sum
}
