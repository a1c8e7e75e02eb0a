//! The small dense lasso that one column of the graphical lasso reduces to.

use faer::Mat;
use linalg_core::internal::Cholesky;
use pulp::Simd;

use super::kernels::{axpy, dot, multiply};
use super::real::{PAD, Pack, Real, set_bits};

/// The rounds in which a step is found by conjugate gradients and not by a factorisation.
const ROUGH_ROUNDS: usize = 12;
/// Up to this size, coordinate steps alone are tried first.
const SMALL: usize = 8;
const VECTORS: usize = 8;

/// Minimises `½ βᵀGβ − sᵀβ + Σ λ_k |β_k|` for a positive definite `G` with a unit diagonal.
pub struct Lasso<'a, T> {
    size: usize,
    /// The columns of `G`, one after another, and a column of zeros if their number is odd.
    gram: &'a [T],
    beta: &'a mut [T],
    penalty: &'a [T],
    /// `s − Gβ`.
    pull: &'a mut [T],
    /// A proposed change of β, and `G` times it.
    step: &'a mut [T],
    moved: &'a mut [T],
    scratch: [&'a mut [T]; 3],
}

impl<'a, T: Real> Lasso<'a, T> {
    /// How many numbers a problem of `size` variables takes.
    pub fn room(size: usize) -> usize {
        size.next_multiple_of(PAD) * (size.next_multiple_of(2) + VECTORS) + PAD
    }

    /// Takes the problem that the caller has written at the start of `memory`, as padded vectors one after
    /// another: the columns of `G`, made even in number by one of zeros, then `s`, the penalties and a start.
    #[inline(always)]
    pub fn new<S: Simd>(simd: S, size: usize, memory: &'a mut [T]) -> Self {
        let len = size.next_multiple_of(PAD);
        let (gram, mut rest) = memory.split_at_mut(len * size.next_multiple_of(2));
        let mut next = || rest.split_off_mut(..len).unwrap_or_default();
        let (pull, penalty, beta, step, moved) = (next(), next(), next(), next(), next());
        multiply(simd, gram, beta, moved);
        axpy(simd, -T::ONE, moved, pull);
        Self { size, gram, beta, penalty, pull, step, moved, scratch: [next(), next(), next()] }
    }

    pub fn coefficients(&self) -> &[T] {
        &self.beta[..self.size]
    }

    /// Runs until no optimality condition is off by more than `tolerance`, or its effort is spent.
    #[inline(always)]
    pub fn solve<S: Simd>(&mut self, simd: S, tolerance: T, rounds: usize) {
        let is_small = self.size <= SMALL;
        for round in 0..rounds {
            self.coordinate_pass(simd, is_small || round > 0);
            if (is_small || round > 0) && self.violation(simd) <= tolerance {
                return;
            } else if is_small && round < 2 {
                continue;
            }
            // Coordinate steps crawl when the variables are strongly correlated. With the signs held
            // fixed the problem is a linear system, which is solved roughly at first, and then exactly.
            let is_rough = round < ROUGH_ROUNDS;
            loop {
                if is_rough {
                    self.conjugate_gradients(simd, tolerance);
                } else if !self.exact_step(simd) {
                    return;
                }
                // Bringing a dropped coefficient back before the rest have settled would zigzag.
                if !self.take_step(simd) || is_rough {
                    break;
                }
            }
            if self.violation(simd) <= tolerance {
                return;
            }
        }
    }

    /// Minimises over each coefficient in turn, or only over those that are zero.
    #[inline(always)]
    fn coordinate_pass<S: Simd>(&mut self, simd: S, all: bool) {
        let (len, zero) = (self.beta.len(), T::splat(simd, T::ZERO));
        for i in 0..self.size.div_ceil(Pack::<T, S>::WIDTH) {
            let (beta, pull) =
                (Pack(simd, T::lanes::<S>(self.beta)[i]), Pack(simd, T::lanes::<S>(self.pull)[i]));
            let is_set = T::above(T::abs(beta), zero);
            let is_pulled = T::above(T::abs(pull), Pack(simd, T::lanes::<S>(self.penalty)[i]));
            let chosen = if all { is_set | is_pulled } else { is_pulled & !is_set };
            for lane in set_bits(chosen.into()) {
                let k = i * Pack::<T, S>::WIDTH + lane;
                let target = self.beta[k] + self.pull[k];
                let next = target - target.at_most(self.penalty[k]).at_least(-self.penalty[k]);
                axpy(simd, self.beta[k] - next, &self.gram[k * len..][..len], self.pull);
                self.beta[k] = next;
            }
        }
    }

    #[inline(always)]
    pub fn violation<S: Simd>(&self, simd: S) -> T {
        let zero = T::splat(simd, T::ZERO);
        let mut most = zero;
        for [beta, pull, penalty] in self.each::<S>() {
            let (beta, pull, penalty) = (Pack(simd, beta), Pack(simd, pull), Pack(simd, penalty));
            let on_support = T::abs(slope(beta, pull, penalty));
            most = T::choose([T::abs(beta), zero], on_support, T::abs(pull) - penalty).at_least(most);
        }
        T::largest(most)
    }

    #[inline(always)]
    fn each<S: Simd>(&self) -> impl Iterator<Item = [T::Lanes<S>; 3]> {
        let pairs = T::lanes::<S>(self.beta).iter().zip(T::lanes::<S>(self.pull));
        pairs.zip(T::lanes::<S>(self.penalty)).map(|((&beta, &pull), &penalty)| [beta, pull, penalty])
    }

