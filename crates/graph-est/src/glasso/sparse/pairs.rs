//! The one pass over all pairs, in tiles that are computed and dropped.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, Par};
use linalg_core::internal::{Counter, UnionFind, arch, dot};
use linalg_core::{Error, Observer};
use rayon::prelude::*;

/// A pair is near if its covariance is at least this share of λ.
pub(super) const NEAR: f64 = 0.85;
const TILE: usize = 768;
/// With more near pairs than this for each variable, a sparse factor is of no use.
const MOST_PER_VARIABLE: f64 = 300.0;
/// What a near pair takes here and in its component's lists.
const PAIR_BYTES: f64 = 64.0;

/// For each variable, the later ones with which it is near, and perhaps a few more.
pub struct NearPairs(Vec<Vec<u32>>);

impl NearPairs {
    /// Groups of variables between which no `|S_ab|` exceeds λ, and the near pairs unless they are too many for
    /// `room` bytes. The products are in single precision, and every comparison allows for their worst error.
    pub fn find(
        scores: &Mat<f64>,
        lambda: f64,
        room: f64,
        observer: &dyn Observer,
    ) -> Result<(Vec<Vec<usize>>, Option<Self>), Error> {
        let (n, p) = scores.shape();
        let length = |a: usize| dot(scores.col_as_slice(a), scores.col_as_slice(a)).sqrt();
        let lengths: Vec<f64> = (0..p).map(length).collect();
        let units = Mat::from_fn(n, p, |i, a| (scores[(i, a)] / lengths[a]) as f32);
        let deviations: Vec<f64> = lengths.iter().map(|length| length / (n as f64).sqrt()).collect();
        let error = (n + 4) as f64 * f64::from(f32::EPSILON);

        let most = (MOST_PER_VARIABLE * p as f64).min(room / PAIR_BYTES) as usize;
        let (sets, count) = (Mutex::new(UnionFind::new(p)), AtomicUsize::new(0));
        let panel = |first: usize| units.subcols(first, TILE.min(p - first));
        let panels = p.div_ceil(TILE);
        let counter = Counter::new(observer, "all pairs", panels * (panels + 1) / 2);
        let scan_panel = |left: usize| {
            let (mut tile, mut near) = (Mat::zeros(TILE, TILE), vec![Vec::new(); panel(left).ncols()]);
            for top in (left..p).step_by(TILE) {
                let rows = panel(top).ncols();
                let out = tile.submatrix_mut(0, 0, rows, near.len());
                matmul(out, Accum::Replace, panel(top).transpose(), panel(left), 1.0_f32, Par::Seq);
                let widest = deviations[top..top + rows].iter().copied().fold(0.0, f64::max);
                let (mut strong, mut found) = (Vec::new(), 0);
                let is_kept = count.load(Ordering::Relaxed) <= most;
                for (a, near) in (left..).zip(&mut near) {
                    let products = &tile.col_as_slice(a - left)[..rows];
                    if (largest(products) + error) * deviations[a] * widest < NEAR * lambda {
                        continue;
                    }
                    for (b, product) in (top..).zip(products).filter(|&(b, _)| b > a) {
                        let bound = (f64::from(product.abs()) + error) * deviations[a] * deviations[b];
                        strong.extend((bound > lambda).then_some((a, b)));
                        found += usize::from(bound >= NEAR * lambda);
                        near.extend((is_kept && bound >= NEAR * lambda).then_some(b as u32));
                    }
                }
                count.fetch_add(found, Ordering::Relaxed);
                let mut sets = sets.lock().unwrap_or_else(PoisonError::into_inner);
                strong.into_iter().for_each(|(a, b)| sets.join(a, b));
                drop(sets);
                counter.step()?;
            }
            Ok(near)
        };
        let lefts = (0..p).into_par_iter().step_by(TILE).with_max_len(1);
        let near: Vec<_> = lefts.map(scan_panel).collect::<Result<_, Error>>()?;
        let near = (count.into_inner() <= most).then(|| Self(near.into_iter().flatten().collect()));
        Ok((sets.into_inner().unwrap_or_else(PoisonError::into_inner).groups(), near))
    }

    /// The pairs within ascending `members`, by their places there.
    pub(super) fn among(&self, members: &[usize]) -> impl Iterator<Item = (usize, usize)> {
        members.iter().enumerate().flat_map(move |(a, &member)| {
            self.0[member].iter().filter_map(move |&b| Some((a, members.binary_search(&(b as usize)).ok()?)))
        })
    }
}

/// Sizes are in the order of their bits, whose maximum the compiler can vectorise.
fn largest(values: &[f32]) -> f64 {
    let bits = arch().dispatch(
        #[inline(always)]
        || values.iter().fold(0, |most, value| value.abs().to_bits().max(most)),
    );
    f64::from(f32::from_bits(bits))
}
