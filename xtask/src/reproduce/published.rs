//! The published cells, and the rule by which one of ours agrees with them.
//!
//! A cell's `table`, `metric` and method are the columns of those names in `xtask/published/`. The method's
//! column is `procedure` in Eisenach et al.'s Tables 1–4, and `test` in their Tables 5–6. Every other column
//! but the value and `sd` belongs to the setting, unless it is empty.

use anyhow::{Context, Result};

use super::cell::{Cell, Place, Setting};

pub const RULE: &str = "A cell agrees when our mean is within two standard errors of the difference from the \
    published one, or within 3% of it if that is wider, give or take the 0.005 that printing rounds away. Each \
    published cell is a mean of 100 replicates. Where only one side has a standard deviation, it stands for both. \
    Chance alone makes up to one cell in twenty disagree, and a cell with few replicates agrees more easily. \
    *Strictly* is the same rule with our own standard error taken as 0, so that few replicates can only hurt.";

const PUBLISHED_REPLICATES: f64 = 100.0;

/// The paper, its file, and the file's columns for the method and the value.
const FILES: [(&str, &str, &str, &str); 4] = [
    ("comggl", include_str!("../../published/comggl_cv.csv"), "method", "mean"),
    ("comggl", include_str!("../../published/comggl_grid.csv"), "method", "mean"),
    ("eisenach", include_str!("../../published/cluster_graph_fdr.csv"), "procedure", "percent"),
    ("eisenach", include_str!("../../published/latent_vs_average.csv"), "test", "percent"),
];

#[derive(Clone, Copy, Debug)]
pub struct Published {
    pub mean: f64,
    pub sd: Option<f64>,
}

impl Published {
    /// Applies [`RULE`].
    pub fn agrees_with(self, ours: &Cell) -> bool {
        self.agrees_at(ours, ours.replicates as f64)
    }

    /// The same if our mean had no standard error, so that few replicates are no help.
    pub fn agrees_strictly(self, ours: &Cell) -> bool {
        self.agrees_at(ours, f64::INFINITY)
    }

    fn agrees_at(self, ours: &Cell, replicates: f64) -> bool {
        let our_sd = ours.se.map(|se| se * (ours.replicates as f64).sqrt());
        let variance = |own: Option<f64>, other| own.or(other).unwrap_or(0.0).powi(2);
        let se = (variance(our_sd, self.sd) / replicates + variance(self.sd, our_sd) / PUBLISHED_REPLICATES)
            .sqrt();
        (ours.mean - self.mean).abs() <= (2.0 * se).max(0.03 * self.mean.abs()) + 0.005
    }
}

pub fn cells(paper: &str) -> Result<Vec<(Place, Published)>> {
    let mut cells = Vec::new();
    for (_, text, method, value) in FILES.into_iter().filter(|file| file.0 == paper) {
        let mut reader = csv::Reader::from_reader(text.as_bytes());
        let header = reader.headers()?.clone();
        for record in reader.records() {
            let record = record?;
            let fields = header.iter().zip(&record).filter(|(_, field)| !field.is_empty());
            let row = fields.fold(Setting::new(), |row, (name, field)| row.with(name, field));
            let missing = || format!("the published row {row} lacks a column");
            let text = |name| row.text(name).map(str::to_owned).with_context(missing);
            let setting = row.without(&["table", "metric", method, value, "sd"]);
            let (table, metric, method) = (text("table")?, text("metric")?, text(method)?);
            let place = Place { table, metric, method, setting, variant: String::new() };
            cells.push((
                place,
                Published { mean: row.number(value).with_context(missing)?, sd: row.number("sd") },
            ));
        }
    }
    Ok(cells)
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn every_published_cell_has_its_own_place() {
        for (paper, count) in [("comggl", 1098 + 2756), ("eisenach", 576 + 256)] {
            let places: HashSet<_> =
                cells(paper).unwrap().iter().map(|(place, _)| place.identity()).collect();
            assert_eq!(places.len(), count, "{paper}");
        }
    }

    #[test]
    fn agreement_takes_the_wider_of_noise_and_margin() {
        let place = cells("comggl").unwrap().swap_remove(0).0;
        let agrees =
            |values: &[f64], sd| Published { mean: 10.0, sd }.agrees_with(&Cell::of(place.clone(), values));
        assert!(agrees(&[10.3], None) && !agrees(&[10.31], None));
        // One replicate borrows the published deviation: 2 sqrt(1 + 1/100) = 2.01.
        assert!(agrees(&[12.0], Some(1.0)) && !agrees(&[12.1], Some(1.0)));
        // Two replicates one apart have a standard error of 0.5: 2 sqrt(0.25 + 0.5/100) = 1.01.
        assert!(agrees(&[8.5, 9.5], None) && !agrees(&[8.4, 9.4], None));
        // Without our own error, 2 sqrt(4/100) = 0.4 is left.
        let strictly = |value| {
            Published { mean: 10.0, sd: Some(2.0) }.agrees_strictly(&Cell::of(place.clone(), &[value]))
        };
        assert!(strictly(10.4) && !strictly(10.41));
    }
}
