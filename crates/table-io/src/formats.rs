//! The formats that are not delimited text.

pub(crate) mod frame;
pub(crate) mod matrix_market;
pub(crate) mod npy;
#[cfg(feature = "parquet")]
mod parquet;
#[cfg(feature = "spss")]
mod spss;
mod stata;
pub(crate) mod workbook;

use faer::Mat;

use crate::formats::frame::Column;
use crate::source::Content;
use crate::{Error, Note, ReadOptions};

/// Numbers whose rows are observations.
pub(crate) struct Array {
    pub values: Mat<f64>,
    /// Those of the variables and of the observations, where they are known.
    pub names: [Option<Vec<String>>; 2],
    pub format: &'static str,
}

/// An error that is not this crate's own means that the file is damaged.
type Outcome<T> = Result<T, Box<dyn std::error::Error>>;
type ColumnReader = fn(Vec<u8>, &ReadOptions, &mut Vec<Note>) -> Outcome<Vec<Column>>;

/// The reader and the name of a format of typed columns, if the file starts as one does.
pub(crate) fn with_columns(bytes: &[u8]) -> Option<(ColumnReader, &'static str)> {
    match bytes {
        #[cfg(feature = "spss")]
        [b'$', b'F', b'L', b'2' | b'3', ..] => Some((spss::read, "SPSS file")),
        #[cfg(feature = "parquet")]
        [b'P', b'A', b'R', b'1', 0x15, ..] => Some((parquet::read, "Parquet file")),
        // Before release 117 the file starts with its release, its byte order and a 1.
        [b'<', b's', b't', b'a', b't', b'a', b'_', ..] | [102..=115, 1 | 2, 1, ..] => {
            Some((stata::read, "Stata file"))
        }
        _ => None,
    }
}

pub(crate) fn read_columns(
    (read, format): (ColumnReader, &'static str),
    bytes: Vec<u8>,
    options: &ReadOptions,
    notes: &mut Vec<Note>,
) -> Result<Content, Error> {
    let columns =
        read(bytes, options, notes).map_err(|why| why.downcast().map_or_else(Error::damaged, |own| *own))?;
    Ok(Content::Columns(columns, format))
}

/// A moment, in seconds since 1970, as a spreadsheet would save it. As text it is not taken for a measurement.
fn date(seconds: f64) -> String {
    let moment = chrono::DateTime::from_timestamp(seconds as i64, 0).filter(|_| seconds.is_finite());
    moment.map_or_else(String::new, |moment| moment.naive_utc().to_string().replace(" 00:00:00", ""))
}
