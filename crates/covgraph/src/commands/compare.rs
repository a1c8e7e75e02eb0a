//! `covgraph compare`: how well two label files agree.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

use clustering::Partition;

use crate::context::Context;
use crate::document::{Comparison, Document, Dropped};
use crate::failure::Failure;
use crate::input;
use crate::text::{count, list};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// A label file (variable,group), such as a result's communities.csv
    #[arg(value_name = "A")]
    first: PathBuf,

    /// The label file to compare it with. Variables are matched by name, in any order
    #[arg(value_name = "B")]
    second: PathBuf,
}

pub fn run(args: &Args, context: &Context) -> Result<Document, Failure> {
    let first = context.timed("read", || input::read_labels(&args.first, &[]))?;
    let first_names: Vec<String> = first.entries().iter().map(|(variable, _)| variable.clone()).collect();
    let second = context.timed("read", || input::read_labels(&args.second, &first_names))?;
    let second_group: HashMap<&String, &String> =
        second.entries().iter().map(|(variable, group)| (variable, group)).collect();
    let shared: Vec<[&String; 3]> = first
        .entries()
        .iter()
        .filter_map(|(variable, group)| Some([variable, group, second_group.get(variable)?]))
        .collect();
    if shared.len() < 2 {
        return Err(Failure::usage(format!(
            "{} and {} share {}, and at least 2 are needed; the first names {}, the second {}",
            args.first.display(),
            args.second.display(),
            count(shared.len(), "variable"),
            list(&first_names, 3),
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
    for (labels, file) in [(&first, "first"), (&second, "second")] {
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
