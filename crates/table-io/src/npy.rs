//! NumPy's array files.

use std::io::Read;

use faer::Mat;
use npyz::{DType, Endianness, NpyHeader, Order, TypeChar};

use crate::grid::gather;
use crate::source::Stream;
use crate::{Error, ReadOptions};

pub(crate) fn read(mut stream: Stream<'_>, options: &ReadOptions) -> Result<Mat<f64>, Error> {
    let header = read_header(&mut stream)?;
    let not_numbers = || Error::input("the array does not hold plain numbers; save it with .astype(float)");
    let DType::Plain(element) = header.dtype() else { return Err(not_numbers()) };
    let width = element.size_field() as usize;
    let decode: fn(u64, usize) -> f64 = match (element.type_char(), width) {
        (TypeChar::Float, 8) => |bits, _| f64::from_bits(bits),
        (TypeChar::Float, 4) => |bits, _| f64::from(f32::from_bits(bits as u32)),
        (TypeChar::Int, 1..=8) => {
            |bits, width| ((bits << (64 - 8 * width)) as i64 >> (64 - 8 * width)) as f64
        }
        (TypeChar::Uint | TypeChar::Bool, 1..=8) => |bits, _| bits as f64,
        _ => return Err(not_numbers()),
    };
    let mut shape = header.shape().to_vec();
    if shape.len() > 2 {
        shape.retain(|&length| length != 1);
    }
    let (rows, columns) = match shape[..] {
        [rows] if rows > 0 => (rows, 1),
        [rows, columns] if rows > 0 && columns > 0 => (rows, columns),
        _ => {
            return Err(Error::input(format!(
                "the array has shape {:?}, not rows by columns",
                header.shape()
            )));
        }
    };
    let cells = rows as f64 * columns as f64;
    options.require_memory(cells * 16.0).map_err(|error| {
        Error::input(format!("the npy header declares {rows} × {columns} numbers: {error}"))
    })?;

    // The buffer grows with what is really there, so a false header costs nothing.
    let expected = (rows * columns).saturating_mul(width as u64);
    let mut bytes = Vec::new();
    stream.take(expected.saturating_add(1)).read_to_end(&mut bytes).map_err(Error::reading)?;
    if bytes.len() as u64 != expected {
        let held = if (bytes.len() as u64) < expected {
            (bytes.len() / width).to_string()
        } else {
            "more".to_owned()
        };
        return Err(Error::input(format!(
            "the npy header declares {rows} × {columns} numbers, but the file holds {held}; save it again"
        )));
    }
    let (rows, columns) = (rows as usize, columns as usize);
    let (row_step, column_step) = if header.order() == Order::C { (columns, 1) } else { (1, rows) };
    let is_big_endian = element.endianness() == Endianness::Big;
    let missing: Vec<f64> = options.missing.iter().filter_map(|token| token.trim().parse().ok()).collect();
    Ok(gather(rows, columns, |row, column| {
        let stored = &bytes[(row * row_step + column * column_step) * width..][..width];
        let append = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
        let bits = if is_big_endian { stored.iter().fold(0, append) } else { stored.iter().rfold(0, append) };
        Some(decode(bits, width)).filter(|value| !missing.contains(value)).unwrap_or(f64::NAN)
    }))
}

/// The parser trusts the header's length, nesting and shape, so they are bounded first.
fn read_header(stream: &mut Stream<'_>) -> Result<NpyHeader, Error> {
    let damaged =
        |why: &str| Error::input(format!("the npy header {why}; save a plain array of numbers again"));
    let mut header = vec![0; 8];
    stream.read_exact(&mut header).map_err(Error::reading)?;
    let mut length = [0; 4];
    let stored_length = &mut length[..if header[6] == 1 { 2 } else { 4 }];
    stream.read_exact(stored_length).map_err(Error::reading)?;
    header.extend_from_slice(stored_length);
    let length = u32::from_le_bytes(length) as usize;
    if length > 10_000 {
        return Err(damaged("is too long"));
    }
    let mut text = vec![0; length];
    stream.read_exact(&mut text).map_err(Error::reading)?;
    if text.iter().filter(|byte| b"([{".contains(byte)).count() > 2 {
        return Err(damaged("describes records with fields"));
    }
    let shape = text.split(|byte| b"([".contains(byte)).nth(1).unwrap_or_default();
    let shape = String::from_utf8_lossy(shape.split(|byte| b")]".contains(byte)).next().unwrap_or_default());
    let lengths = shape.split(',').map(str::trim).filter(|length| !length.is_empty());
    let cells: Option<f64> =
        lengths.map(|length| length.parse::<u64>().ok().map(|n| n.max(1) as f64)).product();
    if !cells.is_some_and(|cells| cells < 1e18) {
        return Err(damaged(&format!("declares the impossible shape {}", crate::note::quoted(&shape))));
    }
    header.extend(text);
    NpyHeader::from_reader(header.as_slice()).map_err(|_| damaged("cannot be parsed"))
}
