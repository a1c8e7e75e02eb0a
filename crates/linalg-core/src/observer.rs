//! Progress reports and cancellation.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::Error;

/// How far a long run has come.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Progress {
    /// What is being done, in a few words for a person.
    pub stage: &'static str,
    /// Steps finished in this stage.
    pub done: usize,
    /// Steps in this stage, when that is known beforehand.
    pub total: Option<usize>,
    /// The solver's current residual, when it has one.
    pub residual: Option<f64>,
}

impl Progress {
    /// `done` steps of `total`.
    pub fn steps(stage: &'static str, done: usize, total: usize) -> Self {
        Self { stage, done, total: Some(total), residual: None }
    }

    /// An iteration of a solver that runs until its residual is small.
    pub fn iteration(stage: &'static str, done: usize, residual: f64) -> Self {
        Self { stage, done, total: None, residual: Some(residual) }
    }
}

/// Receives progress, possibly from several threads at once. A closure `|progress: &Progress| …` is one.
pub trait Observer: Sync {
    /// Returning `Break` ends the run with [`Error::Cancelled`].
    fn observe(&self, progress: &Progress) -> ControlFlow<()>;
}

impl<F: Fn(&Progress) -> ControlFlow<()> + Sync> Observer for F {
    fn observe(&self, progress: &Progress) -> ControlFlow<()> {
        self(progress)
    }
}

/// The observer that ignores progress and never cancels.
#[derive(Debug, Clone, Copy, Default)]
pub struct Silent;

impl Observer for Silent {
    fn observe(&self, _: &Progress) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

/// Tells the observer, and turns its wish to stop into an error.
pub fn report(observer: &dyn Observer, progress: Progress) -> Result<(), Error> {
    match observer.observe(&progress) {
        ControlFlow::Continue(()) => Ok(()),
        ControlFlow::Break(()) => Err(Error::Cancelled),
    }
}

/// Counts the finished steps of a parallel stage.
pub struct Counter<'a> {
    observer: &'a dyn Observer,
    stage: &'static str,
    done: AtomicUsize,
    total: usize,
}

impl<'a> Counter<'a> {
    /// A stage of `total` steps.
    pub fn new(observer: &'a dyn Observer, stage: &'static str, total: usize) -> Self {
        Self { observer, stage, done: AtomicUsize::new(0), total }
    }

    /// Reports one more finished step.
    pub fn step(&self) -> Result<(), Error> {
        let done = self.done.fetch_add(1, Ordering::Relaxed) + 1;
        report(self.observer, Progress::steps(self.stage, done, self.total))
    }

    /// An observer for the work inside a step, which can cancel that work but does not show it.
    pub fn inner(&self) -> CancelOnly<'_> {
        CancelOnly(self)
    }
}

/// See [`Counter::inner`].
pub struct CancelOnly<'a>(&'a Counter<'a>);

impl Observer for CancelOnly<'_> {
    fn observe(&self, _: &Progress) -> ControlFlow<()> {
        let Counter { observer, stage, done, total } = self.0;
        observer.observe(&Progress::steps(stage, done.load(Ordering::Relaxed), *total))
    }
}
