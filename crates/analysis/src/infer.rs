//! [`Infer`] and the values of its options.

mod account;
mod clusters;

use inference::{Nodes, OneStep, OneStepFit, Penalties, PenaltyRule};
use linalg_core::CorrelationKind;

use serde_json::json;

use crate::Run;
use crate::context::{Context, analyse};
use crate::document::{Document, EdgeField, EdgeTest};
use crate::error::{Error, Named};
use crate::input::{self, Defaults};
use crate::options::FRACTION;
use crate::{Data, InputOptions};

/// The square matrices of the nodes that the folds, the residuals and the tests amount to at the peak.
const MATRICES: f64 = 22.0;

options! {
    /// Tests every edge and gives it an interval, with control of the false discovery rate.
    pub struct Infer {
        /// What the edges connect [default: variables, or latent with `clusters` or `k`]
        graph: Option<GraphKind> { value: "GRAPH" },
        /// The number of clusters for PECOK to find [default: found from the data]
        k: Option<usize> { value: "K" },
        /// The false discovery rate to keep under
        fdr: f64 { value: "Q", range: FRACTION } = 0.05,
        /// The correction for testing every pair
        procedure: Procedure { value: "PROCEDURE" } = Procedure::By,
        /// The test statistic and its variance
        variance: Variance { value: "VARIANCE" } = Variance::Corrected,
        /// The coverage of each interval
        confidence: f64 { value: "C", range: FRACTION } = 0.95,
        /// The penalty of both linear programs, below 1; 0 for none [default: cross-validated for each node]
        lambda: Option<f64>,
        /// A penalty for the Dantzig rows alone [default: that of `lambda`]
        dantzig_lambda: Option<f64> { is_rare: true },
        /// Do not subtract the means, for data known to have mean zero
        no_center: bool,
        ..input: InputOptions
    }
}

choices! {
    /// What the edges connect.
    pub enum GraphKind {
        /// One latent variable behind each cluster, whose members are that variable plus noise
        Latent = "latent",
        /// The averages of the clusters
        Average = "average",
        /// The variables themselves
        Variables = "variables",
    }
}

choices! {
    /// The correction for testing every pair.
    pub enum Procedure {
        /// Benjamini–Yekutieli, which holds under any dependence between the tests
        By = "by",
        /// Benjamini–Hochberg, which finds more edges and presumes weak or positive dependence
        Bh = "bh",
    }
}

impl From<Procedure> for inference::Procedure {
    fn from(procedure: Procedure) -> Self {
        match procedure {
            Procedure::By => Self::BenjaminiYekutieli,
            Procedure::Bh => Self::BenjaminiHochberg,
        }
    }
}

choices! {
    /// The test statistic and its variance.
    pub enum Variance {
        /// Counts the noise in the cluster averages, and does not depend on the order of the nodes
        Corrected = "corrected",
        /// As Eisenach et al. print it; too small for small or noisy clusters
        Paper = "paper",
    }
}

impl Infer {
    /// The whole analysis. Known clusters come with the data: see [`Data::with_clusters`].
    pub fn run(&self, data: &Data, run: &Run<'_>) -> Result<Document, Error> {
        analyse(self, run, |context| perform(self, data, context))
    }
}

fn perform(args: &Infer, data: &Data, context: &Context<'_>) -> Result<Document, Error> {
    if data.clusters.is_some() && args.k.is_some() {
        return Err(Error::input(message!("`clusters` cannot be used with `k`; drop one of them")));
    }
    let names_clusters = data.clusters.is_some() || args.k.is_some();
    let graph = args.graph.unwrap_or(if names_clusters { GraphKind::Latent } else { GraphKind::Variables });
    let options = args.options()?;
    let input = input::load(data, &args.input, args.defaults(graph), context)?;
    if graph != GraphKind::Variables && input.preparation().correlation == CorrelationKind::Polychoric {
        let remedy = message!("give `graph=variables`, or another `correlation`");
        return Err(Error::input(message!(
            "the tests between clusters cannot use polychoric correlations; {}",
            remedy
        )));
    }
    if input.n()? < OneStep::FEWEST_ROWS {
        return Err(Error::input(format!("the tests need at least {} observations", OneStep::FEWEST_ROWS)));
    }
    if graph == GraphKind::Variables {
        input.require_matrices(MATRICES, "testing every pair")?;
    }
    let mut document = input.start_document("infer", graph.name());
    let partition = (names_clusters || graph != GraphKind::Variables)
        .then(|| clusters::settle(args, data, graph, &input, context, &mut document))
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

    args.record(graph, &fit, &mut document);
    account::add(args, graph, &fit, &mut document);
    store(fit, graph, &mut document);
    if partition.is_some() && input.names().len() <= crate::document::LARGEST_WRITTEN_MATRIX {
        document.show_matrix(input.matrix()?);
    }
    Ok(document)
}

impl Infer {
    /// The intervals are for a covariance's inverse. Ranks have no units to keep.
    fn defaults(&self, graph: GraphKind) -> Defaults {
        let is_ranked = self.input.correlation.is_some_and(|kind| kind != CorrelationKind::Pearson)
            || !self.input.ordinal.is_empty();
        // Two outliers in one row make an edge between variables, but hardly move the averages of clusters.
        let resists_outliers =
            graph == GraphKind::Variables && self.variance == Variance::Corrected && !self.no_center;
        Defaults {
            standardize: is_ranked,
            resists_outliers,
            models_answers: resists_outliers,
            center: !self.no_center,
            ..Defaults::COVARIANCE
        }
    }

    fn options(&self) -> Result<OneStep, Error> {
        let mut options = OneStep::default();
        (options.fdr, options.confidence) = (self.fdr, self.confidence);
        (options.lambda, options.dantzig_lambda) = (self.lambda, self.dantzig_lambda.or(self.lambda));
        options.procedure = self.procedure.into();
        if self.variance == Variance::Paper {
            options.variance = inference::Variance::Paper;
        } else if self.lambda.is_some() && self.dantzig_lambda.is_some() {
            return Err(Error::input(message!(
                "only `variance=paper` has two penalties; drop `dantzig-lambda`"
            )));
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
        lower: Some(test.lower),
        upper: Some(test.upper),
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
