//! Numbers and vector registers in single and double precision, so that each kernel is written once.

use std::ops::{Add, Div, Mul, Neg, Sub};

use pulp::Simd;
use pulp::bytemuck::{NoUninit, Pod, bytes_of, cast};

/// Vectors are padded with zeros to a multiple of this, which every instruction set's width divides.
pub const PAD: usize = 16;

/// `f32` or `f64`.
pub trait Real:
    Pod
    + Default
    + Send
    + Sync
    + PartialOrd
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
{
    type Lanes<S: Simd>: Pod;
    const ZERO: Self;
    const ONE: Self;
    /// Changes below this are lost in the rounding of a product.
    const NOISE: f64;
    const IS_SINGLE: bool = size_of::<Self>() == 4;

    fn of(x: f64) -> Self;
    fn wide(self) -> f64;
    fn lanes<S: Simd>(x: &[Self]) -> &[Self::Lanes<S>];
    fn lanes_mut<S: Simd>(x: &mut [Self]) -> &mut [Self::Lanes<S>];
    fn splat<S: Simd>(simd: S, x: Self) -> Pack<Self, S>;
    fn plus<S: Simd>(a: Pack<Self, S>, b: Pack<Self, S>) -> Pack<Self, S>;
    fn minus<S: Simd>(a: Pack<Self, S>, b: Pack<Self, S>) -> Pack<Self, S>;
    fn times<S: Simd>(a: Pack<Self, S>, b: Pack<Self, S>) -> Pack<Self, S>;
    fn over<S: Simd>(a: Pack<Self, S>, b: Pack<Self, S>) -> Pack<Self, S>;
    fn mul_add<S: Simd>(a: Pack<Self, S>, b: Pack<Self, S>, c: Pack<Self, S>) -> Pack<Self, S>;
    fn abs<S: Simd>(a: Pack<Self, S>) -> Pack<Self, S>;
    /// `then` where `a > b`, and elsewhere `otherwise`.
    fn choose<S: Simd>(
        above: [Pack<Self, S>; 2],
        then: Pack<Self, S>,
        otherwise: Pack<Self, S>,
    ) -> Pack<Self, S>;
    /// A bit for each lane in which `a > b`.
    fn above<S: Simd>(a: Pack<Self, S>, b: Pack<Self, S>) -> u32;
    fn sum<S: Simd>(x: Pack<Self, S>) -> Self;
    fn largest<S: Simd>(x: Pack<Self, S>) -> Self;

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

/// One register of numbers.
#[derive(Clone, Copy)]
pub struct Pack<T: Real, S: Simd>(pub S, pub T::Lanes<S>);

impl<T: Real, S: Simd> Pack<T, S> {
    pub const WIDTH: usize = size_of::<T::Lanes<S>>() / size_of::<T>();

    /// The larger in each lane. A NaN in `self` is passed over.
    #[inline(always)]
    pub fn at_least(self, bound: Self) -> Self {
        T::choose([self, bound], self, bound)
    }

    /// Clipped to between `-bound` and `bound`.
    #[inline(always)]
    pub fn within(self, bound: Self) -> Self {
        T::choose([bound, self], self, bound).at_least(T::splat(self.0, T::ZERO) - bound)
    }
}

macro_rules! operator {
    ($name:ident, $method:ident, $by:ident) => {
        impl<T: Real, S: Simd> $name for Pack<T, S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                T::$by(self, other)
            }
        }
    };
}

operator!(Add, add, plus);
operator!(Sub, sub, minus);
operator!(Mul, mul, times);
operator!(Div, div, over);

/// A comparison's result is a bit for each lane under AVX-512, and otherwise fills the lane.
#[inline(always)]
fn mask_bits(simd: impl Simd, mask: &impl NoUninit, width: usize) -> u32 {
    let (bytes, mut bits) = (bytes_of(mask), 0);
    #[cfg(target_arch = "x86_64")]
    if let Some(simd) = super::kernels::x86::token(simd) {
        return super::kernels::x86::sign_bits(simd, bytes, width);
    }
    let _ = simd;
    if bytes.len() <= 2 {
        return u32::from(bytes[0]) | bytes.get(1).map_or(0, |&high| u32::from(high) << 8);
    }
    for lane in 0..width {
        bits |= u32::from(bytes[(lane + 1) * (bytes.len() / width) - 1] >> 7) << lane;
    }
    bits
}

