//! `covgraph infer`: a test and an interval for every edge, with control of the false discovery rate.

mod account;
mod clusters;

use std::path::PathBuf;

use inference::{Nodes, OneStep, OneStepFit, Penalties, PenaltyRule};
use linalg_core::CorrelationKind;
use serde::Serialize;
use serde_json::json;

use crate::context::Context;
use crate::document::{Document, EdgeField, EdgeTest};
use crate::failure::{Failure, Named};
use crate::input::{self, Defaults, InputArgs};

/// The square matrices of the nodes that the folds, the residuals and the tests amount to at the peak.
const MATRICES: f64 = 20.0;

#[derive(Debug, clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Args {
    /// What the edges connect [default: variables, or latent with --clusters or --k]
    #[arg(long, value_enum)]
    graph: Option<GraphKind>,
    /// Each variable's cluster (variable,group) [default: found by PECOK, if the graph needs clusters]
    #[arg(long, value_name = "FILE", conflicts_with = "k")]
    clusters: Option<PathBuf>,
    /// The number of clusters for PECOK to find [default: found from the data]
    #[arg(long, value_name = "K")]
    k: Option<usize>,
    /// The false discovery rate to keep under
    #[arg(long, value_name = "Q", default_value_t = 0.05, value_parser = fraction)]
    fdr: f64,
    /// The correction for testing every pair
    #[arg(long, value_enum, default_value_t = Procedure::By)]
    procedure: Procedure,
    /// The test statistic and its variance
    #[arg(long, value_enum, default_value_t = Variance::Corrected)]
    variance: Variance,
    /// The coverage of each interval
    #[arg(long, value_name = "C", default_value_t = 0.95, value_parser = fraction)]
    confidence: f64,
    /// The penalty of both linear programs, below 1; 0 for none [default: cross-validated for each node]
    #[arg(long, value_name = "X")]
    lambda: Option<f64>,
    /// A penalty for the Dantzig rows alone [default: that of --lambda]
    #[arg(long, value_name = "X", hide_short_help = true)]
    dantzig_lambda: Option<f64>,
    /// Do not subtract the means, for data known to have mean zero
    #[arg(long)]
    no_center: bool,
    #[command(flatten)]
    input: InputArgs,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum, Serialize)]
#[serde(rename_all = "kebab-case")]
enum GraphKind {
    /// One latent variable behind each cluster, whose members are that variable plus noise
    Latent,
    /// The averages of the clusters
    Average,
    /// The variables themselves
    Variables,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum, Serialize)]
#[serde(rename_all = "kebab-case")]
enum Procedure {
    /// Benjamini–Yekutieli, which holds under any dependence between the tests
    By,
    /// Benjamini–Hochberg, which finds more edges and presumes weak or positive dependence
    Bh,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum, Serialize)]
#[serde(rename_all = "kebab-case")]
enum Variance {
    /// Counts the noise in the cluster averages, and does not depend on the order of the nodes
    Corrected,
    /// As Eisenach et al. print it; too small for small or noisy clusters
    Paper,
}

impl GraphKind {
    fn name(self) -> &'static str {
        match self {
            Self::Latent => "latent",
            Self::Average => "average",
            Self::Variables => "variables",
        }
    }
}

pub fn run(args: &Args, context: &Context) -> Result<Document, Failure> {
    let names_clusters = args.clusters.is_some() || args.k.is_some();
    let graph = args.graph.unwrap_or(if names_clusters { GraphKind::Latent } else { GraphKind::Variables });
    let options = args.options()?;
    let input = context.timed("read", || input::load(&args.input, args.defaults(graph)))?;
    if input.n()? < OneStep::FEWEST_ROWS {
        return Err(Failure::usage(format!("the tests need at least {} observations", OneStep::FEWEST_ROWS)));
    }
    if graph == GraphKind::Variables {
        input.require_matrices(MATRICES, "testing every pair")?;
    }
    let mut document = input.start_document("infer", graph.name());
    let partition = (names_clusters || graph != GraphKind::Variables)
        .then(|| clusters::settle(args, graph, &input, context, &mut document))
        .transpose()?;
    let nodes = match (graph, &partition) {
        (GraphKind::Latent, Some(partition)) => Nodes::Latent(partition),
        (GraphKind::Average, Some(partition)) => Nodes::Averages(partition),
        _ => Nodes::Variables,
    };
    let progress = context.progress("Testing the edges");
    let fit = match input.sample() {
        Some(sample) => context.timed("solve", || options.fit_observed(&sample, nodes, &progress)),
        None => {
            let (matrix, n) = (input.matrix()?, input.n()?);
            context.timed("solve", || options.fit_covariance_observed(matrix, n, nodes, &progress))
        }
    }
    .named(input.names())?;
    drop(progress);

    args.record(graph, &fit, &mut document);
    account::add(args, graph, &fit, &mut document);
    store(fit, graph, &mut document);
    if partition.is_some() && input.names().len() <= crate::document::LARGEST_WRITTEN_MATRIX {
        document.show_matrix(input.matrix()?);
    }
    Ok(document)
}

