//! What a result says in a few lines, for the terminal and the report alike.

use crate::ranking::leading_edges;
use crate::text::{count, grouped, list, number, percent, shortened};
use analysis::document::{Comparison, Document, EdgeField, Edges, Line, Stability};

/// The share of resamples from which an edge or a membership counts as stable.
pub const STABLE: f64 = 0.9;

/// `covgraph fit (glasso)`.
pub fn headline(document: &Document) -> String {
    match &document.method {
        Some(method) => format!("covgraph {} ({method})", document.command),
        None => format!("covgraph {}", document.command),
    }
}

/// What was read, what the command says it did, and what it found.
pub fn facts(document: &Document) -> Vec<Line> {
    let line =
        |(label, text): (&str, Option<String>)| Some(Line { label: label.to_owned(), text: text?.into() });
    let edges = document.edges.as_ref();
    let read = [("Data", Some(data(document))), ("Left out", dropped(document))];
    let found = [
        ("Solver", solver(document)),
        (
            if document.groups.is_empty() { "Graph" } else { "Common graph" },
            edges.map(|edges| graph(document, edges)),
        ),
        ("Strongest", edges.and_then(|edges| strongest(document, edges))),
        ("Communities", communities(document)),
        ("Levels", levels(document)),
        ("Most central", most_central(document)),
        (
            "Stability",
            document
                .stability
                .as_ref()
                .filter(|found| found.resamples > 0)
                .map(|found| stability(found, document)),
        ),
        ("Resampled K", document.stability.as_ref().and_then(resampled_counts)),
        ("Dropping cases", document.stability.as_ref().and_then(case_dropping)),
        ("Enrichment", enrichment(document)),
        ("Agreement", document.comparison.as_ref().map(agreement)),
    ];
    // A command that has its own words for one of these is not repeated.
    let said = &document.display.summary;
    let is_new = |fact: &Line| said.iter().all(|line| line.label != fact.label);
    let read = read.into_iter().filter_map(line).filter(is_new);
    read.chain(said.iter().cloned()).chain(found.into_iter().filter_map(line).filter(is_new)).collect()
}

fn data(document: &Document) -> String {
    let mut text = count(document.variables.len(), "variable");
    let rows = document.input.as_ref().filter(|input| input.rows_used > 0);
    if let Some(input) = rows {
        text += &format!(", {}", count(input.rows_used, "row"));
        if input.rows_read != input.rows_used {
            text += &format!(" of {} read", grouped(input.rows_read));
        }
    }
    match document.n {
        Some(n) if rows.is_none_or(|input| (input.rows_used as f64 - n).abs() >= 0.5) => {
            format!("{text}, n = {}", number(n))
        }
        _ => text,
    }
}

fn dropped(document: &Document) -> Option<String> {
    let columns =
        document.dropped.iter().map(|column| format!("{} ({})", shortened(&column.name, 24), column.reason));
    (!document.dropped.is_empty()).then(|| list(columns, 3))
}

fn solver(document: &Document) -> Option<String> {
    let run = document.convergence.map(|report| {
        let outcome = if report.converged { "converged in" } else { "STOPPED SHORT after" };
        format!("{outcome} {}, residual {}", count(report.iterations, "iteration"), number(report.residual))
    });
    let proof = document.certified.map(|proved| if proved { "proved optimal" } else { "not proved optimal" });
    let parts: Vec<&str> = run.as_deref().into_iter().chain(proof).collect();
    (!parts.is_empty()).then(|| parts.join("; "))
}

fn graph(document: &Document, edges: &Edges) -> String {
    let all = edges.graph().edges();
    let nodes = document.node_names().len();
    let mut text = if all.len() == 0 { "no edges".to_owned() } else { count(all.len(), "edge") };
    if !document.nodes_are_variables() {
        text += &format!(" between {}", count(nodes, "cluster"));
    }
    if all.len() > 0 {
        let pairs = nodes * (nodes - 1) / 2;
        let negative = all.clone().filter(|edge| edge.weight < 0.0).count();
        text += &format!(
            " ({} of pairs), {} negative",
            percent(all.len() as f64 / pairs as f64),
            grouped(negative)
        );
    }
    text
}

fn strongest(document: &Document, edges: &Edges) -> Option<String> {
    let name = |node: usize| shortened(&document.node_names()[node], 20);
    let shown = leading_edges(edges.graph().edges(), 2)
        .into_iter()
        .map(|(_, edge)| format!("{} – {} ({})", name(edge.a), name(edge.b), number(edge.weight)));
    Some(list(shown, 2)).filter(|text| !text.is_empty())
}

