//! Work on other threads, while this one lets R run its handlers.

use std::ops::ControlFlow;

use analysis::{Error, Spelling, Watcher};
use savvy::{FunctionArgs, FunctionSexp, Sexp};
use serde_json::json;

use crate::values::to_r;

pub enum Fault {
    /// Also an interrupt, on its way back to R.
    R(savvy::Error),
    Analysis(Error),
}

pub type Outcome<T> = Result<T, Fault>;

impl From<savvy::Error> for Fault {
    fn from(error: savvy::Error) -> Self {
        Self::R(error)
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self::Analysis(error)
    }
}

pub fn described(error: &Error) -> savvy::Result<Sexp> {
    to_r(&json!({ "fault": format!("{:?}", error.kind()), "message": error.message().spelled(Spelling::R) }))
}

/// `tick` is an R function of a line of progress, which is empty until the work proves long.
pub fn work<T: Send + 'static>(
    tick: &FunctionSexp,
    work: impl FnOnce(&dyn Watcher) -> Result<T, Error> + Send + 'static,
) -> Outcome<T> {
    let mut interruption = None;
    let outcome = call::supervise(work, |line| {
        let mut arguments = FunctionArgs::new();
        interruption = arguments.add("", line.unwrap_or_default()).and_then(|()| tick.call(arguments)).err();
        if interruption.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    interruption.map_or_else(|| Ok(outcome?), |error| Err(error.into()))
}
