//! The choices between a table and its covariance.

use serde::{Deserialize, Serialize};

/// How a table becomes a covariance.
///
/// The steps are, in order: leave out rows, regress out confounds, take ranks, remove components, measure
/// dependence, and repair the matrix if it is indefinite. The default is Pearson's correlation.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Preparation {
    /// How dependence is measured.
    pub correlation: CorrelationKind,
    /// Whether the result is a correlation. If not, it is scaled by the standard deviations (divisor n).
    pub standardize: bool,
    /// Whether means are subtracted. Ranks always are centred.
    pub center: bool,
    /// What is done about missing values.
    pub missing: MissingValues,
    /// How many leading principal components are removed.
    pub remove_components: usize,
    /// How many independent rows the table is worth.
    pub effective_n: EffectiveN,
}

impl Default for Preparation {
    fn default() -> Self {
        Self::new(CorrelationKind::Pearson)
    }
}

impl Preparation {
    /// A correlation of the given kind, with missing values handled by pairs.
    pub const fn new(correlation: CorrelationKind) -> Self {
        Self {
            correlation,
            standardize: true,
            center: true,
            missing: MissingValues::Pairs,
            remove_components: 0,
            effective_n: EffectiveN::Rows,
        }
    }

    /// The ordinary covariance, with divisor n.
    pub const fn covariance() -> Self {
        Self { standardize: false, ..Self::new(CorrelationKind::Pearson) }
    }
}

/// A measure of dependence. All but Pearson's use only the order of each variable's values, or of each ordinal one's.
///
/// From Kendall's on, they estimate the correlation of a Gaussian copula: Liu, Lafferty and Wasserman (2009), JMLR 10,
/// and Liu, Han, Yuan, Lafferty and Wasserman (2012), Annals of Statistics 40(4).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum CorrelationKind {
    /// The ordinary correlation.
    Pearson,
    /// Spearman's ρ: the correlation of the ranks, with ties averaged.
    Spearman,
    /// `sin(πτ/2)` of Kendall's τ-b.
    Kendall,
    /// The correlation of `Φ⁻¹(rank / (n + 1))`.
    NormalScores,
    /// The correlation of `Φ⁻¹(rank / n)`, with the share kept `1 / (4 n^¼ √(π log n))` away from 0 and 1.
    TruncatedScores,
    /// `2 sin(πρ/6)` of Spearman's ρ.
    Skeptic,
    /// The correlation of the normal variables behind [ordinal](crate::Sample::with_ordinal) ones: polychoric
    /// between two such, polyserial between one and a continuous variable, and Pearson's between the rest.
    Polychoric,
}

impl CorrelationKind {
    /// Whether, without gaps, it is the mean product of two columns' scores, and so cannot be indefinite.
    #[doc(hidden)]
    pub fn is_inner_product(self) -> bool {
        !matches!(self, Self::Kendall | Self::Skeptic | Self::Polychoric)
    }
}

/// What is done about missing values.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum MissingValues {
    /// Each pair of variables uses the rows that have both. The sample size is the mean over pairs.
    Pairs,
    /// Only complete rows are used.
    Rows,
}

/// How many independent rows a table is worth.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum EffectiveN {
    /// The rows are independent.
    Rows,
    /// Estimated from the autocorrelation of the rows, by Bartlett's formula: for each pair where a method
    /// can use that, and otherwise as the mean over pairs.
    Auto,
    /// This many. A subset of the rows is worth its share of them.
    Given(f64),
    /// [`Auto`](Self::Auto) whose mean is known to be this many, so that no resample estimates it again.
    Estimated(f64),
}
