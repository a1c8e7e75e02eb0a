//! A parametric simplex for `min ‖x‖₁` subject to `‖b − A x‖∞ ≤ λ`, with `A` symmetric.
//!
//! The solution is piecewise linear in λ. On each piece as many constraints are tight as there are
//! non-zero coefficients, so the basis is a square block of `A`, as small as the solution is sparse.
//! A piece ends when a constraint becomes tight or a coefficient reaches zero; one step in the dual,
//! `max bᵀy − λ‖y‖₁` subject to `‖A y‖∞ ≤ 1`, then finds the next basis.

use faer::MatRef;
use linalg_core::internal::{arch, axpy};
use pulp::{Arch, Simd, WithSimd};

use super::basis::Basis;
use super::panel::{Panel, add_scaled, next_excess};

/// A rate this small, beside the terms that it was summed from, is rounding error: never a pivot.
const PIVOT_TOLERANCE: f64 = 1e-10;
/// How far a bound may be crossed unnoticed, relative to its size.
const BOUND_TOLERANCE: f64 = 1e-12;
/// The error in the tight constraints' rates at which the basis is inverted afresh.
const DRIFT_TOLERANCE: f64 = 1e-9;
/// Pivots between two fresh inversions, which cost as much as a pivot for each row of the basis.
const PIVOTS_BETWEEN_INVERSIONS: usize = 16;

/// The default limit on one path's pivots. Whole paths take a few for each variable.
pub const DEFAULT_PIVOT_LIMIT: usize = 100_000;

/// A symmetric matrix laid out for the simplex, and shared by the paths of all its columns.
#[derive(Debug)]
pub struct SimplexMatrix {
    panel: Panel,
    /// Square roots of the diagonal, which put the tolerances in each variable's units.
    scales: Vec<f64>,
    pub(super) arch: Arch,
}

impl SimplexMatrix {
    /// Lays out the finite symmetric matrix whose entries `entry` gives.
    pub fn from_fn(size: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        let mut panel = Panel::zeros(size, size);
        for j in 0..size {
            for (i, value) in panel.column_mut(j)[..size].iter_mut().enumerate() {
                *value = entry(i, j);
            }
        }
        let scale = |j| Some(panel.column(j)[j].abs().sqrt()).filter(|&scale| scale > 0.0).unwrap_or(1.0);
        Self { scales: (0..size).map(scale).collect(), panel, arch: arch() }
    }

    /// Lays out a finite symmetric matrix.
    pub fn new(matrix: MatRef<'_, f64>) -> Self {
        Self::from_fn(matrix.ncols(), |i, j| matrix[(i, j)])
    }

    /// The number of rows, and of columns.
    pub fn size(&self) -> usize {
        self.scales.len()
    }

    /// One column.
    #[inline]
    pub fn column(&self, index: usize) -> &[f64] {
        &self.panel.column(index)[..self.scales.len()]
    }
}

/// The two linear programs that belong to a variable.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Program {
    /// `b` is the variable's unit vector.
    ClimeColumn,
    /// `b` is the variable's column, and the variable itself is left out of `A` and `b`.
    DantzigRow,
}

/// Why a path ended above the λ that it was asked for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Halt {
    /// No vector meets the constraints at a smaller λ.
    Infeasible,
    /// The limit on pivots was reached, or the basis became singular to working precision.
    PivotLimit,
}

/// What ends a piece of the path.
#[derive(Clone, Copy)]
enum Event {
    Tightens { row: usize, sign: f64 },
    Vanishes { position: usize },
}

/// What ends the step in the dual.
#[derive(Clone, Copy)]
enum Response {
    Loosens { position: usize },
    Enters { column: usize, sign: f64 },
}

/// One program's optimal solution, which moves towards smaller λ on request.
#[derive(Debug)]
pub struct SimplexPath<'a> {
    matrix: &'a SimplexMatrix,
    program: Program,
    variable: usize,
    lambda: f64,
    first_lambda: f64,
    pivots: usize,
    pivot_limit: usize,
    last_inversion: usize,
    halt: Option<Halt>,
    basis: Basis,
    /// `x`, its signs and its rate as λ falls, by position in `basis.columns`.
    solution: Vec<f64>,
    solution_signs: Vec<f64>,
    solution_rate: Vec<f64>,
    /// `y`, its signs and its rate in the dual step, by position in `basis.rows`.
    dual: Vec<f64>,
    dual_signs: Vec<f64>,
    dual_rate: Vec<f64>,
    /// `A x − b` and `A y`, with their rates.
    excess: Vec<f64>,
    excess_rate: Vec<f64>,
    price: Vec<f64>,
    price_rate: Vec<f64>,
    /// The dual step's direction before its sign, which also updates the basis.
    along: Vec<f64>,
}

