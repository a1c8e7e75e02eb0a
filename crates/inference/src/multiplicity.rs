//! Adjusted p-values, and the cut-offs on z that reject the same hypotheses.

use std::f64::consts::SQRT_2;

use linalg_core::Error;
use linalg_core::internal::{ascending, check_fraction, require, step_up, two_sided_p};
use serde::{Deserialize, Serialize};
use statrs::function::beta::checked_beta_reg;
use statrs::function::erf::erfc_inv;

/// A correction for testing many hypotheses at once, as in R's `p.adjust`.
///
/// ```
/// use inference::Procedure;
///
/// let adjusted = Procedure::BenjaminiHochberg.adjust(&[0.04, 0.01])?;
/// assert_eq!(adjusted, [0.04, 0.02]);
/// # Ok::<(), inference::Error>(())
/// ```
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Procedure {
    /// Controls the false discovery rate under any dependence.
    #[default]
    BenjaminiYekutieli,
    /// Controls the false discovery rate under independence or positive dependence.
    BenjaminiHochberg,
    /// Controls the chance of any false rejection, and rejects all that Bonferroni does.
    Holm,
    /// Controls the chance of any false rejection.
    Bonferroni,
}

impl Procedure {
    /// The smallest level at which each hypothesis is rejected, in the order given.
    pub fn adjust(self, p_values: &[f64]) -> Result<Vec<f64>, Error> {
        self.adjust_among(p_values, p_values.len())
    }

    /// The same where there are more `tests`, and all the others have a p-value of 1.
    pub(crate) fn adjust_among(self, p_values: &[f64], tests: usize) -> Result<Vec<f64>, Error> {
        for &p in p_values {
            require((0.0..=1.0).contains(&p), "a p-value", "from 0 to 1", p)?;
        }
        if matches!(self, Self::BenjaminiYekutieli | Self::BenjaminiHochberg) {
            return Ok(step_up(p_values, self.dependence(tests) * tests as f64));
        }
        let (factor, mut adjusted, mut bound) = (self.factor(tests), vec![0.0; p_values.len()], 0.0_f64);
        for (below, (p, at)) in ascending(p_values).into_iter().enumerate() {
            bound = bound.max((p * factor(below + 1)).min(1.0));
            adjusted[at] = bound;
        }
        Ok(adjusted)
    }

    /// The τ for which `|z| ≥ τ` rejects at `level`: equation 39 of Eisenach, Bunea, Ning and Dinicu
    /// (2020) for Benjamini–Yekutieli. If nothing is rejected, it is what the largest `|z|` had to reach.
    pub fn cutoff(self, z: &[f64], level: f64) -> Result<f64, Error> {
        check_fraction("level", level)?;
        let p_values: Vec<f64> = z.iter().map(|&z| two_sided_p(z)).collect();
        let rejected = self.adjust(&p_values)?.iter().filter(|&&p| p <= level).count();
        Ok(self.cutoff_after(rejected, z.len(), level))
    }

    /// [`Procedure::cutoff`] where the number of rejections is known.
    pub(crate) fn cutoff_after(self, rejected: usize, tests: usize, level: f64) -> f64 {
        critical_z(level / self.factor(tests.max(1))(rejected.max(1)))
    }

    /// The price of holding under any dependence.
    fn dependence(self, tests: usize) -> f64 {
        match self {
            Self::BenjaminiYekutieli => (1..=tests).rev().map(|i| (i as f64).recip()).sum(),
            _ => 1.0,
        }
    }

    /// What the p-value of each rank, counted from 1, is multiplied by.
    fn factor(self, tests: usize) -> impl Fn(usize) -> f64 {
        let (count, dependence) = (tests as f64, self.dependence(tests));
        move |rank| match self {
            Self::BenjaminiYekutieli | Self::BenjaminiHochberg => dependence * count / rank as f64,
            Self::Holm => count + 1.0 - rank as f64,
            Self::Bonferroni => count,
        }
    }
}

/// The Benjamini–Hochberg cut-off for the pairs among `nodes` nodes, but at most `2 sqrt(log nodes)`:
/// Appendix H of Eisenach, Bunea, Ning and Dinicu (2020), after Liu (2013).
///
/// It controls the false discovery rate only in the limit, and only if there are strong edges.
pub fn truncated_cutoff(z: &[f64], nodes: usize, level: f64) -> Result<f64, Error> {
    require(nodes >= 2, "nodes", "at least 2", nodes as f64)?;
    Ok(Procedure::BenjaminiHochberg.cutoff(z, level)?.min(2.0 * (nodes as f64).ln().sqrt()))
}

/// The two-sided p-value of Student's test of a correlation of `n` rows.
pub fn correlation_p(r: f64, n: f64) -> f64 {
    checked_beta_reg((n - 2.0) / 2.0, 0.5, 1.0 - r * r).map_or(1.0, |p| p.clamp(0.0, 1.0))
}

/// The inverse of [`two_sided_p`].
pub fn critical_z(p: f64) -> f64 {
    SQRT_2 * erfc_inv(p)
}
