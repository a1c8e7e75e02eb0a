//! Replicates that any engine can spread over threads, processes or machines.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::context::Context;
use crate::fit::stability::Resampling;
use crate::{Data, Document, Error, Run, input};

/// The replicates that a result still lacks, such as the resamples of [`Fit::plan`](crate::Fit::plan).
///
/// Cut `0..plan.count()` into ranges in any way, get a [`Partial`] for each, and give them all to
/// [`finish`](Self::finish). The result does not depend on the cuts. Plans and partials pass through serde, between
/// processes of one release.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Plan {
    version: String,
    /// Tells the data that the plan was made from.
    checksum: u64,
    task: Task,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Task {
    Nothing,
    Bootstrap(Box<Resampling>),
}

/// The outcomes of one range of a [`Plan`]'s replicates.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Partial {
    start: usize,
    outcomes: Vec<Value>,
}

const VERSION: &str = env!("CARGO_PKG_VERSION");

impl Plan {
    pub(crate) fn new(data: &Data, resampling: Option<Resampling>) -> Self {
        let task = resampling.map_or(Task::Nothing, |resampling| Task::Bootstrap(Box::new(resampling)));
        Self { version: VERSION.to_owned(), checksum: checksum(data), task }
    }

    /// The number of replicates, which may be 0.
    pub fn count(&self) -> usize {
        match &self.task {
            Task::Nothing => 0,
            Task::Bootstrap(resampling) => resampling.count(),
        }
    }

    /// Runs some of the replicates on the data that the plan was made from. The seed is the plan's.
    pub fn replicates(&self, data: &Data, range: Range<usize>, run: &Run<'_>) -> Result<Partial, Error> {
        if self.version != VERSION {
            let versions = format!("covgraph {} made this plan, and this is {VERSION}", self.version);
            return Err(Error::input(format!("{versions}; install the same release on every machine")));
        }
        if self.checksum != checksum(data) {
            return Err(data.refuse("the plan was made from other data; give every machine the same"));
        }
        if range.end > self.count() {
            return Err(Error::input(format!("the plan has {} replicates, not {}", self.count(), range.end)));
        }
        let (start, context) = (range.start, Context::new(run));
        let outcomes = match &self.task {
            Task::Nothing => Vec::new(),
            Task::Bootstrap(resampling) => run.on_threads(|| {
                let input = input::load(data, &resampling.model.input, input::Defaults::GRAPH, &context)?;
                let outcomes = resampling.replicates(&input, range, &context)?;
                outcomes.iter().map(|outcome| serde_json::to_value(outcome).map_err(damaged)).collect()
            })?,
        };
        Ok(Partial { start, outcomes })
    }

    /// Adds what the replicates found to the result that came with the plan. Their order does not matter.
    pub fn finish(
        &self,
        document: &mut Document,
        partials: impl IntoIterator<Item = Partial>,
    ) -> Result<(), Error> {
        let mut partials: Vec<Partial> =
            partials.into_iter().filter(|part| !part.outcomes.is_empty()).collect();
        partials.sort_by_key(|part| part.start);
        let end =
            partials.iter().try_fold(0, |at, part| (part.start == at).then(|| at + part.outcomes.len()));
        if end != Some(self.count()) {
            return Err(Error::input(format!("the ranges must cover 0..{} once each", self.count())));
        }
        let outcomes = partials.into_iter().flat_map(|part| part.outcomes);
        match &self.task {
            Task::Nothing => Ok(()),
            Task::Bootstrap(resampling) => {
                let outcomes = outcomes.map(serde_json::from_value).collect::<Result<_, _>>();
                resampling.record(outcomes.map_err(damaged)?, document)?;
                Ok(document.finish()?)
            }
        }
    }
}

pub(crate) fn damaged(error: serde_json::Error) -> Error {
    Error::input(format!("the plan or its replicates are damaged ({error}); make them again"))
}

/// Of the numbers, with one value for every NaN. It catches a mistake, not an adversary.
fn checksum(data: &Data) -> u64 {
    let tables = [Some(data), data.confounds.as_deref()].into_iter().flatten();
    let values = tables.flat_map(|table| table.values.col_iter().flat_map(|column| column.iter()));
    let bits = values.map(|value| if value.is_nan() { 1 } else { value.to_bits() });
    let codes = data.categories.iter().flat_map(|column| &column.codes);
    let bits = bits.chain(codes.map(|code| code.map_or(u64::MAX, |level| level as u64)));
    bits.fold(0xcbf2_9ce4_8422_2325, |sum, bits| (sum.rotate_left(5) ^ bits).wrapping_mul(0x100_0000_01b3))
}
