//! A paper's finished replicates, averaged into cells and set beside the published ones.

use std::collections::HashMap;

use anyhow::Result;

use super::cell::{Cell, Cells, Place, grouped};
use super::design::{Paper, Table};
use super::experiment::Experiment;
use super::journal::Journal;
use super::published::{self, Published};
use super::stored::Stored;
use super::variant::Variant;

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

    pub fn agrees_strictly(&self) -> Option<bool> {
        Some(self.published?.agrees_strictly(self.ours.as_ref()?))
    }
}

/// The cells that the stated design, or one variant, recorded.
pub struct Outcome {
    pub variant: Variant,
    pub cells: Cells,
    /// In the published order, then in the order of recording.
    pub entries: Vec<Entry>,
    /// The cells that an earlier run made.
    pub stored: usize,
    /// Where each published cell is among the entries.
    positions: HashMap<String, usize>,
}

impl Outcome {
    fn new<'a>(
        variant: Variant,
        published: &[(Place, Published)],
        stored: Vec<&Cell>,
        values: impl Iterator<Item = &'a (Place, f64)>,
    ) -> Self {
        let entry = |(place, published): &(Place, Published)| Entry {
            place: place.clone(),
            ours: None,
            published: Some(*published),
        };
        let mut entries: Vec<Entry> = published.iter().map(entry).collect();
        let positions: HashMap<_, _> = entries.iter().map(|entry| entry.place.identity()).zip(0..).collect();
        let fresh = grouped(values, |(place, _)| place.identity()).into_iter().map(|group| {
            Cell::of(group[0].0.clone(), &group.iter().map(|(_, value)| *value).collect::<Vec<_>>())
        });
        let fresh: Vec<Cell> = fresh.collect();
        // A fresh cell comes after the stored one of its place, and so replaces it.
        let versions = grouped(stored.into_iter().chain(&fresh), |cell| Place::of(cell).identity());
        let cells: Vec<Cell> = versions.iter().map(|same| same[same.len() - 1].clone()).collect();
        for cell in &cells {
            let (place, ours) = (Place::of(cell), Some(cell.clone()));
            match positions.get(&place.identity()) {
                Some(&position) => entries[position].ours = ours,
                None => entries.push(Entry { place, ours, published: None }),
            }
        }
        Self { variant, stored: cells.len() - fresh.len(), cells: Cells(cells), entries, positions }
    }

    /// What was recorded here for the same published cell as `entry`.
    pub fn own(&self, entry: &Entry) -> Option<&Entry> {
        Some(&self.entries[*self.positions.get(&entry.place.identity())?]).filter(|own| own.ours.is_some())
    }
}

pub struct Results<'a> {
    pub paper: &'a Paper,
    pub stated: Outcome,
    /// The main one first.
    pub variants: Vec<Outcome>,
    /// Each experiment with the number of its finished replicates.
    pub finished: Vec<(&'a Experiment, usize)>,
    /// The replicates that other code than the present made.
    pub stale: usize,
    pub seconds: f64,
}

impl<'a> Results<'a> {
    /// Uses the finished replicates whose index is below `limit`.
    pub fn new(paper: &'a Paper, journal: &Journal, stored: &Stored, limit: usize) -> Result<Self> {
        let used = |experiment| journal.of(paper, experiment).filter(|replicate| replicate.index < limit);
        let replicates: Vec<_> = paper.design.experiments.iter().flat_map(used).collect();
        let is_shown = |id: &str| paper.design.tables.iter().any(|table| table.id == id);

        let mut published = published::cells(paper.name)?;
        published.retain(|(place, _)| is_shown(&place.table));
        let outcome = |&variant: &Variant| {
            let (name, values) = (variant.name(), replicates.iter().flat_map(|replicate| &replicate.values));
            let mut earlier = if paper.design.variants.first() == Some(&variant) {
                stored.of_main(paper.name, &name, &published)
            } else {
                stored.of(paper.name, &name).iter().collect()
            };
            earlier.retain(|cell| is_shown(&cell.table));
            let values = values.filter(|(place, _)| place.variant == name && is_shown(&place.table));
            Outcome::new(variant, &published, earlier, values)
        };
        Ok(Self {
            paper,
            stated: outcome(&Variant::STATED),
            variants: paper.design.variants.iter().map(outcome).collect(),
            finished: paper.design.experiments.iter().map(|each| (each, used(each).count())).collect(),
            stale: replicates.iter().filter(|replicate| replicate.code != paper.code).count(),
            seconds: replicates.iter().fold(0.0, |total, replicate| total + replicate.seconds),
        })
    }

    /// The cells that an earlier run made.
    pub fn stored(&self) -> usize {
        self.variants.iter().chain([&self.stated]).map(|outcome| outcome.stored).sum()
    }

    /// The stated design's.
    pub fn entries_of(&self, table: &Table) -> Vec<&Entry> {
        self.stated.entries.iter().filter(|entry| entry.place.table == table.id).collect()
    }

    /// The main variant's own entry for a published cell, if it changes that cell.
    pub fn varied(&self, entry: &Entry) -> Option<&Entry> {
        self.variants.first()?.own(entry)
    }
}
