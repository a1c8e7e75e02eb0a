//! From the user's files and flags to a prepared sample or matrix, with all that must be said about it.

mod args;
mod confounds;
mod lists;
mod matrix;
mod memory;
mod observations;
mod warnings;

use std::sync::OnceLock;

use faer::{Mat, MatRef};
use linalg_core::{Dependence, Preparation, Sample};
use table_io::Note;

pub use args::{Defaults, InputArgs, InputKind};
pub use lists::{groups_of, read_edges, read_labels, read_sets};
pub use memory::{require_memory, spare_memory};

use crate::document::{Document, Dropped, InputRecord};
use crate::failure::{Failure, Named};
use crate::text::count;

/// The p × p matrices that are held at once while a matrix is repaired.
const MATRICES_TO_REPAIR: f64 = 6.0;

/// A command's main input.
pub struct Input {
    kind: InputKind,
    names: Vec<String>,
    /// The observations, or the matrix as it was read.
    values: Mat<f64>,
    confounds: Option<Mat<f64>>,
    preparation: Preparation,
    /// Unknown for a matrix without `--n`.
    n: Option<f64>,
    /// Whether the command works on a p × p matrix that may need repair.
    may_need_repair: bool,
    dependence: OnceLock<Result<Dependence, linalg_core::Error>>,
    account: Account,
}

/// What the result will say about the input.
#[derive(Default)]
struct Account {
    rows: Option<InputRecord>,
    dropped: Vec<Dropped>,
    /// How the file was read.
    reading: Vec<String>,
    /// How it was prepared.
    steps: Vec<String>,
    warnings: Vec<(&'static str, String)>,
    /// The flags that were given and change the result.
    settings: Vec<(&'static str, serde_json::Value)>,
    seconds_preparing: Option<f64>,
}

impl Account {
    fn warn(&mut self, code: &'static str, message: String) {
        self.warnings.push((code, message));
    }

    fn add_notes(&mut self, format: &str, notes: &[Note]) {
        self.reading.push(format.to_owned());
        for note in notes {
            match note.is_warning() {
                true => self.warn(note.code(), note.message().to_owned()),
                false => self.reading.push(note.message().to_owned()),
            }
        }
    }
}

/// Reads and checks the input. No p × p matrix is made until one is asked for.
pub fn load(args: &InputArgs, defaults: Defaults) -> Result<Input, Failure> {
    memory::set_limit(args.max_memory);
    let input = match args.input_kind.unwrap_or(InputKind::Data) {
        InputKind::Data => observations::load(args, defaults),
        kind => matrix::load(args, kind, defaults),
    }?;
    require_two_variables(args, input.names.len(), &input.account)?;
    Ok(input)
}

fn require_two_variables(args: &InputArgs, found: usize, account: &Account) -> Result<(), Failure> {
    if found >= 2 {
        return Ok(());
    }
    let dropped = account.dropped.iter().map(|column| format!("'{}' ({})", column.name, column.reason));
    let remedy = match account.dropped.is_empty() {
        true => "check --separator, --variables-in and --include".to_owned(),
        false => format!("left out were {}", crate::text::list(dropped, 6)),
    };
    let reading = account.reading.join("; ");
    let found = count(found, "usable variable");
    Err(args.refuse(format!("it has {found}, and at least 2 are needed (read as {reading}); {remedy}")))
}

impl Input {
    /// The variables that are analysed.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    pub fn kind(&self) -> InputKind {
        self.kind
    }

    /// The resolved options of preparation.
    pub fn preparation(&self) -> Preparation {
        self.preparation
    }

    /// The observations; `None` if the input is a matrix.
    pub fn sample(&self) -> Option<Sample<'_>> {
        (self.kind == InputKind::Data)
            .then(|| sample_of(&self.values, self.confounds.as_ref(), self.preparation))
    }

    /// The rows that cross-validation needs, since each held-out fold is prepared on its own.
    pub fn rows_for_folds(&self, folds: usize) -> usize {
        let for_confounds = self.confounds.as_ref().map_or(0, |confounds| confounds.ncols() + 3);
        folds * for_confounds.max(self.preparation.remove_components + 2)
    }

    /// The sample size for formulas. For a matrix the user must have given it.
    pub fn n(&self) -> Result<f64, Failure> {
        self.n.ok_or_else(|| {
            Failure::usage("this needs the number of observations behind the matrix; give --n")
        })
    }

