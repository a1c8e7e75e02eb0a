//! Tests each community's score against what else is known of the rows.

use std::collections::BTreeSet;

use faer::Mat;
use inference::Procedure;
use inference::internal::correlation_p;
use linalg_core::internal::{dot, select_rows};
use linalg_core::{EffectiveN, Preparation, Sample};

use crate::document::{Document, Scores, TraitTest};
use crate::input::Input;
use crate::text::{count, list, number, percent, shortened};
use crate::{Data, Error, InputOptions, Message};

const FALSE_DISCOVERY_RATE: f64 = 0.05;
/// A text column with more values than this names the rows, and does not group them.
const MOST_CATEGORIES: usize = 20;
/// With fewer rows than this in a category, or left for a test, nothing is tested.
const FEWEST_ROWS: usize = 3;

/// The traits of the rows in use, with NaN for a gap.
pub(crate) struct Traits {
    columns: Vec<(String, Vec<f64>)>,
    untested: Vec<String>,
    warnings: Vec<(&'static str, Message)>,
}

impl Traits {
    /// Nothing, unless the data come with traits. What is wrong with them shows before the fit.
    pub fn of(data: &Data, options: &InputOptions, input: &Input<'_>) -> Result<Option<Self>, Error> {
        let Some(table) = data.traits.as_deref() else { return Ok(None) };
        if input.sample().is_none() {
            return Err(Error::input(message!(
                "`traits` are tested row by row, so they need the data and not their matrix"
            )));
        } else if options.subject.is_some() {
            return Err(Error::input(message!(
                "with `subject` only differences within persons are analysed, so there are no scores to test; drop it \
                 or `traits`"
            )));
        }
        let rows = input.rows_in(table, data)?;
        let numbers = |(at, name): (usize, &String)| {
            (name.clone(), rows.iter().map(|&row| table.values[(row, at)]).collect())
        };
        let notes = table.notes.iter().filter(|note| note.is_warning());
        let mut traits = Self {
            columns: table.names.iter().enumerate().map(numbers).collect(),
            untested: Vec::new(),
            warnings: notes
                .map(|note| (note.code(), message!("in the traits: {}", Message::of_reader(note.message()))))
                .collect(),
        };
        for text in &table.text_columns {
            let cells: Vec<&str> = rows.iter().map(|&row| text.cells[row].as_str()).collect();
            let categories: BTreeSet<&str> = cells.iter().copied().filter(|cell| !cell.is_empty()).collect();
            if !(2..=MOST_CATEGORIES).contains(&categories.len()) {
                traits.untested.push(format!("'{}' ({})", text.name, count(categories.len(), "category")));
                continue;
            }
            // Of two categories, the second says it all.
            for category in categories.iter().skip(usize::from(categories.len() == 2)) {
                let name = format!("{}={category}", text.name);
                if cells.iter().filter(|&cell| cell == category).count() < FEWEST_ROWS {
                    traits.untested.push(format!("'{name}' (too few rows)"));
                    continue;
                }
                let indicator =
                    |cell: &&str| if cell.is_empty() { f64::NAN } else { f64::from(cell == category) };
                traits.columns.push((name, cells.iter().map(indicator).collect()));
            }
        }
        if traits.columns.is_empty() {
            return Err(table.refuse("it has no column of numbers or of a few categories to test"));
        }
        Ok(Some(traits))
    }

    /// Student's test of each correlation, after the confounds, with Benjamini and Hochberg's rule over them all.
    pub(super) fn test(
        mut self,
        scores: &Scores,
        input: &Input<'_>,
        document: &mut Document,
    ) -> Result<(), Error> {
        let communities: Vec<usize> =
            (0..scores.values.len()).filter(|&at| !scores.values[at].is_empty()).collect();
        let worth = match input.sample().filter(|_| input.preparation().effective_n != EffectiveN::Rows) {
            Some(sample) => input.n()? / sample.prepared_by(Preparation::default()).n()?,
            None => 1.0,
        };
        let mut tests = Vec::new();
        for (name, values) in &self.columns {
            let rows: Vec<usize> = (0..values.len()).filter(|&row| !values[row].is_nan()).collect();
            let columns: Vec<&Vec<f64>> =
                communities.iter().map(|&at| &scores.values[at]).chain([values]).collect();
            let table = Mat::from_fn(rows.len(), columns.len(), |row, at| columns[at][rows[row]]);
            let confounds = input.confounds().map(|confounds| select_rows(confounds, &rows));
            let sample = Sample::new(table.as_ref());
            let sample =
                confounds.as_ref().map_or(sample, |confounds| sample.with_confounds(confounds.as_ref()));
            let (Ok(adjusted), Some(n)) =
                (sample.scores(), sample.n().ok().map(|n| worth * n).filter(|&n| n >= FEWEST_ROWS as f64))
            else {
                self.untested.push(format!("'{name}' (constant, regressed out or mostly missing)"));
                continue;
            };
            for (at, &community) in communities.iter().enumerate() {
                let product = dot(adjusted.col_as_slice(at), adjusted.col_as_slice(communities.len()));
                let correlation = (product / rows.len() as f64).clamp(-1.0, 1.0);
                let (name, p) = (name.clone(), correlation_p(correlation, n));
                tests.push(TraitTest {
                    community,
                    name,
                    n: rows.len(),
                    correlation,
                    p,
                    adjusted_p: p,
                    rejected: false,
                });
            }
        }
        tests.sort_by_key(|test| test.community);
        let adjusted =
            Procedure::BenjaminiHochberg.adjust(&tests.iter().map(|test| test.p).collect::<Vec<_>>())?;
        for (test, adjusted_p) in tests.iter_mut().zip(adjusted) {
            (test.adjusted_p, test.rejected) = (adjusted_p, adjusted_p <= FALSE_DISCOVERY_RATE);
        }
        self.warnings.into_iter().for_each(|(code, message)| document.warn(code, message));
        if !self.untested.is_empty() {
            document.warn(
                "untested-traits",
                format!("these traits were not tested: {}", list(&self.untested, 6)),
            );
        }
        document.set("traits", true);
        document.say("Traits", summary(&tests));
        document.traits = Some(tests);
        Ok(())
    }
}

fn summary(tests: &[TraitTest]) -> String {
    let found: Vec<&TraitTest> = tests.iter().filter(|test| test.rejected).collect();
    let clearest = found.iter().min_by(|x, y| x.p.total_cmp(&y.p)).map(|test| {
        let (name, r) = (shortened(&test.name, 24), number(test.correlation));
        format!("; the clearest is community {} with {name} (r = {r})", test.community)
    });
    format!(
        "{} of {} of a score against a trait significant at a false discovery rate of {}{}",
        found.len(),
        count(tests.len(), "test"),
        percent(FALSE_DISCOVERY_RATE),
        clearest.unwrap_or_default()
    )
}
