//! Rows of totals, means and the like at the end of a table.

use crate::Note;
use crate::body::Body;
use crate::columns::{is_one_of, words};
use crate::note::quoted;

/// The most rows that a block of summaries is taken to have.
const LONGEST_BLOCK: usize = 15;

pub(crate) fn is_summary(label: &str) -> bool {
    const SUMMARIES: &str = "total totals grandtotal subtotal sum summe gesamt mean means average avg median sd std \
                             stdev stddev standarddeviation variance min max minimum maximum count";
    is_one_of(&words(label).concat(), SUMMARIES)
}

pub(crate) fn drop_summary_rows(body: &mut Body, notes: &mut Vec<Note>) {
    let mut dropped = Vec::new();
    let block = block_start(body).unwrap_or(usize::MAX);
    while body.rows.len() > 2 {
        let last = body.rows.len() - 1;
        // A person called Max, or a category "total" that recurs, is not a summary.
        let label = labels(body, last).find(|&(column, text)| {
            let is_unique =
                || body.columns[column].texts.iter().filter(|(_, other)| **other == *text).count() == 1;
            let is_first_name = || ["Max", "Min"].contains(&text) && !is_extreme(body, last);
            last >= block || (is_summary(text) && is_unique() && !is_first_name())
        });
        let sums = || is_sum(body, last).then(|| "the columns' sums".to_owned());
        let Some(label) = label.map(|(_, text)| quoted(text)).or_else(sums) else { break };
        dropped.insert(0, format!("line {} ({label})", body.rows[last].line));
        body.pop();
    }
    if !dropped.is_empty() {
        let message = format!("left out {} as a summary of the other rows", dropped.join(", "));
        notes.push(Note::warning("summary-row", message));
    }
}

/// A row's text in the first columns, with the column.
fn labels(body: &Body, row: usize) -> impl Iterator<Item = (usize, &str)> {
    (0..body.columns.len().min(3)).filter_map(move |column| Some((column, body.text(row, column)?)))
}

/// Where the labelled rows at the end start to be summaries, whatever their words: at the columns' means, or
/// where the first column starts to have labels.
fn block_start(body: &Body) -> Option<usize> {
    let count = body.rows.len();
    let labelled = (count.saturating_sub(LONGEST_BLOCK).max(count / 2).max(5)..count).rev();
    let top = labelled.take_while(|&row| labels(body, row).next().is_some()).last()?;
    let first_labels = &body.columns[0].texts;
    let are_the_only_labels = first_labels.len() == count - top && first_labels[0].0 == top;
    if are_the_only_labels
        && (body.columns[0].numbers == 0 || first_labels.iter().any(|(_, text)| is_summary(text)))
    {
        return Some(top);
    }
    (top..count).find(|&row| is_mean(body, row))
}

fn is_mean(body: &Body, row: usize) -> bool {
    let mut telling_columns = 0;
    let matches = with_rows_above(body, row).all(|(value, above)| {
        let (count, sum) = above.clone().fold((0.0, 0.0), |(count, sum), x| (count + 1.0, sum + x));
        let mean = sum / count;
        let tolerance = 0.02 * above.clone().map(|x| (x - mean).abs()).sum::<f64>() / count;
        // An answer of 3 among answers that average 3 proves little.
        telling_columns += usize::from(above.clone().all(|x| x.total_cmp(&value).is_ne()));
        (value - mean).abs() <= tolerance + 1e-12 * mean.abs()
    });
    matches && telling_columns >= 4
}

/// The columns in which a row has a number, each with that number and those above it.
fn with_rows_above(
    body: &Body,
    row: usize,
) -> impl Iterator<Item = (f64, impl Iterator<Item = f64> + Clone)> {
    let cells = (0..body.columns.len()).map(move |column| (body.value(row, column), column));
    let above = move |column| body.column(column).take(row).filter(|value| !value.is_nan());
    cells.filter(|(value, _)| !value.is_nan()).map(move |(value, column)| (value, above(column)))
}

fn is_extreme(body: &Body, row: usize) -> bool {
    with_rows_above(body, row)
        .all(|(value, mut above)| above.clone().all(|x| x <= value) || above.all(|x| x >= value))
}

fn is_sum(body: &Body, row: usize) -> bool {
    let mut telling_columns = 0;
    let matches = with_rows_above(body, row).all(|(value, above)| {
        let (sum, size) = above.fold((0.0, 0.0), |(sum, size), x| (sum + x, size + x.abs()));
        let tolerance = 1e-3 * size / row as f64;
        // Centred columns sum to zero, and a lone 1 among zeros proves little.
        telling_columns +=
            usize::from(value.abs() > 10.0 * tolerance && (value.abs() - 1.0).abs() > tolerance);
        (value - sum).abs() <= tolerance
    });
    matches && row >= 5 && telling_columns >= 2
}
