//! The flags that say how to read and prepare the input.

use std::path::PathBuf;

use clap::ValueEnum;
use clap::builder::{BoolishValueParser, RangedU64ValueParser};
use linalg_core::{CorrelationKind, EffectiveN, MissingValues, Preparation};
use serde::Serialize;
use serde_json::json;
use table_io::{Decimal, Orientation, ReadOptions, Separator};

use super::memory;
use crate::failure::Failure;

const READING: &str = "Reading the input";
const SELECTING: &str = "Choosing a part";
const PREPARING: &str = "Preparing the data";

#[derive(Debug, Clone, clap::Args)]
pub struct InputArgs {
    /// The table: text (CSV, TSV and the like), xlsx, xls, ods, npy, GCT or GEO, gzipped or not; - for standard input
    pub input: PathBuf,

    /// What the file holds [default: data]
    #[arg(long, value_name = "KIND", help_heading = READING)]
    pub input_kind: Option<InputKind>,
    /// The number of observations behind a matrix
    #[arg(long, value_name = "N", value_parser = sample_size, allow_negative_numbers = true, help_heading = READING)]
    pub n: Option<f64>,
    /// Where the variables are [default: rows for GCT and GEO, else columns]
    #[arg(long, value_name = "WHERE", help_heading = READING)]
    variables_in: Option<OrientationFlag>,
    /// A further spelling of a missing value, such as -999; may be repeated
    #[arg(long, value_name = "TOKEN", allow_hyphen_values = true, help_heading = READING)]
    pub missing: Vec<String>,
    /// The sheet of a workbook, by name or number [default: the first with a table]
    #[arg(long, value_name = "NAME", help_heading = READING)]
    sheet: Option<String>,
    /// What separates the cells [default: found from the file]
    #[arg(long, value_name = "MARK", hide_short_help = true, help_heading = READING)]
    separator: Option<SeparatorFlag>,
    /// The decimal mark [default: found from the file]
    #[arg(long, value_name = "MARK", hide_short_help = true, help_heading = READING)]
    decimal: Option<DecimalFlag>,
    /// The text encoding, such as windows-1251 [default: found from the file]
    #[arg(long, value_name = "NAME", hide_short_help = true, help_heading = READING)]
    encoding: Option<String>,
    /// Pass over this many lines at the top [default: titles are found from the file]
    #[arg(long, value_name = "N", hide_short_help = true, help_heading = READING)]
    skip_lines: Option<usize>,
    /// Whether the first line names the columns [default: found from the file]
    #[arg(long, value_name = "yes|no", value_parser = BoolishValueParser::new(), hide_possible_values = true,
          hide_short_help = true, help_heading = READING)]
    header: Option<bool>,
    /// Whether the first column names the rows; no keeps every column of numbers [default: found from the file]
    #[arg(long, value_name = "yes|no", value_parser = BoolishValueParser::new(), hide_possible_values = true,
          hide_short_help = true, help_heading = READING)]
    row_names: Option<bool>,
    /// Refuse work that needs more memory than this, such as 8G [default: what is available]
    #[arg(long, value_name = "SIZE", value_parser = memory::parse_size, hide_short_help = true, help_heading = READING)]
    pub max_memory: Option<u64>,

    /// Keep only these variables: names, 'A*', A1:A5, positions such as 3-7, or @FILE with one a line
    #[arg(long, value_name = "NAMES", help_heading = SELECTING)]
    include: Vec<String>,
    /// Leave out these variables, given in the same ways
    #[arg(long, value_name = "NAMES", help_heading = SELECTING)]
    exclude: Vec<String>,
    /// Leave out these observations: numbers from 1 such as 18,20-25, row names, or @FILE
    #[arg(long, value_name = "ROWS", help_heading = SELECTING)]
    pub exclude_rows: Vec<String>,
    /// Keep the N variables of largest variance
    #[arg(long, value_name = "N", value_parser = RangedU64ValueParser::<usize>::new().range(2..), help_heading = SELECTING)]
    pub top_variance: Option<usize>,

    /// How dependence is measured [default: the command chooses, and says which]
    #[arg(long, value_name = "KIND", help_heading = PREPARING)]
    correlation: Option<CorrelationFlag>,
    /// Use the covariance, so that units matter, in place of the correlation
    #[arg(long, help_heading = PREPARING)]
    pub no_standardize: bool,
    /// Use the correlation where the command would use the covariance
    #[arg(long, conflicts_with = "no_standardize", hide_short_help = true, help_heading = PREPARING)]
    pub standardize: bool,
    /// With missing values, let each pair use the rows it has, or use complete rows only [default: pairs]
    #[arg(long, value_name = "HOW", help_heading = PREPARING)]
    missing_by: Option<MissingFlag>,
    /// Regress out the columns of this table, which has a row for each observation; text columns are categories
    #[arg(long, value_name = "FILE", help_heading = PREPARING)]
    pub confounds: Option<PathBuf>,
    /// Remove the N leading principal components
    #[arg(long, value_name = "N", help_heading = PREPARING)]
    pub remove_components: Option<usize>,
    /// How many independent rows the data are worth; auto estimates it from their autocorrelation
    #[arg(long, value_name = "N|auto", value_parser = effective_n, allow_negative_numbers = true, help_heading = PREPARING)]
    pub effective_n: Option<EffectiveN>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum InputKind {
    Data,
    Covariance,
    Correlation,
    Z,
    PValues,
}

impl InputKind {
    pub fn is_test_results(self) -> bool {
        matches!(self, Self::Z | Self::PValues)
    }
}

