//! Rows that occur more than once. Each copy counts as fresh evidence, and so makes chance look sure.

use std::collections::HashMap;

use faer::MatRef;

use super::account::Account;
use super::part::Part;
use crate::text::count;

/// Enough repeated rows to tell whether chance explains them.
const EXAMINED: usize = 200;

pub(super) fn check(part: &mut Part<'_>, drops: bool, account: &mut Account) {
    let originals = originals(part.numbers());
    let copies: Vec<usize> = (0..originals.len()).filter(|&row| originals[row] != row).collect();
    if drops {
        account.set("drop-repeated-rows", true);
        account.steps.push(message!("left out {}", count(copies.len(), "repeated row")));
        part.keep_rows(|row| originals[row] == row);
    } else if is_beyond_chance(part.numbers(), &originals, &copies) {
        let message = message!(
            "{} repeat an earlier one, as data row {} does row {}; that is more than chance explains, and makes \
             edges look surer than they are; give `drop-repeated-rows` unless they are separate observations",
            count(copies.len(), "row"),
            part.rows[copies[0]] + 1,
            part.rows[originals[copies[0]]] + 1
        );
        account.warn("repeated-rows", message);
    }
}

/// The same bits for all gaps, and for both zeros.
fn bits(value: f64) -> u64 {
    if value.is_nan() { u64::MAX } else { (value + 0.0).to_bits() }
}

/// For each row, the first that equals it.
fn originals(values: MatRef<'_, f64>) -> Vec<usize> {
    let mut keys = vec![0_u64; values.nrows()];
    for column in values.col_iter() {
        for (key, &value) in keys.iter_mut().zip(column.iter()) {
            *key = (*key ^ bits(value)).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(29);
        }
    }
    let mut firsts = HashMap::with_capacity(keys.len());
    let first = |(row, key): (usize, u64)| {
        let first = *firsts.entry(key).or_insert(row);
        if first == row || differences(values, first, row) == 0 { first } else { row }
    };
    keys.into_iter().enumerate().map(first).collect()
}

/// In how many columns two rows differ, counted up to 2.
fn differences(values: MatRef<'_, f64>, first: usize, second: usize) -> usize {
    values
        .row(first)
        .iter()
        .zip(values.row(second).iter())
        .filter(|(x, y)| bits(**x) != bits(**y))
        .take(2)
        .count()
}

/// A row that recurs by chance is a likely one, and so are the rows that differ from it in one column. Copies
/// have no such neighbours. Where all rows have neighbours, chance still leaves many that occur only once.
fn is_beyond_chance(values: MatRef<'_, f64>, originals: &[usize], copies: &[usize]) -> bool {
    let mut times = vec![0_usize; originals.len()];
    originals.iter().for_each(|&original| times[original] += 1);
    let distinct: Vec<usize> = (0..times.len()).filter(|&row| times[row] > 0).collect();
    let repeated: Vec<usize> = distinct.iter().copied().filter(|&row| times[row] > 1).collect();
    if repeated.len() < 3 || 25 * copies.len() < originals.len() {
        return false;
    }
    let occurring = |often: usize| times.iter().filter(|&&times| times == often).count() as f64;
    // For any mixture of Poisson counts, twice² ≤ 1.5 once × thrice.
    if occurring(2).powi(2) > 10.0 * (occurring(1) + 3.0) * (occurring(3) + 3.0) {
        return true;
    }
    let examined: Vec<usize> = repeated.iter().copied().step_by(repeated.len().div_ceil(EXAMINED)).collect();
    let is_alone = |&&row: &&usize| distinct.iter().all(|&other| differences(values, row, other) != 1);
    let alone = examined.iter().filter(is_alone).count();
    4 * alone > 3 * examined.len() && 50 * repeated.len() >= distinct.len()
}
