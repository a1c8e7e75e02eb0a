//! `covgraph fit`: a graph of direct dependences, and its communities.

mod cluster_glasso;
mod comggl;
mod glasso;
pub mod sbm_glasso;
mod stability;

use clustering::Partition;
use linalg_core::internal::check_k;
use linalg_core::{Dependence, Error, Graph};
use serde::Serialize;

use crate::context::Context;
use crate::document::Document;
use crate::failure::Failure;
use crate::input::{self, Defaults, InputArgs};

#[derive(Debug, clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Args {
    #[command(flatten)]
    model: Model,
    #[command(flatten)]
    input: InputArgs,
}

/// The flags that choose and tune the method.
#[derive(Debug, Default, clap::Args)]
pub struct Model {
    /// How to estimate [default: sbm-glasso, or glasso with --lambda or a flag that only it takes]
    #[arg(long, value_enum)]
    method: Option<Method>,
    /// The penalty on each edge; a larger one gives fewer edges [default: chosen from the data]
    #[arg(long, value_name = "X", value_parser = penalty)]
    lambda: Option<f64>,
    /// ComGGL's penalty on each community's edges as a group [default: half of --lambda, or chosen with it]
    #[arg(long, value_name = "X", value_parser = penalty)]
    lambda2: Option<f64>,
    /// ComGGL's weight on the agreement of the graph with the communities
    #[arg(long, value_name = "X", value_parser = penalty)]
    lambda3: Option<f64>,
    /// Keep the membership matrix in ComGGL's update of the graph, where the paper drops it
    #[arg(long)]
    exact_objective: bool,
    /// Group ComGGL's eigenvectors as the paper does, without scaling each variable's row to length 1
    #[arg(long)]
    raw_embedding: bool,
    /// ComGGL's algorithm [default: alternating]
    #[arg(long, value_enum)]
    solver: Option<comggl::Solver>,
    /// The cluster glasso's distance between two clusters [default: average]
    #[arg(long, value_enum)]
    linkage: Option<cluster_glasso::Linkage>,
    /// How the glasso's penalty is chosen [default: cv, or ebic for a matrix]
    #[arg(long, value_enum, conflicts_with = "lambda")]
    select: Option<Select>,
    /// How much EBIC favours few edges [default: 0.5]
    #[arg(long, value_name = "X", value_parser = penalty, conflicts_with = "lambda")]
    ebic_gamma: Option<f64>,
    /// The number of communities [default: found from the data]
    #[arg(long, value_name = "K")]
    k: Option<usize>,
    /// Penalise the diagonal too, as R's glasso does
    #[arg(long)]
    penalize_diagonal: bool,
    /// The largest violation of the optimality conditions to accept
    #[arg(long, value_name = "X", value_parser = tolerance)]
    tolerance: Option<f64>,
    /// The most iterations of the solver
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    max_iterations: Option<u32>,
    /// Refit B resamples of the rows, to see how stable each edge and community is
    #[arg(long, value_name = "B", value_parser = clap::value_parser!(u32).range(1..=100_000))]
    bootstrap: Option<u32>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Method {
    /// The graph and its communities together, with probabilities
    SbmGlasso,
    /// The community-based group graphical lasso, with a semidefinite membership matrix
    Comggl1,
    /// The same with a definite membership matrix
    Comggl2,
    /// The graphical lasso, then spectral clustering of its graph
    Glasso,
    /// Hierarchical clustering, then a graphical lasso within each cluster
    ClusterGlasso,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum, Serialize)]
#[serde(rename_all = "kebab-case")]
enum Select {
    /// Cross-validation, which predicts best and keeps weak edges
    Cv,
    /// The extended BIC
    Ebic,
    /// Stability over subsamples
    Stars,
}

/// A resample is solved no more exactly than this.
const RESAMPLE_TOLERANCE: f64 = 1e-4;

/// Fits a resample with the tuning of the reported fit.
type Refit = Box<dyn Fn(&Dependence) -> Result<(Graph, Partition), Error> + Sync>;

