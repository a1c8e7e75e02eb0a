//! Logarithms for counts and shares, whose rows' totals would otherwise tie all variables together.

use faer::{Mat, MatRef};
use linalg_core::internal::{dot, normal_matrix, stream};

use super::account::Account;
use super::column::{Moments, median, present};
use super::options::Transform;
use super::part::Part;
use crate::text::number;
use crate::{Error, Message};

/// A rating scale stays below this, and counts do not.
const LARGE_COUNT: f64 = 20.0;
/// For each power of the depth that is regressed out.
const ROWS_FOR_A_POWER: usize = 10;

/// What a transform leaves to do.
#[derive(Default)]
pub(super) struct Transformed {
    /// Whether there was one.
    pub is_applied: bool,
    /// Columns to regress out, with a value for each row that was read.
    pub confounds: Vec<Vec<f64>>,
}

/// What the rows' totals show.
#[derive(Clone, Copy, PartialEq)]
enum Totals {
    Unremarkable,
    /// They are the same, and the columns plainly are parts of them.
    Shares,
    /// They differ, and scale the counts in their rows.
    Depths,
    /// They are the same, but the columns may be ranks or normalised values.
    Constant,
    /// They rise with all columns, but those may be scores.
    MaybeDepths,
}

pub(super) fn apply(
    part: &mut Part<'_>,
    asked: Option<Transform>,
    account: &mut Account,
) -> Result<Transformed, Error> {
    let (transform, reason) = match asked.unwrap_or(Transform::Auto) {
        Transform::Auto => match examine(part.numbers()) {
            Totals::Shares => (Transform::Clr, ", as the rows are shares of a fixed total"),
            Totals::Depths => (Transform::Clr, ", as the rows are counts of unequal depth"),
            other => {
                warn(other, account);
                return Ok(Transformed::default());
            }
        },
        given => (given, ""),
    };
    account.set("transform", transform.name());
    if transform == Transform::None {
        return Ok(Transformed::default());
    }
    let offset = offset(part, transform)?;
    let totals = row_totals(part.numbers());
    let values = part.values.to_mut();
    for column in 0..values.ncols() {
        for (x, total) in values.col_as_slice_mut(column).iter_mut().zip(&totals) {
            *x = match transform {
                Transform::LogCpm => (1e6 * (*x + 0.5) / (total + 1.0)).log2(),
                _ => (*x + offset).ln(),
            };
        }
    }
    let powers = if transform == Transform::Clr { centre_logs(values, offset > 0.0) } else { Vec::new() };
    let name = match transform {
        Transform::LogCpm => "log counts per million (log-cpm)",
        Transform::Clr => "centred log-ratios (clr)",
        _ => "logarithms",
    };
    let has_offset = offset > 0.0 && transform != Transform::LogCpm;
    let added = if has_offset { format!(" after adding {}", number(offset)) } else { String::new() };
    let undo =
        if reason.is_empty() { Message::default() } else { message!(" (`transform=none` forbids it)") };
    account.steps.push(message!("{}{}{}{}", name, added, reason, undo));
    Ok(Transformed {
        is_applied: true,
        confounds: powers.iter().map(|power| part.by_row_read(power)).collect(),
    })
}

fn warn(totals: Totals, account: &mut Account) {
    let (code, finding) = match totals {
        Totals::Constant => {
            ("constant-total", "every row has the same total, which by itself makes negative edges")
        }
        Totals::MaybeDepths => {
            ("unequal-totals", "these look like counts that all rise with their row's total")
        }
        _ => return,
    };
    let remedy =
        message!("if only their proportions matter, give `transform=clr`, and otherwise `transform=none`");
    account.warn(code, message!("{}; {}", finding, remedy));
}

