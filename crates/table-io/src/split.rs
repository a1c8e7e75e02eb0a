//! The cells of one row of delimited text, under each convention for quotes.

use csv_core::{ReadFieldResult, Reader, ReaderBuilder};

use crate::Separator;
use crate::cell::looks_numeric;
use crate::record::{Field, Form, Record};

const LONGEST_CELL: usize = 1_000_000;
const LONGEST_ROW: usize = 128_000_000;
const MOST_COLUMNS: usize = 5_000_000;

const UNCLOSED: &str = "a quote (\") opens here and is not closed; remove or double it";
const TOO_LONG: &str =
    "the row passes the limit of 1 MB a cell, 128 MB or 5,000,000 cells; check --separator";

/// How a quote stands within a quoted cell.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Quoting {
    Doubled,
    /// As R's `write.table` has it.
    Escaped,
    /// Quotes hide no separator.
    None,
}

pub(crate) struct Splitter {
    separator: Separator,
    has_quotes: bool,
    /// One for each kind of [`Quoting`].
    readers: [Reader; 3],
    cell: Vec<u8>,
}

/// The lines that are not empty, whatever ends them.
pub(crate) fn lines(text: &str) -> impl Iterator<Item = &str> {
    let ends = memchr::memchr2_iter(b'\r', b'\n', text.as_bytes());
    ends.scan(0, |start, end| Some(&text[std::mem::replace(start, end + 1)..end]))
        .filter(|line| !line.is_empty())
}

impl Splitter {
    pub fn new(separator: Separator, has_quotes: bool) -> Self {
        let mut builder = ReaderBuilder::new();
        let doubled = builder.delimiter(separator.byte()).build();
        let readers = [doubled, builder.escape(Some(b'\\')).build(), builder.quoting(false).build()];
        Self { separator, has_quotes, readers, cell: Vec::new() }
    }

    /// Reads the row at the start of `text`, which ends in a line end, and returns how many bytes it took.
    pub fn split(&mut self, text: &str, record: &mut Record) -> Result<usize, &'static str> {
        let line = lines(text).next().unwrap_or_default();
        if !self.has_quotes || !line.contains('"') {
            return self.read(text, Quoting::None, record);
        }
        let is_stray = |cell: Field<'_>| cell.form == Form::Plain && cell.text.contains('"');
        let is_escaped = line.contains("\\\"")
            && (self.read(text, Quoting::Doubled, record).is_err() || record.fields().any(is_stray));
        match self.read(text, if is_escaped { Quoting::Escaped } else { Quoting::Doubled }, record) {
            Ok(length) if !self.has_swallowed_rows(&text[..length], record) => Ok(length),
            // A comment is free text, and many programs that write tabs never quote.
            _ if self.separator == Separator::Tab || line.starts_with("# ") => {
                self.read(text, Quoting::None, record)
            }
            outcome => outcome.and(Err(UNCLOSED)),
        }
    }

    fn read(&mut self, text: &str, quoting: Quoting, record: &mut Record) -> Result<usize, &'static str> {
        let (reader, separator) = (&mut self.readers[quoting as usize], self.separator);
        // Files joined with `cat` have a byte-order mark each.
        let is_padding = |c: char| c == ' ' || c == '\u{feff}' || (c == '\t' && separator != Separator::Tab);
        self.cell.resize(text.len().clamp(self.cell.len(), LONGEST_CELL), 0);
        reader.reset();
        record.clear();
        let mut rest = text;
        while record.width() < MOST_COLUMNS && text.len() - rest.len() < LONGEST_ROW {
            rest = rest.trim_start_matches(is_padding);
            if rest.starts_with(['\r', '\n']) {
                if separator != Separator::Space {
                    record.push("", Form::Plain);
                }
                return Ok(text.len() - rest.len() + 1);
            }
            let is_quoted = rest.starts_with('"');
            let (result, taken, given) = reader.read_field(rest.as_bytes(), &mut self.cell);
            let ReadFieldResult::Field { record_end } = result else {
                return Err(if is_quoted { UNCLOSED } else { TOO_LONG });
            };
            let raw = rest[..taken - 1].trim_end_matches(is_padding);
            let unquoted = raw.strip_prefix('"').and_then(|inner| {
                let inner = inner.strip_suffix('"')?;
                let cell = str::from_utf8(&self.cell[..given.checked_sub(taken - 1 - raw.len())?]).ok()?;
                // The parser accepts anything, so the length shows whether each inner quote was doubled.
                let is_sound =
                    quoting == Quoting::Escaped || cell.len() + cell.matches('"').count() == inner.len();
                if quoting == Quoting::None { Some(inner) } else { is_sound.then_some(cell) }
            });

            match unquoted {
                Some(cell) => record.push(cell, Form::Quoted),
                None if is_quoted && raw.contains(['\r', '\n']) => return Err(UNCLOSED),
                None if separator == Separator::Space => {
                    raw.split_ascii_whitespace().for_each(|word| record.push(word, Form::Plain))
                }
                None => record.push(raw, Form::Plain),
            }
            rest = &rest[taken..];
            if record_end {
                return Ok(text.len() - rest.len());
            }
        }
        Err(TOO_LONG)
    }

    /// Whether a cell runs from one stray quote to another, so that each of its lines is a row in itself.
    fn has_swallowed_rows(&self, row: &str, record: &Record) -> bool {
        let mark = char::from(self.separator.byte());
        let numbers = |cell: &str| cell.split([mark, '\r', '\n']).filter(|part| looks_numeric(part)).count();
        let mut broken = record.fields().filter(|cell| cell.text.contains(['\r', '\n']));
        lines(row).nth(1).is_some()
            && lines(row).all(|line| line.split(mark).count() >= record.width())
            && broken.any(|cell| numbers(cell.text) + 1 >= record.width().max(3))
    }
}
