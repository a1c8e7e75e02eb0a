//! The inverse and determinant of a sparse precision matrix.
//!
//! Variables of low degree, the head, are eliminated one at a time, and the dense core that is left is inverted
//! in place. Only the core's rows of the inverse are stored. The others are worked out for a few columns at a
//! time, in the cache.

use faer::MatMut;
use linalg_core::internal::{Adjacency, arch, cholesky_in_place, for_each_panel, invert_in_place};
use linalg_core::{Error, Precision};
use pulp::{Simd, WithSimd};
use rayon::prelude::*;

use super::bounds::map_columns;
use super::columns::Columns;
use super::elimination::elimination_order;
use super::kernels::{axpy, combine};
use super::real::PAD;

/// Entries of the inverse can decay without end. Starting them here keeps them clear of slow subnormal numbers.
const NEARLY_ZERO: f64 = 1e-150;

/// `Θ⁻¹` and `log det Θ`, for a positive definite Θ.
pub struct SparseInverse {
    /// Each variable's place in the order of elimination, by which everything else is indexed.
    place: Vec<usize>,
    head: Vec<Step>,
    core_rows: Columns<f64>,
    log_det: f64,
}

/// An eliminated variable: its pivot, and its regression on later variables, by ascending place.
struct Step {
    pivot: f64,
    terms: Vec<(u32, f64)>,
}

/// Up to `PAD` columns of the inverse.
pub struct Panel<'a> {
    place: &'a [usize],
    rows: &'a [[f64; PAD]],
}

impl Panel<'_> {
    #[inline(always)]
    pub fn row(&self, variable: usize) -> &[f64; PAD] {
        &self.rows[self.place[variable]]
    }
}

impl SparseInverse {
    /// Fails with [`Error::NotPositiveDefinite`] unless Θ is.
    pub fn new(theta: &Precision) -> Result<Self, Error> {
        let mut own = Self::with_head_eliminated(theta)?;
        let (top, core) = (own.head.len(), own.place.len() - own.head.len());
        let mut rows = own.core_rows.as_matrix();
        own.log_det += invert_in_place(rows.as_mut().submatrix_mut(0, top, core, core))?;
        for_each_panel(rows.transpose_mut(), &|_, rows| {
            arch().dispatch(HeadColumns(&own.head, rows.transpose_mut()))
        });
        if own.log_det.is_finite() { Ok(own) } else { Err(Error::NotPositiveDefinite) }
    }

    /// `log det Θ` alone, for a third of the work.
    pub fn log_det_of(theta: &Precision) -> Result<f64, Error> {
        let mut own = Self::with_head_eliminated(theta)?;
        let (top, core) = (own.head.len(), own.place.len() - own.head.len());
        let mut root = own.core_rows.as_matrix().submatrix_mut(0, top, core, core);
        cholesky_in_place(root.as_mut())?;
        let log_det = own.log_det + 2.0 * (0..core).map(|a| root[(a, a)].ln()).sum::<f64>();
        if log_det.is_finite() { Ok(log_det) } else { Err(Error::NotPositiveDefinite) }
    }

    /// The core still holds what the head leaves of Θ, and the determinant is the head's.
    fn with_head_eliminated(theta: &Precision) -> Result<Self, Error> {
        let p = theta.diagonal().len();
        let (order, neighbours) = elimination_order(theta.off_diagonal());
        let mut place = vec![0; p];
        order.iter().enumerate().for_each(|(at, &variable)| place[variable] = at);
        // For each variable, the steps that regress on it, and where among their terms.
        let mut users = vec![Vec::new(); p];
        let adjacency = Adjacency::new(theta.off_diagonal());
        // Adds column j of what the earlier steps leave of Θ, from its diagonal down, to `rows[j - top..]`.
        let reduce = |j: usize, head: &[Step], users: &[(u32, u32)], rows: &mut [f64], top: usize| {
            rows[j - top] = theta.diagonal()[order[j]];
            let (others, values) = adjacency.row(order[j]);
            let entries = others.iter().map(|&other| place[other as usize]).zip(values);
            entries.filter(|&(i, _)| i > j).for_each(|(i, &value)| rows[i - top] = value);
            for &(step, at) in users {
                let (Step { pivot, terms }, at) = (&head[step as usize], at as usize);
                let factor = terms[at].1 * pivot;
                terms[at..].iter().for_each(|&(i, other)| rows[i as usize - top] -= factor * other);
            }
        };
        let (mut head, mut column) = (Vec::with_capacity(neighbours.len()), vec![0.0; p]);
        for (j, mut later) in neighbours.into_iter().enumerate() {
            reduce(j, &head, &users[j], &mut column, 0);
            let pivot = column[j];
            if pivot.is_nan() || pivot <= 0.0 {
                return Err(Error::NotPositiveDefinite);
            }
            later.iter_mut().for_each(|i| *i = place[*i as usize] as u32);
            later.sort_unstable();
            later.iter().zip(0..).for_each(|(&i, at)| users[i as usize].push((j as u32, at)));
            let terms = later.into_iter().map(|i| (i, -std::mem::take(&mut column[i as usize]) / pivot));
            head.push(Step { pivot, terms: terms.collect() });
        }
        let (top, core) = (head.len(), p - head.len());
        let mut core_rows = Columns::zeros(core.max(1), p);
        map_columns(&mut core_rows, p, |j, rows, _| {
            if j >= top {
                reduce(j, &head, &users[j], rows, top);
            }
        });
        Ok(Self { log_det: head.iter().map(|step| step.pivot.ln()).sum(), place, head, core_rows })
    }

