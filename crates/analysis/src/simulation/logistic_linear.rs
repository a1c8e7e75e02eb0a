//! Bartlett's generator.

use clustering::Partition;
use simulate::LogisticLinearModel;

use crate::Run;
use crate::context::{Context, analyse};
use crate::document::{Document, Table};
use crate::error::Error;
use crate::options::Range;

options! {
    /// Correlations on a degree-corrected block model (Bartlett).
    pub struct LogisticLinear {
        /// The degrees of freedom of each correlation
        n: usize { value: "N", range: Range { holds: |n| n >= 4.0, expected: "at least 4" } } = 100,
        /// The number of communities; the paper has 20
        k: usize { value: "K" } = 5,
        /// The number of variables in each community; the paper has 150
        size: usize { value: "M" } = 60,
        /// The edge density within a community
        within: f64 { value: "P" } = 0.34,
        /// The edge density between communities
        between: f64 { value: "P" } = 0.0013,
        /// The true correlation along an edge
        correlation: f64 { value: "R" } = 0.6,
        /// The index of the Pareto distribution of the degrees; a smaller one makes them less even
        pareto_shape: f64 = 2.0,
        /// Its upper bound over its lower one
        pareto_range: f64 = 30.0,
    }
}

impl LogisticLinear {
    /// Draws the data.
    pub fn run(&self, run: &Run<'_>) -> Result<Document, Error> {
        analyse(self, run, |context| perform(self, context))
    }
}

fn perform(args: &LogisticLinear, context: &Context<'_>) -> Result<Document, Error> {
    let p = args.k as f64 * args.size as f64;
    let density = (args.within / args.k.max(1) as f64 + args.between).clamp(0.0, 1.0);
    context.require_memory(
        16.0 * (1.0 + density) * p * p,
        "this simulation",
        message!("lower `k` or `size`"),
    )?;

    let mut model = LogisticLinearModel::new(args.k, args.size);
    (model.within, model.between, model.correlation) = (args.within, args.between, args.correlation);
    (model.pareto_shape, model.pareto_range) = (args.pareto_shape, args.pareto_range);
    model.seed = context.seed();
    let drawn = model.sample(args.n)?;

    let mut truth = super::start("logistic-linear", Table::Correlations(drawn.correlation().to_owned()));
    truth.n = Some(args.n as f64);
    truth.set_communities(&Partition::from_labels(drawn.labels()));
    truth.set_graph(drawn.graph().clone());
    truth.say("Matrix", message!("correlations; read them with `input-kind=correlation` `n={}`", args.n));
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
