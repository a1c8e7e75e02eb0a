//! Work on a thread of its own, so that an interpreter's main thread stays free to hear an interrupt.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use analysis::{Error, ErrorKind, Progress, Watcher};

use crate::{Forecast, roughly};

const TICK: Duration = Duration::from_millis(100);
/// Work that ends sooner than this shows no progress.
const PATIENCE: Duration = Duration::from_secs(2);

#[derive(Default)]
struct Shared {
    is_cancelled: AtomicBool,
    step: Mutex<(String, Option<Progress>, Forecast)>,
}

impl Watcher for Shared {
    fn watch(&self, step: &str, progress: &Progress) -> ControlFlow<()> {
        if let Ok(mut shown) = self.step.try_lock() {
            step.clone_into(&mut shown.0);
            shown.1 = Some(*progress);
            shown.2.observe(progress, Instant::now());
        }
        if self.is_cancelled.load(Ordering::Relaxed) {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }
}

impl Shared {
    fn line(&self, elapsed: Duration) -> String {
        let (step, progress, forecast) = &*self.step.lock().unwrap_or_else(PoisonError::into_inner);
        let Some(progress) = progress else { return format!("Preparing ({} s)", elapsed.as_secs()) };
        let count =
            progress.total.filter(|&total| total > 0).map(|total| format!(": {} of {total}", progress.done));
        let left = forecast.left(Instant::now()).map(|left| format!(", {} left", roughly(left)));
        format!("{step}{} ({} s{})", count.unwrap_or_default(), elapsed.as_secs(), left.unwrap_or_default())
    }
}

/// Does `work`, and calls `tick` ten times a second, with a line of progress once the work proves long.
///
/// If `tick` breaks, this returns at once, and the work ends by itself at its next report. A panic is an error.
pub fn supervise<T: Send + 'static>(
    work: impl FnOnce(&dyn Watcher) -> Result<T, Error> + Send + 'static,
    mut tick: impl FnMut(Option<String>) -> ControlFlow<()>,
) -> Result<T, Error> {
    let (shared, (sender, receiver), start) = (Arc::new(Shared::default()), mpsc::channel(), Instant::now());
    let watcher = Arc::clone(&shared);
    let worker = std::thread::Builder::new().spawn(move || drop(sender.send(work(&*watcher))));
    worker.map_err(|error| Error::new(ErrorKind::System, format!("cannot start a thread: {error}")))?;
    loop {
        match receiver.recv_timeout(TICK) {
            Ok(outcome) => return outcome,
            Err(RecvTimeoutError::Disconnected) => {
                let message = "covgraph itself is at fault, and has printed where; please report it";
                return Err(Error::new(ErrorKind::System, message));
            }
            Err(RecvTimeoutError::Timeout) => {}
        }
        if tick((start.elapsed() > PATIENCE).then(|| shared.line(start.elapsed()))).is_break() {
            shared.is_cancelled.store(true, Ordering::Relaxed);
            return Err(Error::new(ErrorKind::Cancelled, "cancelled"));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_is_an_error() {
        let outcome = supervise::<()>(|_| panic!("on purpose"), |_| ControlFlow::Continue(()));
        assert_eq!(outcome.unwrap_err().kind(), ErrorKind::System);
    }

    #[test]
    fn an_interrupt_does_not_wait_for_the_work_and_then_ends_it() {
        let ((resume, paused), (answer, heard)) = (mpsc::channel(), mpsc::channel());
        let work = move |watcher: &dyn Watcher| {
            paused.recv().unwrap();
            answer.send(watcher.watch("Step", &Progress::steps("", 1, 2))).unwrap();
            Ok(())
        };
        assert_eq!(supervise(work, |_| ControlFlow::Break(())).unwrap_err().kind(), ErrorKind::Cancelled);
        resume.send(()).unwrap();
        assert!(heard.recv().unwrap().is_break());
    }
}
