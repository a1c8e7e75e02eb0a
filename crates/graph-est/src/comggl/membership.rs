//! The relaxed membership matrix X: steps 3, 5 and 8 of the paper's ADMM.
//!
//! X minimises `tr(CX)`, less `log det X` in ComGGL2, over `X ⪰ 0` with entries in [0, 1] and a unit diagonal.
//! The boxed copy X̃ and the scaled dual U are both functions of `Z = X̃ + U`, which is the only state.

use clustering::internal::Anderson;
use faer::{Mat, MatRef};
use linalg_core::internal::{SymmetricEigen, axpy, dot, project_psd, prox_log_det, report};
use linalg_core::{Convergence, Error, Progress, Stop};

use super::ComgglVariant;
use super::descent::Limits;
use super::estimate::trace_product;

/// Iterations between two reviews of ρ.
const REVIEW_EVERY: usize = 8;

pub(super) struct Membership {
    /// The positive semidefinite copy of X.
    pub x: Mat<f64>,
    /// Its log-determinant in ComGGL2, and 0 in ComGGL1.
    pub log_det: f64,
    /// `‖X − X̃‖`.
    pub gap: f64,
    variant: ComgglVariant,
    rho: f64,
    /// The upper bound on X̃.
    ceiling: f64,
    /// Lower triangles, column by column.
    z: Vec<f64>,
    cost: Vec<f64>,
    step: Vec<f64>,
    work: Mat<f64>,
    eigen: SymmetricEigen,
}

/// The state of the ADMM after one step.
#[derive(Debug, Clone, Copy)]
pub(super) struct Residuals {
    /// `‖X − X̃‖ / ‖X‖`.
    pub primal: f64,
    /// `ρ ‖X̃ − previous X̃‖` over the norm of the cone's multiplier or of the cost, whichever is larger.
    pub dual: f64,
    /// The ρ that would give the two copies' variables and multipliers one scale.
    natural_rho: f64,
}

impl Residuals {
    pub fn worst(self) -> f64 {
        self.primal.max(self.dual)
    }
}

/// The range of each column in a packed lower triangle.
fn columns(p: usize) -> impl Iterator<Item = (usize, std::ops::Range<usize>)> {
    (0..p).map(move |b| {
        let start = b * (2 * p + 1 - b) / 2;
        (b, start..start + p - b)
    })
}

impl Membership {
    /// The paper's start, `X̃ = U = I`, with ρ = 1.
    pub fn new(p: usize, variant: ComgglVariant) -> Self {
        let packed = vec![0.0; p * (p + 1) / 2];
        let mut z = packed.clone();
        columns(p).for_each(|(_, range)| z[range.start] = 2.0);
        let (x, work, eigen) = (Mat::identity(p, p), Mat::zeros(p, p), SymmetricEigen::new(p));
        let (cost, step) = (packed.clone(), packed);
        Self { x, log_det: 0.0, gap: 0.0, variant, rho: 1.0, ceiling: 1.0, z, cost, step, work, eigen }
    }

