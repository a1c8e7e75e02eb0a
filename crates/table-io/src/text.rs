//! The rows of delimited text, and of the GCT, GEO and FSL formats that are built on it.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8};

use crate::dialect::recognise_separator;
use crate::note::quoted;
use crate::record::{Format, Record, Records};
use crate::source::Expect;
use crate::split::{Splitter, lines};
use crate::{Error, Note, ReadOptions, Separator};

pub(crate) fn given_encoding(options: &ReadOptions) -> Result<Option<&'static Encoding>, Error> {
    let Some(label) = &options.encoding else { return Ok(None) };
    let unknown =
        || Error::input(format!("--encoding {} is unknown; try utf-8 or windows-1252", quoted(label)));
    Encoding::for_label_no_replacement(label.as_bytes()).map(Some).ok_or_else(unknown)
}

/// The text, with a line end after its last line.
pub(crate) fn decode(bytes: Vec<u8>, options: &ReadOptions, notes: &mut Vec<Note>) -> Result<String, Error> {
    let encoding = given_encoding(options)?.unwrap_or_else(|| {
        // The detector is slow, and learns nothing from ASCII.
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        for part in bytes.chunks(4096).filter(|part| !part.is_ascii()).take(500) {
            detector.feed(part, false);
        }
        detector.guess(None, Utf8Detection::Allow)
    });
    options.require_memory(bytes.len() as f64 * if encoding == UTF_8 { 2.0 } else { 4.0 })?;
    let (text, encoding, is_damaged) = encoding.decode(&bytes);
    if text.contains('\0') {
        return Err(Error::input(
            "this is not text, or its encoding is not marked; for UTF-16 give --encoding utf-16le or \
             --encoding utf-16be, and else save the table as CSV in UTF-8",
        ));
    }
    let message = format!("text decoded as {} (if names look wrong, give --encoding)", encoding.name());
    if is_damaged {
        notes.push(Note::warning("encoding", format!("some characters were lost from {message}")));
    } else if encoding != UTF_8 && options.encoding.is_none() {
        notes.push(Note::fact("encoding", message));
    }
    let mut text = text.into_owned();
    text.reserve_exact(1);
    text.push('\n');
    Ok(text)
}

pub(crate) struct TextRecords {
    text: String,
    /// Where the next row starts, and the number of that line.
    position: usize,
    line: usize,
    /// What is counted as the end of a line.
    line_end: u8,
    splitter: Splitter,
    format: Format,
}

impl TextRecords {
    pub fn new(text: String, options: &ReadOptions, expect: Expect) -> Result<Self, Error> {
        let line_end = if text[..text.len() - 1].contains('\n') { b'\n' } else { b'\r' };
        let (splitter, format) = (Splitter::new(Separator::Tab, true), Format::Geo);
        let mut file = Self { text, position: 0, line: 1, line_end, splitter, format };
        file.advance(
            file.text.split_inclusive(char::from(line_end)).take(options.skip_lines).map(str::len).sum(),
        );
        let is_geo = file.pass("!series_matrix_table_begin");
        if file.peek().starts_with("/Num") {
            file.pass("/Matrix");
        }
        let declared = declared_separator(file.peek());
        if declared.is_some() {
            file.take_line();
        }
        let gct = file.take_gct_preamble()?;

        let mut bytes = 0;
        let sample = lines(file.rest()).take(2000).enumerate().take_while(|(count, line)| {
            bytes += line.len();
            bytes < 1 << 18 || *count < 12
        });
        let sample: Vec<&str> = sample.map(|(_, line)| line).collect();
        let has_tabs = sample.first().is_some_and(|header| header.contains('\t'));
        let never_quotes = expect == Expect::Gmt || (gct.is_some() && has_tabs);
        let given = options.separator.or(declared).or(never_quotes.then_some(Separator::Tab));
        let separator = given.unwrap_or_else(|| recognise_separator(&sample, expect));
        file.splitter = Splitter::new(separator, !never_quotes || separator != Separator::Tab);
        file.format = if is_geo { Format::Geo } else { gct.unwrap_or(Format::Delimited(separator)) };
        Ok(file)
    }

