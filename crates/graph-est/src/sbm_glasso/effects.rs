//! What to believe about each pair, and the penalty that expresses it.

mod mixture;

use faer::Mat;
use linalg_core::internal::{PairSizes, mirror_lower};
use linalg_core::{Edge, Graph};

use self::mixture::{Histogram, Mixture, Posterior, Posteriors, Shape};
use super::communities::Communities;
use super::scores::Scores;
use super::signs::orientations;

/// The least shrinkage of a score, in standard errors.
const LEAST_SHRINKAGE: f64 = 0.1;
/// Before the last fit a pair is let in from this probability, since an effect that is left out biases the
/// scores of its neighbours.
const POSSIBLE: f64 = 0.15;
/// However weak all effects are, a pair is not chosen as an edge below this probability.
const LEAST_PROBABILITY: f64 = 0.2;
/// From this probability on, an effect is plain.
const SURE: f64 = 0.9;

/// The distributions of effects, which are learnt from all pairs.
#[derive(Debug, Clone, serde::Serialize, serde::Deserialize)]
pub(super) struct Prior {
    mixture: Mixture,
    /// Turns each variable so that as many effects as possible share a sign.
    signs: Vec<f64>,
}

impl Prior {
    /// Without communities all pairs share one distribution.
    pub fn learn(scores: &Scores<'_>, communities: Option<&Communities>) -> Self {
        let p = scores.z.ncols();
        let under = |signs: Vec<f64>, shape| Self {
            mixture: Mixture::fit(&histograms(scores, communities, &signs), shape),
            signs,
        };
        let mut best = under(vec![1.0; p], Shape::Symmetric);
        // Choosing p signs makes any scores look a little one-sided.
        let mut to_beat = best.mixture.log_likelihood + (p + 3) as f64 * std::f64::consts::LN_2;
        for one_sided in orientations(&scores.z, &scores.extremes).map(|signs| under(signs, Shape::Shifted)) {
            if one_sided.mixture.log_likelihood > to_beat {
                (to_beat, best) = (one_sided.mixture.log_likelihood, one_sided);
            }
        }
        best
    }

    /// For each pair, the probability that it has an effect if it lies between communities, or there are none.
    pub fn probabilities(&self, z: &Mat<f64>) -> impl Fn(usize, usize) -> f64 {
        let [posteriors, _] = self.mixture.posteriors();
        move |a, b| {
            let posterior = posteriors.at(self.signs[a] * self.signs[b] * z[(a, b)]);
            posterior.positive + posterior.negative
        }
    }
}

/// The turned scores between and within communities.
fn histograms(scores: &Scores<'_>, communities: Option<&Communities>, signs: &[f64]) -> [Histogram; 2] {
    let mut histograms = [Histogram::default(), Histogram::default()];
    for (a, b) in pairs(signs.len()) {
        let together = communities.map_or(0.0, |communities| communities.together(a, b));
        let score = signs[a] * signs[b] * scores.z[(a, b)];
        histograms[0].add(score, 1.0 - together);
        histograms[1].add(score, together);
    }
    histograms
}

/// The posterior of every pair's effect.
pub(super) struct Beliefs<'a> {
    scores: Scores<'a>,
    communities: Option<&'a Communities>,
    signs: Vec<f64>,
    /// The mean score of a pair without an effect.
    centre: f64,
    /// Between and within communities.
    posteriors: [Posteriors; 2],
}

impl<'a> Beliefs<'a> {
    pub fn new(
        scores: Scores<'a>,
        communities: Option<&'a Communities>,
        Prior { mixture, signs }: &Prior,
    ) -> Self {
        Self {
            centre: mixture.centre,
            posteriors: mixture.posteriors(),
            scores,
            communities,
            signs: signs.clone(),
        }
    }

    /// The beliefs to report. A shift of all scores is best left out of the choice of edges, but it is itself the
    /// sum of many weak effects, and so counts towards the probability that a pair has one.
    pub fn unshifted(self) -> Self {
        if self.centre <= 0.0 {
            return self;
        }
        let mixture = Mixture::fit(&histograms(&self.scores, self.communities, &self.signs), Shape::OneSided);
        Self { centre: 0.0, posteriors: mixture.posteriors(), ..self }
    }

