//! From the user's data and options to a prepared sample or matrix, with all that must be said about it.

mod account;
mod answers;
mod codes;
mod column;
mod confounds;
mod design;
mod factor;
mod files;
mod groups;
mod matrix;
mod observations;
pub mod options;
mod ordinal;
mod orientation;
mod part;
mod repeats;
mod roles;
pub(crate) mod study;
mod subjects;
mod totals;
mod transform;
mod warnings;

use std::borrow::Cow;
use std::sync::OnceLock;

use faer::{Mat, MatRef};
use linalg_core::internal::{select_rows, standard_deviations};
use linalg_core::{Dependence, EffectiveN, Preparation, Sample};
use serde_json::Value;

use self::account::Account;
pub(crate) use self::account::add_notes;
pub(crate) use self::groups::RowGroups;
pub(crate) use self::options::{Defaults, InputKind};
use crate::context::Context;
use crate::document::Document;
use crate::error::{Error, Named};
use crate::text::count;
use crate::{Data, InputOptions, memory};

/// The p × p matrices that are held at once while a matrix is repaired.
const MATRICES_TO_REPAIR: f64 = 6.0;

/// The data of one analysis.
pub(crate) struct Input<'a> {
    context: &'a Context<'a>,
    kind: InputKind,
    names: Vec<String>,
    /// The observations, or the matrix as it was read.
    values: Cow<'a, Mat<f64>>,
    confounds: Option<Mat<f64>>,
    preparation: Preparation,
    /// Empty unless the correlations are polychoric.
    is_ordinal: Vec<bool>,
    /// For a resample or subsample: which of its rows are copies of one, and what the original fit kept for it.
    origins: Option<(Vec<usize>, Option<&'a Value>)>,
    groups: Option<RowGroups>,
    /// Unknown for a matrix without `--n`.
    n: Option<f64>,
    /// Whether the command works on a p × p matrix that may need repair.
    may_need_repair: bool,
    dependence: OnceLock<Result<Dependence, linalg_core::Error>>,
    account: Account,
}

/// Chooses and checks the input. No p × p matrix is made until one is asked for.
pub(crate) fn load<'a>(
    data: &'a Data,
    args: &InputOptions,
    defaults: Defaults,
    context: &'a Context<'a>,
) -> Result<Input<'a>, Error> {
    load_by(data, args, None, defaults, context)
}

/// The same, with the rows grouped `by` a column.
fn load_by<'a>(
    data: &'a Data,
    args: &InputOptions,
    by: Option<&str>,
    defaults: Defaults,
    context: &'a Context<'a>,
) -> Result<Input<'a>, Error> {
    if !data.files.is_empty() {
        return Err(Error::input("this command takes one table; fit and differ take several"));
    }
    if data.design.is_some() {
        return Err(Error::input(message!(
            "`design` has a row for each of several files, and there is one; drop it"
        )));
    }
    data.origin.seconds.inspect(|&seconds| context.add_seconds("read", seconds));
    memory::admit_table(data, args, context)?;
    let input = match args.input_kind.unwrap_or(InputKind::Data) {
        InputKind::Data => context.timed("prepare", || observations::load(data, args, by, defaults, context)),
        kind => context.timed("read", || matrix::load(data, args, kind, defaults, context)),
    }?;
    input.account.require_two_variables(data, input.names.len())?;
    Ok(input)
}

impl<'a> Input<'a> {
    /// Another input of the same analysis: a matrix on the same scale, from `n` rows.
    fn with_matrix(&self, names: Vec<String>, matrix: Mat<f64>, n: f64) -> Self {
        let mut preparation = Preparation::default();
        preparation.standardize = self.preparation.standardize;
        Self {
            context: self.context,
            kind: InputKind::Covariance,
            names,
            values: Cow::Owned(matrix),
            confounds: None,
            preparation,
            is_ordinal: Vec::new(),
            origins: None,
            groups: None,
            n: Some(n),
            may_need_repair: false,
            dependence: OnceLock::new(),
            account: Account::default(),
        }
    }

