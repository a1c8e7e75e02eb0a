//! The register tiles of the kernel, for each instruction set.

use pulp::{Arch, Simd, WithSimd};

use super::Differences;

/// A tile pairs some variables `a` with two vectors of variables `b`, which are at most so many.
const MAX_WIDTH: usize = 16;
/// The bytes of a cache line. A vector that straddles two costs two loads.
const LINE: usize = 64;

/// The pairs whose `a` is one of `rows.len()` variables from `first` on.
pub(super) struct Block<'a, 'b, const N: usize> {
    pub(super) sources: [&'a Differences<'a>; N],
    pub(super) first: usize,
    pub(super) rows: &'a mut [&'b mut [f64]],
}

/// Vector instructions, with their way to `max(most, |difference|)`.
trait Instructions: Copy {
    type Simd: Simd;
    fn simd(self) -> Self::Simd;
    fn raise(self, most: Vector<Self>, difference: Vector<Self>) -> Vector<Self>;
}

type Vector<I> = <<I as Instructions>::Simd as Simd>::f64s;

#[derive(Clone, Copy)]
struct Portable<S>(S);

impl<S: Simd> Instructions for Portable<S> {
    type Simd = S;

    #[inline(always)]
    fn simd(self) -> S {
        self.0
    }

    #[inline(always)]
    fn raise(self, most: S::f64s, difference: S::f64s) -> S::f64s {
        self.0.max_f64s(most, self.0.abs_f64s(difference))
    }
}

impl<const N: usize> WithSimd for Block<'_, '_, N> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        self.by_tiles::<_, 4>(Portable(simd));
    }
}

/// AVX-512 raises in one instruction, and has the registers for a tile twice as tall.
#[cfg(target_arch = "x86_64")]
mod avx512 {
    use pulp::bytemuck::cast;
    use pulp::x86::V4;
    use pulp::{Simd, WithSimd};

    use super::{Block, Instructions, Vector};

    /// The operand of the larger size, without its sign.
    const LARGER_SIZE: i32 = 0b1011;

    impl Instructions for V4 {
        type Simd = Self;

        #[inline(always)]
        fn simd(self) -> Self {
            self
        }

        #[inline(always)]
        fn raise(self, most: Vector<Self>, difference: Vector<Self>) -> Vector<Self> {
            cast(self.avx512dq._mm512_range_pd::<LARGER_SIZE>(cast(most), cast(difference)))
        }
    }

    pub(super) struct Task<'a, 'b, const N: usize>(pub(super) V4, pub(super) Block<'a, 'b, N>);

    impl<const N: usize> WithSimd for Task<'_, '_, N> {
        type Output = ();

        #[inline(always)]
        fn with_simd<S: Simd>(self, _: S) {
            // With two sources, the spreads take up the further registers.
            if N == 1 { self.1.by_tiles::<_, 8>(self.0) } else { self.1.by_tiles::<_, 4>(self.0) }
        }
    }
}

impl<const N: usize> Block<'_, '_, N> {
    pub(super) fn compute(self, arch: Arch) {
        match arch {
            #[cfg(target_arch = "x86_64")]
            Arch::V4(simd) => Simd::vectorize(simd, avx512::Task(simd, self)),
            _ => arch.dispatch(self),
        }
    }

    #[inline(always)]
    fn by_tiles<I: Instructions, const HEIGHT: usize>(self, instructions: I) {
        let Self { sources, first, rows } = self;
        let (p, width) = (sources[0].scales.len(), 2 * size_of::<Vector<I>>() / size_of::<f64>());
        let mut tall = Vec::new();
        for a in (first..first + rows.len()).step_by(HEIGHT) {
            let mut panels = [(); N].map(|()| vec![0.0; HEIGHT * p]);
            (0..N).for_each(|n| sources[n].pack(a, HEIGHT, &mut panels[n]));
            tall.push((a, panels));
        }
        let mut storage = [(); N].map(|()| vec![0.0_f64; width * p + LINE]);
        let wide = storage.each_mut().map(|numbers| {
            let skipped = numbers.as_ptr().align_offset(LINE).min(LINE);
            &mut numbers[skipped..][..width * p]
        });
        for b in (first..p).step_by(width) {
            for n in 0..N {
                sources[n].pack(b, width, wide[n]);
            }
            for (a, panels) in tall.iter().take_while(|(a, _)| a + 1 < b + width) {
                let spreads = [[[0.0; MAX_WIDTH]; HEIGHT]; N];
                let mut tile = Tile { a: *a, b, width, tall: panels, wide: &wide, spreads };
                let (height, used) = (HEIGHT.min(p - a), width.min(p - b));
                for n in 0..N {
                    for i in 0..height {
                        for j in 0..used {
                            tile.spreads[n][i][j] = sources[n].spread(a + i, b + j);
                        }
                    }
                }
                let largest = tile.largest(instructions, p);
                for i in 0..height {
                    for j in (a + i + 1).saturating_sub(b)..used {
                        let spread = if N == 1 { tile.spreads[0][i][j] } else { 1.0 };
                        rows[a + i - first][b + j - (a + i) - 1] = spread * largest[i][j];
                    }
                }
            }
        }
    }
}

