//! An input of observations: choosing its rows and columns, and examining what is left.

use std::sync::OnceLock;
use std::time::Instant;

use faer::{Mat, MatRef};
use linalg_core::internal::{
    select_columns, select_rows, standard_deviations, values_by_column, values_by_row,
};
use linalg_core::{CorrelationKind, Diagnostics, EffectiveN, MissingValues, Preparation};

use super::warnings::{self, Unusable};
use super::{Account, Defaults, Input, InputArgs, InputKind};
use super::{args, confounds, most_variable, require_two_variables, sample_of};
use crate::document::{Dropped, InputRecord};
use crate::failure::{Failure, Named};
use crate::text::{count, number};

/// With two rows every correlation is 1 or −1.
const FEWEST_ROWS: usize = 3;

/// The part of the table that is still in use.
pub(super) struct Part {
    pub values: Mat<f64>,
    pub names: Vec<String>,
    /// Each row's position among those that were read.
    pub rows: Vec<usize>,
    /// The names of all rows that were read.
    pub row_names: Option<Vec<String>>,
}

pub(super) fn load(args: &InputArgs, defaults: Defaults) -> Result<Input, Failure> {
    if args.n.is_some() {
        return Err(Failure::usage(
            "--n is the sample size behind a matrix, so give --input-kind with it; for data use --effective-n",
        ));
    }
    let mut account = Account::default();
    let mut part = Part::read(args, &mut account)?;
    let (rows_read, start) = (part.rows.len(), Instant::now());
    let mut preparation = args.preparation(defaults);
    part.choose(args, preparation.missing, &mut account)?;
    let read = (rows_read, part.row_names.as_deref());
    let confounds =
        args.confounds.as_ref().map(|path| confounds::read(path, args, read, &part.rows, &mut account));
    let confounds = confounds.transpose()?;

    let diagnostics = loop {
        require_two_variables(args, part.names.len(), &account)?;
        let diagnostics =
            Diagnostics::of(&sample_of(&part.values, confounds.as_ref(), preparation)).named(&part.names)?;
        if diagnostics.constant().is_empty() {
            break diagnostics;
        }
        let why = if confounds.is_some() { Unusable::Explained } else { Unusable::Constant };
        part.drop_columns(|column| diagnostics.constant().binary_search(&column).is_ok(), why, &mut account);
    };
    let is_open = args.correlation().is_none() && preparation.correlation == CorrelationKind::Pearson;
    let mut reason = "";
    if defaults.resists_outliers && is_open && !args.no_standardize && diagnostics.has_heavy_tails() {
        (preparation.correlation, preparation.standardize) = (CorrelationKind::NormalScores, true);
        reason = ", as the data have heavy tails";
    }
    account.steps.insert(0, measure_name(&preparation) + reason);
    account.record_corrections(&preparation);
    if preparation.effective_n == EffectiveN::Auto {
        // Settled once, so that no fold or resample estimates it again.
        preparation.effective_n = EffectiveN::Given(diagnostics.effective_n());
    }
    let n = sample_of(&part.values, confounds.as_ref(), preparation).n().named(&part.names)?;
    let by_rows = Preparation::default();
    if matches!(preparation.effective_n, EffectiveN::Given(_))
        && (args.effective_n.is_some()
            || n + 0.5 < sample_of(&part.values, confounds.as_ref(), by_rows).n()?)
    {
        account.steps.push(format!("an effective n of {}", number(n)));
    }
    let has_gaps = warnings::about_gaps(&part, n, &preparation, &mut account);
    warnings::about_values(&diagnostics, &part, &preparation, &mut account);
    account.rows = Some(InputRecord { rows_read, rows_used: part.rows.len() });
    account.seconds_preparing = Some(start.elapsed().as_secs_f64());
    let is_transformed =
        matches!(preparation.correlation, CorrelationKind::Kendall | CorrelationKind::Skeptic);
    Ok(Input {
        kind: InputKind::Data,
        names: part.names,
        values: part.values,
        confounds,
        preparation,
        n: Some(n),
        may_need_repair: !defaults.is_pairwise && (has_gaps || is_transformed),
        dependence: OnceLock::new(),
        account,
    })
}

fn measure_name(preparation: &Preparation) -> String {
    let scale = if preparation.standardize { "correlation" } else { "covariance" };
    match preparation.correlation {
        CorrelationKind::Pearson if preparation.standardize => "Pearson correlation".to_owned(),
        CorrelationKind::Pearson => "covariance, in the data's units".to_owned(),
        CorrelationKind::Spearman => format!("Spearman {scale}"),
        CorrelationKind::Kendall => format!("{scale} from Kendall's tau"),
        CorrelationKind::Skeptic => format!("{scale} from Spearman's rho"),
        _ => format!("{scale} of normal scores"),
    }
}

impl Part {
    fn read(args: &InputArgs, account: &mut Account) -> Result<Self, Failure> {
        let table = table_io::read_table(args.input.as_path().into(), &args.read_options(account)?)?;
        account.add_notes(table.format(), table.notes());
        let text = table.text_columns().iter();
        account
            .dropped
            .extend(text.map(|column| Dropped { name: column.name.clone(), reason: "text".to_owned() }));
        if args.input_kind.is_none() {
            point_out_matrix(table.values(), args, account)?;
        }
        let (names, row_names) = (table.names().to_vec(), table.row_names().map(<[String]>::to_vec));
        Ok(Self {
            rows: (0..table.values().nrows()).collect(),
            names,
            row_names,
            values: table.into_values(),
        })
    }

