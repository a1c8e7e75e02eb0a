//! The O(p³) kernel of COD: for every pair, the largest difference of two columns outside their own entries.
//!
//! It is laid out like a matrix product. A tile of pairs stays in registers while the third variable `c` runs
//! through two packed panels, and the few `c` that are the tile's own variables are masked.

mod near;
mod tile;

use faer::MatRef;
use linalg_core::internal::Counter;
use linalg_core::{Error, Observer};
use pulp::Arch;
use rayon::prelude::*;

use self::tile::Block;
use super::pairs::{Columns, Pairs, inverse_spread};

/// The `a` of one task. They share the cost of packing each panel of `b`.
const BLOCK: usize = 128;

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
        // Few enough rows for the part of the panel that is being written to stay in the first cache.
        const ROWS: usize = 64;
        for (part, (rows, scales)) in panel.chunks_mut(ROWS * width).zip(self.scales.chunks(ROWS)).enumerate()
        {
            for offset in 0..width {
                let column = &self.columns.get((first + offset).min(self.scales.len() - 1))[part * ROWS..];
                for (row, (entry, scale)) in rows.chunks_exact_mut(width).zip(column.iter().zip(scales)) {
                    row[offset] = entry * scale;
                }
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
    // The first blocks have the most pairs, so handing them out in order lets the threads finish together.
    pairs.rows_mut().chunks_mut(BLOCK).enumerate().par_bridge().try_for_each(|(block, rows)| {
        Block { sources, first: block * BLOCK, rows }.compute(arch);
        counter.step()
    })?;
    Ok(pairs)
}

#[cfg(test)]
mod tests {
    use linalg_core::Silent;
    use linalg_core::internal::{available_archs, gram, normal_matrix, stream};

    use super::*;

    #[test]
    fn every_instruction_set_matches_direct_loops_at_every_remainder() {
        for p in (3..=35).chain([65, BLOCK, BLOCK + 7]) {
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
