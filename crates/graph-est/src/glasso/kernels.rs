//! The vector kernels of the descent. Every vector is padded, and all of a call's have one length.

use pulp::Simd;

use super::real::{PAD, Pack, Real};

/// `y += alpha · x`.
#[inline(always)]
pub fn axpy<S: Simd, T: Real>(simd: S, alpha: T, x: &[T], y: &mut [T]) {
    let alpha = T::splat(simd, alpha);
    for (y, &x) in T::lanes_mut::<S>(y).iter_mut().zip(T::lanes::<S>(x)) {
        *y = T::mul_add(alpha, Pack(simd, x), Pack(simd, *y)).1;
    }
}

#[inline(always)]
pub fn dot<S: Simd, T: Real>(simd: S, x: &[T], y: &[T]) -> T {
    let mut sum = T::splat(simd, T::ZERO);
    for (&x, &y) in T::lanes::<S>(x).iter().zip(T::lanes::<S>(y)) {
        sum = T::mul_add(Pack(simd, x), Pack(simd, y), sum);
    }
    T::sum(sum)
}

/// `out = Σ factor · column(k)` over the terms `(k, factor)`.
#[inline(always)]
pub fn combine<'a, S: Simd, T: Real>(
    simd: S,
    terms: &[(u32, T)],
    column: impl Fn(usize) -> &'a [T] + Copy,
    out: &mut [T],
) {
    let (groups, rest) = terms.as_chunks::<8>();
    let out = T::lanes_mut::<S>(out);
    let (four, rest) = rest.as_chunks::<4>();
    match rest {
        [a, b, c] => add_group::<S, T, 3, false>(simd, &[*a, *b, *c], column, out),
        [a, b] => add_group::<S, T, 2, false>(simd, &[*a, *b], column, out),
        [a] => add_group::<S, T, 1, false>(simd, &[*a], column, out),
        _ => out.fill(T::splat(simd, T::ZERO).1),
    }
    for group in four {
        add_group::<S, T, 4, true>(simd, group, column, out);
    }
    for group in groups {
        add_group::<S, T, 8, true>(simd, group, column, out);
    }
}

#[inline(always)]
fn add_group<'a, S: Simd, T: Real, const N: usize, const KEEP: bool>(
    simd: S,
    terms: &[(u32, T); N],
    column: impl Fn(usize) -> &'a [T],
    out: &mut [T::Lanes<S>],
) {
    let (len, zero) = (out.len(), T::splat(simd, T::ZERO));
    let mut columns: [&[T::Lanes<S>]; N] = [&[]; N];
    let mut factors = [zero; N];
    for k in 0..N {
        columns[k] = &T::lanes::<S>(column(terms[k].0 as usize))[..len];
        factors[k] = T::splat(simd, terms[k].1);
    }
    for i in 0..len {
        let mut sum = if KEEP { Pack(simd, out[i]) } else { zero };
        for k in 0..N {
            sum = T::mul_add(factors[k], Pack(simd, columns[k][i]), sum);
        }
        out[i] = sum.1;
    }
}

/// `out = matrix · x`, for a matrix with an even number of adjacent columns of `out`'s length.
#[inline(always)]
pub fn multiply<S: Simd, T: Real>(simd: S, matrix: &[T], x: &[T], out: &mut [T]) {
    let (matrix, out) = (T::lanes::<S>(matrix), T::lanes_mut::<S>(out));
    for top in (0..out.len()).step_by(4) {
        match out.len() - top {
            1 => multiply_rows::<S, T, 1>(simd, matrix, x, top, out),
            2 => multiply_rows::<S, T, 2>(simd, matrix, x, top, out),
            3 => multiply_rows::<S, T, 3>(simd, matrix, x, top, out),
            _ => multiply_rows::<S, T, 4>(simd, matrix, x, top, out),
        }
    }
}

