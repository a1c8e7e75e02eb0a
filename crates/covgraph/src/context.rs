//! What a running command may ask for: its seed, a progress bar and a stopwatch.

use std::io::IsTerminal;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use crate::document::Document;
use crate::output::OutputArgs;
use crate::progress::ProgressBar;

pub struct Context {
    seed: u64,
    seed_was_used: AtomicBool,
    shows_progress: bool,
    reports_seconds: bool,
    seconds: Mutex<Vec<(&'static str, f64)>>,
}

impl Context {
    pub fn new(output: &OutputArgs) -> Self {
        let shows_progress = !output.quiet && std::io::stderr().is_terminal();
        Self {
            seed: output.seed,
            seed_was_used: AtomicBool::new(false),
            shows_progress,
            reports_seconds: output.timings,
            seconds: Mutex::default(),
        }
    }

    /// The value of `--seed`, which is then recorded in the settings.
    pub fn seed(&self) -> u64 {
        self.seed_was_used.store(true, Ordering::Relaxed);
        self.seed
    }

    /// An observer for one step, as in `fit_observed(s, &context.progress("Choosing the penalty"))`.
    ///
    /// Its bar appears only on a terminal and once the step proves long, and goes when it is dropped.
    pub fn progress(&self, step: &str) -> ProgressBar {
        ProgressBar::new(step, self.shows_progress)
    }

    /// Runs `work` and adds its wall time to `seconds.<stage>`: `read`, `solve`, `communities` and so on.
    pub fn timed<T>(&self, stage: &'static str, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let outcome = work();
        let elapsed = start.elapsed().as_secs_f64();
        let mut seconds = self.seconds.lock().unwrap_or_else(PoisonError::into_inner);
        match seconds.iter_mut().find(|(name, _)| *name == stage) {
            Some((_, total)) => *total += elapsed,
            None => seconds.push((stage, elapsed)),
        }
        outcome
    }

    /// Adds the seed and the timings to the result.
    pub fn record(&self, document: &mut Document) {
        if self.seed_was_used.load(Ordering::Relaxed) {
            document.set("seed", self.seed);
        }
        if self.reports_seconds {
            let mut seconds = self.seconds.lock().unwrap_or_else(PoisonError::into_inner);
            let read = seconds.iter().position(|&(stage, _)| stage == "read");
            if let Some((read, preparing)) = read.zip(document.seconds_preparing) {
                seconds[read].1 -= preparing;
                seconds.insert(read + 1, ("prepare", preparing));
            }
            document.seconds =
                Some(seconds.iter().map(|&(stage, total)| (stage.to_owned(), total.into())).collect());
        }
    }
}
