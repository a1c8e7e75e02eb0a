//! The clusters of `infer`: given, or found by PECOK.

use clustering::{Partition, Pecok, PecokFit, VariableKMeans, reversed_variables, suggest_k};
use faer::{Mat, MatRef};
use linalg_core::Observer;
use linalg_core::internal::check_k;

use super::{GraphKind, Infer, MATRICES};
use crate::Data;
use crate::context::Context;
use crate::document::Document;
use crate::error::{Error, Named};
use crate::input::{self, Input};
use crate::text::{count, list};

/// The square matrices that PECOK holds if it has to solve its semidefinite program.
const PECOK_MATRICES: f64 = 16.0;
/// Iterations times p³. Only PECOK's partition is needed, and that settles long before its program does.
const SOLVER_WORK: f64 = 1e10;
/// The share of the spread within clusters that changing signs must save.
const LEAST_GAIN: f64 = 0.01;

/// Takes or finds the clusters and records them. On a latent or average graph they become the nodes.
pub(super) fn settle(
    args: &Infer,
    data: &Data,
    graph: GraphKind,
    input: &Input<'_>,
    context: &Context<'_>,
    document: &mut Document,
) -> Result<Partition, Error> {
    let are_nodes = graph != GraphKind::Variables;
    let given = data.clusters.as_ref().map(|find| find(input.names())).transpose()?;
    let partition = match &given {
        Some(labels) => adopt(labels, input, document)?,
        None => context.timed("communities", || find(args.k, input, context, document))?,
    };
    document.set_communities(&partition);
    document.set("k", partition.k());
    if !are_nodes {
        return Ok(partition);
    }
    if partition.k() < 2 {
        let (cause, remedy) = match (&given, args.k) {
            (Some(labels), _) => (message!("{} has one group", labels.name), "give at least two".into()),
            (None, Some(_)) => (message!("`k=1` makes one cluster"), "give at least 2".into()),
            (None, None) => ("the data suggest one cluster".into(), message!("give `k` or `clusters`")),
        };
        return Err(Error::input(message!(
            "{}, and a graph between clusters needs two; {}, or use `graph=variables`",
            cause,
            remedy
        )));
    }
    let what = format!("testing every pair of {}", count(partition.k(), "cluster"));
    context.require_memory(8.0 * MATRICES * (partition.k() as f64).powi(2), &what, "use fewer clusters")?;
    document.nodes = (0..partition.k()).map(|cluster| document.community_name(cluster)).collect();
    Ok(partition)
}

fn adopt(
    labels: &crate::Named<table_io::Labels>,
    input: &Input<'_>,
    document: &mut Document,
) -> Result<Partition, Error> {
    let grouping = labels.of_all(input.names())?;
    input::add_notes(document, labels.content.notes());
    let was_dropped = |name: &String| document.dropped.iter().any(|column| column.name == *name);
    let unknown: Vec<String> = labels
        .others(input.names())
        .filter(|name| !was_dropped(name))
        .map(|name| format!("'{name}'"))
        .collect();
    if !unknown.is_empty() {
        let message = message!(
            "`clusters` names {} that the analysis does not have, so the clusters do without: {}",
            count(unknown.len(), "variable"),
            list(unknown, 8)
        );
        document.warn("unknown-variables", message);
    }
    document.say("Clusters", "as given");
    document.community_names = Some(grouping.names);
    Ok(Partition::from_labels(grouping.groups))
}

fn find(
    k: Option<usize>,
    input: &Input<'_>,
    context: &Context<'_>,
    document: &mut Document,
) -> Result<Partition, Error> {
    k.map_or(Ok(()), |k| check_k(k, input.names().len()))?;
    if k == Some(1) {
        return Ok(Partition::from_labels(input.names().iter().map(|_| 0)));
    }
    if input.names().len() < 3 {
        return Err(Error::input(message!(
            "finding clusters takes at least 3 variables; use `graph=variables`"
        )));
    }
    input.require_matrices(PECOK_MATRICES, "PECOK")?;
    let progress = context.progress("Finding the clusters");
    let n = input.n()?;
    let fit = by_pecok(input.matrix()?, k, n, &progress).named(input.names())?;
    let how_many = if k.is_some() { "as many as given" } else { "counted from the data" };
    let proof = if fit.certified() { "proved optimal" } else { "not proved optimal" };
    document.say("Clusters", format!("by PECOK, {how_many}; {proof}"));
    if !fit.certified() {
        let message = message!(
            "the clusters are not clear-cut, and the tests take them as known, though the same rows chose \
             them; give `clusters` if you have outside knowledge"
        );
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
) -> Result<PecokFit, linalg_core::Error> {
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
