//! Reading a saved result, which may have been cut short or edited since.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::Path;

use super::{Document, SCHEMA};
use crate::failure::Failure;

impl Document {
    /// Reads a file, or standard input for `-`. Every index in the result is within its list.
    pub fn read(path: &Path) -> Result<Self, Failure> {
        let name = path.display();
        let unreadable = |error: io::Error| match error.kind() {
            io::ErrorKind::NotFound => Failure::usage(format!("there is no file {name}")),
            io::ErrorKind::IsADirectory => {
                Failure::usage(format!("{name} is a folder; name the result.json in it"))
            }
            _ => Failure::system(format!("cannot read {name}: {error}")),
        };
        let not_a_result = |cause: &dyn std::fmt::Display| {
            Failure::usage(format!(
                "{name} is not a whole covgraph result ({cause}); make one with --out or --json"
            ))
        };
        let source: Box<dyn Read> =
            if path == "-" { Box::new(io::stdin()) } else { Box::new(File::open(path).map_err(unreadable)?) };
        let mut document: Self = serde_json::from_reader(BufReader::with_capacity(1 << 16, source))
            .map_err(|error| if error.is_io() { unreadable(error.into()) } else { not_a_result(&error) })?;
        if document.schema != SCHEMA {
            let message = format!(
                "{name} has schema {}, and this release reads {SCHEMA}; update covgraph",
                document.schema
            );
            return Err(Failure::usage(message));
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
        let checks = [
            ("variables", p > 0),
            ("communities", labels.is_none_or(|labels| partitions(labels, p))),
            ("nodes", self.nodes_are_variables() || labels.is_none() || k == nodes),
            ("edges", self.edges.as_ref().is_none_or(|edges| edges.graph().node_count() <= nodes)),
            ("tests", self.tests.iter().flatten().all(|test| test.a < test.b && test.b < nodes)),
            ("membership probabilities", optional(&self.membership, p)),
            ("noise variances", optional(&self.gamma, p)),
            ("stabilities", self.stability.iter().all(|stability| optional(&stability.communities, p))),
            ("tuning curves", self.tuning.iter().all(|curve| curve.values.len() == curve.scores.len())),
            (
                "centralities",
                self.centralities.iter().all(|found| {
                    found.degree.len() == nodes
                        && found.strength.len() == nodes
                        && optional(&found.participation, nodes)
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
        self.display.node_groups.take_if(|grouping| {
            grouping.groups.len() != nodes
                || grouping.groups.iter().flatten().any(|&g| g >= grouping.names.len())
        });
    }
}
