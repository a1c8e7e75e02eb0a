//! Files of labels, sets and edges.

use std::collections::HashMap;
use std::path::Path;

use table_io::{EdgeList, Note, ReadOptions, Sets};

use super::{Input, memory};
use crate::failure::Failure;
use crate::text::{count, list};

/// A group for each of an input's variables.
pub struct Labels {
    /// One for each variable, numbered by first appearance.
    pub groups: Vec<usize>,
    /// The groups' names.
    pub names: Vec<String>,
    notes: Vec<Note>,
}

impl Labels {
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }
}

pub(super) fn plain_options() -> ReadOptions {
    let mut options = ReadOptions::default();
    options.memory_limit = memory::limit();
    options
}

/// `known` are the variables that the labels are for; it may be empty.
pub fn read_labels(path: &Path, known: &[String]) -> Result<table_io::Labels, Failure> {
    Ok(table_io::read_labels(path.into(), known, &plain_options())?)
}

pub fn read_sets(path: &Path) -> Result<Sets, Failure> {
    Ok(table_io::read_sets(path.into(), &plain_options())?)
}

pub fn read_edges(path: &Path) -> Result<EdgeList, Failure> {
    Ok(table_io::read_edges(path.into(), &plain_options())?)
}

impl Input {
    /// Reads a group for every variable. The file may name other variables too.
    pub fn read_labels(&self, path: &Path) -> Result<Labels, Failure> {
        let file = read_labels(path, &self.names)?;
        let entries = || file.entries().iter().map(|(name, group)| (name, group.as_str()));
        let exact: HashMap<&String, &str> = entries().collect();
        // Spaces and capitals often differ between two files; they count only where two names need them.
        let loosely = |name: &str| name.trim().to_lowercase();
        let mut loose: HashMap<String, Option<&str>> = HashMap::new();
        for (name, group) in entries() {
            loose.entry(loosely(name)).and_modify(|found| *found = None).or_insert(Some(group));
        }
        self.names.iter().filter(|name| exact.contains_key(name)).for_each(|name| {
            loose.remove(&loosely(name));
        });
        let group_of = |name: &String| exact.get(name).copied().or_else(|| *loose.get(&loosely(name))?);

        let absent: Vec<String> = self
            .names
            .iter()
            .filter(|name| group_of(name).is_none())
            .map(|name| format!("'{name}'"))
            .collect();
        if !absent.is_empty() {
            return Err(Failure::usage(format!(
                "{}: no group is given for {}: {}; add a line for each, or leave them out with --exclude",
                path.display(),
                count(absent.len(), "variable"),
                list(absent, 8)
            )));
        }
        let mut numbers: HashMap<&str, usize> = HashMap::new();
        let mut labels = Labels { groups: Vec::new(), names: Vec::new(), notes: file.notes().to_vec() };
        for group in self.names.iter().filter_map(group_of) {
            labels.groups.push(*numbers.entry(group).or_insert_with(|| {
                labels.names.push(group.to_owned());
                labels.names.len() - 1
            }));
        }
        Ok(labels)
    }
}
