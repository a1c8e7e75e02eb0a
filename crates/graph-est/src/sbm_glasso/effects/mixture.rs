//! The distribution of effects behind z-scores: none, or one of a ladder of sizes with either sign.

use linalg_core::internal::{arch, exp};

/// Scores beyond this are counted as this.
pub(super) const REACH: f64 = 40.0;
const BINS_PER_UNIT: f64 = 8.0;
const BINS: usize = 2 * (REACH * BINS_PER_UNIT) as usize + 1;

/// In standard errors. Much smaller effects cannot be told from none, however many pairs there are.
const SMALLEST: f64 = 1.5;
/// The rungs of the ladder, each this much larger than the last and blurred by this share of its size.
const RUNGS: usize = 11;
const RATIO: f64 = 1.4;
const BLUR: f64 = 0.18;
/// No effect comes first, then the positive rungs, then the negative ones.
const COMPONENTS: usize = 1 + 2 * RUNGS;

const EM_STEPS: usize = 40;

/// The bin below a score, and the share of it that belongs to the next. With the nearest bin alone, a rounding
/// error could make a result jump.
fn place(score: f64) -> (usize, f64) {
    let position = (score.clamp(-REACH, REACH) + REACH) * BINS_PER_UNIT;
    let bin = (position as usize).min(BINS - 2);
    (bin, position - bin as f64)
}

fn score_of(bin: usize) -> f64 {
    bin as f64 / BINS_PER_UNIT - REACH
}

pub(super) struct Histogram([f64; BINS]);

impl Default for Histogram {
    fn default() -> Self {
        Self([0.0; BINS])
    }
}

impl Histogram {
    pub fn add(&mut self, score: f64, count: f64) {
        let (bin, share) = place(score);
        self.0[bin] += (1.0 - share) * count;
        self.0[bin + 1] += share * count;
    }
}

/// What a score says about its effect.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Posterior {
    pub positive: f64,
    pub negative: f64,
    pub mean: f64,
}

impl Posterior {
    pub fn likelier(self) -> f64 {
        self.positive.max(self.negative)
    }

    pub fn mixed_with(self, other: Self, share: f64) -> Self {
        let mix = |own: f64, other: f64| own + share * (other - own);
        Self {
            positive: mix(self.positive, other.positive).min(1.0),
            negative: mix(self.negative, other.negative).min(1.0),
            mean: mix(self.mean, other.mean),
        }
    }
}

/// The posterior at each bin.
pub(super) struct Posteriors(Vec<Posterior>);

impl Posteriors {
    pub fn at(&self, score: f64) -> Posterior {
        let (bin, share) = place(score);
        self.0[bin].mixed_with(self.0[bin + 1], share)
    }
}

/// The mean of each component's effects, and one over the variance of its scores.
struct Ladder {
    means: [f64; COMPONENTS],
    precisions: [f64; COMPONENTS],
    /// The densities at the means.
    peaks: [f64; COMPONENTS],
}

impl Ladder {
    fn new() -> Self {
        let means: [f64; COMPONENTS] = std::array::from_fn(|at| {
            let size = if at == 0 { 0.0 } else { SMALLEST * RATIO.powi(((at - 1) % RUNGS) as i32) };
            if at > RUNGS { -size } else { size }
        });
        let precisions = means.map(|mean| (1.0 + (BLUR * mean).powi(2)).recip());
        Self { means, precisions, peaks: precisions.map(f64::sqrt) }
    }

    fn densities(&self, score: f64) -> [f64; COMPONENTS] {
        let mut densities = self.peaks;
        arch().dispatch(
            #[inline(always)]
            || {
                for at in 0..COMPONENTS {
                    densities[at] *= exp(-0.5 * (score - self.means[at]).powi(2) * self.precisions[at]);
                }
            },
        );
        densities
    }
}

/// What a mixture is free to learn.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shape {
    /// Both signs are equally likely.
    Symmetric,
    /// One sign may prevail.
    OneSided,
    /// One sign may prevail, and all scores may be pushed its way.
    Shifted,
}

/// The weights of the components, between and within communities.
#[derive(Debug, Clone, serde::Serialize, serde::Deserialize)]
pub(super) struct Mixture {
    weights: [[f64; COMPONENTS]; 2],
    /// The mean score where there is no effect. Shrinkage and common factors both push it up.
    pub centre: f64,
    pub log_likelihood: f64,
}

