//! Searches for the partition with the largest sum of gains within its groups.
//!
//! Gains are a symmetric matrix with a zero diagonal.

use clustering::Partition;
use faer::Mat;
use linalg_core::internal::{ChaCha8Rng, dot, normal_matrix, permutation, select};

use super::signs::align;

/// Far more than a search needs; it only rules out a cycle through rounding.
const MOST_SWEEPS: usize = 100;

/// The sum of `entry` over each ordered pair of groups, the diagonal left out.
pub(super) fn block_sums(partition: &Partition, entry: impl Fn(usize, usize) -> f64) -> Mat<f64> {
    let mut sums = Mat::zeros(partition.k(), partition.k());
    for (b, &group) in partition.labels().iter().enumerate() {
        let column = sums.col_as_slice_mut(group);
        partition
            .labels()
            .iter()
            .enumerate()
            .filter(|&(a, _)| a != b)
            .for_each(|(a, &to)| column[to] += entry(a, b));
    }
    sums
}

/// The sum of a variable's gains with each group.
pub(super) fn gains_by_group(gains: &[f64], labels: &[usize], sums: &mut [f64]) {
    sums.fill(0.0);
    gains.iter().zip(labels).for_each(|(gain, &group)| sums[group] += gain);
}

pub(super) fn total_gain(gains: &Mat<f64>, partition: &Partition) -> f64 {
    let within = |members: &Vec<usize>| {
        members.iter().map(|&b| members.iter().map(|&a| gains[(a, b)]).sum::<f64>()).sum::<f64>()
    };
    partition.groups().iter().map(within).sum::<f64>() / 2.0
}

/// Whether a search may change the number of groups.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Count {
    Free,
    Fixed,
}

/// Moves variables to their best group until none gains by it.
pub(super) fn settle(gains: &Mat<f64>, start: &Partition, count: Count, rng: &mut ChaCha8Rng) -> Partition {
    let (mut labels, mut sizes, mut sums) = (start.labels().to_vec(), start.sizes(), vec![0.0; start.k()]);
    for _ in 0..MOST_SWEEPS {
        let mut settled = true;
        for a in permutation(rng, labels.len()) {
            let own = labels[a];
            if count == Count::Fixed && sizes[own] == 1 {
                continue;
            }
            gains_by_group(gains.col_as_slice(a), &labels, &mut sums);
            let best =
                (0..sums.len()).fold(own, |best, at| if sums[at] > sums[best] + 1e-12 { at } else { best });
            sizes[own] -= 1;
            sizes[best] += 1;
            labels[a] = best;
            settled &= best == own;
        }
        if settled {
            break;
        }
    }
    Partition::from(labels)
}

/// From groups of one, moves variables and then whole groups, in turn: the method of Blondel et al. (2008).
pub(super) fn louvain(gains: &Mat<f64>, rng: &mut ChaCha8Rng) -> Partition {
    let apart = |count: usize| Partition::from_labels(0..count);
    let mut partition = apart(gains.ncols());
    for _ in 0..MOST_SWEEPS {
        partition = settle(gains, &partition, Count::Free, rng);
        let mut between = block_sums(&partition, |a, b| gains[(a, b)]);
        (0..partition.k()).for_each(|group| between[(group, group)] = 0.0);
        let joined = settle(&between, &apart(partition.k()), Count::Free, rng);
        if joined.k() == partition.k() {
            break;
        }
        partition = Partition::from_labels(partition.labels().iter().map(|&group| joined.labels()[group]));
    }
    partition
}

