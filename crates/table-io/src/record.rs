//! One row of a file as text cells, whatever the format.

use crate::decimal::read_decimals;
use crate::write::restore_formula;
use crate::{Error, Note, Separator};

/// How a cell was stored.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form {
    Plain,
    Quoted,
    /// A number of a workbook, written with a decimal point whatever the text cells around it use.
    Number,
}

#[derive(Clone, Copy)]
pub(crate) struct Field<'a> {
    pub text: &'a str,
    pub form: Form,
}

impl<'a> Field<'a> {
    /// The cell as a name.
    pub fn name(self) -> &'a str {
        restore_formula(self.text)
    }

    pub fn is_blank(self) -> bool {
        self.text.trim().is_empty()
    }
}

#[derive(Clone, Copy)]
struct Span {
    start: u32,
    end: u32,
    form: Form,
}

#[derive(Clone, Default)]
pub(crate) struct Record {
    /// The line as it was, followed by the cells that had to be unquoted.
    text: String,
    spans: Vec<Span>,
    pub line: usize,
    /// If the cells were read ahead: the decimal mark, and each plain decimal or else NaN.
    ahead: (Option<u8>, Vec<f64>),
}

impl Record {
    pub fn width(&self) -> usize {
        self.spans.len()
    }

    /// The width without the blank cells at the end.
    pub fn used_width(&self) -> usize {
        self.fields().rposition(|field| !field.is_blank()).map_or(0, |last| last + 1)
    }

    pub fn filled(&self) -> usize {
        self.fields().filter(|field| !field.is_blank()).count()
    }

    pub fn is_blank(&self) -> bool {
        self.fields().all(Field::is_blank)
    }

    /// Whether it starts as a comment does; it may still be a header or a row.
    pub fn has_comment_mark(&self) -> bool {
        let first = self.get(0);
        first.form == Form::Plain && (first.text.starts_with(['#', '%']) || first.text.starts_with("//"))
    }

    /// Blank beyond the end.
    pub fn get(&self, column: usize) -> Field<'_> {
        self.spans.get(column).map_or(Field { text: "", form: Form::Plain }, |span| self.field(span))
    }

    pub fn fields(&self) -> impl DoubleEndedIterator<Item = Field<'_>> + ExactSizeIterator {
        self.spans.iter().map(|span| self.field(span))
    }

    /// About the memory that it takes once it is read ahead.
    pub fn bytes(&self) -> usize {
        size_of::<Self>() + self.text.len() + self.width() * (size_of::<Span>() + size_of::<f64>())
    }

    /// Does the work of [`decimals`](Self::decimals) beforehand, which any thread can.
    pub fn read_ahead(&mut self, mark: Option<u8>) {
        let mut numbers = std::mem::take(&mut self.ahead.1);
        numbers.clear();
        numbers.resize(self.width(), f64::NAN);
        let mut column = 0;
        while column < numbers.len() {
            column += self.decimals(column, mark, &mut numbers[column..]) + 1;
        }
        self.ahead = (mark, numbers);
    }

    /// Reads the cells from `first` on into `values` for as long as they are plain decimals, and returns how many were.
    pub fn decimals(&self, first: usize, mark: Option<u8>, values: &mut [f64]) -> usize {
        if self.ahead.0 == mark && self.ahead.1.len() == self.width() {
            let known = self.ahead.1[first..].iter().take_while(|number| !number.is_nan());
            return values.iter_mut().zip(known).map(|(value, number)| *value = *number).count();
        }
        let cells = self.spans[first..].iter().map(|span| span.start as usize..span.end as usize);
        read_decimals(self.text.as_bytes(), cells, mark, values)
    }

    #[inline]
    fn field(&self, span: &Span) -> Field<'_> {
        Field { text: &self.text[span.start as usize..span.end as usize], form: span.form }
    }

    pub fn clear(&mut self) {
        self.text.clear();
        self.spans.clear();
        self.ahead.1.clear();
    }

    pub fn truncate(&mut self, width: usize) {
        self.spans.truncate(width);
    }

    pub fn push(&mut self, text: &str, form: Form) {
        let start = self.text.len() as u32;
        self.text.push_str(text);
        self.spans.push(Span { start, end: self.text.len() as u32, form });
    }

    /// Splits `line` into cells. False if it ends within quotes, so that the last cell goes on in the next line.
    pub fn split(&mut self, line: &str, separator: Separator) -> bool {
        self.clear();
        self.text.push_str(line);
        let bytes = line.as_bytes();
        let is_spaced = separator == Separator::Space;
        let (mark, other_mark) = (separator.byte(), if is_spaced { b'\t' } else { separator.byte() });
        let is_padding = |byte: u8| byte == b' ' || (byte == b'\t' && mark != b'\t');
        let skip_padding = |from: usize| from + bytes[from..].iter().take_while(|&&b| is_padding(b)).count();
        let mut marks = Marks::new(bytes, [mark, other_mark]);
        let last_special = memchr::memrchr3(b'"', b' ', if mark == b'\t' { b' ' } else { b'\t' }, bytes);
        let mut start = 0;
        while start <= bytes.len() {
            if !is_spaced && last_special.is_none_or(|last| last < start) {
                marks.split_rest(start, &mut self.spans);
                break;
            }
            start = skip_padding(start);
            if is_spaced && start == bytes.len() {
                break;
            }
            if bytes.get(start) == Some(&b'"') {
                let Some(close) = closing_quote(bytes, start + 1) else { return false };
                let end = marks.next_from(close);
                // Otherwise the quote is part of the text, as in `"big" five`.
                if skip_padding(close + 1) >= end {
                    self.push(&line[start + 1..close].replace("\"\"", "\""), Form::Quoted);
                    start = end + 1;
                    continue;
                }
            }
            let end = marks.next_from(start);
            let padding = bytes[start..end].iter().rev().take_while(|&&byte| is_padding(byte)).count();
            self.spans.push(Span { start: start as u32, end: (end - padding) as u32, form: Form::Plain });
            start = end + 1;
        }
        true
    }
}