impl Mixture {
    /// The most likely mixture, by EM.
    pub fn fit(histograms: &[Histogram; 2], shape: Shape) -> Self {
        let ladder = Ladder::new();
        let start = std::array::from_fn(|at| if at == 0 { 0.9 } else { 0.1 / (COMPONENTS - 1) as f64 });
        let mut mixture = Self { weights: [start; 2], centre: 0.0, log_likelihood: 0.0 };
        for _ in 0..EM_STEPS {
            mixture.improve(&ladder, histograms, shape);
        }
        mixture
    }

    fn improve(&mut self, ladder: &Ladder, histograms: &[Histogram; 2], shape: Shape) {
        // A trace of every size keeps all weights positive. Within sampling error, no effect has the benefit of the doubt.
        let mut counts: [[f64; COMPONENTS]; 2] = std::array::from_fn(|class| {
            let doubt = 1.0 + (self.weights[class][0] * histograms[class].0.iter().sum::<f64>()).sqrt();
            std::array::from_fn(|at| if at == 0 { doubt } else { 0.02 })
        });
        let (mut scores, mut totals) = ([0.0; COMPONENTS], [0.0; COMPONENTS]);
        self.log_likelihood = 0.0;
        for bin in (0..BINS).filter(|&bin| histograms.iter().any(|histogram| histogram.0[bin] > 0.0)) {
            let densities = ladder.densities(score_of(bin) - self.centre);
            for class in (0..2).filter(|&class| histograms[class].0[bin] > 0.0) {
                let (shares, density) = self.shares(class, &densities);
                let pairs = histograms[class].0[bin];
                self.log_likelihood += pairs * density.ln();
                for at in 0..COMPONENTS {
                    counts[class][at] += pairs * shares[at];
                    scores[at] += pairs * shares[at] * score_of(bin);
                    totals[at] += pairs * shares[at];
                }
            }
        }
        for (weights, counts) in self.weights.iter_mut().zip(counts) {
            let total: f64 = counts.iter().sum();
            *weights = std::array::from_fn(|at| {
                let mirror =
                    if shape == Shape::Symmetric && at > 0 { (at - 1 + RUNGS) % (2 * RUNGS) + 1 } else { at };
                (counts[at] + counts[mirror]) / (2.0 * total)
            });
        }
        if shape == Shape::Shifted {
            let weighted = |term: &dyn Fn(usize) -> f64| {
                (0..COMPONENTS).map(|at| term(at) * ladder.precisions[at]).sum::<f64>()
            };
            let offsets = weighted(&|at| scores[at] - totals[at] * ladder.means[at]);
            // The centre's prior has mean zero and a precision of 10.
            self.centre = (offsets / (10.0 + weighted(&|at| totals[at]))).clamp(0.0, 1.0);
        }
    }

    /// Each component's share of a score, and the score's density.
    fn shares(&self, class: usize, densities: &[f64; COMPONENTS]) -> ([f64; COMPONENTS], f64) {
        let mut joint = self.weights[class];
        joint.iter_mut().zip(densities).for_each(|(weight, density)| *weight *= density);
        let density: f64 = joint.iter().sum();
        let inverse = density.recip();
        joint.iter_mut().for_each(|part| *part *= inverse);
        (joint, density)
    }

    /// Between and within communities.
    pub fn posteriors(&self) -> [Posteriors; 2] {
        let ladder = Ladder::new();
        let at_bin = |class: usize, bin: usize| {
            let score = score_of(bin) - self.centre;
            let (shares, _) = self.shares(class, &ladder.densities(score));
            let means = ladder
                .means
                .iter()
                .zip(&ladder.precisions)
                .map(|(mean, precision)| score - (score - mean) * precision);
            Posterior {
                positive: shares[1..=RUNGS].iter().sum(),
                negative: shares[RUNGS + 1..].iter().sum(),
                mean: shares.iter().zip(means).map(|(share, mean)| share * mean).sum(),
            }
        };
        [0, 1].map(|class| Posteriors((0..BINS).map(|bin| at_bin(class, bin)).collect()))
    }
}