/// Joins the two groups that score highest, for as long as `score(sums, sizes, first, second)` gives any a score.
/// `sums` are the block sums of the groups so far, and an emptied group has size 0.
pub(super) fn join_while(
    partition: &Partition,
    mut sums: Mat<f64>,
    score: impl Fn(&Mat<f64>, &Sizes, usize, usize) -> Option<f64>,
) -> Partition {
    let mut sizes = Sizes { of: partition.sizes(), groups: partition.k() };
    let mut labels = partition.labels().to_vec();
    loop {
        let live: Vec<usize> = (0..partition.k()).filter(|&group| sizes.of[group] > 0).collect();
        let pairs = live
            .iter()
            .enumerate()
            .flat_map(|(at, &kept)| live[at + 1..].iter().map(move |&gone| (kept, gone)));
        let scored = pairs.filter_map(|(kept, gone)| Some((score(&sums, &sizes, gone, kept)?, kept, gone)));
        let Some((_, kept, gone)) = scored.max_by(|x, y| x.0.total_cmp(&y.0)) else {
            return Partition::from(labels);
        };
        live.iter().for_each(|&other| sums[(other, kept)] += sums[(other, gone)]);
        live.iter().for_each(|&other| sums[(kept, other)] += sums[(gone, other)]);
        sizes.of[kept] += std::mem::take(&mut sizes.of[gone]);
        sizes.groups -= 1;
        labels.iter_mut().filter(|label| **label == gone).for_each(|label| *label = kept);
    }
}

pub(super) struct Sizes {
    pub of: Vec<usize>,
    pub groups: usize,
}

/// A division of one group in two.
pub(super) struct Split {
    pub parts: [Vec<usize>; 2],
    /// The sum of the gains between the parts, which the division gives up.
    pub cut: f64,
}

impl Split {
    /// A division of at least two members that cuts few gains.
    pub fn of(gains: &Mat<f64>, members: &[usize], rng: &mut ChaCha8Rng) -> Self {
        let m = members.len();
        let own = select(gains.as_ref(), members);
        let totals: Vec<f64> = (0..m).map(|a| own.col_as_slice(a).iter().sum()).collect();
        // Without their means the gains favour no lopsided division.
        let mean = |a: usize| totals[a] / (m - 1) as f64;
        let overall = (0..m).map(mean).sum::<f64>() / m as f64;
        let centred =
            Mat::from_fn(m, m, |a, b| if a == b { 0.0 } else { own[(a, b)] - mean(a) - mean(b) + overall });
        let cut = |sides: &[f64]| {
            (0..m).map(|a| totals[a] - sides[a] * dot(own.col_as_slice(a), sides)).sum::<f64>() / 4.0
        };
        let loosest = (0..m).min_by(|&a, &b| totals[a].total_cmp(&totals[b]));
        let mut best: Vec<f64> = (0..m).map(|a| if Some(a) == loosest { -1.0 } else { 1.0 }).collect();
        let starts = normal_matrix(rng, m, 4);
        let balanced = (0..starts.ncols()).map(|at| align(&centred, 1.0, starts.col_as_slice(at)));
        let divides = |sides: &Vec<f64>| sides.iter().any(|&side| side * sides[0] < 0.0);
        if let Some(sides) = balanced.filter(divides).min_by(|x, y| cut(x).total_cmp(&cut(y))) {
            let refined = align(&own, 1.0, &sides);
            best = if divides(&refined) { refined } else { sides };
        }
        let (first, second): (Vec<usize>, Vec<usize>) = (0..m).partition(|&a| best[a] > 0.0);
        Self {
            parts: [first, second].map(|part| part.iter().map(|&a| members[a]).collect()),
            cut: cut(&best),
        }
    }

    pub fn applied_to(&self, partition: &Partition) -> Partition {
        let mut labels = partition.labels().to_vec();
        self.parts[1].iter().for_each(|&a| labels[a] = partition.k());
        Partition::from(labels)
    }
}

/// Joins or divides groups, at the least loss each time, until there are `k`.
pub(super) fn resize(gains: &Mat<f64>, start: &Partition, k: usize, rng: &mut ChaCha8Rng) -> Partition {
    let sums = block_sums(start, |a, b| gains[(a, b)]);
    let mut partition = join_while(start, sums, |sums, sizes, x, y| (sizes.groups > k).then(|| sums[(x, y)]));
    let mut fresh = if partition.k() < k { partition.groups() } else { Vec::new() };
    let mut splits = Vec::new();
    while partition.k() < k {
        splits.extend(fresh.iter().filter(|group| group.len() > 1).map(|group| Split::of(gains, group, rng)));
        let Some(best) = (0..splits.len()).min_by(|&x, &y| splits[x].cut.total_cmp(&splits[y].cut)) else {
            break;
        };
        let split = splits.swap_remove(best);
        partition = split.applied_to(&partition);
        fresh = split.parts.into();
    }
    partition
}
