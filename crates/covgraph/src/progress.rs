//! A progress bar on standard error, for work that turns out to be long.

use std::ops::ControlFlow;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use analysis::internal::text::number;
use analysis::{Progress, Watcher};
use indicatif::{ProgressDrawTarget, ProgressStyle};

/// Work that ends sooner than this shows no bar.
const PATIENCE: Duration = Duration::from_millis(400);
const REDRAW: Duration = Duration::from_millis(120);

/// Shows the current step until it is dropped.
pub struct ProgressBar(Option<Visible>);

struct Visible {
    bar: indicatif::ProgressBar,
    /// The stage being shown, and its total.
    stage: Mutex<(&'static str, Option<usize>)>,
    stop: Sender<()>,
    painter: JoinHandle<()>,
}

impl ProgressBar {
    pub fn new(step: &str, visible: bool) -> Self {
        Self(visible.then(|| Visible::start(step)).flatten())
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
        if let Some(visible) = &self.0 {
            visible.show(step, progress);
        }
        ControlFlow::Continue(())
    }
}

impl Drop for ProgressBar {
    fn drop(&mut self) {
        if let Some(Visible { stop, painter, .. }) = self.0.take() {
            drop(stop);
            let _ = painter.join();
        }
    }
}
