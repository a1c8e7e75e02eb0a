//! The cells of an earlier run, which spare a run the experiments that have not changed.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use anyhow::{Context, Result};
use serde::Deserialize;

use super::cell::{Cell, Place, Setting};
use super::published::Published;

#[derive(Deserialize)]
struct Row {
    paper: String,
    table: String,
    metric: String,
    method: String,
    setting: String,
    mean: Option<f64>,
    se: Option<f64>,
    replicates: usize,
    #[serde(default)]
    variant: String,
}

/// The cells of each paper and variant.
#[derive(Default)]
pub struct Stored(HashMap<(String, String), Vec<Cell>>);

impl Stored {
    /// Reads a `cells.csv`.
    pub fn read(path: &Path) -> Result<Self> {
        let rows = csv::Reader::from_path(path).and_then(|mut file| file.deserialize().collect());
        let rows: Vec<Row> =
            rows.with_context(|| format!("cannot read {} as a cells.csv", path.display()))?;
        let mut stored = Self::default();
        for Row { paper, table, metric, method, setting, mean, se, replicates, variant } in rows {
            let Some(mean) = mean else { continue };
            let parameters = setting.split(';').filter_map(|pair| pair.split_once('='));
            let setting = parameters.fold(Setting::new(), |setting, (name, value)| setting.with(name, value));
            let cell = Cell { table, metric, method, setting, mean, se, replicates };
            stored.0.entry((paper, variant)).or_default().push(cell);
        }
        Ok(stored)
    }

    pub fn of(&self, paper: &str, variant: &str) -> &[Cell] {
        self.0.get(&(paper.to_owned(), variant.to_owned())).map_or(&[], Vec::as_slice)
    }

    /// The main variant's cells, without the `published` ones that only repeat the stated design's.
    pub fn of_main(&self, paper: &str, variant: &str, published: &[(Place, Published)]) -> Vec<&Cell> {
        let places: HashSet<String> = published.iter().map(|(place, _)| place.identity()).collect();
        let key = |cell: &Cell| {
            (Place::of(cell).identity(), cell.mean.to_bits(), cell.se.map(f64::to_bits), cell.replicates)
        };
        let stated: HashSet<_> =
            self.of(paper, "").iter().map(key).filter(|key| places.contains(&key.0)).collect();
        self.of(paper, variant).iter().filter(|cell| !stated.contains(&key(cell))).collect()
    }
}
