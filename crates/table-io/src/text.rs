//! The rows of delimited text, and of the GCT and GEO formats that are built on it.

use std::collections::VecDeque;

use crate::dialect::recognise_separator;
use crate::lines::{LONGEST_LINE, Line, Lines};
use crate::record::{Format, Record, Records, closing_quote};
use crate::source::{Expect, Stream};
use crate::{Error, Note, ReadOptions, Separator};

const MOST_COLUMNS: usize = 5_000_000;
const LINES_IN_A_CELL: usize = 1000;

pub(crate) struct TextRecords<'a> {
    lines: Lines<'a>,
    /// Lines already read to recognise the dialect.
    ahead: VecDeque<Line>,
    line: Line,
    separator: Separator,
    format: Format,
    /// The bytes of the file, or 0 if they are not known, and those of a usual line.
    size: usize,
    line_size: usize,
}

impl<'a> TextRecords<'a> {
    pub fn new(
        stream: Stream<'a>,
        (start, size): (&[u8], usize),
        options: &ReadOptions,
        expect: Expect,
        notes: &mut Vec<Note>,
    ) -> Result<Self, Error> {
        let mut lines = Lines::new(stream, start, options.encoding.as_deref(), notes)?;
        let mut ahead = VecDeque::new();
        let (mut bytes, mut is_geo) = (0, false);
        let mut line = Line::default();
        while ahead.len() < 2000 && (bytes < 1 << 18 || ahead.len() < 12) && bytes < LONGEST_LINE {
            if !lines.next(&mut line)? {
                break;
            }
            if line.number <= options.skip_lines || (ahead.is_empty() && is_decoration(&line.text)) {
                continue;
            }
            if line.text.to_ascii_lowercase().starts_with("!series_matrix_table_begin") {
                (bytes, is_geo) = (0, true);
                ahead.clear();
            } else if is_geo || !ahead.is_empty() || !is_geo_annotation(&line.text) {
                bytes += line.text.len();
                ahead.push_back(std::mem::take(&mut line));
            }
        }
        let declared = ahead.front().and_then(|line| declared_separator(&line.text));
        if declared.is_some() {
            ahead.pop_front();
        }
        let fixed_format = if is_geo { Some(Format::Geo) } else { take_gct_preamble(&mut ahead)? };
        let separator = options.separator.or(declared).unwrap_or_else(|| {
            recognise_separator(&ahead.iter().map(|line| line.text.as_str()).collect::<Vec<_>>(), expect)
        });
        Ok(Self {
            size,
            line_size: 1 + bytes / ahead.len().max(1),
            lines,
            ahead,
            line,
            separator,
            format: fixed_format.unwrap_or(Format::Delimited(separator)),
        })
    }

    fn advance(&mut self) -> Result<bool, Error> {
        match self.ahead.pop_front() {
            Some(line) => self.line = line,
            None => return self.lines.next(&mut self.line),
        }
        Ok(true)
    }

    fn split(&self, record: &mut Record, text: &str) -> Result<bool, Error> {
        if text.len() > MOST_COLUMNS && text.matches(char::from(self.separator.byte())).count() > MOST_COLUMNS
        {
            return Err(Error::at(record.line, format!("more columns than the limit of {MOST_COLUMNS}")));
        }
        Ok(record.split(text, self.separator))
    }

    /// Joins lines until the quotes that the current line leaves open are closed.
    fn finish_quoted(&mut self, record: &mut Record) -> Result<(), Error> {
        let mut joined = self.line.text.clone();
        for _ in 0..LINES_IN_A_CELL {
            joined.push_str(self.line.end);
            if joined.len() > LONGEST_LINE || !self.advance()? {
                break;
            }
            joined.push_str(&self.line.text);
            if closing_quote(self.line.text.as_bytes(), 0).is_some() && self.split(record, &joined)? {
                if record.fields().any(|field| self.holds_rows(field.text, record.width())) {
                    break;
                }
                return Ok(());
            }
        }
        Err(Error::at(record.line, "a quote (\") opens here and is not closed; remove or double it"))
    }

    /// Whether a cell runs from one stray quote to another and has swallowed the rows between them.
    fn holds_rows(&self, cell: &str, width: usize) -> bool {
        let mark = char::from(self.separator.byte());
        let numbers =
            cell.split([mark, '\n', '\r']).filter(|part| part.trim().parse::<f64>().is_ok()).count();
        cell.contains(['\n', '\r']) && numbers >= width.saturating_sub(2).max(3)
    }
}

impl Records for TextRecords<'_> {
    fn next(&mut self, record: &mut Record) -> Result<bool, Error> {
        while self.advance()? {
            let text = self.line.text.as_str();
            if is_decoration(text) || (self.format == Format::Geo && text.starts_with('!')) {
                continue;
            }
            record.line = self.line.number;
            if !self.split(record, text)? {
                if text.starts_with("# ") {
                    continue;
                }
                self.finish_quoted(record)?;
            }
            if !record.is_blank() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn expected_rows(&self, width: usize) -> usize {
        self.size / self.line_size.max(width) / 4 * 5
    }

    fn format(&self) -> Format {
        self.format
    }

    fn late_note(&self) -> Option<Note> {
        self.lines.late_note()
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

/// These lines can be many and long, and would crowd the table out of the lines read ahead.
fn is_geo_annotation(line: &str) -> bool {
    line.starts_with("!Series_") || line.starts_with("!Sample_")
}

/// Excel's `sep=;` line.
fn declared_separator(line: &str) -> Option<Separator> {
    let line = line.trim_start_matches('"');
    let mark = line.strip_prefix("sep=").or(line.strip_prefix("SEP="))?.bytes().next()?;
    Separator::ALL.into_iter().find(|separator| separator.byte() == mark)
}

fn take_gct_preamble(ahead: &mut VecDeque<Line>) -> Result<Option<Format>, Error> {
    let words = |index: usize| -> Vec<&str> {
        let text = ahead.get(index).map_or("", |line| &line.text);
        text.split(['\t', ' ', ',', ';', '"']).filter(|word| !word.is_empty()).collect()
    };
    let counts: Option<Vec<usize>> =
        words(1).iter().map(|word| word.parse::<u32>().ok().map(|n| n as usize)).collect();
    let format = match (words(0).as_slice(), counts.as_deref()) {
        (["#1.2"], Some(&[rows, columns])) => {
            Format::Gct { rows, columns, annotation_columns: 1, annotation_rows: 0 }
        }
        (["#1.3"], Some(&[rows, columns, annotation_columns, annotation_rows])) => {
            Format::Gct { rows, columns, annotation_columns, annotation_rows }
        }
        (["#1.2" | "#1.3"], _) => {
            return Err(Error::at(
                ahead[0].number + 1,
                "a GCT file has its numbers of rows and columns here",
            ));
        }
        _ => return Ok(None),
    };
    ahead.drain(..2);
    Ok(Some(format))
}
