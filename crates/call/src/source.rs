//! Where a table is: in a file, or in the memory of Python or R. Both are read by the same rules.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use analysis::faer::Mat;
use analysis::{Data, Error, ErrorKind, Named};
use table_io::internal::{Column, matrix_of_array, matrix_of_columns, table_of_array, table_of_columns};
use table_io::{Labels, ReadOptions};

/// Where a table is.
#[derive(Debug, Clone)]
pub enum Source {
    /// A file, or standard input for `-`.
    Path(PathBuf),
    /// What a file would hold, with what messages call it.
    Bytes(String, Arc<[u8]>),
    /// A data frame.
    Columns(Arc<[Column]>),
    /// Numbers without names.
    Array(Arc<Mat<f64>>),
}

const FRAME: &str = "data frame";
const ARRAY: &str = "array";

impl Source {
    /// Labels, sets or edges: columns of text, each with its heading first.
    pub fn of_lists(name: &str, columns: &[Vec<String>]) -> Self {
        let mut writer = csv::Writer::from_writer(Vec::new());
        for row in 0..columns.iter().map(Vec::len).min().unwrap_or(0) {
            // Rows of one length, written to memory, cannot fail.
            let _ = writer.write_record(columns.iter().map(|column| &column[row]));
        }
        Self::Bytes(name.to_owned(), writer.into_inner().unwrap_or_default().into())
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        if let Self::Path(path) = self { Some(path) } else { None }
    }

    pub(crate) fn is_file(&self) -> bool {
        matches!(self, Self::Path(_) | Self::Bytes(..))
    }

    /// What messages call it.
    pub(crate) fn name(&self) -> String {
        match self {
            Self::Path(path) if path == "-" => "standard input".to_owned(),
            Self::Path(path) => path.display().to_string(),
            Self::Bytes(name, _) => name.clone(),
            Self::Columns(_) => format!("the {FRAME}"),
            Self::Array(_) => format!("the {ARRAY}"),
        }
    }

    pub(crate) fn bytes(&self) -> Result<table_io::Source<'_>, Error> {
        match self {
            Self::Path(path) => Ok(path.as_path().into()),
            Self::Bytes(_, bytes) => Ok(table_io::Source::Bytes(bytes)),
            _ => Err(Error::new(ErrorKind::InvalidOption, format!("{} holds no names", self.name()))),
        }
    }

    pub(crate) fn table(&self, options: &ReadOptions) -> Result<Data, Error> {
        Ok(Data::from(match self {
            Self::Columns(columns) => table_of_columns(columns.to_vec(), FRAME, options),
            Self::Array(values) => table_of_array(Mat::clone(values), ARRAY, options),
            _ => table_io::read_table(self.bytes()?, options),
        }?))
    }

    pub(crate) fn matrix(&self, options: &ReadOptions) -> Result<Data, Error> {
        Ok(Data::from(match self {
            Self::Columns(columns) => matrix_of_columns(columns.to_vec(), FRAME, options),
            Self::Array(values) => matrix_of_array(Mat::clone(values), ARRAY, options),
            _ => table_io::read_matrix(self.bytes()?, options),
        }?))
    }

    pub(crate) fn labels(&self, known: &[String], options: &ReadOptions) -> Result<Named<Labels>, Error> {
        Ok(Named::new(self.name(), table_io::read_labels(self.bytes()?, known, options)?))
    }
}
