//! `covgraph simulate latent-graph`.

use clustering::Partition;
use serde::Serialize;
use simulate::{LatentGraphModel, LatentShape};

use crate::context::Context;
use crate::document::{Document, Table};
use crate::failure::Failure;
use crate::input::require_memory;

#[derive(Debug, clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Args {
    /// The number of rows
    #[arg(long, value_name = "N", default_value_t = 800)]
    n: usize,
    /// The number of clusters
    #[arg(long, value_name = "K", default_value_t = 20)]
    k: usize,
    /// The number of variables in each cluster
    #[arg(long, value_name = "M", default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    size: u32,
    /// The shape of the latent graph
    #[arg(long, value_enum, default_value_t = Shape::Band)]
    shape: Shape,
    /// The entry of the precision matrix on each edge, before it is rescaled
    #[arg(long, value_name = "C", default_value_t = 0.3)]
    strength: f64,
    /// Each variable's noise variance is uniform from this to --max-noise
    #[arg(long, value_name = "X", default_value_t = 0.25)]
    min_noise: f64,
    /// The largest noise variance [default: twice --min-noise]
    #[arg(long, value_name = "X")]
    max_noise: Option<f64>,
    /// Which true graph the result holds; the data are the same
    #[arg(long, value_enum, default_value_t = TrueGraph::Latent)]
    graph: TrueGraph,
}

#[derive(Debug, Clone, Copy, clap::ValueEnum)]
enum Shape {
    /// A tree grown by preferential attachment
    ScaleFree,
    /// Separate stars of five or six nodes
    Hub,
    /// An edge between nodes at most three apart
    Band,
}

#[derive(Debug, Clone, Copy, clap::ValueEnum, Serialize)]
#[serde(rename_all = "kebab-case")]
enum TrueGraph {
    /// Between the latent variables
    Latent,
    /// Between the averages of the clusters, which noise makes denser
    Average,
}

pub fn run(args: &Args, context: &Context) -> Result<Document, Failure> {
    let (k, n) = (args.k as f64, args.n as f64);
    let bytes = 8.0 * k * (8.0 * k + (n + 8.0) * (2.0 + 2.0 * f64::from(args.size)));
    require_memory(bytes, "this simulation", "lower --k, --size or --n")?;
    if args.k == 0 {
        return Err(Failure::usage("--k must be at least 1"));
    }

    let shape = match args.shape {
        Shape::ScaleFree => LatentShape::ScaleFree,
        Shape::Hub => LatentShape::Hub,
        Shape::Band => LatentShape::Band,
    };
    let mut model = LatentGraphModel::new(shape, args.k * args.size as usize, args.k);
    (model.strength, model.seed) = (args.strength, context.seed());
    (model.min_noise, model.max_noise) = (args.min_noise, args.max_noise.unwrap_or(2.0 * args.min_noise));
    let drawn = model.sample(args.n)?;

    let mut truth = super::start("latent-graph", Table::Observations(drawn.data().to_owned()));
    truth.set_communities(&Partition::from_labels(drawn.labels()));
    truth.nodes = (0..args.k).map(|cluster| cluster.to_string()).collect();
    truth.set_precision(match args.graph {
        TrueGraph::Latent => drawn.latent_precision(),
        TrueGraph::Average => drawn.average_precision(),
    });
    truth.gamma = drawn.noise_variances().to_vec();
    truth.set("n", args.n);
    truth.set("k", args.k);
    truth.set("size", args.size);
    truth.set("shape", model.shape);
    truth.set("strength", model.strength);
    truth.set("min-noise", model.min_noise);
    truth.set("max-noise", model.max_noise);
    truth.set("graph", args.graph);
    Ok(truth)
}
