//! The small dense lasso that one column of the graphical lasso reduces to.

use faer::Mat;
use linalg_core::internal::Cholesky;
use pulp::Simd;

use super::real::{PAD, Real, Square, axpy, dot, largest};

const ROUGH_ROUNDS: usize = 4;

/// Minimises `½ βᵀGβ − sᵀβ + Σ λ_k |β_k|` for a positive definite `G` with a unit diagonal.
#[derive(Default)]
pub struct Lasso<T> {
    size: usize,
    gram: Square<T>,
    beta: Vec<T>,
    penalty: Vec<T>,
    /// `s − Gβ`.
    pull: Vec<T>,
    terms: Vec<(u32, T)>,
    /// A proposed change of β, and `G` times it.
    step: Vec<T>,
    moved: Vec<T>,
    scratch: [Vec<T>; 3],
}

impl<T: Real> Lasso<T> {
    /// Takes the problem on the rows and columns of `w` that `set` lists, starting from its coefficients.
    #[inline(always)]
    pub fn load<S: Simd>(&mut self, simd: S, w: &Square<T>, s: &[T], penalty: &[T], set: &[(u32, T)]) {
        self.size = set.len();
        self.gram.reshape(set.len());
        let padded = set.len().next_multiple_of(PAD);
        for vector in [&mut self.beta, &mut self.penalty, &mut self.pull, &mut self.step, &mut self.moved]
            .into_iter()
            .chain(&mut self.scratch)
        {
            vector.clear();
            vector.resize(padded, T::ZERO);
        }
        self.terms.clear();
        for (k, &(variable, coefficient)) in set.iter().enumerate() {
            let (from, to) = (w.column(variable as usize), self.gram.column_mut(k));
            to[padded - PAD..].fill(T::ZERO);
            let last = from.len() - 1;
            for (to, row) in to.iter_mut().zip(set) {
                *to = from[(row.0 as usize).min(last)];
            }
            (self.beta[k], self.penalty[k], self.pull[k]) =
                (coefficient, penalty[variable as usize], s[variable as usize]);
            self.terms.push((k as u32, -coefficient));
        }
        self.gram.add_columns(simd, &self.terms, 0, &mut self.pull);
    }

    pub fn coefficients(&self) -> &[T] {
        &self.beta[..self.size]
    }

    /// Runs until no optimality condition is off by more than `tolerance`, or its effort is spent.
    #[inline(always)]
    pub fn solve<S: Simd>(&mut self, simd: S, tolerance: T, rounds: usize) {
        for round in 0..rounds {
            self.coordinate_pass(simd);
            if self.violation() <= tolerance {
                return;
            }
            // Coordinate steps crawl when the variables are strongly correlated. With the signs held
            // fixed the problem is a linear system, which is solved roughly at first, and then exactly.
            loop {
                self.terms.clear();
                let support = (0..self.size).filter(|&k| self.beta[k] != T::ZERO);
                self.terms.extend(support.map(|k| (k as u32, T::ZERO)));
                if round < ROUGH_ROUNDS {
                    self.conjugate_gradients(simd, tolerance);
                } else if !self.exact_step(simd) {
                    return;
                }
                // Bringing a dropped coefficient back before the rest have settled would zigzag.
                if !self.take_step(simd) || round < ROUGH_ROUNDS {
                    break;
                }
            }
            if self.violation() <= tolerance {
                return;
            }
        }
    }

    #[inline(always)]
    fn coordinate_pass<S: Simd>(&mut self, simd: S) {
        for k in 0..self.size {
            let target = self.beta[k] + self.pull[k];
            let next = target - target.at_most(self.penalty[k]).at_least(-self.penalty[k]);
            let step = self.beta[k] - next;
            if step != T::ZERO {
                self.beta[k] = next;
                axpy(simd, step, self.gram.column(k), &mut self.pull);
            }
        }
    }

    #[inline(always)]
    fn violation(&mut self) -> T {
        let gaps = self.scratch[0].iter_mut().zip(&self.beta).zip(self.pull.iter().zip(&self.penalty));
        for ((gap, &beta), (&pull, &penalty)) in gaps {
            *gap = if beta == T::ZERO { pull.abs() - penalty } else { (pull - penalty.copysign(beta)).abs() };
        }
        largest(&self.scratch[0])
    }

