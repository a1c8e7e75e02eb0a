//! Communities of a dense table of ties, under a degree-corrected planted partition (Karrer and Newman 2011).
//!
//! A tie is expected to be the product of its two variables' strengths, times a rate: one for each community, and
//! one for all pairs between communities. A partition's information is the Poisson log likelihood that these rates
//! gain, for each unit of tie.

mod evidence;
pub mod membership;
mod search;

use faer::Mat;
use linalg_core::internal::select;
use linalg_core::{Error, Observer};

use self::evidence::Baseline;
use self::search::Search;
use crate::Partition;

/// The answer has the largest `information / K^PRICE`: twice as many communities must explain 7% more.
/// Without a price real data are cut down to their near-duplicates, which always explain a little more.
const PRICE: f64 = 0.1;
/// The odds against one community from which there are several.
const LEAST_ODDS: f64 = 3.0;
/// A coarser level joins communities that are tied at least this many times as strongly as the others.
const CLOSER: f64 = 1.5;
/// Fewer variables have too few pairs to show groups within their community.
const LEAST_DIVISIBLE: usize = 6;
/// The least tie, as a share of the largest, so that every variable has a strength.
const LEAST_TIE: f64 = 1e-9;

/// How strongly each pair of variables is tied.
pub struct Ties {
    /// Symmetric, with a zero diagonal and a sum of 1.
    weights: Mat<f64>,
    strengths: Vec<f64>,
    /// The number of rows behind the ties.
    n: f64,
}

/// A partition, and how well it explains the ties.
#[derive(Debug, Clone)]
pub struct Division {
    /// The communities.
    pub partition: Partition,
    /// The log odds against one community.
    pub log_evidence: f64,
    /// What the communities explain, for each unit of tie.
    pub information: f64,
    /// The share of ties within communities, and that which is expected without any.
    observed: f64,
    expected: f64,
}

/// The divisions that a search passed through.
pub struct Divisions(Vec<Division>);

impl Divisions {
    /// The best division, if any has the evidence.
    pub fn best(&self) -> Option<&Division> {
        let worth = |division: &Division| division.information / (division.partition.k() as f64).powf(PRICE);
        self.supported(LEAST_ODDS).max_by(|x, y| worth(x).total_cmp(&worth(y)))
    }

    /// The division that best explains the ties between the communities of `finer`, if it joins close ones.
    pub fn coarser_than(&self, finer: &Division) -> Option<&Division> {
        let joined = |division: &Division| {
            [(division.observed, finer.observed), (division.expected, finer.expected)]
                .map(|(coarse, fine)| (coarse - fine) / (1.0 - fine))
        };
        let information = |division: &Division| {
            let [observed, expected] = joined(division);
            evidence::information(&[observed], &[expected])
        };
        let is_coarser = |division: &&Division| {
            division.partition.k() < finer.partition.k() && division.expected > finer.expected
        };
        let coarser = self.supported(LEAST_ODDS).filter(is_coarser);
        coarser.max_by(|x, y| information(x).total_cmp(&information(y))).filter(|division| {
            let [observed, expected] = joined(division);
            observed * (1.0 - expected) >= CLOSER * expected * (1.0 - observed)
        })
    }

    fn supported(&self, least_odds: f64) -> impl Iterator<Item = &Division> {
        self.0.iter().filter(move |division| division.log_evidence >= least_odds.ln())
    }
}

impl Ties {
    /// From a finite symmetric matrix of at least two variables, estimated from `n` rows. Its signs, its scale and
    /// its diagonal do not count.
    pub fn new(mut weights: Mat<f64>, n: f64) -> Self {
        let p = weights.ncols();
        (0..p).for_each(|a| weights[(a, a)] = 0.0);
        let largest = weights.norm_max().max(f64::MIN_POSITIVE);
        for a in 0..p {
            weights
                .col_as_slice_mut(a)
                .iter_mut()
                .for_each(|tie| *tie = (tie.abs() / largest).max(LEAST_TIE));
            weights[(a, a)] = 0.0;
        }
        let sums: Vec<f64> = (0..p).map(|a| weights.col_as_slice(a).iter().sum()).collect();
        let total: f64 = sums.iter().sum();
        (0..p).for_each(|a| weights.col_as_slice_mut(a).iter_mut().for_each(|tie| *tie /= total));
        Self { weights, strengths: sums.iter().map(|sum| sum / total).collect(), n }
    }

    /// Divisions into ever fewer communities, from half as many as there are variables down to two.
    pub fn divisions(&self, observer: &dyn Observer) -> Result<Divisions, Error> {
        let (baseline, mut found) = (Baseline::new(self), Vec::new());
        if self.strengths.len() >= 4 {
            Search::new(self).down_to(2, observer, |search| found.push(baseline.weigh(search)))?;
        }
        Ok(Divisions(found))
    }

    /// The division into `k` communities, from 2 to the number of variables.
    pub fn division(&self, k: usize, observer: &dyn Observer) -> Result<Division, Error> {
        Ok(Baseline::new(self).weigh(&Search::new(self).down_to(k, observer, |_| ())?))
    }

    /// Gives each community the division of its own ties that has the most evidence. Each is one more chance of
    /// a false division, so the odds must be higher by their number.
    pub fn subdivide(&self, partition: &Partition, observer: &dyn Observer) -> Result<Partition, Error> {
        let mut parts = vec![0; partition.len()];
        for members in partition.groups().iter().filter(|members| members.len() >= LEAST_DIVISIBLE) {
            let divisions = Self::new(select(self.weights.as_ref(), members), self.n).divisions(observer)?;
            let supported = divisions.supported(LEAST_ODDS * partition.k() as f64);
            if let Some(best) = supported.max_by(|x, y| x.log_evidence.total_cmp(&y.log_evidence)) {
                members.iter().zip(best.partition.labels()).for_each(|(&a, &part)| parts[a] = part);
            }
        }
        Ok(Partition::from_labels(partition.labels().iter().zip(parts)))
    }
}
