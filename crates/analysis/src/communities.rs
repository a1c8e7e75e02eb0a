//! [`Communities`] and the values of its options.

use clustering::{
    AminiLevina, CaiLi, CommunityCount, HistogramBandwidth, Partition, Regularization, Spectral,
};
use linalg_core::Graph;
use linalg_core::internal::require;
use table_io::EdgeList;

use crate::Run;
use crate::context::{Context, analyse};
use crate::document::Document;
use crate::error::Error;
use crate::input;
use crate::memory::spectral_bytes;
use crate::options::AT_LEAST_ONE;
use crate::text::{count, list, number, percent, shortened};

/// The square matrices that a semidefinite program holds at its peak.
const SDP_MATRICES: f64 = 17.0;
/// What an edge and a node take in the list, the graph and the result.
const EDGE_BYTES: usize = 150;
const NODE_BYTES: usize = 400;
/// The communities that memory is estimated for, before they are counted.
const USUAL_COUNT: usize = 20;
/// Above this share of all pairs, which pairs are edges says little.
const DENSE: f64 = 0.5;

options! {
    /// Finds the communities of a given graph.
    pub struct Communities {
        /// How to divide the graph
        method: Method { value: "METHOD" } = Method::Spectral,
        /// The number of communities [default: found from the graph]
        k: Option<usize> { value: "K" },
        /// How that number is found [default: bethe-hessian]
        select: Option<Select> { value: "SELECT", excludes: &["k"] },
        /// Let every edge count alike, as it always does for sdp and cai-li
        unweighted: bool,
        /// What spectral clustering adds to each degree [default: the mean degree]
        regularization: Option<f64>,
        /// The relative error at which the solver stops [default: 1e-3 for spectral, or else 1e-4]
        tolerance: Option<f64>,
        /// The most iterations of the solver [default: 200 for spectral, or else 5000]
        max_iterations: Option<usize> { value: "N", range: AT_LEAST_ONE },
    }
}

choices! {
    /// How the graph is divided.
    pub enum Method {
        /// Regularised spectral clustering, for graphs of any size
        Spectral = "spectral",
        /// The semidefinite program of Amini and Levina, for communities of similar sizes
        Sdp = "sdp",
        /// That of Cai and Li, which tolerates outliers and unequal sizes
        CaiLi = "cai-li",
    }
}

choices! {
    /// How the number of communities is found.
    pub enum Select {
        /// The negative eigenvalues of the Bethe Hessian
        BetheHessian = "bethe-hessian",
        /// The blocks of the network histogram: a resolution, which also cuts up a graph without communities
        Histogram = "histogram",
    }
}

impl Communities {
    /// The whole analysis.
    pub fn run(&self, file: &EdgeList, run: &Run<'_>) -> Result<Document, Error> {
        analyse(self, run, |context| perform(self, file, context))
    }
}

fn perform(args: &Communities, file: &EdgeList, context: &Context<'_>) -> Result<Document, Error> {
    if args.regularization.is_some() && args.method != Method::Spectral {
        return Err(Error::input(message!(
            "`regularization` applies only to `method=spectral`; drop one of them"
        )));
    }

    let nodes = file.nodes().len();
    if let Some(k) = args.k {
        require(
            (1..=nodes).contains(&k),
            "k",
            format!("between 1 and the number of nodes ({nodes})"),
            k as f64,
        )?;
    }
    context.hold((EDGE_BYTES * file.edges().len() + NODE_BYTES * nodes) as f64);
    // A weight of zero is how a table of all pairs says that there is no edge.
    let graph = Graph::new(nodes, file.edges().iter().copied().filter(|edge| edge.2 != 0.0))?;
    let mut document = Document::new("communities", Some(args.method.name()), file.nodes().to_vec());
    input::add_notes(&mut document, file.notes());

    let select = args.select.unwrap_or(Select::BetheHessian);
    let k = match select {
        Select::BetheHessian => args.k,
        Select::Histogram => Some(HistogramBandwidth::of(&graph)?.blocks()),
    };
    let partition = context.timed("solve", || match args.method {
        Method::Spectral => spectral(args, k, &graph, context, &mut document),
        Method::Sdp | Method::CaiLi => semidefinite(args, k, &graph, context, &mut document),
    })?;
    if args.k.is_none() {
        let rule = if select == Select::Histogram { "the network histogram" } else { "the Bethe Hessian" };
        document.say("K", message!("{}, counted by {}; `k` sets another", partition.k(), rule));
        document.set("select", select);
    }
    document.set("k", partition.k());
    document.set_communities(&partition);
    document.check_asked_k(args.k, "the graph allows");
    describe_edges(args, &graph, &partition, &mut document);
    document.set_graph(graph);
    Ok(document)
}

