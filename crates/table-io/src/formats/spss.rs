//! SPSS system files, `.sav` and `.zsav`.

use std::io::Cursor;

use ambers::{MissingSpec, Value};
use arrow::array::{Array, AsArray};
use arrow::datatypes::{Date32Type, DurationMicrosecondType, Float64Type, TimestampMicrosecondType};

use super::{Outcome, date};
use crate::formats::frame::{Cells, Column};
use crate::note::counted;
use crate::{Error, Note, ReadOptions};

const CELLS_IN_A_BATCH: usize = 1 << 18;

pub(super) fn read(bytes: Vec<u8>, options: &ReadOptions, notes: &mut Vec<Note>) -> Outcome<Vec<Column>> {
    let about = ambers::scan_sav_from_reader(Cursor::new(&bytes), 1)?.metadata().clone();
    let (width, declared) = (about.variable_names.len(), about.number_rows.filter(|&rows| rows >= 0));
    let mut held = 2.0 * bytes.len() as f64 + 2000.0 * width as f64;
    options.require_memory(held + 16.0 * declared.unwrap_or(0) as f64 * width as f64)?;
    let mut scanner =
        ambers::scan_sav_from_reader(Cursor::new(&bytes), CELLS_IN_A_BATCH.div_ceil(width.max(1)))?;
    let (mut numbers, mut texts) = (vec![Vec::new(); width], vec![Vec::new(); width]);
    let (mut rows, mut coded) = (0, 0);
    while let Some(batch) = scanner.next_batch()? {
        for (at, (array, name)) in batch.columns().iter().zip(&about.variable_names).enumerate() {
            let codes = about.variable_missing_values.get(name).map_or(&[][..], Vec::as_slice);
            let values = numbers_of(array).into_iter().map(|value| {
                let is_code = codes.iter().any(|code| match *code {
                    MissingSpec::Value(code) => (code..=code).contains(&value),
                    MissingSpec::Range { lo, hi } => (lo..=hi).contains(&value),
                    MissingSpec::StringValue(_) => false,
                });
                coded += usize::from(is_code);
                if is_code { f64::NAN } else { value }
            });
            numbers[at].extend(values);
            for text in texts_of(array) {
                let is_code =
                    |code: &MissingSpec| matches!(code, MissingSpec::StringValue(code) if *code == text);
                held += (100 + text.len()) as f64;
                texts[at].push(if codes.iter().any(is_code) { String::new() } else { text });
            }
        }
        rows += batch.num_rows();
        options.require_memory(held + 16.0 * (rows * width) as f64)?;
    }
    if let Some(declared) = declared.filter(|&declared| declared as usize > rows) {
        return Err(Error::damaged(format!("it declares {declared} cases and holds {rows}")).into());
    }
    if coded > 0 {
        notes.push(Note::fact(
            "missing-codes",
            format!("the file's own codes mark {}", counted(coded, "missing value")),
        ));
    }
    if about.weight_variable.is_some() {
        notes.push(Note::warning("case-weights", "the file weights its cases, but each was counted once"));
    }
    let columns = about.variable_names.iter().zip(numbers).zip(texts).map(|((name, mut numbers), texts)| {
        let labels = about.value_labels(name).into_iter().flatten().filter_map(|(code, label)| match code {
            Value::Numeric(code) => Some((*code, label.clone())),
            Value::String(_) => None,
        });
        numbers.shrink_to_fit();
        let cells =
            if texts.is_empty() { Cells::Numbers(numbers, labels.collect()) } else { Cells::Text(texts) };
        Column { name: name.clone(), wording: about.label(name).unwrap_or_default().to_owned(), cells }
    });
    Ok(columns.collect())
}

/// Durations are in seconds. Empty for a column of another type.
fn numbers_of(array: &dyn Array) -> Vec<f64> {
    let plain = array.as_primitive_opt::<Float64Type>().into_iter().flatten();
    let durations = array.as_primitive_opt::<DurationMicrosecondType>().into_iter().flatten();
    plain
        .chain(durations.map(|value| Some(value? as f64 / 1e6)))
        .map(|value| value.unwrap_or(f64::NAN))
        .collect()
}

/// Strings and dates. Empty for a column of another type.
fn texts_of(array: &dyn Array) -> Vec<String> {
    let strings = array.as_string_view_opt().into_iter().flatten().map(|text| text.map(str::to_owned));
    let days = array.as_primitive_opt::<Date32Type>().into_iter().flatten();
    let moments = array.as_primitive_opt::<TimestampMicrosecondType>().into_iter().flatten();
    let seconds = days
        .map(|day| Some(f64::from(day?) * 86_400.0))
        .chain(moments.map(|moment| Some(moment? as f64 / 1e6)));
    strings.chain(seconds.map(|seconds| seconds.map(date))).map(Option::unwrap_or_default).collect()
}
