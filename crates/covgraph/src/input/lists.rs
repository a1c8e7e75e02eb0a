//! Files of labels, sets and edges.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use table_io::internal::folded;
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
    /// The file's variables that the input does not have.
    pub others: Vec<String>,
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

/// The group that a label file gives each of `names`. Capitals, spaces and the like often differ between two
/// files, so they count only where two names need them.
pub fn groups_of<'a>(names: &[String], entries: &'a [(String, String)]) -> Vec<Option<&'a str>> {
    let exact: HashMap<&String, &str> = entries.iter().map(|(name, group)| (name, group.as_str())).collect();
    let mut loose: HashMap<String, Option<&str>> = HashMap::new();
    for (name, group) in entries {
        loose.entry(folded(name)).and_modify(|found| *found = None).or_insert(Some(group));
    }
    for name in names.iter().filter(|name| exact.contains_key(name)) {
        loose.remove(&folded(name));
    }
    names.iter().map(|name| exact.get(name).copied().or_else(|| *loose.get(&folded(name))?)).collect()
}

impl Input {
    /// Reads a group for every variable. The file may name other variables too.
    pub fn read_labels(&self, path: &Path) -> Result<Labels, Failure> {
        let file = read_labels(path, &self.names)?;
        let found = groups_of(&self.names, file.entries());
        let absent = self.names.iter().zip(&found).filter(|(_, group)| group.is_none());
        let absent: Vec<String> = absent.map(|(name, _)| format!("'{name}'")).collect();
        if !absent.is_empty() {
            return Err(Failure::usage(format!(
                "{}: no group is given for {}: {}; add a line for each, or leave them out with --exclude",
                path.display(),
                count(absent.len(), "variable"),
                list(absent, 8)
            )));
        }
        let mut numbers: HashMap<&str, usize> = HashMap::new();
        let known: HashSet<String> = self.names.iter().map(|name| folded(name)).collect();
        let listed = file.entries().iter().map(|(name, _)| name);
        let others = listed.filter(|name| !known.contains(&folded(name))).cloned().collect();
        let mut labels =
            Labels { groups: Vec::new(), names: Vec::new(), others, notes: file.notes().to_vec() };
        for group in found.into_iter().flatten() {
            labels.groups.push(*numbers.entry(group).or_insert_with(|| {
                labels.names.push(group.to_owned());
                labels.names.len() - 1
            }));
        }
        Ok(labels)
    }
}