    /// The prepared covariance or correlation, or the z-scores or p-values as they were read.
    pub fn matrix(&self) -> Result<MatRef<'_, f64>, Failure> {
        if self.kind.is_test_results() { Ok(self.values.as_ref()) } else { Ok(self.prepared()?.matrix()) }
    }

    /// The numbers as they were read: neither scaled nor repaired.
    pub fn as_read(&self) -> MatRef<'_, f64> {
        self.values.as_ref()
    }

    /// The prepared matrix together with its sample size.
    pub fn dependence(&self) -> Result<&Dependence, Failure> {
        self.n()?;
        self.prepared()
    }

    fn prepared(&self) -> Result<&Dependence, Failure> {
        if self.kind.is_test_results() {
            return Err(Failure::usage("this needs data or their correlations, not z-scores or p-values"));
        }
        if self.dependence.get().is_none() {
            self.require_matrices(
                if self.may_need_repair { MATRICES_TO_REPAIR } else { 1.0 },
                "the covariance",
            )?;
            // Not within `get_or_init`: a thread of the pool that waits there could pick up a task that asks again.
            let _ = self.dependence.set(match self.sample() {
                Some(sample) => sample.dependence(),
                // Without a sample size only `matrix` gets here, and that does not depend on it.
                None => {
                    Dependence::from_matrix(self.values.as_ref(), self.n.unwrap_or(1.0), &self.preparation)
                }
            });
        }
        self.dependence.wait().as_ref().map_err(Clone::clone).named(&self.names)
    }

    /// Refuses at once if `how_many` matrices of p × p numbers would not fit in memory.
    pub fn require_matrices(&self, how_many: f64, what: &str) -> Result<(), Failure> {
        let p = self.names.len();
        let remedy = "`covgraph associations` takes this many, since it stores no such matrix; or keep fewer with \
                      --top-variance or --include";
        require_memory(
            8.0 * how_many * (p as f64).powi(2),
            &format!("{what} of {}", count(p, "variable")),
            remedy,
        )
    }

    /// A result that says what was read and how it was prepared.
    pub fn start_document<'a>(&self, command: &str, method: impl Into<Option<&'a str>>) -> Document {
        let mut document = Document::new(command, method.into(), self.names.clone());
        document.input = self.account.rows.clone();
        document.n = self.n;
        document.seconds_preparing = self.account.seconds_preparing;
        document.dropped = self.account.dropped.clone();
        document.set("input-kind", self.kind);
        if self.kind == InputKind::Data {
            document.set("correlation", self.preparation.correlation);
        }
        if !self.kind.is_test_results() {
            document.set("no-standardize", !self.preparation.standardize);
        }
        self.account.settings.iter().for_each(|(flag, value)| document.set(flag, value));
        document.say("Read as", self.account.reading.join("; "));
        if !self.account.steps.is_empty() {
            document.say("Prepared", self.account.steps.join("; "));
        }
        self.account.warnings.iter().for_each(|(code, message)| document.warn(code, message));
        // A command that cannot have the matrix fails where it asks for it.
        if let Some(Ok(dependence)) = self.may_need_repair.then(|| self.prepared()) {
            warnings::about_repair(dependence, self, &mut document);
        }
        document
    }
}

fn sample_of<'a>(
    values: &'a Mat<f64>,
    confounds: Option<&'a Mat<f64>>,
    preparation: Preparation,
) -> Sample<'a> {
    let sample = Sample::new(values.as_ref()).prepared_by(preparation);
    confounds.map_or(sample, |confounds| sample.with_confounds(confounds.as_ref()))
}

/// The positions of the `most` largest spreads, ascending; all if there is no such limit.
fn most_variable(spreads: &[f64], most: Option<usize>, account: &mut Account) -> Vec<usize> {
    let mut positions: Vec<usize> = (0..spreads.len()).collect();
    if let Some(most) = most {
        account.settings.push(("top-variance", most.into()));
        if most < spreads.len() {
            account.steps.push(format!(
                "the {most} of {} with the largest variance",
                count(spreads.len(), "variable")
            ));
        }
        positions.sort_by(|&a, &b| spreads[b].total_cmp(&spreads[a]));
        positions.truncate(most);
        positions.sort_unstable();
    }
    positions
}

/// Puts the notes on a file of labels, sets or edges in the result.
pub fn add_notes(document: &mut Document, notes: &[Note]) {
    let (warnings, facts): (Vec<&Note>, Vec<&Note>) = notes.iter().partition(|note| note.is_warning());
    warnings.iter().for_each(|note| document.warn(note.code(), note.message()));
    if !facts.is_empty() {
        document.say("Reading", facts.iter().map(|note| note.message()).collect::<Vec<_>>().join("; "));
    }
}

impl From<table_io::Error> for Failure {
    fn from(error: table_io::Error) -> Self {
        if error.is_system() { Self::system(error.to_string()) } else { Self::usage(error.to_string()) }
    }
}
