//! Columns that are the sum or the mean of others. Given such a total, all of its items depend on each other.

use faer::{Mat, MatRef};
use linalg_core::internal::{axpy, gram, values_by_row};

use super::account::Account;
use super::column::{Moments, present, tally};
use super::part::{Part, SHOWN};
use super::transform::row_totals;
use crate::document::Dropped;
use crate::text::list;

/// With fewer rows, a column can match a rounded mean by chance.
const FEWEST_ROWS: usize = 20;
/// Enough rows to find a total's items. They are then checked on all.
const SEARCHED_ROWS: usize = 1000;
/// With more variables, only a total of all of them is looked for.
const MOST_VARIABLES: usize = 500;
const MOST_ITEMS: usize = 150;
/// The chi-square from which a variable adds to the fit of another.
const SIGNIFICANT: f64 = 8.0;

/// A column, with 1, or −1 if it is reversed.
type Item = (usize, f64);

struct Total {
    column: usize,
    items: Vec<Item>,
    is_mean: bool,
}

pub(super) fn leave_out(part: &mut Part<'_>, account: &mut Account) {
    let totals = find(&part.values);
    if totals.is_empty() {
        return;
    }
    let describe = |total: &Total| {
        let items = list(total.items.iter().map(|&(item, _)| &part.names[item]), 3);
        format!(
            "'{}' (the {} of {items})",
            part.names[total.column],
            if total.is_mean { "mean" } else { "sum" }
        )
    };
    let message = message!(
        "left out {}, since a total beside its items connects them all; `keep-totals` keeps it",
        list(totals.iter().map(describe), SHOWN)
    );
    account.warn("total-column", message);
    let dropped =
        |total: &Total| Dropped { name: part.names[total.column].clone(), reason: "total".to_owned() };
    account.dropped.extend(totals.iter().map(dropped));
    let kept: Vec<usize> =
        (0..part.names.len()).filter(|&a| totals.iter().all(|total| total.column != a)).collect();
    part.keep_columns(&kept);
}

fn find(values: &Mat<f64>) -> Vec<Total> {
    let (n, p) = values.shape();
    let mut totals: Vec<Total> = Vec::new();
    if p < 3 {
        return totals;
    }
    totals.extend(total_of_all(values));
    if n < FEWEST_ROWS || p > MOST_VARIABLES {
        return totals;
    }
    let search = Search::new(values.as_ref());
    let mut is_item: Vec<bool> = (0..p).map(|a| totals.iter().all(|total| total.column != a)).collect();
    // One total can hide the items of another, so the search is repeated without it.
    loop {
        let before = totals.len();
        for &column in &search.order {
            if let Some(total) = is_item[column].then(|| search.total(values, column, &is_item)).flatten() {
                is_item[column] = false;
                totals.push(total);
            }
        }
        if totals.len() == before {
            totals.sort_by_key(|total| total.column);
            return totals;
        }
    }
}

/// The sum of all other columns is half of its row's total.
fn total_of_all(values: &Mat<f64>) -> Option<Total> {
    let totals = row_totals(values.as_ref());
    let is_half = |&a: &usize| {
        values
            .col(a)
            .iter()
            .zip(&totals)
            .all(|(x, total)| x.is_nan() || (2.0 * x - total).abs() <= 0.01 * total.abs())
    };
    let column = (0..values.ncols()).find(is_half)?;
    verified(values, column, (0..values.ncols()).filter(|&a| a != column).map(|a| (a, 1.0)).collect())
}

struct Search {
    correlation: Mat<f64>,
    deviations: Vec<f64>,
    rows: f64,
    /// From the most connected column, as totals are.
    order: Vec<usize>,
}

impl Search {
    /// Takes complete rows if there are enough, and otherwise fills gaps with the mean.
    fn new(values: MatRef<'_, f64>) -> Self {
        let (n, p) = values.shape();
        let counts = values_by_row(values);
        let complete: Vec<usize> = (0..n).filter(|&row| counts[row] == p).collect();
        let rows = if complete.len() >= n.min(100) { complete } else { (0..n).collect() };
        let rows: Vec<usize> = rows.iter().copied().step_by(rows.len().div_ceil(SEARCHED_ROWS)).collect();
        let mut table = Mat::from_fn(rows.len(), p, |i, a| values[(rows[i], a)]);
        let standardise = |a: usize| {
            let column = table.col_as_slice_mut(a);
            let Moments { mean, deviation, .. } = Moments::of(column.iter().copied());
            column
                .iter_mut()
                .for_each(|x| *x = Some((*x - mean) / deviation).filter(|x| x.is_finite()).unwrap_or(0.0));
            deviation
        };
        let deviations = (0..p).map(standardise).collect();
        let correlation = gram(table.as_ref(), (rows.len() as f64).recip());
        let links: Vec<f64> = correlation.col_iter().map(|column| column.squared_norm_l2()).collect();
        let mut order: Vec<usize> = (0..p).collect();
        order.sort_by(|&a, &b| links[b].total_cmp(&links[a]));
        Self { correlation, deviations, rows: rows.len() as f64, order }
    }

    fn total(&self, values: &Mat<f64>, column: usize, allowed: &[bool]) -> Option<Total> {
        let items = Some(self.items(column, allowed)).filter(|items| !items.is_empty())?;
        verified(values, column, items).or_else(|| {
            // Two totals with items in common explain each other, until the larger is kept out.
            let mut smaller = allowed.to_vec();
            self.order.iter().take_while(|&&other| other != column).for_each(|&other| smaller[other] = false);
            verified(values, column, self.items(column, &smaller))
        })
    }

