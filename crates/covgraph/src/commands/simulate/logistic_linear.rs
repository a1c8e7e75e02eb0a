//! `covgraph simulate logistic-linear`.

use clustering::Partition;
use simulate::LogisticLinearModel;

use crate::context::Context;
use crate::document::{Document, Table};
use crate::failure::Failure;
use crate::input::require_memory;

#[derive(Debug, clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Args {
    /// The degrees of freedom of each correlation
    #[arg(long, value_name = "N", default_value_t = 100, value_parser = clap::value_parser!(u32).range(4..))]
    n: u32,
    /// The number of communities; the paper has 20
    #[arg(long, value_name = "K", default_value_t = 5)]
    k: usize,
    /// The number of variables in each community; the paper has 150
    #[arg(long, value_name = "M", default_value_t = 60)]
    size: usize,
    /// The edge density within a community
    #[arg(long, value_name = "P", default_value_t = 0.34)]
    within: f64,
    /// The edge density between communities
    #[arg(long, value_name = "P", default_value_t = 0.0013)]
    between: f64,
    /// The true correlation along an edge
    #[arg(long, value_name = "R", default_value_t = 0.6)]
    correlation: f64,
    /// The index of the Pareto distribution of the degrees; a smaller one makes them less even
    #[arg(long, value_name = "X", default_value_t = 2.0)]
    pareto_shape: f64,
    /// Its upper bound over its lower one
    #[arg(long, value_name = "X", default_value_t = 30.0)]
    pareto_range: f64,
}

pub fn run(args: &Args, context: &Context) -> Result<Document, Failure> {
    let p = args.k as f64 * args.size as f64;
    let density = (args.within / args.k.max(1) as f64 + args.between).clamp(0.0, 1.0);
    require_memory(16.0 * (1.0 + density) * p * p, "this simulation", "lower --k or --size")?;

    let mut model = LogisticLinearModel::new(args.k, args.size);
    (model.within, model.between, model.correlation) = (args.within, args.between, args.correlation);
    (model.pareto_shape, model.pareto_range) = (args.pareto_shape, args.pareto_range);
    model.seed = context.seed();
    let drawn = model.sample(args.n as usize)?;

    let mut truth = super::start("logistic-linear", Table::Correlations(drawn.correlation().to_owned()));
    truth.n = Some(f64::from(args.n));
    truth.set_communities(&Partition::from_labels(drawn.labels()));
    truth.set_graph(drawn.graph().clone());
    truth.say("Matrix", format!("correlations; read them with --input-kind correlation --n {}", args.n));
    truth.set("n", args.n);
    truth.set("k", model.k);
    truth.set("size", model.size);
    truth.set("within", model.within);
    truth.set("between", model.between);
    truth.set("correlation", model.correlation);
    truth.set("pareto-shape", model.pareto_shape);
    truth.set("pareto-range", model.pareto_range);
    Ok(truth)
}
