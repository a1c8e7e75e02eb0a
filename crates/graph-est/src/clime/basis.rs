//! The inverse of the simplex basis, kept up to date by one rank-one change a pivot.

use pulp::Simd;

use super::panel::{Panel, add_scaled, inner, padded};

/// `G`, the inverse of `A[rows, columns]`. Its rows follow `columns`, and its columns follow `rows`.
#[derive(Debug)]
pub(super) struct Basis {
    /// The constraints that are tight.
    pub rows: Vec<usize>,
    /// The coefficients that are not held at zero.
    pub columns: Vec<usize>,
    inverse: Panel,
    left: Vec<f64>,
    right: Vec<f64>,
}

const FIRST_CAPACITY: usize = 24;

/// Makes `buffer` hold `values` and then zeros, up to the padded length.
#[inline(always)]
fn refill(buffer: &mut Vec<f64>, values: impl ExactSizeIterator<Item = f64>) {
    let length = padded(values.len());
    buffer.clear();
    buffer.extend(values);
    buffer.resize(length, 0.0);
}

impl Basis {
    pub fn empty() -> Self {
        Self {
            rows: Vec::with_capacity(FIRST_CAPACITY),
            columns: Vec::with_capacity(FIRST_CAPACITY),
            inverse: Panel::zeros(FIRST_CAPACITY, FIRST_CAPACITY),
            left: Vec::with_capacity(FIRST_CAPACITY),
            right: Vec::with_capacity(FIRST_CAPACITY),
        }
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// `out = G values`, padded with zeros.
    #[inline(always)]
    pub fn solve<S: Simd>(&self, simd: S, values: &[f64], out: &mut Vec<f64>) {
        out.resize(padded(self.len()), 0.0);
        self.inverse.combine(simd, |i| i, &values[..self.len()], out);
    }

    /// `out = Gᵀ values`, where `values` gives the entry for each position of `columns`.
    #[inline(always)]
    pub fn solve_transposed<S: Simd>(
        &mut self,
        simd: S,
        values: impl Fn(usize, usize) -> f64,
        out: &mut Vec<f64>,
    ) {
        refill(&mut self.left, self.columns.iter().enumerate().map(|(position, &j)| values(position, j)));
        out.resize(self.len(), 0.0);
        for (i, out) in out.iter_mut().enumerate() {
            *out = inner(simd, self.inverse.column(i), &self.left);
        }
    }

    /// The row of `G` for the coefficient at `position`.
    #[inline(always)]
    pub fn inverse_row(&self, position: usize, out: &mut Vec<f64>) {
        out.clear();
        out.extend((0..self.len()).map(|i| self.inverse.column(i)[position]));
    }

    /// Adds a constraint and a coefficient. `along` is `Gᵀ A[columns, row]`.
    #[inline(always)]
    pub fn grow<S: Simd>(&mut self, simd: S, matrix: &Panel, (row, column): (usize, usize), along: &[f64]) {
        let size = self.len();
        self.solve_for_column(simd, matrix, column);
        let explained: f64 = self.right.iter().zip(along).map(|(a, b)| a * b).sum();
        let schur = matrix.column(column)[row] - explained;
        if size == self.inverse.stride() {
            self.enlarge();
        }
        self.rows.push(row);
        self.columns.push(column);
        self.left.resize(padded(size + 1), 0.0);
        self.left[size] = -1.0;
        self.change(simd, along, schur.recip());
        add_scaled(simd, &mut self.inverse.column_mut(size)[..self.left.len()], -schur.recip(), &self.left);
    }

    /// Swaps the constraint at `position` for `row`. `along` is `Gᵀ A[columns, row]`.
    #[inline(always)]
    pub fn replace_row<S: Simd>(&mut self, simd: S, position: usize, row: usize, along: &[f64]) {
        self.eliminate(simd, position, along);
        for (out, value) in self.inverse.column_mut(position).iter_mut().zip(&self.left) {
            *out = value / along[position];
        }
        self.rows[position] = row;
    }

    /// Swaps the coefficient at `position` for `column`. `along` is its row of `G`.
    #[inline(always)]
    pub fn replace_column<S: Simd>(
        &mut self,
        simd: S,
        matrix: &Panel,
        position: usize,
        column: usize,
        along: &[f64],
    ) {
        self.solve_for_column(simd, matrix, column);
        let pivot = self.left[position];
        self.left[position] -= 1.0;
        self.change(simd, along, -pivot.recip());
        self.columns[position] = column;
    }

    /// Drops a constraint and a coefficient, as `swap_remove` does. `along` is the latter's row of `G`.
    #[inline(always)]
    pub fn shrink<S: Simd>(&mut self, simd: S, row_position: usize, column_position: usize, along: &[f64]) {
        self.eliminate(simd, row_position, along);
        let last = self.len() - 1;
        for i in 0..=last {
            let moved = std::mem::take(&mut self.inverse.column_mut(last)[i]);
            if row_position != last {
                self.inverse.column_mut(row_position)[i] = moved;
            }
        }
        for i in 0..last {
            let column = self.inverse.column_mut(i);
            column[column_position] = column[last];
            column[last] = 0.0;
        }
        self.rows.swap_remove(row_position);
        self.columns.swap_remove(column_position);
    }

    /// Inverts the basis afresh, by Gauss–Jordan elimination on columns. False if it is singular.
    #[inline(always)]
    pub fn refactor<S: Simd>(&mut self, simd: S, matrix: &Panel) -> bool {
        let size = self.len();
        let half = padded(size);
        // Column operations that turn the upper half into the identity turn the lower into `G`.
        let mut stacked = vec![vec![0.0; 2 * half]; size];
        for (j, column) in stacked.iter_mut().enumerate() {
            for (i, &row) in self.rows.iter().enumerate() {
                column[i] = matrix.column(self.columns[j])[row];
            }
            column[half + j] = 1.0;
        }
        for i in 0..size {
            let largest = (i..size).max_by(|&a, &b| stacked[a][i].abs().total_cmp(&stacked[b][i].abs()));
            stacked.swap(i, largest.unwrap_or(i));
            let mut pivot = std::mem::take(&mut stacked[i]);
            let scale = pivot[i].recip();
            if !scale.is_finite() {
                return false;
            }
            pivot.iter_mut().for_each(|value| *value *= scale);
            for column in stacked.iter_mut().filter(|column| !column.is_empty()) {
                let weight = -column[i];
                add_scaled(simd, column, weight, &pivot);
            }
            stacked[i] = pivot;
        }
        for (i, column) in stacked.iter().enumerate() {
            self.inverse.column_mut(i)[..half].copy_from_slice(&column[half..]);
        }
        true
    }

    /// Leaves `A[rows, column]` in `right`, and `G` times it in `left`.
    #[inline(always)]
    fn solve_for_column<S: Simd>(&mut self, simd: S, matrix: &Panel, column: usize) {
        let values = matrix.column(column);
        self.right.clear();
        self.right.extend(self.rows.iter().map(|&row| values[row]));
        self.left.resize(padded(self.len()), 0.0);
        self.inverse.combine(simd, |i| i, &self.right, &mut self.left);
    }

    /// Subtracts `along[i] / along[position]` times column `position` from every column `i`.
    #[inline(always)]
    fn eliminate<S: Simd>(&mut self, simd: S, position: usize, along: &[f64]) {
        let size = self.len();
        refill(&mut self.left, self.inverse.column(position)[..size].iter().copied());
        self.change(simd, along, -along[position].recip());
    }

    /// `G += scale · left · alongᵀ`.
    #[inline(always)]
    fn change<S: Simd>(&mut self, simd: S, along: &[f64], scale: f64) {
        for (i, weight) in along.iter().enumerate() {
            add_scaled(simd, &mut self.inverse.column_mut(i)[..self.left.len()], scale * weight, &self.left);
        }
    }

    fn enlarge(&mut self) {
        let size = self.inverse.stride();
        let capacity = padded(size + size / 2);
        let mut larger = Panel::zeros(capacity, capacity);
        for i in 0..size {
            larger.column_mut(i)[..size].copy_from_slice(self.inverse.column(i));
        }
        self.inverse = larger;
    }
}
