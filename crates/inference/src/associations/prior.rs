//! Empirical-Bayes thresholding of one row of z-scores.

use linalg_core::Error;
use linalg_core::internal::{check_at_least, require};
use serde::{Deserialize, Serialize};

use super::normal::{cumulative, density, log_density, mills, quantile};

/// The range of a fitted scale, as in R's EbayesThresh.
pub(super) const FITTED_SCALES: (f64, f64) = (0.04, 3.0);
pub(super) const USUAL_SCALE: f64 = 0.5;

/// The `a` of the Laplace density `(a / 2) exp(−a |μ|)`. A smaller one expects larger effects.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum LaplaceScale {
    /// This number, from 0.01 to 10. The default is 0.5.
    Fixed(f64),
    /// Fitted with the weight, from 0.04 to 3.
    Fitted,
}

impl Default for LaplaceScale {
    fn default() -> Self {
        Self::Fixed(USUAL_SCALE)
    }
}

impl LaplaceScale {
    pub(super) fn validate(self) -> Result<(), Error> {
        let Self::Fixed(a) = self else { return Ok(()) };
        require((0.01..=10.0).contains(&a), "laplace_scale", "from 0.01 to 10", a)
    }
}

/// A prior for the mean of a z-score: zero with probability `1 − weight`, and otherwise Laplace.
///
/// Johnstone and Silverman (2004), Annals of Statistics 32(4), 1594–1649.
///
/// ```
/// use inference::{LaplacePrior, LaplaceScale};
///
/// let prior = LaplacePrior::fit(&[0.3, -0.8, 6.0, 0.1, -0.2, 0.5], LaplaceScale::default())?;
/// assert_eq!(prior.posterior_median(0.5), 0.0);
/// assert!((prior.posterior_median(6.0) - 5.5).abs() < 1e-3);
/// # Ok::<(), inference::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct LaplacePrior {
    weight: f64,
    scale: f64,
}

impl LaplacePrior {
    /// A prior with a weight above 0 and at most 1.
    pub fn new(weight: f64, scale: f64) -> Result<Self, Error> {
        require(weight > 0.0 && weight <= 1.0, "weight", "above 0 and at most 1", weight)?;
        LaplaceScale::Fixed(scale).validate()?;
        Ok(Self { weight, scale })
    }

    /// Maximises the marginal likelihood of `m` z-scores, among the priors whose threshold is at most
    /// `sqrt(2 ln m)`.
    pub fn fit(z: &[f64], scale: LaplaceScale) -> Result<Self, Error> {
        scale.validate()?;
        check_at_least("z-scores", 1, z.len())?;
        if let Some(row) = z.iter().position(|z| !z.is_finite()) {
            return Err(Error::NonFinite { row, column: 0 });
        }
        let sizes: Vec<f64> = z.iter().map(|z| z.abs().min(LARGEST_Z)).collect();
        Ok(Likelihood { masses: &vec![1.0; z.len()], count: z.len(), max_weight: 1.0 }
            .maximize(&sizes, scale))
    }

    /// The probability of a mean that is not zero.
    pub fn weight(&self) -> f64 {
        self.weight
    }

    /// The Laplace density's `a`.
    pub fn scale(&self) -> f64 {
        self.scale
    }

    /// The `|z|` up to which the posterior median is zero.
    pub fn threshold(&self) -> f64 {
        if self.weight >= 1.0 {
            return 0.0;
        }
        let (mut low, mut high) = (0.0, self.scale + 40.0);
        for _ in 0..50 {
            let middle = 0.5 * (low + high);
            if laplace_weight_at(middle, self.scale) > self.weight { low = middle } else { high = middle }
        }
        high
    }

    /// The posterior median of the mean behind `z`.
    pub fn posterior_median(&self, z: f64) -> f64 {
        let (a, shifted) = (self.scale, z.abs() - self.scale);
        let null = density(shifted) * (self.weight.recip() - 1.0) / a;
        if shifted > 9.0 && null < 1e-17 {
            return shifted.copysign(z);
        }
        let below = cumulative(shifted);
        let level = null + 0.5 * (below + density(shifted) * mills(z.abs() + a));
        if level >= below { 0.0 } else { (shifted - quantile(level)).max(0.0).copysign(z) }
    }
}

/// Larger z-scores count as this, which keeps their squares finite.
pub(super) const LARGEST_Z: f64 = 1e8;

/// The weight whose threshold is `threshold`.
pub fn laplace_weight_at(threshold: f64, scale: f64) -> f64 {
    (1.0 + 0.5 * scale * (mills(scale - threshold) - mills(scale + threshold))).recip()
}

/// `β(z) = g(z) / φ(z) − 1`, where `g` is the Laplace density convolved with the normal one.
fn beta(size: f64, scale: f64) -> f64 {
    0.5 * scale * (mills(scale - size) + mills(scale + size)) - 1.0
}

