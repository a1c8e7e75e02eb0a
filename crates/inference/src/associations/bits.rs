//! The columns of a table as bit sets.

use faer::MatRef;

pub(super) struct BitColumns {
    words: usize,
    bits: Vec<u64>,
}

impl BitColumns {
    pub(super) fn new(table: MatRef<'_, f64>, is_set: impl Fn(f64) -> bool) -> Self {
        // Whole vectors of 512 bits, since counting a remainder takes as long as the rest.
        let words = 8 * table.nrows().div_ceil(512);
        let mut bits = vec![0; words * table.ncols()];
        for (column, values) in table.col_iter().enumerate() {
            for (row, &value) in values.iter().enumerate() {
                bits[column * words + row / 64] |= u64::from(is_set(value)) << (row % 64);
            }
        }
        Self { words, bits }
    }

    #[inline(always)]
    pub(super) fn column(&self, column: usize) -> &[u64] {
        &self.bits[column * self.words..(column + 1) * self.words]
    }
}

/// The number of rows that are set in both columns.
#[inline(always)]
pub(super) fn shared(x: &[u64], y: &[u64]) -> u32 {
    let mut count = 0;
    for (x, y) in x.iter().zip(y) {
        count += u64::from((x & y).count_ones());
    }
    count as u32
}
