//! Stata's `.dta` files.

use std::collections::HashMap;
use std::io::Cursor;

use dta::stata::dta::dta_reader::DtaReader;
use dta::stata::dta::long_string_table::LongStringTable;
use dta::stata::dta::value::Value;
use dta::stata::temporal::TemporalKind;

use super::{Outcome, date};
use crate::formats::frame::{Cells, Column};
use crate::{Error, Note, ReadOptions};

/// Stata counts from 1960.
const SECONDS_BEFORE_1970: f64 = 315_619_200.0;

pub(super) fn read(bytes: Vec<u8>, options: &ReadOptions, _: &mut Vec<Note>) -> Outcome<Vec<Column>> {
    let mut reader = DtaReader::new();
    if let Some(encoding) = crate::text::given_encoding(options)? {
        reader = reader.encoding(encoding);
    }
    let schema = reader.from_reader(Cursor::new(&bytes)).read_header()?;
    let (width, rows) =
        (f64::from(schema.header().variable_count()), schema.header().observation_count() as f64);
    if width * rows.max(1.0) > bytes.len() as f64 || width == 0.0 {
        return Err(Error::damaged(format!("it declares {rows} rows and {width} columns")).into());
    }
    let mut held = 2.0 * bytes.len() as f64 + width * (16.0 * rows + 500.0);
    options.require_memory(held)?;
    let mut characteristics = schema.read_schema()?;
    characteristics.skip_to_end()?;
    let mut records = characteristics.into_record_reader()?;
    let (variables, encoding) = (records.schema().variables().to_vec(), records.encoding());
    let mut numbers: Vec<Vec<f64>> = variables.iter().map(|_| Vec::with_capacity(rows as usize)).collect();
    let mut texts = vec![Vec::new(); variables.len()];
    let mut references = Vec::new();
    while let Some(record) = records.read_record()? {
        for (column, value) in record.values().iter().enumerate() {
            let number = match value {
                Value::Byte(value) => value.present().map(f64::from),
                Value::Int(value) => value.present().map(f64::from),
                Value::Long(value) => value.present().map(f64::from),
                Value::Float(value) => value.present().map(f64::from),
                Value::Double(value) => value.present(),
                Value::String(_) | Value::LongStringRef(_) => {
                    if let Value::LongStringRef(reference) = value {
                        references.push((column, texts[column].len(), *reference));
                    }
                    texts[column].push(if let Value::String(text) = value {
                        text.to_string()
                    } else {
                        String::new()
                    });
                    held += 100.0;
                    continue;
                }
            };
            numbers[column].push(number.unwrap_or(f64::NAN));
        }
        options.require_memory(held)?;
    }
    let (mut long_strings, mut table) = (records.into_long_string_reader()?, LongStringTable::for_reading());
    long_strings.read_remaining_into(&mut table)?;
    for (column, row, reference) in references {
        texts[column][row] = table
            .get(&reference)
            .and_then(|text| Some(text.data_str(encoding)?.into_owned()))
            .unwrap_or_default();
        held += texts[column][row].len() as f64;
        options.require_memory(held)?;
    }
    let (mut sets, mut labels) = (long_strings.into_value_label_reader()?, HashMap::new());
    while let Some(set) = sets.read_value_label_set()? {
        // The codes above this one stand for the missing values `.a` to `.z`.
        let entries = set.entries().iter().filter(|entry| entry.value() <= 2_147_483_620);
        let entries: Vec<_> =
            entries.map(|entry| (f64::from(entry.value()), entry.label().to_owned())).collect();
        labels.insert(set.name().to_owned(), entries);
    }

    let columns = variables.iter().zip(numbers).zip(texts).map(|((variable, numbers), texts)| {
        let dates =
            |unit: f64| Cells::Text(numbers.iter().map(|x| date(x * unit - SECONDS_BEFORE_1970)).collect());
        let cells = match TemporalKind::from_format(variable.format()) {
            _ if numbers.is_empty() => Cells::Text(texts),
            Some(TemporalKind::Date) => dates(86_400.0),
            Some(TemporalKind::DateTime | TemporalKind::DateTimeLeap) => dates(1e-3),
            _ => {
                Cells::Numbers(numbers, labels.get(variable.value_label_name()).cloned().unwrap_or_default())
            }
        };
        Column { name: variable.name().to_owned(), wording: variable.label().to_owned(), cells }
    });
    Ok(columns.collect())
}
