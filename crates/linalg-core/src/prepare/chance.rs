//! Parallel analysis on tables that keep the data's own tails and memory.

use faer::Mat;
use rand::RngExt;

use super::pairwise::mapped;
use super::worth::Observed;
use crate::Error;
use crate::block_eigen::BlockEigen;
use crate::product::gram;
use crate::random::stream;

/// Unrelated variables come out ahead of so many tables one time in forty.
const TABLES: u64 = 39;
/// An eigenvalue that is this many times a chance one needs no further table.
const PLAINLY: f64 = 1.5;

impl Observed {
    /// Whether the leading principal component is larger than in tables whose variables were made unrelated: by
    /// random signs, which keep the tails that rows share, and for a series also by shifts in time, which keep its
    /// memory. The formula for Gaussian rows is too low for both.
    pub fn has_component(&self) -> Result<bool, Error> {
        let filled = mapped(self.table.as_ref(), |x| x);
        let own = leading(&filled)?;
        for index in 0..TABLES {
            let (mut table, mut rng, mut chance) = (filled.clone(), stream(0, index), 0.0);
            if self.is_serial {
                let mut shifted = filled.clone();
                for a in 0..shifted.ncols() {
                    shifted.col_as_slice_mut(a).rotate_left(rng.random_range(0..filled.nrows()));
                }
                chance = leading(&shifted)?;
            }
            for a in 0..table.ncols() {
                table
                    .col_as_slice_mut(a)
                    .iter_mut()
                    .for_each(|x| *x *= if rng.random() { 1.0 } else { -1.0 });
            }
            let chance = leading(&table)?.max(chance);
            if own <= chance || own > PLAINLY * chance {
                return Ok(own > chance);
            }
        }
        Ok(true)
    }
}

fn leading(table: &Mat<f64>) -> Result<f64, Error> {
    let product = gram(if table.ncols() > table.nrows() { table.transpose() } else { table.as_ref() }, 1.0);
    Ok(BlockEigen { tolerance: 1e-3, ..BlockEigen::leading(1) }.solve(&product.as_ref())?.values[0])
}
