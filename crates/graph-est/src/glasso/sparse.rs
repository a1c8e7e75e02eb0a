//! The graphical lasso of one connected component, without a dense matrix.
//!
//! It is solved on a set of candidate pairs. All the other pairs are then checked, and those that may violate the
//! optimality conditions become candidates, until there is none.

mod columns;
mod newton;
pub(super) mod pairs;

use faer::Mat;
use linalg_core::internal::{Adjacency, Counter, Elimination, SparseFactor, dot};
use linalg_core::{Convergence, Error, Graph, Observer, Precision};
use rayon::prelude::*;

use self::columns::InverseColumns;
use self::newton::Restricted;
use self::pairs::{NEAR, NearPairs};
use super::{Glasso, GlassoFit};

/// Is told a component's size and the bytes that it needs, and may refuse them.
pub(super) type Admit<'a> = &'a dyn Fn(usize, f64) -> Result<(), Error>;

/// The error allowed in an entry of the inverse while it is checked, as a share of λ. A pair that is closer than
/// this to its bound becomes a candidate, whose entry is exact.
const DOUBT: f64 = 0.02;
/// What a candidate takes in the graphs and in the solver's vectors.
const CANDIDATE_BYTES: f64 = 350.0;
/// The columns that one task checks.
const BATCH: usize = 2048;

/// The variables are numbered within the component, and scaled so that the inverse has a unit diagonal.
pub(super) struct Problem<'a> {
    options: &'a Glasso,
    scores: &'a Mat<f64>,
    members: &'a [usize],
    scales: Vec<f64>,
    /// Both are weighted by the covariance, in the data's units.
    near: Adjacency,
    candidates: Graph,
    elimination: Elimination,
}

impl<'a> Problem<'a> {
    /// `members` ascend.
    pub fn new(
        options: &'a Glasso,
        scores: &'a Mat<f64>,
        members: &'a [usize],
        near: &NearPairs,
    ) -> Result<Self, Error> {
        let covariance = |a: usize, b: usize| covariance(scores, members[a], members[b]);
        let added = if options.penalize_diagonal { options.lambda } else { 0.0 };
        let scales = (0..members.len()).map(|a| (covariance(a, a) + added).sqrt()).collect();
        let mut pairs: Vec<_> =
            near.among(members).map(|(a, b)| (a as u32, b as u32, covariance(a, b))).collect();
        let near = Adjacency::new(&Graph::from_packed(members.len(), pairs.clone()));
        pairs.retain(|pair| pair.2.abs() > options.lambda);
        let candidates = Graph::from_packed(members.len(), pairs);
        Ok(Self {
            options,
            scores,
            members,
            scales,
            near,
            elimination: Elimination::of(&candidates)?,
            candidates,
        })
    }

    /// The multiplications in one factor.
    pub fn work(&self) -> f64 {
        self.elimination.work
    }

    pub fn bytes(&self) -> f64 {
        self.elimination.bytes()
            + CANDIDATE_BYTES * (self.members.len() + self.candidates.edge_count()) as f64
    }

