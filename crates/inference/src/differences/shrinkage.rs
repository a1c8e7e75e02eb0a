//! Each group's partial correlations, from however few rows.
//!
//! A group's correlations are moved towards those of a sparse fit to all groups, by the share `p / (p + n)`, and
//! inverted. The partial correlations are then moved back as far. With many rows these are the plain partial
//! correlations, and with few they are a first Newton step from the common fit.

use faer::{Mat, MatRef};
use graph_est::Glasso;
use linalg_core::internal::{Cholesky, Observed, invert_in_place};
use linalg_core::{Error, Observer, Precision};

use crate::edge_tests::problem::raise_eigenvalues;

/// What all groups are moved towards.
pub struct Shrinkage {
    target: Mat<f64>,
    common: Precision,
    /// The target's partial correlations.
    base: Vec<f64>,
    share: f64,
    /// The size up to which a partial correlation adds nothing to the strength, since noise reaches it.
    faint: f64,
}

impl Shrinkage {
    /// From the correlations of all `rows`, of which the `smallest` group has so many.
    pub fn new(
        pooled: MatRef<'_, f64>,
        rows: f64,
        smallest: f64,
        observer: &dyn Observer,
    ) -> Result<Self, Error> {
        let p = pooled.ncols() as f64;
        let noise = |n: f64| (p.ln().max(1.0) / n).sqrt();
        let common = Glasso::new(noise(rows)).fit_observed(pooled, observer)?;
        let precision = common.precision().to_dense();
        let target = Cholesky::new(precision.as_ref())?.inverse();
        Ok(Self {
            base: partial_correlations(&precision),
            target,
            common: common.precision().clone(),
            share: p / (p + smallest),
            faint: noise(smallest),
        })
    }

    /// The pairs that the common fit has.
    pub fn edges(&self) -> Vec<usize> {
        (0..self.base.len()).filter(|&at| self.base[at] != 0.0).collect()
    }

    /// The variance of one row's worth of each pair, as the tails, ties, gaps and memory of these `rows` make it.
    pub fn noise(&self, observed: &Observed, rows: usize) -> Vec<f64> {
        let sizes = observed.partial_sizes(self.target.as_ref(), &self.common);
        let later = |a: usize| sizes.col_as_slice(a)[a + 1..].iter().map(|size| rows as f64 / size.max(1.0));
        (0..sizes.ncols()).flat_map(later).collect()
    }

    /// A group's features: its partial correlations, and then the strength of those that the common fit has.
    pub fn features(&self, correlation: Mat<f64>) -> Result<Vec<f64>, Error> {
        let p = correlation.ncols();
        let moved = |own: &Mat<f64>| {
            Mat::from_fn(p, p, |a, b| own[(a, b)] + self.share * (self.target[(a, b)] - own[(a, b)]))
        };
        let mut inverse = moved(&correlation);
        if invert_in_place(inverse.as_mut()).is_err() {
            let mut repaired = correlation;
            raise_eigenvalues(&mut repaired, 0.0)?;
            inverse = moved(&repaired);
            invert_in_place(inverse.as_mut())?;
        }
        let mut features = partial_correlations(&inverse);
        features
            .iter_mut()
            .zip(&self.base)
            .for_each(|(x, base)| *x = base + (*x - base) / (1.0 - self.share));
        let common = features.iter().zip(&self.base).filter(|(_, base)| **base != 0.0);
        features.push(common.map(|(x, _)| (x.abs() - self.faint).max(0.0)).sum());
        Ok(features)
    }
}

fn partial_correlations(precision: &Mat<f64>) -> Vec<f64> {
    let units: Vec<f64> = (0..precision.ncols()).map(|a| precision[(a, a)].sqrt().recip()).collect();
    let mut all = Vec::with_capacity(units.len() * units.len() / 2 + 1);
    for (a, own) in units.iter().enumerate() {
        let later = precision.col_as_slice(a).iter().zip(&units).skip(a + 1);
        all.extend(later.map(|(entry, other)| -entry * own * other));
    }
    all
}
