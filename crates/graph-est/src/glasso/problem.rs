//! The penalties of a problem, its split into independent blocks, and a block's optimality conditions.

use faer::MatRef;
use linalg_core::Precision;
use linalg_core::internal::UnionFind;

use super::Glasso;
use super::inverse::SparseInverse;

/// A covariance with contiguous columns, and the penalty on each of its entries.
pub struct Problem<'a> {
    pub options: &'a Glasso,
    covariance: MatRef<'a, f64>,
    lambda: f64,
    /// For each variable, those that it may not be joined to. Empty when there are none at all.
    forbidden: Vec<Vec<usize>>,
}

impl<'a> Problem<'a> {
    pub fn new(options: &'a Glasso, covariance: MatRef<'a, f64>, lambda: f64) -> Self {
        let mut forbidden = vec![Vec::new(); if options.zeros.is_empty() { 0 } else { covariance.ncols() }];
        for &(a, b) in &options.zeros {
            forbidden[a].push(b);
            forbidden[b].push(a);
        }
        Self { options, covariance, lambda, forbidden }
    }

    fn column(&self, b: usize) -> &'a [f64] {
        self.covariance.col(b).try_as_col_major().map_or(&[], |column| column.as_slice())
    }

    fn is_uniform(&self) -> bool {
        self.options.weights.is_none() && self.forbidden.is_empty()
    }

    /// Makes `out`, which is empty or from an earlier call, the penalties of column `b` off the diagonal.
    fn penalties(&self, b: usize, out: &mut Vec<f64>) {
        if self.is_uniform() && !out.is_empty() {
            return;
        }
        out.clear();
        match &self.options.weights {
            Some(weights) => out.extend(weights.col_as_slice(b).iter().map(|w| self.lambda * w)),
            None => out.resize(self.covariance.ncols(), self.lambda),
        }
        self.forbidden.get(b).into_iter().flatten().for_each(|&a| out[a] = f64::INFINITY);
    }

    fn weighted(&self, a: usize, b: usize) -> f64 {
        let counts = a != b || self.options.penalize_diagonal;
        if counts { self.lambda * self.options.weights.as_ref().map_or(1.0, |w| w[(a, b)]) } else { 0.0 }
    }

    /// The connected components of `|S_ab| > λ_ab`, which are exactly those of the solution.
    pub fn components(&self) -> Vec<Vec<usize>> {
        let p = self.covariance.ncols();
        let (mut sets, mut penalties) = (UnionFind::new(p), Vec::new());
        for b in 0..p {
            self.penalties(b, &mut penalties);
            let chunks = self.column(b)[b..].chunks(16).zip(penalties[b..].chunks(16));
            for (chunk, (s, penalties)) in chunks.enumerate() {
                let links = s.iter().zip(penalties).map(|(s, &penalty)| s.abs() > penalty);
                if links.clone().fold(false, |any, link| any | link) {
                    links
                        .enumerate()
                        .filter(|link| link.1)
                        .for_each(|(i, _)| sets.join(b, b + 16 * chunk + i));
                }
            }
        }
        sets.groups()
    }

    pub fn block(&self, members: Vec<usize>) -> Block<'_> {
        let variances: Vec<f64> = members.iter().map(|&a| self.covariance[(a, a)]).collect();
        let scale = members.iter().zip(&variances).map(|(&a, s)| (s + self.weighted(a, a)).sqrt().recip());
        let mut block = Block { problem: self, scale: scale.collect(), members };
        block.put_neighbours_together();
        block
    }
}

/// One connected component, rescaled so that `Θ⁻¹` has a unit diagonal. Its indices count its members.
#[derive(Clone)]
pub struct Block<'a> {
    pub problem: &'a Problem<'a>,
    pub members: Vec<usize>,
    /// `1 / sqrt(S_aa + λ_aa)`.
    pub scale: Vec<f64>,
}

