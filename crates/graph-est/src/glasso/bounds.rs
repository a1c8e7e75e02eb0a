//! The box that `W = Θ⁻¹` must lie in: around the covariance, as far as the penalties.

use linalg_core::internal::arch;
use pulp::{Simd, WithSimd};
use rayon::prelude::*;

use super::columns::Columns;
use super::problem::Block;
use super::real::{PAD, Pack, Real};

/// The few sweeps in double precision are not worth a copy of a matrix larger than this.
const LARGEST_DOUBLE_COPY: usize = 1000;

/// One column's bounds: entry k lies within `factor · widths[k]` of `centre[k]`.
#[derive(Clone, Copy)]
pub struct Bounds<'a, T> {
    pub centre: &'a [T],
    pub widths: &'a [T],
    pub factor: T,
    /// The entry on the diagonal, whose centre is 1.
    pub own: usize,
    /// The number of entries before the padding.
    pub size: usize,
}

/// The bounds of every column of a block.
pub struct Region<'a, T> {
    block: Block<'a>,
    centres: Option<Columns<T>>,
    /// Under one penalty for all, the bound on a pair is the product of its two entries here.
    roots: Option<Columns<T>>,
    widths: Option<Columns<T>>,
}

/// Room for the parts of a column's bounds that are not stored.
#[derive(Default)]
pub struct Spare<T: Real> {
    centre: Columns<T>,
    widths: Columns<T>,
    penalties: Vec<f64>,
}

impl<'a, T: Real> Region<'a, T> {
    pub fn new(block: &Block<'a>) -> Self {
        let size = block.size();
        let roots = block.uniform_penalty().map(|lambda| {
            let mut roots = Columns::zeros(size, 1);
            roots
                .column_mut(0)
                .iter_mut()
                .zip(&block.scale)
                .for_each(|(to, scale)| *to = T::of(scale * lambda.sqrt()));
            roots
        });
        let is_stored = T::IS_SINGLE || size <= LARGEST_DOUBLE_COPY;
        let centres = is_stored.then(|| {
            let mut centres = Columns::square(size);
            map_columns(&mut centres, size, |j, column, _| block.covariances(j, column));
            centres
        });
        let widths = (is_stored && roots.is_none()).then(|| {
            let mut widths = Columns::square(size);
            map_columns(&mut widths, size, |j, to, spare| block.penalties(j, &mut spare.penalties, to));
            widths
        });
        Self { block: block.clone(), centres, roots, widths }
    }

    pub fn size(&self) -> usize {
        self.block.size()
    }

    #[inline(always)]
    pub fn column<'s>(&'s self, j: usize, spare: &'s mut Spare<T>) -> Bounds<'s, T> {
        let (size, height) = (self.size(), self.size().next_multiple_of(PAD));
        let centre = match &self.centres {
            Some(centres) => centres.column(j),
            None => {
                let centre = spare.centre.scratch(height);
                self.block.covariances(j, centre);
                centre
            }
        };
        let (widths, factor) = match (&self.roots, &self.widths) {
            (Some(roots), _) => (roots.column(0), roots.column(0)[j]),
            (_, Some(widths)) => (widths.column(j), T::ONE),
            _ => {
                let widths = spare.widths.scratch(height);
                self.block.penalties(j, &mut spare.penalties, widths);
                (&*widths, T::ONE)
            }
        };
        Bounds { centre, widths, factor, own: j, size }
    }

    /// Moves `w` along the line to `S` until it is within the bounds, and returns the share of the distance
    /// that is left. From a positive definite `w` and a semidefinite `S`, the result is definite.
    pub fn shrink(&self, w: &mut Columns<T>) -> f64 {
        let reaches =
            map_columns(w, self.size(), |j, w, spare| arch().dispatch(Reach(w, self.column(j, spare))));
        let share = T::ONE / reaches.into_iter().fold(T::ONE, T::at_least);
        map_columns(w, self.size(), |j, w, spare| {
            let centre = self.column(j, spare).centre;
            w.iter_mut().zip(centre).for_each(|(w, &s)| *w = s + share * (*w - s));
        });
        share.wide()
    }
}

/// The largest distance of an entry from its centre, in units of its bound.
struct Reach<'a, T>(&'a [T], Bounds<'a, T>);

impl<T: Real> WithSimd for Reach<'_, T> {
    type Output = T;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> T {
        let Self(w, Bounds { centre, widths, factor, .. }) = self;
        let mut most = T::splat(simd, T::ZERO);
        for ((&w, &s), &width) in
            T::lanes::<S>(w).iter().zip(T::lanes::<S>(centre)).zip(T::lanes::<S>(widths))
        {
            // An unpenalised entry that is already in place gives NaN, which is passed over.
            most = (T::abs(Pack(simd, w) - Pack(simd, s)) / Pack(simd, width)).at_least(most);
        }
        T::largest(most) / factor
    }
}

/// Calls `work` on each of the first `count` columns, on all threads when they are many.
pub fn map_columns<T: Real, R: Send>(
    matrix: &mut Columns<T>,
    count: usize,
    work: impl Fn(usize, &mut [T], &mut Spare<T>) -> R + Sync,
) -> Vec<R> {
    const GROUP: usize = 256;
    let (stride, height) = (matrix.stride(), matrix.height());
    let on_group = |(group, columns): (usize, &mut [T])| -> Vec<R> {
        let mut spare = Spare::default();
        let columns = columns.chunks_mut(stride).enumerate();
        columns.map(|(j, column)| work(group * GROUP + j, &mut column[..height], &mut spare)).collect()
    };
    let values = &mut matrix.values_mut()[..count * stride];
    if count <= 2 * GROUP {
        return on_group((0, values));
    }
    let groups: Vec<Vec<R>> = values.par_chunks_mut(GROUP * stride).enumerate().map(on_group).collect();
    groups.into_iter().flatten().collect()
}
