//! Fisher's exact test for every pair of binary columns, on bit sets.

use faer::{Mat, MatRef};
use linalg_core::Error;
use linalg_core::internal::arch;
use pulp::{Simd, WithSimd};
use statrs::function::factorial::ln_factorial;

use super::bits::{BitColumns, shared};
use super::pairs::{Pairs, Standardization};
use crate::enrichment::exact::Margins;

/// Slots in a task's cache of tables. Columns with equal counts give the same few tables again and again.
const CACHE_BITS: u32 = 16;

pub(super) struct Overlaps {
    rows: u32,
    ones: BitColumns,
    /// Unless all entries are.
    present: Option<BitColumns>,
    counts: Vec<u32>,
    log_factorials: Vec<f64>,
}

impl Overlaps {
    pub(super) fn new(table: MatRef<'_, f64>) -> Result<Self, Error> {
        let mut has_gaps = false;
        for (column, values) in table.col_iter().enumerate() {
            for (row, &value) in values.iter().enumerate() {
                // One test for both values, since which of them comes cannot be predicted.
                if value * (1.0 - value) == 0.0 {
                    continue;
                }
                if !value.is_nan() {
                    let expected = "0, 1 or missing for a test of overlap";
                    return Err(Error::InvalidEntry { row, column, expected, value });
                }
                has_gaps = true;
            }
        }
        let ones = BitColumns::new(table, |value| value > 0.0);
        Ok(Self {
            rows: table.nrows() as u32,
            present: has_gaps.then(|| BitColumns::new(table, |value| !value.is_nan())),
            counts: (0..table.ncols()).map(|a| shared(ones.column(a), ones.column(a))).collect(),
            ones,
            log_factorials: (0..=table.nrows() as u64).map(ln_factorial).collect(),
        })
    }

    /// The overlap, the two columns' counts and the number of rows, among the rows that both have.
    #[inline(always)]
    fn table(&self, a: usize, b: usize) -> [u32; 4] {
        let (ones_a, ones_b) = (self.ones.column(a), self.ones.column(b));
        let Some(present) = &self.present else {
            return [shared(ones_a, ones_b), self.counts[a], self.counts[b], self.rows];
        };
        let (has_a, has_b) = (present.column(a), present.column(b));
        [shared(ones_a, ones_b), shared(ones_a, has_b), shared(has_a, ones_b), shared(has_a, has_b)]
    }

    /// The least possible overlap has a p-value of 1, which counts as no evidence and not as z = −∞.
    fn z(&self, table: [u32; 4]) -> f64 {
        let [overlap, a, b, total] = table.map(u64::from);
        let margins = Margins { first: a.min(b), second: a.max(b), total };
        margins.at_least(overlap, |k| self.log_factorials[k as usize]).z().unwrap_or(0.0)
    }
}

/// One column's tables with all others. The vector instructions count bits several times as fast.
struct CountTables<'a> {
    overlaps: &'a Overlaps,
    a: usize,
    tables: &'a mut [[u32; 4]],
}

impl WithSimd for CountTables<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        for (b, table) in self.tables.iter_mut().enumerate() {
            *table = self.overlaps.table(self.a, b);
        }
    }
}

impl Pairs for Overlaps {
    fn variables(&self) -> usize {
        self.counts.len()
    }

    fn standardization(&self) -> Standardization {
        Standardization { fisher: false, gain: 1.0, one_sided: true }
    }

    fn fill(&self, rows: &[usize], out: &mut Mat<f64>) -> Option<Mat<f64>> {
        let p = self.variables();
        // The empty table, with which the cache starts, has z = 0.
        let mut cache = vec![([0; 4], 0.0); 1 << CACHE_BITS.min(p.ilog2() + 4)];
        let mut tables = vec![[0; 4]; p];
        for (j, &a) in rows.iter().enumerate() {
            arch().dispatch(CountTables { overlaps: self, a, tables: &mut tables });
            for (z, &table) in out.col_as_slice_mut(j).iter_mut().zip(&tables) {
                // Neighbouring overlaps under the same margins take neighbouring slots.
                let margins = table[1..].iter().fold(0_u32, |hash, &x| (hash ^ x).wrapping_mul(0x9E37_79B1));
                let slot = ((margins >> 12) as usize + table[0] as usize) & (cache.len() - 1);
                if cache[slot].0 != table {
                    cache[slot] = (table, self.z(table));
                }
                *z = cache[slot].1;
            }
        }
        None
    }

    fn order(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.variables()).rev().collect();
        order.sort_by_key(|&column| self.counts[column]);
        order
    }
}
