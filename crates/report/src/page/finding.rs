//! What a result found, in a few plain sentences.

use analysis::document::{Document, EdgeField, Overall};

use crate::naming::{pair, unrelated_label, weight_name};
use crate::ranking::{by_significance, leading_edges};
use crate::text::{count, grouped, list, number, p_value};

pub fn finding(document: &Document) -> String {
    let sentences = match &document.overall {
        Some(overall) => vec![Some(differences(document, overall))],
        None => vec![
            enrichment(document),
            communities(document),
            agreement(document),
            graph(document),
            groups(document),
        ],
    };
    sentences.into_iter().chain([traits(document)]).flatten().collect::<Vec<_>>().join(" ")
}

fn communities(document: &Document) -> Option<String> {
    let (labels, variables) = (document.communities.as_ref()?, count(document.variables.len(), "variable"));
    let mut sizes = document.community_sizes();
    if sizes.len() == 1 {
        return Some(format!("No division into communities is reported for the {variables}."));
    }
    if let Some(label) = unrelated_label(document, labels) {
        sizes.remove(label);
    }
    sizes.retain(|&size| size > 1);
    Some(match (sizes.iter().sum(), count(sizes.len(), "community")) {
        (0, _) => format!("No two of the {variables} share a community."),
        (all, communities) if all == labels.len() => format!("The {variables} fall into {communities}."),
        (some, communities) => {
            format!("Of the {variables}, {} fall into {communities}, and the rest into none.", grouped(some))
        }
    })
}

fn graph(document: &Document) -> Option<String> {
    let edges = document.edges.as_ref()?;
    let network = if document.groups.is_empty() { "The network" } else { "The common network" };
    let Some(&(_, strongest)) = leading_edges(edges.graph().edges(), 1).first() else {
        return Some(format!("{network} has no edges."));
    };
    let mut text = format!("{network} has {}", count(edges.graph().edge_count(), "edge"));
    if let Some(tests) = document.tests.as_ref().filter(|_| document.groups.is_empty()) {
        text += &format!(": the pairs that pass their test, of {}", grouped(tests.len()));
    } else if let Some(probabilities) = edges.column(EdgeField::Probability) {
        let sure = probabilities.iter().filter(|&&probability| probability >= 0.9).count();
        text += &format!(", {} of them with a probability of 0.9 or more", grouped(sure));
    }
    let (ends, weight) = (pair(document, strongest.a, strongest.b, 60), number(strongest.weight));
    Some(format!("{text}. The strongest is {ends} ({} {weight}).", weight_name(document)))
}

fn group_names(document: &Document) -> String {
    list(document.groups.iter().map(|group| &group.name), 5)
}

fn groups(document: &Document) -> Option<String> {
    let names = Some(group_names(document)).filter(|_| !document.groups.is_empty())?;
    Some(format!("Each group ({names}) has a network of its own too; whether these differ was not tested."))
}

fn differences(document: &Document, overall: &Overall) -> String {
    let (tests, names) = (document.tests.as_deref().unwrap_or_default(), group_names(document));
    let mut differing: Vec<_> = tests.iter().filter(|test| test.rejected).collect();
    differing.sort_by(|a, b| b.z.abs().total_cmp(&a.z.abs()));
    let mut text = match overall.structure_p <= 0.05 {
        true => format!("The networks of the groups ({names}) differ in structure"),
        false => format!("The overall test finds no difference in structure between the groups ({names})"),
    };
    let [structure, strength] = [overall.structure_p, overall.strength_p].map(p_value);
    text += &format!(": p = {structure}. For a difference in global strength, p = {strength}. ");
    if !differing.is_empty() {
        let pairs = list(differing.iter().map(|test| pair(document, test.a, test.b, 40)), 3);
        let verb = if differing.len() == 1 { "differs" } else { "differ" };
        return text
            + &format!("Of {}, {} {verb}: {pairs}.", count(tests.len(), "pair"), grouped(differing.len()));
    }
    text += "No single pair was found to differ, which is no proof that all are alike.";
    if overall.detectable.is_finite() {
        text += &format!(
            " A difference of {} in a typical edge would be found four times in five.",
            number(overall.detectable)
        );
    }
    text
}

fn enrichment(document: &Document) -> Option<String> {
    let mut found = by_significance(document.enrichment.as_ref()?);
    found.retain(|test| test.rejected);
    let Some(first) = found.first() else {
        return Some("No community was found to overlap a known set more than by chance.".to_owned());
    };
    Some(format!(
        "A community overlaps a known set more than by chance in {}. The clearest is community {} with {}.",
        count(found.len(), "case"),
        document.community_name(first.community),
        first.set
    ))
}

fn agreement(document: &Document) -> Option<String> {
    let other = if document.command == "demo" { "the truth" } else { "the second partition" };
    let index = number(document.comparison.as_ref()?.adjusted_rand);
    Some(format!(
        "Their agreement with {other} is {index} by the adjusted Rand index, where 0 is chance and 1 is full."
    ))
}

fn traits(document: &Document) -> Option<String> {
    let found: Vec<_> = document.traits.as_ref()?.iter().filter(|test| test.rejected).collect();
    let Some(first) = found.iter().min_by(|a, b| a.p.total_cmp(&b.p)) else {
        return Some("No community was found to be related to a trait.".to_owned());
    };
    Some(format!(
        "A community is related to a trait in {}. The clearest is community {} with {} (correlation {}).",
        count(found.len(), "case"),
        document.community_name(first.community),
        first.name,
        number(first.correlation)
    ))
}
