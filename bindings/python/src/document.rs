//! A result, which `Result` in `_result.py` wraps.

use std::path::PathBuf;
use std::sync::Arc;

use analysis::{Error, ErrorKind, Partial, Plan, Spelling};
use call::frames::{Column, frame};
use call::{Destination, kept};
use pyo3::IntoPyObjectExt;
use pyo3::buffer::PyBuffer;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use report::{Format, Report};

use crate::tables::{Packed, buffer, matrix, packed};
use crate::work::{from_json, raised, work};

#[pyclass(module = "covgraph._native")]
pub struct Document {
    document: Arc<analysis::Document>,
    /// The files that it was made from, which saving it must not replace.
    inputs: Vec<PathBuf>,
}

/// A column's name, its kind, and its values.
type Listed<'py> = (String, &'static str, Bound<'py, PyAny>);

impl Document {
    pub fn new(document: analysis::Document, inputs: Vec<PathBuf>) -> Self {
        let inputs = inputs.iter().flat_map(std::path::absolute).collect();
        Self { document: Arc::new(document), inputs }
    }

    fn view<T: Send + 'static>(
        &self,
        py: Python<'_>,
        view: impl FnOnce(&analysis::Document) -> Result<T, Error> + Send + 'static,
    ) -> PyResult<T> {
        let document = Arc::clone(&self.document);
        work(py, None, move |_| view(&document))
    }
}

#[pymethods]
impl Document {
    #[new]
    fn restore(py: Python<'_>, json: &str, numbers: Option<PyBuffer<f64>>) -> PyResult<Self> {
        let numbers = numbers.map(|numbers| matrix(py, &numbers)).transpose()?;
        Ok(Self::new(kept::restore(json, numbers).map_err(raised)?, Vec::new()))
    }

    fn finish(&mut self, plan: &str, partials: Vec<String>) -> PyResult<()> {
        let partials: Vec<Partial> =
            partials.iter().map(|partial| from_json(partial)).collect::<PyResult<_>>()?;
        let document =
            Arc::get_mut(&mut self.document).ok_or_else(|| PyValueError::new_err("the result is in use"))?;
        from_json::<Plan>(plan)?.finish(document, partials).map_err(raised)
    }

    fn json(&self, py: Python<'_>) -> PyResult<String> {
        self.view(py, kept::json)
    }

    fn numbers<'py>(&self, py: Python<'py>) -> Option<Packed<'py>> {
        kept::numbers(&self.document).map(|numbers| packed(py, numbers))
    }

    fn summary(&self) -> String {
        Report::new(&self.document).summary(Spelling::Python)
    }

    fn warnings(&self) -> Vec<(String, String)> {
        kept::warnings(&self.document, Spelling::Python)
    }

    #[getter]
    fn command(&self) -> &str {
        &self.document.command
    }

    #[getter]
    fn variables(&self) -> &[String] {
        &self.document.variables
    }

    #[getter]
    fn nodes(&self) -> &[String] {
        self.document.node_names()
    }

    #[getter]
    fn communities(&self) -> Option<&[usize]> {
        self.document.communities.as_deref()
    }

    #[getter]
    fn diagonal(&self) -> &[f64] {
        &self.document.diagonal
    }

    fn frame<'py>(&self, py: Python<'py>, name: String) -> PyResult<Option<Vec<Listed<'py>>>> {
        let whole =
            |values: Vec<usize>| buffer(py, values.into_iter().map(|x| (x as i64).to_ne_bytes())).into_any();
        let listed = |(name, column)| {
            Ok(match column {
                Column::Nodes(values) => (name, "nodes", whole(values)),
                Column::Counts(values) => (name, "int64", whole(values)),
                Column::Numbers(values) => {
                    (name, "float64", buffer(py, values.into_iter().map(f64::to_ne_bytes)).into_any())
                }
                Column::Texts(values) => (name, "list", values.into_bound_py_any(py)?),
                Column::Truths(values) => (name, "list", values.into_bound_py_any(py)?),
            })
        };
        let columns = self.view(py, move |document| Ok(frame(document, &name)))?;
        columns.map(|columns| columns.into_iter().map(listed).collect()).transpose()
    }

    /// The first figure, as SVG.
    fn figure(&self, py: Python<'_>) -> PyResult<Option<String>> {
        self.view(py, |document| {
            let (report, mut svg) = (Report::new(document), Vec::new());
            let files = report.files(&[Format::Svg]);
            let Some(file) = files.iter().find(|file| file.name().ends_with(".svg")) else { return Ok(None) };
            file.write(&mut svg).map_err(|error| Error::new(ErrorKind::System, error.to_string()))?;
            Ok(String::from_utf8(svg).ok())
        })
    }

    /// Writes the files as `command` does, or else as the command that made the result.
    fn save(
        &self,
        py: Python<'_>,
        folder: PathBuf,
        formats: Vec<String>,
        command: Option<String>,
    ) -> PyResult<()> {
        let inputs = self.inputs.clone();
        self.view(py, move |document| {
            let command = command.as_ref().unwrap_or(&document.command);
            Destination::new(folder, command, &formats, inputs)?.write(document).map(drop)
        })
    }
}
