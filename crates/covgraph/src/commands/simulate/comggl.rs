//! `covgraph simulate comggl`.

use clustering::Partition;
use simulate::{ComgglModel, EdgeSigns};

use crate::context::Context;
use crate::document::{Document, Table};
use crate::failure::Failure;
use crate::input::require_memory;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The number of rows
    #[arg(long, value_name = "N", default_value_t = 500)]
    n: usize,
    /// The number of communities
    #[arg(long, value_name = "K", default_value_t = 3)]
    k: usize,
    /// The number of variables in each community
    #[arg(long, value_name = "M", default_value_t = 20)]
    size: usize,
    /// The chance of an edge within a community, in each of a pair's two draws
    #[arg(long, value_name = "P", default_value_t = 0.5, allow_negative_numbers = true)]
    within: f64,
    /// The same between communities
    #[arg(long, value_name = "P", default_value_t = 0.1, allow_negative_numbers = true)]
    between: f64,
    /// The sign of the edges in the precision matrix; partial correlations have the other
    #[arg(long, value_enum, default_value_t = Signs::Positive)]
    signs: Signs,
    /// Draw Student's t with this many degrees of freedom [default: Gaussian rows]
    #[arg(long, value_name = "NU", allow_negative_numbers = true)]
    degrees_of_freedom: Option<f64>,
}

#[derive(Debug, Clone, Copy, clap::ValueEnum)]
enum Signs {
    /// As in the paper
    Positive,
    /// Neighbours correlate positively, as in most real data
    Negative,
    /// Either, at random
    Random,
}

pub fn run(args: &Args, context: &Context) -> Result<Document, Failure> {
    let p = args.k as f64 * args.size as f64;
    let bytes = 8.0 * p * (6.0 * p + 3.0 * args.n as f64);
    require_memory(bytes, "this simulation", "lower --k, --size or --n")?;

    let mut model = ComgglModel::new(args.k, args.size);
    (model.within, model.between) = (args.within, args.between);
    (model.degrees_of_freedom, model.seed) = (args.degrees_of_freedom, context.seed());
    model.signs = match args.signs {
        Signs::Positive => EdgeSigns::Positive,
        Signs::Negative => EdgeSigns::Negative,
        Signs::Random => EdgeSigns::Random,
    };
    let drawn = model.sample(args.n)?;

    let mut truth = super::start("comggl", Table::Observations(drawn.data().to_owned()));
    truth.set_communities(&Partition::from_labels(drawn.labels()));
    truth.set_precision(drawn.precision());
    truth.set("n", args.n);
    truth.set("k", model.k);
    truth.set("size", model.size);
    truth.set("within", model.within);
    truth.set("between", model.between);
    truth.set("signs", model.signs);
    if let Some(freedom) = model.degrees_of_freedom {
        truth.set("degrees-of-freedom", freedom);
    }
    Ok(truth)
}