    /// Gives the ceiling to the pairs that were let in for one sign and took the other, and says whether there
    /// were any. Such an edge only stands in for a chance correlation of its two ends' neighbours.
    pub fn shut_out_reversed(
        &self,
        graph: &Graph,
        penalties: &mut Mat<f64>,
        ceiling: f64,
        sizes: &PairSizes,
    ) -> bool {
        let mut has_changed = false;
        for Edge { a, b, weight, .. } in graph.edges() {
            let own = ceiling * sizes.spread(b, a);
            if penalties[(b, a)] < own && self.probability(b, a, weight) < self.probability(b, a, -weight) {
                (penalties[(a, b)], penalties[(b, a)], has_changed) = (own, own, true);
            }
        }
        has_changed
    }

    /// The share of the expected effects that lies in pairs that are not sure of theirs.
    pub fn faint_share(&self) -> f64 {
        let (mut faint, mut all) = (0.0, f64::MIN_POSITIVE);
        for posterior in pairs(self.signs.len()).map(|(a, b)| self.posterior(a, b)) {
            all += posterior.positive + posterior.negative;
            faint += if posterior.likelier() < SURE { posterior.positive + posterior.negative } else { 0.0 };
        }
        faint / all
    }

    /// The probability that the partial correlation of a pair has the sign of `weight`.
    pub fn probability(&self, a: usize, b: usize, weight: f64) -> f64 {
        let posterior = self.posterior(a, b);
        if weight * self.signs[a] * self.signs[b] > 0.0 { posterior.positive } else { posterior.negative }
    }

    /// Penalties that shrink each possible effect to its posterior mean. The other pairs get the ceiling.
    /// The limits are the median pair's, and grow with the standard error of a pair's correlation.
    pub fn interim_penalties(&self, limits: [f64; 2], sizes: &PairSizes) -> Mat<f64> {
        self.penalties(POSSIBLE, 1.0, limits, sizes)
    }

    /// The same for the probable effects, with half the shrinkage: all of it would pull the diagonal too low.
    pub fn final_penalties(&self, limits: [f64; 2], sizes: &PairSizes) -> Mat<f64> {
        let is_noise = self.communities.is_some_and(|communities| communities.is_noise);
        let least = if is_noise { f64::INFINITY } else { self.least_probability() };
        self.penalties(least, 0.5, limits, sizes)
    }

    fn penalties(&self, least_probability: f64, share: f64, limits: [f64; 2], sizes: &PairSizes) -> Mat<f64> {
        let p = self.signs.len();
        let mut penalties = Mat::zeros(p, p);
        for (a, b) in pairs(p) {
            let posterior = self.posterior(a, b);
            let shrinkage = (self.score(a, b) - self.centre).abs().min(mixture::REACH) - posterior.mean.abs();
            let penalty = (share * shrinkage).max(LEAST_SHRINKAGE) * self.scores.unit(a, b);
            let [floor, ceiling] = limits.map(|limit| limit * sizes.spread(a, b));
            let is_let_in = posterior.likelier() >= least_probability;
            penalties[(a, b)] = if is_let_in { penalty.max(floor).min(ceiling) } else { ceiling };
        }
        mirror_lower(penalties.as_mut());
        penalties
    }

    /// The probability from which a pair is an edge: half of the best F1 score that can be expected, since that
    /// threshold attains it. It is one half when the evidence is clear.
    fn least_probability(&self) -> f64 {
        const STEPS: usize = 200;
        let (mut counts, mut hits, mut effects) = ([0.0; STEPS + 1], [0.0; STEPS + 1], 0.0);
        for (a, b) in pairs(self.signs.len()) {
            let posterior = self.posterior(a, b);
            let step = (posterior.likelier() * STEPS as f64) as usize;
            counts[step] += 1.0;
            hits[step] += posterior.likelier();
            effects += posterior.positive + posterior.negative;
        }
        let (mut edges, mut true_edges, mut least) = (0.0, 0.0, LEAST_PROBABILITY);
        for step in (0..=STEPS).rev() {
            (edges, true_edges) = (edges + counts[step], true_edges + hits[step]);
            least = least.max(true_edges / (edges + effects));
        }
        least
    }

    fn score(&self, a: usize, b: usize) -> f64 {
        self.signs[a] * self.signs[b] * self.scores.z[(a, b)]
    }

    fn posterior(&self, a: usize, b: usize) -> Posterior {
        let score = self.score(a, b);
        let together = self.communities.map_or(0.0, |communities| communities.together(a, b));
        self.posteriors[0].at(score).mixed_with(self.posteriors[1].at(score), together)
    }
}

/// Each pair once, down the columns of the lower triangle.
pub(super) fn pairs(p: usize) -> impl Iterator<Item = (usize, usize)> + Clone {
    (0..p).flat_map(move |b| (b + 1..p).map(move |a| (a, b)))
}
