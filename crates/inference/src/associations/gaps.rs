//! Correlations of a table with missing values. Each pair is measured on the rows that it shares.

use faer::{Mat, MatRef};
use linalg_core::internal::{multiply, select_columns};

use super::bits::{BitColumns, shared};
use super::pairs::TILE;

pub(super) struct Gaps {
    rows: usize,
    present: BitColumns,
}

impl Gaps {
    /// There are none if no value is missing.
    pub(super) fn of(data: MatRef<'_, f64>) -> Option<Self> {
        let present = || BitColumns::new(data, |value| !value.is_nan());
        (!data.is_all_finite()).then(|| Self { rows: data.nrows(), present: present() })
    }

    pub(super) fn is_present(&self, row: usize, column: usize) -> bool {
        self.present.column(column)[row / 64] >> (row % 64) & 1 == 1
    }

    /// The share of its rows that a column has.
    pub(super) fn coverage(&self, column: usize) -> f64 {
        let present = self.present.column(column);
        f64::from(shared(present, present)) / self.rows as f64
    }

    /// Writes Pearson's correlations of the chosen columns of a standardised table, whose gaps hold zero.
    /// A pair that is constant on its shared rows gets zero.
    pub(super) fn correlate(&self, table: &Mat<f64>, center: bool, chosen: &[usize], out: &mut Mat<f64>) {
        let own = self.powers(table, chosen);
        let all: Vec<usize> = (0..table.ncols()).collect();
        for tile in all.chunks(TILE) {
            let other = self.powers(table, tile);
            let sum =
                |(theirs, ours): (usize, usize)| multiply(other[theirs].transpose(), own[ours].as_ref());
            let sums = [(0, 0), (1, 1), (1, 0), (2, 0), (0, 1), (0, 2)].map(sum);
            for j in 0..chosen.len() {
                let [count, xy, x, xx, y, yy] = sums.each_ref().map(|sums| sums.col_as_slice(j));
                for (i, r) in out.col_as_slice_mut(j)[tile[0]..][..tile.len()].iter_mut().enumerate() {
                    let weight = if center { count[i].max(1.0).recip() } else { 0.0 };
                    let spreads = [xx[i] - weight * x[i] * x[i], yy[i] - weight * y[i] * y[i]];
                    let varies = spreads[0] > 1e-11 * xx[i] && spreads[1] > 1e-11 * yy[i];
                    let product = xy[i] - weight * x[i] * y[i];
                    *r = if varies { product / (spreads[0] * spreads[1]).sqrt() } else { 0.0 };
                }
            }
        }
    }

    /// The powers 0, 1 and 2 of some columns, each with zero in the gaps.
    fn powers(&self, table: &Mat<f64>, columns: &[usize]) -> [Mat<f64>; 3] {
        let values = select_columns(table.as_ref(), columns);
        let present =
            Mat::from_fn(self.rows, columns.len(), |i, j| f64::from(self.is_present(i, columns[j])));
        let squares = Mat::from_fn(self.rows, columns.len(), |i, j| values[(i, j)] * values[(i, j)]);
        [present, values, squares]
    }
}
