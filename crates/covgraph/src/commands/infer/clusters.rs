//! The clusters of `infer`: from a file, or found by PECOK.

use std::path::Path;

use clustering::{Partition, Pecok, PecokFit, VariableKMeans, reversed_variables, suggest_k};
use faer::{Mat, MatRef};
use linalg_core::internal::check_k;
use linalg_core::{Error, Observer};

use super::{Args, GraphKind, MATRICES};
use crate::context::Context;
use crate::document::Document;
use crate::failure::{Failure, Named};
use crate::input::{self, Input, require_memory};
use crate::text::{count, list};

/// The square matrices that PECOK holds if it has to solve its semidefinite program.
const PECOK_MATRICES: f64 = 16.0;
/// Iterations times p³. Only PECOK's partition is needed, and that settles long before its program does.
const SOLVER_WORK: f64 = 1e10;
/// The share of the spread within clusters that changing signs must save.
const LEAST_GAIN: f64 = 0.01;

/// Reads or finds the clusters and records them. On a latent or average graph they become the nodes.
pub(super) fn settle(
    args: &Args,
    graph: GraphKind,
    input: &Input,
    context: &Context,
    document: &mut Document,
) -> Result<Partition, Failure> {
    let are_nodes = graph != GraphKind::Variables;
    let partition = match &args.clusters {
        Some(path) => read(path, input, document)?,
        None => context.timed("communities", || find(args.k, input, context, document))?,
    };
    document.set_communities(&partition);
    document.set("k", partition.k());
    if !are_nodes {
        return Ok(partition);
    }
    if partition.k() < 2 {
        let (cause, remedy) = match (&args.clusters, args.k) {
            (Some(path), _) => (format!("{} has one group", path.display()), "give at least two"),
            (None, Some(_)) => ("--k 1 makes one cluster".to_owned(), "give at least 2"),
            (None, None) => ("the data suggest one cluster".to_owned(), "give --k or --clusters"),
        };
        return Err(Failure::usage(format!(
            "{cause}, and a graph between clusters needs two; {remedy}, or use --graph variables"
        )));
    }
    let what = format!("testing every pair of {}", count(partition.k(), "cluster"));
    require_memory(8.0 * MATRICES * (partition.k() as f64).powi(2), &what, "use fewer clusters")?;
    document.nodes = (0..partition.k()).map(|cluster| document.community_name(cluster)).collect();
    Ok(partition)
}

fn read(path: &Path, input: &Input, document: &mut Document) -> Result<Partition, Failure> {
    let labels = input.read_labels(path)?;
    input::add_notes(document, labels.notes());
    let was_dropped = |name: &String| document.dropped.iter().any(|column| column.name == *name);
    let unknown: Vec<String> =
        labels.others.iter().filter(|name| !was_dropped(name)).map(|name| format!("'{name}'")).collect();
    if !unknown.is_empty() {
        let message = format!(
            "--clusters names {} that the analysis does not have, so the clusters do without: {}",
            count(unknown.len(), "variable"),
            list(unknown, 8)
        );
        document.warn("unknown-variables", message);
    }
    document.say("Clusters", "as given");
    document.community_names = Some(labels.names);
    Ok(Partition::from_labels(labels.groups))
}

fn find(
    k: Option<usize>,
    input: &Input,
    context: &Context,
    document: &mut Document,
) -> Result<Partition, Failure> {
    k.map_or(Ok(()), |k| check_k(k, input.names().len()))?;
    if k == Some(1) {
        return Ok(Partition::from_labels(input.names().iter().map(|_| 0)));
    }
    if input.names().len() < 3 {
        return Err(Failure::usage("finding clusters takes at least 3 variables; use --graph variables"));
    }
    input.require_matrices(PECOK_MATRICES, "PECOK")?;
    let progress = context.progress("Finding the clusters");
    let n = input.n()?;
    let fit = by_pecok(input.matrix()?, k, n, &progress).named(input.names())?;
    let how_many = if k.is_some() { "as many as given" } else { "counted from the data" };
    let proof = if fit.certified() { "proved optimal" } else { "not proved optimal" };
    document.say("Clusters", format!("by PECOK, {how_many}; {proof}"));
    if !fit.certified() {
        let message = "the clusters are not clear-cut, and the tests take them as known, though the same rows \
                       chose them; give --clusters if you have outside knowledge";
        document.warn("uncertain-clusters", message);
    }
    Ok(fit.partition().clone())
}

/// PECOK parts variables of opposite signs, so those that look reversed are turned round if k-means gains by it.
fn by_pecok(
    matrix: MatRef<'_, f64>,
    k: Option<usize>,
    n: f64,
    observer: &dyn Observer,
) -> Result<PecokFit, Error> {
    let (p, reversed) = (matrix.ncols(), reversed_variables(matrix)?);
    let turned =
        Mat::from_fn(p, p, |a, b| if reversed[a] == reversed[b] { matrix[(a, b)] } else { -matrix[(a, b)] });
    let count = |matrix| k.map_or_else(|| suggest_k(matrix, n, observer).map(|suggested| suggested.k), Ok);
    let mut chosen = (turned.as_ref(), count(turned.as_ref())?);
    if reversed.contains(&true) {
        let mut kmeans = VariableKMeans::new(chosen.1);
        kmeans.restarts = 0;
        if kmeans.fit(turned.as_ref())?.objective() >= (1.0 - LEAST_GAIN) * kmeans.fit(matrix)?.objective() {
            chosen = (matrix, count(matrix)?);
        }
    }
    let mut pecok = Pecok::new(chosen.1);
    pecok.max_iterations = ((SOLVER_WORK / (p as f64).powi(3)) as usize).clamp(25, pecok.max_iterations);
    pecok.fit_observed(chosen.0, observer)
}