pub fn run(args: &Args, context: &Context) -> Result<Document, Failure> {
    let model = &args.model;
    let method = model.resolve_method()?;
    let input = context.timed("read", || input::load(&args.input, Defaults::CORRELATION))?;
    model.k.map_or(Ok(()), |k| check_k(k, input.names().len()))?;
    if model.bootstrap.is_some() && input.sample().is_none() {
        return Err(Failure::usage("--bootstrap resamples rows, so it needs the data and not their matrix"));
    }
    let (mut document, refit) = match method {
        Method::Glasso => glasso::run(model, &input, context),
        Method::SbmGlasso => sbm_glasso::run(model, &input, context),
        Method::Comggl1 | Method::Comggl2 => comggl::run(method, model, &input, context),
        Method::ClusterGlasso => cluster_glasso::run(model, &input, context),
    }?;
    if let (Some(resamples), Some(sample)) = (model.bootstrap, input.sample()) {
        stability::add(&mut document, &sample, resamples as usize, refit, context)?;
    }
    Ok(document)
}

impl Method {
    fn name(self) -> &'static str {
        match self {
            Self::SbmGlasso => "sbm-glasso",
            Self::Comggl1 => "comggl1",
            Self::Comggl2 => "comggl2",
            Self::Glasso => "glasso",
            Self::ClusterGlasso => "cluster-glasso",
        }
    }
}

impl Model {
    /// Replaces a solver's limits by those that were given.
    fn apply_limits(&self, tolerance: &mut f64, max_iterations: &mut usize) {
        *tolerance = self.tolerance.unwrap_or(*tolerance);
        *max_iterations = self.max_iterations.map_or(*max_iterations, |most| most as usize);
    }

    /// How many fits are in memory together: under the bootstrap, one for each thread.
    fn fits_at_once(&self) -> f64 {
        if self.bootstrap.is_some() { rayon::current_num_threads() as f64 } else { 1.0 }
    }

    /// The method, once no flag is left that it would ignore.
    fn resolve_method(&self) -> Result<Method, Failure> {
        use Method::{ClusterGlasso, Comggl1, Comggl2, Glasso};
        let cross_validated: &[Method] = &[Glasso, Comggl1, Comggl2, ClusterGlasso];
        let selecting = if self.select == Some(Select::Cv) { cross_validated } else { &[Glasso] };
        let restricted: [(&str, bool, &[Method]); _] = [
            ("--select", self.select.is_some(), selecting),
            ("--ebic-gamma", self.ebic_gamma.is_some(), &[Glasso]),
            ("--penalize-diagonal", self.penalize_diagonal, &[Glasso]),
            ("--lambda2", self.lambda2.is_some(), &[Comggl1, Comggl2]),
            ("--lambda3", self.lambda3.is_some(), &[Comggl1, Comggl2]),
            ("--exact-objective", self.exact_objective, &[Comggl1, Comggl2]),
            ("--raw-embedding", self.raw_embedding, &[Comggl1, Comggl2]),
            ("--solver", self.solver.is_some(), &[Comggl1, Comggl2]),
            ("--linkage", self.linkage.is_some(), &[ClusterGlasso]),
        ];
        let mut given = restricted.iter().filter(|(_, is_given, _)| *is_given);
        let implied = self.lambda.is_some() || given.clone().any(|(_, _, methods)| methods.contains(&Glasso));
        let method = self.method.unwrap_or(if implied { Glasso } else { Method::SbmGlasso });
        if let Some((flag, _, methods)) = given.find(|(_, _, methods)| !methods.contains(&method)) {
            let names = methods.iter().map(|method| method.name()).collect::<Vec<_>>().join(" or ");
            let chosen = method.name();
            return Err(Failure::usage(format!(
                "{flag} does not apply to {chosen}; drop it, or give --method {names}"
            )));
        }
        if self.ebic_gamma.is_some() && self.select.is_some_and(|select| select != Select::Ebic) {
            return Err(Failure::usage("--ebic-gamma applies only to --select ebic; drop one of them"));
        }
        Ok(method)
    }
}

fn penalty(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|x: &f64| x.is_finite() && *x >= 0.0).ok_or("it must be a number of at least 0")
}

fn tolerance(text: &str) -> Result<f64, &'static str> {
    penalty(text).ok().filter(|&x| x > 0.0).ok_or("it must be a number above 0")
}