    /// The groups of the rows, if they were asked for.
    pub fn groups(&self) -> Option<&RowGroups> {
        self.groups.as_ref()
    }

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
        let sample =
            sample_of(&self.values, self.confounds.as_ref(), self.preparation).with_ordinal(&self.is_ordinal);
        let sample = self.origins.as_ref().map_or(sample, |(origins, _)| sample.drawn_from(origins));
        (self.kind == InputKind::Data).then_some(sample)
    }

    /// Each row's position among those that were read. Empty for a matrix, and for contrasts within subjects.
    pub fn positions(&self) -> &[usize] {
        &self.account.positions
    }

    /// For each row, that of another `table` about the observations of `data`.
    pub fn rows_in(&self, table: &Data, data: &Data) -> Result<Vec<usize>, Error> {
        confounds::align(table, data, self.positions()).map_err(|message| table.refuse(message))
    }

    /// What is regressed out of the rows.
    pub fn confounds(&self) -> Option<MatRef<'_, f64>> {
        self.confounds.as_ref().map(Mat::as_ref)
    }

    /// The same variables, prepared afresh on these rows. A variable that is constant there has no edge.
    /// A resample, whose rows repeat, comes with what the `original` fit kept for it.
    pub fn of_rows<'b>(
        &self,
        rows: Vec<usize>,
        original: Option<&'b Value>,
        context: &'b Context<'b>,
    ) -> Result<Input<'b>, Error> {
        let mut preparation = self.preparation;
        if let EffectiveN::Given(n) | EffectiveN::Estimated(n) = &mut preparation.effective_n {
            *n *= rows.len() as f64 / self.values.nrows() as f64;
        }
        let mut input = Input {
            context,
            kind: self.kind,
            names: self.names.clone(),
            values: Cow::Owned(select_rows(self.as_read(), &rows)),
            confounds: self.confounds.as_ref().map(|confounds| select_rows(confounds.as_ref(), &rows)),
            preparation,
            is_ordinal: self.is_ordinal.clone(),
            origins: None,
            groups: None,
            n: None,
            may_need_repair: false,
            dependence: OnceLock::new(),
            account: Account::default(),
        };
        let whole = self.sample().ok_or_else(|| Error::input("a matrix has no rows"))?;
        let dependence = whole.dependence_of_rows(&rows).named(&self.names)?;
        let origins = if original.is_some() { rows } else { (0..rows.len()).collect() };
        (input.n, input.origins) = (Some(dependence.n()), Some((origins, original)));
        input.dependence = Ok(dependence).into();
        Ok(input)
    }

    /// For a bootstrap resample, what the estimator kept of the original fit.
    pub fn original(&self) -> Option<&Value> {
        self.origins.as_ref().and_then(|(_, kept)| *kept)
    }

    /// The diagonal of the prepared matrix, without making that.
    pub fn variances(&self) -> Result<Vec<f64>, Error> {
        match self.sample().filter(|_| self.dependence.get().is_none()) {
            _ if self.preparation.standardize => Ok(vec![1.0; self.names.len()]),
            Some(sample) => {
                Ok(standard_deviations(sample.scores()?.as_ref()).iter().map(|x| x * x).collect())
            }
            None => Ok(self.matrix()?.diagonal().column_vector().iter().copied().collect()),
        }
    }

    /// The rows that cross-validation needs, since each held-out fold is prepared on its own.
    pub fn rows_for_folds(&self, folds: usize) -> usize {
        let for_confounds = self.confounds.as_ref().map_or(0, |confounds| confounds.ncols() + 3);
        folds * for_confounds.max(self.preparation.remove_components + 2)
    }

    /// The sample size for formulas. For a matrix the user must have given it.
    pub fn n(&self) -> Result<f64, Error> {
        self.n.ok_or_else(|| {
            Error::input(message!("this needs the number of observations behind the matrix; give `n`"))
        })
    }

    /// The prepared covariance or correlation, or the z-scores or p-values as they were read.
    pub fn matrix(&self) -> Result<MatRef<'_, f64>, Error> {
        if self.kind.is_test_results() { Ok(self.as_read()) } else { Ok(self.prepared()?.matrix()) }
    }

    /// The numbers as they were read: neither scaled nor repaired.
    pub fn as_read(&self) -> MatRef<'_, f64> {
        Mat::as_ref(&self.values)
    }

    /// The prepared matrix together with its sample size.
    pub fn dependence(&self) -> Result<&Dependence, Error> {
        self.n()?;
        self.prepared()
    }

    fn prepared(&self) -> Result<&Dependence, Error> {
        if self.kind.is_test_results() {
            return Err(Error::input("this needs data or their correlations, not z-scores or p-values"));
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
                None => Dependence::from_matrix(self.as_read(), self.n.unwrap_or(1.0), &self.preparation),
            });
        }
        self.dependence.wait().as_ref().map_err(Clone::clone).named(&self.names)
    }

    /// Refuses at once if `how_many` matrices of p × p numbers would not fit in memory.
    pub fn require_matrices(&self, how_many: f64, what: &str) -> Result<(), Error> {
        let p = self.names.len();
        let remedy = message!(
            "`covgraph associations` takes this many, since it stores no such matrix; or keep fewer with \
             `top-variance` or `include`"
        );
        self.context.require_memory(
            8.0 * how_many * (p as f64).powi(2),
            &format!("{what} of {}", count(p, "variable")),
            remedy,
        )
    }

    /// The bytes of the table, or of the matrix, that is analysed.
    pub fn bytes(&self) -> f64 {
        memory::table_bytes(self.values.nrows(), self.values.ncols())
    }

    /// A result that says what was read and how it was prepared.
    pub fn start_document<'m>(&self, command: &str, method: impl Into<Option<&'m str>>) -> Document {
        let mut document = self.start_document_without_matrix(command, method.into());
        // A command that cannot have the matrix fails where it asks for it.
        if let Some(Ok(dependence)) = self.may_need_repair.then(|| self.prepared()) {
            warnings::about_repair(dependence, &self.names, self.kind, self.preparation, &mut document);
        }
        document
    }

    /// The same, for an analysis that makes no p × p matrix and so repairs none.
    pub fn start_document_without_matrix(&self, command: &str, method: Option<&str>) -> Document {
        let mut document = Document::new(command, method, self.names.clone());
        document.input = self.account.rows.clone();
        document.n = self.n;
        let worded = |name: &String| Some((name.clone(), self.account.wording.get(name)?.clone()));
        document.display.labels = self.names.iter().filter_map(worded).collect();
        document.dropped = self.account.dropped.clone();
        document.set("input-kind", self.kind);
        if self.kind == InputKind::Data {
            document.set("correlation", self.preparation.correlation);
        }
        if !self.kind.is_test_results() {
            document.set("no-standardize", !self.preparation.standardize);
        }
        self.account.settings.iter().for_each(|(flag, value)| document.set(flag, value));
        document.say("Read as", crate::Message::joined(&self.account.reading));
        if !self.account.steps.is_empty() {
            document.say("Prepared", crate::Message::joined(&self.account.steps));
        }
        self.account.warnings.iter().for_each(|(code, message)| document.warn(code, message.clone()));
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
