//! `recovery`: what the default fit finds in simulated and in labelled data, beside the truth and its peers.

mod bound;
mod labelled;
mod membership;

use std::path::PathBuf;

use anyhow::Result;
use faer::MatRef;
use graph_est::{
    Agreement, Criterion, EdgeRecovery, GlassoSelection, Partition, Sample, SbmGlasso, SbmGlassoFit,
    correlation, frobenius_error,
};
use rayon::prelude::*;
use simulate::{ComgglModel, EdgeSigns, FactorModel};

use crate::markdown::{self, verdict};

#[derive(clap::Args)]
pub struct Args {
    /// Replicates of each setting
    #[arg(long, value_name = "N", default_value_t = 20, value_parser = clap::value_parser!(u64).range(1..))]
    replicates: u64,
    /// The seed of the first replicate
    #[arg(long, value_name = "S", default_value_t = 1)]
    seed: u64,
    /// The folder of the real data sets [default: $COVGRAPH_DATA, or ../shared/data]
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
    /// Run only this part
    #[arg(value_enum)]
    part: Option<Part>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Part {
    /// Communities and edges on the ComGGL generator
    Planted,
    /// The error of the precision matrix, beside the cross-validated glasso's
    Error,
    /// Data without communities
    Null,
    /// Correlated factors
    Factors,
    /// How often a variable is placed rightly, by its membership
    Membership,
    /// Real data with known groups, beside EGA if R has qgraph and igraph
    Labelled,
}

const SIGNS: [(EdgeSigns, &str); 3] =
    [(EdgeSigns::Positive, "positive"), (EdgeSigns::Negative, "negative"), (EdgeSigns::Random, "random")];

pub fn run(args: &Args) -> Result<()> {
    type Table = fn(&Args) -> Result<String>;
    let parts: [(Part, Table); 6] = [
        (Part::Planted, planted),
        (Part::Error, error),
        (Part::Null, null),
        (Part::Factors, factors),
        (Part::Membership, membership::table),
        (Part::Labelled, labelled::table),
    ];
    for (_, table) in parts.into_iter().filter(|(part, _)| args.part.is_none_or(|asked| asked == *part)) {
        print!("{}", table(args)?);
    }
    Ok(())
}

impl Args {
    /// The mean of each figure over the replicates.
    fn means<const N: usize>(&self, replicate: impl Fn(u64) -> Result<[f64; N]> + Sync) -> Result<[f64; N]> {
        let one = |index: u64| replicate(self.seed.wrapping_add(index));
        let all: Vec<[f64; N]> = (0..self.replicates).into_par_iter().map(one).collect::<Result<_>>()?;
        Ok(std::array::from_fn(|at| mean(all.iter().map(|figures| figures[at]))))
    }
}

fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len().max(1) as f64;
    values.sum::<f64>() / count
}

fn fit(data: MatRef<'_, f64>) -> Result<SbmGlassoFit> {
    Ok(SbmGlasso::default().fit(correlation(data)?.as_ref(), data.nrows() as f64)?)
}

fn comggl(k: usize, size: usize, signs: EdgeSigns, seed: u64) -> ComgglModel {
    let mut model = ComgglModel::new(k, size);
    (model.signs, model.seed) = (signs, seed);
    model
}

fn adjusted_rand(truth: &[usize], fit: &SbmGlassoFit) -> Result<f64> {
    Ok(Agreement::new(&Partition::from_labels(truth), fit.partition())?.adjusted_rand())
}

fn against(value: f64, target: Option<f64>) -> String {
    match target {
        Some(target) if value < target => format!("**{value:.3}** ({target})"),
        Some(target) => format!("{value:.3} ({target})"),
        None => format!("{value:.3}"),
    }
}

fn planted(args: &Args) -> Result<String> {
    let settings = [
        (3, 100, None),
        (3, 500, Some([0.9, 0.88])),
        (3, 1000, Some([0.98, 0.95])),
        (10, 500, None),
        (10, 1000, Some([0.7, 0.8])),
    ];
    let mut rows = Vec::new();
    for (k, n, targets) in settings {
        for (signs, name) in SIGNS {
            let [rand, f1, expected, precision, best_rand, best_f1] = args.means(|seed| {
                let truth = comggl(k, 20, signs, seed).sample(n)?;
                let found = fit(truth.data())?;
                let edges = EdgeRecovery::new(&truth.graph(), &found.graph())?;
                let expected = mean(found.edge_probabilities().iter().copied());
                let [best_rand, best_f1] = bound::of(&truth, signs)?;
                Ok([
                    adjusted_rand(truth.labels(), &found)?,
                    edges.f1(),
                    expected,
                    edges.precision(),
                    best_rand,
                    best_f1,
                ])
            })?;
            rows.push(vec![
                format!("{k} × 20"),
                n.to_string(),
                name.to_owned(),
                against(rand, targets.map(|targets| targets[0])),
                format!("{best_rand:.2}"),
                against(f1, targets.map(|targets| targets[1])),
                format!("{best_f1:.2}"),
                format!("{expected:.2}"),
                format!("{precision:.2}"),
            ]);
        }
    }
    let header = [
        "K × size",
        "n",
        "Signs",
        "Adjusted Rand (goal)",
        "Oracle",
        "Edge F1 (goal)",
        "Oracle",
        "Mean edge probability",
        "Share of edges true",
    ];
    Ok(markdown::table(&header, rows))
}

