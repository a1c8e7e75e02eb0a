//! One data set of the paper's generator, and the settings that every cell gives each method.

use anyhow::Result;
use clustering::{CommunityCount, CountMethod, KMeans, Linkage, Partition};
use faer::Mat;
use graph_est::{
    ClusterGlasso, Comggl, ComgglFit, ComgglSolver, ComgglVariant, Glasso, GlassoFit, SecondStep, TwoStep,
};
use linalg_core::internal::{SymmetricEigen, eigenvalues};
use linalg_core::{Precision, Preparation, Sample, Silent};
use simulate::{ComgglData, ComgglModel};

use super::{clusters, readings};
use crate::reproduce::{Replicate, Variant};

pub const OBJECTIVES: [(&str, ComgglVariant); 2] =
    [("comggl2", ComgglVariant::LogDet), ("comggl1", ComgglVariant::Semidefinite)];
pub const PIPELINES: [(&str, SecondStep); 3] =
    [("gl_sbmsdp", SecondStep::AminiLevina), ("gl_gsbm", SecondStep::CaiLi), ("gl_cord", SecondStep::Cord)];
pub const LINKAGES: [(&str, Linkage); 3] = [
    ("clustergl_single", Linkage::Single),
    ("clustergl_average", Linkage::Average),
    ("clustergl_complete", Linkage::Complete),
];

/// The bound on the violation of Θ's optimality conditions.
pub const GRAPH_TOLERANCE: f64 = 1e-4;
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
    pub drawn: ComgglData,
    pub communities: Partition,
    pub covariance: Mat<f64>,
    pub n: f64,
    /// The number of communities, if the methods are told it.
    pub k: Option<usize>,
    pub seed: u64,
    pub variant: Variant,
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
            variant: Variant::STATED,
        })
    }

    /// From here on the methods, and what `replicate` records, follow `variant`.
    pub fn under(mut self, variant: Variant, replicate: &mut Replicate) -> Result<Self> {
        replicate.read_as(variant);
        self.variant = variant;
        if variant.has(readings::STANDARDISED) {
            self.covariance = self.sample().dependence()?.into_matrix();
        }
        Ok(self)
    }

    pub fn sample(&self) -> Sample<'_> {
        let sample = Sample::new(self.drawn.data());
        if self.variant.has(readings::STANDARDISED) {
            sample
        } else {
            sample.prepared_by(Preparation::covariance())
        }
    }

    pub fn comggl(&self, variant: ComgglVariant, lambda1: f64, lambda2: f64) -> Comggl {
        let mut options = Comggl::new(variant, lambda1, lambda2);
        (options.k, options.seed) = (self.k, self.seed);
        (options.tolerance, options.membership_tolerance) = (GRAPH_TOLERANCE, RELAXATION_TOLERANCE);
        if self.variant.has(readings::EXACT_X) {
            options.membership_tolerance = GRAPH_TOLERANCE;
        }
        options
    }

    /// The ADMM of section 4.1, with the paper's stopping rule.
    pub fn printed(&self, variant: ComgglVariant, lambda1: f64, lambda2: f64) -> Comggl {
        let mut options = self.comggl(variant, lambda1, lambda2);
        (options.solver, options.objective_change) = (ComgglSolver::Admm, Some(1e-4));
        // Out of reach, so that only the paper's rule stops it.
        options.tolerance = 1e-14;
        options
    }

    /// The number of communities if it is known, or if the variant counts otherwise than the library.
    pub fn count(&self, theta: &Precision) -> Result<Option<usize>> {
        if self.k.is_some() || !self.variant.has_any(&readings::COUNTS) {
            return Ok(self.k);
        }
        if self.variant.has(readings::NON_BACKTRACKING) {
            let mut count = CommunityCount::default();
            count.method = CountMethod::NonBacktracking;
            return Ok(Some(count.fit(theta.off_diagonal())?.k()));
        }
        bethe_count(theta, self.variant).map(Some)
    }

    /// ComGGL's communities.
    pub fn labels(&self, fit: &ComgglFit) -> Result<Partition> {
        let Some(x) = fit.membership_matrix().filter(|_| self.variant.has(readings::ONE_START)) else {
            return Ok(fit.partition().clone());
        };
        let mut means = KMeans::new(fit.partition().k());
        (means.restarts, means.seed) = (1, self.seed);
        let eigen = SymmetricEigen::of(x)?;
        Ok(means.fit(eigen.vectors().subcols(x.ncols() - means.k, means.k))?.partition().clone())
    }

    /// The communities that a second step finds in the glasso's estimate.
    pub fn second_step(&self, second: SecondStep, glasso: &GlassoFit) -> Result<Partition> {
        let mut options = self.pipeline(second, glasso.lambda());
        if second != SecondStep::Cord {
            options.k = self.count(glasso.precision())?;
        }
        let n = if self.variant.has(readings::CORD_P) { self.covariance.ncols() as f64 } else { self.n };
        Ok(options.fit_after(glasso, n)?.partition().clone())
    }

    /// The cluster glasso's clusters.
    pub fn clusters(&self, linkage: Linkage) -> Result<Partition> {
        let s = self.covariance.as_ref();
        let mut options = self.cluster_glasso(linkage, 0.0);
        if self.k.is_none() && self.variant.has_any(&readings::CLUSTER_COUNTS) {
            options.k = Some(clusters::count(s, linkage, self.variant, self.seed)?);
        }
        match options.k.filter(|_| self.variant.has_any(&readings::DISTANCES)) {
            Some(k) => {
                Ok(clusters::tree(&clusters::similarities(s, self.variant)?, linkage, self.variant)?
                    .cut(k)?)
            }
            None => Ok(options.clusters(s, &Silent)?),
        }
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

/// Le and Levina's count from the Bethe Hessian, written out because a `Graph` cannot hold a loop.
fn bethe_count(theta: &Precision, variant: Variant) -> Result<usize> {
    let (graph, loops) = (theta.off_diagonal(), f64::from(variant.has(readings::SELF_LOOPS)));
    let degrees: Vec<f64> = graph.degrees().iter().map(|&degree| degree as f64 + loops).collect();
    let (p, sum) = (degrees.len(), degrees.iter().sum::<f64>());
    let squared = if variant.has(readings::MEAN_DEGREE) {
        sum / p as f64
    } else {
        degrees.iter().map(|degree| degree * degree).sum::<f64>() / sum.max(1.0) - 1.0
    };
    let r = squared.max(1.0).sqrt();
    let mut hessian = graph.map_weights(|_| -r).to_dense();
    (0..p).for_each(|a| hessian[(a, a)] = r * r - 1.0 + degrees[a] - r * loops);
    let values = eigenvalues(hessian.as_ref())?;
    let negative = values.partition_point(|&value| value < -1e-9);
    let jump = values[..p.min(15)].windows(2).rposition(|pair| pair[1] > 5.0 * pair[0] + 1e-9);
    Ok(negative.max(jump.filter(|_| variant.has(readings::CORRECTED)).map_or(1, |at| at + 1)))
}
