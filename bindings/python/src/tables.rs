//! Tables and matrices between Python and Rust. `_tables.py` makes the forms that are taken here.

use std::path::PathBuf;
use std::sync::Arc;

use analysis::faer::{Mat, MatRef};
use call::Source;
use pyo3::buffer::PyBuffer;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyByteArray;
use table_io::internal::{Cells, Column};

#[derive(FromPyObject)]
pub enum Table {
    Path {
        #[pyo3(item)]
        path: PathBuf,
    },
    File {
        #[pyo3(item)]
        name: String,
        #[pyo3(item)]
        content: PyBackedBytes,
    },
    Array {
        #[pyo3(item)]
        values: PyBuffer<f64>,
    },
    Frame {
        #[pyo3(item)]
        columns: Vec<(String, Values)>,
    },
    Lists {
        #[pyo3(item)]
        lists: Vec<Vec<String>>,
    },
}

#[derive(FromPyObject)]
pub enum Values {
    Numbers(PyBuffer<f64>),
    Texts(Vec<String>),
    /// Levels, codes that are negative where missing, and whether the levels are ordered.
    Factor(Vec<String>, Vec<i64>, bool),
}

impl Table {
    pub fn into_source(self, py: Python<'_>, slot: &str) -> PyResult<Source> {
        let column = |(name, values): (String, Values)| {
            let cells = match values {
                Values::Numbers(numbers) => Cells::Numbers(numbers.to_vec(py)?, Vec::new()),
                Values::Texts(texts) => Cells::Text(texts),
                Values::Factor(levels, codes, is_ordered) => {
                    Cells::factor(&levels, codes.into_iter().map(|code| code.try_into().ok()), is_ordered)
                }
            };
            Ok(Column::new(name, cells))
        };
        Ok(match self {
            Self::Path { path } => Source::Path(path),
            Self::File { name, content } => Source::Bytes(name, Arc::from(&*content)),
            Self::Array { values } => Source::Array(Arc::new(matrix(py, &values)?)),
            Self::Frame { columns } => {
                Source::Columns(columns.into_iter().map(column).collect::<PyResult<_>>()?)
            }
            Self::Lists { lists } => Source::of_lists(&slot.replace('-', "_"), &lists),
        })
    }
}

pub fn matrix(py: Python<'_>, array: &PyBuffer<f64>) -> PyResult<Mat<f64>> {
    let &[rows, columns] = array.shape() else { return Err(PyValueError::new_err("expected a matrix")) };
    Ok(match array.is_c_contiguous() {
        true => MatRef::from_row_major_slice(&array.to_vec(py)?, rows, columns).to_owned(),
        false => MatRef::from_column_major_slice(&array.to_fortran_vec(py)?, rows, columns).to_owned(),
    })
}

/// For `numpy.frombuffer`.
pub fn buffer<'py>(py: Python<'py>, values: impl Iterator<Item = [u8; 8]>) -> Bound<'py, PyByteArray> {
    PyByteArray::new(py, values.collect::<Vec<_>>().as_flattened())
}

/// The numbers column by column, and the number of rows.
pub type Packed<'py> = (Bound<'py, PyByteArray>, usize);

pub fn packed<'py>(py: Python<'py>, matrix: MatRef<'_, f64>) -> Packed<'py> {
    (buffer(py, matrix.col_iter().flat_map(|column| column.iter().map(|x| x.to_ne_bytes()))), matrix.nrows())
}