impl Block<'_> {
    pub fn size(&self) -> usize {
        self.members.len()
    }

    /// Orders the members as a maximum spanning tree grows, so that successive columns read the same memory.
    fn put_neighbours_together(&mut self) {
        if self.size() < 500 {
            return;
        }
        let mut nearness = vec![0.0; self.size()];
        for done in 1..self.size() {
            let (column, own) = (self.problem.column(self.members[done - 1]), self.scale[done - 1]);
            let mut best = (done, 0.0);
            for at in done..self.size() {
                let link = column[self.members[at]].abs() * own * self.scale[at];
                nearness[at] = if link > nearness[at] { link } else { nearness[at] };
                if nearness[at] > best.1 {
                    best = (at, nearness[at]);
                }
            }
            self.members.swap(done, best.0);
            self.scale.swap(done, best.0);
            nearness.swap(done, best.0);
        }
    }

    /// Column `j` of the rescaled covariance. Its diagonal entry is of no use.
    pub fn covariances(&self, j: usize) -> impl Iterator<Item = f64> + '_ {
        let (column, own) = (self.problem.column(self.members[j]), self.scale[j]);
        self.members.iter().zip(&self.scale).map(move |(&a, scale)| column[a] * scale * own)
    }

    /// Column `j` of the rescaled penalties. `buffer` is empty or from an earlier call.
    pub fn penalties<'b>(&'b self, j: usize, buffer: &'b mut Vec<f64>) -> impl Iterator<Item = f64> + 'b {
        self.problem.penalties(self.members[j], buffer);
        self.members.iter().zip(&self.scale).map(move |(&a, scale)| buffer[a] * scale * self.scale[j])
    }

    /// λ, when the rescaled penalty on every pair is `λ · scale_a · scale_b`.
    pub fn uniform_penalty(&self) -> Option<f64> {
        self.problem.is_uniform().then_some(self.problem.lambda)
    }

    /// The mean of the rescaled penalties off the diagonal, each counted as at most 1.
    pub fn mean_penalty(&self) -> f64 {
        if let Some(lambda) = self.uniform_penalty() {
            return (lambda * (self.scale.iter().sum::<f64>() / self.size() as f64).powi(2)).min(1.0);
        }
        let (mut sum, mut buffer) = (0.0, Vec::new());
        for j in 0..self.size() {
            sum += self.penalties(j, &mut buffer).take(j).map(|penalty| penalty.min(1.0)).sum::<f64>();
        }
        2.0 * sum / (self.size() * (self.size() - 1)) as f64
    }

    /// The problem with `extra` added to the unit diagonal, and rescaled again.
    pub fn inflated(&self, extra: f64) -> Self {
        Self { scale: self.scale.iter().map(|scale| scale / (1.0 + extra).sqrt()).collect(), ..self.clone() }
    }

    /// `tr(SΘ)` plus the penalty, for a rescaled Θ.
    pub fn linear_part(&self, theta: &Precision) -> f64 {
        let term = |edge: linalg_core::Edge| {
            let (a, b) = (self.members[edge.a], self.members[edge.b]);
            let value = edge.weight * self.scale[edge.a] * self.scale[edge.b];
            self.problem.covariance[(b, a)] * value + self.problem.weighted(b, a) * value.abs()
        };
        theta.diagonal().iter().sum::<f64>() + 2.0 * theta.off_diagonal().edges().map(term).sum::<f64>()
    }

    /// The largest violation of the optimality conditions by a rescaled Θ, over `sqrt(S_aa S_bb)`.
    pub fn residual(&self, theta: &Precision, inverse: &SparseInverse) -> f64 {
        let problem = self.problem;
        let unit: Vec<f64> =
            self.members.iter().map(|&a| problem.covariance[(a, a)].sqrt().recip()).collect();
        let mut worst = 0.0_f64;
        for edge in theta.off_diagonal().edges() {
            let (a, b) = (self.members[edge.a], self.members[edge.b]);
            let w = inverse.entry(edge.a, edge.b) / (self.scale[edge.a] * self.scale[edge.b]);
            let gap = w - problem.covariance[(b, a)] - problem.weighted(b, a).copysign(edge.weight);
            worst = worst.max(gap.abs() * unit[edge.a] * unit[edge.b]);
        }
        // An edge's violation is at least its excess over the bound, so the edges need not be left out below.
        let order = inverse.order();
        let rows: Vec<_> = order.iter().map(|&i| (self.members[i], self.scale[i].recip(), unit[i])).collect();
        let mut penalties = Vec::new();
        for (place, &(b, own_spread, own_unit)) in rows.iter().enumerate() {
            problem.penalties(b, &mut penalties);
            let (s, w) = (problem.column(b), &inverse.ordered_column(place)[place..]);
            let mut excess = (w[0] - 1.0).abs() * own_spread * own_spread * own_unit;
            for (w, &(a, spread, unit)) in w.iter().zip(&rows[place..]).skip(1) {
                let over = ((w * spread * own_spread - s[a]).abs() - penalties[a]) * unit;
                excess = if over > excess { over } else { excess };
            }
            worst = worst.max(excess * own_unit);
        }
        worst
    }
}
