//! Signs in the numbers that a table has its variables in rows. The reader judges by the names.

use faer::MatRef;

use super::account::Account;
use crate::Data;

const CODE: &str = "variables-in-rows";

pub(super) fn point_out(data: &Data, account: &mut Account) {
    let is_settled = account.settings.iter().any(|(name, _)| name == "variables-in")
        || account.warnings.iter().any(|&(code, _)| code == CODE);
    let is_unnamed = |name: &String| name.trim_start_matches(['V', 'X', 't']).parse::<f64>().is_ok();
    let sign = match data.values.as_ref() {
        _ if is_settled => return,
        values if data.row_names.is_some() && counts_differ_by_row(values) => {
            "the rows differ as genes or taxa do"
        }
        values if data.names.iter().all(is_unnamed) && runs_along_rows(values) => {
            "each row looks like a series in time"
        }
        _ => return,
    };
    let message = message!(
        "the columns were taken as the variables, but {}; give `variables-in=rows` if the rows are the variables, \
         or `variables-in=columns` if not",
        sign
    );
    account.warn(CODE, message);
}

/// The corner of a table is enough to judge by.
fn corner(values: MatRef<'_, f64>) -> MatRef<'_, f64> {
    values.submatrix(0, 0, values.nrows().min(300), values.ncols().min(300))
}

fn mean_and_variance(values: impl Iterator<Item = f64>) -> (f64, f64) {
    let values: Vec<f64> = values.filter(|value| value.is_finite()).collect();
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    (mean, values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / count)
}

/// Genes and taxa differ in abundance far more than samples do in depth.
fn counts_differ_by_row(values: MatRef<'_, f64>) -> bool {
    let spread = |table: MatRef<'_, f64>| {
        let level = |column: usize| mean_and_variance(table.col(column).iter().map(|count| count.ln_1p())).0;
        mean_and_variance((0..table.ncols()).map(level)).1
    };
    let table = corner(values);
    let cells = || table.col_iter().flat_map(|column| column.iter());
    let are_counts = cells().all(|&x| x >= 0.0 && x.fract() == 0.0) && cells().any(|&x| x > 100.0);
    values.nrows() > values.ncols().max(20)
        && are_counts
        && spread(table.transpose()) > 0.5 + 5.0 * spread(table)
}

/// Whether each column follows closely on the last, more so than each row does, and is no short list.
fn runs_along_rows(values: MatRef<'_, f64>) -> bool {
    let lag_one = |table: MatRef<'_, f64>| {
        let autocorrelation = |column: usize| {
            let series = table.col(column);
            let (mean, variance) = mean_and_variance(series.iter().copied());
            let products = series.iter().zip(series.iter().skip(1)).map(|(a, b)| (a - mean) * (b - mean));
            mean_and_variance(products).0 / variance
        };
        mean_and_variance((0..table.ncols()).map(autocorrelation)).0
    };
    let is_long = values.ncols() >= 50 && 4 * values.ncols() >= values.nrows();
    is_long && lag_one(corner(values).transpose()) > (lag_one(corner(values)) + 0.1).max(0.45)
}