    /// `log det Θ`.
    pub fn log_det(&self) -> f64 {
        self.log_det
    }

    /// Calls `work` on each `PAD` of `variables` with their columns, and with one of `outputs`.
    pub fn for_each_panel<R: Send>(
        &self,
        variables: &[usize],
        mut outputs: Vec<R>,
        work: &(dyn Fn(&[usize], Panel<'_>, &mut R) + Sync),
    ) {
        const GROUP: usize = 32;
        let on_group = |(variables, outputs): (&[usize], &mut [R])| {
            let mut memory = Columns::zeros(PAD * self.place.len(), 1);
            let rows = memory.column_mut(0).as_chunks_mut().0;
            for (variables, output) in variables.chunks(PAD).zip(outputs) {
                arch().dispatch(Solve { inverse: self, variables, rows });
                work(variables, Panel { place: &self.place, rows }, output);
            }
        };
        if outputs.len() <= GROUP {
            return on_group((variables, &mut outputs));
        }
        variables.par_chunks(PAD * GROUP / 4).zip(outputs.par_chunks_mut(GROUP / 4)).for_each(on_group);
    }
}

/// Fills in the head's columns on some of the core's rows, from the last one back.
struct HeadColumns<'a>(&'a [Step], MatMut<'a, f64>);

impl WithSimd for HeadColumns<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self(head, rows) = self;
        let mut columns: Vec<&mut [f64]> = rows
            .col_iter_mut()
            .flat_map(|column| column.try_as_col_major_mut())
            .map(|own| own.as_slice_mut())
            .collect();
        for (j, step) in head.iter().enumerate().rev() {
            let own = std::mem::take(&mut columns[j]);
            combine(
                simd,
                &step.terms,
                #[inline(always)]
                |k| &*columns[k],
                own,
            );
            columns[j] = own;
        }
    }
}

/// Solves for the columns of `variables`.
struct Solve<'a> {
    inverse: &'a SparseInverse,
    variables: &'a [usize],
    rows: &'a mut [[f64; PAD]],
}

impl WithSimd for Solve<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { inverse: SparseInverse { place, head, core_rows, .. }, variables, rows } = self;
        let (top, mut reached) = (head.len(), vec![false; head.len()]);
        let columns: [&[f64]; PAD] =
            std::array::from_fn(|lane| core_rows.column(place[variables[lane.min(variables.len() - 1)]]));
        for (i, row) in rows[top..].iter_mut().enumerate() {
            row.iter_mut().zip(columns).for_each(|(to, column)| *to = column[i]);
        }
        rows[..top].fill([NEARLY_ZERO; PAD]);
        for (lane, j) in variables.iter().map(|&variable| place[variable]).enumerate().filter(|at| at.1 < top)
        {
            (rows[j][lane], reached[j]) = (1.0, true);
        }
        for (j, step) in head.iter().enumerate() {
            if reached[j] {
                let own = rows[j];
                for &(k, factor) in step.terms.iter().take_while(|term| (term.0 as usize) < top) {
                    axpy(simd, factor, &own, &mut rows[k as usize]);
                    reached[k as usize] = true;
                }
            }
        }
        for (j, Step { pivot, terms }) in head.iter().enumerate().rev() {
            // Two sums hide the latency of an addition.
            let (mut even, mut odd) = ([0.0; PAD], [0.0; PAD]);
            axpy(simd, pivot.recip(), &rows[j], &mut even);
            let (pairs, last) = terms.as_chunks::<2>();
            for [a, b] in pairs {
                axpy(simd, a.1, &rows[a.0 as usize], &mut even);
                axpy(simd, b.1, &rows[b.0 as usize], &mut odd);
            }
            for a in last {
                axpy(simd, a.1, &rows[a.0 as usize], &mut odd);
            }
            axpy(simd, 1.0, &odd, &mut even);
            rows[j] = even;
        }
    }
}

#[cfg(test)]
mod tests {
    use linalg_core::Graph;
    use linalg_core::internal::Cholesky;

    use super::*;

    #[test]
    fn the_determinant_alone_is_that_of_a_dense_factor() {
        // A chain, which is eliminated sparsely, that ends in a clique.
        for (p, clique) in [(60, 0), (60, 25), (25, 25)] {
            let pairs = (0..p).flat_map(|b| (0..b).map(move |a| (a, b)));
            let edges = pairs.filter(|&(a, b)| a + 1 == b || a >= p - clique);
            let graph = Graph::new(p, edges.map(|(a, b)| (a, b, ((a + 3 * b) as f64).sin()))).unwrap();
            let with_diagonal = |value: f64| Precision::new(vec![value; p], graph.clone()).unwrap();
            let dense = Cholesky::from_owned(with_diagonal(30.0).to_dense()).unwrap().log_det();
            assert!((SparseInverse::log_det_of(&with_diagonal(30.0)).unwrap() - dense).abs() < 1e-10);
            assert!(SparseInverse::log_det_of(&with_diagonal(0.1)).is_err());
        }
    }
}
