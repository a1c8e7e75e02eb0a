//! Reading a saved result, which may have been cut short or edited since.

use std::io::{BufReader, Read};

use super::{Document, SCHEMA};
use crate::{Error, ErrorKind};

impl Document {
    /// Reads a saved result, which errors call `name`. Every index in it is within its list.
    pub fn read(source: impl Read, name: &str) -> Result<Self, Error> {
        let not_a_result = |cause: &dyn std::fmt::Display| {
            Error::input(message!(
                "{} is not a whole covgraph result ({}); make one with `out` or `json`",
                name,
                cause.to_string()
            ))
        };
        let failure = |error: serde_json::Error| match error.is_io() {
            true => Error::new(ErrorKind::System, format!("cannot read {name}: {error}")),
            false => not_a_result(&error),
        };
        let mut document: Self =
            serde_json::from_reader(BufReader::with_capacity(1 << 16, source)).map_err(failure)?;
        if document.schema != SCHEMA {
            let message = format!(
                "{name} has schema {}, and this release reads {SCHEMA}; update covgraph",
                document.schema
            );
            return Err(Error::input(message));
        }
        if let Some(field) = document.inconsistent_field() {
            return Err(not_a_result(&format!("its {field} do not fit the rest")));
        }
        document.discard_unfit_display();
        Ok(document)
    }

    fn inconsistent_field(&self) -> Option<&'static str> {
        let (p, nodes) = (self.variables.len(), self.node_names().len());
        let labels = self.communities.as_deref();
        let partitions =
            |labels: &[usize], groups: usize| labels.len() == p && labels.iter().all(|&g| g < groups);
        let k = labels.and_then(|labels| labels.iter().max()).map_or(0, |last| last.saturating_add(1));
        let optional = |values: &[f64], length: usize| values.is_empty() || values.len() == length;
        let edges = self.edges.as_ref().map_or(0, |edges| edges.graph().edge_count());
        let checks = [
            ("variables", p > 0),
            ("communities", labels.is_none_or(|labels| partitions(labels, p))),
            ("levels", self.levels.iter().all(|level| partitions(&level.communities, level.k.min(p)))),
            ("nodes", self.nodes_are_variables() || labels.is_none() || k == nodes),
            ("edges", self.edges.as_ref().is_none_or(|edges| edges.graph().node_count() <= nodes)),
            ("tests", self.tests.iter().flatten().all(|test| test.a < test.b && test.b < nodes)),
            ("membership probabilities", optional(&self.membership, p)),
            ("noise variances", optional(&self.gamma, p)),
            ("stabilities", self.stability.iter().all(|stability| optional(&stability.communities, p))),
            (
                "intervals",
                self.stability
                    .iter()
                    .flat_map(|found| found.centralities.values())
                    .all(|ends| ends.lower.len() == nodes && ends.upper.len() == nodes),
            ),
            (
                "differences",
                self.stability.iter().flat_map(|found| &found.differences).all(|(name, pairs)| {
                    let items = if name == "edges" { edges } else { nodes };
                    pairs.iter().flatten().all(|&item| item < items)
                }),
            ),
            ("redundant pairs", self.redundant.iter().all(|pair| pair.a < pair.b && pair.b < nodes)),
            (
                "groups",
                self.groups.iter().all(|group| {
                    self.nodes_are_variables()
                        && group.lacks.iter().all(|&a| a < nodes)
                        && group.edges.graph().node_count() <= nodes
                        && optional(&group.diagonal, nodes)
                }),
            ),
            ("strengths", self.overall.iter().all(|overall| overall.strengths.len() == self.groups.len())),
            (
                "hidden factors",
                self.hidden.iter().all(|hidden| {
                    hidden.loadings.len() == p && hidden.loadings.iter().all(|own| own.len() == hidden.rank)
                }),
            ),
            (
                "scores",
                self.scores.iter().all(|scores| {
                    [scores.values.len(), scores.explained.len()] == [k, k]
                        && scores.correlations.len() == p
                        && scores.values.iter().all(|values| optional(values, scores.rows.len()))
                }),
            ),
            ("hubs", self.hubs.len() <= k && self.hubs.iter().flatten().all(|&variable| variable < p)),
            ("traits", self.traits.iter().flatten().all(|test| test.community < k)),
            ("tuning curves", self.tuning.iter().all(|curve| curve.values.len() == curve.scores.len())),
            (
                "centralities",
                self.centralities.iter().all(|found| {
                    found.degree.len() == nodes
                        && found.strength.len() == nodes
                        && found.measures().iter().all(|(_, values)| values.len() == nodes)
                }),
            ),
            (
                "compared groups",
                self.comparison.iter().all(|other| partitions(&other.groups, other.group_names.len())),
            ),
        ];
        checks.into_iter().find(|(_, holds)| !holds).map(|(field, _)| field)
    }

    fn discard_unfit_display(&mut self) {
        let (p, nodes) = (self.variables.len(), self.node_names().len());
        self.display.matrix.take_if(|matrix| !matrix.is_whole() || !(1..=p).contains(&matrix.bins));
        self.display.layout.take_if(|layout| !layout.fits(nodes));
        self.display.node_groups.take_if(|grouping| {
            grouping.groups.len() != nodes
                || grouping.groups.iter().flatten().any(|&g| g >= grouping.names.len())
        });
    }
}
