//! Corrects the size of modules by the factors behind them.

use clustering::Partition;
use faer::{Mat, MatRef};
use linalg_core::internal::ChaCha8Rng;

use super::effects::pairs;
use super::evidence::Levels;
use super::search::{Split, block_sums, join_while};

/// Modularity divides large groups and lumps small ones. So two groups are one from this likeness on,
const ALIKE: f64 = 0.75;
/// and two parts of a group are two below this.
const UNLIKE: f64 = 0.25;

/// Factors that correlate this strongly are one, whatever the background.
const IDENTICAL: f64 = 0.95;

/// Whether the groups only sort one factor's variables, by the size of their loadings or by chance.
pub(super) fn are_one(correlation: MatRef<'_, f64>, partition: &Partition) -> bool {
    factor_correlations(correlation, partition).iter().all(|&r| r >= IDENTICAL)
}

/// Judges whether two groups measure one thing, by the correlation of their common factors.
pub(super) struct Factors<'a> {
    correlation: MatRef<'a, f64>,
    /// The lower quartile of that correlation over the pairs of modules: what a factor common to all explains.
    background: f64,
}

impl<'a> Factors<'a> {
    pub fn new(correlation: MatRef<'a, f64>, modules: &Partition) -> Self {
        let mut all = factor_correlations(correlation, modules);
        all.sort_by(f64::total_cmp);
        Self { correlation, background: all.get(all.len() / 4).map_or(0.0, |quartile| quartile.min(0.99)) }
    }

    /// 0 for two groups that share only the background, and 1 for two halves of one factor.
    fn likeness(&self, sums: &Mat<f64>, sizes: &[usize], x: usize, y: usize) -> Option<f64> {
        Some((factor_correlation(sums, sizes, x, y)? - self.background) / (1.0 - self.background))
    }

    pub fn join(&self, modules: &Partition) -> Partition {
        let sums = block_sums(modules, |a, b| self.correlation[(a, b)].abs());
        join_while(modules, sums, |sums, sizes, x, y| {
            self.likeness(sums, &sizes.of, x, y).filter(|&likeness| likeness >= ALIKE)
        })
    }

    pub fn divide(
        &self,
        mut partition: Partition,
        gains: &Mat<f64>,
        levels: &Levels,
        rng: &mut ChaCha8Rng,
    ) -> Partition {
        let mut waiting = partition.groups();
        while let Some(members) = waiting.pop() {
            if members.len() < 4 {
                continue;
            }
            let split = Split::of(gains, &members, rng);
            let sums = Mat::from_fn(2, 2, |x, y| {
                let with = |&a: &usize| split.parts[y].iter().filter(move |&&b| b != a).map(move |&b| (a, b));
                split.parts[x].iter().flat_map(with).map(|pair| self.correlation[pair].abs()).sum()
            });
            let likeness = self.likeness(&sums, &split.parts.each_ref().map(Vec::len), 0, 1);
            if likeness.is_some_and(|likeness| likeness < UNLIKE) {
                let divided = split.applied_to(&partition);
                if levels.log_evidence(&divided) > levels.log_evidence(&partition) {
                    partition = divided;
                    waiting.extend(split.parts);
                }
            }
        }
        partition
    }
}

/// For each pair of groups with more than one variable.
fn factor_correlations(correlation: MatRef<'_, f64>, partition: &Partition) -> Vec<f64> {
    let (sums, sizes) = (block_sums(partition, |a, b| correlation[(a, b)].abs()), partition.sizes());
    pairs(partition.k()).filter_map(|(x, y)| factor_correlation(&sums, &sizes, x, y)).collect()
}

/// The mean correlation between two groups over the geometric mean of those within: the heterotrait-monotrait ratio.
fn factor_correlation(sums: &Mat<f64>, sizes: &[usize], x: usize, y: usize) -> Option<f64> {
    let within = |group: usize| sums[(group, group)] / (sizes[group] * (sizes[group] - 1)) as f64;
    let between = sums[(x, y)] / (sizes[x] * sizes[y]) as f64;
    Some(between / (within(x) * within(y)).sqrt()).filter(|ratio| ratio.is_finite())
}
