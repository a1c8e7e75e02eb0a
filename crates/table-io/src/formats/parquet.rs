//! Parquet files with flat columns.

use std::collections::HashMap;

use bytes::Bytes;
use parquet::basic::{ConvertedType, LogicalType, TimeUnit};
use parquet::column::page::Page;
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::DataType;
use parquet::file::reader::{FileReader, RowGroupReader, SerializedFileReader};
use parquet::schema::types::ColumnDescriptor;
use serde_json::Value;

use super::{Outcome, date};
use crate::formats::frame::{Cells, Column};
use crate::note::{listed, quoted};
use crate::{Error, Note, ReadOptions};

pub(super) fn read(bytes: Vec<u8>, options: &ReadOptions, notes: &mut Vec<Note>) -> Outcome<Vec<Column>> {
    let size = bytes.len() as f64;
    let file = SerializedFileReader::new(Bytes::from(bytes))?;
    let (about, groups) = (file.metadata().file_metadata(), file.metadata().row_groups());
    let schema = about.schema_descr();
    let rows: f64 = groups.iter().map(|group| group.num_rows() as usize as f64).sum();
    let chunks = groups.iter().flat_map(|group| group.columns());
    let largest_chunk = chunks.map(|chunk| chunk.uncompressed_size()).max().unwrap_or(0) as f64;
    // The column that is being decoded is held in several forms.
    let mut held = size + file.metadata().memory_size() as f64 + 2.0 * largest_chunk + 100.0 * rows;
    options.require_memory(held + 8.0 * rows * schema.num_columns() as f64)?;
    let pandas = about.key_value_metadata().into_iter().flatten().find(|entry| entry.key == "pandas");
    let pandas: Value =
        pandas.and_then(|entry| serde_json::from_str(entry.value.as_ref()?).ok()).unwrap_or_default();
    let list = |key: &str| pandas[key].as_array().into_iter().flatten();
    let ordered: Vec<&Value> =
        list("columns").filter(|column| column["metadata"]["ordered"] == true).collect();

    let groups: Vec<_> =
        (0..groups.len()).map(|group| file.get_row_group(group)).collect::<Result<_, _>>()?;
    let (mut indices, mut columns, mut nested) = (Vec::new(), Vec::new(), Vec::new());
    for (at, column) in schema.columns().iter().enumerate() {
        if column.path().parts().len() > 1 || column.max_rep_level() > 0 {
            nested.push(quoted(schema.get_column_root(at).name()));
            continue;
        }
        let (mut numbers, mut texts) = (Vec::new(), Vec::new());
        for group in &groups {
            append(group.as_ref(), at, column, (&mut numbers, &mut texts), (options, &mut held))?;
        }
        numbers.shrink_to_fit();
        held += (8 * numbers.len() + 64 * texts.len()) as f64;
        let is_ordered = ordered.iter().any(|entry| entry["field_name"] == column.name());
        let cells = match seconds_per_unit(column) {
            Some(unit) if texts.is_empty() => {
                Cells::Text(numbers.iter().map(|number| date(number * unit)).collect())
            }
            _ if texts.is_empty() => Cells::Numbers(numbers, Vec::new()),
            _ if is_ordered => in_order(texts, &dictionary(groups[0].as_ref(), at)?),
            _ => Cells::Text(texts),
        };
        // pandas puts the index last, and makes up a name for it.
        let name = if column.name().starts_with("__index_level_") { "" } else { column.name() };
        let is_index = list("index_columns").any(|index| index == column.name());
        if is_index { &mut indices } else { &mut columns }.push(Column::new(name, cells));
    }
    nested.dedup();
    if !nested.is_empty() {
        notes.push(Note::warning(
            "nested-column",
            format!("left out {}, with lists or records in the cells", listed(nested)),
        ));
    }
    indices.extend(columns);
    Ok(indices)
}

