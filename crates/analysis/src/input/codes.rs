//! Numbers that stand for a missing answer, such as 0, −1 and 99.

use std::collections::BTreeMap;

use faer::Mat;

use super::account::Account;
use super::column::{Moments, present, tally};
use super::part::Part;
use crate::text::count;

/// The most points of a rating scale, with its codes.
const MOST_POINTS: usize = 14;
/// Enough items and rows to see how a zero behaves.
const TESTED: (usize, usize) = (60, 2000);
/// Standard errors from which a zero plainly is not the lowest answer.
const PLAIN: f64 = 4.0;

/// Where a customary code occurs.
#[derive(Default)]
struct Uses {
    /// The columns in which it stands apart from the other values, and how often it occurs there.
    apart: Vec<usize>,
    times: usize,
    /// The number of columns in which it is one of them.
    within: usize,
}

/// Codes are by custom zero, negative, or nines and eights.
fn is_customary(value: f64) -> bool {
    let digits = || value.to_string();
    let is_nines = || value >= 9.0 && digits().bytes().all(|digit| b"789".contains(&digit));
    value.fract() == 0.0 && value.abs() < 1e7 && (value <= 0.0 || is_nines())
}

pub(super) fn point_out(part: &Part<'_>, account: &mut Account) {
    let (mut uses, mut scales) = (BTreeMap::<i64, Uses>::new(), Vec::new());
    for column in 0..part.names.len() {
        let values = part.values.col_as_slice(column);
        // A code is the least or the greatest value, so most columns need no sorting.
        let ends = [f64::min, f64::max].map(|end| present(values).fold(f64::NAN, end));
        if !ends.into_iter().any(is_customary) {
            continue;
        }
        let points = tally(present(values));
        for (at, &(value, times)) in points.iter().enumerate().filter(|(_, point)| is_customary(point.0)) {
            let uses = uses.entry(value as i64).or_default();
            if stands_apart(&points, at) {
                uses.apart.push(column);
                uses.times += times;
            } else {
                uses.within += 1;
            }
        }
        if (4..=MOST_POINTS).contains(&points.len())
            && points[0].0 == 0.0
            && points[1].0.total_cmp(&1.0).is_eq()
        {
            scales.push(column);
        }
    }
    // The last value in the tail of a count also stands apart, but does not recur.
    uses.retain(|_, uses| uses.apart.len() > uses.within && uses.times >= 3.max(2 * uses.apart.len()));
    let (codes, example, finding): (Vec<String>, _, _) = if let Some(first) = uses.values().next() {
        let times = count(uses.values().map(|uses| uses.times).sum(), "time");
        (
            uses.keys().map(i64::to_string).collect(),
            first.apart[0],
            format!("occurs {times}, apart from the other values"),
        )
    } else if zero_is_no_answer(&part.values, &scales) {
        let finding = "does not behave as the lowest answer, since those who have it answer related items as anyone does";
        (vec!["0".to_owned()], scales[0], finding.to_owned())
    } else {
        return;
    };
    let options = codes.iter().map(|code| message!("`missing={}`", code));
    let options = options.reduce(|all, next| message!("{} and {}", all, next)).unwrap_or_default();
    let message = message!(
        "{} {}, as in '{}'; if it means missing, give {}",
        codes.join(" or "),
        finding,
        part.names[example],
        options
    );
    account.warn("missing-code", message);
}

/// Whether one of a column's distinct values lies outside the range that the others form.
fn stands_apart(points: &[(f64, usize)], at: usize) -> bool {
    let (value, times) = points[at];
    let rows: usize = points.iter().map(|point| point.1).sum();
    if points.len() < 3 || 3 * times > rows {
        return false;
    }
    // A scale that is centred on zero goes as far down as up.
    if value < 0.0 && at == 0 && points[1].0 >= 0.0 && points[points.len() - 1].0 >= 4.0 {
        return true;
    }
    if points.len() <= MOST_POINTS && points.iter().all(|point| point.0.fract() == 0.0) {
        let runs = points.chunk_by(|a, b| b.0 - a.0 < 1.5);
        let is_scale = |run: &&[(f64, usize)]| {
            run.len() > 1 && 2 * run.iter().map(|point| point.1).sum::<usize>() > rows
        };
        return runs.filter(is_scale).any(|run| value < run[0].0 || value > run[run.len() - 1].0);
    }
    let others = match at {
        0 => &points[1..],
        _ if at + 1 == points.len() => &points[..at],
        _ => return false,
    };
    let (low, high) = (others[0].0, others[others.len() - 1].0);
    (low - value).max(value - high) > 0.5 * (high - low)
}

/// Those who give an item's lowest answer are lower on its closest partner than those who give the next. Those
/// who skip it are average, and so higher.
fn zero_is_no_answer(values: &Mat<f64>, scales: &[usize]) -> bool {
    let raw: Vec<&[f64]> = scales
        .iter()
        .take(TESTED.0)
        .map(|&a| &values.col_as_slice(a)[..values.nrows().min(TESTED.1)])
        .collect();
    let answered = |column: &&[f64]| {
        let Moments { mean, deviation, .. } = Moments::of(column.iter().copied().filter(|&x| x > 0.0));
        let score = |&x: &f64| if x > 0.0 && deviation > 0.0 { (x - mean) / deviation } else { 0.0 };
        column.iter().map(score).collect::<Vec<f64>>()
    };
    let scores: Vec<Vec<f64>> = raw.iter().map(answered).collect();
    let (mut excess, mut variance) = (0.0, 0.0);
    for (a, own) in raw.iter().enumerate() {
        let links = (0..raw.len())
            .filter(|&b| b != a)
            .map(|b| (linalg_core::internal::dot(&scores[a], &scores[b]), b));
        let Some((link, b)) = links.max_by(|x, y| x.0.abs().total_cmp(&y.0.abs())) else { continue };
        if link.abs() < PLAIN * (own.len() as f64).sqrt() {
            continue;
        }
        let [zero, one] = [0.0, 1.0].map(|answer: f64| {
            let rows = (0..own.len()).filter(|&row| (own[row] - answer).abs() < 0.5 && raw[b][row] > 0.0);
            rows.fold((0.0, 0.0), |(sum, rows), row| (sum + link.signum() * scores[b][row], rows + 1.0))
        });
        if zero.1 > 0.0 && one.1 > 0.0 {
            let precision = zero.1 * one.1 / (zero.1 + one.1);
            excess += precision * (zero.0 / zero.1 - one.0 / one.1);
            variance += precision;
        }
    }
    excess > PLAIN * f64::sqrt(variance)
}