    /// Writes the negative gradient on the support to the first scratch vector.
    #[inline(always)]
    fn load_slopes<S: Simd>(&mut self, simd: S) {
        let slopes = std::mem::take(&mut self.scratch[0]);
        for (to, [beta, pull, penalty]) in T::lanes_mut::<S>(slopes).iter_mut().zip(self.each::<S>()) {
            *to = slope::<T, S>(Pack(simd, beta), Pack(simd, pull), Pack(simd, penalty)).1;
        }
        self.scratch[0] = slopes;
    }

    /// Proposes a step on the support.
    #[inline(always)]
    fn conjugate_gradients<S: Simd>(&mut self, simd: S, tolerance: T) {
        self.load_slopes(simd);
        let [residual, direction, image] = &mut self.scratch;
        let zero = T::splat(simd, T::ZERO);
        let mut norm = dot(simd, residual, residual);
        let goal = (tolerance * tolerance * T::of(self.size as f64 / 8.0)).at_least(norm * T::of(1e-3));
        let (beta, residual) = (T::lanes::<S>(self.beta), T::lanes_mut::<S>(residual));
        let len = beta.len();
        let (step, moved) =
            (&mut T::lanes_mut::<S>(self.step)[..len], &mut T::lanes_mut::<S>(self.moved)[..len]);
        let residual = &mut residual[..len];
        for (i, to) in T::lanes_mut::<S>(direction)[..len].iter_mut().enumerate() {
            (*to, step[i], moved[i]) = (residual[i], zero.1, zero.1);
        }
        for _ in 0..self.size.min(40) {
            multiply(simd, self.gram, direction, image);
            let curvature = dot(simd, direction, image);
            if curvature <= T::ZERO {
                break;
            }
            let length = T::splat(simd, norm / curvature);
            let (direction, image) = (&mut T::lanes_mut::<S>(direction)[..len], &T::lanes::<S>(image)[..len]);
            let mut squares = zero;
            for i in 0..len {
                let pushed = length * Pack(simd, image[i]);
                step[i] = T::mul_add(length, Pack(simd, direction[i]), Pack(simd, step[i])).1;
                moved[i] = (Pack(simd, moved[i]) + pushed).1;
                let left =
                    T::choose([T::abs(Pack(simd, beta[i])), zero], Pack(simd, residual[i]) - pushed, zero);
                (residual[i], squares) = (left.1, T::mul_add(left, left, squares));
            }
            let previous = std::mem::replace(&mut norm, T::sum(squares));
            if norm <= goal {
                break;
            }
            let carry = T::splat(simd, norm / previous);
            for i in 0..len {
                direction[i] = T::mul_add(carry, Pack(simd, direction[i]), Pack(simd, residual[i])).1;
            }
        }
    }

    /// Proposes the best step on the support, unless its Gram matrix is not definite.
    #[inline(always)]
    fn exact_step<S: Simd>(&mut self, simd: S) -> bool {
        self.load_slopes(simd);
        let is_solved = self.solve_on_support();
        multiply(simd, self.gram, self.step, self.moved);
        is_solved
    }

    #[inline(never)]
    fn solve_on_support(&mut self) -> bool {
        let at: Vec<usize> = (0..self.size).filter(|&k| self.beta[k] != T::ZERO).collect();
        let gram = Mat::from_fn(at.len(), at.len(), |a, b| self.gram[at[b] * self.beta.len() + at[a]].wide());
        let mut solution = Mat::from_fn(at.len(), 1, |a, _| self.scratch[0][at[a]].wide());
        let Ok(factor) = Cholesky::from_owned(gram) else { return false };
        factor.solve_in_place(solution.as_mut());
        self.step.fill(T::ZERO);
        at.iter().zip(solution.col_as_slice(0)).for_each(|(&k, &value)| self.step[k] = T::of(value));
        true
    }

    /// Takes as much of the proposed step as descends when coefficients that would change sign stop at zero,
    /// and tells whether any did.
    #[inline(always)]
    fn take_step<S: Simd>(&mut self, simd: S) -> bool {
        self.load_slopes(simd);
        let [slopes, change, image] = &mut self.scratch;
        let (len, zero) = (self.beta.len(), T::splat(simd, T::ZERO));
        let mut share = T::ONE;
        loop {
            for (to, from) in [(&mut **change, &*self.step), (&mut **image, &*self.moved)] {
                for (to, &from) in T::lanes_mut::<S>(to).iter_mut().zip(T::lanes::<S>(from)) {
                    *to = (T::splat(simd, share) * Pack(simd, from)).1;
                }
            }
            let (mut first_crossing, mut crosses) = (share, false);
            for i in 0..len / Pack::<T, S>::WIDTH {
                let beta: Pack<T, S> = Pack(simd, T::lanes::<S>(self.beta)[i]);
                let crossing = T::above(zero, (beta + Pack(simd, T::lanes::<S>(change)[i])) * beta);
                for lane in set_bits(crossing.into()) {
                    let k = i * Pack::<T, S>::WIDTH + lane;
                    (first_crossing, crosses) = (first_crossing.at_most(-self.beta[k] / self.step[k]), true);
                    axpy(simd, -self.beta[k] - change[k], &self.gram[k * len..][..len], image);
                    change[k] = -self.beta[k];
                }
            }
            if dot(simd, slopes, change) > T::of(0.5) * dot(simd, image, change) {
                axpy(simd, T::ONE, change, self.beta);
                axpy(simd, -T::ONE, image, self.pull);
                return crosses;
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

/// The negative gradient at a non-zero coefficient, and zero elsewhere.
#[inline(always)]
fn slope<T: Real, S: Simd>(beta: Pack<T, S>, pull: Pack<T, S>, penalty: Pack<T, S>) -> Pack<T, S> {
    let zero = T::splat(beta.0, T::ZERO);
    T::choose([beta, zero], pull - penalty, T::choose([zero, beta], pull + penalty, zero))
}