impl<'a> SimplexPath<'a> {
    /// Starts at the smallest λ whose solution is zero.
    pub fn new(matrix: &'a SimplexMatrix, program: Program, variable: usize, pivot_limit: usize) -> Self {
        let full = || vec![0.0; matrix.panel.stride()];
        let short = || Vec::with_capacity(32);
        let mut path = Self {
            matrix,
            program,
            variable,
            lambda: 0.0,
            first_lambda: 0.0,
            pivots: 0,
            pivot_limit,
            last_inversion: 0,
            halt: None,
            basis: Basis::empty(),
            solution: short(),
            solution_signs: short(),
            solution_rate: short(),
            dual: short(),
            dual_signs: short(),
            dual_rate: short(),
            excess: full(),
            excess_rate: full(),
            price: full(),
            price_rate: full(),
            along: short(),
        };
        path.subtract_target();
        path.lambda = path.excess.iter().fold(0.0, |largest, value| value.abs().max(largest));
        path.first_lambda = path.lambda;
        path
    }

    /// Follows the path down to `lambda`. After a halt the solution is that of [`Self::lambda`].
    pub fn descend_to(&mut self, lambda: f64) -> Result<(), Halt> {
        self.run(lambda, usize::MAX)
    }

    /// Follows the path to the end of its piece, or to `lambda` if that comes first.
    pub fn descend_one_piece(&mut self, lambda: f64) -> Result<(), Halt> {
        self.run(lambda, self.pivots + 1)
    }

    /// The λ that the path has reached.
    pub fn lambda(&self) -> f64 {
        self.lambda
    }

    /// The pivots made so far.
    pub fn pivots(&self) -> usize {
        self.pivots
    }

    /// The variables in the basis, in no order.
    pub fn support(&self) -> &[usize] {
        &self.basis.columns
    }

    /// The coefficients of [`Self::support`].
    pub fn coefficients(&self) -> &[f64] {
        &self.solution
    }

    /// The non-zero coefficients, by ascending variable.
    pub fn entries(&self) -> Vec<(usize, f64)> {
        let all = self.support().iter().copied().zip(self.solution.iter().copied());
        let mut entries: Vec<_> = all.filter(|&(_, value)| value != 0.0).collect();
        entries.sort_unstable_by_key(|&(variable, _)| variable);
        entries
    }

    /// The larger of the excess over a constraint and the duality gap, relative to the objective.
    pub fn residual(&self) -> f64 {
        let mut excess: Vec<f64> = (0..self.matrix.size()).map(|row| -self.target(row)).collect();
        for (&column, &value) in self.support().iter().zip(&self.solution) {
            axpy(value, self.matrix.column(column), &mut excess);
        }
        if self.program == Program::DantzigRow {
            excess[self.variable] = 0.0;
        }
        let primal: f64 = self.solution.iter().map(|value| value.abs()).sum();
        let tight = self.basis.rows.iter().zip(&self.dual);
        let dual: f64 = tight.map(|(&row, y)| self.target(row) * y - self.lambda * y.abs()).sum();
        let gap = (primal - dual).abs() / primal.max(1.0);
        excess.iter().fold(gap, |largest, value| largest.max(value.abs() - self.lambda))
    }

