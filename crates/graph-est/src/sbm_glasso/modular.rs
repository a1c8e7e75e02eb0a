//! Communities as the modules of a sparse graph's weights.
//! This finds groups that share a factor, even when they have groups within them.

use std::f64::consts::LN_2;

use clustering::Partition;
use faer::{Mat, MatRef};
use linalg_core::internal::{ChaCha8Rng, Cholesky, report, stream};
use linalg_core::{Error, Observer, Progress};
use rayon::prelude::*;

use super::communities::Candidate;
use super::effects::pairs;
use super::evidence::{Levels, log_evidence_of_ranks};
use super::factors::Factors;
use super::search::{Count, gains_by_group, louvain, resize, settle, total_gain};

/// Added to the diagonal of the correlations. Factors with a larger variance than this count alike.
const RIDGE: f64 = 3.0;
/// The random streams before this one are the planted partition's.
const FIRST_STREAM: u64 = 100;

/// `weights` are the sizes of the graph's partial correlations.
pub(super) fn find(
    weights: &Mat<f64>,
    correlation: MatRef<'_, f64>,
    k: Option<usize>,
    seed: u64,
    observer: &dyn Observer,
) -> Result<Candidate, Error> {
    let ties = smoothed(weights, correlation)?;
    let levels = Levels::new(&ties);
    let (gains, smooth_gains) = (modularity(weights), modularity(&ties));
    let restarts = (8000 / weights.ncols()).clamp(4, 16);
    let search = |restart: usize| {
        report(observer, Progress::steps("communities", restart, restarts))?;
        let partition = louvain(&gains, &mut stream(seed, FIRST_STREAM + 1 + restart as u64));
        Ok((total_gain(&gains, &partition), partition))
    };
    let found: Vec<(f64, Partition)> =
        (0..restarts).into_par_iter().map(search).collect::<Result<_, Error>>()?;
    let Some((_, modules)) = found.into_iter().max_by(|x, y| x.0.total_cmp(&y.0)) else {
        return Ok(Candidate::undivided(weights.ncols()));
    };
    let rng = &mut stream(seed, FIRST_STREAM);
    // A variable without an edge is alone so far, and joins the group that it correlates with.
    let modules = settle(&smooth_gains, &modules, Count::Free, rng);
    let modules = fewer_while_better(modules, &smooth_gains, &levels, rng);
    let factors = Factors::new(correlation, &modules);
    let mut partition = factors.divide(factors.join(&modules), &gains, &levels, rng);
    if let Some(k) = k {
        partition = resize(&smooth_gains, &partition, k, rng);
    }
    let partition = settle(&smooth_gains, &partition, Count::Fixed, rng);
    let probabilities = probabilities(&ties, &smooth_gains, &partition);
    // Each of the two models has half of the prior.
    let log_evidence = levels.log_evidence(&partition).max(log_evidence_of_ranks(&ties, &partition)) - LN_2;
    Ok(Candidate { log_evidence, partition, probabilities })
}

/// Modularity makes groups of noise too. Takes one group fewer for as long as that raises the evidence.
fn fewer_while_better(
    mut modules: Partition,
    gains: &Mat<f64>,
    levels: &Levels,
    rng: &mut ChaCha8Rng,
) -> Partition {
    while modules.k() > 2 {
        let fewer = settle(gains, &resize(gains, &modules, modules.k() - 1, rng), Count::Fixed, rng);
        if levels.log_evidence(&fewer) <= levels.log_evidence(&modules) {
            break;
        }
        modules = fewer;
    }
    modules
}

/// The weights, plus as much again from a ridge estimate, which keeps the ties that are too weak for an edge.
fn smoothed(weights: &Mat<f64>, correlation: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
    let p = weights.ncols();
    let mut shifted = correlation.to_owned();
    (0..p).for_each(|a| shifted[(a, a)] += RIDGE);
    let inverse = Cholesky::from_owned(shifted)?.inverse();
    let partial = |(a, b): (usize, usize)| inverse[(a, b)].abs() / (inverse[(a, a)] * inverse[(b, b)]).sqrt();
    let [sparse, dense] = [pairs(p).map(|pair| weights[pair]).sum::<f64>(), pairs(p).map(partial).sum()]
        .map(|total| total.max(f64::MIN_POSITIVE));
    Ok(Mat::from_fn(
        p,
        p,
        |a, b| if a == b { 0.0 } else { weights[(a, b)] / sparse + partial((a, b)) / dense },
    ))
}

/// Each weight less what the strengths of its two ends would give it.
fn modularity(weights: &Mat<f64>) -> Mat<f64> {
    let p = weights.ncols();
    let strengths: Vec<f64> = (0..p).map(|a| weights.col_as_slice(a).iter().sum()).collect();
    let total = strengths.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    Mat::from_fn(
        p,
        p,
        |a, b| if a == b { 0.0 } else { weights[(a, b)] - strengths[a] * strengths[b] / total },
    )
}

/// Modularity is the log likelihood of a degree-corrected planted partition (Newman 2016), once weights are
/// counted in units of a typical tie. These are its probabilities for each variable, the others staying put.
fn probabilities(weights: &Mat<f64>, gains: &Mat<f64>, partition: &Partition) -> Mat<f64> {
    let (p, labels) = (partition.len(), partition.labels());
    let (mut observed, mut expected, mut squares) = ([f64::EPSILON; 2], [f64::EPSILON; 2], f64::EPSILON);
    for (a, b) in pairs(p) {
        let class = usize::from(labels[a] == labels[b]);
        observed[class] += weights[(a, b)];
        expected[class] += weights[(a, b)] - gains[(a, b)];
        squares += weights[(a, b)].powi(2);
    }
    let contrast = (observed[1] / expected[1] / (observed[0] / expected[0])).ln().max(0.0);
    let sharpness = contrast * (observed[0] + observed[1]) / squares;
    let mut probabilities = Mat::zeros(partition.k(), p);
    for a in 0..p {
        let column = probabilities.col_as_slice_mut(a);
        gains_by_group(gains.col_as_slice(a), labels, column);
        let best = column.iter().copied().fold(f64::MIN, f64::max);
        column.iter_mut().for_each(|gain| *gain = (sharpness * (*gain - best)).exp());
        let total: f64 = column.iter().sum();
        column.iter_mut().for_each(|odds| *odds /= total);
    }
    probabilities
}
