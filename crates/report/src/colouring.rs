//! The group that colours each node: its community, unless the user's own groups say otherwise.

use std::collections::BTreeMap;

use analysis::Document;

use crate::palette::{Symbol, community_symbols, group_symbols};
use crate::text::shortened;

pub struct Colouring {
    pub heading: &'static str,
    groups: Vec<Option<usize>>,
    names: Vec<String>,
    symbols: Vec<Symbol>,
}

impl Colouring {
    pub fn of(document: &Document) -> Self {
        if let Some(grouping) = &document.display.node_groups {
            let (groups, names) = (grouping.groups.clone(), grouping.names.clone());
            return Self { heading: "Group", groups, names, symbols: group_symbols(grouping) };
        }
        let symbols = community_symbols(document);
        let names = (0..symbols.len()).map(|community| document.community_name(community)).collect();
        let community = |node: usize| {
            document
                .communities
                .as_ref()
                .map(|labels| if document.nodes_are_variables() { labels[node] } else { node })
        };
        Self {
            heading: "Community",
            groups: (0..document.node_names().len()).map(community).collect(),
            names,
            symbols,
        }
    }

    pub fn symbol(&self, node: usize) -> Symbol {
        let no_groups = Symbol::of_nodes(Some(0));
        self.groups[node]
            .map_or(if self.names.is_empty() { no_groups } else { Symbol::PLAIN }, |g| self.symbols[g])
    }

    /// Each group that has a mark, with the places of its members among `nodes`, and last all the others.
    fn divide(&self, nodes: &[usize]) -> impl Iterator<Item = (Option<usize>, Vec<usize>)> {
        let mut parts = BTreeMap::<_, Vec<usize>>::new();
        for (seat, &node) in nodes.iter().enumerate() {
            let group = self.groups[node].filter(|&group| self.symbols[group] != Symbol::PLAIN);
            parts.entry((group.is_none(), group)).or_default().push(seat);
        }
        parts.into_iter().map(|((_, group), seats)| (group, seats))
    }

    /// A mark and a text for each colour among `nodes`.
    pub fn key(&self, nodes: &[usize]) -> Vec<(Symbol, String)> {
        let entry = |(group, seats): (Option<usize>, Vec<usize>)| match group {
            Some(group) => {
                (self.symbols[group], format!("{} ({})", shortened(&self.names[group], 32), seats.len()))
            }
            None => (Symbol::PLAIN, format!("others ({})", seats.len())),
        };
        self.divide(nodes).map(entry).collect()
    }

    /// A heading for each colour, with the places of its members among `nodes`.
    pub fn sections(&self, nodes: &[usize]) -> Vec<(String, Vec<usize>)> {
        let heading = |group: Option<usize>| match group.map(|group| &self.names[group]) {
            _ if self.names.len() < 2 => String::new(),
            Some(name) if name.parse::<usize>().is_ok() => format!("{} {name}", self.heading),
            Some(name) => name.clone(),
            None => "Others".to_owned(),
        };
        self.divide(nodes).map(|(group, seats)| (heading(group), seats)).collect()
    }
}
