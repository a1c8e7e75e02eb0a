//! Joins the closest communities and lets variables move, in turn.
//!
//! Every step takes the best first, so the result depends on neither a seed nor the order of the variables.

use linalg_core::internal::{UnionFind, arch, axpy, report};
use linalg_core::{Error, Observer, Progress};

use super::Ties;

/// A round joins at most one community in this many, and only pairs that are nearly as close as the closest.
/// So the search takes time of order p², and yet stops wherever the communities are clear.
const JOINED_ONE_IN: usize = 16;
const NEARLY: f64 = 0.9;
/// More than a round needs.
const MOST_SWEEPS: usize = 30;
/// A smaller gain, for each unit of strength, is rounding error.
const LEAST_GAIN: f64 = 1e-10;

pub(super) struct Search<'a> {
    ties: &'a Ties,
    pub labels: Vec<usize>,
    /// For each community, the sum of its ties with each variable.
    links: Vec<Vec<f64>>,
}

impl<'a> Search<'a> {
    /// Starts with every variable alone.
    pub fn new(ties: &'a Ties) -> Self {
        let p = ties.strengths.len();
        let links = (0..p).map(|a| ties.weights.col_as_slice(a).to_vec()).collect();
        Self { ties, labels: (0..p).collect(), links }
    }

    /// Goes on until there are `k` communities. Those of two variables or more, on average, are shown to `visit`.
    pub fn down_to(
        mut self,
        k: usize,
        observer: &dyn Observer,
        mut visit: impl FnMut(&Self),
    ) -> Result<Self, Error> {
        let p = self.labels.len();
        let first = k.max(p / 2);
        while self.k() > k {
            report(observer, Progress::steps("communities", p - self.k(), p - k))?;
            let (least, nearly) = if self.k() > first { (first, 0.0) } else { (k, NEARLY) };
            self.join((1 + self.k() / JOINED_ONE_IN).min(self.k() - least), nearly);
            if self.k() <= first {
                // Small communities have many rounds ahead in which to settle.
                (0..MOST_SWEEPS.min(p / self.k())).find(|_| !self.sweep());
                visit(&self);
            }
        }
        Ok(self)
    }

    pub fn k(&self) -> usize {
        self.links.len()
    }

    /// The sum of a value of the variables over each community.
    pub fn totals(&self, value: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut totals = vec![0.0; self.k()];
        self.labels.iter().enumerate().for_each(|(a, &group)| totals[group] += value(a));
        totals
    }

    pub fn strengths(&self) -> Vec<f64> {
        self.totals(|a| self.ties.strengths[a])
    }

    /// Each community's share of all ties.
    pub fn within(&self) -> Vec<f64> {
        self.totals(|a| self.links[self.labels[a]][a].max(0.0))
    }

    /// Joins up to `most` pairs of communities: those whose ties most exceed what their strengths would give.
    fn join(&mut self, most: usize, nearly: f64) {
        let strengths = self.strengths();
        let closest = |group: usize| {
            let links = &self.links[group];
            let others =
                self.totals(|a| links[a]).into_iter().enumerate().filter(|&(other, _)| other != group);
            let (other, rate) = others
                .map(|(other, tie)| (other, tie / strengths[other]))
                .max_by(|x, y| x.1.total_cmp(&y.1))?;
            Some((rate.max(0.0) / strengths[group], group, other))
        };
        let mut pairs: Vec<_> = (0..self.k()).filter_map(closest).collect();
        pairs.sort_by(|x, y| y.0.total_cmp(&x.0));
        let (mut sets, mut joined) = (UnionFind::new(self.k()), 0);
        for &(_, group, other) in pairs.iter().take_while(|pair| pair.0 >= nearly * pairs[0].0) {
            if joined < most && sets.root(group) != sets.root(other) {
                sets.join(group, other);
                joined += 1;
            }
        }
        let renamed = sets.labels();
        for (links, &group) in std::mem::take(&mut self.links).into_iter().zip(&renamed) {
            match self.links.get_mut(group) {
                Some(sums) => axpy(1.0, &links, sums),
                None => self.links.push(links),
            }
        }
        self.labels.iter_mut().for_each(|label| *label = renamed[*label]);
    }

    /// Moves the variables that gain by it, with the rates held fixed, and tells whether any moved.
    fn sweep(&mut self) -> bool {
        let own = &self.ties.strengths;
        let (mut strengths, mut sizes) = (self.strengths(), self.totals(|_| 1.0));
        let rates = Rate::of_communities(&self.within(), &strengths, &sizes);
        let (mut best, mut targets) = (vec![f64::MIN; own.len()], vec![0; own.len()]);
        for (group, links) in self.links.iter().enumerate() {
            let (rate, strength) = (rates[group], strengths[group]);
            let each = best.iter_mut().zip(&mut targets).zip(links).zip(own);
            arch().dispatch(
                #[inline(always)]
                || {
                    for (((best, target), &link), &own) in each {
                        let gain = rate.gain(link, own, strength);
                        *target = std::hint::select_unpredictable(gain > *best, group, *target);
                        *best = std::hint::select_unpredictable(gain > *best, gain, *best);
                    }
                },
            );
        }
        let rise = |search: &Self, strengths: &[f64], a: usize| {
            let (from, to) = (search.labels[a], targets[a]);
            let staying = rates[from].gain(search.links[from][a], own[a], strengths[from] - own[a]);
            rates[to].gain(search.links[to][a], own[a], strengths[to]) - staying - LEAST_GAIN * own[a]
        };
        let mut restless: Vec<(usize, f64)> =
            (0..own.len()).map(|a| (a, rise(self, &strengths, a))).filter(|&(_, rise)| rise > 0.0).collect();
        restless.sort_by(|x, y| y.1.total_cmp(&x.1));
        let mut moved = false;
        for (a, _) in restless {
            let (from, to) = (self.labels[a], targets[a]);
            if sizes[from] > 1.0 && rise(self, &strengths, a) > 0.0 {
                for (group, sign) in [(from, -1.0), (to, 1.0)] {
                    axpy(sign, self.ties.weights.col_as_slice(a), &mut self.links[group]);
                    strengths[group] += sign * own[a];
                    sizes[group] += sign;
                }
                (self.labels[a], moved) = (to, true);
            }
        }
        moved
    }
}

/// A community's rate beside the rate between communities.
#[derive(Clone, Copy)]
struct Rate {
    log_ratio: f64,
    excess: f64,
}

impl Rate {
    /// A variable that is alone has no ties to show its community's rate, and gets the mean.
    fn of_communities(within: &[f64], strengths: &[f64], sizes: &[f64]) -> Vec<Self> {
        let (observed, expected) = (within.iter().sum::<f64>(), strengths.iter().map(|x| x * x).sum::<f64>());
        let between = (1.0 - observed).max(f64::EPSILON) / (1.0 - expected);
        let of = |group: usize| {
            let own = if sizes[group] > 1.0 {
                within[group] / strengths[group].powi(2)
            } else {
                observed / expected
            };
            let rate = own.max(between);
            Self { log_ratio: (rate / between).ln(), excess: rate - between }
        };
        (0..within.len()).map(of).collect()
    }

    /// The log likelihood gained when a variable of strength `own` joins `others`, to which its ties sum to `link`.
    #[inline]
    fn gain(self, link: f64, own: f64, others: f64) -> f64 {
        link * self.log_ratio - own * (others + own / 2.0) * self.excess
    }
}
