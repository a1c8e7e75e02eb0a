//! What a running analysis may ask for: its seed, memory, an observer and a stopwatch.

use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use linalg_core::internal::Counter;
use linalg_core::{Observer, Progress};
use rayon::prelude::*;
use table_io::internal::size;

use crate::memory::PROGRAM_BYTES;
use crate::options::Options;
use crate::{Document, Error, ErrorKind, Message, Run, Watcher};

pub(crate) struct Context<'a> {
    run: &'a Run<'a>,
    seed: u64,
    /// For one replicate of many: who is told of them all. Their memory has been allowed for.
    outer: Option<&'a dyn Observer>,
    seed_was_used: AtomicBool,
    /// The bytes of the program and the input, which count against a limit that was given.
    held: AtomicU64,
    seconds: Mutex<Vec<(&'static str, f64)>>,
}

/// Checks the options, does the analysis on the run's threads, and completes its result.
pub(crate) fn analyse<O: Options + Sync>(
    options: &O,
    run: &Run<'_>,
    analysis: impl FnOnce(&Context<'_>) -> Result<Document, Error> + Send,
) -> Result<Document, Error> {
    options.check()?;
    let context = Context::new(run);
    let analysed = run.on_threads(|| analysis(&context));
    let mut document = analysed.map_err(|error| error.among(&options.describe()))?;
    context.record(&mut document);
    run.on_threads(|| Ok(document.finish()?))?;
    Ok(document)
}

impl<'a> Context<'a> {
    pub fn new(run: &'a Run<'a>) -> Self {
        // A tiny limit is meant for the work alone.
        let held = run.memory_limit.map_or(0, |limit| PROGRAM_BYTES.min(limit / 4));
        Self {
            run,
            seed: run.seed,
            outer: None,
            seed_was_used: AtomicBool::new(false),
            held: held.into(),
            seconds: Mutex::default(),
        }
    }

    /// The seed, which is then recorded in the settings.
    pub fn seed(&self) -> u64 {
        self.seed_was_used.store(true, Ordering::Relaxed);
        self.seed
    }

    /// Does `each` for every index, in parallel. They show as one step, and their own random choices have this seed.
    pub fn replicates<T: Send>(
        &self,
        step: &str,
        seed: u64,
        range: Range<usize>,
        each: impl Fn(usize, &Context<'_>) -> Result<T, Error> + Sync,
    ) -> Result<Vec<T>, Error> {
        let progress = self.progress(step);
        let counter = Counter::new(&progress, "replicates", range.len());
        let outer = counter.inner();
        let counted = |index: usize| {
            let outcome = each(index, &Context { seed, outer: Some(&outer), ..Context::new(self.run) })?;
            Ok(counter.step().map(|()| outcome)?)
        };
        range.into_par_iter().map(counted).collect()
    }

    /// Whether this is one replicate of many, of which only the estimate is wanted.
    pub fn is_replicate(&self) -> bool {
        self.outer.is_some()
    }

    /// An observer for one step, as in `fit_observed(s, &context.progress("Choosing the penalty"))`.
    pub fn progress(&self, name: &'a str) -> Step<'a> {
        let step = Step { name, watcher: self.run.watcher, outer: self.outer };
        // Some steps report rarely. A wish to stop is heard at their first report.
        let _ = step.observe(&Progress::steps("", 0, 0));
        step
    }

    /// Runs `work` and adds its wall time to `seconds.<stage>`: `prepare`, `solve`, `communities` and so on.
    pub fn timed<T>(&self, stage: &'static str, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let outcome = work();
        self.add_seconds(stage, start.elapsed().as_secs_f64());
        outcome
    }

    pub fn add_seconds(&self, stage: &'static str, elapsed: f64) {
        let mut seconds = self.seconds.lock().unwrap_or_else(PoisonError::into_inner);
        match seconds.iter_mut().find(|(name, _)| *name == stage) {
            Some((_, total)) => *total += elapsed,
            None => seconds.push((stage, elapsed)),
        }
    }

    /// Counts memory that stays in use until the end. What the system says is available already leaves it out.
    pub fn hold(&self, bytes: f64) {
        self.held.fetch_add(self.run.memory_limit.map_or(0, |_| bytes as u64), Ordering::Relaxed);
    }

    /// For work whose size is known only as it goes.
    pub fn spare_memory(&self) -> f64 {
        self.run.spare_memory() as f64 - self.held.load(Ordering::Relaxed) as f64
    }

    /// Fails, with the estimate and the remedy, if `what` needs more memory than there is.
    pub fn require_memory(&self, bytes: f64, what: &str, remedy: impl Into<Message>) -> Result<(), Error> {
        if self.is_replicate() {
            return Ok(());
        }
        let (bytes, limit) =
            (bytes + self.held.load(Ordering::Relaxed) as f64, self.run.spare_memory() as f64);
        if bytes <= limit {
            return Ok(());
        }
        let message = message!(
            "{} needs about {} of memory, and {} is available (`max-memory` changes the limit); {}",
            what,
            size(bytes),
            size(limit),
            remedy.into()
        );
        Err(Error::new(ErrorKind::Memory, message))
    }

    fn record(&self, document: &mut Document) {
        if self.seed_was_used.load(Ordering::Relaxed) {
            document.set("seed", self.run.seed);
        }
        if self.run.timings {
            let seconds = self.seconds.lock().unwrap_or_else(PoisonError::into_inner);
            document.seconds =
                Some(seconds.iter().map(|&(stage, total)| (stage.to_owned(), total.into())).collect());
        }
    }
}

/// Passes the libraries' progress on to the run's watcher.
pub(crate) struct Step<'a> {
    name: &'a str,
    watcher: Option<&'a dyn Watcher>,
    outer: Option<&'a dyn Observer>,
}

impl Observer for Step<'_> {
    fn observe(&self, progress: &Progress) -> ControlFlow<()> {
        if let Some(outer) = self.outer {
            return outer.observe(progress);
        }
        self.watcher.map_or(ControlFlow::Continue(()), |watcher| watcher.watch(self.name, progress))
    }
}
