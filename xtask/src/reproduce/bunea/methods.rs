//! The methods, as the simulations call them.

use anyhow::Result;
use clustering::{
    Agreement, Cod, CodRule, CodSplit, Hierarchical, Partition, Pecok, Preparation, Sample, VariableKMeans,
    VariableLoadings, VariableSpectral, covariance,
};
use simulate::GBlockData;

use crate::reproduce::{Replicate, Setting};

pub const EXACT: &str = "exact recovery";
pub const ADJUSTED_RAND: &str = "adjusted Rand";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Method {
    Cod,
    CodCc,
    /// At the threshold `2 √(log p / n)`.
    FixedCod,
    Pecok,
    ConvexKMeans,
    Csc,
    Sc,
    KMeans,
    Hierarchical,
    /// The default of `covgraph cluster`, which is not in the paper.
    Loadings,
}

impl Method {
    pub fn name(self) -> &'static str {
        match self {
            Self::Cod => "COD",
            Self::CodCc => "COD-CC",
            Self::FixedCod => "COD, fixed threshold",
            Self::Pecok => "PECOK",
            Self::ConvexKMeans => "convex k-means",
            Self::Csc => "CSC",
            Self::Sc => "SC",
            Self::KMeans => "k-means",
            Self::Hierarchical => "hierarchical",
            Self::Loadings => "loadings",
        }
    }
}

/// Clusters one data set by each method, and records how near each comes to the truth.
pub fn score(
    methods: &[Method],
    drawn: &GBlockData,
    table: &str,
    setting: &Setting,
    replicate: &mut Replicate,
) -> Result<()> {
    let (truth, matrix) = (Partition::from_labels(drawn.labels()), covariance(drawn.data())?);
    let (s, k, n, seed) = (matrix.as_ref(), truth.k(), drawn.data().nrows() as f64, replicate.seed());
    for &method in methods {
        let found = match method {
            Method::Cod | Method::CodCc => {
                let mut split = CodSplit::default();
                split.rule = if method == Method::Cod { CodRule::Or } else { CodRule::Connected };
                split.seed = seed;
                split
                    .fit(&Sample::new(drawn.data()).prepared_by(Preparation::covariance()))?
                    .partition()
                    .clone()
            }
            Method::FixedCod => Cod::for_sample_size(n, truth.len()).fit(s)?.partition().clone(),
            Method::Pecok | Method::ConvexKMeans => {
                let mut pecok = Pecok::new(k);
                pecok.corrected = method == Method::Pecok;
                pecok.fit(s)?.partition().clone()
            }
            Method::Csc | Method::Sc => {
                let mut spectral = VariableSpectral::new(k);
                (spectral.corrected, spectral.seed) = (method == Method::Csc, seed);
                spectral.fit(s)?.partition().clone()
            }
            Method::KMeans => {
                let mut kmeans = VariableKMeans::new(k);
                kmeans.seed = seed;
                kmeans.fit(s)?.partition().clone()
            }
            Method::Hierarchical => Hierarchical::default().fit_covariance(s)?.cut(k)?,
            Method::Loadings => {
                let mut loadings = VariableLoadings::for_sample_size(n);
                loadings.seed = seed;
                loadings.fit(s)?.partition().clone()
            }
        };
        replicate.record(table, EXACT, method.name(), setting, f64::from(found == truth));
        let agreement = Agreement::new(&truth, &found)?.adjusted_rand();
        replicate.record(table, ADJUSTED_RAND, method.name(), setting, agreement);
    }
    Ok(())
}
