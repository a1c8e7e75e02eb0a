//! Progress on standard error, for work that turns out to be long: a bar on a terminal, and lines in a log.

use std::io::{self, IsTerminal};
use std::ops::ControlFlow;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use analysis::internal::text::number;
use analysis::{Progress, Watcher};
use call::{Forecast, roughly};
use indicatif::{ProgressDrawTarget, ProgressStyle};

use crate::output::tell;

/// Work that ends sooner than this shows no bar.
const PATIENCE: Duration = Duration::from_millis(400);
const REDRAW: Duration = Duration::from_millis(120);
/// A log hears of a stage that has this long to go, and then at least this far apart.
const MINUTE: Duration = Duration::from_secs(60);

/// Shows the current step until it is dropped.
pub struct ProgressBar {
    visible: Option<Visible>,
    log: Option<Mutex<Log>>,
}

#[derive(Default)]
struct Log {
    forecast: Forecast,
    /// The stage that was told of last, and when it is next due.
    told: Option<(&'static str, Instant)>,
}

impl Log {
    fn line(&mut self, step: &str, progress: &Progress, now: Instant) -> Option<String> {
        self.forecast.observe(progress, now);
        let left = self.forecast.left(now).filter(|&left| left >= MINUTE)?;
        if self.told.is_some_and(|(stage, due)| stage == progress.stage && now < due) {
            return None;
        }
        self.told = Some((progress.stage, now + MINUTE.max(left / 10)));
        Some(format!(
            "{step} ({}): {} of {}, {} left",
            progress.stage,
            progress.done,
            progress.total?,
            roughly(left)
        ))
    }
}

struct Visible {
    bar: indicatif::ProgressBar,
    /// The stage being shown, and its total.
    stage: Mutex<(&'static str, Option<usize>)>,
    stop: Sender<()>,
    painter: JoinHandle<()>,
}

impl ProgressBar {
    pub fn new(step: &str, quiet: bool) -> Self {
        let visible = (!quiet && io::stderr().is_terminal()).then(|| Visible::start(step)).flatten();
        Self { log: (!quiet && visible.is_none()).then(Mutex::default), visible }
    }
}

impl Visible {
    /// A thread of its own keeps the bar moving through steps that report rarely or never.
    fn start(step: &str) -> Option<Self> {
        let bar = indicatif::ProgressBar::hidden().with_style(style(None)).with_prefix(step.to_owned());
        let (stop, stopped) = mpsc::channel();
        let painted = bar.clone();
        let paint = move || {
            let continues = |wait| stopped.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
            if continues(PATIENCE) {
                painted.set_draw_target(ProgressDrawTarget::stderr());
                while continues(REDRAW) {
                    painted.tick();
                }
            }
            painted.finish_and_clear();
        };
        let painter = thread::Builder::new().spawn(paint).ok()?;
        Some(Self { bar, stage: Mutex::default(), stop, painter })
    }

    fn show(&self, step: &str, progress: &Progress) {
        let mut stage = self.stage.lock().unwrap_or_else(PoisonError::into_inner);
        let is_new = *stage != (progress.stage, progress.total) || self.bar.prefix() != step;
        if is_new {
            self.bar.set_prefix(step.to_owned());
            *stage = (progress.stage, progress.total);
            self.bar.set_length(progress.total.unwrap_or(0) as u64);
            self.bar.reset_eta();
        }
        // Before the first step ends there is no telling how long is left.
        if is_new || self.bar.position() == 0 {
            self.bar.set_style(style(progress.total.filter(|_| progress.done > 0)));
        }
        self.bar.set_position(progress.done as u64);
        self.bar.set_message(match progress.residual {
            Some(residual) => format!("{} {}, residual {}", progress.stage, progress.done, number(residual)),
            None => progress.stage.to_owned(),
        });
    }
}

fn style(total: Option<usize>) -> ProgressStyle {
    let template = match total {
        Some(_) => "{prefix} [{bar:20}] {pos}/{len}, about {eta} left: {wide_msg}",
        None => "{spinner} {prefix} ({elapsed}) {wide_msg}",
    };
    ProgressStyle::with_template(template)
        .unwrap_or_else(|_| ProgressStyle::default_spinner())
        .progress_chars("=> ")
}

impl Watcher for ProgressBar {
    fn watch(&self, step: &str, progress: &Progress) -> ControlFlow<()> {
        if let Some(visible) = &self.visible {
            visible.show(step, progress);
        }
        let log = self.log.as_ref().and_then(|log| log.try_lock().ok());
        if let Some(line) = log.and_then(|mut log| log.line(step, progress, Instant::now())) {
            tell("", &line);
        }
        ControlFlow::Continue(())
    }
}

impl Drop for ProgressBar {
    fn drop(&mut self) {
        if let Some(Visible { stop, painter, .. }) = self.visible.take() {
            drop(stop);
            let _ = painter.join();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_log_hears_of_long_stages_once_a_minute() {
        let lines = |seconds_a_step: u64| -> Vec<String> {
            let (mut log, start) = (Log::default(), Instant::now());
            let at = |done: usize| start + Duration::from_secs(seconds_a_step * done as u64);
            (0..50)
                .filter_map(|done| log.line("Fitting", &Progress::steps("pairs", done, 50), at(done)))
                .collect()
        };
        assert!(lines(1).is_empty());
        assert_eq!(
            lines(3),
            [
                "Fitting (pairs): 1 of 50, about 2 minutes left",
                "Fitting (pairs): 21 of 50, about 90 seconds left"
            ]
        );
    }
}
