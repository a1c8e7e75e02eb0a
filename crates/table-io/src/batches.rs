//! Reads a long file on several threads. While one batch of rows is split, the numbers of the last are read, and
//! the one before that is stored.

use rayon::prelude::*;

use crate::Error;
use crate::record::{Record, Records};

/// About the bytes of one batch: enough to be worth waking a thread for, and few enough for its cache.
const BATCH_BYTES: usize = 1 << 20;

#[derive(Default)]
struct Batch {
    /// Those beyond `len` are kept for their buffers.
    records: Vec<Record>,
    len: usize,
}

impl Batch {
    fn rows(&mut self) -> &mut [Record] {
        &mut self.records[..self.len]
    }

    /// Returns whether there may be more. The rows before an error stay, since an error in them comes first.
    fn fill(&mut self, source: &mut dyn Records) -> Result<bool, Error> {
        let mut bytes = 0;
        self.len = 0;
        while bytes < BATCH_BYTES {
            if self.len == self.records.len() {
                self.records.push(Record::default());
            }
            if !source.next(&mut self.records[self.len])? {
                return Ok(false);
            }
            bytes += self.records[self.len].bytes();
            self.len += 1;
        }
        Ok(true)
    }
}

/// Visits the remaining records in order. Their plain decimals are read ahead, with this decimal mark.
pub(crate) fn visit_all(
    source: &mut dyn Records,
    mark: Option<u8>,
    mut visit: impl FnMut(&Record) -> Result<(), Error> + Send,
) -> Result<(), Error> {
    if rayon::current_num_threads() == 1 {
        let mut record = Record::default();
        while source.next(&mut record)? {
            visit(&record)?;
        }
        return Ok(());
    }
    let [mut read, mut split, mut next]: [Batch; 3] = Default::default();
    let mut more = split.fill(source);
    while matches!(more, Ok(true)) {
        let mut visited = Ok(());
        rayon::in_place_scope(|scope| {
            scope.spawn(|_| visited = read.rows().iter().try_for_each(&mut visit));
            scope.spawn(|_| split.rows().par_iter_mut().for_each(|record| record.read_ahead(mark)));
            more = next.fill(source);
        });
        visited?;
        (read, split, next) = (split, next, read);
    }
    read.rows().iter().chain(split.rows().iter()).try_for_each(visit)?;
    more.map(|_| ())
}