/// What is added before the logarithm: nothing without zeros, and otherwise half of the least other value.
fn offset(part: &Part<'_>, transform: Transform) -> Result<f64, Error> {
    let (mut least, mut has_zeros) = (f64::INFINITY, false);
    for (column, name) in part.names.iter().enumerate() {
        let values = part.values.col_as_slice(column);
        if let Some(row) = values.iter().position(|&x| x < 0.0) {
            return Err(part.refuse(message!(
                "data row {} of '{}' is {}, which has no logarithm; drop `transform={}`, or declare the value \
                 with `missing`",
                part.rows[row] + 1,
                name,
                values[row],
                transform.name()
            )));
        }
        has_zeros |= values.contains(&0.0);
        least = present(values).filter(|&x| x > 0.0).fold(least, f64::min);
    }
    Ok(if has_zeros { least / 2.0 } else { 0.0 })
}

pub(super) fn row_totals(values: MatRef<'_, f64>) -> Vec<f64> {
    weighted_sums(values, &|_, x| x)
}

/// For each row, the sum of `term(column, value)` over the values that it has.
fn weighted_sums(values: MatRef<'_, f64>, term: &impl Fn(usize, f64) -> f64) -> Vec<f64> {
    let mut sums = vec![0.0; values.nrows()];
    for (a, column) in values.col_iter().enumerate() {
        sums.iter_mut()
            .zip(column.iter())
            .filter(|(_, x)| !x.is_nan())
            .for_each(|(sum, &x)| *sum += term(a, x));
    }
    sums
}

fn examine(values: MatRef<'_, f64>) -> Totals {
    let all = || values.col_iter().flat_map(|column| column.iter());
    if values.ncols() < 3 || all().any(|&x| x < 0.0) {
        return Totals::Unremarkable;
    }
    let are_whole = all().all(|x| x.is_nan() || x.fract() == 0.0);
    let columns: Vec<Moments> = values.col_iter().map(|column| Moments::of(column.iter().copied())).collect();
    let totals = Moments::of(row_totals(values).into_iter());
    let if_unrelated = columns.iter().map(|column| column.deviation.powi(2)).sum::<f64>().sqrt();
    // With very few rows, a total can be steady by chance.
    let steady = if values.nrows() < 10 { 0.01 } else { 0.2 };
    if totals.deviation < steady * if_unrelated && totals.deviation < 0.03 * totals.mean {
        let is_round = (totals.mean.log10() - totals.mean.log10().round()).abs() < 0.005;
        let largest = columns.iter().map(|column| column.largest).fold(0.0, f64::max);
        let are_parts =
            if are_whole { largest > LARGE_COUNT && !are_ranks(&columns, totals.mean) } else { is_round };
        return if are_parts { Totals::Shares } else { Totals::Constant };
    }
    if are_whole { examine_counts(values, &columns) } else { Totals::Unremarkable }
}

fn are_ranks(columns: &[Moments], total: f64) -> bool {
    (2.0 * total - (columns.len() * (columns.len() + 1)) as f64).abs() < 1.0
}

/// Counts of unequal depth are skewed, differ in size, and nearly all rise with the others.
fn examine_counts(values: MatRef<'_, f64>, columns: &[Moments]) -> Totals {
    let large: Vec<usize> = (0..columns.len()).filter(|&a| columns[a].largest > LARGE_COUNT).collect();
    let typical = |of: fn(&Moments) -> f64| median(large.iter().map(|&a| of(&columns[a])).collect());
    if large.len() < 5.max(columns.len() / 20)
        || typical(|column| column.skewness) < 0.3
        || typical(|column| column.deviation / column.mean) < 0.3
    {
        return Totals::Unremarkable;
    }
    let standardised_logs = |&a: &usize| {
        let logs: Vec<f64> = values.col(a).iter().map(|x| x.ln_1p()).collect();
        let Moments { mean, deviation, .. } = Moments::of(logs.iter().copied());
        logs.iter().map(|x| if x.is_nan() { 0.0 } else { (x - mean) / deviation }).collect::<Vec<f64>>()
    };
    let logs: Vec<Vec<f64>> = large.iter().map(standardised_logs).collect();
    let (n, p) = (values.nrows() as f64, large.len() as f64);
    let sums: Vec<f64> = (0..values.nrows()).map(|row| logs.iter().map(|column| column[row]).sum()).collect();
    let rising = logs.iter().filter(|own| dot(own, &sums) > dot(own, own)).count();
    // The variance of the sum is p for unrelated columns, with a relative error of √(2 / n).
    if dot(&sums, &sums) / (n * p) < 1.0 + 5.0 * (2.0 / n).sqrt() || (rising as f64) < 0.8 * p {
        return Totals::Unremarkable;
    }
    let means = Moments::of(columns.iter().map(|column| column.mean.ln()));
    if means.deviation > 0.4 && columns.len() >= 8 { Totals::Depths } else { Totals::MaybeDepths }
}

