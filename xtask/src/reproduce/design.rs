//! What a paper's module hands to the framework: tables, experiments and statements.
//!
//! ```text
//! pub fn design(size: Size) -> Design {
//!     let mut design = Design::default();
//!     design.table(Table::new("recovery", "Recovery against n").plot(Plot::new("exact", "n").log_x()));
//!     for n in [100, 400] {
//!         let setting = Setting::new().with("p", 200).with("n", n);
//!         let experiment = Experiment::new(setting.to_string(), &["recovery"], size.pick(2, 20, 100), move |replicate| {
//!             let data = generate(n, replicate.seed())?;
//!             replicate.record("recovery", "exact", "cod", &setting, score(&data)?);
//!             Ok(())
//!         });
//!         design.experiment(experiment.seconds(0.1));
//!     }
//!     design.statement("recovery", "COD recovers the partition at large n", |cells| {
//!         let last = cells.of("recovery", "exact", "cod").last()?;
//!         Some(Finding::new(last.mean >= 0.95, format!("{:.2} at {}", last.mean, last.setting)))
//!     });
//!     design
//! }
//! ```

use serde::{Deserialize, Serialize};

use super::cell::Cells;
use super::experiment::Experiment;
use super::plot::Plot;
use super::variant::Variant;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Size {
    /// Touches every table, all papers together in under 3 minutes.
    Quick,
    /// Covers every table, all papers together in about 30 minutes on two cores.
    Default,
    /// The papers' whole design.
    Full,
}

impl Size {
    pub fn pick<T>(self, quick: T, default: T, full: T) -> T {
        match self {
            Self::Quick => quick,
            Self::Default => default,
            Self::Full => full,
        }
    }

    pub(super) fn name(self) -> &'static str {
        self.pick("quick", "default", "full")
    }
}

#[derive(Default)]
pub struct Design {
    pub(super) tables: Vec<Table>,
    pub(super) experiments: Vec<Experiment>,
    pub(super) statements: Vec<Statement>,
    pub(super) variants: Vec<Variant>,
}

impl Design {
    pub fn table(&mut self, table: Table) {
        self.tables.push(table);
    }

    pub fn experiment(&mut self, experiment: Experiment) {
        self.experiments.push(experiment);
    }

    /// The first is the paper's main variant, which stands beside the stated design in every table.
    pub fn variants(&mut self, variants: &[Variant]) {
        self.variants.extend(variants);
    }

    /// A claim of the paper, shown with `table`. `check` gives `None` when the cells it needs were not run.
    pub fn statement(
        &mut self,
        table: &str,
        claim: impl Into<String>,
        check: impl Fn(&Cells) -> Option<Finding> + Send + Sync + 'static,
    ) {
        self.statement_under(Variant::STATED, table, claim, check);
    }

    /// A claim that is checked on a variant's own cells.
    pub fn statement_under(
        &mut self,
        variant: Variant,
        table: &str,
        claim: impl Into<String>,
        check: impl Fn(&Cells) -> Option<Finding> + Send + Sync + 'static,
    ) {
        self.statements.push(Statement {
            variant,
            table: table.to_owned(),
            claim: claim.into(),
            check: Box::new(check),
        });
    }
}

/// A table of the paper, or the numbers behind one of its figures.
pub struct Table {
    pub(super) id: String,
    pub(super) title: String,
    pub(super) notes: Vec<String>,
    pub(super) plots: Vec<Plot>,
    pub(super) in_markdown: bool,
}

impl Table {
    /// `id` is the paper's number for a published table (`"10"`), and otherwise a word (`"figure-4"`).
    pub fn new(id: &str, title: impl Into<String>) -> Self {
        Self {
            id: id.to_owned(),
            title: title.into(),
            notes: Vec::new(),
            plots: Vec::new(),
            in_markdown: true,
        }
    }

    /// A paragraph of Markdown above the cells.
    #[must_use]
    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    /// Adds panels to the table's SVG figure.
    #[must_use]
    pub fn plot(mut self, plot: Plot) -> Self {
        self.plots.push(plot);
        self
    }

    /// Leaves the cells to the CSV file and the figure, as suits a long trace.
    #[must_use]
    pub fn figure_only(self) -> Self {
        Self { in_markdown: false, ..self }
    }
}

type Check = dyn Fn(&Cells) -> Option<Finding> + Send + Sync;

pub(super) struct Statement {
    pub variant: Variant,
    pub table: String,
    pub claim: String,
    pub check: Box<Check>,
}

/// Whether a claim holds, and the measured figures that say so.
pub struct Finding {
    pub(super) holds: bool,
    pub(super) evidence: String,
}

impl Finding {
    pub fn new(holds: bool, evidence: impl Into<String>) -> Self {
        Self { holds, evidence: evidence.into() }
    }
}

/// A paper, with the part of its design that the run asked for.
pub(super) struct Paper {
    pub name: &'static str,
    pub title: &'static str,
    /// A fingerprint of the code behind its results.
    pub code: &'static str,
    pub design: Design,
}

impl Paper {
    /// The name of a table in `--table` and in file names.
    pub fn table_name(&self, table: &Table) -> String {
        format!("{}-{}", self.name, table.id)
    }
}