fn error(args: &Args) -> Result<String> {
    let mut rows = Vec::new();
    for (k, size, between) in
        [(1, 20, 0.1), (1, 200, 0.1), (3, 20, 0.1), (3, 20, 0.2), (10, 20, 0.1), (10, 20, 0.2)]
    {
        let mut row = vec![format!("{k} × {size}"), if k == 1 { String::new() } else { between.to_string() }];
        let mut holds = true;
        for n in [100, 500, 1000] {
            let [ours, glasso] = args.means(|seed| {
                let mut model = comggl(k, size, EdgeSigns::Positive, seed);
                model.between = between;
                let truth = model.sample(n)?;
                let (sample, selection) =
                    (Sample::new(truth.data()), GlassoSelection::new(Criterion::CrossValidation));
                let chosen = selection.fit(&sample)?;
                let error = |found| frobenius_error(truth.precision(), found);
                Ok([
                    error(fit(truth.data())?.precision())?,
                    frobenius_error(truth.precision(), chosen.best().precision())?,
                ])
            })?;
            holds &= ours <= glasso;
            row.push(format!("{ours:.2} / {glasso:.2}"));
        }
        row.push(verdict(holds));
        rows.push(row);
    }
    Ok(markdown::table(&["K × size", "π_b", "n = 100", "n = 500", "n = 1000", "No higher"], rows))
}

fn null(args: &Args) -> Result<String> {
    let undivided = |data: MatRef<'_, f64>| Ok([f64::from(fit(data)?.partition().k() == 1)]);
    let mut rows = Vec::new();
    for (p, n) in [(8, 300), (20, 100), (20, 1000), (60, 500), (120, 10), (200, 100), (200, 1000)] {
        let mut shares = Vec::new();
        for loadings in [(0.0, 0.0), (0.5, 0.8)] {
            shares.extend(args.means(|seed| {
                let mut model = FactorModel::new(1, p);
                (model.loadings, model.seed) = (loadings, seed);
                undivided(model.sample(n)?.data())
            })?);
        }
        for (signs, _) in SIGNS {
            shares.extend(args.means(|seed| undivided(comggl(1, p, signs, seed).sample(n)?.data()))?);
        }
        let shares = shares.iter().map(|share| format!("{:.0}%", 100.0 * share));
        rows.push([p.to_string(), n.to_string()].into_iter().chain(shares).collect());
    }
    Ok(markdown::table(
        &["p", "n", "Noise", "One factor", "One community, positive", "Negative", "Random"],
        rows,
    ))
}

fn factors(args: &Args) -> Result<String> {
    let settings = [
        ("5 of 5", vec![5; 5], 2000, Some(0.95)),
        ("25 of 4", vec![4; 25], 2000, Some(0.95)),
        ("60 of 4", vec![4; 60], 1000, None),
        ("80, 10 and 10", vec![80, 10, 10], 300, None),
        ("10 of 20", vec![20; 10], 100, None),
        ("5 of 5", vec![5; 5], 100, None),
        ("3 of 3", vec![3; 3], 300, None),
        ("2 of 3", vec![3; 2], 300, None),
    ];
    let mut rows = Vec::new();
    for (name, sizes, n, target) in settings {
        let [rand, k] = args.means(|seed| {
            let mut model = FactorModel::new(0, 0);
            (model.sizes, model.seed) = (sizes.clone(), seed);
            let truth = model.sample(n)?;
            let found = fit(truth.data())?;
            Ok([adjusted_rand(truth.labels(), &found)?, found.partition().k() as f64])
        })?;
        rows.push(vec![name.to_owned(), n.to_string(), against(rand, target), format!("{k:.1}")]);
    }
    Ok(markdown::table(&["Groups", "n", "Adjusted Rand (goal)", "Mean K"], rows))
}
