//! The penalties of a problem, its independent blocks, and a block's optimality conditions.

use faer::MatRef;
use linalg_core::Precision;
use linalg_core::internal::Adjacency;

use super::Glasso;
use super::inverse::{Panel, SparseInverse};
use super::real::{PAD, Real};

/// A covariance with contiguous columns, and the penalty on each of its entries.
pub struct Problem<'a> {
    pub options: &'a Glasso,
    covariance: MatRef<'a, f64>,
    pub lambda: f64,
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

    pub fn column(&self, b: usize) -> &'a [f64] {
        self.covariance.col(b).try_as_col_major().map_or(&[], |column| column.as_slice())
    }

    fn is_uniform(&self) -> bool {
        self.options.weights.is_none() && self.forbidden.is_empty()
    }

    /// Makes `out`, which is empty or from an earlier call, the penalties of column `b` off the diagonal.
    pub fn penalties(&self, b: usize, out: &mut Vec<f64>) {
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

    /// `1 / sqrt(S_aa)` for each variable.
    pub fn units(&self) -> Vec<f64> {
        (0..self.covariance.ncols()).map(|a| self.covariance[(a, a)].sqrt().recip()).collect()
    }

    pub fn block(&self, members: Vec<usize>) -> Block<'_> {
        let scale = members.iter().map(|&a| (self.covariance[(a, a)] + self.weighted(a, a)).sqrt().recip());
        let mut ascending: Vec<(u32, u32)> = members.iter().zip(0..).map(|(&a, j)| (a as u32, j)).collect();
        ascending.sort_unstable();
        let is_whole = members.len() == self.covariance.ncols() && members.is_sorted();
        Block { problem: self, scale: scale.collect(), members, ascending, is_whole }
    }
}

/// One connected component, rescaled so that `Θ⁻¹` has a unit diagonal. Its indices count its members.
#[derive(Clone)]
pub struct Block<'a> {
    pub problem: &'a Problem<'a>,
    pub members: Vec<usize>,
    /// `1 / sqrt(S_aa + λ_aa)`.
    pub scale: Vec<f64>,
    /// The members with their indices here, in the order in which the covariance is quickest to read.
    ascending: Vec<(u32, u32)>,
    /// Whether the members are all the variables, in their order.
    is_whole: bool,
}

/// A member's index in the block and in the problem, its `1 / scale`, and its `1 / sqrt(S_aa)`.
type Row = (usize, usize, f64, f64);

impl Block<'_> {
    pub fn size(&self) -> usize {
        self.members.len()
    }

    /// Writes column `j` of the rescaled covariance, with 1 on the diagonal.
    #[inline(always)]
    pub fn covariances<T: Real>(&self, j: usize, out: &mut [T]) {
        self.rescale(self.problem.column(self.members[j]), j, out);
        out[j] = T::ONE;
    }

    /// Writes column `j` of the rescaled penalties. `buffer` is empty or from an earlier call.
    #[inline(always)]
    pub fn penalties<T: Real>(&self, j: usize, buffer: &mut Vec<f64>, out: &mut [T]) {
        self.problem.penalties(self.members[j], buffer);
        self.rescale(buffer, j, out);
    }

    #[inline(always)]
    fn rescale<T: Real>(&self, column: &[f64], j: usize, out: &mut [T]) {
        let (scale, own) = (&self.scale[..self.size()], self.scale[j]);
        let out = &mut out[..scale.len()];
        if self.is_whole {
            return out
                .iter_mut()
                .zip(column)
                .zip(scale)
                .for_each(|((to, x), scale)| *to = T::of(x * (scale * own)));
        }
        for &(a, i) in &self.ascending {
            out[i as usize] = T::of(column[a as usize] * (scale[i as usize] * own));
        }
    }

    /// What turns a rescaled entry into one over `sqrt(S_aa S_bb)`, for each of its two variables.
    pub fn excess_units(&self) -> Vec<f64> {
        let unit = |(&a, scale): (&usize, &f64)| (scale * self.problem.covariance[(a, a)].sqrt()).recip();
        self.members.iter().zip(&self.scale).map(unit).collect()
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
        let (mut sum, mut buffer, mut column) = (0.0, Vec::new(), vec![0.0; self.size()]);
        for j in 0..self.size() {
            self.penalties(j, &mut buffer, &mut column);
            sum += column[..j].iter().map(|penalty| penalty.at_most(1.0)).sum::<f64>();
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
        let (problem, adjacency) = (self.problem, Adjacency::new(theta.off_diagonal()));
        let order: Vec<usize> = self.ascending.iter().map(|member| member.1 as usize).collect();
        let units: Vec<f64> =
            self.members.iter().map(|&a| problem.covariance[(a, a)].sqrt().recip()).collect();
        let rows: Vec<Row> =
            order.iter().map(|&i| (i, self.members[i], self.scale[i].recip(), units[i])).collect();
        let check = |columns: &[usize], panel: Panel<'_>, worst: &mut &mut f64| {
            let rows = &rows[rows.partition_point(|row| row.1 < self.members[columns[0]])..];
            let (own, below) = rows.split_at(columns.len());
            let mut buffers = vec![Vec::new(); if problem.is_uniform() { 1 } else { own.len() }];
            buffers.iter_mut().zip(own).for_each(|(buffer, row)| problem.penalties(row.1, buffer));
            let padded: [Row; PAD] = std::array::from_fn(|lane| own[lane.min(own.len() - 1)]);
            let s = padded.map(|(_, b, ..)| problem.column(b));
            let penalties: [&[f64]; PAD] =
                std::array::from_fn(|lane| &buffers[lane.min(buffers.len() - 1)][..]);
            let excess = |lane: usize, w: f64, &(_, a, spread, unit): &Row| {
                ((w * spread * padded[lane].2 - s[lane][a]).abs() - penalties[lane][a]) * unit
            };
            // An edge's violation is at least its excess over the bound, so the edges need not be left out.
            let mut most = [0.0; PAD];
            for row in below {
                for (lane, &w) in panel.row(row.0).iter().enumerate() {
                    most[lane] = excess(lane, w, row).at_least(most[lane]);
                }
            }
            for (lane, &(j, _, own_spread, own_unit)) in own.iter().enumerate() {
                let w = |i: usize| panel.row(i)[lane];
                let mut most = own[lane + 1..]
                    .iter()
                    .fold(most[lane], |most, row| most.max(excess(lane, w(row.0), row)));
                let (others, values) = adjacency.row(j);
                for (i, &value) in others.iter().map(|&i| i as usize).zip(values) {
                    let (a, w) = (self.members[i], w(i) * own_spread / self.scale[i]);
                    most = most.max((w - s[lane][a] - penalties[lane][a].copysign(value)).abs() * units[i]);
                }
                let on_diagonal = (w(j) - 1.0).abs() * own_spread * own_spread * own_unit;
                **worst = if w(j).is_finite() {
                    worst.max(most.max(on_diagonal) * own_unit)
                } else {
                    f64::INFINITY
                };
            }
        };
        let mut worst = vec![0.0; self.size().div_ceil(PAD)];
        inverse.for_each_panel(&order, worst.iter_mut().collect(), &check);
        worst.into_iter().fold(0.0, f64::max)
    }
}
