//! Vector kernels written once for single and double precision.

use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

use pulp::Simd;

/// Vectors are padded with zeros to a multiple of this, which every instruction set's width divides.
pub const PAD: usize = 16;

/// `f32` or `f64`.
pub trait Real:
    Copy
    + Default
    + PartialOrd
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + AddAssign
    + SubAssign
{
    type Lanes<S: Simd>: Copy;
    const ZERO: Self;
    /// Changes below this are lost in the rounding of a product.
    const NOISE: f64;

    fn of(x: f64) -> Self;
    fn wide(self) -> f64;
    fn abs(self) -> Self;
    fn copysign(self, sign: Self) -> Self;
    fn lanes<S: Simd>(x: &[Self]) -> &[Self::Lanes<S>];
    fn lanes_mut<S: Simd>(x: &mut [Self]) -> &mut [Self::Lanes<S>];
    fn splat<S: Simd>(simd: S, x: Self) -> Self::Lanes<S>;
    fn mul_add<S: Simd>(simd: S, a: Self::Lanes<S>, b: Self::Lanes<S>, c: Self::Lanes<S>) -> Self::Lanes<S>;
    fn sum<S: Simd>(simd: S, x: Self::Lanes<S>) -> Self;

    /// Plain comparisons, unlike `max` and `min`, compile to one instruction.
    #[inline(always)]
    fn at_least(self, bound: Self) -> Self {
        if self > bound { self } else { bound }
    }

    #[inline(always)]
    fn at_most(self, bound: Self) -> Self {
        if self < bound { self } else { bound }
    }
}

macro_rules! real {
    ($real:ty, $noise:expr, $lanes:ident, $view:ident, $view_mut:ident, $splat:ident, $mul_add:ident, $sum:ident) => {
        impl Real for $real {
            type Lanes<S: Simd> = S::$lanes;
            const ZERO: Self = 0.0;
            const NOISE: f64 = $noise;

            #[inline(always)]
            fn of(x: f64) -> Self {
                x as $real
            }
            #[inline(always)]
            fn wide(self) -> f64 {
                self.into()
            }
            #[inline(always)]
            fn abs(self) -> Self {
                self.abs()
            }
            #[inline(always)]
            fn copysign(self, sign: Self) -> Self {
                self.copysign(sign)
            }
            #[inline(always)]
            fn lanes<S: Simd>(x: &[Self]) -> &[S::$lanes] {
                S::$view(x).0
            }
            #[inline(always)]
            fn lanes_mut<S: Simd>(x: &mut [Self]) -> &mut [S::$lanes] {
                S::$view_mut(x).0
            }
            #[inline(always)]
            fn splat<S: Simd>(simd: S, x: Self) -> S::$lanes {
                simd.$splat(x)
            }
            #[inline(always)]
            fn mul_add<S: Simd>(simd: S, a: S::$lanes, b: S::$lanes, c: S::$lanes) -> S::$lanes {
                simd.$mul_add(a, b, c)
            }
            #[inline(always)]
            fn sum<S: Simd>(simd: S, x: S::$lanes) -> Self {
                simd.$sum(x)
            }
        }
    };
}

real!(f32, 1e-7, f32s, as_simd_f32s, as_mut_simd_f32s, splat_f32s, mul_add_e_f32s, reduce_sum_f32s);
real!(f64, 2e-16, f64s, as_simd_f64s, as_mut_simd_f64s, splat_f64s, mul_add_e_f64s, reduce_sum_f64s);

/// A square matrix whose columns are padded, and start on cache lines.
#[derive(Default)]
pub struct Square<T> {
    values: Vec<T>,
    offset: usize,
    stride: usize,
}

impl<T: Real> Square<T> {
    pub fn zeros(size: usize) -> Self {
        let stride = size.next_multiple_of(PAD);
        let values = vec![T::ZERO; stride * size + PAD];
        Self { offset: values.as_ptr().align_offset(64).min(PAD), values, stride }
    }

    /// Changes the size, leaving the entries unspecified.
    pub fn reshape(&mut self, size: usize) {
        let stride = size.next_multiple_of(PAD);
        if self.values.len() < stride * size + PAD {
            *self = Self::zeros(size + size / 4);
        }
        self.stride = stride;
    }

    pub fn stride(&self) -> usize {
        self.stride
    }

    #[inline(always)]
    pub fn column(&self, j: usize) -> &[T] {
        &self.values[self.offset + j * self.stride..][..self.stride]
    }

    #[inline(always)]
    pub fn column_mut(&mut self, j: usize) -> &mut [T] {
        &mut self.values[self.offset + j * self.stride..][..self.stride]
    }

    /// Copies the entries `(j, from)` to `(from, j)`.
    #[inline(always)]
    pub fn mirror(&mut self, j: usize, from: std::ops::Range<usize>) {
        let values = &mut self.values[self.offset..];
        for i in from {
            values[j * self.stride + i] = values[i * self.stride + j];
        }
    }

    /// `out += Σ factor · column`, over the rows `first..first + out.len()`.
    #[inline(always)]
    pub fn add_columns<S: Simd>(&self, simd: S, terms: &[(u32, T)], first: usize, out: &mut [T]) {
        let (groups, rest) = terms.as_chunks::<6>();
        for group in groups {
            self.add_group(simd, group, first, out);
        }
        let (pairs, last) = rest.as_chunks::<2>();
        for pair in pairs {
            self.add_group(simd, pair, first, out);
        }
        for term in last {
            self.add_group(simd, &[*term], first, out);
        }
    }

    #[inline(always)]
    fn add_group<S: Simd, const N: usize>(
        &self,
        simd: S,
        terms: &[(u32, T); N],
        first: usize,
        out: &mut [T],
    ) {
        let out = T::lanes_mut::<S>(out);
        let len = out.len();
        let mut columns: [&[T::Lanes<S>]; N] = [&T::lanes::<S>(self.column(0))[..len]; N];
        let mut factors = [T::splat(simd, T::ZERO); N];
        for k in 0..N {
            columns[k] = &T::lanes::<S>(&self.column(terms[k].0 as usize)[first..])[..len];
            factors[k] = T::splat(simd, terms[k].1);
        }
        for i in 0..len {
            let mut sum = out[i];
            for k in 0..N {
                sum = T::mul_add(simd, factors[k], columns[k][i], sum);
            }
            out[i] = sum;
        }
    }
}

/// `y += alpha · x` on padded vectors.
#[inline(always)]
pub fn axpy<S: Simd, T: Real>(simd: S, alpha: T, x: &[T], y: &mut [T]) {
    let alpha = T::splat(simd, alpha);
    for (y, x) in T::lanes_mut::<S>(y).iter_mut().zip(T::lanes::<S>(x)) {
        *y = T::mul_add(simd, alpha, *x, *y);
    }
}

/// The inner product of padded vectors.
#[inline(always)]
pub fn dot<S: Simd, T: Real>(simd: S, x: &[T], y: &[T]) -> T {
    let mut sum = T::splat(simd, T::ZERO);
    for (x, y) in T::lanes::<S>(x).iter().zip(T::lanes::<S>(y)) {
        sum = T::mul_add(simd, *x, *y, sum);
    }
    T::sum(simd, sum)
}

/// The largest entry of a padded vector, or 0.
#[inline(always)]
pub fn largest<T: Real>(x: &[T]) -> T {
    let mut most = [T::ZERO; PAD];
    for chunk in x.as_chunks::<PAD>().0 {
        for lane in 0..PAD {
            most[lane] = chunk[lane].at_least(most[lane]);
        }
    }
    most.into_iter().fold(T::ZERO, T::at_least)
}
