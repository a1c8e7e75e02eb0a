//! The distances at one threshold, where any that is beyond it need not be known.

use linalg_core::internal::{Counter, arch};
use linalg_core::{Error, Observer};
use rayon::prelude::*;

use super::super::pairs::Pairs;
use super::{BLOCK, Differences};

/// One pair on its own costs about so many times as much as in a tile.
const COST_ALONE: usize = 6;
const LANES: usize = 16;

impl Differences<'_> {
    /// [`largest`](Self::largest), except that a distance beyond the `threshold` may be any smaller one beyond it.
    ///
    /// Two variables of different clusters nearly always differ in how they covary with the closest partner of one
    /// of them. That one difference settles most pairs.
    pub(in super::super) fn largest_up_to(
        &self,
        threshold: f64,
        observer: &dyn Observer,
    ) -> Result<Pairs, Error> {
        let p = self.scales.len();
        let partners: Vec<usize> = (0..p).into_par_iter().map(|a| self.partner(a)).collect();
        let with_partners: Vec<f64> = (0..p).map(|a| self.columns.get(a)[partners[a]]).collect();
        let mut pairs = Pairs::zeros(p);
        let bound_row = |(a, row): (usize, &mut [f64])| {
            let (own, c) = (self.columns.get(a), partners[a]);
            for (b, bound) in (a + 1..).zip(row.iter_mut()) {
                let d = partners[b];
                let first = if c == b { 0.0 } else { (own[c] - self.columns.get(c)[b]) * self.scales[c] };
                let second = if d == a { 0.0 } else { (own[d] - with_partners[b]) * self.scales[d] };
                *bound = first.abs().max(second.abs()) * self.spread(a, b);
            }
            row.iter().filter(|&&bound| bound <= threshold).count()
        };
        let open: usize = pairs.rows_mut().into_par_iter().enumerate().map(bound_row).sum();
        if COST_ALONE * open > pairs.values.len() {
            drop(pairs);
            return self.largest(arch(), observer);
        }
        let counter = Counter::new(observer, "covariance differences", p.div_ceil(BLOCK));
        pairs.rows_mut().chunks_mut(BLOCK).enumerate().par_bridge().try_for_each(|(block, rows)| {
            for (a, row) in (block * BLOCK..).zip(rows) {
                for (b, bound) in (a + 1..).zip(row.iter_mut()).filter(|(_, bound)| **bound <= threshold) {
                    *bound = self.of_pair(a, b);
                }
            }
            counter.step()
        })?;
        Ok(pairs)
    }

    /// The other variable that `a` correlates with most.
    fn partner(&self, a: usize) -> usize {
        let sizes = self.columns.get(a).iter().zip(&self.scales).map(|(entry, scale)| (entry * scale).abs());
        let others = sizes.enumerate().filter(|&(c, _)| c != a);
        others.fold((0, -1.0), |best, next| if next.1 > best.1 { next } else { best }).0
    }

    fn of_pair(&self, a: usize, b: usize) -> f64 {
        let (columns, mut most) = ([self.columns.get(a), self.columns.get(b), &self.scales], [0.0; LANES]);
        let raise = |most: &mut f64, size: f64| *most = if size > *most { size } else { *most };
        arch().dispatch(
            #[inline(always)]
            || {
                for others in [0..a, a + 1..b, b + 1..self.scales.len()] {
                    let [x, y, scales] = columns.map(|all| all[others.clone()].as_chunks::<LANES>());
                    for ((x, y), scales) in x.0.iter().zip(y.0).zip(scales.0) {
                        for lane in 0..LANES {
                            raise(&mut most[lane], ((x[lane] - y[lane]) * scales[lane]).abs());
                        }
                    }
                    for ((x, y), scale) in x.1.iter().zip(y.1).zip(scales.1) {
                        raise(&mut most[0], ((x - y) * scale).abs());
                    }
                }
            },
        );
        most.into_iter().fold(0.0, f64::max) * self.spread(a, b)
    }
}

#[cfg(test)]
mod tests {
    use faer::Mat;
    use linalg_core::Silent;
    use linalg_core::internal::{gram, normal_matrix, stream};

    use super::*;

    #[test]
    fn distances_within_the_threshold_are_exact_and_the_others_stay_beyond_it() {
        let (n, p, mut rng) = (400, 150, stream(3, 0));
        let (factors, noise) = (normal_matrix(&mut rng, n, 15), normal_matrix(&mut rng, n, p));
        let table = Mat::from_fn(n, p, |row, a| factors[(row, a % 15)] + noise[(row, a)]);
        let s = gram(table.as_ref(), 1.0 / n as f64);
        for (differences, threshold) in
            [(Differences::scaled(s.as_ref()), 0.15), (Differences::plain(s.as_ref()), 0.3)]
        {
            let exact = differences.largest(arch(), &Silent).unwrap().values;
            let found = differences.largest_up_to(threshold, &Silent).unwrap().values;
            let both = || found.iter().zip(&exact);
            assert!(
                both().all(
                    |(found, exact)| (found - exact).abs() < 1e-13 || (threshold..*exact).contains(found)
                )
            );
            assert!(
                both().any(|(_, &exact)| exact < threshold)
                    && both().any(|(found, exact)| found + 0.01 < *exact)
            );
        }
    }
}
