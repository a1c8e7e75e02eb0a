//! The native module of the Python package. It converts values, and releases the GIL while covgraph works.

mod document;
mod stand_ins;
mod tables;
mod work;

use std::ffi::OsString;
use std::path::PathBuf;

use analysis::{Partial, Plan};
use call::Destination;
use pyo3::prelude::*;

use crate::document::Document;
use crate::tables::Table;
use crate::work::{from_json, raised, to_json, work};

/// A command with its options and its tables.
#[pyclass(frozen, module = "covgraph._native")]
struct Call(call::Call);

#[pymethods]
impl Call {
    #[new]
    fn new(py: Python<'_>, command: &str, options: &str, tables: Vec<(String, Table)>) -> PyResult<Self> {
        let mut call = call::Call::new(command).map_err(raised)?;
        for (name, value) in from_json::<serde_json::Map<_, _>>(options)? {
            call.set(&name, value).map_err(raised)?;
        }
        for (name, table) in tables {
            call.give(&name, table.into_source(py, &name)?).map_err(raised)?;
        }
        Ok(Self(call))
    }

    /// Fails now if the folder could not take the result.
    fn check(&self, folder: PathBuf, formats: Vec<String>) -> PyResult<()> {
        Destination::new(folder, self.0.command().name, &formats, self.0.paths()).map(drop).map_err(raised)
    }

    fn run(&self, py: Python<'_>, show: Option<Py<PyAny>>) -> PyResult<Document> {
        let call = self.0.clone();
        work(py, show, move |watcher| {
            let mut document = call.run(Some(watcher))?;
            call.colour(&mut document).map(|()| Document::new(document, call.paths()))
        })
    }

    /// The result without its replicates, their plan, and their number.
    fn plan(&self, py: Python<'_>, show: Option<Py<PyAny>>) -> PyResult<(Document, String, usize)> {
        let call = self.0.clone();
        let (document, plan) = work(py, show, move |watcher| {
            let (mut document, plan) = call.plan(Some(watcher))?;
            call.colour(&mut document).map(|()| (Document::new(document, call.paths()), plan))
        })?;
        Ok((document, to_json(&plan)?, plan.count()))
    }

    fn replicates(&self, py: Python<'_>, plan: &str, start: usize, end: usize) -> PyResult<String> {
        let (call, plan) = (self.0.clone(), from_json::<Plan>(plan)?);
        to_json::<Partial>(&work(py, None, move |watcher| call.replicates(&plan, start..end, Some(watcher)))?)
    }
}

/// Runs the `covgraph` command, and returns its exit status.
#[pyfunction]
fn command(py: Python<'_>, words: Vec<OsString>) -> u8 {
    py.detach(|| covgraph::run(words))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<Call>()?;
    module.add_class::<Document>()?;
    module.add_function(wrap_pyfunction!(command, module)?)?;
    module.add_function(wrap_pyfunction!(stand_ins::solve, module)?)?;
    module.add_function(wrap_pyfunction!(stand_ins::solve_jointly, module)?)?;
    module.add_function(wrap_pyfunction!(stand_ins::refine, module)?)
}