/// `ln(1 + β(z))`, which stays finite where `β` overflows.
pub fn laplace_log_ratio(z: f64, scale: f64) -> f64 {
    let shifted = z.abs() - scale;
    if shifted > 10.0 { (0.5 * scale).ln() - log_density(shifted) } else { beta(z.abs(), scale).ln_1p() }
}

/// `1 / β(|z|)`. A z-score adds `1 / (w + 1 / β)` to the slope of the log-likelihood in the weight `w`.
pub(super) fn inverse_beta(size: f64, scale: f64) -> f64 {
    beta(size, scale).recip()
}

/// The marginal likelihood of `count` z-scores, which stand at points with these masses.
pub(super) struct Likelihood<'a> {
    pub masses: &'a [f64],
    pub count: usize,
    /// Gives way to the lower bound from the universal threshold, which is higher in very short rows.
    pub max_weight: f64,
}

impl Likelihood<'_> {
    /// The best prior for points at these `|z|`.
    pub(super) fn maximize(&self, sizes: &[f64], scale: LaplaceScale) -> LaplacePrior {
        let inverse_betas = |a: f64| sizes.iter().map(|&size| inverse_beta(size, a)).collect::<Vec<f64>>();
        let profile = |log_scale: f64| {
            let (a, inverses) = (log_scale.exp(), inverse_betas(log_scale.exp()));
            let weight = self.best_at(&inverses, a).weight;
            let term = |i: usize| match inverses[i] {
                inverse if inverse.abs() > 1e-30 => (weight / inverse).ln_1p(),
                _ => weight.ln() + laplace_log_ratio(sizes[i], a),
            };
            (0..sizes.len()).map(|i| self.masses[i] * term(i)).sum()
        };
        let a = match scale {
            LaplaceScale::Fixed(a) => a,
            LaplaceScale::Fitted => {
                let (low, high) = FITTED_SCALES;
                peak(&profile, low.ln(), high.ln()).exp().clamp(low, high)
            }
        };
        self.best_at(&inverse_betas(a), a)
    }

    /// The best prior of one scale, for points with these values of `1 / β`.
    pub(super) fn best_at(&self, inverse_betas: &[f64], scale: f64) -> LaplacePrior {
        let lowest = laplace_weight_at((2.0 * (self.count as f64).ln()).sqrt(), scale);
        let mut weight = self.max_weight;
        // The weight times the slope is concave, so Newton's steps descend to its root and never pass it.
        for _ in 0..100 {
            let (slope, bend) = self.derivatives(inverse_betas, weight);
            if slope >= 0.0 {
                break;
            }
            let step = weight * slope / (slope - weight * bend);
            weight -= step;
            if weight <= lowest || step < 1e-9 * weight {
                break;
            }
        }
        LaplacePrior { weight: weight.max(lowest), scale }
    }

    /// The log-likelihood's slope and negated second derivative, summed in four lanes so that it vectorises.
    fn derivatives(&self, inverse_betas: &[f64], weight: f64) -> (f64, f64) {
        let (mut slopes, mut bends) = ([0.0; 4], [0.0; 4]);
        let mut add = |inverses: &[f64], masses: &[f64]| {
            for (lane, (inverse, mass)) in inverses.iter().zip(masses).enumerate() {
                let term = (weight + inverse).recip();
                slopes[lane] += mass * term;
                bends[lane] += mass * term * term;
            }
        };
        let ((inverses, last_inverses), (masses, last_masses)) =
            (inverse_betas.as_chunks::<4>(), self.masses.as_chunks::<4>());
        inverses.iter().zip(masses).for_each(|(inverses, masses)| add(inverses, masses));
        add(last_inverses, last_masses);
        (slopes.iter().sum(), bends.iter().sum())
    }
}

/// Where `f` is largest: the best point of a grid, refined by golden sections.
fn peak(f: &dyn Fn(f64) -> f64, low: f64, high: f64) -> f64 {
    const CELLS: u32 = 12;
    const GOLDEN: f64 = 0.381_966_011_250_105;
    let cell = (high - low) / f64::from(CELLS);
    let grid = (0..=CELLS).map(|i| low + cell * f64::from(i)).map(|x| (x, f(x)));
    let mut best =
        grid.fold((low, f64::NEG_INFINITY), |best, point| if point.1 > best.1 { point } else { best });
    let mut ends = [(best.0 - cell).max(low), (best.0 + cell).min(high)];
    while ends[1] - ends[0] > 2e-6 {
        let far = usize::from(ends[1] - best.0 > best.0 - ends[0]);
        let x = best.0 + GOLDEN * (ends[far] - best.0);
        let value = f(x);
        if value > best.1 {
            ends[1 - far] = best.0;
            best = (x, value);
        } else {
            ends[far] = x;
        }
    }
    best.0
}
