//! Groups of subjects, each with a network of its own.
//!
//! Each feature is regressed on the groups and the covariates. Its error is a sandwich, which for two groups is
//! Welch's, so that one group may vary more than another. Permutations are those of Freedman and Lane (1983).

use faer::{Mat, MatRef};
use linalg_core::Error;
use linalg_core::internal::{
    ChaCha8Rng, Cholesky, check_at_least, gram, multiply, multiply_add, orthonormal, permutation,
};

use super::{Comparison, Differences};

/// The comparison of groups of subjects.
pub struct SubjectComparison {
    /// A row for each subject, without what the covariates explain.
    residuals: Mat<f64>,
    means: Vec<f64>,
    /// Orthonormal columns: those of the covariates, and then `tested` for the groups.
    basis: Mat<f64>,
    tested: usize,
    /// What each subject's squared residual adds to the variance of a tested coefficient.
    shares: Vec<f64>,
    /// From the residuals to each later group's difference from the first.
    contrasts: Mat<f64>,
    groups: Vec<usize>,
    strata: Vec<Vec<usize>>,
    freedom: f64,
}

impl SubjectComparison {
    /// `features` and `covariates` have a row for each subject. Subjects change places only within their `strata`,
    /// each of which has a mean of its own. Nothing, if those and the covariates tell the groups apart.
    pub fn new(
        features: Mat<f64>,
        groups: Vec<usize>,
        covariates: MatRef<'_, f64>,
        strata: Vec<Vec<usize>>,
    ) -> Result<Option<Self>, Error> {
        let (units, tested) = (groups.len(), groups.iter().copied().max().unwrap_or(0));
        let column = |of: &dyn Fn(usize) -> f64| (0..units).map(of).collect::<Vec<f64>>();
        let mut columns: Vec<_> =
            strata.iter().map(|own| column(&|unit| f64::from(own.contains(&unit)))).collect();
        for covariate in covariates.col_iter() {
            let known = || covariate.iter().filter(|x| !x.is_nan());
            let mean = known().sum::<f64>() / known().count().max(1) as f64;
            columns.push(column(&|unit| Some(covariate[unit] - mean).filter(|x| !x.is_nan()).unwrap_or(0.0)));
        }
        let nuisance = orthonormal(columns.clone()).len();
        let dummies = Mat::from_fn(units, tested, |unit, later| f64::from(groups[unit] == later + 1));
        columns.extend((0..tested).map(|later| dummies.col_as_slice(later).to_vec()));
        let columns = orthonormal(columns);
        if columns.len() < nuisance + tested {
            return Ok(None);
        }
        check_at_least("subjects", columns.len() + 2, units)?;
        let basis = Mat::from_fn(units, columns.len(), |unit, at| columns[at][unit]);
        let means = features.col_iter().map(|own| own.iter().sum::<f64>() / units as f64).collect();
        let [residuals, dummies] = [features, dummies].map(|own| without(own, basis.subcols(0, nuisance)).0);
        let leverage =
            |unit: usize, first: usize| columns[first..].iter().map(|own| own[unit].powi(2)).sum::<f64>();
        let shares = (0..units)
            .map(|unit| leverage(unit, nuisance) / (1.0 - leverage(unit, 0)).max(1e-9) / tested as f64);
        // Satterthwaite's approximation: a few subjects may carry most of a contrast.
        let unevenness: f64 = (0..units).map(|unit| (leverage(unit, nuisance) / tested as f64).powi(2)).sum();
        let freedom = (units - columns.len()) as f64 / (units as f64 * unevenness);
        let contrasts = multiply(
            Cholesky::from_owned(gram(dummies.as_ref(), 1.0))?.inverse().as_ref(),
            dummies.transpose(),
        );
        let shares = shares.collect();
        Ok(Some(Self { residuals, means, basis, tested, shares, contrasts, groups, strata, freedom }))
    }

    /// Each feature's ratio, and the variance under it, when each subject takes the place of the one in `order`.
    fn ratios(&self, order: &[usize]) -> (Vec<f64>, Vec<f64>) {
        let basis = Mat::from_fn(order.len(), self.basis.ncols(), |unit, at| self.basis[(order[unit], at)]);
        let shares: Vec<f64> = order.iter().map(|&unit| self.shares[unit]).collect();
        let (errors, coefficients) = without(self.residuals.clone(), basis.as_ref());
        let of_feature = |at: usize| {
            let variance: f64 =
                errors.col_as_slice(at).iter().zip(&shares).map(|(x, share)| x * x * share).sum();
            let between: f64 =
                coefficients.col_as_slice(at).iter().rev().take(self.tested).map(|x| x * x).sum();
            (if variance > 1e-18 { between / self.tested as f64 / variance } else { 0.0 }, variance)
        };
        (0..errors.ncols()).map(of_feature).unzip()
    }
}

impl Comparison for SubjectComparison {
    fn observe(&self) -> Result<Differences, Error> {
        let (ratios, variances) = self.ratios(&(0..self.groups.len()).collect::<Vec<_>>());
        let effects = multiply(self.contrasts.as_ref(), self.residuals.as_ref());
        let effect = |group: usize, at: usize| group.checked_sub(1).map_or(0.0, |later| effects[(later, at)]);
        let centre = |at: usize| {
            self.groups.iter().map(|&group| effect(group, at)).sum::<f64>() / self.groups.len() as f64
        };
        let of_group = |group: usize| {
            (0..ratios.len()).map(|at| self.means[at] - centre(at) + effect(group, at)).collect()
        };
        let widest = self.contrasts.row_iter().map(|row| row.iter().map(|x| x * x).sum()).fold(0.0, f64::max);
        let errors = variances.iter().map(|variance| (variance * widest).sqrt()).collect();
        Ok(Differences {
            estimates: (0..=self.tested).map(of_group).collect(),
            ratios,
            errors,
            freedom: self.freedom,
        })
    }

    fn permute(&self, rng: &mut ChaCha8Rng) -> Result<Vec<f64>, Error> {
        let mut order = vec![0; self.groups.len()];
        for own in &self.strata {
            own.iter().zip(permutation(rng, own.len())).for_each(|(&unit, other)| order[unit] = own[other]);
        }
        Ok(self.ratios(&order).0)
    }
}

/// The residuals and the coefficients of a regression on orthonormal columns.
fn without(mut values: Mat<f64>, basis: MatRef<'_, f64>) -> (Mat<f64>, Mat<f64>) {
    let coefficients = multiply(basis.transpose(), values.as_ref());
    multiply_add(values.as_mut(), basis, coefficients.as_ref(), -1.0);
    (values, coefficients)
}
