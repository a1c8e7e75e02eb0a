//! What the user should know about the data, in words.

use linalg_core::internal::values_by_column;
use linalg_core::{CorrelationKind, Dependence, Diagnostics, EffectiveN, Outlier, Preparation};

use super::account::Account;
use super::column::tally;
use super::options::InputKind;
use super::part::{Part, SHOWN};
use crate::text::{count, list, number, percent};
use crate::{Document, Message};

/// The missing values of a table.
pub(super) struct Gaps {
    total: usize,
    share: f64,
    /// The column with most, and their number.
    worst: (String, usize),
}

impl Gaps {
    pub fn of(part: &Part<'_>) -> Option<Self> {
        let (present, rows) = (values_by_column(part.numbers()), part.rows.len());
        let total = rows * present.len() - present.iter().sum::<usize>();
        let worst = (0..present.len()).min_by_key(|&column| present[column]).filter(|_| total > 0)?;
        let share = total as f64 / (rows * present.len()) as f64;
        Some(Self { total, share, worst: (part.names[worst].clone(), rows - present[worst]) })
    }

    pub fn point_out(&self, n: f64, preparation: &Preparation, account: &mut Account) {
        let is_by_rows = preparation.effective_n == EffectiveN::Rows;
        let size = if is_by_rows { format!(", on average n = {n:.1}") } else { String::new() };
        let message = message!(
            "{} ({}), most in '{}' ({}): each pair uses the rows that it shares{}; `missing-by=rows` uses \
             complete rows only",
            count(self.total, "missing value"),
            percent(self.share),
            self.worst.0,
            self.worst.1,
            size
        );
        account.warn("missing-values", message);
        account.set("missing-by", "pairs");
    }
}

pub(super) fn about_values(
    diagnostics: &Diagnostics,
    part: &Part<'_>,
    preparation: &Preparation,
    account: &mut Account,
) {
    let name = |column: usize| format!("'{}'", part.names[column]);
    if !diagnostics.nearly_constant().is_empty() {
        let each = diagnostics
            .nearly_constant()
            .iter()
            .map(|&(a, rows)| format!("{} (but for {})", name(a), count(rows, "row")));
        let message = message!(
            "nearly constant, so that a few rows decide its edges: {}; consider `exclude`",
            list(each, SHOWN)
        );
        account.warn("nearly-constant-column", message);
    }
    if !diagnostics.duplicates().is_empty() {
        let each =
            diagnostics.duplicates().iter().map(|&(a, b)| format!("{} duplicates {}", name(b), name(a)));
        let message = message!(
            "{}; a copy hides the original's other edges, so leave it out with `exclude`",
            list(each, SHOWN)
        );
        account.warn("duplicate-column", message);
    }
    about_wild_rows(diagnostics.wild_rows(), part, account);
    about_outliers(diagnostics.outliers(), part, preparation, account);
}

pub(super) fn about_series(diagnostics: &Diagnostics, account: &mut Account) {
    let message = message!(
        "the rows are autocorrelated ({} from one to the next) and worth about {} independent ones, which is \
         allowed for; if they are not a series but sorted by group, give the groups with `adjust-for` or \
         `subject`, or give `effective-n=rows`",
        number(diagnostics.autocorrelation()),
        format!("{:.0}", diagnostics.effective_n())
    );
    account.warn("autocorrelated-rows", message);
}

fn row_name(part: &Part<'_>, row: usize) -> String {
    let position = part.rows[row];
    let own = part
        .row_names
        .as_ref()
        .map(|names| &names[position])
        .filter(|name| **name != (position + 1).to_string());
    format!("{}{}", position + 1, own.map_or(String::new(), |name| format!(" ('{name}')")))
}

fn about_wild_rows(rows: &[usize], part: &Part<'_>, account: &mut Account) {
    let Some(&first) = rows.first() else { return };
    let values: Vec<f64> = part.values.row(first).iter().copied().filter(|value| !value.is_nan()).collect();
    let code = commonest(&values).filter(|&(_, times)| times > 1 && 4 * times >= values.len());
    let declare = code.map_or(Message::default(), |(value, _)| {
        message!(", or declare it missing with `missing={}`", value)
    });
    let numbers: Vec<String> = rows.iter().map(|&row| (part.rows[row] + 1).to_string()).collect();
    let option = if rows.len() <= SHOWN {
        message!("`exclude-rows={}`", numbers.join(","))
    } else {
        message!("`exclude-rows`")
    };
    let message = message!(
        "data row {} is far outside the others in many variables at once, which can connect them all; \
         leave it out with {}{}",
        list(rows.iter().map(|&row| row_name(part, row)), SHOWN),
        option,
        declare
    );
    account.warn("wild-row", message);
}