    fn run(&mut self, lambda: f64, pause_at: usize) -> Result<(), Halt> {
        struct Descent<'p, 'a>(&'p mut SimplexPath<'a>, f64, usize);
        impl WithSimd for Descent<'_, '_> {
            type Output = Result<(), Halt>;
            #[inline(always)]
            fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
                let Self(path, lambda, pause_at) = self;
                while path.lambda > lambda && path.pivots < pause_at {
                    let Some(event) = path.advance(simd, lambda) else { break };
                    path.pivot(simd, event)?;
                }
                Ok(())
            }
        }
        if self.halt.is_none() {
            self.halt = self.matrix.arch.dispatch(Descent(self, lambda, pause_at)).err();
        }
        self.halt.filter(|_| self.lambda > lambda).map_or(Ok(()), Err)
    }

    /// The primal ratio test: moves along the piece to its end, or to `target` if that comes first.
    #[inline(always)]
    fn advance<S: Simd>(&mut self, simd: S, target: f64) -> Option<Event> {
        let mut step = self.lambda - target;
        let mut event = None;
        for (position, (&value, &sign)) in self.solution.iter().zip(&self.solution_signs).enumerate() {
            let (room, speed) = ((sign * value).max(0.0), -sign * self.solution_rate[position]);
            if room < step * speed {
                (step, event) = (room / speed, Some(Event::Vanishes { position }));
            }
        }
        let slack = BOUND_TOLERANCE * self.first_lambda;
        let mut from = 0;
        while let Some(row) =
            next_excess((&self.excess, &self.excess_rate), step, self.lambda - step + slack, from)
        {
            from = row + 1;
            let side = (self.excess[row] + step * self.excess_rate[row]).signum();
            // The bound comes closer at speed 1. A tight row, or a copy of one, keeps pace with it.
            let speed = 1.0 + side * self.excess_rate[row];
            if speed > DRIFT_TOLERANCE {
                step = step.min((self.lambda - side * self.excess[row]).max(0.0) / speed);
                event = Some(Event::Tightens { row, sign: -side });
            }
        }
        for (value, rate) in self.solution.iter_mut().zip(&self.solution_rate) {
            *value += step * rate;
        }
        add_scaled(simd, &mut self.excess, step, &self.excess_rate);
        self.lambda = if event.is_some() { self.lambda - step } else { target };
        event
    }

    #[inline(always)]
    fn pivot<S: Simd>(&mut self, simd: S, event: Event) -> Result<(), Halt> {
        if self.pivots >= self.pivot_limit {
            return Err(Halt::PivotLimit);
        }
        self.pivots += 1;
        let size = self.aim_dual(simd, event);
        let (step, response) = self.dual_ratio_test(size).ok_or(Halt::Infeasible)?;
        for (value, rate) in self.dual.iter_mut().zip(&self.dual_rate) {
            *value += step * rate;
        }
        add_scaled(simd, &mut self.price, step, &self.price_rate);
        self.exchange(simd, event, response, step);
        let drift = self.aim_primal(simd);
        let is_due = self.pivots >= self.last_inversion + PIVOTS_BETWEEN_INVERSIONS;
        if !drift.is_finite() || (drift > DRIFT_TOLERANCE && is_due) {
            self.recompute(simd)?;
        }
        Ok(())
    }

    /// Sets the direction of the dual step, and returns the size of its terms.
    #[inline(always)]
    fn aim_dual<S: Simd>(&mut self, simd: S, event: Event) -> f64 {
        let SimplexMatrix { panel, scales, .. } = self.matrix;
        let sign = match event {
            Event::Tightens { row, sign } => {
                let values = panel.column(row);
                self.basis.solve_transposed(simd, |_, j| values[j], &mut self.along);
                sign
            }
            Event::Vanishes { position } => {
                self.basis.inverse_row(position, &mut self.along);
                self.solution_signs[position]
            }
        };
        self.dual_rate.clear();
        self.dual_rate.extend(self.along.iter().map(|value| -sign * value));
        let rows = &self.basis.rows;
        panel.combine(simd, |i| rows[i], &self.dual_rate, &mut self.price_rate);
        let mut size: f64 = rows.iter().zip(&self.along).map(|(&row, value)| scales[row] * value.abs()).sum();
        if let Event::Tightens { row, .. } = event {
            add_scaled(simd, &mut self.price_rate, sign, panel.column(row));
            size += scales[row];
        }
        // These hold exactly in theory, and keep rounding from bringing a column in twice.
        for &column in &self.basis.columns {
            self.price_rate[column] = 0.0;
        }
        if let Event::Vanishes { position } = event {
            self.price_rate[self.basis.columns[position]] = -sign;
        }
        if self.program == Program::DantzigRow {
            self.price_rate[self.variable] = 0.0;
        }
        size
    }

    /// The length of the dual step and what ends it. An endless step proves infeasibility.
    #[inline(always)]
    fn dual_ratio_test(&self, size: f64) -> Option<(f64, Response)> {
        let (scales, noise) = (&self.matrix.scales, PIVOT_TOLERANCE * size);
        let (mut step, mut response) = (f64::INFINITY, None);
        for (position, (&value, &sign)) in self.dual.iter().zip(&self.dual_signs).enumerate() {
            let (room, speed) = ((sign * value).max(0.0), -sign * self.dual_rate[position]);
            if room < step * speed && speed * scales[self.basis.rows[position]] > noise {
                (step, response) = (room / speed, Some(Response::Loosens { position }));
            }
        }
        let mut from = 0;
        while let Some(column) =
            next_excess((&self.price, &self.price_rate), step, 1.0 + BOUND_TOLERANCE, from)
        {
            from = column + 1;
            let (sign, speed) = (self.price_rate[column].signum(), self.price_rate[column].abs());
            let length = (1.0 - sign * self.price[column]).max(0.0) / speed;
            if speed > noise * scales[column] && length < step {
                (step, response) = (length, Some(Response::Enters { column, sign }));
            }
        }
        Some((step, response?))
    }

    #[inline(always)]
    fn exchange<S: Simd>(&mut self, simd: S, event: Event, response: Response, step: f64) {
        let panel = &self.matrix.panel;
        match (event, response) {
            (Event::Tightens { row, sign }, Response::Enters { column, sign: column_sign }) => {
                self.basis.grow(simd, panel, (row, column), &self.along);
                self.dual.push(sign * step);
                self.dual_signs.push(sign);
                self.solution.push(0.0);
                self.solution_signs.push(column_sign);
            }
            (Event::Tightens { row, sign }, Response::Loosens { position }) => {
                self.basis.replace_row(simd, position, row, &self.along);
                (self.dual[position], self.dual_signs[position]) = (sign * step, sign);
            }
            (Event::Vanishes { position }, Response::Enters { column, sign }) => {
                self.basis.replace_column(simd, panel, position, column, &self.along);
                (self.solution[position], self.solution_signs[position]) = (0.0, sign);
            }
            (Event::Vanishes { position }, Response::Loosens { position: row_position }) => {
                self.basis.shrink(simd, row_position, position, &self.along);
                self.dual.swap_remove(row_position);
                self.dual_signs.swap_remove(row_position);
                self.solution.swap_remove(position);
                self.solution_signs.swap_remove(position);
            }
        }
    }

    /// Sets the rates along the new piece, and returns their error on the tight constraints.
    #[inline(always)]
    fn aim_primal<S: Simd>(&mut self, simd: S) -> f64 {
        self.basis.solve(simd, &self.dual_signs, &mut self.solution_rate);
        let columns = &self.basis.columns;
        let rate = &self.solution_rate[..columns.len()];
        self.matrix.panel.combine(simd, |i| columns[i], rate, &mut self.excess_rate);
        if self.program == Program::DantzigRow {
            self.excess_rate[self.variable] = 0.0;
        }
        let mut drift = 0.0;
        for (&row, &sign) in self.basis.rows.iter().zip(&self.dual_signs) {
            drift += (std::mem::replace(&mut self.excess_rate[row], sign) - sign).abs();
        }
        drift
    }

    /// Clears the rounding errors of the updates, by solving for the basis afresh.
    #[inline(always)]
    fn recompute<S: Simd>(&mut self, simd: S) -> Result<(), Halt> {
        self.last_inversion = self.pivots;
        let panel = &self.matrix.panel;
        if !self.basis.refactor(simd, panel) {
            return Err(Halt::PivotLimit);
        }
        let tight = self.basis.rows.iter().zip(&self.dual_signs);
        let goal: Vec<f64> = tight.map(|(&row, sign)| self.target(row) - sign * self.lambda).collect();
        self.basis.solve(simd, &goal, &mut self.solution);
        self.solution.truncate(goal.len());
        panel.combine(simd, |i| self.basis.columns[i], &self.solution, &mut self.excess);
        self.subtract_target();
        self.basis.solve_transposed(simd, |position, _| self.solution_signs[position], &mut self.dual);
        panel.combine(simd, |i| self.basis.rows[i], &self.dual, &mut self.price);
        if self.program == Program::DantzigRow {
            self.price[self.variable] = 0.0;
        }
        self.aim_primal(simd);
        Ok(())
    }

    /// An entry of `b`.
    fn target(&self, row: usize) -> f64 {
        match self.program {
            Program::ClimeColumn => f64::from(row == self.variable),
            Program::DantzigRow => self.matrix.column(self.variable)[row],
        }
    }

    /// Turns `A x` into `A x − b`.
    fn subtract_target(&mut self) {
        for row in 0..self.matrix.size() {
            self.excess[row] -= self.target(row);
        }
        if self.program == Program::DantzigRow {
            self.excess[self.variable] = 0.0;
        }
    }
}
