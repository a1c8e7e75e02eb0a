//! The options that choose a part of the data and prepare it.

use linalg_core::{CorrelationKind, EffectiveN, MissingValues, Preparation};

use crate::options::Range;

const READING: &str = "Reading the input";
const SELECTING: &str = "Choosing a part";
const PREPARING: &str = "Preparing the data";

const SAMPLE_SIZE: Range = Range { holds: |n| n.is_finite() && n >= 3.0, expected: "a number of at least 3" };
const SEVERAL: Range = Range { holds: |n| n >= 2.0, expected: "at least 2" };

options! {
    /// What the data are, which part of them is analysed, and how it is prepared.
    pub struct InputOptions {
        /// What the input holds [default: data]
        input_kind: Option<InputKind> { value: "KIND", heading: READING },
        /// The number of observations behind a matrix
        n: Option<f64> { value: "N", heading: READING, range: SAMPLE_SIZE },
        /// Leave out these observations: numbers from 1 such as 18,20-25, row names, or @FILE
        exclude_rows: Vec<String> { value: "ROWS", heading: SELECTING },
        /// Keep only the first of rows that are the same
        drop_repeated_rows: bool { heading: SELECTING, is_rare: true },
        /// Keep a column that is the sum or the mean of others
        keep_totals: bool { heading: SELECTING, is_rare: true },
        /// Keep the N variables of largest variance
        top_variance: Option<usize> { value: "N", heading: SELECTING, range: SEVERAL },
        /// The answers that are words, from lowest to highest, such as Never,Seldom,Often
        answers: Vec<String> { value: "WORDS", heading: PREPARING },
        /// For counts and shares [default: auto]
        transform: Option<Transform> { value: "HOW", heading: PREPARING },
        /// The column that says whose each row is; the network is then that within persons
        subject: Option<String> { value: "COLUMN", heading: PREPARING },
        /// Regress out these columns of the table; text columns are categories
        adjust_for: Vec<String> { value: "COLUMNS", heading: PREPARING },
        /// How dependence is measured [default: the analysis chooses, and says which]
        correlation: Option<CorrelationKind> { value: "KIND", heading: PREPARING },
        /// The ordinal variables, for polychoric correlations [default: those with at most 7 values, all whole numbers]
        ordinal: Vec<String> { value: "COLUMNS", heading: PREPARING },
        /// Use the covariance, so that units matter, in place of the correlation
        no_standardize: bool { heading: PREPARING },
        /// Use the correlation where the analysis would use the covariance
        standardize: bool { heading: PREPARING, is_rare: true, excludes: &["no-standardize"] },
        /// With missing values, let each pair use the rows it has, or use complete rows only [default: pairs]
        missing_by: Option<MissingValues> { value: "HOW", heading: PREPARING },
        /// Remove the N leading principal components
        remove_components: Option<usize> { value: "N", heading: PREPARING },
        /// How many independent rows the data are worth; auto estimates it from their autocorrelation, and rows
        /// takes them all [default: auto if they are plainly a series]
        effective_n: Option<EffectiveN> { value: "N|auto|rows", heading: PREPARING, range: SAMPLE_SIZE },
    }
}

choices! {
    /// What the numbers of the [`Data`](crate::Data) are.
    pub enum InputKind {
        /// Observations
        Data = "data",
        /// A covariance matrix
        Covariance = "covariance",
        /// A correlation matrix
        Correlation = "correlation",
        /// A z-score for each pair
        Z = "z",
        /// A p-value for each pair
        PValues = "p-values",
    }
}

choices! {
    /// What is done to counts and shares.
    pub enum Transform {
        /// clr for shares and for counts of unequal depth, and otherwise none
        Auto = "auto",
        /// Nothing
        None = "none",
        /// The logarithm
        Log = "log",
        /// The logarithm of counts per million
        LogCpm = "log-cpm",
        /// Centred log-ratios
        Clr = "clr",
    }
}

impl InputKind {
    pub(crate) fn is_test_results(self) -> bool {
        matches!(self, Self::Z | Self::PValues)
    }
}

/// How an analysis prepares its input where the user does not say.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Defaults {
    pub correlation: CorrelationKind,
    /// Whether normal scores take the place of Pearson's correlation when the data have heavy tails.
    pub resists_outliers: bool,
    /// Whether polychoric correlations take its place when the variables are ordinal.
    pub models_answers: bool,
    pub standardize: bool,
    pub center: bool,
    pub effective_n: EffectiveN,
    /// Whether the effective n is estimated when the rows are plainly a series.
    pub allows_for_series: bool,
    /// Whether the analysis works pair by pair: it takes z-scores and p-values, and makes no p × p matrix of data.
    pub is_pairwise: bool,
    /// Whether groups are tested against each other, so that all need the same variables.
    pub compares_groups: bool,
}

impl Defaults {
    pub const CORRELATION: Self = Self {
        correlation: CorrelationKind::Pearson,
        resists_outliers: true,
        models_answers: false,
        standardize: true,
        center: true,
        effective_n: EffectiveN::Rows,
        allows_for_series: true,
        is_pairwise: false,
        compares_groups: false,
    };
    /// Answers correlate less than what they measure, and by unequal amounts, which leaves false partial correlations.
    pub const GRAPH: Self = Self { models_answers: true, ..Self::CORRELATION };
    pub const DIFFERENCES: Self = Self { compares_groups: true, ..Self::GRAPH };
    pub const COVARIANCE: Self = Self { resists_outliers: false, standardize: false, ..Self::CORRELATION };
    pub const ASSOCIATIONS: Self = Self { is_pairwise: true, ..Self::CORRELATION };
}

impl InputOptions {
    pub(super) fn preparation(&self, defaults: Defaults) -> Preparation {
        let implied =
            if self.ordinal.is_empty() { defaults.correlation } else { CorrelationKind::Polychoric };
        let mut preparation = Preparation::new(self.correlation.unwrap_or(implied));
        preparation.standardize = self.standardize || (defaults.standardize && !self.no_standardize);
        preparation.center = defaults.center;
        preparation.missing = self.missing_by.unwrap_or(MissingValues::Pairs);
        preparation.remove_components = self.remove_components.unwrap_or(0);
        preparation.effective_n = self.effective_n.unwrap_or(defaults.effective_n);
        preparation
    }
}
