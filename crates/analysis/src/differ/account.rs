//! What `differ` found, in words.

use super::Differ;
use crate::document::{Document, Overall};
use crate::text::{count, grouped, list, number, shortened};

/// The level at which the summary calls an overall test a finding.
const LEVEL: f64 = 0.05;
/// With fewer units in a group, chance alone often sorts them as the groups do.
const FEW_UNITS: usize = 6;

pub(super) fn add(options: &Differ, overall: &Overall, document: &mut Document) {
    let verdict = |p: f64| {
        format!("{} (p = {})", if p <= LEVEL { "differs" } else { "no difference shown" }, number(p))
    };
    document.say(
        "Structure",
        format!("{}, by {}", verdict(overall.structure_p), count(options.permutations, "permutation")),
    );
    let each = document
        .groups
        .iter()
        .zip(&overall.strengths)
        .map(|(group, strength)| format!("{} {}", group.name, number(*strength)));
    document.say("Strength", format!("{}: {}", verdict(overall.strength_p), list(each, 4)));

    let tests = document.tests.as_deref().unwrap_or_default();
    let mut found: Vec<_> = tests.iter().filter(|test| test.rejected).collect();
    found.sort_by(|x, y| y.z.abs().total_cmp(&x.z.abs()));
    let name = |node: usize| shortened(&document.variables[node], 20);
    let surest = list(
        found.iter().map(|test| format!("{} – {} ({})", name(test.a), name(test.b), number(test.weight))),
        3,
    );
    let (pairs, rate) = (count(tests.len(), "pair"), options.fdr);
    let lines = match (found.len(), &document.groups[..]) {
        (0, _) => [
            ("Edges that differ", format!("none of {pairs}, at a false discovery rate of {rate}")),
            (
                "Could be found",
                format!(
                    "a difference of {} in one edge, four times in five; smaller ones may well exist",
                    number(overall.detectable)
                ),
            ),
        ],
        (how_many, groups) => {
            let sense = match groups {
                [first, second] => format!("{} less {}", second.name, first.name),
                _ => "the largest weight less the smallest".to_owned(),
            };
            [
                (
                    "Edges that differ",
                    format!("{} of {pairs}, at a false discovery rate of {rate}", grouped(how_many)),
                ),
                ("Surest", format!("{sense}: {surest}")),
            ]
        }
    };
    lines.into_iter().for_each(|(label, text)| document.say(label, text));
}

pub(super) fn about_few_units(fewest: usize, document: &mut Document) {
    if fewest < FEW_UNITS {
        let message = format!(
            "one group has only {} to shuffle, so the tests can find little, and finding nothing says little",
            count(fewest, "unit")
        );
        document.warn("low-power", message);
    }
}
