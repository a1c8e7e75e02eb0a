//! Whether variables with a membership near m are placed rightly a share m of the time.

use anyhow::Result;
use clustering::internal::kept_community;
use graph_est::{Partition, SbmGlassoFit};
use rayon::prelude::*;
use simulate::{EdgeSigns, FactorModel};

use super::{Args, comggl, fit, mean};
use crate::markdown;

const BINS: [(f64, f64); 4] = [(0.0, 0.5), (0.5, 0.7), (0.7, 0.9), (0.9, f64::INFINITY)];

/// Each variable's membership, and whether it is placed rightly.
type Placed = Vec<(f64, bool)>;
type Setting = fn(u64) -> Result<Placed>;

pub fn table(args: &Args) -> Result<String> {
    let settings: [(&str, Setting); 4] = [
        ("Planted 3 × 20, random signs, n = 200", |seed| planted(3, 200, seed)),
        ("Planted 10 × 20, random signs, n = 700", |seed| planted(10, 700, seed)),
        ("4 factors of 15, loadings 0.2 to 0.7, n = 150", |seed| factors(4, 15, 150, seed)),
        ("6 factors of 8, loadings 0.2 to 0.7, n = 300", |seed| factors(6, 8, 300, seed)),
    ];
    let mut rows = Vec::new();
    for (name, setting) in settings {
        let one = |index| setting(args.seed.wrapping_add(index));
        let all = (0..args.replicates).into_par_iter().map(one).collect::<Result<Vec<_>>>()?.concat();
        let cells = BINS.map(|(from, to)| {
            let bin: Vec<_> = all.iter().filter(|placed| (from..to).contains(&placed.0)).collect();
            let [said, right] =
                [mean(bin.iter().map(|placed| placed.0)), mean(bin.iter().map(|placed| f64::from(placed.1)))];
            format!("{said:.2} / {right:.2} ({})", bin.len())
        });
        rows.push([name.to_owned()].into_iter().chain(cells).collect());
    }
    Ok(markdown::table(&["Data", "Under 0.5", "0.5 to 0.7", "0.7 to 0.9", "From 0.9"], rows))
}

fn planted(k: usize, n: usize, seed: u64) -> Result<Placed> {
    let truth = comggl(k, 20, EdgeSigns::Random, seed).sample(n)?;
    placed(truth.labels(), &fit(truth.data())?)
}

fn factors(k: usize, size: usize, n: usize, seed: u64) -> Result<Placed> {
    let mut model = FactorModel::new(k, size);
    (model.loadings, model.seed) = ((0.2, 0.7), seed);
    let truth = model.sample(n)?;
    placed(truth.labels(), &fit(truth.data())?)
}

/// Of the variables that are in one of several communities.
fn placed(truth: &[usize], found: &SbmGlassoFit) -> Result<Placed> {
    let right = kept_community(&Partition::from_labels(truth), found.partition())?;
    let in_communities =
        (0..truth.len()).filter(|a| found.partition().k() > 1 && !found.unrelated().contains(a));
    Ok(in_communities.map(|a| (found.membership()[a], right[a])).collect())
}
