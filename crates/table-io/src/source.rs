//! From a path to the content behind it: compression undone and the format recognised.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;
use std::rc::Rc;

use flate2::read::MultiGzDecoder;

use crate::note::size;
use crate::record::Records;
use crate::text::TextRecords;
use crate::{Error, Note, ReadOptions, workbook};

/// Where to read from.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Source<'a> {
    /// A file.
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

pub(crate) type Stream<'a> = Box<dyn Read + 'a>;

/// Whether a file should hold mostly numbers or mostly names; the separator is recognised accordingly.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Expect {
    Numbers,
    Names,
}

pub(crate) enum Content<'a> {
    Records(Box<dyn Records + 'a>),
    Npy(Stream<'a>),
}

impl<'a> Source<'a> {
    /// Runs a reader on the content, and adds the file's name to its error.
    pub(crate) fn read<T>(
        self,
        options: &ReadOptions,
        expect: Expect,
        reader: impl FnOnce(Content<'a>, Vec<Note>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let mut notes = Vec::new();
        let result = self.open(options, expect, &mut notes).and_then(|content| reader(content, notes));
        result.map_err(|error| match self {
            Self::Path(path) => error.in_file(path),
            Self::Stdin => error.in_file(Path::new("standard input")),
            Self::Bytes(_) => error,
        })
    }

    fn open(
        self,
        options: &ReadOptions,
        expect: Expect,
        notes: &mut Vec<Note>,
    ) -> Result<Content<'a>, Error> {
        let stream: Stream<'a> = match self {
            Self::Path(path) => Box::new(File::open(path).map_err(Error::reading)?),
            Self::Stdin => Box::new(io::stdin().lock()),
            Self::Bytes(bytes) => Box::new(bytes),
        };
        let mut size = match self {
            Self::Path(path) => path.metadata().map_or(0, |file| usize::try_from(file.len()).unwrap_or(0)),
            Self::Stdin => 0,
            Self::Bytes(bytes) => bytes.len(),
        };
        let (mut start, mut stream) = peek(stream)?;
        // Browsers sometimes compress a compressed download again.
        for _ in 0..2 {
            if start.starts_with(&[0x1f, 0x8b]) {
                (start, stream) = peek(inflate(stream))?;
                size = 0;
            }
        }
        if start.starts_with(b"PK\x03\x04") || start.starts_with(b"\xd0\xcf\x11\xe0") {
            return Ok(Content::Records(Box::new(workbook::open(stream, options, notes)?)));
        }
        if options.sheet.is_some() {
            return Err(Error::input("this is not a workbook, so it has no sheets; leave out --sheet"));
        }
        if start.starts_with(b"\x93NUMPY") {
            return Ok(Content::Npy(stream));
        }
        if let Some(format) = unsupported_format(&start) {
            return Err(Error::input(format!("this is {format}; save the table as CSV, xlsx or npy")));
        }
        Ok(Content::Records(Box::new(TextRecords::new(stream, (&start, size), options, expect, notes)?)))
    }
}

/// The first bytes of a stream, and the whole stream again.
fn peek(mut stream: Stream<'_>) -> Result<(Vec<u8>, Stream<'_>), Error> {
    let mut start = Vec::new();
    stream.by_ref().take(1 << 16).read_to_end(&mut start).map_err(Error::reading)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(stream))))
}

fn unsupported_format(start: &[u8]) -> Option<&'static str> {
    const SIGNATURES: [(&[u8], &str); 20] = [
        (b"PAR1\x15", "a Parquet file"),
        (b"ARROW1\0", "an Arrow or Feather file"),
        (b"\x89HDF", "an HDF5 file"),
        (b"MATLAB 5.0 MAT", "a MATLAB file"),
        (b"MATLAB 7.3 MAT", "a MATLAB file"),
        (b"RDX2\n", "an R workspace"),
        (b"RDX3\n", "an R workspace"),
        (b"X\n\0\0", "an R data file"),
        (b"$FL2", "an SPSS file"),
        (b"<stata_dta>", "a Stata file"),
        (b"%PDF-", "a PDF document"),
        (b"BZh91AY", "compressed with bzip2"),
        (b"\xfd7zXZ", "compressed with xz"),
        (b"\x28\xb5\x2f\xfd", "compressed with zstd"),
        (b"%%MatrixMarket", "a Matrix Market file"),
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

/// Refuses data that inflate as no table does. Real ones shrink by 2 to 10, and sparse counts by about 100.
pub(crate) fn check_inflation(compressed: u64, inflated: u64) -> io::Result<()> {
    const ALWAYS_ALLOWED: u64 = 64_000_000;
    const LARGEST_RATIO: u64 = 300;
    if inflated <= ALWAYS_ALLOWED.max(compressed.saturating_mul(LARGEST_RATIO)) {
        return Ok(());
    }
    let message = format!(
        "it inflates to over {} from {}, past the limit of {LARGEST_RATIO} times; if you trust the file, \
         unpack it or save it as CSV first",
        size(inflated as f64),
        size(compressed as f64)
    );
    Err(io::Error::new(io::ErrorKind::FileTooLarge, message))
}

/// A reader that shows `watch` how many bytes it has given so far.
struct Watched<R, F> {
    inner: R,
    total: u64,
    watch: F,
}

impl<R: Read, F: FnMut(u64) -> io::Result<()>> Read for Watched<R, F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        self.total += count as u64;
        (self.watch)(self.total)?;
        Ok(count)
    }
}

fn inflate(stream: Stream<'_>) -> Stream<'_> {
    let consumed = Rc::new(Cell::new(0));
    let counter = Rc::clone(&consumed);
    let count = move |total| {
        counter.set(total);
        Ok(())
    };
    let inner = MultiGzDecoder::new(Watched { inner: stream, total: 0, watch: count });
    Box::new(Watched { inner, total: 0, watch: move |total| check_inflation(consumed.get(), total) })
}
