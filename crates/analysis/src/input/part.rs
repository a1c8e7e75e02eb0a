//! Choosing the rows and columns that are analysed.

use std::borrow::Cow;

use faer::{Mat, MatRef};
use linalg_core::MissingValues;
use linalg_core::internal::{
    select_columns, select_rows, standard_deviations, values_by_column, values_by_row,
};
use table_io::Categories;

use super::account::Account;
use crate::document::Dropped;
use crate::text::{count, list};
use crate::{Data, Error, InputOptions, Message};

/// How many names a warning gives.
pub(super) const SHOWN: usize = 10;
/// With two rows every correlation is 1 or −1.
const FEWEST_ROWS: usize = 3;

/// The part of the table that is still in use.
pub(super) struct Part<'a> {
    data: &'a Data,
    pub values: Cow<'a, Mat<f64>>,
    pub names: Vec<String>,
    /// Each row's position among those that were read.
    pub rows: Vec<usize>,
    /// The names of all rows that were read.
    pub row_names: Option<&'a [String]>,
}

impl<'a> Part<'a> {
    pub fn whole(data: &'a Data, args: &InputOptions, account: &mut Account) -> Result<Self, Error> {
        let text = data.text_columns.iter();
        account
            .dropped
            .extend(text.map(|column| Dropped { name: column.name.clone(), reason: "text".to_owned() }));
        if args.input_kind.is_none() {
            point_out_matrix(data, account)?;
        }
        Ok(Self {
            data,
            values: Cow::Borrowed(&data.values),
            names: data.names.clone(),
            rows: (0..data.values.nrows()).collect(),
            row_names: data.row_names.as_deref(),
        })
    }

    pub fn numbers(&self) -> MatRef<'_, f64> {
        Mat::as_ref(&self.values)
    }

    /// An error about the data.
    pub fn refuse(&self, message: Message) -> Error {
        self.data.refuse(message)
    }

    /// Leaves out the rows that were excluded, and the rows and columns that say nothing.
    pub fn clean(&mut self, args: &InputOptions, account: &mut Account) -> Result<(), Error> {
        let excluded = self.excluded_rows(args)?;
        if excluded.contains(&true) {
            let numbers: Vec<usize> =
                (0..excluded.len()).filter(|&row| excluded[row]).map(|row| row + 1).collect();
            account.set("exclude-rows", numbers);
        }
        self.keep_rows(|row| !excluded[row]);
        self.require_rows("row", Message::default())?;

        let present = values_by_column(self.numbers());
        self.drop_columns(|column| present[column] == 0, Unusable::Empty, account);
        let present = values_by_column(self.numbers());
        self.drop_columns(|column| present[column] < FEWEST_ROWS, Unusable::Sparse, account);
        let spreads = standard_deviations(self.numbers());
        self.drop_columns(|column| spreads[column] <= 0.0, Unusable::Constant, account);
        account.require_two_variables(self.data, self.names.len())?;
        self.keep_rows_with(MissingValues::Pairs, account)
    }

    /// Keeps the variables of largest variance, and the rows with enough of them.
    pub fn narrow(
        &mut self,
        args: &InputOptions,
        missing: MissingValues,
        account: &mut Account,
    ) -> Result<(), Error> {
        if args.top_variance.is_some() {
            self.keep_columns(
                &account.most_variable(&standard_deviations(self.numbers()), args.top_variance),
            );
        }
        account.require_two_variables(self.data, self.names.len())?;
        self.keep_rows_with(missing, account)?;
        self.require_rows("row", Message::default())
    }

    fn keep_rows_with(&mut self, missing: MissingValues, account: &mut Account) -> Result<(), Error> {
        let present = values_by_row(self.numbers());
        let empty = present.iter().filter(|&&values| values == 0).count();
        if empty > 0 {
            account.reading.push(message!("left out {} with no values", count(empty, "row")));
        }
        let needed = if missing == MissingValues::Rows { self.names.len() } else { 1 };
        self.keep_rows(|row| present[row] >= needed);
        if missing == MissingValues::Rows {
            self.require_rows(
                "complete row",
                message!("; give `missing-by=pairs`, or leave out the variables with most gaps"),
            )?;
            account.steps.push("complete rows only".into());
            account.set("missing-by", "rows");
        }
        Ok(())
    }

    /// A number is always a position, as in the warnings, even where the rows are named by other numbers.
    fn excluded_rows(&self, args: &InputOptions) -> Result<Vec<bool>, Error> {
        let name = |row: usize| {
            let own = self.row_names.as_ref().map(|names| &names[row]);
            let is_position =
                |name: &&String| name.parse::<usize>().is_ok_and(|number| number <= self.rows.len());
            own.filter(|name| !is_position(name)).cloned().unwrap_or_else(|| (row + 1).to_string())
        };
        if args.exclude_rows.is_empty() {
            return Ok(vec![false; self.rows.len()]);
        }
        let names: Vec<String> = (0..self.rows.len()).map(name).collect();
        let excluded = table_io::matching(&args.exclude_rows, &names);
        excluded.map_err(|error| self.data.refuse(message!("`exclude-rows`: {}", error.to_string())))
    }

    fn require_rows(&self, noun: &str, remedy: Message) -> Result<(), Error> {
        if self.rows.len() >= FEWEST_ROWS {
            return Ok(());
        }
        let found = count(self.rows.len(), noun);
        Err(self.data.refuse(message!(
            "it has {} of data, and a correlation needs at least {}{}",
            found,
            FEWEST_ROWS,
            remedy
        )))
    }

    pub fn keep_rows(&mut self, is_kept: impl Fn(usize) -> bool) {
        let kept: Vec<usize> = (0..self.rows.len()).filter(|&row| is_kept(row)).collect();
        if kept.len() < self.rows.len() {
            self.take_rows(&kept);
        }
    }

    /// Orders the rows by their codes, which are given for all that were read. `tell` hears how many have none.
    pub fn gather(&mut self, codes: &[Option<usize>], tell: impl FnOnce(String)) {
        let mut order: Vec<usize> =
            (0..self.rows.len()).filter(|&row| codes[self.rows[row]].is_some()).collect();
        if order.len() < self.rows.len() {
            tell(count(self.rows.len() - order.len(), "row"));
        }
        order.sort_by_key(|&row| codes[self.rows[row]]);
        self.take_rows(&order);
    }

    pub fn take_rows(&mut self, taken: &[usize]) {
        self.values = Cow::Owned(select_rows(self.numbers(), taken));
        self.rows = taken.iter().map(|&row| self.rows[row]).collect();
    }

    /// Values of the rows in use, spread over all that were read.
    pub fn by_row_read(&self, values: &[f64]) -> Vec<f64> {
        let mut all = vec![f64::NAN; self.data.values.nrows()];
        self.rows.iter().zip(values).for_each(|(&row, &value)| all[row] = value);
        all
    }

    /// Adds text columns that have become numbers, in about their places. All rows must still be in use.
    pub fn insert_columns(&mut self, added: Vec<(&Categories, Vec<f64>)>) {
        if added.is_empty() {
            return;
        }
        let numbers = self.names.iter().enumerate().map(|(at, name)| (name, self.values.col_as_slice(at)));
        let mut columns: Vec<(&String, &[f64])> = numbers.collect();
        for (text, values) in &added {
            let is_absent = |other: &&Categories| columns.iter().all(|(name, _)| **name != other.name);
            let earlier = self.data.categories.iter().filter(|other| other.position < text.position);
            let skipped = earlier.filter(is_absent).count() + usize::from(self.row_names.is_some());
            columns.insert(text.position.saturating_sub(skipped).min(columns.len()), (&text.name, values));
        }
        let values = Mat::from_fn(self.rows.len(), columns.len(), |row, at| columns[at].1[row]);
        (self.names, self.values) =
            (columns.iter().map(|(name, _)| (*name).clone()).collect(), Cow::Owned(values));
    }

    pub fn keep_columns(&mut self, kept: &[usize]) {
        if kept.len() < self.names.len() {
            self.values = Cow::Owned(select_columns(self.numbers(), kept));
            self.names = kept.iter().map(|&column| std::mem::take(&mut self.names[column])).collect();
        }
    }

    pub fn drop_columns(&mut self, is_dropped: impl Fn(usize) -> bool, why: Unusable, account: &mut Account) {
        let (dropped, kept): (Vec<usize>, Vec<usize>) =
            (0..self.names.len()).partition(|&column| is_dropped(column));
        about_dropped(dropped.iter().map(|&column| &self.names[column]), why, account);
        self.keep_columns(&kept);
    }
}