fn about_outliers(outliers: &[Outlier], part: &Part<'_>, preparation: &Preparation, account: &mut Account) {
    let is_said = account.warnings.iter().any(|(code, _)| *code == "missing-code");
    let Some(first) = outliers.first().filter(|_| !is_said) else { return };
    let place = |outlier: &Outlier| {
        format!("data row {} of '{}'", row_name(part, outlier.row), part.names[outlier.variable])
    };
    // Codes for "no answer" are nines, eights or sevens by custom: -9, 99, 998, -777.
    let is_code = |value: f64| {
        let digits = value.abs().to_string();
        value.abs() >= 9.0
            && digits.bytes().all(|digit| b"789".contains(&digit))
            && (value < 0.0 || digits.starts_with("99"))
    };
    let codes: Vec<f64> =
        outliers.iter().map(|outlier| outlier.value).filter(|&value| is_code(value)).collect();
    if let Some((code, times)) = commonest(&codes).filter(|&(_, times)| 4 * times >= outliers.len()) {
        let example = outliers.iter().find(|outlier| outlier.value.total_cmp(&code).is_eq()).unwrap_or(first);
        let message = message!(
            "{} occurs {} far from the other values, as in {}; if it means missing, give `missing={}`",
            code,
            count(times, "time"),
            place(example),
            code
        );
        account.warn("missing-code", message);
    } else if preparation.correlation == CorrelationKind::Pearson {
        let message = message!(
            "{} over 10 robust standard deviations out, such as {} in {}; Pearson's correlation is \
             sensitive to outliers, and `correlation=normal-scores` is not",
            count(outliers.len(), "value"),
            number(first.value),
            place(first)
        );
        account.warn("outliers", message);
    }
}

/// The most frequent value, and how often it occurs.
fn commonest(values: &[f64]) -> Option<(f64, usize)> {
    tally(values.iter().copied()).into_iter().max_by_key(|&(_, times)| times)
}

pub(super) fn about_repair(
    dependence: &Dependence,
    names: &[String],
    kind: InputKind,
    preparation: Preparation,
    document: &mut Document,
) {
    if !dependence.undefined_pairs().is_empty() {
        let pairs = dependence.undefined_pairs().iter();
        let message = format!(
            "no correlation can be computed for {}, with too few rows in common; it was inferred through a third \
             variable, so the data say nothing about an edge there",
            list(pairs.map(|&(a, b)| format!("'{}' and '{}'", names[a], names[b])), 4)
        );
        document.warn("undefined-correlation", message);
    }
    if let Some(eigenvalue) = dependence.repaired_eigenvalue() {
        let cause = match preparation.correlation {
            _ if kind != InputKind::Data => "as rounding or missing values can make it",
            CorrelationKind::Kendall | CorrelationKind::Skeptic => "as this rank correlation can be",
            CorrelationKind::Polychoric => {
                "as polychoric correlations are when the rows are too few for them"
            }
            _ => "because missing values give each pair other rows",
        };
        let message = format!(
            "the correlation matrix was indefinite (smallest eigenvalue {}), {cause}; it was repaired by raising \
             its negative eigenvalues",
            number(eigenvalue)
        );
        document.warn("indefinite-matrix", message);
    }
}

impl Account {
    /// Records the corrections that data and matrices have in common.
    pub(super) fn record_corrections(&mut self, preparation: &Preparation) {
        if preparation.remove_components > 0 {
            self.steps
                .push(message!("removed {}", count(preparation.remove_components, "leading component")));
            self.set("remove-components", preparation.remove_components);
        }
        match preparation.effective_n {
            EffectiveN::Auto => self.set("effective-n", "auto"),
            EffectiveN::Given(n) => self.set("effective-n", n),
            _ => {}
        }
    }
}
