//! One coordinate step for every variable in every regression.

use pulp::{Simd, WithSimd};

use super::super::columns::Columns;
use super::super::real::{Pack, Real};
use super::{Bounds, Iterate};
use crate::pacing::Pace;

/// Variables whose products share their loads.
pub const GROUP: usize = 4;

pub struct Pass<'a, T: Real> {
    pub at: &'a mut Iterate<T>,
    pub bounds: &'a Bounds<T>,
    pub pace: Pace<'a>,
}

impl<T: Real> WithSimd for Pass<'_, T> {
    /// The Euclidean length of the change in the coefficients.
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        let Self { at: Iterate { w, betas }, bounds, pace: Pace { order, relaxation } } = self;
        let (size, stride, mut rows) = (order.len(), w.stride(), Columns::<T>::zeros(order.len(), GROUP));
        let (vectors, across) = (size.div_ceil(Pack::<T, S>::WIDTH), stride / Pack::<T, S>::WIDTH);
        let mut steps = Steps {
            w: w.values_mut(),
            betas: T::lanes_mut::<S>(betas.values_mut()),
            s: T::lanes::<S>(bounds.s.values()),
            penalties: T::lanes::<S>(bounds.penalties.values()),
            rows: T::lanes_mut::<S>(rows.values_mut()),
            size,
            stride,
            relaxation: T::splat(simd, T::of(relaxation)),
            squares: T::splat(simd, T::ZERO),
        };
        for chosen in order.chunks(GROUP) {
            // Columns of zeros fill the last group.
            let group =
                std::array::from_fn(|t| chosen.get(t).map_or_else(|| size + t - chosen.len(), |&k| k));
            // Three vectors at a time would need more registers than AVX2 has.
            for first in (1..vectors).step_by(2) {
                steps.take::<2>(simd, group, first - 1);
            }
            if vectors % 2 == 1 {
                steps.take::<1>(simd, group, vectors - 1);
            }
            for (&k, row) in chosen.iter().zip(steps.rows.chunks_exact(across)) {
                let column = &mut steps.w[k * stride..][..stride];
                T::lanes_mut::<S>(column)[..vectors].copy_from_slice(&row[..vectors]);
                column[k] = T::ONE;
            }
        }
        T::sum(steps.squares).wide().sqrt()
    }
}

struct Steps<'a, T: Real, S: Simd> {
    w: &'a mut [T],
    betas: &'a mut [T::Lanes<S>],
    s: &'a [T::Lanes<S>],
    penalties: &'a [T::Lanes<S>],
    /// The group's new rows of `W`. They wait here, so that the width of a vector does not change the result.
    rows: &'a mut [T::Lanes<S>],
    size: usize,
    stride: usize,
    relaxation: Pack<T, S>,
    squares: Pack<T, S>,
}

impl<T: Real, S: Simd> Steps<'_, T, S> {
    /// The group's steps in `N` vectors of regressions, from the `first` on.
    ///
    /// A variable's entries of `W` are read from the others' columns and written to its own. So the two triangles
    /// agree only in the limit, and nothing is written across the columns.
    #[inline(always)]
    fn take<const N: usize>(&mut self, simd: S, group: [usize; GROUP], first: usize) {
        let (stride, across) = (self.stride, self.stride / Pack::<T, S>::WIDTH);
        // Once here, the bounds need no check in the loop.
        assert!(group.iter().all(|&k| k < stride) && first < across && N <= across - first);
        let mut sums = [[T::splat(simd, T::ZERO); N]; GROUP];
        for (w, betas) in self.w.chunks_exact(stride).zip(self.betas.chunks_exact(across)).take(self.size) {
            let betas = &betas[first..][..N];
            for t in 0..GROUP {
                let entry = T::splat(simd, w[group[t]]);
                for i in 0..N {
                    sums[t][i] = T::mul_add(entry, Pack(simd, betas[i]), sums[t][i]);
                }
            }
        }
        for t in 0..GROUP {
            let (at, w) = (group[t] * across + first, &self.w[group[t] * stride..][..stride]);
            let (s, penalties) = (&self.s[at..][..N], &self.penalties[at..][..N]);
            let (betas, row) = (&mut self.betas[at..][..N], &mut self.rows[t * across + first..][..N]);
            for i in 0..N {
                let (s, penalty, beta) = (Pack(simd, s[i]), Pack(simd, penalties[i]), Pack(simd, betas[i]));
                let slope = s - sums[t][i];
                let target = T::mul_add(self.relaxation, slope, beta);
                let next = target - target.within(self.relaxation * penalty);
                let moved = next - beta;
                (betas[i], row[i]) = (next.1, (s - (slope + beta).within(penalty)).1);
                self.squares = T::mul_add(moved, moved, self.squares);
                for later in t + 1..GROUP {
                    sums[later][i] = T::mul_add(T::splat(simd, w[group[later]]), moved, sums[later][i]);
                }
            }
        }
    }
}