/// Declares a flag's values as the variants of a library's enum of the same names.
macro_rules! flag_values {
    ($flag:ident for $library:ident: $($(#[$attribute:meta])* $variant:ident),+) => {
        #[derive(Debug, Clone, Copy, ValueEnum)]
        enum $flag {
            $($(#[$attribute])* $variant),+
        }

        impl From<$flag> for $library {
            fn from(flag: $flag) -> Self {
                match flag {
                    $($flag::$variant => Self::$variant),+
                }
            }
        }
    };
}

flag_values!(OrientationFlag for Orientation: Rows, Columns);
flag_values!(MissingFlag for MissingValues: Pairs, Rows);
flag_values!(DecimalFlag for Decimal: #[value(alias = ".")] Point, #[value(alias = ",")] Comma);
flag_values!(CorrelationFlag for CorrelationKind: Pearson, Spearman, Kendall, NormalScores, TruncatedScores, Skeptic);
flag_values!(SeparatorFlag for Separator:
    #[value(alias = ",")] Comma,
    #[value(alias = ";")] Semicolon,
    #[value(aliases = ["\t", "\\t"])] Tab,
    #[value(alias = "|")] Pipe,
    #[value(alias = " ")] Space
);

fn sample_size(text: &str) -> Result<f64, String> {
    text.parse()
        .ok()
        .filter(|n: &f64| n.is_finite() && *n >= 3.0)
        .ok_or("expected a number of at least 3".into())
}

fn effective_n(text: &str) -> Result<EffectiveN, String> {
    if text == "auto" {
        Ok(EffectiveN::Auto)
    } else {
        sample_size(text).map(EffectiveN::Given).map_err(|why| why + ", or auto")
    }
}

/// How a command prepares its input where the user does not say.
#[derive(Debug, Clone, Copy)]
pub struct Defaults {
    pub correlation: CorrelationKind,
    /// Whether normal scores take the place of Pearson's correlation when the data have heavy tails.
    pub resists_outliers: bool,
    pub standardize: bool,
    pub center: bool,
    pub effective_n: EffectiveN,
    /// Whether the command works pair by pair: it takes z-scores and p-values, and makes no p × p matrix of data.
    pub is_pairwise: bool,
}

impl Defaults {
    pub const CORRELATION: Self = Self {
        correlation: CorrelationKind::Pearson,
        resists_outliers: true,
        standardize: true,
        center: true,
        effective_n: EffectiveN::Rows,
        is_pairwise: false,
    };
    pub const COVARIANCE: Self = Self { resists_outliers: false, standardize: false, ..Self::CORRELATION };
    pub const ASSOCIATIONS: Self = Self { is_pairwise: true, ..Self::CORRELATION };
}

impl InputArgs {
    /// The value of `--correlation`, if it was given.
    pub fn correlation(&self) -> Option<CorrelationKind> {
        self.correlation.map(Into::into)
    }

    pub(super) fn preparation(&self, defaults: Defaults) -> Preparation {
        let mut preparation = Preparation::new(self.correlation().unwrap_or(defaults.correlation));
        preparation.standardize = self.standardize || (defaults.standardize && !self.no_standardize);
        preparation.center = defaults.center;
        preparation.missing = self.missing_by.map_or(MissingValues::Pairs, Into::into);
        preparation.remove_components = self.remove_components.unwrap_or(0);
        preparation.effective_n = self.effective_n.unwrap_or(defaults.effective_n);
        preparation
    }

    /// Also records them, since a list from `@FILE` may be a pipe that can be read only once.
    pub(super) fn read_options(&self, account: &mut super::Account) -> Result<ReadOptions, Failure> {
        let mut options = super::lists::plain_options();
        options.separator = self.separator.map(Into::into);
        options.decimal = self.decimal.map(Into::into);
        options.encoding = self.encoding.clone();
        options.sheet = self.sheet.clone();
        options.skip_lines = self.skip_lines.unwrap_or(0);
        options.header = self.header;
        options.row_names = self.row_names;
        options.variables_in = self.variables_in.map(Into::into);
        options.missing = self.missing.clone();
        options.include = expand_files(&self.include)?;
        options.exclude = expand_files(&self.exclude)?;
        account.settings.extend(self.reading_settings(&options));
        Ok(options)
    }

    /// The reading flags that were given, under their names. Lists from files are spelled out.
    fn reading_settings(&self, options: &ReadOptions) -> Vec<(&'static str, serde_json::Value)> {
        let settings = [
            ("separator", json!(options.separator)),
            ("decimal", json!(options.decimal)),
            ("encoding", json!(options.encoding)),
            ("sheet", json!(options.sheet)),
            ("skip-lines", json!(self.skip_lines)),
            ("header", json!(options.header)),
            ("row-names", json!(options.row_names)),
            ("variables-in", json!(options.variables_in)),
            ("missing", json!(options.missing)),
            ("include", json!(options.include)),
            ("exclude", json!(options.exclude)),
        ];
        settings.into_iter().filter(|(_, value)| !value.is_null() && *value != json!([])).collect()
    }

    /// A failure that names the input.
    pub(super) fn refuse(&self, message: impl std::fmt::Display) -> Failure {
        let file = if self.input.as_os_str() == "-" {
            "standard input".into()
        } else {
            self.input.to_string_lossy()
        };
        Failure::usage(format!("{file}: {message}"))
    }
}

/// Replaces each `@FILE` by the file's lines. A name that starts with `@` and is no file stays a name.
pub(super) fn expand_files(patterns: &[String]) -> Result<Vec<String>, Failure> {
    let mut expanded = Vec::new();
    for pattern in patterns {
        match pattern.strip_prefix('@').map(std::path::Path::new).filter(|path| path.exists()) {
            Some(path) => expanded.extend(table_io::read_names(path.into(), &super::lists::plain_options())?),
            None => expanded.push(pattern.clone()),
        }
    }
    Ok(expanded)
}
