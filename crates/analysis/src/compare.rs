//! How well two sets of labels agree.

use std::collections::{HashMap, HashSet};

use clustering::Partition;
use table_io::Labels;

use crate::context::analyse;
use crate::document::{Comparison, Document, Dropped};
use crate::error::Error;
use crate::input;
use crate::text::{count, list};
use crate::{Named, Run};

/// What a label takes in its file, the work and the result.
const LABEL_BYTES: f64 = 350.0;

options! {
    /// Measures how well two sets of labels agree. Variables are matched by name, in any order.
    pub struct Compare {}
}

impl Compare {
    /// The whole analysis.
    pub fn run(
        &self,
        first: &Named<Labels>,
        second: &Named<Labels>,
        run: &Run<'_>,
    ) -> Result<Document, Error> {
        analyse(self, run, |context| {
            let entries = first.content.entries().len() + second.content.entries().len();
            context.require_memory(
                LABEL_BYTES * entries as f64,
                "comparing these labels",
                "use fewer variables",
            )?;
            perform(first, second)
        })
    }
}

fn perform(first: &Named<Labels>, second: &Named<Labels>) -> Result<Document, Error> {
    let ([first_name, second_name], [first, second]) =
        ([&first.name, &second.name], [&first.content, &second.content]);
    let second_group: HashMap<&String, &String> =
        second.entries().iter().map(|(variable, group)| (variable, group)).collect();
    let shared: Vec<[&String; 3]> = first
        .entries()
        .iter()
        .filter_map(|(variable, group)| Some([variable, group, second_group.get(variable)?]))
        .collect();
    if shared.len() < 2 {
        return Err(Error::input(format!(
            "{} and {} share {}, and at least 2 are needed; the first names {}, the second {}",
            first_name,
            second_name,
            count(shared.len(), "variable"),
            list(first.entries().iter().map(|(variable, _)| variable), 3),
            list(second.entries().iter().map(|(variable, _)| variable), 3),
        )));
    }

    let mut document = Document::new("compare", None, shared.iter().map(|row| row[0].clone()).collect());
    let [(found, found_names), (other, other_names)] = [1, 2].map(|column| {
        let partition = Partition::from_labels(shared.iter().map(|row| row[column]));
        let names: Vec<String> =
            partition.groups().iter().map(|members| shared[members[0]][column].clone()).collect();
        (partition, names)
    });
    document.set_communities(&found);
    document.community_names = Some(found_names);
    document.comparison = Some(Comparison::new(&found, &other, Some(other_names))?);
    document.say("Communities", format!("{} in the first file, {} in the second", found.k(), other.k()));

    let compared: HashSet<&String> = shared.iter().map(|row| row[0]).collect();
    for (labels, file) in [(first, "first"), (second, "second")] {
        input::add_notes(&mut document, labels.notes());
        let alone = labels
            .entries()
            .iter()
            .map(|(variable, _)| variable)
            .filter(|variable| !compared.contains(variable));
        let alone: Vec<&String> = alone.collect();
        if !alone.is_empty() {
            let names = list(&alone, 5);
            document.warn(
                "unmatched-variables",
                format!("only the {file} file has {names}, so these are not compared"),
            );
            let reason = format!("only in the {file} file");
            document
                .dropped
                .extend(alone.into_iter().map(|name| Dropped { name: name.clone(), reason: reason.clone() }));
        }
    }
    Ok(document)
}
