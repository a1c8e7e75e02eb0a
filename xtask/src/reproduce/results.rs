//! A paper's finished replicates, averaged into cells and set beside the published ones.

use std::collections::HashMap;

use anyhow::Result;

use super::cell::{Cell, Cells, Place, grouped};
use super::design::{Paper, Table};
use super::experiment::Experiment;
use super::journal::Journal;
use super::published::{self, Published};

/// One place in a table. It has our cell, the published one, or both.
pub struct Entry {
    pub place: Place,
    pub ours: Option<Cell>,
    pub published: Option<Published>,
}

impl Entry {
    pub fn agrees(&self) -> Option<bool> {
        Some(self.published?.agrees_with(self.ours.as_ref()?))
    }
}

pub struct Results<'a> {
    pub paper: &'a Paper,
    pub cells: Cells,
    /// In the published order, then in the order of recording.
    pub entries: Vec<Entry>,
    /// Each experiment with the number of its finished replicates.
    pub finished: Vec<(&'a Experiment, usize)>,
    /// The replicates that other code than the present made.
    pub stale: usize,
    pub seconds: f64,
}

impl<'a> Results<'a> {
    /// Uses the finished replicates whose index is below `limit`.
    pub fn new(paper: &'a Paper, journal: &Journal, limit: usize) -> Result<Self> {
        let used = |experiment| journal.of(paper, experiment).filter(|replicate| replicate.index < limit);
        let replicates: Vec<_> = paper.design.experiments.iter().flat_map(used).collect();
        let is_shown = |place: &Place| paper.design.tables.iter().any(|table| table.id == place.table);

        let mut entries: Vec<Entry> = published::cells(paper.name)?
            .into_iter()
            .filter(|(place, _)| is_shown(place))
            .map(|(place, published)| Entry { place, ours: None, published: Some(published) })
            .collect();
        let positions: HashMap<_, _> = entries.iter().map(|entry| entry.place.identity()).zip(0..).collect();

        let values =
            replicates.iter().flat_map(|replicate| &replicate.values).filter(|(place, _)| is_shown(place));
        let mut cells = Vec::new();
        for group in grouped(values, |(place, _)| place.identity()) {
            let place = &group[0].0;
            let cell = Cell::of(place.clone(), &group.iter().map(|(_, value)| *value).collect::<Vec<_>>());
            cells.push(cell.clone());
            match positions.get(&place.identity()) {
                Some(&position) => entries[position].ours = Some(cell),
                None => entries.push(Entry { place: place.clone(), ours: Some(cell), published: None }),
            }
        }
        Ok(Self {
            paper,
            cells: Cells(cells),
            entries,
            finished: paper.design.experiments.iter().map(|each| (each, used(each).count())).collect(),
            stale: replicates.iter().filter(|replicate| replicate.code != paper.code).count(),
            seconds: replicates.iter().fold(0.0, |total, replicate| total + replicate.seconds),
        })
    }

    pub fn entries_of(&self, table: &Table) -> Vec<&Entry> {
        self.entries.iter().filter(|entry| entry.place.table == table.id).collect()
    }
}
