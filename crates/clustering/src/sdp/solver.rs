//! Douglas–Rachford splitting (ADMM) between the conditions on eigenvalues and on entries.
//!
//! The state is one matrix `V`. Its projection `Z` on the entry conditions is one estimate of the solution, and
//! `ρ (V − Z)` is their multiplier. The other estimate, `X`, is the projection of `2Z − V + C/ρ` on the
//! eigenvalue conditions. A step adds `X − Z` to `V`.

use faer::{Accum, Mat, MatRef};
use linalg_core::internal::{check_positive, dot, multiply_lower, report, require};
use linalg_core::{Convergence, Error, Observer, Progress, Stop};

use super::Spectrum;
use super::anderson::Anderson;
use super::packed::{self, inner, norm};
use super::projector::Projector;

/// Over-relaxation of each step.
const RELAXATION: f64 = 1.6;
/// `ρ` is steered to make the dual residual this many times the primal one, both relative.
const BALANCE: f64 = 1.5;

/// Validates the two options that every relaxation has.
pub(crate) fn check_limits(tolerance: f64, max_iterations: usize) -> Result<(), Error> {
    check_positive("tolerance", tolerance)?;
    require(max_iterations >= 1, "max_iterations", "at least 1", max_iterations as f64)
}

/// Points as far apart as the rows of `F Fᵀ`, for a factor with orthogonal columns.
pub(crate) fn rows_of_solution(factor: &Mat<f64>) -> Mat<f64> {
    let mut points = factor.clone();
    for j in 0..points.ncols() {
        let length = dot(factor.col_as_slice(j), factor.col_as_slice(j)).sqrt();
        points.col_as_slice_mut(j).iter_mut().for_each(|x| *x *= length);
    }
    points
}

/// Maximises `⟨C, X⟩` over the `X` in a [`Spectrum`] that have no negative entry and, if asked, one diagonal value.
pub(crate) struct Solver {
    spectrum: Spectrum,
    /// The packed value of the diagonal's entries.
    diagonal: Option<f64>,
    /// `C / scale`, of norm 1 unless it is zero.
    cost: Vec<f64>,
    scale: f64,
    rho: f64,
    v: Vec<f64>,
    z: Vec<f64>,
    x: Vec<f64>,
    work: Vec<f64>,
    matrix: Mat<f64>,
    projector: Projector,
    anderson: Anderson,
    iterations: usize,
    /// `‖X − Z‖`.
    distance: f64,
    /// The least upper bound on `⟨cost, X⟩` so far.
    bound: f64,
    residual: f64,
    next_balance: usize,
}

impl Solver {
    /// Starts from `F Fᵀ`, where `F` is `start`.
    pub(crate) fn new(
        cost: &Mat<f64>,
        spectrum: Spectrum,
        diagonal: Option<f64>,
        start: MatRef<'_, f64>,
    ) -> Self {
        let p = cost.ncols();
        let (mut packed_cost, mut v, mut matrix) = (packed::zeros(p), packed::zeros(p), Mat::zeros(p, p));
        packed::pack(cost, &mut packed_cost);
        // Two divisions, so that the squares in the norm cannot overflow.
        let mut scale = 1.0;
        for size in [|x: &[f64]| x.iter().fold(0.0, |most, x| x.abs().max(most)), norm] {
            let size = size(&packed_cost);
            if size > 0.0 {
                packed_cost.iter_mut().for_each(|x| *x /= size);
                scale *= size;
            }
        }
        multiply_lower(matrix.as_mut(), Accum::Replace, start, start.transpose(), 1.0);
        packed::pack(&matrix, &mut v);
        let typical_norm = match spectrum {
            Spectrum::Stochastic { k: Some(k) } => (k as f64).sqrt(),
            Spectrum::Stochastic { k: None } => norm(&v),
            Spectrum::Trace(trace) => trace / 2.0,
        };
        Self {
            spectrum,
            diagonal: diagonal.map(|value| value * packed::DIAGONAL),
            cost: packed_cost,
            scale,
            rho: typical_norm.recip(),
            z: v.clone(),
            x: v.clone(),
            work: v.clone(),
            anderson: Anderson::new(v.len()),
            v,
            matrix,
            projector: Projector::new(spectrum, p),
            iterations: 0,
            distance: f64::INFINITY,
            bound: f64::INFINITY,
            residual: f64::INFINITY,
            next_balance: 10,
        }
    }

    /// Iterates until the residual is at most `tolerance`, or `limit` iterations have been run in all.
    pub(crate) fn run(&mut self, tolerance: f64, limit: usize, observer: &dyn Observer) -> Result<(), Error> {
        let mut next_measure = 0;
        while self.iterations < limit && self.residual > tolerance {
            self.project()?;
            self.iterations += 1;
            let infeasibility = self.infeasibility();
            // The gap costs an eigendecomposition, so it is measured only when it might be small enough.
            if self.iterations == limit || (infeasibility <= tolerance && self.iterations >= next_measure) {
                let gap = self.measure_gap()?;
                self.residual = infeasibility.max(gap);
                next_measure = self.iterations + 5 + self.iterations / 8;
                self.projector.refresh();
            }
            if self.iterations == self.next_balance {
                self.next_balance += 10 + self.iterations / 5;
                self.balance();
            } else {
                self.step();
            }
            report(observer, Progress::iteration("semidefinite program", self.iterations, infeasibility))?;
        }
        Ok(())
    }