fn point_out_matrix(data: &Data, account: &mut Account) -> Result<(), Error> {
    let values = &data.values;
    let p = values.ncols();
    if values.nrows() != p || p < 2 {
        return Ok(());
    }
    let all = |holds: &dyn Fn(f64, f64) -> bool| {
        (0..p).all(|a| (0..a).all(|b| holds(values[(a, b)], values[(b, a)])))
    };
    let kind = if (0..p).any(|a| (values[(a, a)] - 1.0).abs() > 1e-4) { "covariance" } else { "correlation" };
    let remedy =
        message!("give `input-kind={}` and `n`, or `input-kind=data` if these really are observations", kind);
    if all(&|lower, upper| upper.is_nan() && !lower.is_nan())
        || all(&|lower, upper| lower.is_nan() && !upper.is_nan())
    {
        return Err(data.refuse(message!("this is one triangle of a square matrix; {}", remedy)));
    }
    // A variable may have no entries, as a region outside the scan has none.
    let agree = |a: f64, b: f64| (a - b).abs() <= 1e-5 * a.abs().max(b.abs()) || (a.is_nan() && b.is_nan());
    if all(&agree) {
        let message = message!(
            "the table is square and symmetric like a {} matrix, but was read as observations; {}",
            kind,
            remedy
        );
        account.warn("symmetric-table", message);
    }
    Ok(())
}

/// Why a variable is left out.
#[derive(Clone, Copy)]
pub(super) enum Unusable {
    Empty,
    Sparse,
    Constant,
    Explained,
    BetweenSubjects,
    InOneGroup,
}

pub(super) fn about_dropped<'a>(
    names: impl Iterator<Item = &'a String> + Clone,
    why: Unusable,
    account: &mut Account,
) {
    let (code, reason, explanation) = match why {
        Unusable::Empty => ("empty-column", "empty", "no values"),
        Unusable::Sparse => ("empty-column", "too few values", "fewer than 3 values"),
        Unusable::Constant => ("constant-column", "constant", "constant"),
        Unusable::BetweenSubjects => ("constant-column", "constant", "constant within each subject"),
        Unusable::InOneGroup => {
            ("constant-column", "constant in a group", "constant or missing in one of the groups")
        }
        Unusable::Explained => {
            ("constant-column", "constant", "constant once the confounds are regressed out")
        }
    };
    if names.clone().next().is_some() {
        account
            .dropped
            .extend(names.clone().map(|name| Dropped { name: name.clone(), reason: reason.to_owned() }));
        account.warn(
            code,
            format!("left out {}: {explanation}", list(names.map(|name| format!("'{name}'")), SHOWN)),
        );
    }
}
