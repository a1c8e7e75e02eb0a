//! The generator of Pircalabelu and Claeskens.

use clustering::Partition;
use simulate::{ComgglModel, EdgeSigns};

use crate::Run;
use crate::context::{Context, analyse};
use crate::document::{Document, Table};
use crate::error::Error;

options! {
    /// A sparse graph with planted communities (Pircalabelu and Claeskens).
    pub struct Comggl {
        /// The number of rows
        n: usize { value: "N" } = 500,
        /// The number of communities
        k: usize { value: "K" } = 3,
        /// The number of variables in each community
        size: usize { value: "M" } = 20,
        /// The chance of an edge within a community, in each of a pair's two draws
        within: f64 { value: "P" } = 0.5,
        /// The same between communities
        between: f64 { value: "P" } = 0.1,
        /// The sign of the edges in the precision matrix; partial correlations have the other
        signs: Signs { value: "SIGNS" } = Signs::Positive,
        /// Draw Student's t with this many degrees of freedom [default: Gaussian rows]
        degrees_of_freedom: Option<f64> { value: "NU" },
    }
}

choices! {
    /// The sign of the edges in the precision matrix.
    pub enum Signs {
        /// As in the paper
        Positive = "positive",
        /// Neighbours correlate positively, as in most real data
        Negative = "negative",
        /// Either, at random
        Random = "random",
    }
}

impl Comggl {
    /// Draws the data.
    pub fn run(&self, run: &Run<'_>) -> Result<Document, Error> {
        analyse(self, run, |context| perform(self, context))
    }
}

fn perform(args: &Comggl, context: &Context<'_>) -> Result<Document, Error> {
    let p = args.k as f64 * args.size as f64;
    let bytes = 8.0 * p * (6.0 * p + 3.0 * args.n as f64);
    context.require_memory(bytes, "this simulation", message!("lower `k`, `size` or `n`"))?;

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