    pub fn solve(mut self, admit: Admit<'_>, observer: &dyn Observer) -> Result<GlassoFit, Error> {
        let (p, &Glasso { lambda, tolerance, max_iterations, .. }) = (self.members.len(), self.options);
        let (mut estimate, mut iterations) = (Precision::new(vec![1.0; p], Graph::new(p, [])?)?, 0);
        loop {
            admit(p, self.bytes())?;
            let scale = |a: usize, b: usize| self.scales[a] * self.scales[b];
            let edges = self.candidates.edges();
            let entries = |diagonal: f64, entry: &dyn Fn(usize, usize, f64) -> f64| -> Vec<f64> {
                vec![diagonal; p]
                    .into_iter()
                    .chain(edges.clone().map(|e| entry(e.a, e.b, e.weight)))
                    .collect()
            };
            let mut start = entries(0.0, &|a, b, _| estimate.off_diagonal().weight(a, b).unwrap_or(0.0));
            start[..p].copy_from_slice(estimate.diagonal());
            let mut restricted = Restricted {
                pattern: &self.candidates,
                covariances: entries(1.0, &|a, b, covariance| covariance / scale(a, b)),
                penalties: entries(0.0, &|a, b, _| lambda / scale(a, b)),
                factor: SparseFactor::new(&self.candidates, &self.elimination),
            };
            // The residual is on the scale of correlations, which differs where the diagonal is penalised.
            let stretch = (0..p).map(|a| scale(a, a) / self.covariance(a, a)).fold(1.0, f64::max);
            let (point, ending) =
                restricted.minimise(start, tolerance / stretch, iterations..max_iterations, observer)?;
            iterations = ending.iterations();
            let kept = edges.zip(&point.entries[p..]).filter(|(_, entry)| **entry != 0.0);
            let kept = kept.map(|(edge, &entry)| (edge.a as u32, edge.b as u32, entry)).collect();
            estimate = Precision::new(point.entries[..p].to_vec(), Graph::from_packed(p, kept))?;

            let mut doubtful = Vec::new();
            if ending.converged() {
                restricted.factor.factor(&point.entries)?;
                doubtful = self.doubtful(&estimate, 1.0 + ending.residual(), &restricted.factor, observer)?;
            }
            if doubtful.is_empty() {
                let diagonal = (0..p).map(|a| estimate.diagonal()[a] / scale(a, a)).collect();
                let off_diagonal = estimate.off_diagonal().map_weights(|e| e.weight / scale(e.a, e.b));
                let shift: f64 = (0..p).map(|a| scale(a, a).ln()).sum();
                return Ok(GlassoFit {
                    precision: Precision::new(diagonal, off_diagonal)?,
                    lambda,
                    log_det: point.log_det - shift,
                    objective: point.objective + shift,
                    convergence: Convergence::new(ending.stop(), iterations, stretch * ending.residual()),
                });
            }
            doubtful.extend(self.candidates.edges().map(|edge| (edge.a as u32, edge.b as u32, edge.weight)));
            self.candidates = Graph::from_packed(p, doubtful);
            self.elimination = Elimination::of(&self.candidates)?;
        }
    }

    fn covariance(&self, a: usize, b: usize) -> f64 {
        covariance(self.scores, self.members[a], self.members[b])
    }

    /// The pairs that are no candidates and for which `|Θ⁻¹ − S| ≤ λ` is not proved. It holds for a pair that is
    /// not near and has a small entry of the inverse, so only the others are looked at.
    fn doubtful(
        &self,
        estimate: &Precision,
        largest_variance: f64,
        factor: &SparseFactor,
        observer: &dyn Observer,
    ) -> Result<Vec<(u32, u32, f64)>, Error> {
        let (p, lambda) = (self.members.len(), self.options.lambda);
        let neighbours = Adjacency::new(estimate.off_diagonal());
        let widest = self.scales.iter().copied().fold(0.0, f64::max);
        let counter = Counter::new(observer, "checking all pairs", p.div_ceil(BATCH));
        let check = |first: usize| {
            let mut columns = InverseColumns::new(estimate.diagonal(), &neighbours, largest_variance, factor);
            let mut found = Vec::new();
            for a in first..p.min(first + BATCH) {
                let error = columns.compute(a, DOUBT * lambda / (self.scales[a] * widest));
                let entry = |b: usize| [columns.entry(b), error].map(|x| x * self.scales[a] * self.scales[b]);
                let is_open = |&b: &usize| b > a && self.candidates.weight(a, b).is_none();
                let (near, covariances) = self.near.row(a);
                let is_large = |&b: &usize| entry(b)[0].abs() + entry(b)[1] > (1.0 - NEAR) * lambda;
                let large = columns.reached().iter().copied().filter(is_large).filter(is_open);
                let far = large.filter(|&b| near.binary_search(&(b as u32)).is_err());
                let near = near.iter().map(|&b| b as usize).zip(covariances.iter().copied());
                for (b, covariance) in
                    near.filter(|(b, _)| is_open(b)).chain(far.map(|b| (b, self.covariance(a, b))))
                {
                    let [entry, error] = entry(b);
                    if (entry - covariance).abs() + error > lambda {
                        found.push((a as u32, b as u32, covariance));
                    }
                }
            }
            counter.step().map(|()| found)
        };
        let found: Vec<_> = (0..p).into_par_iter().step_by(BATCH).map(check).collect::<Result<_, Error>>()?;
        Ok(found.concat())
    }
}

fn covariance(scores: &Mat<f64>, a: usize, b: usize) -> f64 {
    dot(scores.col_as_slice(a), scores.col_as_slice(b)) / scores.nrows() as f64
}
