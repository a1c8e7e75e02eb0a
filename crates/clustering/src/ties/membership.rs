//! How sure each variable's place is.

use faer::Mat;
use linalg_core::internal::{axpy, mirror_lower, multiply, stream};
use linalg_core::{Error, Observer};
use rand::RngExt;

use super::Ties;
use super::search::Search;
use crate::{Agreement, Partition};

/// So many searches run on ties that are each changed at random by up to this share: enough to tip a choice
/// between partitions that tie, and too little to hide a community.
const SEARCHES: u64 = 10;
const SHAKE: f64 = 0.1;

impl Ties {
    /// In each variable's column, its probability of being in each community, the others staying put.
    ///
    /// A variable spreads its ties over the communities as the rest of its own community does. The scatter about
    /// that is measured on the sums, since the errors of a variable's ties with one community go together.
    /// A weak variable's ties are as noisy as a strong one's, and so say less.
    pub fn probabilities(&self, partition: &Partition) -> Mat<f64> {
        let (p, k, labels, sizes) = (partition.len(), partition.k(), partition.labels(), partition.sizes());
        let mut links = Mat::zeros(k, p);
        for a in 0..p {
            let sums = links.col_as_slice_mut(a);
            self.weights.col_as_slice(a).iter().zip(labels).for_each(|(tie, &group)| sums[group] += tie);
        }
        let mut profiles = Mat::zeros(k, k);
        (0..p).for_each(|a| axpy(1.0, links.col_as_slice(a), profiles.col_as_slice_mut(labels[a])));
        for group in 0..k {
            let profile = profiles.col_as_slice_mut(group);
            let total: f64 = profile.iter().sum();
            profile.iter_mut().for_each(|share| *share = (*share / total).max(f64::EPSILON));
        }
        let misfit = |a: usize| -> f64 {
            let expected = profiles.col_as_slice(labels[a]).iter().map(|share| share * self.strengths[a]);
            links.col_as_slice(a).iter().zip(expected).map(|(link, mean)| (link - mean).powi(2) / mean).sum()
        };
        let freedom = ((p - k) * (k - 1)).max(1) as f64;
        let scatter = ((0..p).map(misfit).sum::<f64>() / freedom).max(f64::EPSILON);

        let logs = Mat::from_fn(k, k, |group, other| profiles[(other, group)].ln() / scatter);
        let mut probabilities = multiply(logs.as_ref(), links.as_ref());
        for a in 0..p {
            let column = probabilities.col_as_slice_mut(a);
            let weight = self.strengths[a] * p as f64;
            let best = column.iter().copied().fold(f64::MIN, f64::max);
            column
                .iter_mut()
                .zip(&sizes)
                .for_each(|(x, &size)| *x = ((*x - best) * weight).exp() * size as f64);
            let total: f64 = column.iter().sum();
            column.iter_mut().for_each(|odds| *odds /= total);
        }
        probabilities
    }

    /// For each variable, the share of searches on shaken ties that put it in its community again.
    pub fn agreement(
        &self,
        partition: &Partition,
        seed: u64,
        observer: &dyn Observer,
    ) -> Result<Vec<f64>, Error> {
        let p = partition.len();
        let mut counts = vec![0_u32; p];
        for index in 0..SEARCHES {
            let (mut shaken, mut rng) = (self.weights.clone(), stream(seed, index));
            for a in 0..p {
                let ties = &mut shaken.col_as_slice_mut(a)[a..];
                ties.iter_mut().for_each(|tie| *tie *= 1.0 + SHAKE * (2.0 * rng.random::<f64>() - 1.0));
            }
            mirror_lower(shaken.as_mut());
            let shaken = Self::new(shaken, self.n);
            let found =
                Partition::from(Search::new(&shaken).down_to(partition.k(), observer, |_| ())?.labels);
            let kept = kept_community(partition, &found)?;
            counts.iter_mut().zip(kept).for_each(|(count, kept)| *count += u32::from(kept));
        }
        Ok(counts.into_iter().map(|count| f64::from(count) / SEARCHES as f64).collect())
    }
}

/// Whether each item is in the same group again, when groups are matched one to one, the largest overlap first.
pub fn kept_community(original: &Partition, found: &Partition) -> Result<Vec<bool>, Error> {
    let mut overlaps: Vec<_> = Agreement::new(original, found)?.overlaps().collect();
    overlaps.sort_by_key(|&(_, _, count)| std::cmp::Reverse(count));
    let (mut partner, mut taken) = (vec![None; original.k()], vec![false; found.k()]);
    for (old, new, _) in overlaps {
        if partner[old].is_none() && !taken[new] {
            (partner[old], taken[new]) = (Some(new), true);
        }
    }
    Ok(original.labels().iter().zip(found.labels()).map(|(&old, &new)| partner[old] == Some(new)).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn merged_and_split_communities_count_against_their_smaller_part() {
        let original = Partition::from(vec![0, 0, 0, 1, 1, 2, 2, 2]);
        let found = Partition::from(vec![5, 5, 5, 5, 5, 3, 3, 4]);
        assert_eq!(kept_community(&original, &found).unwrap(), [1, 1, 1, 0, 0, 1, 1, 0].map(|x| x == 1));
    }
}
