//! The columns to regress out.

use std::collections::HashMap;

use faer::Mat;

use super::account::Account;
use crate::context::Context;
use crate::text::{count, list};
use crate::{Data, Error, Message};

/// The confounds of these `rows` of the data. A text column becomes one column for each category.
pub(super) fn of_rows(
    option: &str,
    table: &Data,
    data: &Data,
    rows: &[usize],
    account: &mut Account,
    context: &Context<'_>,
) -> Result<Mat<f64>, Error> {
    for note in table.notes.iter().filter(|note| note.is_warning() || note.code() == "encoding") {
        account.warn(note.code(), message!("in the confounds: {}", Message::of_reader(note.message())));
    }
    let own_rows = align(table, data, rows).map_err(|message| table.refuse(message))?;

    let values = &table.values;
    let mut columns: Vec<Vec<f64>> = (0..values.ncols())
        .map(|column| own_rows.iter().map(|&row| values[(row, column)]).collect())
        .collect();
    let mut names: Vec<&str> = table.names().iter().map(String::as_str).collect();
    let mut gaps = columns.iter().flatten().filter(|value| value.is_nan()).count();
    for text in &table.text_columns {
        let cells: Vec<&str> = own_rows.iter().map(|&row| text.cells[row].as_str()).collect();
        let mut categories: Vec<&str> = cells.iter().copied().filter(|cell| !cell.is_empty()).collect();
        gaps += cells.len() - categories.len();
        categories.sort_unstable();
        categories.dedup();
        if 2 * categories.len() > cells.len() {
            let found = count(categories.len(), "category");
            return Err(table.refuse(message!(
                "the text column '{}' has {}, too many to regress out; choose the others with `confound-columns`",
                &text.name,
                found
            )));
        }
        context.require_memory(
            24.0 * (categories.len() * cells.len()) as f64,
            "the confounds",
            "use fewer categories",
        )?;
        let indicator =
            |category: &str, cell: &str| if cell.is_empty() { f64::NAN } else { f64::from(cell == category) };
        columns.extend(
            categories
                .iter()
                .skip(1)
                .map(|category| cells.iter().map(|cell| indicator(category, cell)).collect()),
        );
        names.push(&text.name);
    }
    if names.is_empty() {
        return Err(table.refuse("it has no column of numbers or categories to regress out"));
    }
    if 2 * columns.len() > rows.len() {
        let message = message!(
            "{} use up too many of the {}; choose a few with `confound-columns`",
            count(columns.len(), "confound"),
            count(rows.len(), "row")
        );
        if columns.len() + 2 > rows.len() {
            return Err(table.refuse(message));
        }
        account.warn("many-confounds", message);
    }
    if gaps > 0 {
        let message = format!("the confounds lack {}, each taken as its column's mean", count(gaps, "value"));
        account.warn("missing-confounds", message);
    }
    account.steps.push(message!("regressed out {}", list(&names, 4)));
    account.set(option, names);
    Ok(Mat::from_fn(rows.len(), columns.len(), |row, column| columns[column][row]))
}

/// A table's row for each of the data's `rows`: by name where both tables have the same names, else by position.
pub(super) fn align(table: &Data, data: &Data, rows: &[usize]) -> Result<Vec<usize>, Message> {
    let (own_count, rows_read) = (table.values.nrows(), data.values.nrows());
    if let Some((names, own_names)) = data.row_names.as_ref().zip(table.row_names.as_ref()) {
        let positions: HashMap<&String, usize> = own_names.iter().zip(0..).collect();
        let found: Vec<usize> = rows.iter().filter_map(|&row| positions.get(&names[row]).copied()).collect();
        // Row numbers from R start at 1 and those from pandas at 0, so they overlap without meaning the same.
        let counts_rows = |names: &[String]| {
            (0..2).any(|first| names.iter().zip(first..).all(|(name, number)| *name == number.to_string()))
        };
        let are_positions = counts_rows(names) && counts_rows(own_names);
        if !are_positions && found.len() == rows.len() && positions.len() == own_count {
            return Ok(found);
        }
        let absent = rows.iter().map(|&row| &names[row]).filter(|name| !positions.contains_key(name));
        if !found.is_empty() && found.len() < rows.len() && !counts_rows(names) && !counts_rows(own_names) {
            return Err(message!(
                "it has no row named {}; add them, or leave them out with `exclude-rows`",
                list(absent, 6)
            ));
        }
    }
    if own_count == rows_read {
        return Ok(rows.to_vec());
    }
    Err(message!(
        "it has {}, but the data have {}; it needs one for each observation",
        count(own_count, "row"),
        rows_read
    ))
}