/// Adds a row group's part of a column to the numbers or to the texts.
fn append(
    group: &dyn RowGroupReader,
    at: usize,
    column: &ColumnDescriptor,
    (numbers, texts): (&mut Vec<f64>, &mut Vec<String>),
    (options, held): (&ReadOptions, &mut f64),
) -> Outcome<()> {
    let rows = group.metadata().num_rows() as usize;
    let is_unsigned = matches!(column.converted_type(), ConvertedType::UINT_32 | ConvertedType::UINT_64);
    let is_decimal = column.converted_type() == ConvertedType::DECIMAL;
    let scale = if is_decimal { 10_f64.powi(column.type_scale()) } else { 1.0 };
    let mut add = |value: Option<f64>| numbers.push(value.map_or(f64::NAN, |value| value / scale));
    let strings = match group.get_column_reader(at)? {
        ColumnReader::BoolColumnReader(reader) => return each(reader, rows, |x| add(x.map(f64::from))),
        ColumnReader::FloatColumnReader(reader) => return each(reader, rows, |x| add(x.map(f64::from))),
        ColumnReader::DoubleColumnReader(reader) => return each(reader, rows, add),
        ColumnReader::Int32ColumnReader(reader) => {
            return each(reader, rows, |x| {
                add(x.map(|x| if is_unsigned { (x as u32).into() } else { x.into() }))
            });
        }
        ColumnReader::Int64ColumnReader(reader) => {
            return each(reader, rows, |x| {
                add(x.map(|x| if is_unsigned { x as u64 as f64 } else { x as f64 }))
            });
        }
        ColumnReader::Int96ColumnReader(reader) => {
            return each(reader, rows, |x| {
                texts.push(x.map_or_else(String::new, |x| date(x.to_seconds() as f64)))
            });
        }
        ColumnReader::ByteArrayColumnReader(reader) => collect(reader, rows, |x| x)?,
        ColumnReader::FixedLenByteArrayColumnReader(reader) => collect(reader, rows, Into::into)?,
    };
    let strings = strings.iter().map(|string| string.as_ref().map(parquet::data_type::ByteArray::data));
    if column.logical_type_ref() == Some(&LogicalType::Float16) {
        strings.for_each(|x| {
            add(x.and_then(|x| Some(npyz::half::f16::from_le_bytes(x.try_into().ok()?).into())))
        });
    } else if is_decimal {
        // Two's complement, with the highest byte first.
        let sign = |digits: &[u8]| -i128::from(digits.first().is_some_and(|&first| first >= 0x80));
        strings.for_each(|x| {
            add(x.map(|x| x.iter().fold(sign(x), |whole, &byte| whole << 8 | i128::from(byte)) as f64))
        });
    } else {
        // A dictionary holds a long text once, however often it occurs.
        *held += strings.clone().flatten().map(<[u8]>::len).sum::<usize>() as f64;
        options.require_memory(*held)?;
        texts.extend(strings.map(|x| String::from_utf8_lossy(x.unwrap_or_default()).into_owned()));
    }
    Ok(())
}

fn collect<T: DataType, U>(
    reader: ColumnReaderImpl<T>,
    rows: usize,
    convert: fn(T::T) -> U,
) -> Outcome<Vec<Option<U>>> {
    let mut all = Vec::new();
    each(reader, rows, |value| all.push(value.map(convert)))?;
    Ok(all)
}

/// Visits each row's value, or `None` for a null.
fn each<T: DataType>(
    mut reader: ColumnReaderImpl<T>,
    rows: usize,
    mut visit: impl FnMut(Option<T::T>),
) -> Outcome<()> {
    let (mut levels, mut values) = (Vec::new(), Vec::new());
    if reader.read_records(rows, Some(&mut levels), None, &mut values)?.0 != rows {
        return Err(Error::damaged("a column lacks rows").into());
    }
    let mut values = values.into_iter();
    (0..rows).for_each(|row| visit(if levels.get(row) == Some(&0) { None } else { values.next() }));
    Ok(())
}

/// For a column of dates or moments, the seconds that 1 stands for.
fn seconds_per_unit(column: &ColumnDescriptor) -> Option<f64> {
    match (column.logical_type_ref(), column.converted_type()) {
        (Some(LogicalType::Timestamp(moment)), _) if moment.unit == TimeUnit::NANOS => Some(1e-9),
        (Some(LogicalType::Timestamp(moment)), _) if moment.unit == TimeUnit::MICROS => Some(1e-6),
        (Some(LogicalType::Timestamp(_)), _) | (_, ConvertedType::TIMESTAMP_MILLIS) => Some(1e-3),
        (_, ConvertedType::TIMESTAMP_MICROS) => Some(1e-6),
        (_, ConvertedType::DATE) => Some(86_400.0),
        _ => None,
    }
}

/// The entries of a column's dictionary, each of which is a length and that many bytes.
fn dictionary(group: &dyn RowGroupReader, at: usize) -> Outcome<Vec<String>> {
    let Some(Page::DictionaryPage { buf, .. }) = group.get_column_page_reader(at)?.get_next_page()? else {
        return Ok(Vec::new());
    };
    let mut rest = &buf[..];
    let next = || {
        let (length, after) = rest.split_first_chunk()?;
        let (entry, after) = after.split_at_checked(u32::from_le_bytes(*length) as usize)?;
        rest = after;
        Some(String::from_utf8_lossy(entry).into_owned())
    };
    Ok(std::iter::from_fn(next).collect())
}

/// The texts as an ordered factor, unless the dictionary lacks some of them.
fn in_order(texts: Vec<String>, levels: &[String]) -> Cells {
    let codes: HashMap<&String, usize> = levels.iter().zip(0..).collect();
    if texts.iter().any(|text| !text.is_empty() && !codes.contains_key(text)) {
        return Cells::Text(texts);
    }
    Cells::factor(levels, texts.iter().map(|text| codes.get(text).copied()), true)
}
