//! The generator of Eisenach et al.

use clustering::Partition;

use simulate::{LatentGraphModel, LatentShape};

use crate::Run;
use crate::context::{Context, analyse};
use crate::document::{Document, Table};
use crate::error::Error;
use crate::options::AT_LEAST_ONE;

options! {
    /// Clusters whose latent factors form a sparse graph (Eisenach et al.).
    pub struct LatentGraph {
        /// The number of rows
        n: usize { value: "N" } = 800,
        /// The number of clusters
        k: usize { value: "K", range: AT_LEAST_ONE } = 20,
        /// The number of variables in each cluster
        size: usize { value: "M", range: AT_LEAST_ONE } = 5,
        /// The shape of the latent graph
        shape: Shape { value: "SHAPE" } = Shape::Band,
        /// The entry of the precision matrix on each edge, before it is rescaled
        strength: f64 { value: "C" } = 0.3,
        /// Each variable's noise variance is uniform from this to `max-noise`
        min_noise: f64 = 0.25,
        /// The largest noise variance [default: twice `min-noise`]
        max_noise: Option<f64>,
        /// Which true graph the result holds; the data are the same
        graph: TrueGraph { value: "GRAPH" } = TrueGraph::Latent,
    }
}

choices! {
    /// The shape of the latent graph.
    pub enum Shape {
        /// A tree grown by preferential attachment
        ScaleFree = "scale-free",
        /// Separate stars of five or six nodes
        Hub = "hub",
        /// An edge between nodes at most three apart
        Band = "band",
    }
}

choices! {
    /// Which true graph the result holds.
    pub enum TrueGraph {
        /// Between the latent variables
        Latent = "latent",
        /// Between the averages of the clusters, which noise makes denser
        Average = "average",
    }
}

impl LatentGraph {
    /// Draws the data.
    pub fn run(&self, run: &Run<'_>) -> Result<Document, Error> {
        analyse(self, run, |context| perform(self, context))
    }
}

fn perform(args: &LatentGraph, context: &Context<'_>) -> Result<Document, Error> {
    let (k, n) = (args.k as f64, args.n as f64);
    let bytes = 8.0 * k * (8.0 * k + (n + 8.0) * (2.0 + 2.0 * args.size as f64));
    context.require_memory(bytes, "this simulation", message!("lower `k`, `size` or `n`"))?;

    let shape = match args.shape {
        Shape::ScaleFree => LatentShape::ScaleFree,
        Shape::Hub => LatentShape::Hub,
        Shape::Band => LatentShape::Band,
    };
    let mut model = LatentGraphModel::new(shape, args.k * args.size, args.k);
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
