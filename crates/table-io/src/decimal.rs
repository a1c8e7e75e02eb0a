//! The numbers that fill most files, such as `-12.3456`, read eight bytes at a time.
//!
//! A general parser branches on the sign and on each digit, and the processor guesses those branches badly.

use std::ops::Range;

const ONES: u64 = u64::MAX / 0xff;
const LONGEST: usize = 17;
const POWERS: [f64; 9] = [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8];
const WHOLE_POWERS: [u64; 9] = [1, 10, 100, 1000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];

/// Reads cells of `line` into `values` for as long as they are plain decimals, and returns how many were.
pub(crate) fn read_decimals(
    line: &[u8],
    cells: impl Iterator<Item = Range<usize>>,
    mark: Option<u8>,
    values: &mut [f64],
) -> usize {
    let mut count = 0;
    for (cell, value) in cells.zip(values) {
        let short = if cell.len() <= LONGEST { short_decimal(line, cell.clone(), mark) } else { None };
        let Some(number) = short.or_else(|| any_decimal(&line[cell], mark)) else { break };
        *value = number;
        count += 1;
    }
    count
}

/// A minus sign or none, 1 to 7 digits, and perhaps `mark` and 1 to 8 more. `None` too near either end of the line.
#[inline]
fn short_decimal(line: &[u8], cell: Range<usize>, mark: Option<u8>) -> Option<f64> {
    let is_negative = *line.get(cell.start)? == b'-';
    let start = cell.start + usize::from(is_negative);
    let front = line.get(start..)?.first_chunk::<8>()?;
    let length = non_digits(digits(front)).trailing_zeros() as usize / 8;
    if !(1..8).contains(&length) {
        return None;
    }
    let whole = value(digits(front) << (64 - 8 * length));
    let size = if start + length == cell.end {
        exact(whole)
    } else {
        let decimals = cell.end.wrapping_sub(start + length + 1);
        if !(1..=8).contains(&decimals) || Some(front[length]) != mark {
            return None;
        }
        let back = digits(line.get(..cell.end)?.last_chunk()?) & (u64::MAX << (64 - 8 * decimals));
        if non_digits(back) != 0 {
            return None;
        }
        // With at most 15 digits all but the division is exact, so the result is correctly rounded.
        exact(whole * WHOLE_POWERS[decimals] + value(back)) / POWERS[decimals]
    };
    Some(signed(size, is_negative))
}

/// Any number of digits, and an exponent. The sign is taken off first, which spares the parser a wrong guess.
#[inline]
fn any_decimal(cell: &[u8], mark: Option<u8>) -> Option<f64> {
    let is_negative = *cell.first()? == b'-';
    let unsigned = &cell[usize::from(is_negative)..];
    if mark != Some(b'.') || !unsigned.first()?.is_ascii_digit() {
        return None;
    }
    Some(signed(fast_float2::parse(unsigned).ok()?, is_negative))
}

/// A whole number below 2⁵². The processor's own conversion would wait for the last number's division.
fn exact(whole: u64) -> f64 {
    const SHIFT: f64 = (1_u64 << 52) as f64;
    f64::from_bits(SHIFT.to_bits() | whole) - SHIFT
}

fn signed(size: f64, is_negative: bool) -> f64 {
    f64::from_bits(size.to_bits() | u64::from(is_negative) << 63)
}

/// One digit a byte, the first in the lowest. Any other character gives a byte over 9.
fn digits(text: &[u8; 8]) -> u64 {
    u64::from_le_bytes(*text) ^ (ONES * 0x30)
}

/// The top bit of each byte that is over 9, and perhaps of later ones.
fn non_digits(digits: u64) -> u64 {
    (digits.wrapping_add(ONES * 0x76) | digits) & (ONES * 0x80)
}

/// Joins neighbours into twos, then fours, then all eight.
fn value(digits: u64) -> u64 {
    let twos = (digits.wrapping_mul(1 + (10 << 8)) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (twos.wrapping_mul(1 + (100 << 16)) >> 16) & 0x0000_ffff_0000_ffff;
    fours.wrapping_mul(1 + (10_000 << 32)) >> 32
}
