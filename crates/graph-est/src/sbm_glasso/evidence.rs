//! How much better a partition explains the strengths of pairs than one community does.

use clustering::Partition;
use faer::Mat;
use statrs::function::factorial::ln_binomial;
use statrs::function::gamma::ln_gamma;

use super::effects::pairs;

/// The Dirichlet parameter of the communities' shares of the variables.
pub(super) const BALANCE: f64 = 2.0;
/// The Dirichlet parameter of each level's share of the pairs: Jeffreys' prior.
const LEVEL_PRIOR: f64 = 0.5;
/// Strengths within this ratio differ only by the solver's error, and count as equal.
const RESOLUTION: f64 = 1.02;

/// The strength of each pair as one of a few levels, which are finer towards the top.
/// Pairs within communities have one distribution of levels, and pairs between them another.
pub(super) struct Levels {
    p: usize,
    levels: Vec<u8>,
    counts: Vec<f64>,
}

impl Levels {
    pub fn new(strengths: &Mat<f64>) -> Self {
        let p = strengths.ncols();
        let mut all: Vec<f64> = pairs(p).map(|pair| strengths[pair]).collect();
        let strongest = all.iter().copied().fold(0.0, f64::max);
        let (mut cuts, mut top) = (Vec::new(), all.as_mut_slice());
        let mut above = 0.6 * top.len() as f64;
        while above >= (p as f64 / 2.0).max(4.0) {
            let (_, cut, rest) = top.select_nth_unstable_by(top.len() - 1 - above as usize, f64::total_cmp);
            cuts.push(*cut);
            (top, above) = (rest, 0.55 * above);
        }
        cuts.dedup();
        cuts.retain(|cut| cut * RESOLUTION < strongest);
        let level = |strength: &f64| cuts.partition_point(|cut| cut < strength) as u8;
        let levels: Vec<u8> = (0..p).flat_map(|b| strengths.col_as_slice(b).iter().map(level)).collect();
        let mut counts = vec![0.0; cuts.len() + 1];
        pairs(p).for_each(|(a, b)| counts[usize::from(levels[b * p + a])] += 1.0);
        Self { p, levels, counts }
    }

    /// The number of pairs at each level, between and within communities.
    fn counts(&self, partition: &Partition) -> [Vec<f64>; 2] {
        let mut within = vec![0.0; self.counts.len()];
        for members in partition.groups() {
            for (a, b) in pairs(members.len()) {
                within[usize::from(self.levels[members[b] * self.p + members[a]])] += 1.0;
            }
        }
        [self.counts.iter().zip(&within).map(|(all, within)| all - within).collect(), within]
    }

    /// The log odds of the partition against one community, with the distributions of levels integrated out.
    pub fn log_evidence(&self, partition: &Partition) -> f64 {
        let [between, within] = self.counts(partition);
        let [between, within, all] =
            [&between, &within, &self.counts].map(|counts| log_dirichlet(counts, LEVEL_PRIOR));
        between + within - all + log_prior(&partition.sizes()) - log_prior(&[self.p])
    }

    /// For each pair, the log likelihood ratio of its being within a community, under the partition's distributions.
    pub fn gains(&self, partition: &Partition) -> Mat<f64> {
        let [between, within] = self.counts(partition).map(|counts| {
            let total = counts.iter().sum::<f64>() + LEVEL_PRIOR * counts.len() as f64;
            counts.iter().map(|count| ((count + LEVEL_PRIOR) / total).ln()).collect::<Vec<_>>()
        });
        let gain = |level: u8| within[usize::from(level)] - between[usize::from(level)];
        Mat::from_fn(self.p, self.p, |a, b| if a == b { 0.0 } else { gain(self.levels[b * self.p + a]) })
    }
}

/// The log odds of the partition by how many of its pairs are among as many of the strongest.
/// With few variables this says more than the levels, whose distributions cost too much to learn.
pub(super) fn log_evidence_of_ranks(strengths: &Mat<f64>, partition: &Partition) -> f64 {
    let (p, labels) = (partition.len(), partition.labels());
    let mut all: Vec<f64> = pairs(p).map(|pair| strengths[pair]).collect();
    let within: Vec<f64> =
        pairs(p).filter(|&(a, b)| labels[a] == labels[b]).map(|pair| strengths[pair]).collect();
    let (total, m) = (all.len(), within.len());
    if 2 * m > total {
        return f64::NEG_INFINITY;
    }
    let cut = *all.select_nth_unstable_by(total - m - 1, f64::total_cmp).1;
    let hits = within.iter().filter(|&&strength| strength > cut * RESOLUTION).count();
    if hits * total <= m * m {
        return f64::NEG_INFINITY;
    }
    let ways = |of: usize, chosen: usize| ln_binomial(of as u64, chosen as u64);
    let log_chance = ways(m, hits) + ways(total - m, m - hits) - ways(total, m);
    -log_chance - (m as f64 + 1.0).ln() + log_prior(&partition.sizes()) - log_prior(&[p])
}

/// The log probability of a sequence with these counts, when the shares have a symmetric Dirichlet distribution.
fn log_dirichlet(counts: &[f64], prior: f64) -> f64 {
    let (total, all_priors) = (counts.iter().sum::<f64>(), prior * counts.len() as f64);
    let each: f64 = counts.iter().map(|count| ln_gamma(count + prior) - ln_gamma(prior)).sum();
    each + ln_gamma(all_priors) - ln_gamma(total + all_priors)
}

/// The log prior of a partition with groups of these sizes.
pub(super) fn log_prior(sizes: &[usize]) -> f64 {
    log_prior_of_count(sizes.len(), sizes.iter().sum())
        + sizes.iter().map(|&size| log_prior_of_size(size)).sum::<f64>()
}

/// The part of the log prior that depends on the number of groups, whose own prior is `1 / (k (k + 1))`.
pub(super) fn log_prior_of_count(k: usize, p: usize) -> f64 {
    let (k, p) = (k as f64, p as f64);
    ln_gamma(k + 1.0) - (k * (k + 1.0)).ln() + ln_gamma(k * BALANCE) - ln_gamma(p + k * BALANCE)
}

/// One group's part of the log prior.
pub(super) fn log_prior_of_size(size: usize) -> f64 {
    ln_gamma(size as f64 + BALANCE) - ln_gamma(BALANCE)
}
