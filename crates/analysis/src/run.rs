//! What belongs to one call, and not to its method: the seed, the threads, the memory and who watches.

use std::ops::ControlFlow;

use linalg_core::Progress;

use crate::{Error, ErrorKind, memory};

/// The resources of one call. Calls share nothing, so several may run at once.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Run<'a> {
    /// The seed of every random choice.
    pub seed: u64,
    /// The number of threads, which does not change the result. By default there is one for each core.
    pub threads: Option<usize>,
    /// The bytes beyond which work is refused. By default, what the system has available.
    pub memory_limit: Option<u64>,
    /// Whether the result records the seconds that each step took.
    pub timings: bool,
    /// Who is told of progress, and may cancel.
    pub watcher: Option<&'a dyn Watcher>,
}

/// Receives progress, possibly from several threads at once. A closure `|step: &str, progress: &Progress| …` is one.
pub trait Watcher: Sync {
    /// `step` is a few words for a person, such as "Choosing the penalty". `Break` cancels the call.
    fn watch(&self, step: &str, progress: &Progress) -> ControlFlow<()>;
}

impl<F: Fn(&str, &Progress) -> ControlFlow<()> + Sync> Watcher for F {
    fn watch(&self, step: &str, progress: &Progress) -> ControlFlow<()> {
        self(step, progress)
    }
}

impl Default for Run<'_> {
    fn default() -> Self {
        Self { seed: 1, threads: None, memory_limit: None, timings: false, watcher: None }
    }
}

impl Run<'_> {
    /// The bytes that the call may still use.
    #[doc(hidden)]
    pub fn spare_memory(&self) -> u64 {
        self.memory_limit.unwrap_or_else(memory::available)
    }

    /// Does `work` on threads of its own. Unlike rayon's global pool, they also start in a forked process.
    #[doc(hidden)]
    pub fn on_threads<T: Send>(&self, work: impl FnOnce() -> Result<T, Error> + Send) -> Result<T, Error> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads.unwrap_or(0)).build();
        let refusal = |error| Error::new(ErrorKind::System, format!("cannot start the threads: {error}"));
        let pool = pool.map_err(refusal)?;
        if rayon::current_thread_index().is_none() {
            return pool.install(work);
        }
        // A thread of another pool would start that pool's next task while it waited, ever deeper in its stack.
        let outcome = std::thread::scope(|scope| scope.spawn(|| pool.install(work)).join());
        outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}
