//! The Θ that the regressions imply, and its optimality conditions, in double precision.

use linalg_core::{Graph, Precision};
use pulp::{Simd, WithSimd};

use super::super::columns::Columns;
use super::super::component::Verified;
use super::super::kernels::axpy;
use super::super::problem::Block;
use super::super::real::{Pack, Real, set_bits};
use super::pass::GROUP;
use super::{Iterate, square};

pub struct Check<'a, T: Real> {
    pub block: &'a Block<'a>,
    pub at: &'a Iterate<T>,
}

impl<T: Real> WithSimd for Check<'_, T> {
    /// Nothing unless Θ is positive definite.
    type Output = Option<Verified>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let Self { block, at: Iterate { w, betas } } = self;
        let size = block.size();
        let mut diagonal = vec![1.0; size];
        for k in 0..size {
            for ((variance, w), beta) in diagonal.iter_mut().zip(w.column(k)).zip(betas.column(k)) {
                *variance -= w.wide() * beta.wide();
            }
        }
        diagonal.iter_mut().for_each(|variance| *variance = variance.recip());
        let (mut lower, mut edges) = (square(size), Vec::with_capacity(size * size / 2));
        let (zero, width) = (<f64 as Real>::splat(simd, 0.0), Pack::<f64, S>::WIDTH);
        for a in 0..size {
            let (column, across) = (lower.column_mut(a), betas.values().chunks_exact(betas.stride()));
            let pairs = betas.column(a)[a..size].iter().zip(&diagonal[a..]).zip(across.skip(a));
            for (to, ((beta, other), across)) in column[a..].iter_mut().zip(pairs) {
                *to = -0.5 * (beta.wide() * other + across[a].wide() * diagonal[a]);
            }
            for first in (a / 64 * 64..size).step_by(64) {
                let (own, mut bits) = (f64::lanes::<S>(&column[first..]), 0);
                for (i, &entries) in own.iter().take(64 / width).enumerate() {
                    bits |=
                        u64::from(f64::above(<f64 as Real>::abs(Pack(simd, entries)), zero)) << (i * width);
                }
                edges.extend(set_bits(bits).map(|bit| (a as u32, (first + bit) as u32, column[first + bit])));
            }
            column[a] = diagonal[a];
        }
        let log_det = Inverse { lower: &mut lower, size }.with_simd(simd)?;
        let (units, mut residual, mut rest) = (block.excess_units(), 0.0, &edges[..]);
        let (mut s, mut penalties, mut buffer) = (vec![0.0; size], vec![0.0; size], Vec::new());
        for a in 0..size {
            block.covariances(a, &mut s);
            block.penalties(a, &mut buffer, &mut penalties);
            // An edge's violation is at least its excess over the bound, so the edges need not be left out.
            let (w, mut most) = (&lower.column(a)[..size], 0_u64);
            for b in a + 1..size {
                // As whole numbers they keep their order, and their largest is found in vectors.
                most = most.max((((w[b] - s[b]).abs() - penalties[b]) * units[b]).at_least(0.0).to_bits());
            }
            let mut most = f64::from_bits(most).at_least((w[a] - 1.0).abs() * units[a]);
            while let [(own, b, entry), later @ ..] = rest
                && *own as usize == a
            {
                let b = *b as usize;
                (most, rest) =
                    (((w[b] - s[b] - penalties[b].copysign(*entry)).abs() * units[b]).at_least(most), later);
            }
            residual = (most * units[a]).at_least(residual);
        }
        let theta = Precision::new(diagonal, Graph::from_packed(size, edges)).ok()?;
        Some(Verified { theta, log_det, residual })
    }
}

/// Replaces the lower triangle of a matrix by that of its inverse, by the sweep operator.
pub struct Inverse<'a> {
    pub lower: &'a mut Columns<f64>,
    pub size: usize,
}

impl WithSimd for Inverse<'_> {
    /// The log determinant, if the matrix is positive definite.
    type Output = Option<f64>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Option<f64> {
        let Self { lower, size } = self;
        let (stride, width) = (lower.stride(), Pack::<f64, S>::WIDTH);
        let (vectors, lower) = (size.div_ceil(width), lower.values_mut());
        let (mut log_det, mut memory) = (0.0, Columns::<f64>::zeros(size, GROUP));
        let mut columns = memory.values_mut().chunks_mut(stride).map(|own| &mut own[..vectors * width]);
        let mut crossings: [&mut [f64]; GROUP] = std::array::from_fn(|_| columns.next().unwrap_or_default());
        // The updates of a group of pivots are applied together.
        for first in (0..size).step_by(GROUP) {
            let (mut scales, mut product) = ([0.0; GROUP], 1.0);
            for (t, k) in (first..size.min(first + GROUP)).enumerate() {
                let Some((pending, [own, ..])) = crossings.split_at_mut_checked(t) else { break };
                // With its row and column moved out, and −1 in its own place, one update serves every entry.
                for (to, column) in own[..k].iter_mut().zip(lower.chunks_exact_mut(stride)) {
                    *to = std::mem::take(&mut column[k]);
                }
                for (to, from) in own[k..size].iter_mut().zip(&mut lower[k * stride + k..]) {
                    *to = std::mem::take(from);
                }
                for (earlier, scale) in pending.iter_mut().zip(scales) {
                    axpy(simd, scale * earlier[k], earlier, own);
                    earlier[k] = 0.0;
                }
                let pivot = std::mem::replace(&mut own[k], -1.0);
                (scales[t], product) = (-pivot.recip(), if pivot > 0.0 { product * pivot } else { f64::NAN });
            }
            log_det += f64::ln(product);
            let lanes = [0, 1, 2, 3].map(|t| &f64::lanes::<S>(crossings[t])[..vectors]);
            for (b, column) in lower.chunks_exact_mut(stride).take(size).enumerate() {
                let mut factors = [f64::splat(simd, 0.0); GROUP];
                for t in 0..GROUP {
                    factors[t] = <f64 as Real>::splat(simd, scales[t] * crossings[t][b]);
                }
                let column = &mut f64::lanes_mut::<S>(column)[..vectors];
                for i in b / width..vectors {
                    let mut sum = Pack(simd, column[i]);
                    for t in 0..GROUP {
                        sum = <f64 as Real>::mul_add(factors[t], Pack(simd, lanes[t][i]), sum);
                    }
                    column[i] = sum.1;
                }
            }
        }
        for (b, column) in lower.chunks_exact_mut(stride).take(size).enumerate() {
            column[b..size].iter_mut().for_each(|entry| *entry = -*entry);
        }
        log_det.is_finite().then_some(log_det)
    }
}
