//! `covgraph simulate g-block`.

use clustering::Partition;
use simulate::{GBlockModel, IsingBlockModel};

use crate::context::Context;
use crate::document::{Document, Table};
use crate::failure::Failure;
use crate::input::require_memory;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The number of rows
    #[arg(long, value_name = "N", default_value_t = 500)]
    n: usize,
    /// The number of clusters
    #[arg(long, value_name = "K", default_value_t = 5)]
    k: usize,
    /// The number of variables in each cluster
    #[arg(long, value_name = "M", default_value_t = 10)]
    size: usize,
    /// The size of each cluster, such as 20,10,5
    #[arg(long, value_name = "LIST", value_delimiter = ',', conflicts_with_all = ["k", "size"])]
    sizes: Vec<usize>,
    /// Further clusters of one variable
    #[arg(long, value_name = "N", default_value_t = 0)]
    singletons: usize,
    #[command(flatten)]
    latent: Latent,
    /// Draw votes of ±1 from the Ising block model
    #[arg(long, conflicts_with = "Latent", help_heading = ISING)]
    ising: bool,
    /// The coupling within a cluster [default: 1.25 times the number of clusters]
    #[arg(long, value_name = "X", requires = "ising", help_heading = ISING)]
    within: Option<f64>,
    /// The coupling between clusters [default: 0]
    #[arg(long, value_name = "X", requires = "ising", help_heading = ISING)]
    between: Option<f64>,
}

const GAUSSIAN: &str = "Gaussian model";
const ISING: &str = "Ising model";

#[derive(Debug, clap::Args)]
struct Latent {
    /// The variance of each cluster's own latent variable
    #[arg(long, value_name = "X", default_value_t = 1.0, help_heading = GAUSSIAN)]
    signal: f64,
    /// The correlation between the latent variables of neighbouring clusters
    #[arg(long, value_name = "R", default_value_t = 0.3, help_heading = GAUSSIAN)]
    correlation: f64,
    /// The variance of a factor that all clusters share
    #[arg(long, value_name = "X", default_value_t = 0.0, help_heading = GAUSSIAN)]
    shared: f64,
    /// The least variance of a variable's noise
    #[arg(long, value_name = "X", default_value_t = 1.0, help_heading = GAUSSIAN)]
    noise: f64,
    /// The largest noise variance over the least
    #[arg(long, value_name = "X", default_value_t = 1.0, help_heading = GAUSSIAN)]
    noise_ratio: f64,
    /// Let the noise rise from cluster to cluster, and not vary within one
    #[arg(long, help_heading = GAUSSIAN)]
    noise_by_cluster: bool,
    /// Let loadings stray this far from 1, so that the blocks are only approximate
    #[arg(long, value_name = "X", default_value_t = 0.0, help_heading = GAUSSIAN)]
    loading_spread: f64,
}

pub fn run(args: &Args, context: &Context) -> Result<Document, Failure> {
    let (clusters, clustered) = match args.sizes.len() {
        0 => (args.k as f64, args.k as f64 * args.size.max(1) as f64),
        given => (given as f64, args.sizes.iter().map(|&size| size as f64).sum()),
    };
    let (clusters, p) = (clusters + args.singletons as f64, clustered + args.singletons as f64);
    let tables = if args.ising { clusters } else { 0.0 };
    let bytes = 8.0 * p * (3.0 * args.n as f64 + tables + 20.0);
    require_memory(bytes, "this simulation", "lower --k, --size or --n")?;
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
    let Latent { signal, correlation, shared, noise, noise_ratio, noise_by_cluster, loading_spread } =
        args.latent;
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