    /// The `k` leading eigenvectors of X. Where ComGGL1's X has lower rank, the multiplier of the cone breaks
    /// the tie among the zero eigenvalues.
    pub fn embedding(&self, k: usize) -> MatRef<'_, f64> {
        self.eigen.vectors().subcols(self.x.ncols() - k, k)
    }

    /// X's terms of the objective.
    pub fn objective(&self, theta: &Mat<f64>, weight: f64) -> f64 {
        weight * trace_product(&self.x, theta) - self.log_det
    }

    /// Sets `C = weight · Θ`.
    pub fn set_cost(&mut self, theta: &Mat<f64>, weight: f64) {
        for (b, range) in columns(theta.ncols()) {
            let pairs = self.cost[range].iter_mut().zip(&theta.col_as_slice(b)[b..]);
            pairs.for_each(|(to, from)| *to = weight * from);
        }
    }

    /// One iteration, with one eigendecomposition.
    pub fn advance(&mut self) -> Result<Residuals, Error> {
        let (p, ceiling, inverse_rho) = (self.x.ncols(), self.ceiling, 1.0 / self.rho);
        let boxed = |z: f64| z.clamp(0.0, ceiling);
        let mut cost_squares = 0.0;
        for (b, range) in columns(p) {
            let (z, cost, to) =
                (&self.z[range.clone()], &self.cost[range], &mut self.work.col_as_slice_mut(b)[b..]);
            for (to, (&z, cost)) in to.iter_mut().zip(z.iter().zip(cost)) {
                *to = 2.0 * boxed(z) - z - inverse_rho * cost;
            }
            to[0] = 2.0 - z[0] - inverse_rho * cost[0];
            cost_squares += 2.0 * dot(&cost[1..], &cost[1..]);
        }
        match self.variant {
            ComgglVariant::Semidefinite => project_psd(self.work.as_ref(), &mut self.eigen, self.x.as_mut())?,
            ComgglVariant::LogDet => {
                self.log_det =
                    prox_log_det(self.work.as_ref(), inverse_rho, &mut self.eigen, self.x.as_mut())?;
            }
        }
        let (mut sums, mut moves) = ([0.0; 4], vec![0.0; 2 * p]);
        for (b, range) in columns(p) {
            let (x, multipliers) = (&self.x.col_as_slice(b)[b..], &mut self.work.col_as_slice_mut(b)[b..]);
            let (z, step) = (&mut self.z[range.clone()], &mut self.step[range]);
            let (gaps, moves) = moves[..2 * x.len()].split_at_mut(x.len());
            (step[0], gaps[0], moves[0]) = (x[0] - 1.0, x[0] - 1.0, 0.0);
            z[0] += step[0];
            for at in 1..x.len() {
                let old = boxed(z[at]);
                step[at] = x[at] - old;
                z[at] += step[at];
                let new = boxed(z[at]);
                (gaps[at], moves[at]) = (x[at] - new, new - old);
            }
            axpy(-1.0, x, multipliers);
            for (sum, terms) in sums.iter_mut().zip([&*gaps, moves, x, multipliers]) {
                *sum += 2.0 * dot(terms, terms) - terms[0] * terms[0];
            }
        }
        let [gap, moved, size, multiplier] = sums.map(f64::sqrt);
        let size = size.max((p as f64).sqrt());
        // The floor keeps rounding from counting when an empty graph leaves X free.
        let slope = (self.rho * multiplier).max(cost_squares.sqrt()).max(1e-6 * self.rho);
        self.gap = gap;
        Ok(Residuals { primal: gap / size, dual: self.rho * moved / slope, natural_rho: slope / size })
    }

    /// Solves for X at a fixed Θ, from the last solution if there is one.
    ///
    /// It drops what the unit diagonal makes redundant (the diagonal of the cost, and the bound of 1), adapts ρ
    /// and extrapolates. None of that moves the minimiser.
    pub fn solve(&mut self, theta: &Mat<f64>, weight: f64, limits: Limits<'_>) -> Result<Convergence, Error> {
        self.set_cost(theta, weight);
        columns(theta.ncols()).for_each(|(_, range)| self.cost[range.start] = 0.0);
        if self.ceiling.is_finite() {
            self.ceiling = f64::INFINITY;
            self.start_from_cost();
        }
        let mut anderson = Anderson::new(self.z.len());
        let mut iterations = 0;
        loop {
            let residuals = self.advance()?;
            iterations += 1;
            let residual = residuals.worst();
            report(limits.observer, Progress::iteration("finding the communities", iterations, residual))?;
            if residual <= limits.tolerance || iterations >= limits.max_iterations {
                let stop = if residual <= limits.tolerance { Stop::Converged } else { Stop::IterationLimit };
                return Ok(Convergence::new(stop, iterations, residual));
            }
            if iterations % REVIEW_EVERY == 2 && self.review_rho(residuals) {
                anderson.restart();
            } else {
                // The extrapolation takes the step itself.
                axpy(-1.0, &self.step, &mut self.z);
                anderson.advance(&mut self.z, &self.step);
            }
        }
    }

    /// `X̃ = I`, with the multipliers that would be right if no entry of the cost were negative.
    fn start_from_cost(&mut self) {
        let p = self.x.ncols();
        let rewards = self.cost.iter().map(|cost| cost.min(0.0).powi(2)).sum::<f64>();
        let typical = (2.0 * rewards / p as f64).sqrt();
        let diagonal = match self.variant {
            ComgglVariant::Semidefinite => typical,
            ComgglVariant::LogDet => typical.hypot(1.0),
        };
        self.rho = if diagonal > 0.0 { 0.5 * diagonal } else { 1.0 };
        self.z.iter_mut().zip(&self.cost).for_each(|(z, cost)| *z = -cost.max(0.0) / self.rho);
        columns(p).for_each(|(_, range)| self.z[range.start] = 1.0 + diagonal / self.rho);
    }

    /// Moves ρ to balance the two residuals, within sight of its natural scale, and says whether it did.
    fn review_rho(&mut self, residuals: Residuals) -> bool {
        let balance = (residuals.primal / residuals.dual.max(f64::MIN_POSITIVE)).sqrt();
        let wanted = (self.rho * balance).clamp(0.1 * residuals.natural_rho, 10.0 * residuals.natural_rho);
        let factor = (wanted / self.rho).clamp(0.1, 10.0);
        if (0.5..=2.0).contains(&factor) {
            return false;
        }
        self.rho *= factor;
        for (_, range) in columns(self.x.ncols()) {
            for (at, z) in self.z[range].iter_mut().enumerate() {
                let boxed = if at == 0 { 1.0 } else { z.max(0.0) };
                *z = boxed + (*z - boxed) / factor;
            }
        }
        true
    }
}
