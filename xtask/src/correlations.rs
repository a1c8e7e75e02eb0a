//! `correlations`: what the graphical lasso recovers from each kind of correlation, which settles the default.

use std::path::PathBuf;

use anyhow::Result;
use clustering::{Agreement, Partition, Spectral};
use faer::{Mat, MatRef};
use graph_est::{EdgeRecovery, Glasso, lambda_max};
use linalg_core::internal::stream;
use linalg_core::{CorrelationKind, Diagnostics, Graph, Preparation, Sample};
use rand::RngExt;
use simulate::{ComgglModel, EdgeSigns};

use crate::data::DataFolder;
use crate::markdown;

const KINDS: [CorrelationKind; 4] = [
    CorrelationKind::Pearson,
    CorrelationKind::Spearman,
    CorrelationKind::Kendall,
    CorrelationKind::NormalScores,
];
const HEADER: [&str; 6] = ["Data", "Pearson", "Spearman", "Kendall", "Normal scores", "Default"];

#[derive(clap::Args)]
pub struct Args {
    /// The folder of the real data sets [default: $COVGRAPH_DATA, or ../shared/data]
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
    /// Simulated tables for each row
    #[arg(long, value_name = "N", default_value_t = 30, value_parser = clap::value_parser!(u64).range(1..))]
    replicates: u64,
}

/// A name, the degrees of freedom, and what becomes of a value, given its row and a uniform number.
type Shape = (&'static str, Option<f64>, fn(f64, usize, f64) -> f64);

const SHAPES: [Shape; 7] = [
    ("Gaussian", None, |x, _, _| x),
    ("Student's t, 10 degrees of freedom", Some(10.0), |x, _, _| x),
    ("Student's t, 3 degrees of freedom", Some(3.0), |x, _, _| x),
    ("Log-normal", None, |x, _, _| x.exp()),
    ("1% of values ten times too large", None, |x, _, uniform| if uniform < 0.01 { 10.0 * x } else { x }),
    ("One row of −999", None, |x, row, _| if row == 0 { -999.0 } else { x }),
    ("Five levels", None, |x, _, _| x.round().clamp(-2.0, 2.0)),
];

pub fn run(args: &Args) -> Result<()> {
    let mut simulated = Vec::new();
    for shape in SHAPES {
        let mut totals = [0.0; 5];
        for seed in 0..args.replicates {
            totals.iter_mut().zip(edge_scores(shape, seed)?).for_each(|(total, score)| *total += score);
        }
        simulated.push(row(shape.0, totals.map(|total| total / args.replicates as f64)));
    }
    println!("Edge F1 at the best penalty\n\n{}", markdown::table(&HEADER, simulated));

    let folder = DataFolder::new(args.data.as_deref());
    let mut real = Vec::new();
    for name in ["stocks", "fmri", "bfi", "senate"] {
        let known = Partition::from(folder.groups(name)?.labels);
        real.push(row(name, by_kind(folder.table(name)?.as_ref(), |matrix| agreement(matrix, &known))?));
    }
    println!("Adjusted Rand index with the known groups\n\n{}", markdown::table(&HEADER, real));
    Ok(())
}

fn row(name: &str, scores: [f64; 5]) -> Vec<String> {
    [name.to_owned()].into_iter().chain(scores.map(|score| format!("{score:.3}"))).collect()
}

/// The score of each of `KINDS`, and then that of the kind which `covgraph fit` would choose.
fn by_kind(data: MatRef<'_, f64>, score: impl Fn(MatRef<'_, f64>) -> Result<f64>) -> Result<[f64; 5]> {
    let sample = Sample::new(data);
    let of = |kind| score(sample.prepared_by(Preparation::new(kind)).dependence()?.matrix());
    let [pearson, spearman, kendall, normal] = KINDS.map(of);
    let (pearson, normal) = (pearson?, normal?);
    let default = if Diagnostics::of(&sample)?.has_heavy_tails() { normal } else { pearson };
    Ok([pearson, spearman?, kendall?, normal, default])
}

fn edge_scores((_, freedom, distort): Shape, seed: u64) -> Result<[f64; 5]> {
    let mut model = ComgglModel::new(3, 20);
    (model.within, model.between, model.signs) = (0.1, 0.005, EdgeSigns::Random);
    (model.degrees_of_freedom, model.seed) = (freedom, seed);
    let (drawn, mut rng) = (model.sample(200)?, stream(seed, 9));
    let clean = drawn.data();
    let data = Mat::from_fn(clean.nrows(), clean.ncols(), |i, j| distort(clean[(i, j)], i, rng.random()));
    by_kind(data.as_ref(), |matrix| best_f1(matrix, &drawn.graph()))
}

fn best_f1(matrix: MatRef<'_, f64>, truth: &Graph) -> Result<f64> {
    let largest = lambda_max(matrix);
    let lambdas: Vec<f64> = (1..=24).map(|step| largest * 0.9_f64.powi(step)).collect();
    let mut glasso = Glasso::new(largest);
    glasso.tolerance = 1e-4;
    let fits = glasso.path(matrix, &lambdas)?;
    fits.iter().try_fold(0.0, |best: f64, fit| Ok(best.max(EdgeRecovery::new(truth, &fit.graph())?.f1())))
}

/// The mean over three penalties, so that no one of them decides.
fn agreement(matrix: MatRef<'_, f64>, known: &Partition) -> Result<f64> {
    let mut spectral = Spectral::default();
    spectral.k = Some(known.k());
    let fits = Glasso::new(0.2).path(matrix, &[0.2, 0.1, 0.05])?;
    fits.iter().try_fold(0.0, |mean, fit| {
        let found = spectral.fit(&fit.graph())?;
        Ok(mean + Agreement::new(known, found.partition())?.adjusted_rand() / fits.len() as f64)
    })
}
