//! Numbers that arrive by rows and are kept by columns.

use faer::Mat;

/// The rows that are turned into columns together, few enough to stay in the cache.
const STRIP: usize = 64;

/// NaN stands wherever there is no number.
pub(crate) struct Grid {
    /// All rows but the latest.
    settled: Mat<f64>,
    /// The latest rows, one after the other.
    strip: Vec<f64>,
    rows: usize,
    /// The rows and columns that `settled` has room for.
    room: (usize, usize),
}

impl Grid {
    /// Room that is never used costs no memory, and enough of it spares a copy.
    pub fn new(expected_rows: usize, width: usize) -> Self {
        let mut settled = Mat::with_capacity(expected_rows, width);
        settled.resize_with(0, width, |_, _| f64::NAN);
        Self { settled, strip: Vec::new(), rows: 0, room: (expected_rows, width) }
    }

    pub fn of(values: Mat<f64>) -> Self {
        Self { rows: values.nrows(), room: values.shape(), settled: values, strip: Vec::new() }
    }

    pub fn width(&self) -> usize {
        self.settled.ncols()
    }

    /// Adds a row of NaN, and returns its first `width` cells.
    pub fn push(&mut self, width: usize) -> &mut [f64] {
        if width > self.width() || self.rows == self.settled.nrows() + STRIP {
            self.settle(width.max(self.width()));
        }
        let start = self.strip.len();
        self.strip.resize(start + self.width(), f64::NAN);
        self.rows += 1;
        &mut self.strip[start..start + width]
    }

    pub fn pop(&mut self) {
        self.rows -= 1;
        match self.rows.checked_sub(self.settled.nrows()) {
            Some(latest) => self.strip.truncate(latest * self.width()),
            None => self.settled.truncate(self.rows, self.width()),
        }
    }

    #[inline]
    pub fn get(&self, row: usize, column: usize) -> f64 {
        match row.checked_sub(self.settled.nrows()) {
            _ if column >= self.width() => f64::NAN,
            Some(latest) => self.strip[latest * self.width() + column],
            None => self.settled[(row, column)],
        }
    }

    /// The given columns, which ascend, without a second copy of them.
    pub fn into_columns(mut self, columns: &[usize]) -> Mat<f64> {
        self.settle(self.width());
        for (to, &from) in columns.iter().enumerate().filter(|(to, from)| to != *from) {
            let (mut to, from) = self.settled.two_cols_mut(to, from);
            to.copy_from(from);
        }
        self.settled.truncate(self.rows, columns.len());
        // A few columns out of many should not hold on to the memory of all.
        if 2 * columns.len() < self.room.1 { self.settled.as_ref().to_owned() } else { self.settled }
    }

    fn settle(&mut self, new_width: usize) {
        let grown = |room: usize, needed: usize| if needed > room { needed.max(2 * room) } else { room };
        self.room = (grown(self.room.0, self.rows), grown(self.room.1, new_width));
        self.settled.reserve(self.room.0, self.room.1);
        let (first, width) = (self.settled.nrows(), self.width());
        self.settled.resize_with(self.rows, width, |row, column| self.strip[(row - first) * width + column]);
        self.settled.resize_with(self.rows, new_width, |_, _| f64::NAN);
        self.strip.clear();
    }
}

/// Fills a matrix in strips of rows, so that a source that is stored by rows stays in the cache.
pub(crate) fn gather(rows: usize, columns: usize, value: impl Fn(usize, usize) -> f64) -> Mat<f64> {
    let mut matrix = Mat::with_capacity(rows, columns);
    for end in (STRIP..rows).step_by(STRIP).chain([rows]) {
        matrix.resize_with(end, columns, &value);
    }
    matrix
}
