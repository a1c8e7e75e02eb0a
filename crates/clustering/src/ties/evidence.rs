//! How much better a partition explains the ties than one community does.

use super::search::Search;
use super::{Division, Ties};
use crate::Partition;

/// The deviance of ties that differ by about 1%, which may be a solver's error. No fit counts as closer.
const LEAST_DEVIANCE: f64 = 1e-4;
/// The steps that fit the baseline. Each about halves the error.
const STEPS: usize = 50;

/// The model without communities, in which the tie of two variables is the product of their reaches.
pub(super) struct Baseline {
    reaches: Vec<f64>,
    deviance: f64,
    /// The number of independent ties, less the reaches.
    freedom: f64,
}

impl Baseline {
    pub fn new(Ties { weights, strengths, n }: &Ties) -> Self {
        // The reaches give each variable its strength without a tie to itself.
        let mut reaches = strengths.clone();
        for _ in 0..STEPS {
            let total: f64 = reaches.iter().sum();
            reaches
                .iter_mut()
                .zip(strengths)
                .for_each(|(x, strength)| *x = (*x * strength / (total - *x)).sqrt());
        }
        let of_column = |a: usize| -> f64 {
            let ties = weights.col_as_slice(a)[..a].iter().zip(&reaches);
            ties.map(|(&tie, reach)| divergence(tie, reach * reaches[a])).sum()
        };
        let deviance = 2.0 * (0..reaches.len()).map(of_column).sum::<f64>();
        // Centred rows give a matrix of rank n − 1, which may have fewer free entries than pairs.
        let p = reaches.len() as f64;
        let lacking = (p - n + 1.0).max(0.0);
        let freedom = (p * (p - 3.0) - lacking * (lacking + 1.0)).max(0.0) / 2.0;
        Self { reaches, deviance, freedom }
    }

    /// No model of ties is exact, so the evidence takes the deviance that remains as the scale of the noise.
    pub fn weigh(&self, search: &Search<'_>) -> Division {
        let (partition, within) = (Partition::from_labels(&search.labels), search.within());
        let (sums, squares) =
            (search.totals(|a| self.reaches[a]), search.totals(|a| self.reaches[a].powi(2)));
        let expected: Vec<f64> = sums.iter().zip(squares).map(|(sum, squares)| sum * sum - squares).collect();
        // As in modularity, these expect a variable to be tied to itself too, which counts against tiny groups.
        let with_own_ties: Vec<f64> = search.strengths().iter().map(|strength| strength * strength).collect();
        let explained = information(&within, &expected);
        let [before, after] = [0.0, explained].map(|gone| (self.deviance - gone).max(0.0) + LEAST_DEVIANCE);
        Division {
            log_evidence: self.freedom / 2.0 * (before / after).ln() + log_prior(&partition.sizes()),
            information: information(&within, &with_own_ties),
            observed: within.iter().sum(),
            expected: expected.iter().sum(),
            partition,
        }
    }
}

/// The Kullback–Leibler divergence of the shares of ties, in each community and between them, from those expected.
/// A group with no more than its expected share is no community, and its ties count as between.
pub(super) fn information(within: &[f64], expected: &[f64]) -> f64 {
    let (mut sum, mut between) = (0.0, [1.0, 1.0]);
    for (&observed, &expected) in
        within.iter().zip(expected).filter(|(observed, expected)| observed > expected)
    {
        sum += divergence(observed, expected);
        between = [between[0] - observed, between[1] - expected];
    }
    sum + divergence(between[0], between[1])
}

/// Half of the Poisson deviance.
fn divergence(observed: f64, expected: f64) -> f64 {
    let [observed, expected] = [observed, expected].map(|share| share.max(f64::EPSILON.powi(2)));
    observed * (observed / expected).ln() - observed + expected
}

/// The log prior odds of a partition against one community, when every K is equally likely and the communities'
/// shares have a Dirichlet distribution with parameter 2.
fn log_prior(sizes: &[usize]) -> f64 {
    let log_factorial = |count: usize| (2..=count).map(|x| (x as f64).ln()).sum::<f64>();
    let (k, p) = (sizes.len(), sizes.iter().sum::<usize>());
    let of_sizes: f64 = sizes.iter().map(|&size| log_factorial(size + 1)).sum();
    log_factorial(k) + of_sizes + log_factorial(2 * k - 1) - log_factorial(p + 2 * k - 1)
}
