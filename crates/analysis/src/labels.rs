//! Groups and wordings that the user knows, matched to the variables by name, and how the figures use them.

use std::collections::{HashMap, HashSet};

use table_io::Labels;
use table_io::internal::folded;

use crate::document::{BorrowedLayout, Grouping};
use crate::text::{count, list};
use crate::{Document, Error, ErrorKind};

/// Labels, sets or edges, with what messages call them, such as a file's name.
#[derive(Debug, Clone)]
pub struct Named<T> {
    pub(crate) name: String,
    pub(crate) content: T,
}

impl<T> Named<T> {
    /// `content` under this name.
    pub fn new(name: impl Into<String>, content: T) -> Self {
        Self { name: name.into(), content }
    }

    /// What is named.
    pub fn content(&self) -> &T {
        &self.content
    }
}

impl Named<Labels> {
    /// The group of each of `names`. Capitals, spaces and the like often differ between two files, so they count
    /// only where two names need them.
    fn groups_of(&self, names: &[String]) -> Vec<Option<&str>> {
        let entries = self.content.entries();
        let exact: HashMap<&String, &str> =
            entries.iter().map(|(name, group)| (name, group.as_str())).collect();
        let mut loose: HashMap<String, Option<&str>> = HashMap::new();
        for (name, group) in entries {
            loose.entry(folded(name)).and_modify(|found| *found = None).or_insert(Some(group));
        }
        for name in names.iter().filter(|name| exact.contains_key(name)) {
            loose.remove(&folded(name));
        }
        names.iter().map(|name| exact.get(name).copied().or_else(|| *loose.get(&folded(name))?)).collect()
    }

    /// A group for every one of `names`.
    pub(crate) fn of_all(&self, names: &[String]) -> Result<Grouping, Error> {
        let grouping = Grouping::of(&self.groups_of(names));
        let absent: Vec<String> = ungrouped(names, &grouping).map(|name| format!("'{name}'")).collect();
        if absent.is_empty() {
            return Ok(grouping);
        }
        Err(Error::input(message!(
            "{}: no group is given for {}: {}; add a line for each, or leave them out with `exclude`",
            self.name,
            count(absent.len(), "variable"),
            list(&absent, 8)
        )))
    }

    /// The variables that have a label and are not among `names`.
    pub(crate) fn others(&self, names: &[String]) -> impl Iterator<Item = &String> {
        let known: HashSet<String> = names.iter().map(|name| folded(name)).collect();
        self.content.entries().iter().map(|(name, _)| name).filter(move |name| !known.contains(&folded(name)))
    }
}

fn ungrouped<'a>(names: &'a [String], grouping: &Grouping) -> impl Iterator<Item = &'a String> {
    names.iter().zip(&grouping.groups).filter(|(_, group)| group.is_none()).map(|(name, _)| name)
}

impl Document {
    /// Has the report colour the nodes by these groups, in place of their communities.
    pub fn colour_by(&mut self, groups: &Named<Labels>) -> Result<(), Error> {
        let grouping = Grouping::of(&groups.groups_of(self.node_names()));
        let ungrouped: Vec<String> = ungrouped(self.node_names(), &grouping).cloned().collect();
        if grouping.names.is_empty() {
            let (name, nodes) = (&groups.name, list(ungrouped, 3));
            let message =
                format!("{name} names none of the nodes ({nodes}); its lines should be variable,group");
            return Err(Error::input(message));
        }
        self.warnings.retain(|warning| warning.code != "ungrouped-nodes");
        if !ungrouped.is_empty() {
            let names = list(ungrouped, 5);
            let message = message!("`node-groups` gives no group for {}; these are drawn in grey", names);
            self.warn("ungrouped-nodes", message);
        }
        self.display.node_groups = Some(grouping);
        Ok(())
    }

    /// Has the report show this wording or full name for each variable that has one.
    pub fn label_by(&mut self, labels: &Named<Labels>) -> Result<(), Error> {
        let found = self.variables.iter().zip(labels.groups_of(&self.variables));
        let found: Vec<_> =
            found.filter_map(|(name, label)| Some((name.clone(), label?.to_owned()))).collect();
        if found.is_empty() {
            let (name, variables) = (&labels.name, list(&self.variables, 3));
            return Err(Error::input(format!(
                "{name} names none of the variables ({variables}); its lines should be variable,label"
            )));
        }
        self.display.labels.extend(found);
        self.warnings.retain(|warning| warning.code != "unlabelled-nodes");
        let bare = list(self.variables.iter().filter(|name| !self.display.labels.contains_key(*name)), 5);
        if !bare.is_empty() {
            let message = message!("`node-labels` gives no label for {}; these keep their names", bare);
            self.warn("unlabelled-nodes", message);
        }
        Ok(())
    }

    /// Leaves edges whose weight is smaller in size out of the figures and the GraphML. The tables keep them.
    pub fn hide_edges_below(&mut self, min_weight: f64) -> Result<(), Error> {
        if !(0.0..f64::INFINITY).contains(&min_weight) {
            let message = message!("`min-weight` must be a number of at least 0, got {}", min_weight);
            return Err(Error::new(ErrorKind::InvalidOption, message));
        }
        self.display.min_weight = (min_weight > 0.0).then_some(min_weight);
        Ok(())
    }

    /// For `report::lay_out_like`, which knows where the other result's nodes are drawn.
    #[doc(hidden)]
    pub fn borrow_layout(&mut self, layout: BorrowedLayout) -> Result<(), Error> {
        let placed = self.node_names().iter().zip(&layout.positions);
        let new: Vec<&String> = placed.filter(|(_, at)| at.is_none()).map(|(name, _)| name).collect();
        let (is_all, names) = (new.len() == layout.positions.len(), list(new, 5));
        if is_all {
            return Err(Error::input(message!(
                "the result of `layout-from` has none of these nodes ({}); give one of the same variables",
                names
            )));
        }
        self.warnings.retain(|warning| warning.code != "unplaced-nodes");
        if !names.is_empty() {
            let message =
                message!("the result of `layout-from` lacks {}; these are drawn in free places", names);
            self.warn("unplaced-nodes", message);
        }
        self.display.layout = Some(layout);
        Ok(())
    }
}