    fn rest(&self) -> &str {
        &self.text[self.position..]
    }

    fn advance(&mut self, bytes: usize) {
        self.line += memchr::memchr_iter(self.line_end, &self.rest().as_bytes()[..bytes]).count();
        self.position += bytes;
    }

    /// Moves to the next line that says something, and shows it; empty at the end.
    fn peek(&mut self) -> &str {
        loop {
            self.advance(self.rest().len() - self.rest().trim_start_matches(['\r', '\n']).len());
            let line = lines(self.rest()).next().unwrap_or_default();
            if line.is_empty() || !is_decoration(line) {
                return &self.rest()[..line.len()];
            }
            self.advance(line.len());
        }
    }

    fn take_line(&mut self) -> String {
        let line = self.peek().to_owned();
        self.advance(line.len());
        line
    }

    /// Moves past the line with `mark`, if there is one.
    fn pass(&mut self, mark: &str) -> bool {
        let found = memchr::memmem::find(self.rest().as_bytes(), mark.as_bytes());
        found.inspect(|&start| self.advance(start)).map(|_| self.take_line()).is_some()
    }

    fn take_gct_preamble(&mut self) -> Result<Option<Format>, Error> {
        const MARKS: [char; 5] = ['\t', ' ', ',', ';', '"'];
        if !["#1.2", "#1.3"].contains(&self.peek().trim_matches(MARKS)) {
            return Ok(None);
        }
        let (version, counts) = (self.take_line(), self.take_line());
        let counts = counts.split(MARKS).filter(|word| !word.is_empty());
        let counts: Option<Vec<usize>> =
            counts.map(|word| word.parse::<u32>().ok().map(|n| n as usize)).collect();
        let [rows, columns, annotation_columns, annotation_rows] =
            match (version.contains('2'), counts.as_deref()) {
                (true, Some(&[rows, columns])) => [rows, columns, 1, 0],
                (false, Some(&[rows, columns, beside, above])) => [rows, columns, beside, above],
                _ => return Err(Error::at(self.line, "a GCT file has its numbers of rows and columns here")),
            };
        Ok(Some(Format::Gct { rows, columns, annotation_columns, annotation_rows }))
    }
}

impl Records for TextRecords {
    fn next(&mut self, record: &mut Record) -> Result<bool, Error> {
        while !self.peek().is_empty() {
            let rest = &self.text[self.position..];
            let is_annotation = self.format == Format::Geo && rest.starts_with('!');
            let length = self.splitter.split(rest, record).map_err(|why| Error::at(self.line, why))?;
            record.line = self.line;
            self.advance(length - 1);
            record.last_line = self.line;
            if !is_annotation && !record.is_blank() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn rows_left(&self) -> usize {
        lines(self.rest()).count()
    }

    fn bytes(&self) -> usize {
        self.text.len()
    }

    fn format(&self) -> Format {
        self.format
    }
}

/// A blank line, a code fence, a ruled line, or the end-of-file mark of DOS.
fn is_decoration(line: &str) -> bool {
    let line = line.trim();
    let is_rule = || {
        line.bytes().all(|byte| b"-=_+|: ".contains(&byte)) && (line.contains("---") || line.contains("==="))
    };
    line.is_empty() || line == "\u{1a}" || line.starts_with("```") || is_rule()
}

/// Excel's `sep=;` line.
fn declared_separator(line: &str) -> Option<Separator> {
    let line = line.trim_start_matches('"');
    let mark = line.strip_prefix("sep=").or(line.strip_prefix("SEP="))?.bytes().next()?;
    Separator::ALL.into_iter().find(|separator| separator.byte() == mark)
}