fn spectral(
    args: &Communities,
    k: Option<usize>,
    graph: &Graph,
    context: &Context<'_>,
    document: &mut Document,
) -> Result<Partition, Error> {
    let mut spectral = Spectral::default();
    (spectral.k, spectral.weighted, spectral.seed) = (k, !args.unweighted, context.seed());
    spectral.regularization = args.regularization.map_or(spectral.regularization, Regularization::Given);
    args.apply_limits(&mut spectral.tolerance, &mut spectral.max_iterations, document);
    let (nodes, most) = (graph.node_count(), k.unwrap_or(USUAL_COUNT));
    let what = format!("finding {} among {}", count(most, "community"), count(nodes, "node"));
    context.require_memory(spectral_bytes(nodes, most), &what, message!("give a smaller `k`"))?;
    let fit = spectral.fit_observed(graph, &context.progress("Finding communities"))?;
    document.say("Method", "regularised spectral clustering");
    document.set("unweighted", args.unweighted);
    if let Some(regularization) = args.regularization {
        document.set("regularization", regularization);
    }
    document.set_convergence(fit.convergence());
    if fit.convergence().iterations() == 0 {
        document.say("Solver", "a direct eigendecomposition");
    }
    document.add("unplaced", fit.unplaced());
    if !fit.unplaced().is_empty() {
        let names = list(fit.unplaced().iter().map(|&node| shortened(&document.variables[node], 20)), 5);
        let place =
            if k == Some(fit.partition().k()) { "in the largest community" } else { "together in one group" };
        let how_many = count(fit.unplaced().len(), "node");
        let message = format!("{how_many} with too few edges to be placed, and so put {place}: {names}");
        document.warn("unplaced-nodes", message);
    }
    Ok(fit.partition().clone())
}

fn semidefinite(
    args: &Communities,
    k: Option<usize>,
    graph: &Graph,
    context: &Context<'_>,
    document: &mut Document,
) -> Result<Partition, Error> {
    let what = format!("a semidefinite program on {}", count(graph.node_count(), "node"));
    context.require_memory(
        8.0 * SDP_MATRICES * (graph.node_count() as f64).powi(2),
        &what,
        message!("give `method=spectral`"),
    )?;
    let k = match k {
        Some(k) => k,
        None => CommunityCount::default().fit(graph)?.k(),
    };
    let progress = context.progress("Finding communities");
    let (fit, authors) = if args.method == Method::Sdp {
        let mut sdp = AminiLevina::new(k);
        sdp.seed = context.seed();
        args.apply_limits(&mut sdp.tolerance, &mut sdp.max_iterations, document);
        (sdp.fit_observed(graph, &progress)?, "Amini and Levina")
    } else {
        let mut sdp = CaiLi::new(k);
        sdp.seed = context.seed();
        args.apply_limits(&mut sdp.tolerance, &mut sdp.max_iterations, document);
        (sdp.fit_observed(graph, &progress)?, "Cai and Li")
    };
    let gap = (fit.bound() - fit.objective()).abs();
    document.say("Method", format!("the semidefinite program of {authors}, without weights"));
    document.say("Objective", format!("{}, with a duality gap of {}", number(fit.objective()), number(gap)));
    document.objective = Some(fit.objective());
    document.add("gap", gap);
    document.set_convergence(fit.convergence());
    Ok(fit.partition().clone())
}

impl Communities {
    /// Replaces a solver's limits by those that were given, and records them.
    fn apply_limits(&self, tolerance: &mut f64, max_iterations: &mut usize, document: &mut Document) {
        *tolerance = self.tolerance.unwrap_or(*tolerance);
        *max_iterations = self.max_iterations.unwrap_or(*max_iterations);
        document.set("tolerance", *tolerance);
        document.set("max-iterations", *max_iterations);
    }
}

/// Says how well the communities hold the edges, and what about the weights was lost on the method.
fn describe_edges(args: &Communities, graph: &Graph, partition: &Partition, document: &mut Document) {
    let labels = partition.labels();
    if partition.k() > 1 && graph.edge_count() > 0 {
        let inside = graph.edges().filter(|edge| labels[edge.a] == labels[edge.b]).count();
        let share = percent(inside as f64 / graph.edge_count() as f64);
        document.say("Within", format!("{share} of the edges join two nodes of one community"));
    }
    let negative = graph.edges().filter(|edge| edge.weight < 0.0).count();
    if negative > 0 {
        let message = format!(
            "the sign of {} is ignored, so they pull nodes together; remove them if they mean the opposite",
            count(negative, "negative weight")
        );
        document.warn("negative-weights", message);
    }
    let mut weights = graph.edges().map(|edge| edge.weight.to_bits());
    let weights_vary = weights.next().is_some_and(|first| weights.any(|weight| weight != first));
    let used_weights = args.method == Method::Spectral && args.k.is_some();
    if weights_vary && graph.density() > DENSE && !used_weights {
        let message = message!(
            "{} of all pairs are edges, and neither the count of communities nor the semidefinite programs \
             see weights; give `k` with `method=spectral`, or remove the weak edges",
            percent(graph.density())
        );
        document.warn("dense-graph", message);
    }
}
