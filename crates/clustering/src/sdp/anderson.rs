//! Anderson acceleration of the iteration `x ← x + step(x)`.

use faer::Mat;
use linalg_core::internal::{Cholesky, axpy, dot};

/// The steps that are remembered. More of them save about as much time as they cost.
const MEMORY: usize = 6;
/// An extrapolation is taken back if the next step is this much longer than the one before.
const ALLOWED_GROWTH: f64 = 1.5;
/// Keeps the extrapolation bounded when successive steps are nearly equal.
const RIDGE: f64 = 1e-6;

/// Extrapolates from the last few steps, and takes back an extrapolation that made the step longer.
pub struct Anderson {
    /// Changes between successive steps, and between the points to which they led: a ring of `held` each.
    step_changes: Vec<Vec<f64>>,
    point_changes: Vec<Vec<f64>>,
    held: usize,
    next: usize,
    /// The inner products of `step_changes` with each other, and with the last step.
    gram: Mat<f64>,
    with_step: Vec<f64>,
    last_step: Vec<f64>,
    /// Where the last step led before extrapolation.
    last_point: Vec<f64>,
    last_length: Option<f64>,
}

impl Anderson {
    /// For points of `len` numbers.
    pub fn new(len: usize) -> Self {
        Self {
            step_changes: vec![vec![0.0; len]; MEMORY],
            point_changes: vec![vec![0.0; len]; MEMORY],
            held: 0,
            next: 0,
            gram: Mat::zeros(MEMORY, MEMORY),
            with_step: vec![0.0; MEMORY],
            last_step: vec![0.0; len],
            last_point: vec![0.0; len],
            last_length: None,
        }
    }

    /// Forgets the past, as is needed when the iteration changes.
    pub fn restart(&mut self) {
        (self.held, self.next, self.last_length) = (0, 0, None);
    }

    /// Moves `point` on, given the step at it.
    pub fn advance(&mut self, point: &mut [f64], step: &[f64]) {
        let length = dot(step, step).sqrt();
        if self.held > 0 && self.last_length.is_some_and(|last| length > ALLOWED_GROWTH * last) {
            point.copy_from_slice(&self.last_point);
            return self.restart();
        }
        axpy(1.0, step, point);
        if self.last_length.is_some() {
            self.remember(point, step);
        }
        self.last_step.copy_from_slice(step);
        self.last_point.copy_from_slice(point);
        self.last_length = Some(length);

        let held = self.held;
        let system = Mat::from_fn(held, held, |i, j| {
            self.gram[(i, j)] + if i == j { RIDGE * (self.gram[(i, i)] + length * length) } else { 0.0 }
        });
        let Ok(factor) = Cholesky::from_owned(system) else { return self.restart() };
        let mut weights = Mat::from_fn(held, 1, |i, _| self.with_step[i]);
        factor.solve_in_place(weights.as_mut());
        for (weight, change) in weights.col_as_slice(0).iter().zip(&self.point_changes) {
            axpy(-weight, change, point);
        }
    }

    fn remember(&mut self, point: &[f64], step: &[f64]) {
        let slot = self.next;
        subtract(step, &self.last_step, &mut self.step_changes[slot]);
        subtract(point, &self.last_point, &mut self.point_changes[slot]);
        (self.next, self.held) = ((slot + 1) % MEMORY, (self.held + 1).min(MEMORY));
        for other in 0..self.held {
            let inner = dot(&self.step_changes[slot], &self.step_changes[other]);
            (self.gram[(slot, other)], self.gram[(other, slot)]) = (inner, inner);
            self.with_step[other] += inner;
        }
        self.with_step[slot] = dot(&self.step_changes[slot], step);
    }
}

fn subtract(x: &[f64], y: &[f64], difference: &mut [f64]) {
    difference.iter_mut().zip(x.iter().zip(y)).for_each(|(to, (x, y))| *to = x - y);
}
