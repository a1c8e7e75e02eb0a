//! Communities that start as groups of linked variables, and settle as those that follow one factor each.

use std::collections::BTreeMap;
use std::f64::consts::SQRT_2;

use clustering::Partition;
use clustering::internal::Joining;
use faer::Mat;
use linalg_core::internal::{Adjacency, Counter, UnionFind, gram, multiply};
use linalg_core::{Error, Graph, Observer};
use rayon::prelude::*;
use statrs::function::erf::erfc_inv;

use crate::scores::Component;

/// The first groups are linked this many times as densely as chance gives. Those that are too fine are joined later.
const SEED_RATE: f64 = 4.0;
/// Two scores that would correlate so much without their noise are one factor.
const SAME_FACTOR: f64 = 0.85;
const FEWEST_MEMBERS: usize = 3;
/// The chance that an unrelated variable is taken to follow some score.
const LEVEL: f64 = 0.01;
const MOST_ROUNDS: usize = 12;
/// The variables whose correlations with all scores are held at once.
const PANEL: usize = 1024;

pub(super) struct Modules {
    pub partition: Partition,
    pub membership: Vec<f64>,
    /// Those in no module, which share one group of the partition.
    pub unrelated: Vec<usize>,
    pub log_evidence: f64,
}

/// A variable's module, how probable that is, and the log likelihood that the module's score gains for it.
#[derive(Clone, Copy)]
struct Place {
    module: Option<usize>,
    probability: f64,
    gain: f64,
}

/// For a standardised table that is worth `n` rows. With `k`, there are at most so many, and they take in every variable.
pub(super) fn find(
    table: &Mat<f64>,
    n: f64,
    links: &Graph,
    k: Option<usize>,
    observer: &dyn Observer,
) -> Result<Modules, Error> {
    let (p, neighbours) = (table.ncols(), Adjacency::new(links));
    let undivided = || Modules {
        partition: Partition::from(vec![0; p]),
        membership: vec![1.0; p],
        unrelated: Vec::new(),
        log_evidence: 0.0,
    };
    let counter = Counter::new(observer, "communities", MOST_ROUNDS);
    let mut groups = Joining { least_rate: SEED_RATE, ..Joining::default() }.divide(links).groups();
    let mut places = Vec::new();
    for _ in 0..MOST_ROUNDS {
        groups.retain(|members| members.len() >= FEWEST_MEMBERS);
        if groups.is_empty() {
            return Ok(undivided());
        }
        let factors = Factors::new(table, groups)?.joined(table, k)?;
        places = factors.places(table, n, &neighbours, k.is_some());
        groups = vec![Vec::new(); factors.groups.len()];
        (0..p).for_each(|a| places[a].module.into_iter().for_each(|module| groups[module].push(a)));
        counter.step()?;
        if groups == factors.groups {
            break;
        }
    }
    let placed: Vec<usize> = groups.concat();
    if placed.is_empty() {
        return Ok(undivided());
    }
    let one = Factors::new(table, vec![placed.clone()])?.places(table, n, &neighbours, true);
    let price = (groups.len() as f64).ln();
    let log_evidence = match groups.len() {
        1 => 0.0,
        _ => placed.iter().map(|&a| (places[a].gain - price).max(0.0) - one[a].gain).sum(),
    };
    if log_evidence < 0.0 && k.is_none() {
        return Ok(undivided());
    }
    Ok(Modules {
        partition: Partition::from_labels(places.iter().map(|place| place.module)),
        membership: places.iter().map(|place| place.probability).collect(),
        unrelated: (0..p).filter(|&a| places[a].module.is_none()).collect(),
        log_evidence,
    })
}

struct Factors {
    groups: Vec<Vec<usize>>,
    components: Vec<Component>,
    /// A column for each group.
    scores: Mat<f64>,
}

impl Factors {
    fn new(table: &Mat<f64>, groups: Vec<Vec<usize>>) -> Result<Self, Error> {
        let components: Vec<Component> =
            groups.par_iter().map(|members| Component::of(table, members)).collect::<Result<_, _>>()?;
        let scores = Mat::from_fn(table.nrows(), groups.len(), |row, group| components[group].score[row]);
        Ok(Self { groups, components, scores })
    }

