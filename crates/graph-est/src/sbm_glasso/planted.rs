//! Communities as a planted partition of the scores' sizes, by Gibbs sampling.
//! This finds communities that are many weak edges, and many small groups.

use clustering::Partition;
use faer::Mat;
use linalg_core::internal::{ChaCha8Rng, axpy, report, stream};
use linalg_core::{Error, Observer, Progress};
use rand::RngExt;
use rayon::prelude::*;

use super::communities::Candidate;
use super::effects::pairs;
use super::evidence::{BALANCE, Levels, log_prior, log_prior_of_count, log_prior_of_size};
use super::search::{Count, Split, block_sums, join_while, louvain, resize, settle};

/// Each search starts from the groups whose scores are this many standard deviations above the mean.
const STARTS: [f64; 4] = [0.0, 0.1, 0.2, 0.4];
/// How often the distributions of scores are learnt anew, and the Gibbs sweeps in between.
const ROUNDS: usize = 10;
const SWEEPS: usize = 30;

pub(super) fn find(
    scores: &Mat<f64>,
    k: Option<usize>,
    seed: u64,
    observer: &dyn Observer,
) -> Result<Candidate, Error> {
    let levels = Levels::new(scores);
    let search = |(index, &excess): (usize, &f64)| {
        let rng = &mut stream(seed, index as u64);
        let gains = excess_over_mean(scores, excess);
        let start = louvain(&gains, rng);
        let start = k.map_or_else(|| start.clone(), |k| resize(&gains, &start, k, rng));
        drop(gains);
        improve(&levels, start, k.map_or(Count::Free, |_| Count::Fixed), rng, observer)
    };
    let found: Vec<Candidate> = STARTS.par_iter().enumerate().map(search).collect::<Result<_, _>>()?;
    Ok(found.into_iter().reduce(Candidate::better).unwrap_or_else(|| Candidate::undivided(scores.ncols())))
}

/// Squared scores less a threshold. The strongest are capped, so that single pairs do not form the groups.
fn excess_over_mean(scores: &Mat<f64>, deviations: f64) -> Mat<f64> {
    let p = scores.ncols();
    let mut all: Vec<f64> = pairs(p).map(|pair| scores[pair]).collect();
    let place = all.len() - (2 * all.len() / p).clamp(1, all.len());
    let cap = *all.select_nth_unstable_by(place, f64::total_cmp).1;
    let square = |score: f64| (score.min(cap) / cap.max(f64::MIN_POSITIVE)).powi(2);
    let mean = all.iter().map(|&score| square(score)).sum::<f64>() / all.len() as f64;
    let variance = all.iter().map(|&score| (square(score) - mean).powi(2)).sum::<f64>() / all.len() as f64;
    let threshold = mean + deviations * variance.sqrt();
    Mat::from_fn(p, p, |a, b| if a == b { 0.0 } else { square(scores[(a, b)]) - threshold })
}

/// Learns the distributions of scores from the partition, and samples the partition under them, in turn.
fn improve(
    levels: &Levels,
    mut partition: Partition,
    count: Count,
    rng: &mut ChaCha8Rng,
    observer: &dyn Observer,
) -> Result<Candidate, Error> {
    for round in 0..ROUNDS {
        report(observer, Progress::steps("communities", round, ROUNDS))?;
        let gains = levels.gains(&partition);
        if count == Count::Free && round > 1 {
            partition = divide(&gains, join(&gains, &partition), rng);
        }
        partition = Partition::from(sample(&gains, &partition, count, SWEEPS, rng).0);
    }
    let gains = levels.gains(&partition);
    let (last, probabilities) = sample(&gains, &partition, count, 4 * SWEEPS, rng);
    let mut candidate = Candidate::most_probable(probabilities, &last, count);
    let mode = settle(&gains, &candidate.partition, Count::Fixed, rng);
    candidate.log_evidence = levels.log_evidence(&mode).max(levels.log_evidence(&candidate.partition));
    Ok(candidate)
}

/// Joins groups while that raises the posterior.
fn join(gains: &Mat<f64>, partition: &Partition) -> Partition {
    let p = partition.len();
    let of_size: Vec<f64> = (0..=p).map(log_prior_of_size).collect();
    let of_count: Vec<f64> = (1..=partition.k()).map(|k| log_prior_of_count(k, p)).collect();
    join_while(partition, block_sums(partition, |a, b| gains[(a, b)]), |sums, sizes, x, y| {
        let by_sizes = of_size[sizes.of[x] + sizes.of[y]] - of_size[sizes.of[x]] - of_size[sizes.of[y]];
        let rise = sums[(x, y)] + by_sizes + of_count[sizes.groups - 2] - of_count[sizes.groups - 1];
        (rise > 0.0).then_some(rise)
    })
}

/// Divides each group whose division raises the posterior.
fn divide(gains: &Mat<f64>, mut partition: Partition, rng: &mut ChaCha8Rng) -> Partition {
    for members in partition.groups().iter().filter(|members| members.len() >= 4) {
        let split = Split::of(gains, members, rng);
        let divided = split.applied_to(&partition);
        if log_prior(&divided.sizes()) - log_prior(&partition.sizes()) > split.cut {
            partition = divided;
        }
    }
    partition
}

/// The last of a run of Gibbs sweeps, and each variable's probabilities over the second half, in its column.
fn sample(
    gains: &Mat<f64>,
    start: &Partition,
    count: Count,
    sweeps: usize,
    rng: &mut ChaCha8Rng,
) -> (Vec<usize>, Mat<f64>) {
    let (p, k) = (start.len(), start.k());
    let (mut labels, mut sizes) = (start.labels().to_vec(), start.sizes());
    let mut sums = Mat::zeros(p, k);
    (0..p).for_each(|a| axpy(1.0, gains.col_as_slice(a), sums.col_as_slice_mut(labels[a])));
    let (mut probabilities, mut odds) = (Mat::zeros(k, p), vec![0.0; k]);
    let counted = sweeps - sweeps / 2;
    for sweep in 0..sweeps {
        for a in 0..p {
            let own = labels[a];
            sizes[own] -= 1;
            let best = (0..k).map(|group| sums[(a, group)]).fold(f64::MIN, f64::max);
            for group in 0..k {
                let gap = sums[(a, group)] - best;
                odds[group] = if gap < -25.0 { 0.0 } else { gap.exp() * (sizes[group] as f64 + BALANCE) };
            }
            let total: f64 = odds.iter().sum();
            if sweep >= sweeps / 2 {
                axpy(1.0 / (total * counted as f64), &odds, probabilities.col_as_slice_mut(a));
            }
            let mut draw = rng.random::<f64>() * total;
            let drawn = odds.iter().position(|odds| {
                draw -= odds;
                draw < 0.0
            });
            let may_leave = count == Count::Free || sizes[own] > 0;
            let next = drawn.filter(|_| may_leave).unwrap_or(own);
            sizes[next] += 1;
            if next != own {
                axpy(-1.0, gains.col_as_slice(a), sums.col_as_slice_mut(own));
                axpy(1.0, gains.col_as_slice(a), sums.col_as_slice_mut(next));
                labels[a] = next;
            }
        }
    }
    (labels, probabilities)
}