    fn choose(
        &mut self,
        args: &InputArgs,
        missing: MissingValues,
        account: &mut Account,
    ) -> Result<(), Failure> {
        let excluded = self.excluded_rows(args)?;
        if excluded.contains(&true) {
            let numbers: Vec<usize> =
                (0..excluded.len()).filter(|&row| excluded[row]).map(|row| row + 1).collect();
            account.settings.push(("exclude-rows", numbers.into()));
        }
        self.keep_rows(|row| !excluded[row]);
        self.require_rows(args, "row", "")?;

        let present = values_by_column(self.values.as_ref());
        self.drop_columns(|column| present[column] == 0, Unusable::Empty, account);
        let present = values_by_column(self.values.as_ref());
        self.drop_columns(|column| present[column] < FEWEST_ROWS, Unusable::Sparse, account);
        let mut spreads = standard_deviations(self.values.as_ref());
        self.drop_columns(|column| spreads[column] <= 0.0, Unusable::Constant, account);
        spreads.retain(|&spread| spread > 0.0);
        self.keep_columns(&most_variable(&spreads, args.top_variance, account));
        require_two_variables(args, self.names.len(), account)?;

        let present = values_by_row(self.values.as_ref());
        let empty = present.iter().filter(|&&values| values == 0).count();
        if empty > 0 {
            account.reading.push(format!("left out {} with no values", count(empty, "row")));
        }
        let needed = if missing == MissingValues::Rows { self.names.len() } else { 1 };
        self.keep_rows(|row| present[row] >= needed);
        if missing == MissingValues::Rows {
            self.require_rows(
                args,
                "complete row",
                "; give --missing-by pairs, or leave out the variables with most gaps",
            )?;
            account.steps.push("complete rows only".to_owned());
            account.settings.push(("missing-by", "rows".into()));
        }
        Ok(())
    }

    /// A number is always a position, as in the warnings, even where the rows are named by other numbers.
    fn excluded_rows(&self, args: &InputArgs) -> Result<Vec<bool>, Failure> {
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
        let excluded = table_io::matching(&args::expand_files(&args.exclude_rows)?, &names);
        excluded.map_err(|error| args.refuse(format!("--exclude-rows: {error}")))
    }

    fn require_rows(&self, args: &InputArgs, noun: &str, remedy: &str) -> Result<(), Failure> {
        if self.rows.len() >= FEWEST_ROWS {
            return Ok(());
        }
        let found = count(self.rows.len(), noun);
        Err(args.refuse(format!(
            "it has {found} of data, and a correlation needs at least {FEWEST_ROWS}{remedy}"
        )))
    }

    fn keep_rows(&mut self, is_kept: impl Fn(usize) -> bool) {
        let kept: Vec<usize> = (0..self.rows.len()).filter(|&row| is_kept(row)).collect();
        if kept.len() < self.rows.len() {
            self.values = select_rows(self.values.as_ref(), &kept);
            self.rows = kept.iter().map(|&row| self.rows[row]).collect();
        }
    }

    fn keep_columns(&mut self, kept: &[usize]) {
        if kept.len() < self.names.len() {
            self.values = select_columns(self.values.as_ref(), kept);
            self.names = kept.iter().map(|&column| std::mem::take(&mut self.names[column])).collect();
        }
    }

    fn drop_columns(&mut self, is_dropped: impl Fn(usize) -> bool, why: Unusable, account: &mut Account) {
        let (dropped, kept): (Vec<usize>, Vec<usize>) =
            (0..self.names.len()).partition(|&column| is_dropped(column));
        warnings::about_dropped(dropped.iter().map(|&column| &self.names[column]), why, account);
        self.keep_columns(&kept);
    }
}

fn point_out_matrix(values: MatRef<'_, f64>, args: &InputArgs, account: &mut Account) -> Result<(), Failure> {
    let p = values.ncols();
    if values.nrows() != p || p < 2 {
        return Ok(());
    }
    let all = |holds: &dyn Fn(f64, f64) -> bool| {
        (0..p).all(|a| (0..a).all(|b| holds(values[(a, b)], values[(b, a)])))
    };
    let kind = if (0..p).any(|a| (values[(a, a)] - 1.0).abs() > 1e-4) { "covariance" } else { "correlation" };
    let remedy =
        format!("give --input-kind {kind} and --n, or --input-kind data if these really are observations");
    if all(&|lower, upper| upper.is_nan() && !lower.is_nan())
        || all(&|lower, upper| lower.is_nan() && !upper.is_nan())
    {
        return Err(args.refuse(format!("this is one triangle of a square matrix; {remedy}")));
    }
    if all(&|lower, upper| (lower - upper).abs() <= 1e-5 * lower.abs().max(upper.abs())) {
        let message = format!(
            "the table is square and symmetric like a {kind} matrix, but was read as observations; {remedy}"
        );
        account.warn("symmetric-table", message);
    }
    Ok(())
}