    /// Joins the closest groups, pair by pair, while they are one factor or more than `most`.
    fn joined(mut self, table: &Mat<f64>, most: Option<usize>) -> Result<Self, Error> {
        let reliability = |component: &Component| {
            let noise: f64 = component.correlations.iter().map(|r| r * r * (1.0 - r * r)).sum();
            (1.0 - noise / component.variance().powi(2)).max(0.5)
        };
        loop {
            let (k, correlations) =
                (self.groups.len(), gram(self.scores.as_ref(), 1.0 / table.nrows() as f64));
            let roots: Vec<f64> =
                self.components.iter().map(|component| reliability(component).sqrt()).collect();
            let closest = |a: usize| {
                let others = (0..k)
                    .filter(|&b| b != a)
                    .map(|b| (correlations[(b, a)].abs() / (roots[a] * roots[b]), a, b));
                others.max_by(|x, y| x.0.total_cmp(&y.0))
            };
            let mut pairs: Vec<_> = (0..k).filter_map(closest).collect();
            pairs.sort_by(|x, y| y.0.total_cmp(&x.0));
            let (mut sets, mut is_taken, mut left) = (UnionFind::new(k), vec![false; k], k);
            // Where the number is given, half of the excess goes at a time, so that the closest go first.
            let goal = most.map(|most| most + k.saturating_sub(most) / 2);
            for (closeness, a, b) in pairs {
                if goal.map_or(closeness >= SAME_FACTOR, |goal| left > goal) && !is_taken[a] {
                    left -= usize::from(sets.root(a) != sets.root(b));
                    sets.join(a, b);
                    (is_taken[a], is_taken[b]) = (true, true);
                }
            }
            if left == k {
                return Ok(self);
            }
            let members =
                |parts: Vec<usize>| parts.into_iter().flat_map(|part| self.groups[part].clone()).collect();
            self = Self::new(table, sets.groups().into_iter().map(members).collect())?;
        }
    }

    /// A variable goes to the score that it follows best, without its own part in it. One that follows none beyond
    /// chance goes with its links, if it has any.
    fn places(&self, table: &Mat<f64>, n: f64, neighbours: &Adjacency, takes_all: bool) -> Vec<Place> {
        let (p, k) = (table.ncols(), self.groups.len());
        let mut labels = vec![None; p];
        self.groups
            .iter()
            .enumerate()
            .for_each(|(group, members)| members.iter().for_each(|&a| labels[a] = Some(group)));
        let variances: Vec<f64> = self.components.iter().map(Component::variance).collect();
        let mean_size = labels.iter().flatten().count() as f64 / k as f64;
        let priors: Vec<f64> =
            self.groups.iter().map(|members| (members.len() as f64 / mean_size).ln()).collect();
        let chance = if takes_all { f64::MIN } else { (SQRT_2 * erfc_inv(LEVEL / k as f64)).powi(2) / 2.0 };
        let place = |a: usize, products: &[f64]| {
            let gain = |(group, product): (usize, &f64)| {
                let r = product / table.nrows() as f64;
                let own = if labels[a] == Some(group) { r / variances[group] } else { 0.0 };
                let square = (r - own).powi(2) / (1.0 - 2.0 * r * own + own * own).max(f64::EPSILON);
                -n / 2.0 * (1.0 - square).max(f64::EPSILON).ln()
            };
            let gains: Vec<f64> = products.iter().enumerate().map(gain).collect();
            let weight = |group: usize| gains[group] + priors[group];
            let best = (0..k).fold(0, |best, group| if weight(group) > weight(best) { group } else { best });
            let top = weight(best).max(chance);
            let total: f64 = (0..k).map(weight).chain([chance]).map(|weight| (weight - top).exp()).sum();
            if weight(best) > chance {
                return Place { module: Some(best), probability: total.recip(), gain: gains[best] };
            }
            let ((others, weights), mut pulls) = (neighbours.row(a), BTreeMap::new());
            for (&other, weight) in others.iter().zip(weights) {
                labels[other as usize]
                    .into_iter()
                    .for_each(|group| *pulls.entry(group).or_insert(0.0) += weight);
            }
            match pulls.into_iter().max_by(|x, y| x.1.total_cmp(&y.1)) {
                Some((group, pull)) => Place {
                    module: Some(group),
                    probability: (pull / weights.iter().sum::<f64>()).min(1.0),
                    gain: gains[group],
                },
                None => Place { module: None, probability: total.recip(), gain: 0.0 },
            }
        };
        let of_panel = |first: usize| {
            let products = multiply(self.scores.transpose(), table.subcols(first, PANEL.min(p - first)));
            (0..products.ncols()).map(|j| place(first + j, products.col_as_slice(j))).collect::<Vec<_>>()
        };
        (0..p).into_par_iter().step_by(PANEL).map(of_panel).collect::<Vec<_>>().concat()
    }
}