impl Args {
    /// The intervals are for a covariance's inverse. Ranks have no units to keep.
    fn defaults(&self, graph: GraphKind) -> Defaults {
        let is_ranked = self.input.correlation().is_some_and(|kind| kind != CorrelationKind::Pearson);
        // Two outliers in one row make an edge between variables, but hardly move the averages of clusters.
        let resists_outliers =
            graph == GraphKind::Variables && self.variance == Variance::Corrected && !self.no_center;
        Defaults { standardize: is_ranked, resists_outliers, center: !self.no_center, ..Defaults::COVARIANCE }
    }

    fn options(&self) -> Result<OneStep, Failure> {
        let mut options = OneStep::default();
        (options.fdr, options.confidence) = (self.fdr, self.confidence);
        (options.lambda, options.dantzig_lambda) = (self.lambda, self.dantzig_lambda.or(self.lambda));
        if self.procedure == Procedure::Bh {
            options.procedure = inference::Procedure::BenjaminiHochberg;
        }
        if self.variance == Variance::Paper {
            options.variance = inference::Variance::Paper;
        } else if self.lambda.is_some() && self.dantzig_lambda.is_some() {
            return Err(Failure::usage("only --variance paper has two penalties; drop --dantzig-lambda"));
        }
        Ok(options)
    }

    fn record(&self, graph: GraphKind, fit: &OneStepFit, document: &mut Document) {
        document.set("graph", graph);
        document.set("fdr", self.fdr);
        document.set("procedure", self.procedure);
        document.set("variance", self.variance);
        document.set("confidence", self.confidence);
        document.set("no-center", self.no_center);
        document.set("lambda", fit.column_penalties().unwrap_or(fit.row_penalties()).median());
        document.set("dantzig-lambda", fit.row_penalties().median());
    }
}

fn store(fit: OneStepFit, graph: GraphKind, document: &mut Document) {
    let listed = |penalties: &Penalties| json!({ "rule": penalties.rule(), "values": penalties.values() });
    let mut penalties = json!({ "dantzig": listed(fit.row_penalties()) });
    if let Some(columns) = fit.column_penalties() {
        penalties["clime"] = listed(columns);
    }
    document.add("penalties", penalties);
    document.add("cutoff", fit.cutoff());
    if let Some(moments) = fit.moments() {
        document.add("flipped", moments.flipped());
        if graph == GraphKind::Latent {
            document.gamma = moments.noise_variances().to_vec();
        }
    }
    let has_program = |penalties: &Penalties| penalties.rule() != PenaltyRule::Unpenalized;
    if has_program(fit.row_penalties()) || fit.column_penalties().is_some_and(has_program) {
        document.set_convergence(fit.convergence());
    }
    document.diagonal = fit.diagonal().to_vec();
    let entries = fit.tests().iter().filter(|test| test.rejected).map(|test| test.precision).collect();
    document.set_graph(fit.graph()).put(EdgeField::Precision, entries);
    let tests = fit.into_tests().into_iter().map(|test| EdgeTest {
        a: test.a,
        b: test.b,
        weight: test.weight,
        z: test.z,
        p: test.p,
        adjusted_p: test.adjusted_p,
        rejected: test.rejected,
        precision: test.precision,
        precision_se: test.precision_se,
        precision_lower: test.precision_lower,
        precision_upper: test.precision_upper,
    });
    document.tests = Some(tests.collect());
}

fn fraction(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|&x: &f64| x > 0.0 && x < 1.0).ok_or("it must be a number between 0 and 1")
}
