//! The O(p³) kernel of COD: for every pair, the largest difference of two columns outside their own entries.
//!
//! It is laid out like a matrix product. A tile of pairs stays in registers while the third variable `c` runs
//! through two packed panels, and the few `c` that belong to the tile's own variables are done one by one.

use faer::MatRef;
use linalg_core::internal::Counter;
use linalg_core::{Error, Observer};
use pulp::{Arch, Simd, WithSimd};
use rayon::prelude::*;

use super::pairs::{Columns, Pairs, inverse_spread};

/// A tile pairs `HEIGHT` variables `a` with two vectors of variables `b`.
const HEIGHT: usize = 4;
/// The `b` of the widest tile.
const MAX_WIDTH: usize = 16;
/// The `a` of one task. They share the cost of packing each panel of `b`.
const BLOCK: usize = 64;

/// A symmetric matrix `S`, standing for the differences `(S_ac − S_bc) · scale_c · spread(a, b)`.
pub(super) struct Differences<'a> {
    columns: Columns<'a>,
    scales: Vec<f64>,
    /// The diagonal, if differences are divided by the standard deviation of `X_a − X_b`.
    variances: Option<Vec<f64>>,
}

impl<'a> Differences<'a> {
    /// `S_ac − S_bc`.
    pub(super) fn plain(matrix: MatRef<'a, f64>) -> Self {
        Self { columns: Columns::of(matrix), scales: vec![1.0; matrix.ncols()], variances: None }
    }

    /// `cor(X_a − X_b, X_c)`.
    pub(super) fn scaled(covariance: MatRef<'a, f64>) -> Self {
        let variances: Vec<f64> = (0..covariance.ncols()).map(|a| covariance[(a, a)]).collect();
        let scales = variances.iter().map(|&v| if v > 0.0 { v.sqrt().recip() } else { 0.0 }).collect();
        Self { columns: Columns::of(covariance), scales, variances: Some(variances) }
    }

    /// `max |difference|` over `c ≠ a, b`, for every pair.
    pub(super) fn largest(&self, arch: Arch, observer: &dyn Observer) -> Result<Pairs, Error> {
        all_pairs([self], arch, observer)
    }

    /// `max |difference − other's difference|` over `c ≠ a, b`, for every pair.
    pub(super) fn largest_change(
        &self,
        other: &Self,
        arch: Arch,
        observer: &dyn Observer,
    ) -> Result<Pairs, Error> {
        all_pairs([self, other], arch, observer)
    }

    #[inline(always)]
    fn spread(&self, a: usize, b: usize) -> f64 {
        self.variances.as_ref().map_or(1.0, |v| inverse_spread(v[a], v[b], self.columns.get(a)[b]))
    }

    /// Interleaves `width` scaled columns. Those past the end repeat the last one, and are never read back.
    #[inline(always)]
    fn pack(&self, first: usize, width: usize, panel: &mut [f64]) {
        for offset in (0..width).step_by(2) {
            let [left, right] =
                [0, 1].map(|i| self.columns.get((first + offset + i).min(self.scales.len() - 1)));
            let sources = left.iter().zip(right).zip(&self.scales);
            for (row, ((left, right), scale)) in panel.chunks_exact_mut(width).zip(sources) {
                (row[offset], row[offset + 1]) = (left * scale, right * scale);
            }
        }
    }
}

fn all_pairs<const N: usize>(
    sources: [&Differences<'_>; N],
    arch: Arch,
    observer: &dyn Observer,
) -> Result<Pairs, Error> {
    let p = sources[0].scales.len();
    let mut pairs = Pairs::zeros(p);
    let counter = Counter::new(observer, "covariance differences", p.div_ceil(BLOCK));
    pairs.rows_mut().par_chunks_mut(BLOCK).enumerate().with_max_len(1).try_for_each(|(block, rows)| {
        arch.dispatch(Block { sources, first: block * BLOCK, rows });
        counter.step()
    })?;
    Ok(pairs)
}

/// The pairs whose `a` is one of `rows.len()` variables from `first` on.
struct Block<'a, 'b, const N: usize> {
    sources: [&'a Differences<'a>; N],
    first: usize,
    rows: &'a mut [&'b mut [f64]],
}

