//! The rows of one sheet of an xlsx, xlsb, xls or ods workbook.

use std::collections::{BTreeSet, VecDeque};
use std::io::{self, Cursor, Read};

use calamine::{Data, Reader, SheetType, SheetVisible, Sheets};
use zip::ZipArchive;

use crate::cell::looks_numeric;
use crate::note::{listed, quoted};
use crate::record::{Form, Format, Record, Records};
use crate::source::check_inflation;
use crate::{Error, Note, ReadOptions};

/// The cells that are not blank, by row and column. One far from the rest then costs nothing.
type Cells = VecDeque<((u32, u32), Data)>;

pub(crate) struct Sheet {
    cells: Cells,
    /// The columns of the sheet that a row has, ascending.
    columns: Vec<u32>,
    bytes: usize,
}

pub(crate) fn open(bytes: &[u8], options: &ReadOptions, notes: &mut Vec<Note>) -> Result<Sheet, Error> {
    let inflated = if bytes.starts_with(b"PK") { inflated_size(bytes)? } else { 4 * bytes.len() };
    // A cell in memory takes up to three times its XML, while its list grows.
    options.require_memory((bytes.len() + 3 * inflated) as f64)?;
    let mut cells = choose_sheet(bytes, options, notes)?;
    cells.retain(|&((row, _), _)| row as usize >= options.skip_lines);
    cells.make_contiguous().sort_unstable_by_key(|&(place, _)| place);
    // Blank columns within the table stay, so that messages count the columns as a person does.
    let used: BTreeSet<u32> = cells.iter().map(|&((_, column), _)| column).collect();
    let gaps = used.iter().zip(used.iter().skip(1)).flat_map(|(&column, &next)| (column..next).take(10));
    let columns = gaps.chain(used.last().copied()).collect();
    Ok(Sheet { bytes: cells.len() * size_of::<((u32, u32), Data)>() + inflated / 2, cells, columns })
}

fn unreadable(why: impl ToString) -> Error {
    Error::input(format!(
        "cannot read this as a workbook ({}); unpack it if it is a zip or npz archive, remove its password \
         if it has one, or save the sheet as CSV",
        why.to_string().escape_debug()
    ))
}

/// Inflates every member of a zip archive into nothing, since the sizes that it declares may be false.
fn inflated_size(archive: &[u8]) -> Result<usize, Error> {
    let (mut members, mut total) = (ZipArchive::new(Cursor::new(archive)).map_err(unreadable)?, 0);
    for index in 0..members.len() {
        let mut member = members.by_index(index).map_err(unreadable)?;
        while let count @ 1.. =
            io::copy(&mut member.by_ref().take(1 << 20), &mut io::sink()).map_err(unreadable)?
        {
            total += count as usize;
            check_inflation(archive.len(), total)?;
        }
    }
    Ok(total)
}

fn cells_of(workbook: &mut Sheets<Cursor<&[u8]>>, sheet: &str) -> Result<Cells, calamine::Error> {
    let mut cells = Cells::new();
    let mut add = |place: (u32, u32), cell: Data| {
        let is_blank = cell == Data::Empty || matches!(&cell, Data::String(text) if text.trim().is_empty());
        cells.extend((!is_blank).then_some((place, cell)));
    };
    if let Sheets::Xlsx(workbook) = workbook {
        let mut reader = workbook.worksheet_cells_reader(sheet)?;
        while let Some(cell) = reader.next_cell()? {
            add(cell.get_position(), cell.get_value().clone().into());
        }
    } else {
        let range = workbook.worksheet_range(sheet)?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, cell) in range.used_cells() {
            add((top + row as u32, left + column as u32), cell.clone());
        }
    }
    Ok(cells)
}

fn choose_sheet(bytes: &[u8], options: &ReadOptions, notes: &mut Vec<Note>) -> Result<Cells, Error> {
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
        return cells_of(&mut workbook, &sheet.name).map_err(unreadable);
    }

    let mut candidates = Vec::new();
    for sheet in sheets.iter().filter(|s| s.typ == SheetType::WorkSheet && s.visible == SheetVisible::Visible)
    {
        let cells = cells_of(&mut workbook, &sheet.name).map_err(unreadable)?;
        // Text counts a little, so that a sheet of labels beats an empty one.
        let weight: usize = cells.iter().map(|(_, cell)| if is_number(cell) { 100 } else { 1 }).sum();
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
        let Some(&((row, _), _)) = self.cells.front() else { return Ok(false) };
        record.clear();
        (record.line, record.last_line) = (row as usize + 1, row as usize + 1);
        for &column in &self.columns {
            let mut cell = Data::Empty;
            while let Some((_, latest)) = self.cells.pop_front_if(|(place, _)| *place == (row, column)) {
                cell = latest;
            }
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
        Ok(true)
    }

    fn rows_left(&self) -> usize {
        let rows = self.cells.iter().map(|&((row, _), _)| row);
        1 + rows.clone().zip(rows.skip(1)).filter(|(row, next)| row != next).count()
    }

    fn bytes(&self) -> usize {
        self.bytes
    }

    fn format(&self) -> Format {
        Format::Workbook
    }
}
