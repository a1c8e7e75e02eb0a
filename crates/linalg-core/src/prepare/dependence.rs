//! A finished covariance, and its repair.

use std::sync::Arc;

use faer::{Accum, Mat, MatRef};
use serde::{Deserialize, Serialize};

use crate::Error;
use crate::check::{check_covariance, check_positive, require};
use crate::cholesky::Cholesky;
use crate::eigen::SymmetricEigen;
use crate::moments::to_correlation;
use crate::product::{mirror_lower, multiply_lower};

use super::options::{EffectiveN, Preparation};
use super::worth::Observed;

/// An eigenvalue of a correlation matrix down to minus this is rounding.
const ROUNDING: f64 = 1e-8;
/// What a repair raises negative eigenvalues to, unless they were closer to zero than that.
const FLOOR: f64 = 1e-4;

/// A positive semidefinite covariance or correlation matrix, with the sample size behind it.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Dependence {
    #[serde(with = "crate::matrix_serde")]
    matrix: Mat<f64>,
    n: f64,
    negative_eigenvalue: Option<f64>,
    undefined_pairs: Vec<(usize, usize)>,
    #[serde(skip)]
    pub(super) observed: Option<Arc<Observed>>,
}

impl Dependence {
    /// From a matrix that was computed elsewhere. It is standardised, rid of components and repaired as
    /// `preparation` says; the options that need rows have no effect.
    pub fn from_matrix(matrix: MatRef<'_, f64>, n: f64, preparation: &Preparation) -> Result<Self, Error> {
        let n = if let EffectiveN::Given(effective) = preparation.effective_n { effective } else { n };
        check_positive("n", n)?;
        check_covariance(matrix)?;
        let mut correlation = matrix.to_owned();
        let deviations = to_correlation(&mut correlation)?;
        let scales = (!preparation.standardize).then_some(deviations.as_slice());
        let mut dependence = Self::new(correlation, n, true, scales)?;
        if preparation.remove_components > 0 {
            dependence.remove_components(preparation.remove_components)?;
            if preparation.standardize {
                to_correlation(&mut dependence.matrix)?;
            }
        }
        Ok(dependence)
    }

    /// From correlations that are NaN where they are undefined.
    pub(super) fn new(
        mut matrix: Mat<f64>,
        n: f64,
        may_be_indefinite: bool,
        scales: Option<&[f64]>,
    ) -> Result<Self, Error> {
        let (mut undefined_pairs, mut negative_eigenvalue) = (Vec::new(), None);
        if may_be_indefinite {
            undefined_pairs = fill_undefined(&mut matrix);
            negative_eigenvalue = repair(&mut matrix)?;
        }
        if let Some(scales) = scales {
            if !scales.iter().all(|scale| (scale * scale).is_normal()) {
                return Err(Error::Numerical { what: "the covariance" });
            }
            for (b, own) in scales.iter().enumerate() {
                matrix.col_as_slice_mut(b).iter_mut().zip(scales).for_each(|(x, other)| *x *= own * other);
            }
        }
        Ok(Self { matrix, n, negative_eigenvalue, undefined_pairs, observed: None })
    }

    /// The matrix, with both triangles filled.
    pub fn matrix(&self) -> MatRef<'_, f64> {
        self.matrix.as_ref()
    }

    /// The matrix, without a copy.
    pub fn into_matrix(self) -> Mat<f64> {
        self.matrix
    }

    /// The sample size for formulas, after gaps, confounds and the dependence of rows.
    pub fn n(&self) -> f64 {
        self.n
    }

    /// The prepared rows, unless the matrix was given or deserialised.
    #[doc(hidden)]
    pub fn observed(&self) -> Option<&Observed> {
        self.observed.as_deref()
    }

    /// What is left when factors with these loadings are taken out.
    #[doc(hidden)]
    #[must_use]
    pub fn without_factors(&self, loadings: MatRef<'_, f64>) -> Self {
        let mut rest = self.clone();
        multiply_lower(rest.matrix.as_mut(), Accum::Add, loadings, loadings.transpose(), -1.0);
        mirror_lower(rest.matrix.as_mut());
        rest
    }

    /// If the correlations were indefinite and have been repaired, their smallest eigenvalue before that.
    pub fn repaired_eigenvalue(&self) -> Option<f64> {
        self.negative_eigenvalue
    }

    /// The pairs `a < b` whose shared rows were too few or constant. Each was given the product of its
    /// correlations with the third variable that links the two best.
    pub fn undefined_pairs(&self) -> &[(usize, usize)] {
        &self.undefined_pairs
    }

    fn remove_components(&mut self, count: usize) -> Result<(), Error> {
        let p = self.matrix.nrows();
        require(count < p, "remove_components", format!("below the {p} variables"), count as f64)?;
        let eigen = SymmetricEigen::of(self.matrix.as_ref())?;
        let (values, vectors) = (eigen.values(), eigen.vectors());
        for b in 0..p {
            let variance = self.matrix[(b, b)];
            for k in p - count..p {
                (b..p).for_each(|a| self.matrix[(a, b)] -= values[k] * vectors[(a, k)] * vectors[(b, k)]);
            }
            if self.matrix[(b, b)] <= 1e-10 * variance {
                return Err(Error::ZeroVariance { index: b });
            }
        }
        mirror_lower(self.matrix.as_mut());
        Ok(())
    }
}

/// Zero would contradict the other correlations, and so put a false edge between the two.
fn fill_undefined(matrix: &mut Mat<f64>) -> Vec<(usize, usize)> {
    let p = matrix.nrows();
    let all_pairs = (0..p).flat_map(|a| (a + 1..p).map(move |b| (a, b)));
    let pairs: Vec<(usize, usize)> = all_pairs.filter(|&(a, b)| matrix[(b, a)].is_nan()).collect();
    let through_best_link = |&(a, b): &(usize, usize)| {
        let products = matrix.col_as_slice(a).iter().zip(matrix.col_as_slice(b)).map(|(x, y)| x * y);
        products.fold(0.0, |best: f64, product| if product.abs() > best.abs() { product } else { best })
    };
    let values: Vec<f64> = pairs.iter().map(through_best_link).collect();
    for (&(a, b), value) in pairs.iter().zip(values) {
        (matrix[(a, b)], matrix[(b, a)]) = (value, value);
    }
    pairs
}

/// Raises the eigenvalues of an indefinite correlation matrix and restores its diagonal. Returns the smallest.
fn repair(matrix: &mut Mat<f64>) -> Result<Option<f64>, Error> {
    mirror_lower(matrix.as_mut());
    let mut shifted = matrix.clone();
    (0..matrix.nrows()).for_each(|a| shifted[(a, a)] += ROUNDING);
    if Cholesky::from_owned(shifted).is_ok() {
        return Ok(None);
    }
    let mut eigen = SymmetricEigen::of(matrix.as_ref())?;
    let smallest = eigen.values()[0];
    eigen.reconstruct(&|value| value.max(FLOOR.min(-smallest)), matrix.as_mut());
    to_correlation(matrix)?;
    Ok(Some(smallest))
}
