//! The choice of vector instructions, and the few kernels that everything uses.

use std::f64::consts::{LN_2, LOG2_E};
use std::sync::OnceLock;

use pulp::{Arch, Simd, WithSimd};

/// The widest instructions that the machine has. `COVGRAPH_SIMD=scalar` or `avx2` narrows them.
#[inline]
pub fn arch() -> Arch {
    static CHOSEN: OnceLock<Arch> = OnceLock::new();
    *CHOSEN.get_or_init(|| {
        let wanted = std::env::var("COVGRAPH_SIMD").unwrap_or_default();
        available_archs()
            .into_iter()
            .find(|(name, _)| *name == wanted)
            .map_or_else(Arch::new, |(_, arch)| arch)
    })
}

/// Every instruction set that this machine can run, by name, so that tests can force each.
pub fn available_archs() -> Vec<(&'static str, Arch)> {
    let mut archs = vec![("scalar", Arch::Scalar)];
    #[cfg(target_arch = "x86_64")]
    {
        archs.extend(pulp::x86::V3::try_new().map(|simd| ("avx2", Arch::V3(simd))));
        archs.extend(pulp::x86::V4::try_new().map(|simd| ("avx512", Arch::V4(simd))));
    }
    #[cfg(not(target_arch = "x86_64"))]
    archs.push(("native", Arch::new()));
    archs
}

/// [`dot`] for code that has already dispatched.
#[inline(always)]
pub fn dot_with<S: Simd>(simd: S, x: &[f64], y: &[f64]) -> f64 {
    let (x_head, x_tail) = S::as_simd_f64s(x);
    let (y_head, y_tail) = S::as_simd_f64s(&y[..x.len()]);
    let (x_fours, x_rest) = x_head.as_chunks::<4>();
    let (y_fours, y_rest) = y_head.as_chunks::<4>();
    let mut sums = [simd.splat_f64s(0.0); 4];
    for (x, y) in x_fours.iter().zip(y_fours) {
        for lane in 0..4 {
            sums[lane] = simd.mul_add_e_f64s(x[lane], y[lane], sums[lane]);
        }
    }
    for (x, y) in x_rest.iter().zip(y_rest) {
        sums[0] = simd.mul_add_e_f64s(*x, *y, sums[0]);
    }
    let total = simd.add_f64s(simd.add_f64s(sums[0], sums[1]), simd.add_f64s(sums[2], sums[3]));
    let mut total = simd.reduce_sum_f64s(total);
    for (x, y) in x_tail.iter().zip(y_tail) {
        total += x * y;
    }
    total
}

/// [`axpy`] for code that has already dispatched.
#[inline(always)]
pub fn axpy_with<S: Simd>(simd: S, alpha: f64, x: &[f64], y: &mut [f64]) {
    let (x_head, x_tail) = S::as_simd_f64s(&x[..y.len()]);
    let (y_head, y_tail) = S::as_mut_simd_f64s(y);
    let factor = simd.splat_f64s(alpha);
    for (x, y) in x_head.iter().zip(y_head) {
        *y = simd.mul_add_e_f64s(factor, *x, *y);
    }
    for (x, y) in x_tail.iter().zip(y_tail) {
        *y += alpha * x;
    }
}

/// The inner product of two slices of one length.
pub fn dot(x: &[f64], y: &[f64]) -> f64 {
    struct Dot<'a>(&'a [f64], &'a [f64]);
    impl WithSimd for Dot<'_> {
        type Output = f64;
        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) -> f64 {
            dot_with(simd, self.0, self.1)
        }
    }
    arch().dispatch(Dot(x, y))
}

/// `y += alpha · x`.
pub fn axpy(alpha: f64, x: &[f64], y: &mut [f64]) {
    struct Axpy<'a>(f64, &'a [f64], &'a mut [f64]);
    impl WithSimd for Axpy<'_> {
        type Output = ();
        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) {
            axpy_with(simd, self.0, self.1, self.2);
        }
    }
    arch().dispatch(Axpy(alpha, x, y));
}

/// Keeps the multiply-add units as busy as they can be, and returns the floating-point operations done.
pub fn peak_workload(rounds: usize) -> f64 {
    struct Peak(usize);
    impl WithSimd for Peak {
        type Output = f64;
        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) -> f64 {
            const CHAINS: usize = 12;
            let half = simd.splat_f64s(std::hint::black_box(0.5));
            let mut sums = std::hint::black_box([half; CHAINS]);
            for _ in 0..self.0 {
                for sum in &mut sums {
                    *sum = simd.mul_add_e_f64s(*sum, half, half);
                }
            }
            std::hint::black_box(sums);
            (2 * CHAINS * self.0 * size_of::<S::f64s>() / size_of::<f64>()) as f64
        }
    }
    arch().dispatch(Peak(rounds))
}

/// `e^x` for x ≤ 0, to 14 digits and at least 1e-300. Unlike the library's, it has no branch, and so becomes vector instructions.
#[inline(always)]
pub fn exp(x: f64) -> f64 {
    // Adding this rounds to a whole number, and leaves that in the lowest bits.
    const ROUNDER: f64 = 1.5 * (1_u64 << 52) as f64;
    let x = if x < -690.0 { -690.0 } else { x };
    let rounded = x * LOG2_E + ROUNDER;
    let rest = x - (rounded - ROUNDER) * LN_2;
    let mut series = 1.0;
    for term in [11.0, 10.0, 9.0, 8.0, 7.0, 6.0, 5.0, 4.0, 3.0, 2.0, 1.0_f64] {
        series = 1.0 + series * (rest * term.recip());
    }
    series * f64::from_bits(rounded.to_bits().wrapping_add(1023) << 52)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_exponential_is_the_librarys() {
        for x in (0..4000).map(|step| -0.0123 * f64::from(step)) {
            assert!((exp(x) / x.exp() - 1.0).abs() < 5e-14, "{x}");
        }
    }

    #[test]
    fn kernels_match_loops_at_every_remainder() {
        for len in 0..70 {
            let x: Vec<f64> = (0..len).map(|i| f64::from(i).sin()).collect();
            let mut y: Vec<f64> = (0..len).map(|i| f64::from(i).cos()).collect();
            assert!((dot(&x, &y) - x.iter().zip(&y).map(|(x, y)| x * y).sum::<f64>()).abs() < 1e-13);
            axpy(2.0, &x, &mut y);
            assert!(
                (0..len)
                    .zip(y)
                    .all(|(i, y)| (y - f64::from(i).cos() - 2.0 * f64::from(i).sin()).abs() < 1e-14)
            );
        }
    }
}