/// Subtracts from each row of logarithms its mean, in which steadier columns count for more.
///
/// That also takes away the mean of the columns' own noise, which would make all pairs correlate negatively and
/// the covariance singular. Noise of the same variance is put back, so unrelated amounts are unrelated again.
/// A zero does not fall with the depth, so with zeros the powers of the mean are returned, to be regressed out.
fn centre_logs(logs: &mut Mat<f64>, has_zeros: bool) -> Vec<Vec<f64>> {
    let (n, p) = logs.shape();
    // Seeded by its own row, so that the order of rows and columns plays no part.
    let mut seeds = vec![0_u64; n];
    for a in 0..p {
        let column = logs.col_as_slice_mut(a);
        let digits = column.iter().map(|&x| if x.is_nan() { 0 } else { u64::from((x as f32).to_bits()) });
        seeds.iter_mut().zip(digits).for_each(|(seed, digits)| *seed = seed.wrapping_add(digits));
        let mean = Moments::of(column.iter().copied()).mean;
        column.iter_mut().for_each(|x| *x -= mean);
    }
    let means_under = |weights: &[f64]| {
        let totals = weighted_sums(logs.as_ref(), &|a, _| weights[a]);
        let sums = weighted_sums(logs.as_ref(), &|a, x| weights[a] * x);
        (sums.iter().zip(&totals).map(|(sum, total)| sum / total).collect::<Vec<f64>>(), totals)
    };
    let (plain, _) = means_under(&vec![1.0; p]);
    let variance =
        |a: usize| Moments::of(logs.col(a).iter().zip(&plain).map(|(x, mean)| x - mean)).deviation.powi(2);
    let variances: Vec<f64> = (0..p).map(variance).collect();
    let (size, typical) = (p as f64, (variances.iter().sum::<f64>() / p as f64).max(f64::EPSILON));
    // The variances that unrelated amounts would need to give these.
    let own = |variance: &f64| {
        ((variance - typical / (size - 1.0)) * size / (size - 2.0).max(1.0)).max(0.1 * typical)
    };
    let (means, precisions) =
        means_under(&variances.iter().map(|variance| own(variance).recip()).collect::<Vec<_>>());
    let noise = |row: usize| normal_matrix(&mut stream(0, seeds[row]), 1, 1)[(0, 0)] / precisions[row].sqrt();
    let noises: Vec<f64> = (0..n).map(noise).collect();
    let powers = if has_zeros { (n / ROWS_FOR_A_POWER).clamp(usize::from(n > 4), 3) } else { 0 };
    for a in 0..p {
        let column = logs.col_as_slice_mut(a);
        let rows = || column.iter().zip(&means).filter(|(x, _)| !x.is_nan());
        let fitted =
            rows().map(|(x, mean)| x * mean).sum::<f64>() / rows().map(|(_, mean)| mean * mean).sum::<f64>();
        let slope = if powers > 0 && fitted.is_finite() { fitted } else { 1.0 };
        column
            .iter_mut()
            .zip(means.iter().zip(&noises))
            .for_each(|(x, (mean, noise))| *x += slope * noise - mean);
    }
    (1..=powers as i32).map(|power| means.iter().map(|mean| mean.powi(power)).collect()).collect()
}
