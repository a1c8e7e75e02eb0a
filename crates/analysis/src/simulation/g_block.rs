//! The generators of Bunea et al.

use clustering::Partition;
use simulate::{GBlockModel, IsingBlockModel};

use crate::Run;
use crate::context::{Context, analyse};
use crate::document::{Document, Table};
use crate::error::Error;

options! {
    /// Clusters of exchangeable variables (Bunea et al.).
    pub struct GBlock {
        /// The number of rows
        n: usize { value: "N" } = 500,
        /// The number of clusters
        k: usize { value: "K" } = 5,
        /// The number of variables in each cluster
        size: usize { value: "M" } = 10,
        /// The size of each cluster, such as 20,10,5
        sizes: Vec<usize> { value: "LIST", excludes: &["k", "size"] },
        /// Further clusters of one variable
        singletons: usize { value: "N" } = 0,
        /// The variance of each cluster's own latent variable
        signal: f64 { heading: GAUSSIAN } = 1.0,
        /// The correlation between the latent variables of neighbouring clusters
        correlation: f64 { value: "R", heading: GAUSSIAN } = 0.3,
        /// The variance of a factor that all clusters share
        shared: f64 { heading: GAUSSIAN } = 0.0,
        /// The least variance of a variable's noise
        noise: f64 { heading: GAUSSIAN } = 1.0,
        /// The largest noise variance over the least
        noise_ratio: f64 { heading: GAUSSIAN } = 1.0,
        /// Let the noise rise from cluster to cluster, and not vary within one
        noise_by_cluster: bool { heading: GAUSSIAN },
        /// Let loadings stray this far from 1, so that the blocks are only approximate
        loading_spread: f64 { heading: GAUSSIAN } = 0.0,
        /// Draw votes of ±1 from the Ising block model
        ising: bool { heading: ISING, excludes: LATENT },
        /// The coupling within a cluster [default: 1.25 times the number of clusters]
        within: Option<f64> { heading: ISING, needs: &["ising"] },
        /// The coupling between clusters [default: 0]
        between: Option<f64> { heading: ISING, needs: &["ising"] },
    }
}

const LATENT: &[&str] =
    &["signal", "correlation", "shared", "noise", "noise-ratio", "noise-by-cluster", "loading-spread"];
const GAUSSIAN: &str = "Gaussian model";
const ISING: &str = "Ising model";

impl GBlock {
    /// Draws the data.
    pub fn run(&self, run: &Run<'_>) -> Result<Document, Error> {
        analyse(self, run, |context| perform(self, context))
    }
}

fn perform(args: &GBlock, context: &Context<'_>) -> Result<Document, Error> {
    let (clusters, clustered) = match args.sizes.len() {
        0 => (args.k as f64, args.k as f64 * args.size.max(1) as f64),
        given => (given as f64, args.sizes.iter().map(|&size| size as f64).sum()),
    };
    let (clusters, p) = (clusters + args.singletons as f64, clustered + args.singletons as f64);
    let tables = if args.ising { clusters } else { 0.0 };
    let bytes = 8.0 * p * (3.0 * args.n as f64 + tables + 20.0);
    context.require_memory(bytes, "this simulation", message!("lower `k`, `size` or `n`"))?;
    let mut sizes = if args.sizes.is_empty() { vec![args.size; args.k] } else { args.sizes.clone() };
    sizes.extend(std::iter::repeat_n(1, args.singletons));

    let start = |drawn: simulate::GBlockData| {
        let mut truth = super::start("g-block", Table::Observations(drawn.data().to_owned()));
        truth.set_communities(&Partition::from_labels(drawn.labels()));
        truth.set("n", args.n);
        truth.set("sizes", &sizes);
        truth.set("ising", args.ising);
        truth
    };
    if args.ising {
        let mut model = IsingBlockModel::new(sizes.clone());
        model.within = args.within.unwrap_or(model.within);
        (model.between, model.seed) = (args.between.unwrap_or(model.between), context.seed());
        let mut truth = start(model.sample(args.n)?);
        truth.set("within", model.within);
        truth.set("between", model.between);
        return Ok(truth);
    }
    let GBlock { signal, correlation, shared, noise, noise_ratio, noise_by_cluster, loading_spread, .. } =
        *args;
    let mut model = GBlockModel::new(sizes.clone());
    (model.signal, model.correlation, model.shared) = (signal, correlation, shared);
    (model.noise, model.noise_ratio, model.noise_by_cluster) = (noise, noise_ratio, noise_by_cluster);
    (model.loading_spread, model.seed) = (loading_spread, context.seed());
    let mut truth = start(model.sample(args.n)?);
    truth.gamma = model.noise_variances()?;
    truth.set("signal", signal);
    truth.set("correlation", correlation);
    truth.set("shared", shared);
    truth.set("noise", noise);
    truth.set("noise-ratio", noise_ratio);
    truth.set("noise-by-cluster", noise_by_cluster);
    truth.set("loading-spread", loading_spread);
    Ok(truth)
}