type PerPair<const HEIGHT: usize> = [[f64; MAX_WIDTH]; HEIGHT];

struct Tile<'a, const N: usize, const HEIGHT: usize> {
    a: usize,
    b: usize,
    width: usize,
    tall: &'a [Vec<f64>; N],
    wide: &'a [&'a mut [f64]; N],
    spreads: [PerPair<HEIGHT>; N],
}

/// The first two vectors of a row of numbers.
#[inline(always)]
fn halves<I: Instructions>(row: &[f64; MAX_WIDTH]) -> [Vector<I>; 2] {
    let vectors = I::Simd::as_simd_f64s(row).0;
    [vectors[0], vectors[1]]
}

impl<const N: usize, const HEIGHT: usize> Tile<'_, N, HEIGHT> {
    /// With one source the spread is a common factor of a pair's differences, and is left to the caller.
    #[inline(always)]
    fn largest<I: Instructions>(&self, instructions: I, p: usize) -> PerPair<HEIGHT> {
        let mut largest = [[0.0; MAX_WIDTH]; HEIGHT];
        let mut own = [self.a..(self.a + HEIGHT).min(p), self.b..(self.b + self.width).min(p), p..p];
        if self.b < self.a {
            own.swap(0, 1);
        }
        let mut done = 0;
        for range in own {
            let start = range.start.max(done);
            self.sweep::<I, false>(instructions, done, start, &mut largest);
            done = start.max(range.end);
            self.sweep::<I, true>(instructions, start, done, &mut largest);
        }
        largest
    }

    /// Takes in every `c` in `from..to`: if `MASKED`, only for the pairs that it is not part of.
    #[inline(always)]
    fn sweep<I: Instructions, const MASKED: bool>(
        &self,
        instructions: I,
        from: usize,
        to: usize,
        largest: &mut PerPair<HEIGHT>,
    ) {
        let simd = instructions.simd();
        let tall = |n: usize| self.tall[n][from * HEIGHT..to * HEIGHT].as_chunks::<HEIGHT>().0;
        let wide = |n: usize| {
            I::Simd::as_simd_f64s(&self.wide[n][from * self.width..to * self.width]).0.as_chunks::<2>().0
        };
        let mut most = [[simd.splat_f64s(0.0); 2]; HEIGHT];
        let (mut spreads, mut other_spreads) = (most, most);
        for i in 0..HEIGHT {
            most[i] = halves::<I>(&largest[i]);
            spreads[i] = halves::<I>(&self.spreads[0][i]);
            other_spreads[i] = halves::<I>(&self.spreads[N - 1][i]);
        }
        // Subtracting by a fused product is as exact, and leaves the adders to `raise` where the two are apart, as on
        // AMD's cores. The compiler would turn it back if it saw the factor.
        let minus_one = simd.splat_f64s(std::hint::black_box(-1.0));
        let steps = tall(0).iter().zip(wide(0)).zip(tall(N - 1).iter().zip(wide(N - 1)));
        for (step, ((x, y), (other_x, other_y))) in steps.enumerate() {
            let mut counted = [1.0; MAX_WIDTH];
            if MASKED && let Some(own) = counted.get_mut((from + step).wrapping_sub(self.b)) {
                *own = 0.0;
            }
            let counted = halves::<I>(&counted);
            for i in 0..HEIGHT {
                if MASKED && self.a + i == from + step {
                    continue;
                }
                for half in 0..2 {
                    let mut difference = simd.mul_add_e_f64s(y[half], minus_one, simd.splat_f64s(x[i]));
                    if N == 2 {
                        let other = simd.sub_f64s(other_y[half], simd.splat_f64s(other_x[i]));
                        let other = simd.mul_f64s(other, other_spreads[i][half]);
                        difference = simd.mul_add_e_f64s(difference, spreads[i][half], other);
                    }
                    if MASKED {
                        difference = simd.mul_f64s(difference, counted[half]);
                    }
                    most[i][half] = instructions.raise(most[i][half], difference);
                }
            }
        }
        for i in 0..HEIGHT {
            I::Simd::as_mut_simd_f64s(&mut largest[i]).0[..2].copy_from_slice(&most[i]);
        }
    }
}
