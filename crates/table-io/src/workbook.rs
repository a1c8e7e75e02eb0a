//! The rows of one sheet of an xlsx, xlsb, xls or ods workbook.

use std::io::{Cursor, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{Data, Range, Reader, SheetType, SheetVisible};
use flate2::bufread::DeflateDecoder;

use crate::cell::looks_numeric;
use crate::note::{listed, quoted};
use crate::record::{Form, Format, Record, Records};
use crate::source::{Stream, check_inflation};
use crate::{Error, Note, ReadOptions};

pub(crate) struct Sheet {
    cells: Range<Data>,
    row: usize,
    skip_lines: usize,
}

pub(crate) fn open(stream: Stream<'_>, options: &ReadOptions, notes: &mut Vec<Note>) -> Result<Sheet, Error> {
    let mut bytes = Vec::new();
    stream.take(options.memory_limit.saturating_add(1)).read_to_end(&mut bytes).map_err(Error::reading)?;
    let inflated = if bytes.starts_with(b"PK") { inflated_size(&bytes)? } else { 0 };
    // A cell in memory takes about twice its XML.
    options.require_memory(bytes.len() as f64 + 2.0 * inflated as f64)?;
    let cells = catch_unwind(AssertUnwindSafe(|| choose_sheet(&bytes, options, notes)))
        .unwrap_or_else(|_| Err(unreadable("it is damaged")))?;
    Ok(Sheet { cells, row: 0, skip_lines: options.skip_lines })
}

fn unreadable(why: impl ToString) -> Error {
    Error::input(format!(
        "cannot read this as a workbook ({}); unpack it if it is a zip or npz archive, remove its password \
         if it has one, or save the sheet as CSV",
        why.to_string().escape_debug()
    ))
}

/// Inflates every member of a zip archive into nothing, since the sizes that it declares may be false.
fn inflated_size(archive: &[u8]) -> Result<u64, Error> {
    const DEFLATED: usize = 8;
    let mut total = 0;
    let mut sink = vec![0; 1 << 16];
    for start in memchr::memmem::find_iter(archive, b"PK\x03\x04") {
        let Some(header) = archive.get(start..start + 30) else { continue };
        let field = |at: usize| usize::from(u16::from_le_bytes([header[at], header[at + 1]]));
        let data = archive.get(start + 30 + field(26) + field(28)..).filter(|_| field(8) == DEFLATED);
        let Some(mut member) = data.map(DeflateDecoder::new) else { continue };
        while let Ok(count @ 1..) = member.read(&mut sink) {
            total += count as u64;
            check_inflation(archive.len() as u64, total).map_err(Error::reading)?;
        }
    }
    Ok(total)
}

fn choose_sheet(bytes: &[u8], options: &ReadOptions, notes: &mut Vec<Note>) -> Result<Range<Data>, Error> {
    let mut workbook = calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(unreadable)?;
    let sheets = workbook.sheets_metadata().to_vec();
    if let Some(wanted) = &options.sheet {
        let sheet = (sheets.iter().find(|sheet| sheet.name == *wanted))
            .or_else(|| sheets.iter().find(|sheet| sheet.name.trim().eq_ignore_ascii_case(wanted.trim())))
            .or_else(|| sheets.get(wanted.parse::<usize>().ok()?.checked_sub(1)?));
        let sheet = sheet.ok_or_else(|| {
            let names = listed(sheets.iter().map(|sheet| quoted(&sheet.name)));
            Error::input(format!("there is no sheet {}; --sheet can be {names}", quoted(wanted)))
        })?;
        return workbook.worksheet_range(&sheet.name).map_err(unreadable);
    }

    let mut candidates = Vec::new();
    for sheet in sheets.iter().filter(|s| s.typ == SheetType::WorkSheet && s.visible == SheetVisible::Visible)
    {
        let cells = workbook.worksheet_range(&sheet.name).map_err(unreadable)?;
        // Text counts a little, so that a sheet of labels beats an empty one.
        let weight: usize =
            cells.used_cells().map(|(_, _, cell)| if is_number(cell) { 100 } else { 1 }).sum();
        candidates.push((&sheet.name, weight, cells));
    }
    let heaviest = candidates.iter().map(|&(_, weight, _)| weight).max().unwrap_or(0);
    let mut tables = candidates.into_iter().filter(|&(_, weight, _)| 10 * weight >= heaviest);
    let (name, _, cells) =
        tables.next().ok_or_else(|| Error::input("no sheet is visible; name one with --sheet"))?;
    let others = listed(tables.map(|(name, _, _)| quoted(name)));
    if !others.is_empty() {
        let message =
            format!("read sheet {}, but there is also a table in {others}; --sheet decides", quoted(name));
        notes.push(Note::warning("several-sheets", message));
    } else if sheets.len() > 1 {
        notes.push(Note::fact("sheet", format!("read sheet {} (--sheet picks another)", quoted(name))));
    }
    Ok(cells)
}

fn is_number(cell: &Data) -> bool {
    matches!(cell, Data::Int(_) | Data::Float(_)) || matches!(cell, Data::String(text) if looks_numeric(text))
}

impl Records for Sheet {
    fn next(&mut self, record: &mut Record) -> Result<bool, Error> {
        let first_row = self.cells.start().map_or(0, |(row, _)| row as usize);
        while self.row < self.cells.height() {
            record.clear();
            record.line = first_row + self.row + 1;
            for cell in &self.cells[self.row] {
                match cell {
                    Data::Int(_) | Data::Float(_) => record.push(&cell.to_string(), Form::Number),
                    Data::String(text) => record.push(text.trim(), Form::Plain),
                    Data::DateTime(date) if date.is_datetime() => {
                        let (year, month, day, hour, minute, second, _) = date.to_ymd_hms_milli();
                        let text = format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}");
                        record.push(text.trim_end_matches(" 00:00:00"), Form::Plain);
                    }
                    _ => record.push(&cell.to_string(), Form::Plain),
                }
            }
            self.row += 1;
            if record.line > self.skip_lines && !record.is_blank() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn expected_rows(&self, _: usize) -> usize {
        self.cells.height()
    }

    fn format(&self) -> Format {
        Format::Workbook
    }
}
