//! The inverse and determinant of a sparse precision matrix.
//!
//! Variables of low degree are eliminated one at a time, and the dense core that is left goes to a dense
//! Cholesky factorisation. The inverse is then filled in backwards, a column for each eliminated variable.

use faer::Mat;
use linalg_core::internal::{Cholesky, arch};
use linalg_core::{Error, Precision};
use pulp::{Simd, WithSimd};

use super::real::{PAD, Square};

/// `Θ⁻¹` and `log det Θ`, for a positive definite Θ.
pub struct SparseInverse {
    order: Vec<usize>,
    place: Vec<usize>,
    /// Rows and columns are in the order of elimination.
    matrix: Square<f64>,
    log_det: f64,
}

/// An eliminated variable: its pivot, and its regression on later variables.
struct Step {
    pivot: f64,
    terms: Vec<(u32, f64)>,
}

impl SparseInverse {
    /// Fails with [`Error::NotPositiveDefinite`] unless Θ is.
    pub fn new(theta: &Precision) -> Result<Self, Error> {
        let p = theta.diagonal().len();
        let (order, neighbours) = elimination_order(theta);
        let mut place = vec![0; p];
        order.iter().enumerate().for_each(|(at, &variable)| place[variable] = at);
        let mut matrix = Square::<f64>::zeros(p);
        for (&at, &value) in place.iter().zip(theta.diagonal()) {
            matrix.column_mut(at)[at] = value;
        }
        for edge in theta.off_diagonal().edges() {
            let (a, b) = (place[edge.a], place[edge.b]);
            matrix.column_mut(a.min(b))[a.max(b)] = edge.weight;
        }
        let mut steps = Vec::with_capacity(neighbours.len());
        for (j, later) in neighbours.into_iter().enumerate() {
            steps.push(eliminate(&mut matrix, j, later.into_iter().map(|variable| place[variable]))?);
        }
        let head = steps.len();
        let mut core = Mat::zeros(p - head, p - head);
        for j in head..p {
            core.col_as_slice_mut(j - head).copy_from_slice(&matrix.column(j)[head..p]);
        }
        let core = Cholesky::from_owned(core)?;
        let log_det = core.log_det() + steps.iter().map(|step| step.pivot.ln()).sum::<f64>();
        let core = core.inverse();
        for j in head..p {
            matrix.column_mut(j)[head..p].copy_from_slice(core.col_as_slice(j - head));
        }
        arch().dispatch(BackSubstitution { matrix: &mut matrix, steps: &steps, p });
        let finite = log_det.is_finite() && (0..p).all(|j| matrix.column(j)[j].is_finite());
        if finite { Ok(Self { order, place, matrix, log_det }) } else { Err(Error::NotPositiveDefinite) }
    }

    /// `log det Θ`.
    pub fn log_det(&self) -> f64 {
        self.log_det
    }

    /// An entry of `Θ⁻¹`.
    #[inline]
    pub fn entry(&self, a: usize, b: usize) -> f64 {
        self.matrix.column(self.place[b])[self.place[a]]
    }

    pub(super) fn column(&self, b: usize) -> impl Iterator<Item = f64> + '_ {
        let column = self.matrix.column(self.place[b]);
        self.place.iter().map(|&at| column[at])
    }

    /// The variables in the order of [`ordered_column`](Self::ordered_column).
    pub(super) fn order(&self) -> &[usize] {
        &self.order
    }

    pub(super) fn ordered_column(&self, place: usize) -> &[f64] {
        &self.matrix.column(place)[..self.order.len()]
    }
}

/// A minimum-degree order, and the neighbours of each variable that is worth eliminating sparsely.
fn elimination_order(theta: &Precision) -> (Vec<usize>, Vec<Vec<usize>>) {
    let p = theta.diagonal().len();
    let words = p.div_ceil(64);
    let mut links = vec![0_u64; p * words];
    for edge in theta.off_diagonal().edges() {
        links[edge.a * words + edge.b / 64] |= 1 << (edge.b % 64);
        links[edge.b * words + edge.a / 64] |= 1 << (edge.a % 64);
    }
    let mut degrees = theta.off_diagonal().degrees();
    let (mut order, mut neighbours): (Vec<usize>, _) = ((0..p).collect(), Vec::new());
    for done in 0..p {
        let next = (done..p).min_by_key(|&at| degrees[order[at]]).unwrap_or(done);
        let variable = order[next];
        // Beyond this share of links, dense kernels are faster.
        if 4 * degrees[variable] > p - done {
            break;
        }
        order.swap(done, next);
        let own = links[variable * words..][..words].to_vec();
        let mut around = Vec::with_capacity(degrees[variable]);
        for (word, mut bits) in own.iter().copied().enumerate() {
            while bits != 0 {
                around.push(64 * word + bits.trailing_zeros() as usize);
                bits &= bits - 1;
            }
        }
        for &other in &around {
            let row = &mut links[other * words..][..words];
            row.iter_mut().zip(&own).for_each(|(row, own)| *row |= own);
            row[other / 64] &= !(1 << (other % 64));
            row[variable / 64] &= !(1 << (variable % 64));
            degrees[other] = row.iter().map(|word| word.count_ones() as usize).sum();
        }
        neighbours.push(around);
    }
    (order, neighbours)
}

/// Subtracts variable `j`'s share from the lower triangle of the later ones.
fn eliminate(matrix: &mut Square<f64>, j: usize, later: impl Iterator<Item = usize>) -> Result<Step, Error> {
    let column = matrix.column(j);
    let pivot = column[j];
    if pivot.is_nan() || pivot <= 0.0 {
        return Err(Error::NotPositiveDefinite);
    }
    let mut terms: Vec<(u32, f64)> = later.map(|i| (i as u32, -column[i] / pivot)).collect();
    terms.sort_unstable_by_key(|term| term.0);
    for (at, &(k, factor)) in terms.iter().enumerate() {
        let (column, factor) = (matrix.column_mut(k as usize), factor * pivot);
        terms[at..].iter().for_each(|&(i, other)| column[i as usize] -= factor * other);
    }
    Ok(Step { pivot, terms })
}

struct BackSubstitution<'a> {
    matrix: &'a mut Square<f64>,
    steps: &'a [Step],
    p: usize,
}

impl WithSimd for BackSubstitution<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { matrix, steps, p } = self;
        let mut sum = vec![0.0; matrix.stride()];
        // Rows are written a batch at a time; until then, only the columns that are read get them.
        for first in (0..steps.len()).step_by(PAD).rev() {
            let end = (first + PAD).min(steps.len());
            for j in (first..end).rev() {
                let Step { pivot, terms } = &steps[j];
                for &(k, _) in terms.iter().filter(|term| term.0 as usize >= end) {
                    matrix.mirror(k as usize, j + 1..end);
                }
                sum[first..].fill(0.0);
                matrix.add_columns(simd, terms, first, &mut sum[first..]);
                sum[j] =
                    pivot.recip() + terms.iter().map(|&(k, factor)| factor * sum[k as usize]).sum::<f64>();
                matrix.column_mut(j)[j..p].copy_from_slice(&sum[j..p]);
                for k in j + 1..end {
                    matrix.mirror(k, j..j + 1);
                }
            }
            for k in end..p {
                matrix.mirror(k, first..end);
            }
        }
    }
}