impl<const N: usize> WithSimd for Block<'_, '_, N> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { sources, first, rows } = self;
        let (p, width) = (sources[0].scales.len(), 2 * size_of::<S::f64s>() / size_of::<f64>());
        let mut tall = Vec::new();
        for a in (first..first + rows.len()).step_by(HEIGHT) {
            let mut panels = [(); N].map(|()| vec![0.0; HEIGHT * p]);
            (0..N).for_each(|n| sources[n].pack(a, HEIGHT, &mut panels[n]));
            tall.push((a, panels));
        }
        let mut wide = [(); N].map(|()| vec![0.0; width * p]);
        for b in (first..p).step_by(width) {
            for n in 0..N {
                sources[n].pack(b, width, &mut wide[n]);
            }
            for (a, panels) in tall.iter().take_while(|(a, _)| a + 1 < b + width) {
                let mut tile = Tile {
                    a: *a,
                    b,
                    width,
                    tall: panels,
                    wide: &wide,
                    spreads: [[[0.0; MAX_WIDTH]; HEIGHT]; N],
                };
                let (height, used) = (HEIGHT.min(p - a), width.min(p - b));
                for n in 0..N {
                    for i in 0..height {
                        for j in 0..used {
                            tile.spreads[n][i][j] = sources[n].spread(a + i, b + j);
                        }
                    }
                }
                let largest = tile.largest(simd, p);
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

type PerPair = [[f64; MAX_WIDTH]; HEIGHT];

struct Tile<'a, const N: usize> {
    a: usize,
    b: usize,
    width: usize,
    tall: &'a [Vec<f64>; N],
    wide: &'a [Vec<f64>; N],
    spreads: [PerPair; N],
}

impl<const N: usize> Tile<'_, N> {
    /// With one source the spread is a common factor of a pair's differences, and is left to the caller.
    #[inline(always)]
    fn largest<S: Simd>(&self, simd: S, p: usize) -> PerPair {
        let mut largest = [[0.0; MAX_WIDTH]; HEIGHT];
        let mut own = [self.a..(self.a + HEIGHT).min(p), self.b..(self.b + self.width).min(p), p..p];
        if self.b < self.a {
            own.swap(0, 1);
        }
        let mut done = 0;
        for range in own {
            self.sweep(simd, done, range.start.max(done), &mut largest);
            for c in range.start.max(done)..range.end {
                self.visit(c, &mut largest);
            }
            done = done.max(range.end);
        }
        largest
    }

    /// Takes in every `c` in `from..to`.
    #[inline(always)]
    fn sweep<S: Simd>(&self, simd: S, from: usize, to: usize, largest: &mut PerPair) {
        let load = |values: &PerPair| -> [[S::f64s; 2]; HEIGHT] {
            std::array::from_fn(|i| std::array::from_fn(|half| S::as_simd_f64s(&values[i]).0[half]))
        };
        let tall = |n: usize| self.tall[n][from * HEIGHT..to * HEIGHT].as_chunks::<HEIGHT>().0;
        let wide = |n: usize| {
            S::as_simd_f64s(&self.wide[n][from * self.width..to * self.width]).0.as_chunks::<2>().0
        };
        let (mut most, spreads, other_spreads) =
            (load(largest), load(&self.spreads[0]), load(&self.spreads[N - 1]));
        for ((x, y), (other_x, other_y)) in
            tall(0).iter().zip(wide(0)).zip(tall(N - 1).iter().zip(wide(N - 1)))
        {
            for i in 0..HEIGHT {
                for half in 0..2 {
                    let mut difference = simd.sub_f64s(simd.splat_f64s(x[i]), y[half]);
                    if N == 2 {
                        let other = simd.sub_f64s(other_y[half], simd.splat_f64s(other_x[i]));
                        let other = simd.mul_f64s(other, other_spreads[i][half]);
                        difference = simd.mul_add_e_f64s(difference, spreads[i][half], other);
                    }
                    most[i][half] = simd.max_f64s(most[i][half], simd.abs_f64s(difference));
                }
            }
        }
        for i in 0..HEIGHT {
            S::as_mut_simd_f64s(&mut largest[i]).0[..2].copy_from_slice(&most[i]);
        }
    }

    /// Takes in one `c`, for the pairs that it is not part of.
    #[inline(always)]
    fn visit(&self, c: usize, largest: &mut PerPair) {
        for i in (0..HEIGHT).filter(|i| self.a + i != c) {
            for j in 0..self.width {
                let of = |n: usize| self.tall[n][c * HEIGHT + i] - self.wide[n][c * self.width + j];
                let difference = match N {
                    1 => of(0).abs(),
                    _ => (of(0) * self.spreads[0][i][j] - of(N - 1) * self.spreads[N - 1][i][j]).abs(),
                };
                let counted = if self.b + j == c { 0.0 } else { difference };
                largest[i][j] = if counted > largest[i][j] { counted } else { largest[i][j] };
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use linalg_core::Silent;
    use linalg_core::internal::{available_archs, gram, normal_matrix, stream};

    use super::*;

    #[test]
    fn every_instruction_set_matches_direct_loops_at_every_remainder() {
        for p in (3..=35).chain([BLOCK, BLOCK + 1, 2 * BLOCK + 7]) {
            let [s, t] = [0, 1].map(|i| gram(normal_matrix(&mut stream(p as u64, i), 9, p).as_ref(), 0.1));
            let cor = |s: &faer::Mat<f64>, a: usize, b: usize, c: usize| {
                (s[(a, c)] - s[(b, c)]) / ((s[(a, a)] + s[(b, b)] - 2.0 * s[(a, b)]) * s[(c, c)]).sqrt()
            };
            let direct = |term: &dyn Fn(usize, usize, usize) -> f64| {
                let others = |a, b| (0..p).filter(move |&c| c != a && c != b);
                Pairs::from_fn(p, |a, b| others(a, b).map(|c| term(a, b, c).abs()).fold(0.0, f64::max))
            };
            let expected = [
                direct(&|a, b, c| s[(a, c)] - s[(b, c)]),
                direct(&|a, b, c| cor(&s, a, b, c)),
                direct(&|a, b, c| cor(&s, a, b, c) - cor(&t, a, b, c)),
            ];
            let (first, second) = (Differences::scaled(s.as_ref()), Differences::scaled(t.transpose()));
            for (name, arch) in available_archs() {
                let found = [
                    Differences::plain(s.as_ref()).largest(arch, &Silent),
                    first.largest(arch, &Silent),
                    first.largest_change(&second, arch, &Silent),
                ];
                for (found, expected) in found.into_iter().zip(&expected) {
                    let close = |(x, y): (&f64, &f64)| (x - y).abs() < 1e-13;
                    assert!(found.unwrap().values.iter().zip(&expected.values).all(close), "{name}, p = {p}");
                }
            }
        }
    }
}
