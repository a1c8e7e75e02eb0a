//! Reads tables as people save them, and writes result files safely.
//!
//! [`read_table`] takes delimited text in any usual dialect or encoding, workbooks, npy arrays, GCT files, GEO
//! series matrices, Stata and Matrix Market files, gzipped or not; with the features `spss` and `parquet`, those too.
//! It recognises them by their content. Whatever it sets aside or has to
//! guess, it reports as a [`Note`]; what it cannot read is an [`Error`] that names the place.
//!
//! ```
//! use table_io::{ReadOptions, Source, read_table};
//!
//! let file = b"Spring survey\n\nid;height;weight\nA;1,71;64\nB;1,83;NA\n";
//! let table = read_table(Source::Bytes(file), &ReadOptions::default())?;
//! assert_eq!(table.names(), ["height", "weight"]);
//! assert_eq!(table.values()[(1, 0)], 1.83);
//! assert!(table.values()[(1, 1)].is_nan());
//! # Ok::<(), table_io::Error>(())
//! ```
//!
//! Messages name the flags of the `covgraph` command; each is a field of [`ReadOptions`].

mod body;
mod categories;
mod cell;
mod columns;
mod dialect;
mod error;
mod formats;
mod layout;
mod lists;
mod matrix;
mod note;
mod options;
mod orientation;
mod record;
mod selection;
mod source;
mod split;
mod summaries;
mod table;
mod text;
mod write;

pub use categories::Categories;
pub use error::Error;
pub use faer;
pub use lists::{EdgeList, Labels, Sets, read_edges, read_labels, read_names, read_sets};
pub use matrix::{Matrix, read_matrix};
pub use note::Note;
pub use options::{Decimal, Orientation, ReadOptions, Separator};
pub use selection::matching;
pub use source::Source;
pub use table::{Table, TextColumn, read_table};
pub use write::{Staged, csv_cell, stage};

/// What only covgraph's own crates use. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::formats::frame::{Cells, Column, matrix_of_columns, table_of_array, table_of_columns};
    pub use crate::lists::folded;
    pub use crate::matrix::matrix_of_array;
    pub use crate::note::size;
}