/// Finds separators 64 bytes at a time; a search begun anew for each short cell costs as much as its number.
struct Marks<'a> {
    bytes: &'a [u8],
    marks: [u8; 2],
    block: usize,
    found: u64,
}

impl<'a> Marks<'a> {
    fn new(bytes: &'a [u8], marks: [u8; 2]) -> Self {
        Self { bytes, marks, block: usize::MAX, found: 0 }
    }

    /// The first separator at or after `from`, or the end.
    #[inline]
    fn next_from(&mut self, mut from: usize) -> usize {
        while from < self.bytes.len() {
            if self.block != from / 64 {
                self.load(from / 64);
            }
            let ahead = self.found >> (from % 64);
            if ahead != 0 {
                return from + ahead.trailing_zeros() as usize;
            }
            from = (self.block + 1) * 64;
        }
        self.bytes.len()
    }

    /// The cells from `start` on, where there is neither a quote nor padding.
    fn split_rest(&mut self, mut start: usize, spans: &mut Vec<Span>) {
        let plain =
            |start: usize, end: usize| Span { start: start as u32, end: end as u32, form: Form::Plain };
        for block in start / 64..self.bytes.len().div_ceil(64) {
            self.load(block);
            let mut found = self.found & (u64::MAX << start.saturating_sub(block * 64));
            spans.extend((0..found.count_ones()).map(|_| {
                let end = block * 64 + found.trailing_zeros() as usize;
                found &= found - 1;
                plain(std::mem::replace(&mut start, end + 1), end)
            }));
        }
        spans.push(plain(start, self.bytes.len()));
    }

    #[inline]
    fn load(&mut self, block: usize) {
        // Multiplying by this gathers the lowest bit of each of eight bytes in the top byte.
        const GATHER: u64 = 0x0102_0408_1020_4080;
        let rest = &self.bytes[block * 64..];
        // No separator is a zero byte, so the last block can be filled up with them.
        let bytes: [u8; 64] = rest
            .first_chunk()
            .copied()
            .unwrap_or_else(|| std::array::from_fn(|at| rest.get(at).map_or(0, |&b| b)));
        let hits = bytes.map(|byte| u8::from(byte == self.marks[0]) | u8::from(byte == self.marks[1]));
        let words = hits.as_chunks::<8>().0.iter().rev();
        self.found =
            words.fold(0, |found, word| found << 8 | u64::from_le_bytes(*word).wrapping_mul(GATHER) >> 56);
        self.block = block;
    }
}

/// The first quote from `from` on that is not doubled.
pub(crate) fn closing_quote(bytes: &[u8], mut from: usize) -> Option<usize> {
    loop {
        let quote = from + memchr::memchr(b'"', &bytes[from..])?;
        if bytes.get(quote + 1) != Some(&b'"') {
            return Some(quote);
        }
        from = quote + 2;
    }
}

/// What a format fixes about its table.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Format {
    Delimited(Separator),
    /// The counts of data rows and columns, and of the annotations before them.
    Gct {
        rows: usize,
        columns: usize,
        annotation_columns: usize,
        annotation_rows: usize,
    },
    Geo,
    Workbook,
    /// Typed columns, from the kind of file that is named.
    Frame(&'static str),
}

impl Format {
    pub fn name(self) -> String {
        match self {
            Self::Delimited(separator) => format!("{}-separated text", separator.name()),
            Self::Gct { .. } => "GCT".to_owned(),
            Self::Geo => "GEO series matrix".to_owned(),
            Self::Workbook => "workbook".to_owned(),
            Self::Frame(name) => name.to_owned(),
        }
    }

    pub fn has_variables_in_rows(self) -> bool {
        matches!(self, Self::Gct { .. } | Self::Geo)
    }
}

/// A file's rows that are not blank.
pub(crate) trait Records {
    /// Reads the next row into `record`; false at the end.
    fn next(&mut self, record: &mut Record) -> Result<bool, Error>;

    fn format(&self) -> Format;

    /// A generous guess at the number of rows, if they have `width` cells; 0 if there is none.
    fn expected_rows(&self, width: usize) -> usize;

    /// What became known only on the way.
    fn late_note(&self) -> Option<Note> {
        None
    }
}

/// The most frequent value; of several, the largest.
pub(crate) fn most_frequent(values: impl Iterator<Item = usize>) -> Option<usize> {
    let mut values: Vec<usize> = values.collect();
    values.sort_unstable();
    values.chunk_by(|a, b| a == b).max_by_key(|run| run.len()).map(|run| run[0])
}
