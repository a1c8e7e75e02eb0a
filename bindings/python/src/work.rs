//! Work without the GIL, which Ctrl-C stops, and its errors as Python's.

use std::ops::ControlFlow;

use analysis::{Error, ErrorKind, Spelling, Watcher};
use pyo3::exceptions::{PyOSError, PyValueError};
use pyo3::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;

/// `show` is called with a line of progress once the work proves long.
pub fn work<T: Send + 'static>(
    py: Python<'_>,
    show: Option<Py<PyAny>>,
    work: impl FnOnce(&dyn Watcher) -> Result<T, Error> + Send + 'static,
) -> PyResult<T> {
    let mut interruption = None;
    let tick = |line: Option<String>| {
        interruption = Python::attach(|py| {
            py.check_signals()?;
            show.as_ref().zip(line).map_or(Ok(()), |(show, line)| show.call1(py, (line,)).map(drop))
        })
        .err();
        if interruption.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    let outcome = py.detach(|| call::supervise(work, tick));
    interruption.map_or_else(|| outcome.map_err(raised), Err)
}

pub fn raised(error: Error) -> PyErr {
    let message = error.message().spelled(Spelling::Python);
    if error.kind() == ErrorKind::System {
        PyOSError::new_err(message)
    } else {
        PyValueError::new_err(message)
    }
}

pub fn from_json<T: DeserializeOwned>(text: &str) -> PyResult<T> {
    serde_json::from_str(text).map_err(|error| PyValueError::new_err(error.to_string()))
}

pub fn to_json<T: Serialize>(value: &T) -> PyResult<String> {
    serde_json::to_string(value).map_err(|error| PyValueError::new_err(error.to_string()))
}
