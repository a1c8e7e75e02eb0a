//! Replicates that any engine can spread over threads, processes or machines.

use std::ops::Range;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::context::{Context, analyse};
use crate::differ::Permutations;
use crate::fit::groups::Separately;
use crate::fit::stability::Resampling;
use crate::options::Options;
use crate::{Data, Document, Error, Run, input};

/// The replicates that a result still lacks, such as the resamples of [`Fit::plan`](crate::Fit::plan) or the
/// permutations of [`Differ::plan`](crate::Differ::plan).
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
pub(crate) enum Task {
    Nothing,
    Bootstrap(Box<Resampling>),
    Groups(Box<Separately>),
    Permutations(Box<Permutations>),
}

/// The outcomes of one range of a [`Plan`]'s replicates.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Partial {
    start: usize,
    outcomes: Vec<Value>,
}

const VERSION: &str = env!("CARGO_PKG_VERSION");

impl Plan {
    /// Does an analysis that leaves a task.
    pub(crate) fn beside<O: Options + Sync>(
        options: &O,
        data: &Data,
        run: &Run<'_>,
        analysis: impl FnOnce(&Context<'_>) -> Result<(Document, Task), Error> + Send,
    ) -> Result<(Document, Self), Error> {
        let mut task = Task::Nothing;
        let document = analyse(options, run, |context| {
            let document;
            (document, task) = analysis(context)?;
            Ok(document)
        })?;
        Ok((document, Self { version: VERSION.to_owned(), checksum: checksum(data), task }))
    }

    /// The number of replicates, which may be 0.
    pub fn count(&self) -> usize {
        match &self.task {
            Task::Nothing => 0,
            Task::Bootstrap(resampling) => resampling.count(),
            Task::Groups(fits) => fits.count,
            Task::Permutations(permutations) => permutations.count(),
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
        let outcomes = run.on_threads(|| match &self.task {
            Task::Nothing => Ok(Vec::new()),
            Task::Bootstrap(resampling) => {
                let input = input::load(data, &resampling.model.input, input::Defaults::GRAPH, &context)?;
                packed(&resampling.replicates(&input, range, &context)?)
            }
            Task::Groups(fits) => packed(&fits.replicates(&fits.load(data, &context)?, range, &context)?),
            Task::Permutations(permutations) => packed(&permutations.replicates(data, range, &context)?),
        })?;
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
            Task::Nothing => return Ok(()),
            Task::Bootstrap(resampling) => resampling.record(unpacked(outcomes)?, document),
            Task::Groups(fits) => fits.record(unpacked(outcomes)?, document),
            Task::Permutations(permutations) => permutations.record(&unpacked(outcomes)?, document),
        }?;
        Ok(document.finish()?)
    }
}

fn packed<T: Serialize>(outcomes: &[T]) -> Result<Vec<Value>, Error> {
    outcomes.iter().map(|outcome| serde_json::to_value(outcome).map_err(damaged)).collect()
}

fn unpacked<T: DeserializeOwned>(outcomes: impl Iterator<Item = Value>) -> Result<Vec<T>, Error> {
    outcomes.map(|outcome| serde_json::from_value(outcome).map_err(damaged)).collect()
}

pub(crate) fn damaged(error: serde_json::Error) -> Error {
    Error::input(format!("the plan or its replicates are damaged ({error}); make them again"))
}

/// Of the numbers, with one value for every NaN. It catches a mistake, not an adversary.
fn checksum(data: &Data) -> u64 {
    let tables = [Some(data), data.confounds.as_deref(), data.design.as_deref()].into_iter().flatten();
    let values = tables.flat_map(|table| table.values.col_iter().flat_map(|column| column.iter()));
    let bits = values.map(|value| if value.is_nan() { 1 } else { value.to_bits() });
    let codes = data.categories.iter().flat_map(|column| &column.codes);
    let bits = bits.chain(codes.map(|code| code.map_or(u64::MAX, |level| level as u64)));
    let bits = bits.chain(data.files.iter().map(|(_, file)| checksum(file)));
    bits.fold(0xcbf2_9ce4_8422_2325, |sum, bits| (sum.rotate_left(5) ^ bits).wrapping_mul(0x100_0000_01b3))
}
