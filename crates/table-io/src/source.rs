//! From a path to the content behind it: compression undone and the format recognised.

use std::fs::File;
use std::io::{self, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use flate2::bufread::GzDecoder;

use crate::formats::frame::Column;
use crate::formats::{self, Array, matrix_market, npy, workbook};
use crate::note::size;
use crate::record::Records;
use crate::text::{TextRecords, decode};
use crate::{Error, Note, ReadOptions};

/// Where to read from.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Source<'a> {
    /// A file, or the folder of a 10x matrix.
    Path(&'a Path),
    /// Standard input.
    Stdin,
    /// A file's content.
    Bytes(&'a [u8]),
}

impl<'a> From<&'a Path> for Source<'a> {
    /// `-` stands for standard input.
    fn from(path: &'a Path) -> Self {
        if path.as_os_str() == "-" { Self::Stdin } else { Self::Path(path) }
    }
}

/// What a file should hold; the separator is recognised accordingly.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Expect {
    Numbers,
    Names,
    Gmt,
}

pub(crate) enum Content {
    Records(Box<dyn Records>),
    /// With the name of the format.
    Columns(Vec<Column>, &'static str),
    Array(Array),
}

impl Source<'_> {
    /// Runs a reader on the content, and adds the file's name to its error.
    pub(crate) fn read<T>(
        self,
        options: &ReadOptions,
        expect: Expect,
        reader: impl FnOnce(Content, Vec<Note>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let mut notes = Vec::new();
        // The crates behind the binary formats may panic on a damaged file.
        let content = catch_unwind(AssertUnwindSafe(|| self.open(options, expect, &mut notes)));
        let content = content.unwrap_or_else(|_| Err(Error::damaged("it cannot be parsed")));
        content.and_then(|content| reader(content, notes)).map_err(|error| match self {
            Self::Path(path) => error.in_file(path),
            Self::Stdin => error.in_file(Path::new("standard input")),
            Self::Bytes(_) => error,
        })
    }

    fn open(self, options: &ReadOptions, expect: Expect, notes: &mut Vec<Note>) -> Result<Content, Error> {
        let path = if let Self::Path(path) = self { Some(matrix_market::within(path)) } else { None };
        let bytes = path.as_deref().map_or(self, Source::Path).bytes(options)?;
        if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
            return Ok(Content::Records(Box::new(workbook::open(&bytes, options, notes)?)));
        }
        if options.sheet.is_some() {
            return Err(Error::input("this is not a workbook, so it has no sheets; leave out --sheet"));
        }
        if bytes.starts_with(b"\x93NUMPY") {
            return npy::read(&bytes, options).map(Content::Array);
        }
        if let Some(reader) = formats::with_columns(&bytes) {
            return formats::read_columns(reader, bytes, options, notes);
        }
        if let Some(format) = unsupported_format(&bytes) {
            return Err(Error::input(format!("this is {format}; save the table as CSV, xlsx or npy")));
        }
        let text = decode(bytes, options, notes)?;
        if text.get(..14).is_some_and(|start| start.eq_ignore_ascii_case("%%MatrixMarket")) {
            return matrix_market::read(&text, path.as_deref(), options).map(Content::Array);
        }
        Ok(Content::Records(Box::new(TextRecords::new(text, options, expect)?)))
    }

    /// All the bytes, inflated if they are gzipped.
    pub(crate) fn bytes(self, options: &ReadOptions) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::new();
        // Every format is held at least twice: as bytes, and as text or numbers.
        let most = options.memory_limit / 2 + 1;
        match self {
            Self::Path(path) => {
                let length = path.metadata().map_err(Error::reading)?.len();
                options.require_memory(2.0 * length as f64)?;
                bytes.reserve_exact(length as usize);
                File::open(path).and_then(|file| file.take(most).read_to_end(&mut bytes))
            }
            Self::Stdin => io::stdin().take(most).read_to_end(&mut bytes),
            Self::Bytes(given) => given.take(most).read_to_end(&mut bytes),
        }
        .map_err(Error::reading)?;
        options.require_memory(2.0 * bytes.len() as f64)?;
        // Browsers sometimes compress a compressed download again.
        let compressed = bytes.len();
        for _ in 0..2 {
            if bytes.starts_with(&[0x1f, 0x8b]) {
                bytes = inflate(&bytes, compressed, options)?;
            }
        }
        Ok(bytes)
    }
}

fn unsupported_format(start: &[u8]) -> Option<&'static str> {
    const SIGNATURES: [(&[u8], &str); 19] = [
        (b"ARROW1\0", "an Arrow or Feather file"),
        (b"\x89HDF", "an HDF5 file"),
        (b"MATLAB 5.0 MAT", "a MATLAB file"),
        (b"MATLAB 7.3 MAT", "a MATLAB file"),
        (b"RDX2\n", "an R workspace"),
        (b"RDX3\n", "an R workspace"),
        (b"X\n\0\0", "an R data file"),
        (b"FEA1", "an Arrow or Feather file"),
        (b"PAR1\x15", "a Parquet file"),
        (b"$FL", "an SPSS file"),
        (b"%PDF-", "a PDF document"),
        (b"BZh91AY", "compressed with bzip2"),
        (b"\xfd7zXZ", "compressed with xz"),
        (b"\x28\xb5\x2f\xfd", "compressed with zstd"),
        (b"<!DOCTYPE html", "a web page, perhaps from a failed download"),
        (b"<html", "a web page, perhaps from a failed download"),
        (b"<?xml", "an XML document"),
        (b"[{\"", "a JSON document"),
        (b"version https://git-lfs", "a Git LFS pointer, not the data"),
    ];
    let matches =
        |signature: &[u8]| start.get(..signature.len()).is_some_and(|s| s.eq_ignore_ascii_case(signature));
    SIGNATURES.into_iter().find(|(signature, _)| matches(signature)).map(|(_, format)| format)
}

/// Joins the members of a gzip file. Tapes and some archivers pad it with zeros.
fn inflate(mut rest: &[u8], compressed: usize, options: &ReadOptions) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    while rest.iter().any(|&byte| byte != 0) {
        let mut member = GzDecoder::new(&mut rest);
        while member.by_ref().take(1 << 20).read_to_end(&mut bytes).map_err(Error::reading)? > 0 {
            check_inflation(compressed, bytes.len())?;
            options.require_memory((compressed + 2 * bytes.len()) as f64)?;
        }
    }
    bytes.shrink_to_fit();
    Ok(bytes)
}

/// Refuses data that inflate as no table does. Real ones shrink by 2 to 10, and sparse counts by about 100.
pub(crate) fn check_inflation(compressed: usize, inflated: usize) -> Result<(), Error> {
    const ALWAYS_ALLOWED: usize = 64_000_000;
    const LARGEST_RATIO: usize = 300;
    if inflated <= ALWAYS_ALLOWED.max(compressed.saturating_mul(LARGEST_RATIO)) {
        return Ok(());
    }
    Err(Error::input(format!(
        "it inflates to over {} from {}, past the limit of {LARGEST_RATIO} times; if you trust the file, \
         unpack it or save it as CSV first",
        size(inflated as f64),
        size(compressed as f64)
    )))
}
