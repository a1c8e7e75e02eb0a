//! Tests of communities against known sets of variables.

pub(crate) mod exact;

use clustering::Partition;
use linalg_core::Error;
use linalg_core::internal::{check_fraction, require};
use serde::{Deserialize, Serialize};
use statrs::function::factorial::ln_factorial;

use self::exact::Margins;
use crate::Procedure;

/// One-sided exact tests of each community's overlap with each known set, against all measured variables.
/// The p-values are adjusted together, over every pair of a community and a set that is not empty.
///
/// ```
/// use inference::{Enrichment, Partition};
///
/// let communities = Partition::from_labels((0..40).map(|variable| variable / 10));
/// let fit = Enrichment::default().fit(&communities, &[vec![5, 15, 25], (10..18).collect()])?;
/// let found: Vec<_> = fit.tests().iter().filter(|t| t.rejected).map(|t| (t.community, t.set)).collect();
/// assert_eq!(found, [(1, 1)]);
/// # Ok::<(), inference::Error>(())
/// ```
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Enrichment {
    /// The false discovery rate; 0.05 by default.
    pub fdr: f64,
    /// The correction; Benjamini–Hochberg by default.
    pub procedure: Procedure,
}

impl Default for Enrichment {
    fn default() -> Self {
        Self { fdr: 0.05, procedure: Procedure::BenjaminiHochberg }
    }
}

/// The test of one community against one set.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct EnrichmentTest {
    /// The community's number.
    pub community: usize,
    /// The set's place in the list.
    pub set: usize,
    /// The number of variables in the community.
    pub community_size: usize,
    /// The number of different variables in the set.
    pub set_size: usize,
    /// The number in both.
    pub overlap: usize,
    /// The mean overlap under chance.
    pub expected: f64,
    /// The logarithm of the p-value, which orders the tests where that underflows.
    pub log_p: f64,
    /// The adjusted p-value.
    pub adjusted_p: f64,
    /// Whether that is within the false discovery rate.
    pub rejected: bool,
}

/// The result of [`Enrichment`].
#[derive(Debug, Clone, Serialize, Deserialize)]
#[must_use]
pub struct EnrichmentFit {
    tests: Vec<EnrichmentTest>,
    tested: usize,
}

impl EnrichmentFit {
    /// The tests of the pairs that overlap at all, the strongest first. The others have a p-value of 1.
    pub fn tests(&self) -> &[EnrichmentTest] {
        &self.tests
    }

    /// The number of tests that the adjustment counted.
    pub fn tested(&self) -> usize {
        self.tested
    }
}

impl Enrichment {
    /// Tests the communities against sets of the same variables. Sets may overlap and repeat a member.
    pub fn fit(&self, communities: &Partition, sets: &[Vec<usize>]) -> Result<EnrichmentFit, Error> {
        check_fraction("fdr", self.fdr)?;
        let (total, sizes) = (communities.len(), communities.sizes());
        let log_factorials: Vec<f64> = (0..=total as u64).map(ln_factorial).collect();
        let mut tests = Vec::new();
        for (set, members) in sets.iter().enumerate() {
            let mut members = members.clone();
            members.sort_unstable();
            members.dedup();
            let Some(&last) = members.last() else { continue };
            require(last < total, "a set's member", format!("below {total}"), last as f64)?;
            let mut labels: Vec<usize> = members.iter().map(|&member| communities.labels()[member]).collect();
            labels.sort_unstable();
            for run in labels.chunk_by(|a, b| a == b) {
                let (community_size, set_size, overlap) = (sizes[run[0]], members.len(), run.len());
                let margins =
                    Margins { first: community_size as u64, second: set_size as u64, total: total as u64 };
                tests.push(EnrichmentTest {
                    community: run[0],
                    set,
                    community_size,
                    set_size,
                    overlap,
                    expected: community_size as f64 * set_size as f64 / total as f64,
                    log_p: margins.at_least(overlap as u64, |k| log_factorials[k as usize]).log_p(),
                    adjusted_p: 1.0,
                    rejected: false,
                });
            }
        }
        tests.sort_by(|a, b| a.log_p.total_cmp(&b.log_p));
        let tested = sizes.len() * sets.iter().filter(|members| !members.is_empty()).count();
        let p_values: Vec<f64> = tests.iter().map(|test| test.log_p.exp()).collect();
        for (test, adjusted_p) in tests.iter_mut().zip(self.procedure.adjust_among(&p_values, tested)?) {
            (test.adjusted_p, test.rejected) = (adjusted_p, adjusted_p <= self.fdr);
        }
        Ok(EnrichmentFit { tests, tested })
    }
}
