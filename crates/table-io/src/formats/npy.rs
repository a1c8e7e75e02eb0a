//! NumPy's array files.

use faer::Mat;
use npyz::half::f16;
use npyz::{NpyFile, Order};

use super::Array;
use crate::{Error, Orientation, ReadOptions};

pub(crate) fn read(bytes: &[u8], options: &ReadOptions) -> Result<Array, Error> {
    // The parser trusts the header's length and nesting.
    let is_short = bytes.get(6) == Some(&1) || bytes.get(10..12) == Some(&[0, 0]);
    let header = bytes.iter().skip(10).take_while(|&&byte| byte != b'}');
    if !is_short || header.filter(|byte| b"([{".contains(byte)).count() > 2 {
        return Err(not_numbers());
    }
    let file = NpyFile::new(bytes).map_err(Error::damaged)?;
    let mut shape = file.shape().to_vec();
    shape.retain(|&length| length != 1 || file.shape().len() <= 2);
    let (rows, columns) = match shape[..] {
        [rows @ (1..)] => (rows, 1),
        [rows @ (1..), columns @ (1..)] => (rows, columns),
        _ => {
            return Err(Error::input(format!("the array has shape {:?}, not rows by columns", file.shape())));
        }
    };
    let declared = format!("the npy header declares {rows} × {columns} numbers");
    let cells = rows as f64 * columns as f64;
    let fits = options.require_memory(bytes.len() as f64 + 8.0 * cells + 100.0 * columns as f64);
    fits.map_err(|error| Error::input(format!("{declared}: {error}")))?;
    let (header, width) = (file.header().clone(), file.dtype().num_bytes().unwrap_or(0).max(1));
    let data = file.into_inner();
    if data.len() as u64 != (rows * columns).saturating_mul(width as u64) {
        return Err(Error::input(format!(
            "{declared}, but the file holds {}; save it again",
            data.len() / width
        )));
    }

    let is_turned = options.variables_in == Some(Orientation::Rows);
    let (rows, columns) = if is_turned { (columns, rows) } else { (rows, columns) };
    let mut values = Mat::zeros(rows as usize, columns as usize);
    let codes: Vec<f64> = options.missing.iter().filter_map(|token| token.trim().parse().ok()).collect();
    let half = |value: f16| {
        if codes.iter().any(|&code| f16::from_f64(code) == value) { f64::NAN } else { value.into() }
    };
    let by_rows = (header.order() == Order::C) != is_turned;
    let mut lanes = if by_rows { values.as_mut().transpose_mut() } else { values.as_mut() };
    macro_rules! read_as {
        ($($element:ty),* => $convert:expr) => {
            $(NpyFile::with_header(header.clone(), data).data::<$element>().is_ok_and(|elements| {
                let mut places = lanes.as_mut().col_iter_mut().flat_map(|lane| lane.iter_mut()).zip(elements);
                places.all(|(place, element)| element.map(|element| *place = $convert(element)).is_ok())
            }))||*
        };
    }
    let is_read = read_as!(f64, f32, i32, i16, i8, u32, u16, u8, bool => f64::from)
        || read_as!(i64, u64 => |whole| whole as f64)
        || read_as!(f16 => half);
    is_read.then_some(Array { values, names: [None, None], format: "npy array" }).ok_or_else(not_numbers)
}

fn not_numbers() -> Error {
    Error::input("the array does not hold plain numbers; save it with .astype(float)")
}