fn communities(document: &Document) -> Option<String> {
    let sizes = document.community_sizes();
    let (smallest, largest) = (*sizes.iter().min()?, *sizes.iter().max()?);
    let mut text = match sizes.len() {
        1 => return Some("1: the variables are not divided".to_owned()),
        k if smallest == largest => format!("{k}, each of {}", count(largest, "variable")),
        k => format!("{k}, of {} to {}", grouped(smallest), count(largest, "variable")),
    };
    if !document.membership.is_empty() {
        let unsure = document.membership.iter().filter(|&&probability| probability < STABLE).count();
        text += &format!("; {} with a probability under {STABLE}", count(unsure, "member"));
    }
    Some(text)
}

fn levels(document: &Document) -> Option<String> {
    let named = ["a coarser one", "a finer one"].into_iter().zip(document.other_levels());
    let parts: Vec<String> = named
        .filter_map(|(name, level)| Some(format!("{name} of {} communities", grouped(level?.k))))
        .collect();
    (!parts.is_empty()).then(|| format!("also {}", parts.join(", and ")))
}

/// Only where resampling tells how far the order can be trusted.
fn most_central(document: &Document) -> Option<String> {
    let (stability, strengths) = (document.stability.as_ref()?, &document.centralities.as_ref()?.strength);
    let first = (0..strengths.len()).max_by(|&a, &b| strengths[a].total_cmp(&strengths[b]))?;
    let behind = stability.differences.get("strength")?.iter().filter(|pair| pair.contains(&first)).count();
    let (name, others) = (shortened(&document.node_names()[first], 20), strengths.len() - 1);
    Some(format!("{name} by strength, clearly ahead of {behind} of the {others} others"))
}

/// The measures by their verdicts, the most stable first.
fn case_dropping(stability: &Stability) -> Option<String> {
    let mut found: Vec<(&String, f64)> =
        stability.case_dropping.iter().map(|(name, &cs)| (name, cs)).collect();
    found.sort_by(|x, y| y.1.total_cmp(&x.1));
    let parts = found.chunk_by(|x, y| Stability::verdict(x.1) == Stability::verdict(y.1)).map(|alike| {
        let each = alike.iter().map(|(name, cs)| format!("{} {cs:.2}", name.replace('_', " ")));
        format!("{}: {}", Stability::verdict(alike[0].1), list(each, usize::MAX))
    });
    (!found.is_empty()).then(|| format!("by their CS coefficients, {}", parts.collect::<Vec<_>>().join("; ")))
}

/// The numbers of communities that the resamples found, the most frequent first.
fn resampled_counts(stability: &Stability) -> Option<String> {
    let mut shares: Vec<_> = stability.k.iter().collect();
    shares.sort_by(|x, y| y.1.total_cmp(x.1));
    let parts = shares.into_iter().map(|(k, &share)| format!("{k} in {}", percent(share)));
    (!stability.k.is_empty()).then(|| list(parts, 4))
}

fn stability(stability: &Stability, document: &Document) -> String {
    let share = |values: &[f64]| {
        percent(values.iter().filter(|&&v| v >= STABLE).count() as f64 / values.len() as f64)
    };
    let frequencies =
        document.edges.as_ref().and_then(|edges| edges.column(EdgeField::Frequency)).unwrap_or_default();
    // With one community, staying in it says nothing.
    let memberships = if document.k > Some(1) { &stability.communities[..] } else { &[] };
    let parts = [(frequencies, "edges"), (memberships, "memberships")];
    let parts = parts.iter().filter(|(values, _)| !values.is_empty());
    let parts: Vec<String> = parts.map(|(values, what)| format!("{} of {what}", share(values))).collect();
    let resamples = count(stability.resamples, "resample");
    if parts.is_empty() {
        return resamples;
    }
    format!("{} hold in at least {} of {resamples}", parts.join(" and "), percent(STABLE))
}

fn enrichment(document: &Document) -> Option<String> {
    let found = document.enrichment.as_ref()?.iter().filter(|test| test.rejected).count();
    Some(format!(
        "{} of a community and a set {} more than by chance",
        count(found, "pair"),
        if found == 1 { "overlaps" } else { "overlap" }
    ))
}

fn agreement(comparison: &Comparison) -> String {
    let Comparison { adjusted_rand, rand, nmi, pair_f1, edge_f1, .. } = comparison;
    let edges = edge_f1.map(|f1| format!("; edge F1 {f1:.3}")).unwrap_or_default();
    format!("adjusted Rand {adjusted_rand:.3}, Rand {rand:.3}, NMI {nmi:.3}, pair F1 {pair_f1:.3}{edges}")
}
