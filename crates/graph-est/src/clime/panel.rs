//! Padded column storage and the vector kernels of the simplex.

use pulp::Simd;

/// Lengths are padded to a multiple of the widest SIMD vector, so that no kernel has a scalar tail.
const LANES: usize = 8;

pub(super) fn padded(length: usize) -> usize {
    length.next_multiple_of(LANES)
}

/// A column-major matrix whose columns start on a cache line and end in zeros.
#[derive(Debug)]
pub(super) struct Panel {
    values: Vec<f64>,
    start: usize,
    stride: usize,
}

impl Panel {
    pub fn zeros(rows: usize, columns: usize) -> Self {
        let stride = padded(rows);
        let values = vec![0.0; stride * columns + LANES];
        let start = values.as_ptr().align_offset(LANES * size_of::<f64>()).min(LANES);
        Self { values, start, stride }
    }

    #[inline(always)]
    pub fn stride(&self) -> usize {
        self.stride
    }

    #[inline(always)]
    pub fn column(&self, index: usize) -> &[f64] {
        &self.values[self.start + index * self.stride..][..self.stride]
    }

    #[inline(always)]
    pub fn column_mut(&mut self, index: usize) -> &mut [f64] {
        &mut self.values[self.start + index * self.stride..][..self.stride]
    }

    /// Sets `out` to the sum of `weights[i]` times column `index(i)`. `out` has a padded length.
    #[inline(always)]
    pub fn combine<S: Simd>(
        &self,
        simd: S,
        index: impl Fn(usize) -> usize,
        weights: &[f64],
        out: &mut [f64],
    ) {
        out.fill(0.0);
        let (fours, rest) = weights.as_chunks::<4>();
        for (group, four) in fours.iter().enumerate() {
            let out = S::as_mut_simd_f64s(out).0;
            let column = |i| &S::as_simd_f64s(self.column(index(4 * group + i))).0[..out.len()];
            let (a, b, c, d) = (column(0), column(1), column(2), column(3));
            let (wa, wb) = (simd.splat_f64s(four[0]), simd.splat_f64s(four[1]));
            let (wc, wd) = (simd.splat_f64s(four[2]), simd.splat_f64s(four[3]));
            for i in 0..out.len() {
                let sum = simd.mul_add_e_f64s(a[i], wa, out[i]);
                let sum = simd.mul_add_e_f64s(b[i], wb, sum);
                let sum = simd.mul_add_e_f64s(c[i], wc, sum);
                out[i] = simd.mul_add_e_f64s(d[i], wd, sum);
            }
        }
        for (i, &weight) in rest.iter().enumerate() {
            add_scaled(simd, out, weight, self.column(index(4 * fours.len() + i)));
        }
    }
}

/// `out += weight * values`, over the padded length of `out`.
#[inline(always)]
pub(super) fn add_scaled<S: Simd>(simd: S, out: &mut [f64], weight: f64, values: &[f64]) {
    let weight = simd.splat_f64s(weight);
    for (out, &value) in S::as_mut_simd_f64s(out).0.iter_mut().zip(S::as_simd_f64s(values).0) {
        *out = simd.mul_add_e_f64s(value, weight, *out);
    }
}

/// The inner product over the shorter of two padded lengths.
#[inline(always)]
pub(super) fn inner<S: Simd>(simd: S, a: &[f64], b: &[f64]) -> f64 {
    let mut sum = simd.splat_f64s(0.0);
    for (&a, &b) in S::as_simd_f64s(a).0.iter().zip(S::as_simd_f64s(b).0) {
        sum = simd.mul_add_e_f64s(a, b, sum);
    }
    simd.reduce_sum_f64s(sum)
}

/// The first index, from `from` on, at which `|values + step * rates|` exceeds `bound`.
///
/// A ratio test calls this with its shortest step so far, and so divides only when that improves.
#[inline(always)]
pub(super) fn next_excess(
    (values, rates): (&[f64], &[f64]),
    step: f64,
    bound: f64,
    from: usize,
) -> Option<usize> {
    let blocks = values.as_chunks::<LANES>().0.iter().zip(rates.as_chunks::<LANES>().0).enumerate();
    // Lanes before `from` are masked out of its block.
    let mut wanted = u32::MAX << (from % LANES);
    for (block, (values, rates)) in blocks.skip(from / LANES) {
        let mut lanes = 0;
        for lane in 0..LANES {
            lanes |= u32::from((values[lane] + step * rates[lane]).abs() > bound) << lane;
        }
        if lanes & wanted != 0 {
            return Some(block * LANES + (lanes & wanted).trailing_zeros() as usize);
        }
        wanted = u32::MAX;
    }
    None
}