macro_rules! real {
    (
        $real:ty, $noise:expr, $lanes:ident, $view:ident, $view_mut:ident, $splat:ident, $mul_add:ident, $and:ident,
        $greater:ident, $select:ident, [$($binary:ident = $by:ident),*], [$($fold:ident = $reduce:ident),*]
    ) => {
        impl Real for $real {
            type Lanes<S: Simd> = S::$lanes;
            const ZERO: Self = 0.0;
            const ONE: Self = 1.0;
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
            fn lanes<S: Simd>(x: &[Self]) -> &[S::$lanes] {
                S::$view(x).0
            }
            #[inline(always)]
            fn lanes_mut<S: Simd>(x: &mut [Self]) -> &mut [S::$lanes] {
                S::$view_mut(x).0
            }
            #[inline(always)]
            fn splat<S: Simd>(simd: S, x: Self) -> Pack<Self, S> {
                Pack(simd, simd.$splat(x))
            }
            #[inline(always)]
            fn mul_add<S: Simd>(a: Pack<Self, S>, b: Pack<Self, S>, c: Pack<Self, S>) -> Pack<Self, S> {
                Pack(a.0, a.0.$mul_add(a.1, b.1, c.1))
            }
            #[inline(always)]
            fn abs<S: Simd>(a: Pack<Self, S>) -> Pack<Self, S> {
                // pulp's own `abs` is not inlined, and so is compiled without the vector instructions.
                let all_but_sign = <$real>::from_bits(!(-0.0 as $real).to_bits());
                Pack(a.0, cast(a.0.$and(cast(a.1), cast(a.0.$splat(all_but_sign)))))
            }
            #[inline(always)]
            fn choose<S: Simd>(
                [a, b]: [Pack<Self, S>; 2],
                then: Pack<Self, S>,
                otherwise: Pack<Self, S>,
            ) -> Pack<Self, S> {
                Pack(a.0, a.0.$select(a.0.$greater(a.1, b.1), then.1, otherwise.1))
            }
            #[inline(always)]
            fn above<S: Simd>(a: Pack<Self, S>, b: Pack<Self, S>) -> u32 {
                mask_bits(a.0, &a.0.$greater(a.1, b.1), Pack::<Self, S>::WIDTH)
            }
            $(
                #[inline(always)]
                fn $binary<S: Simd>(a: Pack<Self, S>, b: Pack<Self, S>) -> Pack<Self, S> {
                    Pack(a.0, a.0.$by(a.1, b.1))
                }
            )*
            $(
                #[inline(always)]
                fn $fold<S: Simd>(x: Pack<Self, S>) -> Self {
                    x.0.$reduce(x.1)
                }
            )*
        }
    };
}

real! {
    f32, 1e-7, f32s, as_simd_f32s, as_mut_simd_f32s, splat_f32s, mul_add_e_f32s, and_u32s,
    greater_than_f32s, select_f32s,
    [plus = add_f32s, minus = sub_f32s, times = mul_f32s, over = div_f32s],
    [sum = reduce_sum_f32s, largest = reduce_max_f32s]
}
real! {
    f64, 2e-16, f64s, as_simd_f64s, as_mut_simd_f64s, splat_f64s, mul_add_e_f64s, and_u64s,
    greater_than_f64s, select_f64s,
    [plus = add_f64s, minus = sub_f64s, times = mul_f64s, over = div_f64s],
    [sum = reduce_sum_f64s, largest = reduce_max_f64s]
}

/// The places of the set bits of a word, from the lowest.
#[inline(always)]
pub fn set_bits(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then_some(bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lowest
    })
}
