//! The descent's two hottest kernels on made-up numbers, for benchmarks.

use std::hint::black_box;

use linalg_core::internal::arch;
use pulp::{Simd, WithSimd};

use super::columns::Columns;
use super::kernels::{combine, multiply};

/// A column's update among `variables`, with a working set of `SET`, in single precision.
pub struct GlassoWorkload {
    w: Columns<f32>,
    out: Columns<f32>,
    terms: Vec<(u32, f32)>,
}

const SET: usize = 64;

impl GlassoWorkload {
    /// The size is raised to that of the working set.
    pub fn new(variables: usize) -> Self {
        let size = variables.max(SET);
        let mut w = Columns::square(size);
        w.values_mut().fill(0.5);
        let terms = (0..SET).map(|k| ((k * size / SET) as u32, 0.25)).collect();
        Self { w, out: Columns::zeros(size, 1), terms }
    }

    /// Combines the set's columns of `W`, `repeats` times. Returns the floating-point operations done.
    pub fn combine_columns(&mut self, repeats: usize) -> f64 {
        arch().dispatch(Repeat { load: self, repeats, is_whole: true });
        (2 * SET * self.w.height() * repeats) as f64
    }

    /// The same for a product with the set's Gram matrix, as in each step of conjugate gradients.
    pub fn multiply_gram(&mut self, repeats: usize) -> f64 {
        arch().dispatch(Repeat { load: self, repeats, is_whole: false });
        (2 * SET * SET * repeats) as f64
    }
}

struct Repeat<'a> {
    load: &'a mut GlassoWorkload,
    repeats: usize,
    is_whole: bool,
}

impl WithSimd for Repeat<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let GlassoWorkload { w, out, terms } = self.load;
        let (values, stride, out) = (w.values(), w.stride(), out.column_mut(0));
        for _ in 0..self.repeats {
            let (out, height) = (black_box(&mut *out), w.height());
            if self.is_whole {
                combine(simd, terms, |k| &values[k * stride..][..height], out);
            } else {
                multiply(simd, &values[..SET * SET], &values[..SET], black_box(&mut out[..SET]));
            }
        }
    }
}