    /// The columns with the large coefficients in a forward regression of `target` on the `allowed` ones.
    fn items(&self, target: usize, allowed: &[bool]) -> Vec<Item> {
        let marginal = self.correlation.col_as_slice(target);
        let mut with_target = marginal.to_vec();
        let mut variances: Vec<f64> = (0..allowed.len()).map(|a| self.correlation[(a, a)]).collect();
        // The columns of a Cholesky factor, each with the variable that it was pivoted on.
        let mut factor: Vec<(usize, Vec<f64>)> = Vec::new();
        let mut contrary = 0;
        while factor.len() < MOST_ITEMS && variances[target] > 1e-9 && contrary <= 2 + factor.len() / 8 {
            let open = (0..allowed.len()).filter(|&a| allowed[a] && a != target && variances[a] > 1e-7);
            let gains = open.map(|a| (with_target[a].powi(2) / variances[a], a));
            let best = gains.max_by(|x, y| x.0.total_cmp(&y.0));
            let Some((_, next)) = best.filter(|(gain, _)| self.rows * gain > SIGNIFICANT * variances[target])
            else {
                break;
            };
            // An item goes with its total, so many terms that oppose their correlation end the search.
            contrary += usize::from(with_target[next] * marginal[next] < 0.0);
            let mut column = self.correlation.col_as_slice(next).to_vec();
            factor.iter().for_each(|(_, earlier)| axpy(-earlier[next], earlier, &mut column));
            let scale = variances[next].sqrt().recip();
            column.iter_mut().for_each(|x| *x *= scale);
            axpy(-column[target], &column, &mut with_target);
            variances.iter_mut().zip(&column).for_each(|(variance, x)| *variance -= x * x);
            factor.push((next, column));
        }
        // Even a mean that is rounded to a whole number is mostly explained by its items.
        if variances[target] > 0.6 {
            return Vec::new();
        }
        let mut terms: Vec<(usize, f64)> = Vec::new();
        for (own, column) in factor.iter().rev() {
            let explained: f64 = terms.iter().map(|&(later, weight)| column[later] * weight).sum();
            terms.push((*own, (column[target] - explained) / column[*own]));
        }
        terms.iter_mut().for_each(|(a, weight)| *weight /= self.deviations[*a]);
        let largest = terms.iter().fold(0.0, |most, (_, weight)| weight.abs().max(most));
        terms.retain(|(_, weight)| weight.abs() > 0.4 * largest);
        terms.sort_by_key(|&(a, _)| a);
        terms.into_iter().map(|(a, weight)| (a, weight.signum())).collect()
    }
}

/// Checks row by row that the column is the items' sum or mean, up to rounding and to what reversing adds.
fn verified(values: &Mat<f64>, column: usize, items: Vec<Item>) -> Option<Total> {
    let reversed = items.iter().filter(|(_, sign)| *sign < 0.0).count();
    if items.len() < 2 || 3 * reversed > 2 * items.len() {
        return None;
    }
    let own = values.col_as_slice(column);
    let mut sums = vec![0.0; own.len()];
    items.iter().for_each(|&(item, sign)| axpy(sign, values.col_as_slice(item), &mut sums));
    let rows: Vec<usize> = (0..own.len()).filter(|&row| !(sums[row] + own[row]).is_nan()).collect();
    if rows.len() < FEWEST_ROWS.min(own.len()) {
        return None;
    }
    // Whole numbers are taken to be exact, but a mean of them may be rounded.
    let of_items: f64 = items.iter().map(|&(item, _)| last_digit(values.col_as_slice(item)) % 1.0).sum();
    let is_weighted = |weight: f64| {
        let allowed = 1.001 * (last_digit(own) + weight * of_items);
        let errors = rows.iter().map(|&row| own[row] - weight * sums[row]);
        let (low, high) =
            errors.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), x| (low.min(x), high.max(x)));
        if reversed > 0 { high - low <= allowed } else { high.max(-low) <= allowed / 2.0 }
    };
    let is_mean = [false, true]
        .into_iter()
        .find(|&is_mean| is_weighted(if is_mean { 1.0 / items.len() as f64 } else { 1.0 }))?;
    // An item is its total less the other items, and a voter is the rounded mean of any who vote alike.
    let deviation = |a: usize| Moments::of(values.col(a).iter().copied()).deviation;
    let is_apart = |&(item, sign): &Item| {
        let differences = tally(rows.iter().map(|&row| own[row] - sign * values[(row, item)]));
        let is_copy = differences.iter().any(|&(_, times)| 5 * times > 4 * rows.len());
        !is_copy && (is_mean || reversed == 0 || deviation(item) < deviation(column))
    };
    (tally(present(own)).len() > 2 && items.iter().all(is_apart)).then_some(Total { column, items, is_mean })
}

/// The unit of the last digit that a column was saved with.
fn last_digit(values: &[f64]) -> f64 {
    let is_multiple = |scale: &f64| present(values).all(|x| (x * scale - (x * scale).round()).abs() < 1e-6);
    let significant = || 1e-5 * present(values).fold(0.0, |most, x| x.abs().max(most)).min(1e4);
    [1.0, 10.0, 100.0, 1e3, 1e4].into_iter().find(is_multiple).map_or_else(significant, f64::recip)
}
