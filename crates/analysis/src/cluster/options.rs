//! The options that choose and tune a method of clustering.

use crate::options::misplaced;
use crate::{Error, InputOptions};

options! {
    /// Finds clusters of variables that behave alike.
    pub struct Cluster {
        /// How to cluster [default: loadings, or the method that the other options belong to]
        method: Option<Method> { value: "METHOD" },
        /// The number of clusters [default: found from the data]
        k: Option<usize> { value: "K" },
        /// How pecok, csc, sc, kmeans and hierarchical find that number [default: auto]
        select: Option<Select> { value: "SELECT", excludes: &["k"] },
        /// The largest distance within a cluster of COD or CORD [default: chosen from the data]
        threshold: Option<f64> { excludes: &["k"] },
        /// Who joins the closest pair of variables in COD and CORD [default: or]
        rule: Option<Rule> { value: "RULE" },
        /// The distance between clusters in hierarchical clustering [default: ward]
        linkage: Option<Linkage> { value: "LINKAGE" },
        /// Whether loadings may reverse variables, such as reverse-keyed items [default: auto]
        signs: Option<Signs> { value: "SIGNS" },
        /// Leave out PECOK's correction for unequal noise
        uncorrected: bool,
        /// The relative error at which PECOK's solver stops [default: 1e-4]
        tolerance: Option<f64>,
        /// The most iterations of PECOK's solver [default: 3000]
        max_iterations: Option<usize> { value: "N" },
        ..input: InputOptions
    }
}

choices! {
    /// How the variables are clustered.
    pub enum Method {
        /// By the direction of the variables' loadings; suits most data
        Loadings = "loadings",
        /// Variables that covary alike with all others; allows clusters of one
        Cod = "cod",
        /// The connected components of COD's close pairs
        CodCc = "cod-cc",
        /// COD on plain differences of correlations
        Cord = "cord",
        /// Convex k-means, corrected for unequal noise, on the covariance; can prove its answer optimal
        Pecok = "pecok",
        /// Spectral clustering, corrected for unequal noise
        Csc = "csc",
        /// Spectral clustering
        Sc = "sc",
        /// K-means of the variables
        Kmeans = "kmeans",
        /// Agglomerative clustering
        Hierarchical = "hierarchical",
    }
}

choices! {
    /// How the number of clusters is found.
    pub enum Select {
        /// As many clusters of one factor each as fit the data, or else as many as there are factors
        Auto = "auto",
        /// As many as there are eigenvalues beyond sampling error
        Factors = "factors",
        /// As many as best predict one half of the rows from the other
        Split = "split",
        /// PECOK's penalty on the trace, whatever it gives (pecok only)
        Penalty = "penalty",
    }
}

choices! {
    /// Who joins the closest pair in COD and CORD.
    pub enum Rule {
        /// The variables close to either of the two
        Or = "or",
        /// The variables close to both
        And = "and",
    }
}

choices! {
    /// The distance between two clusters.
    pub enum Linkage {
        /// That of their closest members
        Single = "single",
        /// The mean over their members
        Average = "average",
        /// That of their farthest members
        Complete = "complete",
        /// The spread that joining them adds
        Ward = "ward",
    }
}

choices! {
    /// Whether variables may be reversed.
    pub enum Signs {
        /// If that makes the clusters much tighter
        Auto = "auto",
        /// Never: variables that move in opposite directions stay apart
        Keep = "keep",
        /// Always: only the strength of a correlation counts
        Ignore = "ignore",
    }
}

impl Method {
    pub(super) fn needs_a_third_variable(self) -> bool {
        matches!(self, Self::Cod | Self::CodCc | Self::Cord | Self::Pecok | Self::Csc)
    }

    /// The p × p matrices that it holds at its peak, the covariance and the choice of K included.
    pub(super) fn matrices(self) -> f64 {
        match self {
            Self::Cod | Self::CodCc | Self::Cord => 3.0,
            Self::Pecok => 18.0,
            _ => 5.0,
        }
    }
}

impl Cluster {
    /// The method, once no option is left that it would ignore.
    pub(super) fn resolve_method(&self) -> Result<Method, Error> {
        use Method::{Cod, CodCc, Cord, Csc, Hierarchical, Kmeans, Loadings, Pecok, Sc};
        let restricted: [(&str, bool, &[Method]); 9] = [
            ("rule", self.rule.is_some(), &[Cod, Cord]),
            ("threshold", self.threshold.is_some(), &[Cod, CodCc, Cord]),
            ("linkage", self.linkage.is_some(), &[Hierarchical]),
            ("signs", self.signs.is_some(), &[Loadings]),
            ("uncorrected", self.uncorrected, &[Pecok]),
            ("tolerance", self.tolerance.is_some(), &[Pecok]),
            ("max-iterations", self.max_iterations.is_some(), &[Pecok]),
            ("select=penalty", self.select == Some(Select::Penalty), &[Pecok]),
            ("select", self.select.is_some(), &[Pecok, Csc, Sc, Kmeans, Hierarchical]),
        ];
        let mut given = restricted.iter().filter(|(_, is_given, _)| *is_given);
        let implied = given.clone().next().map(|(_, _, methods)| methods[0]);
        let method = self.method.or(implied).unwrap_or(Loadings);
        match given.find(|(_, _, methods)| !methods.contains(&method)) {
            None => Ok(method),
            Some((option, _, methods)) => {
                Err(misplaced(option, method.name(), methods.iter().map(|other| other.name())))
            }
        }
    }
}

impl Linkage {
    pub(super) fn of_library(self) -> clustering::Linkage {
        match self {
            Self::Single => clustering::Linkage::Single,
            Self::Average => clustering::Linkage::Average,
            Self::Complete => clustering::Linkage::Complete,
            Self::Ward => clustering::Linkage::Ward,
        }
    }
}

impl Signs {
    pub(super) fn of_library(self) -> clustering::Signs {
        match self {
            Self::Auto => clustering::Signs::Auto,
            Self::Keep => clustering::Signs::Keep,
            Self::Ignore => clustering::Signs::Ignore,
        }
    }
}
