//! One data set of the paper's generator, and the settings that every cell gives each method.

use anyhow::Result;
use clustering::{Agreement, Linkage, Partition};
use faer::Mat;
use graph_est::{
    ClusterGlasso, Comggl, ComgglVariant, EdgeRecovery, Glasso, SbmGlasso, SecondStep, TwoStep,
    frobenius_error,
};
use linalg_core::{CorrelationKind, Diagnostics, Precision, Preparation, Sample};
use simulate::{ComgglData, ComgglModel};

use crate::reproduce::{Replicate, Setting};

pub const VARIANTS: [(&str, ComgglVariant); 2] =
    [("comggl2", ComgglVariant::LogDet), ("comggl1", ComgglVariant::Semidefinite)];
pub const PIPELINES: [(&str, SecondStep); 3] =
    [("gl_sbmsdp", SecondStep::AminiLevina), ("gl_gsbm", SecondStep::CaiLi), ("gl_cord", SecondStep::Cord)];
pub const LINKAGES: [(&str, Linkage); 3] = [
    ("clustergl_single", Linkage::Single),
    ("clustergl_average", Linkage::Average),
    ("clustergl_complete", Linkage::Complete),
];

/// The bound on the violation of Θ's optimality conditions.
const GRAPH_TOLERANCE: f64 = 1e-4;
/// The bound on the relative residuals of the semidefinite programs, whose solutions are only rounded.
const RELAXATION_TOLERANCE: f64 = 1e-2;

pub const NOTE: &str = "The methods of the paper fit the sample covariance, to a KKT residual of 1e-4, and solve their \
    semidefinite programs to a relative residual of 1e-2. `gl_` is the graphical lasso followed by a second step, and \
    `clustergl_` the cluster glasso. The adjusted Rand index is 0 for a partition no better than chance, and is left out \
    where there is one true community. `k` is the number of communities found. `sbm-glasso` is not in \
    the paper. It runs as `covgraph fit` does: with no penalty to set, on the Pearson correlations, or on normal \
    scores when the tails are heavy. On t2 data part of its lead therefore comes from that preparation.";

/// One replicate's data.
pub struct Trial {
    drawn: ComgglData,
    communities: Partition,
    pub covariance: Mat<f64>,
    pub n: f64,
    /// The number of communities, if the methods are told it.
    k: Option<usize>,
    seed: u64,
}

impl Trial {
    pub fn draw(model: &ComgglModel, n: usize, k_known: bool, replicate: &mut Replicate) -> Result<Self> {
        let mut model = model.clone();
        model.seed = replicate.seed();
        let drawn = model.sample(n)?;
        Ok(Self {
            communities: Partition::from_labels(drawn.labels()),
            covariance: linalg_core::covariance(drawn.data())?,
            drawn,
            n: n as f64,
            k: k_known.then_some(model.k),
            seed: replicate.seed(),
        })
    }

    pub fn sample(&self) -> Sample<'_> {
        Sample::new(self.drawn.data()).prepared_by(Preparation::covariance())
    }

    pub fn comggl(&self, variant: ComgglVariant, lambda1: f64, lambda2: f64) -> Comggl {
        let mut options = Comggl::new(variant, lambda1, lambda2);
        (options.k, options.seed) = (self.k, self.seed);
        (options.tolerance, options.membership_tolerance) = (GRAPH_TOLERANCE, RELAXATION_TOLERANCE);
        options
    }

    pub fn glasso(lambda: f64) -> Glasso {
        let mut glasso = Glasso::new(lambda);
        glasso.tolerance = GRAPH_TOLERANCE;
        glasso
    }

    pub fn pipeline(&self, second: SecondStep, lambda: f64) -> TwoStep {
        let mut options = TwoStep::new(lambda, second);
        (options.glasso, options.k, options.seed) = (Self::glasso(lambda), self.k, self.seed);
        options.sdp_tolerance = Some(RELAXATION_TOLERANCE);
        options
    }

    pub fn cluster_glasso(&self, linkage: Linkage, lambda: f64) -> ClusterGlasso {
        let mut options = ClusterGlasso::new(lambda);
        (options.glasso, options.k, options.seed) = (Self::glasso(lambda), self.k, self.seed);
        options.linkage = linkage;
        options
    }
}

/// Records estimates against one trial's truth.
pub struct Scorer<'a> {
    pub trial: &'a Trial,
    pub replicate: &'a mut Replicate,
    /// The tables of the Frobenius norm, of F1 and of the communities.
    pub tables: [&'a str; 3],
}

impl Scorer<'_> {
    pub fn score_sbm_glasso(&mut self, setting: &Setting) -> Result<()> {
        let mut options = SbmGlasso::default();
        (options.k, options.seed, options.tolerance) = (self.trial.k, self.trial.seed, GRAPH_TOLERANCE);
        let mut sample = Sample::new(self.trial.drawn.data());
        if Diagnostics::of(&sample)?.has_heavy_tails() {
            sample = sample.prepared_by(Preparation::new(CorrelationKind::NormalScores));
        }
        let fit = options.fit(sample.dependence()?.matrix(), self.trial.n)?;
        self.score("sbm-glasso", setting, fit.precision(), fit.partition())
    }

    pub fn score(
        &mut self,
        method: &str,
        setting: &Setting,
        theta: &Precision,
        found: &Partition,
    ) -> Result<()> {
        let (truth, [norms, edges, communities]) = (self.trial.drawn.precision(), self.tables);
        let mut record = |table, metric, value| self.replicate.record(table, metric, method, setting, value);
        record(norms, "frobenius", frobenius_error(truth, theta)?);
        record(edges, "f1", EdgeRecovery::new(truth.off_diagonal(), theta.off_diagonal())?.f1());
        let agreement = Agreement::new(&self.trial.communities, found)?;
        record(communities, "rand", agreement.rand());
        if self.trial.communities.k() > 1 {
            record(communities, "adjusted_rand", agreement.adjusted_rand());
        }
        if self.trial.k.is_none() {
            record(communities, "k", found.k() as f64);
        }
        Ok(())
    }
}