    /// The residual is the larger of the relative infeasibility and the relative duality gap.
    pub(crate) fn convergence(&self, tolerance: f64) -> Convergence {
        let stop = if self.residual <= tolerance { Stop::Converged } else { Stop::IterationLimit };
        Convergence::new(stop, self.iterations, self.residual)
    }

    /// `F` with orthogonal columns such that `X = F Fᵀ`.
    pub(crate) fn factor(&self) -> Mat<f64> {
        self.projector.factor()
    }

    /// `⟨C, X⟩`.
    pub(crate) fn objective(&self) -> f64 {
        self.scale * inner(&self.cost, &self.x)
    }

    /// A number that no feasible matrix's objective exceeds, however early the solver stopped.
    pub(crate) fn bound(&self) -> f64 {
        self.scale * self.bound
    }

    /// Computes `Z` and `X` from `V`.
    fn project(&mut self) -> Result<(), Error> {
        clamp_entries(&self.v, self.matrix.ncols(), self.diagonal, &mut self.z);
        let step_size = self.rho.recip();
        for ((to, cost), (z, v)) in self.work.iter_mut().zip(&self.cost).zip(self.z.iter().zip(&self.v)) {
            *to = 2.0 * z - v + step_size * cost;
        }
        packed::unpack(&self.work, &mut self.matrix);
        self.projector.project(&mut self.matrix, 0.5 * self.distance)?;
        let factor = self.projector.factor();
        multiply_lower(self.matrix.as_mut(), Accum::Replace, factor.as_ref(), factor.transpose(), 1.0);
        packed::pack(&self.matrix, &mut self.x);
        Ok(())
    }

    fn step(&mut self) {
        for (to, (x, z)) in self.work.iter_mut().zip(self.x.iter().zip(&self.z)) {
            *to = RELAXATION * (x - z);
        }
        self.distance = norm(&self.work) / RELAXATION;
        self.anderson.advance(&mut self.v, &self.work);
    }

    /// The distance from `X` to the entry conditions, over the norm of `X`.
    fn infeasibility(&mut self) -> f64 {
        clamp_entries(&self.x, self.matrix.ncols(), self.diagonal, &mut self.work);
        self.work.iter_mut().zip(&self.x).for_each(|(to, x)| *to -= x);
        norm(&self.work) / norm(&self.x)
    }

    /// Weak duality: with `Y = ρ (V − Z)`, no feasible objective exceeds `⟨Y, Z⟩ + max ⟨C − Y, X⟩`, where `X`
    /// ranges over the whole spectrum.
    fn measure_gap(&mut self) -> Result<f64, Error> {
        for (to, (v, z)) in self.work.iter_mut().zip(self.v.iter().zip(&self.z)) {
            *to = self.rho * (v - z);
        }
        let from_entries = inner(&self.work, &self.z);
        self.work.iter_mut().zip(&self.cost).for_each(|(to, cost)| *to = cost - *to);
        packed::unpack(&self.work, &mut self.matrix);
        self.bound = self.bound.min(from_entries + self.spectrum.support(&mut self.matrix)?);
        let objective = inner(&self.cost, &self.x);
        // An optimum of zero has no relative gap, so the scale is at least a share of the largest possible one.
        Ok((self.bound - objective).abs() / objective.abs().max(1e-2 * norm(&self.x)))
    }

    /// Steps, and changes `ρ` if the step moved the multiplier much more or much less than the solution.
    fn balance(&mut self) {
        let (mut primal, mut dual) = (0.0, 0.0);
        let p = self.matrix.ncols();
        for at in p..self.v.len() {
            let moved = (self.v[at] + self.x[at] - self.z[at]).max(0.0);
            primal += (self.x[at] - moved).powi(2);
            dual += (moved - self.z[at]).powi(2);
        }
        if self.diagonal.is_some() {
            primal += (0..p).map(|a| (self.x[a] - self.z[a]).powi(2)).sum::<f64>();
        }
        let relative = self.rho * norm(&self.x);
        let wanted = (BALANCE * (primal / dual).sqrt() / relative).sqrt().clamp(0.25, 4.0);
        // Either residual can be exactly zero, which would otherwise drive ρ away for good.
        let factor = (relative * wanted).clamp(1e-2, 1e3) / relative;
        if factor.is_nan() || (0.7..1.4).contains(&factor) {
            return self.step();
        }
        self.rho *= factor;
        self.v.iter_mut().zip(&self.z).for_each(|(v, z)| *v = z + (*v - z) / factor);
        self.anderson.restart();
    }
}

/// The nearest packed matrix that meets the entry conditions.
fn clamp_entries(from: &[f64], p: usize, diagonal: Option<f64>, to: &mut [f64]) {
    to.iter_mut().zip(from).for_each(|(to, &from)| *to = if from > 0.0 { from } else { 0.0 });
    if let Some(value) = diagonal {
        to[..p].fill(value);
    }
}
