//! The groups among the rows of one table.

use faer::{Mat, MatRef};
use linalg_core::internal::{select_rows, standard_deviations, values_by_column};

use super::account::Account;
use super::factor::Factor;
use super::part::{Part, Unusable};
use crate::Error;
use crate::text::count;

/// With fewer, a group's correlations are noise.
const FEWEST_ROWS: usize = 5;

/// The groups of the rows that are analysed.
pub(crate) struct RowGroups {
    pub names: Vec<String>,
    /// Each group's rows, which are consecutive.
    pub rows: Vec<Vec<usize>>,
    /// Whose each row is, if that is known.
    pub persons: Option<Vec<usize>>,
}

/// Puts each group's rows together, in their order, and leaves out those of no group.
pub(super) fn gather(groups: &Factor, part: &mut Part<'_>, account: &mut Account) {
    part.gather(&groups.codes, |rows| {
        account.warn("missing-group", message!("left out {} with no value in '{}'", rows, groups.name));
    });
    account.set("by", groups.name.as_str());
}

impl RowGroups {
    pub(super) fn new(groups: &Factor, persons: Option<&Factor>, part: &Part<'_>) -> Result<Self, Error> {
        let groups = groups.of_rows(&part.rows);
        let rows = groups.rows();
        if rows.len() < 2 {
            return Err(part.refuse(message!(
                "`by`: '{}' has {}, and at least 2 are needed; name a column that tells the groups apart",
                groups.name,
                count(rows.len(), "group")
            )));
        }
        if let Some(small) = rows.iter().position(|rows| rows.len() < FEWEST_ROWS) {
            return Err(part.refuse(message!(
                "`by`: of the {} in '{}', '{}' has only {} to use, and a network needs at least {}; merge the small \
                 groups, or leave their rows out with `exclude-rows`",
                count(rows.len(), "group"),
                groups.name,
                groups.levels[small],
                count(rows[small].len(), "row"),
                FEWEST_ROWS
            )));
        }
        let persons =
            persons.map(|persons| persons.of_rows(&part.rows).codes.into_iter().flatten().collect());
        Ok(Self { names: groups.levels, rows, persons })
    }

    /// For each variable, whether the group has too few values of it, or just one.
    pub fn lacks(&self, group: usize, values: MatRef<'_, f64>) -> Vec<bool> {
        let own = select_rows(values, &self.rows[group]);
        let spreads = standard_deviations(own.as_ref());
        values_by_column(own.as_ref())
            .into_iter()
            .zip(spreads)
            .map(|(count, spread)| count < 3 || spread <= 0.0)
            .collect()
    }

    /// Partial correlations can be compared only if they hold the same other variables fixed.
    pub(super) fn drop_lacking(&self, part: &mut Part<'_>, account: &mut Account) {
        let lacks: Vec<Vec<bool>> =
            (0..self.rows.len()).map(|group| self.lacks(group, part.numbers())).collect();
        part.drop_columns(|column| lacks.iter().any(|own| own[column]), Unusable::InOneGroup, account);
    }

    /// The confounds and the groups, whose different means would otherwise look like a series or like heavy tails.
    pub(super) fn beside(&self, confounds: Option<&Mat<f64>>) -> Mat<f64> {
        let (given, rows) = (confounds.map_or(0, Mat::ncols), self.rows.iter().map(Vec::len).sum());
        let mut all = Mat::zeros(rows, given + self.rows.len() - 1);
        confounds.inspect(|confounds| all.subcols_mut(0, given).copy_from(confounds));
        for (at, rows) in self.rows[1..].iter().enumerate() {
            rows.iter().for_each(|&row| all[(row, given + at)] = 1.0);
        }
        all
    }
}
