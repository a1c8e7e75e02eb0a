//! A paper's finished replicates, averaged into cells and set beside the published ones.

use std::collections::HashMap;

use anyhow::Result;

use super::cell::{Cell, Cells, Place, grouped};
use super::design::{Paper, Table};
use super::experiment::Experiment;
use super::journal::Journal;
use super::published::{self, Published};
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
    /// Where each published cell is among the entries.
    positions: HashMap<String, usize>,
}

impl Outcome {
    fn new<'a>(
        variant: Variant,
        published: &[(Place, Published)],
        values: impl Iterator<Item = &'a (Place, f64)>,
    ) -> Self {
        let entry = |(place, published): &(Place, Published)| Entry { place: place.clone(), ours: None, published: Some(*published) };
        let mut entries: Vec<Entry> = published.iter().map(entry).collect();
        let positions: HashMap<_, _> = entries.iter().map(|entry| entry.place.identity()).zip(0..).collect();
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
        Self { variant, cells: Cells(cells), entries, positions }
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
    pub fn new(paper: &'a Paper, journal: &Journal, limit: usize) -> Result<Self> {
        let used = |experiment| journal.of(paper, experiment).filter(|replicate| replicate.index < limit);
        let replicates: Vec<_> = paper.design.experiments.iter().flat_map(used).collect();
        let is_shown = |place: &Place| paper.design.tables.iter().any(|table| table.id == place.table);

        let mut published = published::cells(paper.name)?;
        published.retain(|(place, _)| is_shown(place));
        let outcome = |&variant: &Variant| {
            let (name, values) = (variant.name(), replicates.iter().flat_map(|replicate| &replicate.values));
            Outcome::new(variant, &published, values.filter(|(place, _)| place.variant == name && is_shown(place)))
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

    /// The stated design's.
    pub fn entries_of(&self, table: &Table) -> Vec<&Entry> {
        self.stated.entries.iter().filter(|entry| entry.place.table == table.id).collect()
    }

    /// The main variant's own entry for a published cell, if it changes that cell.
    pub fn varied(&self, entry: &Entry) -> Option<&Entry> {
        self.variants.first()?.own(entry)
    }
}