#[inline(always)]
fn multiply_rows<S: Simd, T: Real, const N: usize>(
    simd: S,
    mut matrix: &[T::Lanes<S>],
    x: &[T],
    top: usize,
    out: &mut [T::Lanes<S>],
) {
    // Two sets of sums hide the latency of an addition.
    let mut sums = [[T::splat(simd, T::ZERO); N]; 2];
    for factors in x.as_chunks::<2>().0 {
        let Some((pair, rest)) = matrix.split_at_checked(2 * out.len()) else { break };
        matrix = rest;
        for side in 0..2 {
            let (rows, factor) = (&pair[side * out.len() + top..][..N], T::splat(simd, factors[side]));
            for i in 0..N {
                sums[side][i] = T::mul_add(factor, Pack(simd, rows[i]), sums[side][i]);
            }
        }
    }
    for i in 0..N {
        out[top + i] = (sums[0][i] + sums[1][i]).1;
    }
}

/// Writes the transpose of the `PAD` × `PAD` tile at the start of `from` to the start of `to`.
#[inline(always)]
pub fn transpose_tile<S: Simd, T: Real>(simd: S, from: &[T], to: &mut [T], stride: usize) {
    let (from, to) = (&from[..(PAD - 1) * stride + PAD], &mut to[..(PAD - 1) * stride + PAD]);
    #[cfg(target_arch = "x86_64")]
    if T::IS_SINGLE {
        use pulp::bytemuck::{cast_slice, cast_slice_mut};
        if let Some(simd) = x86::token(simd) {
            return x86::transpose_16(simd, cast_slice(from), cast_slice_mut(to), stride);
        } else if let Some(simd) = x86::token(simd) {
            return x86::transpose_8s(simd, cast_slice(from), cast_slice_mut(to), stride);
        }
    }
    let _ = simd;
    for column in 0..PAD {
        for (row, to) in to[column * stride..][..PAD].iter_mut().enumerate() {
            *to = from[row * stride + column];
        }
    }
}

/// Kernels that need more than portable vector operations.
#[cfg(target_arch = "x86_64")]
pub mod x86 {
    use std::any::Any;
    use std::arch::x86_64::{__m256, __m512};

    use pulp::Simd;
    use pulp::bytemuck::{Zeroable, cast, cast_slice, pod_read_unaligned};
    use pulp::x86::{V3, V4};

    /// `simd`, if it is of the wanted instruction set. This is settled at compile time.
    #[inline(always)]
    pub fn token<Wanted: Simd>(simd: impl Simd) -> Option<Wanted> {
        (&simd as &dyn Any).downcast_ref().copied()
    }

    /// Puts the entries that `mask` picks among the first 16 of `from` at the start of `to`, and zeros after.
    #[inline(always)]
    pub fn compress(simd: V4, mask: u16, from: &[f32], to: &mut [f32]) {
        let picked = simd.avx512f._mm512_maskz_compress_ps(mask, pod_read_unaligned(cast_slice(&from[..16])));
        to[..16].copy_from_slice(&cast::<_, [f32; 16]>(picked));
    }

    /// The sign of each of a register's 4 or 8 numbers.
    #[inline(always)]
    pub fn sign_bits(simd: V3, register: &[u8], width: usize) -> u32 {
        if width == 8 {
            simd.avx._mm256_movemask_ps(pod_read_unaligned(register)) as u32
        } else {
            simd.avx._mm256_movemask_pd(pod_read_unaligned(register)) as u32
        }
    }

    /// Four perfect shuffles of the rows transpose them.
    #[inline(always)]
    pub(super) fn transpose_16(simd: V4, from: &[f32], to: &mut [f32], stride: usize) {
        let low = cast([0_u32, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23]);
        let high = cast([8_u32, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31]);
        let mut rows = [__m512::zeroed(); 16];
        for i in 0..16 {
            rows[i] = pod_read_unaligned(cast_slice(&from[i * stride..][..16]));
        }
        for _ in 0..4 {
            let old = rows;
            for i in 0..8 {
                rows[2 * i] = simd.avx512f._mm512_permutex2var_ps(old[i], low, old[i + 8]);
                rows[2 * i + 1] = simd.avx512f._mm512_permutex2var_ps(old[i], high, old[i + 8]);
            }
        }
        for i in 0..16 {
            to[i * stride..][..16].copy_from_slice(&cast::<_, [f32; 16]>(rows[i]));
        }
    }

