//! The project's own targets for a reproduction: how close its cells come, and on how many replicates.

use super::cell::{Cell, Place};
use super::results::{Entry, Results};
use crate::markdown;

/// A share of the published cells in some scope that must pass a test.
struct Target {
    paper: &'static str,
    description: &'static str,
    percent: usize,
    covers: fn(&Place, f64) -> bool,
    /// Given our cell and the published mean.
    passes: fn(&Cell, f64) -> bool,
}

const TARGETS: [Target; 9] = [
    Target {
        paper: "comggl",
        description: "Tables 10–13, ComGGL and glasso: F1 within 0.03",
        percent: 90,
        covers: |place, _| is_grid_fit(place) && place.metric == "f1",
        passes: |cell, published| (cell.mean - published).abs() <= 0.03,
    },
    Target {
        paper: "comggl",
        description: "Tables 10–13, ComGGL and glasso: Frobenius norm within 5%",
        percent: 90,
        covers: |place, _| is_grid_fit(place) && place.metric == "frobenius",
        passes: |cell, published| (cell.mean - published).abs() <= 0.05 * published,
    },
    Target {
        paper: "comggl",
        description: "Tables 10–13: 20 replicates",
        percent: 100,
        covers: |place, _| is_grid(place),
        passes: |cell, _| cell.replicates >= 20,
    },
    Target {
        paper: "comggl",
        description: "Cross-validated tables, p ≤ 60: 20 replicates",
        percent: 100,
        covers: |place, _| !is_grid(place) && variables(place) <= 60,
        passes: |cell, _| cell.replicates >= 20,
    },
    Target {
        paper: "comggl",
        description: "Cross-validated tables, p = 200: 3 replicates",
        percent: 100,
        covers: |place, _| !is_grid(place) && variables(place) == 200,
        passes: |cell, _| cell.replicates >= 3,
    },
    Target {
        paper: "comggl",
        description: "Cross-validated tables, Gaussian, p = 500: 1 replicate",
        percent: 100,
        covers: |place, _| variables(place) == 500 && place.setting.is("distribution", "gaussian"),
        passes: |cell, _| cell.replicates >= 1,
    },
    Target {
        paper: "eisenach",
        description: "Tables 2 and 4: power within 3 points",
        percent: 85,
        covers: |place, _| place.metric == "power",
        passes: |cell, published| (cell.mean - published).abs() <= 3.0,
    },
    Target {
        paper: "eisenach",
        description: "Tables 1 and 3: the FDR of BY under its level, give or take two standard errors, wherever the paper's is",
        percent: 100,
        covers: |place, published| {
            let level = 100.0 * place.setting.number("alpha").unwrap_or(0.0);
            place.metric == "fdr" && place.method == "by" && published <= level
        },
        passes: |cell, _| {
            let level = 100.0 * cell.setting.number("alpha").unwrap_or(0.0);
            cell.mean <= level + 2.0 * cell.se.unwrap_or(0.0)
        },
    },
    Target {
        paper: "eisenach",
        description: "Tables 1–6: 100 replicates",
        percent: 100,
        covers: |_, _| true,
        passes: |cell, _| cell.replicates >= 100,
    },
];

fn is_grid(place: &Place) -> bool {
    ["10", "11", "12", "13"].contains(&place.table.as_str())
}

/// Every method of the grid tables but the cluster glasso takes its graph from ComGGL or the glasso.
fn is_grid_fit(place: &Place) -> bool {
    is_grid(place) && !place.method.starts_with("clustergl")
}

fn variables(place: &Place) -> usize {
    ["k", "size"].iter().map(|name| place.setting.number(name).unwrap_or(0.0) as usize).product()
}

impl Target {
    /// A cell that was left out counts against the target, so that dropping cells cannot help.
    fn row(&self, entries: &[Entry]) -> Option<Vec<String>> {
        let covered: Vec<_> = entries
            .iter()
            .filter_map(|entry| Some((entry, entry.published?.mean)))
            .filter(|(entry, published)| (self.covers)(&entry.place, *published))
            .map(|(entry, published)| entry.ours.as_ref().map(|cell| (self.passes)(cell, published)))
            .collect();
        let count = |outcome| covered.iter().filter(|&&each| each == outcome).count();
        let passed = count(Some(true));
        (!covered.is_empty()).then(|| {
            vec![
                self.description.to_owned(),
                markdown::share(passed, covered.len()),
                count(None).to_string(),
                format!("{}%", self.percent),
                markdown::verdict(100 * passed >= self.percent * covered.len()),
            ]
        })
    }
}

/// The targets that bear on the tables of this run, or nothing if there are none.
pub fn table(results: &Results) -> String {
    let of_paper = TARGETS.iter().filter(|target| target.paper == results.paper.name);
    let rows: Vec<_> = of_paper.filter_map(|target| target.row(&results.stated.entries)).collect();
    let header = ["Target", "Published cells that pass", "Left out", "Needed", "Met"];
    if rows.is_empty() { String::new() } else { markdown::table(&header, rows) }
}

#[cfg(test)]
mod tests {
    use super::super::published;
    use super::*;

    /// The row of a target when each of our cells is the published one plus `shift`.
    fn row(target: &Target, shift: f64) -> Vec<String> {
        let entry = |(place, published): (Place, published::Published)| Entry {
            ours: Some(Cell::of(place.clone(), &[published.mean + shift])),
            place,
            published: Some(published),
        };
        target
            .row(&published::cells(target.paper).unwrap().into_iter().map(entry).collect::<Vec<_>>())
            .unwrap()
    }

    #[test]
    fn closeness_targets_pass_inside_their_margin_and_fail_outside() {
        for (target, inside, outside) in
            [(&TARGETS[0], 0.029, 0.031), (&TARGETS[1], 0.1, 2.0), (&TARGETS[6], -2.9, -3.1)]
        {
            assert_eq!(row(target, inside)[4], "yes", "{}", target.description);
            assert_eq!(row(target, outside)[4], "**no**", "{}", target.description);
        }
    }

    #[test]
    fn only_two_by_cells_are_exempt_from_their_level() {
        assert_eq!(row(&TARGETS[7], 0.0)[1], "142 of 142 (100.0%)");
        assert_eq!(row(&TARGETS[7], 5.0)[4], "**no**");
    }
}
