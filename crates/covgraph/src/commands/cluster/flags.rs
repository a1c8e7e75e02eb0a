//! The flags that choose and tune a method of clustering.

use clap::ValueEnum;

use crate::failure::Failure;

#[derive(Debug, clap::Args)]
pub struct Model {
    /// How to cluster [default: loadings, or the method that the other flags belong to]
    #[arg(long, value_enum)]
    method: Option<Method>,
    /// The number of clusters [default: found from the data]
    #[arg(long, value_name = "K")]
    pub k: Option<usize>,
    /// How pecok, csc, sc, kmeans and hierarchical find that number [default: auto]
    #[arg(long, value_enum, conflicts_with = "k")]
    pub select: Option<Select>,
    /// The largest distance within a cluster of COD or CORD [default: chosen from the data]
    #[arg(long, value_name = "X", conflicts_with = "k")]
    pub threshold: Option<f64>,
    /// Who joins the closest pair of variables in COD and CORD [default: or]
    #[arg(long, value_enum)]
    pub rule: Option<Rule>,
    /// The distance between clusters in hierarchical clustering [default: ward]
    #[arg(long, value_enum)]
    pub linkage: Option<Linkage>,
    /// Whether loadings may reverse variables, such as reverse-keyed items [default: auto]
    #[arg(long, value_enum)]
    pub signs: Option<Signs>,
    /// Leave out PECOK's correction for unequal noise
    #[arg(long)]
    pub uncorrected: bool,
    /// The relative error at which PECOK's solver stops [default: 1e-4]
    #[arg(long, value_name = "X")]
    pub tolerance: Option<f64>,
    /// The most iterations of PECOK's solver [default: 3000]
    #[arg(long, value_name = "N")]
    pub max_iterations: Option<usize>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Method {
    /// By the direction of the variables' loadings; suits most data
    Loadings,
    /// Variables that covary alike with all others; allows clusters of one
    Cod,
    /// The connected components of COD's close pairs
    CodCc,
    /// COD on plain differences of correlations
    Cord,
    /// Convex k-means, corrected for unequal noise, on the covariance; can prove its answer optimal
    Pecok,
    /// Spectral clustering, corrected for unequal noise
    Csc,
    /// Spectral clustering
    Sc,
    /// K-means of the variables
    Kmeans,
    /// Agglomerative clustering
    Hierarchical,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum Select {
    /// As many clusters of one factor each as fit the data, or else as many as there are factors
    #[default]
    Auto,
    /// As many as there are eigenvalues beyond sampling error
    Factors,
    /// As many as best predict one half of the rows from the other
    Split,
    /// PECOK's penalty on the trace, whatever it gives (pecok only)
    Penalty,
}

#[derive(Debug, Clone, Copy, Default, ValueEnum)]
pub enum Rule {
    /// The variables close to either of the two
    #[default]
    Or,
    /// The variables close to both
    And,
}

#[derive(Debug, Clone, Copy, Default, ValueEnum)]
pub enum Linkage {
    Single,
    Average,
    Complete,
    #[default]
    Ward,
}

#[derive(Debug, Clone, Copy, Default, ValueEnum)]
pub enum Signs {
    /// If that makes the clusters much tighter
    #[default]
    Auto,
    /// Never: variables that move in opposite directions stay apart
    Keep,
    /// Always: only the strength of a correlation counts
    Ignore,
}

/// A flag's value as it is typed.
pub fn word(value: impl ValueEnum) -> String {
    value.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

impl Method {
    pub fn needs_a_third_variable(self) -> bool {
        matches!(self, Self::Cod | Self::CodCc | Self::Cord | Self::Pecok | Self::Csc)
    }

    /// The p × p matrices that it holds at its peak, the covariance and the choice of K included.
    pub fn matrices(self) -> f64 {
        match self {
            Self::Cod | Self::CodCc | Self::Cord => 3.0,
            Self::Pecok => 18.0,
            _ => 5.0,
        }
    }
}

impl Model {
    /// The method, once no flag is left that it would ignore.
    pub fn resolve_method(&self) -> Result<Method, Failure> {
        use Method::{Cod, CodCc, Cord, Csc, Hierarchical, Kmeans, Loadings, Pecok, Sc};
        let restricted: [(&str, bool, &[Method]); 9] = [
            ("--rule", self.rule.is_some(), &[Cod, Cord]),
            ("--threshold", self.threshold.is_some(), &[Cod, CodCc, Cord]),
            ("--linkage", self.linkage.is_some(), &[Hierarchical]),
            ("--signs", self.signs.is_some(), &[Loadings]),
            ("--uncorrected", self.uncorrected, &[Pecok]),
            ("--tolerance", self.tolerance.is_some(), &[Pecok]),
            ("--max-iterations", self.max_iterations.is_some(), &[Pecok]),
            ("--select penalty", self.select == Some(Select::Penalty), &[Pecok]),
            ("--select", self.select.is_some(), &[Pecok, Csc, Sc, Kmeans, Hierarchical]),
        ];
        let mut given = restricted.iter().filter(|(_, is_given, _)| *is_given);
        let implied = given.clone().next().map(|(_, _, methods)| methods[0]);
        let method = self.method.or(implied).unwrap_or(Loadings);
        match given.find(|(_, _, methods)| !methods.contains(&method)) {
            None => Ok(method),
            Some((flag, _, methods)) => Err(Failure::usage(format!(
                "{flag} does not apply to {}; drop it, or give --method {}",
                word(method),
                methods.iter().copied().map(word).collect::<Vec<_>>().join(" or ")
            ))),
        }
    }
}

impl From<Linkage> for clustering::Linkage {
    fn from(linkage: Linkage) -> Self {
        match linkage {
            Linkage::Single => Self::Single,
            Linkage::Average => Self::Average,
            Linkage::Complete => Self::Complete,
            Linkage::Ward => Self::Ward,
        }
    }
}

impl From<Signs> for clustering::Signs {
    fn from(signs: Signs) -> Self {
        match signs {
            Signs::Auto => Self::Auto,
            Signs::Keep => Self::Keep,
            Signs::Ignore => Self::Ignore,
        }
    }
}