    /// Proposes a step on the variables in `terms`.
    #[inline(always)]
    fn conjugate_gradients<S: Simd>(&mut self, simd: S, tolerance: T) {
        let [residual, direction, image] = &mut self.scratch;
        let len = self.beta.len();
        let (residual, direction, image) = (&mut residual[..len], &mut direction[..len], &mut image[..len]);
        let (beta, step, moved) = (&self.beta[..], &mut self.step[..len], &mut self.moved[..len]);
        slopes(residual, beta, &self.pull, &self.penalty);
        direction.copy_from_slice(residual);
        step.fill(T::ZERO);
        moved.fill(T::ZERO);
        let mut norm = dot(simd, residual, residual);
        let goal = (tolerance * tolerance * T::of(self.size as f64 / 8.0)).at_least(norm * T::of(1e-4));
        for _ in 0..self.terms.len().min(40) {
            self.terms.iter_mut().for_each(|term| term.1 = direction[term.0 as usize]);
            image.fill(T::ZERO);
            self.gram.add_columns(simd, &self.terms, 0, image);
            let curvature = dot(simd, direction, image);
            if curvature <= T::ZERO {
                break;
            }
            let length = norm / curvature;
            axpy(simd, length, direction, step);
            axpy(simd, length, image, moved);
            for k in 0..len {
                residual[k] = if beta[k] == T::ZERO { T::ZERO } else { residual[k] - length * image[k] };
            }
            let previous = std::mem::replace(&mut norm, dot(simd, residual, residual));
            if norm <= goal {
                break;
            }
            let carry = norm / previous;
            for k in 0..len {
                direction[k] = residual[k] + carry * direction[k];
            }
        }
    }

    /// Proposes the best step on the variables in `terms`, unless their Gram matrix is not definite.
    #[inline(always)]
    fn exact_step<S: Simd>(&mut self, simd: S) -> bool {
        slopes(&mut self.scratch[0], &self.beta, &self.pull, &self.penalty);
        let (count, at) = (self.terms.len(), |i: usize| self.terms[i].0 as usize);
        let gram = Mat::from_fn(count, count, |a, b| self.gram.column(at(b))[at(a)].wide());
        let mut solution = Mat::from_fn(count, 1, |a, _| self.scratch[0][at(a)].wide());
        let Ok(factor) = Cholesky::from_owned(gram) else { return false };
        factor.solve_in_place(solution.as_mut());
        self.step.fill(T::ZERO);
        for (term, &value) in self.terms.iter_mut().zip(solution.col_as_slice(0)) {
            (term.1, self.step[term.0 as usize]) = (T::of(value), T::of(value));
        }
        self.moved.fill(T::ZERO);
        self.gram.add_columns(simd, &self.terms, 0, &mut self.moved);
        true
    }

    /// Takes as much of the proposed step as descends when coefficients that would change sign stop at zero,
    /// and tells whether any did.
    #[inline(always)]
    fn take_step<S: Simd>(&mut self, simd: S) -> bool {
        let [slope, change, image] = &mut self.scratch;
        slopes(slope, &self.beta, &self.pull, &self.penalty);
        let mut share = T::of(1.0);
        loop {
            change.iter_mut().zip(&self.step).for_each(|(to, &step)| *to = share * step);
            image.iter_mut().zip(&self.moved).for_each(|(to, &moved)| *to = share * moved);
            self.terms.clear();
            let mut first_crossing = share;
            for (k, (change, &beta)) in change.iter_mut().zip(&self.beta).enumerate() {
                if (beta + *change) * beta < T::ZERO {
                    first_crossing = first_crossing.at_most(-beta / self.step[k]);
                    self.terms.push((k as u32, -beta - *change));
                    *change = -beta;
                }
            }
            self.gram.add_columns(simd, &self.terms, 0, image);
            if dot(simd, slope, change) > T::of(0.5) * dot(simd, image, change) {
                axpy(simd, T::of(1.0), change, &mut self.beta);
                axpy(simd, T::of(-1.0), image, &mut self.pull);
                return !self.terms.is_empty();
            }
            // A step up to the first change of sign descends; just past it, that coefficient is exactly zero.
            let shortest = first_crossing * T::of(1.0 + 8.0 * T::NOISE);
            if shortest < share {
                share = shortest.at_least(share * T::of(0.25));
            } else {
                return false;
            }
        }
    }
}

/// The negative gradient at the non-zero coefficients, and zero elsewhere.
#[inline(always)]
fn slopes<T: Real>(out: &mut [T], beta: &[T], pull: &[T], penalty: &[T]) {
    for ((out, &beta), (&pull, &penalty)) in out.iter_mut().zip(beta).zip(pull.iter().zip(penalty)) {
        *out = if beta == T::ZERO { T::ZERO } else { pull - penalty.copysign(beta) };
    }
}
