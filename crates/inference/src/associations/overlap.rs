//! Fisher's exact test for every pair of binary columns, on bit sets.

use faer::{Mat, MatRef};
use linalg_core::Error;
use linalg_core::internal::arch;
use statrs::function::factorial::ln_factorial;

use super::pairs::Pairs;
use crate::enrichment::exact::Margins;

/// Slots in a task's cache of tables. Columns with equal counts give the same few tables again and again.
const CACHE_BITS: u32 = 16;

pub(super) struct Overlaps {
    rows: u32,
    words: usize,
    /// Each column's ones, then the next column's.
    ones: Vec<u64>,
    /// The same for the entries that are present, or empty if all are.
    present: Vec<u64>,
    counts: Vec<u32>,
    log_factorials: Vec<f64>,
}

impl Overlaps {
    pub(super) fn new(table: MatRef<'_, f64>) -> Result<Self, Error> {
        let words = table.nrows().div_ceil(64);
        let (mut ones, mut present) = (vec![0; words * table.ncols()], vec![0; words * table.ncols()]);
        let mut counts = vec![0; table.ncols()];
        let mut complete = true;
        for (column, values) in table.col_iter().enumerate() {
            for (row, &value) in values.iter().enumerate() {
                if !(value.is_nan() || [0.0, 1.0].contains(&value)) {
                    let expected = "0, 1 or missing for a test of overlap";
                    return Err(Error::InvalidEntry { row, column, expected, value });
                }
                ones[column * words + row / 64] |= u64::from(value > 0.0) << (row % 64);
                present[column * words + row / 64] |= u64::from(!value.is_nan()) << (row % 64);
                counts[column] += u32::from(value > 0.0);
                complete &= !value.is_nan();
            }
        }
        if complete {
            present = Vec::new();
        }
        let log_factorials = (0..=table.nrows() as u64).map(ln_factorial).collect();
        Ok(Self { rows: table.nrows() as u32, words, ones, present, counts, log_factorials })
    }

    /// The overlap, the two columns' counts and the number of rows, among the rows that both have.
    #[inline(always)]
    fn table(&self, a: usize, b: usize) -> [u32; 4] {
        let (of_a, of_b) = (a * self.words..(a + 1) * self.words, b * self.words..(b + 1) * self.words);
        let (ones_a, ones_b) = (&self.ones[of_a.clone()], &self.ones[of_b.clone()]);
        if self.present.is_empty() {
            return [shared(ones_a, ones_b), self.counts[a], self.counts[b], self.rows];
        }
        let (has_a, has_b) = (&self.present[of_a], &self.present[of_b]);
        [shared(ones_a, ones_b), shared(ones_a, has_b), shared(has_a, ones_b), shared(has_a, has_b)]
    }

    /// The least possible overlap has a p-value of 1, which counts as no evidence and not as z = −∞.
    fn z(&self, table: [u32; 4]) -> f64 {
        let [overlap, a, b, total] = table.map(u64::from);
        let margins = Margins { first: a.min(b), second: a.max(b), total };
        margins.at_least(overlap, |k| self.log_factorials[k as usize]).z().unwrap_or(0.0)
    }
}

#[inline(always)]
fn shared(x: &[u64], y: &[u64]) -> u32 {
    let mut count = 0;
    for (x, y) in x.iter().zip(y) {
        count += u64::from((x & y).count_ones());
    }
    count as u32
}

impl Pairs for Overlaps {
    fn variables(&self) -> usize {
        self.counts.len()
    }

    fn fill(&self, rows: &[usize], out: &mut Mat<f64>) {
        let p = self.variables();
        // The empty table, with which the cache starts, has z = 0.
        let mut cache = vec![([0; 4], 0.0); 1 << CACHE_BITS.min(p.ilog2() + 4)];
        let mut tables = vec![[0; 4]; p];
        for (j, &a) in rows.iter().enumerate() {
            arch().dispatch(
                #[inline(always)]
                || {
                    for (b, table) in tables.iter_mut().enumerate() {
                        *table = self.table(a, b);
                    }
                },
            );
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
    }

    fn order(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.variables()).rev().collect();
        order.sort_by_key(|&column| self.counts[column]);
        order
    }
}
