//! Several rows from each person. Differences between persons would otherwise pass for dependence.

use faer::Mat;

use super::account::Account;
use super::column::{present, tally};
use super::factor::Factor;
use super::part::Part;
use crate::text::count;
use crate::{Data, Error};

const PERSONS: [&str; 12] = [
    "subject",
    "subj",
    "sub",
    "participant",
    "person",
    "patient",
    "respondent",
    "individual",
    "child",
    "user",
    "animal",
    "pid",
];
const NUMBERS: [&str; 6] = ["id", "nr", "no", "num", "number", "code"];
/// Fewer codes such as `S01` are more likely to be sites or sessions.
const MANY: usize = 8;

/// Whose each row is.
pub(super) struct Subjects {
    pub persons: Factor,
    /// For each row that was read, its person or, with groups, what that person has in its group.
    codes: Vec<Option<usize>>,
    /// Whether the network is that within persons. With a row or so in each group, they only pair the groups.
    pub are_removed: bool,
}

impl Subjects {
    pub fn new(persons: Factor, groups: Option<&Factor>) -> Self {
        let group = |row: usize| groups.map_or(Some(0), |groups| groups.codes[row]);
        let code = |row: usize| Some(group(row)? * persons.levels.len() + persons.codes[row]?);
        let codes: Vec<Option<usize>> = (0..persons.codes.len()).map(code).collect();
        let distinct = codes.iter().flatten().collect::<std::collections::HashSet<_>>().len();
        let are_removed = groups.is_none() || codes.iter().flatten().count() >= 2 * distinct;
        Self { persons, codes, are_removed }
    }

    /// Puts each person's rows together, in their order, and leaves out those that are no one's.
    pub fn gather(&self, part: &mut Part<'_>, account: &mut Account) {
        part.gather(&self.codes, |rows| {
            account.warn(
                "missing-subject",
                message!("left out {} with no value in '{}'", rows, self.persons.name),
            );
        });
        account.set("subject", self.persons.name.as_str());
    }

    /// Replaces the gathered rows by their contrasts within persons, of which each person has one fewer.
    pub fn remove(
        &self,
        part: &mut Part<'_>,
        confounds: &mut Option<Mat<f64>>,
        account: &mut Account,
    ) -> Result<(), Error> {
        let persons: Vec<Option<usize>> = part.rows.iter().map(|&row| self.codes[row]).collect();
        let later: Vec<usize> = (1..persons.len()).filter(|&row| persons[row] == persons[row - 1]).collect();
        if later.len() < 3 {
            return Err(part.refuse(message!(
                "nearly every row has its own '{}', so nothing varies within a person; drop `subject`",
                self.persons.name
            )));
        }
        let gathered = part.rows.clone();
        to_contrasts(part.values.to_mut(), &persons);
        part.take_rows(&later);
        if let Some(confounds) = confounds {
            to_contrasts(confounds, &persons);
            *confounds = linalg_core::internal::select_rows(confounds.as_ref(), &later);
        }

        account.steps.push(message!(
            "within the {} of '{}'",
            count(self.persons.of_rows(&gathered).levels.len(), "subject"),
            self.persons.name
        ));
        Ok(())
    }
}

/// Helmert's contrasts: each value less the mean of its person's earlier ones, scaled to keep the variance. They
/// have the covariance of deviations from the person's mean, but unlike those they are uncorrelated.
fn to_contrasts(values: &mut Mat<f64>, persons: &[Option<usize>]) {
    for column in 0..values.ncols() {
        let (mut person, mut earlier, mut mean) = (None, 0.0_f64, 0.0);
        for (x, &own) in values.col_as_slice_mut(column).iter_mut().zip(persons).filter(|(x, _)| !x.is_nan())
        {
            if own != person {
                (person, earlier, mean, *x) = (own, 1.0, *x, f64::NAN);
                continue;
            }
            let step = *x - mean;
            *x = step * (earlier / (earlier + 1.0)).sqrt();
            earlier += 1.0;
            mean += step / earlier;
        }
    }
}

/// Warns of a column whose values repeat, and whose name or values are those of an identifier.
pub(super) fn point_out(data: &Data, taken: &[String], account: &mut Account) {
    let rows = data.values.nrows();
    let repeats = |distinct: usize| distinct >= 3 && 3 * distinct <= 2 * rows;
    let texts = data.categories.iter().filter(|column| !column.is_ordered).filter_map(|column| {
        let is_coded = column.levels.len() >= MANY && column.levels.iter().all(|level| is_code(level));
        (is_coded || names_person(&column.name)).then_some((&column.name, column.levels.len()))
    });
    let numbers = (data.names.iter().enumerate().filter(|(_, name)| names_person(name)))
        .map(|(at, name)| (name, tally(present(data.values.col_as_slice(at)))))
        .filter(|(_, values)| values.iter().all(|(value, _)| value.fract() == 0.0))
        .map(|(name, values)| (name, values.len()));
    let mut found =
        texts.chain(numbers).filter(|&(name, distinct)| repeats(distinct) && !taken.contains(name));
    if let Some((name, distinct)) = found.next() {
        let message = message!(
            "'{}' looks like a person's identifier, with {} for {}; differences between persons then make edges \
             that hold within none of them, so give `subject={}`",
            name,
            count(distinct, "value"),
            count(rows, "row"),
            name
        );
        account
            .warnings
            .retain(|(code, said)| *code != "index-column" || !said.to_string().contains(name.as_str()));
        account.warn("repeated-subjects", message);
    }
}

/// Such as `ID`, `subject` and `ParticipantNo`.
fn names_person(name: &str) -> bool {
    let letters: String = name.chars().filter(|c| c.is_alphanumeric()).collect::<String>().to_lowercase();
    let rests = PERSONS.iter().filter_map(|person| letters.strip_prefix(person));
    letters == "id" || rests.into_iter().any(|rest| rest.is_empty() || NUMBERS.contains(&rest))
}

/// Such as `P07` and `sub-012`.
fn is_code(level: &str) -> bool {
    let prefix = level.trim_end_matches(|c: char| c.is_ascii_digit());
    let letters = prefix.trim_end_matches(['-', '_', ' ']).to_lowercase();
    prefix.len() < level.len()
        && (["p", "s", "id"].contains(&letters.as_str()) || PERSONS.contains(&letters.as_str()))
}