    /// The same for each quarter of the tile, with three shuffles.
    #[inline(always)]
    pub(super) fn transpose_8s(simd: V3, from: &[f32], to: &mut [f32], stride: usize) {
        for (left, top) in [(0, 0), (8, 0), (0, 8), (8, 8)] {
            let mut rows = [__m256::zeroed(); 8];
            for i in 0..8 {
                rows[i] = pod_read_unaligned(cast_slice(&from[(left + i) * stride + top..][..8]));
            }
            for _ in 0..3 {
                let old = rows;
                for i in 0..4 {
                    let low = simd.avx._mm256_unpacklo_ps(old[i], old[i + 4]);
                    let high = simd.avx._mm256_unpackhi_ps(old[i], old[i + 4]);
                    rows[2 * i] = simd.avx._mm256_permute2f128_ps::<0x20>(low, high);
                    rows[2 * i + 1] = simd.avx._mm256_permute2f128_ps::<0x31>(low, high);
                }
            }
            for i in 0..8 {
                to[(top + i) * stride + left..][..8].copy_from_slice(&cast::<_, [f32; 8]>(rows[i]));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use linalg_core::internal::available_archs;
    use pulp::WithSimd;

    use super::*;
    use crate::glasso::bounds::Bounds;
    use crate::glasso::working_set::WorkingSet;

    struct Check<T>(T);

    impl<T: Real> WithSimd for Check<T> {
        type Output = ();

        /// The numbers are small and whole, so that every order of summing gives the same bits.
        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) {
            const LEN: usize = 5 * PAD;
            let matrix: Vec<T> = (0..LEN * LEN).map(|i| T::of((i * i % 23) as f64 - 11.0)).collect();
            let column = |k: usize| &matrix[k * LEN..][..LEN];
            let (mut out, mut again) = (vec![T::ZERO; LEN + PAD], vec![T::ZERO; LEN]);
            for count in 0..20 {
                let terms: Vec<(u32, T)> = (0..).zip(&column(3)[..count]).map(|(k, &x)| (k, x)).collect();
                combine(simd, &terms, column, &mut out[..LEN]);
                let mut x = column(3).to_vec();
                x[count..].fill(T::ZERO);
                multiply(simd, &matrix, &x, &mut again);
                let direct = |i: usize| (0..count).fold(T::ZERO, |sum, k| sum + x[k] * column(k)[i]);
                assert!((0..LEN).all(|i| out[i] == direct(i) && again[i] == direct(i)));
            }
            let mut turned = vec![T::ZERO; LEN * PAD];
            transpose_tile(simd, &matrix, &mut turned, LEN);
            assert!((0..PAD * PAD).all(|i| turned[i / PAD * LEN + i % PAD] == column(i % PAD)[i / PAD]));

            let (zeros, ones) = ([T::ZERO; LEN], [T::ONE; LEN]);
            let bounds = Bounds { centre: &zeros, widths: &ones, factor: T::of(9.5), own: 0, size: LEN - 3 };
            let mut set = WorkingSet::default();
            assert!(set.choose(simd, &[(5, T::ONE)], column(0), bounds, T::ZERO));
            let beyond = (1..LEN - 3).filter(|&k| k == 5 || column(0)[k].wide().abs() > 9.5);
            assert!(beyond.clone().eq(set.members().iter().map(|&k| k as usize)));
            set.gather(simd, [column(1)], &mut out);
            assert!(beyond.map(|k| column(1)[k]).chain([T::ZERO; PAD]).zip(&out).all(|(a, &b)| a == b));
        }
    }

    #[test]
    fn every_instruction_set_matches_direct_loops() {
        for (_, arch) in available_archs() {
            arch.dispatch(Check(0_f32));
            arch.dispatch(Check(0_f64));
        }
    }
}
