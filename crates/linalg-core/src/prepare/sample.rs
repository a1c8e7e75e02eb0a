//! A table together with its preparation.

use std::f64::consts::PI;
use std::sync::Arc;

use faer::{Mat, MatRef};

use super::column::{
    any, fill_gaps_with_zero, has_gaps, map_columns, select_columns, slices, standard_deviations, standardize,
};
use super::dependence::Dependence;
use super::kendall::kendall_tau;
use super::latent::Latent;
use super::latent::margin::looks_ordinal;
use super::options::{CorrelationKind, EffectiveN, MissingValues, Preparation};
use super::ranks::Scorer;
use super::regress::{Regressors, leading_components};
use super::worth::Observed;
use super::{pairwise, serial};
use crate::Error;
use crate::check::{check_at_least, check_size, require};
use crate::moments::select_rows;
use crate::product::gram;

/// A table of n rows by p variables, with NaN for a missing value, and the way to prepare it.
///
/// Methods that resample take a `Sample`, so that ranks, confounds and components are worked out again from
/// each fold's own rows.
///
/// ```
/// use linalg_core::{CorrelationKind, Preparation, Sample, faer::mat};
///
/// let data = mat![[1.0, 1.0], [2.0, 8.0], [3.0, 27.0], [4.0, 6400.0], [f64::NAN, 9000.0]];
/// let sample = Sample::new(data.as_ref()).prepared_by(Preparation::new(CorrelationKind::Spearman));
/// let dependence = sample.dependence()?;
/// assert!((dependence.matrix()[(0, 1)] - 1.0).abs() < 1e-12);
/// assert_eq!(dependence.n(), 4.0);
/// # Ok::<(), linalg_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy)]
pub struct Sample<'a> {
    data: MatRef<'a, f64>,
    confounds: Option<MatRef<'a, f64>>,
    ordinal: Option<&'a [bool]>,
    origins: Option<&'a [usize]>,
    preparation: Preparation,
}

/// Standardised columns, which keep their gaps.
pub(super) struct Prepared {
    pub table: Mat<f64>,
    /// The columns' standard deviations on the data's scale; 0 for a constant.
    pub deviations: Vec<f64>,
    /// For polychoric correlations, with the share of each column's standard deviation that confounds left.
    latent: Option<(Latent, Vec<f64>)>,
}

impl<'a> Sample<'a> {
    /// A sample whose dependence is Pearson's correlation.
    pub fn new(data: MatRef<'a, f64>) -> Self {
        Self { data, confounds: None, ordinal: None, origins: None, preparation: Preparation::default() }
    }

    /// The same sample, prepared in another way.
    #[must_use]
    pub fn prepared_by(self, preparation: Preparation) -> Self {
        Self { preparation, ..self }
    }

    /// The same sample with nuisance columns to regress out, row for row. A gap in them counts as the mean.
    #[must_use]
    pub fn with_confounds(self, confounds: MatRef<'a, f64>) -> Self {
        Self { confounds: Some(confounds), ..self }
    }

    /// The same sample, where it is known which variables are ordinal. Otherwise they are those with at most seven
    /// values, all whole numbers. One with more than 32 values is continuous in any case.
    #[must_use]
    pub fn with_ordinal(self, is_ordinal: &'a [bool]) -> Self {
        Self { ordinal: Some(is_ordinal), ..self }
    }

    /// The same sample, whose rows were drawn with replacement from as many others: these, for each row.
    #[doc(hidden)]
    #[must_use]
    pub fn drawn_from(self, origins: &'a [usize]) -> Self {
        Self { origins: Some(origins), ..self }
    }

    /// What [`drawn_from`](Self::drawn_from) was told.
    #[doc(hidden)]
    pub fn origins(&self) -> Option<&'a [usize]> {
        self.origins
    }

    /// The table as it was given.
    pub fn data(&self) -> MatRef<'a, f64> {
        self.data
    }

    /// How the table is prepared.
    pub fn preparation(&self) -> Preparation {
        self.preparation
    }

    /// The number of rows, complete or not.
    pub fn rows(&self) -> usize {
        self.data.nrows()
    }

    /// The number of variables.
    pub fn variables(&self) -> usize {
        self.data.ncols()
    }

    /// The sample size for formulas, without computing the matrix.
    pub fn n(&self) -> Result<f64, Error> {
        self.n_of_rows(&self.all_rows()?)
    }

    /// The covariance or correlation of all rows. A constant variable is an error.
    pub fn dependence(&self) -> Result<Dependence, Error> {
        let rows = self.all_rows()?;
        // A resample may have missed a variable's rare values.
        if self.origins.is_some() {
            return self.dependence_of_rows(&rows);
        }
        self.dependence_of(self.prepare(&rows)?.varying()?, &rows)
    }

    /// The preparation redone on the given rows, which may repeat. A variable that is constant on them is
    /// made independent of the others.
    pub fn dependence_of_rows(&self, rows: &[usize]) -> Result<Dependence, Error> {
        let rows = self.usable_rows(rows)?;
        self.dependence_of(self.prepare(&rows)?, &rows)
    }

    /// The prepared rows, centred and with gaps set to zero, for methods that cannot hold p × p numbers.
    ///
    /// Without gaps, `scoresᵀ scores / rows` is the matrix of [`dependence`](Self::dependence). For Kendall's τ
    /// these are normal scores, for the skeptic ranks, and for an ordinal variable the mean of its hidden one.
    /// A constant variable is an error.
    pub fn scores(&self) -> Result<Mat<f64>, Error> {
        Ok(self.prepare(&self.all_rows()?)?.varying()?.filled(self.preparation.standardize))
    }

    /// The [`scores`](Self::scores) of the given rows, prepared on their own. A constant variable is zero.
    pub fn scores_of_rows(&self, rows: &[usize]) -> Result<Mat<f64>, Error> {
        Ok(self.prepare(&self.usable_rows(rows)?)?.filled(self.preparation.standardize))
    }

    pub(super) fn all_rows(&self) -> Result<Vec<usize>, Error> {
        self.usable_rows(&(0..self.rows()).collect::<Vec<_>>())
    }

    /// Checks the sample, and leaves out incomplete rows if the preparation says so.
    fn usable_rows(&self, rows: &[usize]) -> Result<Vec<usize>, Error> {
        check_at_least("variables", 1, self.variables())?;
        check_at_least("rows", 2, rows.len())?;
        let last = rows.iter().copied().max().unwrap_or(0);
        require(last < self.rows(), "rows", format!("below {}", self.rows()), last as f64)?;
        for table in [Some(self.data), self.confounds].into_iter().flatten() {
            check_size("rows of confounds", self.rows(), table.nrows())?;
            for (column, values) in
                slices(table).enumerate().filter(|(_, values)| any(values, f64::is_infinite))
            {
                if let Some(&row) = rows.iter().find(|&&row| values[row].is_infinite()) {
                    return Err(Error::NonFinite { row, column });
                }
            }
        }
        let mut rows = rows.to_vec();
        if self.preparation.missing == MissingValues::Rows {
            self.data.col_iter().for_each(|values| rows.retain(|&row| !values[row].is_nan()));
            check_at_least("complete rows", 2, rows.len())?;
        }
        Ok(rows)
    }

    fn regressors(&self, rows: &[usize]) -> Option<Regressors> {
        self.confounds.map(|confounds| Regressors::new(select_rows(confounds, rows), self.preparation.center))
    }

    pub(super) fn prepare(&self, rows: &[usize]) -> Result<Prepared, Error> {
        let Preparation { correlation, center, remove_components, .. } = self.preparation;
        let mut table = select_rows(self.data, rows);
        let latent =
            (correlation == CorrelationKind::Polychoric).then(|| self.latent(&mut table)).transpose()?;
        if let Some(confounds) = self.regressors(rows) {
            check_at_least("rows for so many confounds", confounds.rank() + 3, rows.len())?;
            confounds.remove_from(&mut table);
        }
        let scorer = Scorer::new(correlation, rows.len());
        let mut deviations = map_columns(&mut table, |_, values| {
            let Some(scorer) = &scorer else { return standardize(values, center) };
            let deviation = standardize(&mut values.to_vec(), center);
            scorer.apply(values);
            if standardize(values, true) > 0.0 { deviation } else { 0.0 }
        });
        if remove_components > 0 {
            let rank = self.variables().min(rows.len() - 1);
            require(
                remove_components < rank,
                "remove_components",
                format!("below {rank}"),
                remove_components as f64,
            )?;
            let scales =
                if self.preparation.standardize { &vec![1.0; deviations.len()] } else { &deviations };
            let components = leading_components(table.as_ref(), scales, remove_components)?;
            Regressors::new(components, center).remove_from(&mut table);
            deviations =
                map_columns(&mut table, |column, values| deviations[column] * standardize(values, center));
        }
        let latent = latent.map(|latent| {
            let left = deviations.clone();
            deviations.iter_mut().zip(&latent.deviations).for_each(|(deviation, own)| *deviation *= own);
            (latent, left)
        });
        Ok(Prepared { table, deviations, latent })
    }

    fn latent(&self, table: &mut Mat<f64>) -> Result<Latent, Error> {
        let components = self.preparation.remove_components;
        require(components == 0, "remove_components", "0 for polychoric correlations", components as f64)?;
        let by_values = || slices(self.data).map(|values| looks_ordinal(&values)).collect();
        let is_ordinal: Vec<bool> = self.ordinal.map_or_else(by_values, <[bool]>::to_vec);
        check_size("kinds of variable", self.variables(), is_ordinal.len())?;
        Ok(Latent::new(table, &is_ordinal))
    }

    fn dependence_of(&self, prepared: Prepared, rows: &[usize]) -> Result<Dependence, Error> {
        let spreads = prepared.latent_spreads();
        let Prepared { table, mut deviations, latent } = prepared;
        let kind = self.preparation.correlation;
        let shared = has_gaps(table.as_ref()).then(|| pairwise::shared_rows(table.as_ref()));
        let center = self.preparation.center || kind != CorrelationKind::Pearson;
        let mut matrix = match (kind, &shared) {
            _ if let Some((latent, left)) = &latent => {
                let mut matrix = latent.correlations(shared.as_ref());
                if self.confounds.is_some() {
                    latent.adjust(&mut matrix, table.as_ref(), left, shared.as_ref());
                }
                matrix
            }
            (CorrelationKind::Kendall, _) => kendall_tau(table.as_ref()),
            (_, Some(shared)) => pairwise::correlation(table.as_ref(), shared.as_ref(), center),
            (_, None) => gram(table.as_ref(), 1.0 / rows.len() as f64),
        };
        let constants: Vec<usize> = (0..deviations.len()).filter(|&a| deviations[a] <= 0.0).collect();
        map_columns(&mut matrix, |b, column| {
            match kind {
                CorrelationKind::Kendall => column.iter_mut().for_each(|r| *r = (*r * PI / 2.0).sin()),
                CorrelationKind::Skeptic => column.iter_mut().for_each(|r| *r = 2.0 * (*r * PI / 6.0).sin()),
                _ => {}
            }
            for (r, &count) in column.iter_mut().zip(shared.iter().flat_map(|shared| shared.col_as_slice(b)))
            {
                *r = if count < pairwise::FEWEST_SHARED_ROWS { f64::NAN } else { *r };
            }
            constants.iter().for_each(|&a| column[a] = 0.0);
            if deviations[b] <= 0.0 {
                column.fill(0.0);
            }
            column[b] = 1.0;
        });
        for a in constants {
            let overall = standard_deviations(self.data.subcols(a, 1))[0];
            deviations[a] = if overall > 0.0 { overall } else { 1.0 };
        }
        let may_be_indefinite = shared.is_some() || !kind.is_inner_product();
        drop(shared);
        let scales = (!self.preparation.standardize).then_some(deviations.as_slice());
        let mut dependence = Dependence::new(matrix, self.n_of_rows(rows)?, may_be_indefinite, scales)?;
        dependence.observed = Some(Arc::new(self.observed_as(table, spreads, rows)?));
        Ok(dependence)
    }

    /// The prepared rows, from which each pair's own variance follows. A constant variable is an error.
    #[doc(hidden)]
    pub fn observed(&self) -> Result<Observed, Error> {
        let rows = self.all_rows()?;
        let prepared = self.prepare(&rows)?.varying()?;
        let spreads = prepared.latent_spreads();
        self.observed_as(prepared.table, spreads, &rows)
    }

    fn observed_as(
        &self,
        table: Mat<f64>,
        latent_spreads: Option<Vec<f64>>,
        rows: &[usize],
    ) -> Result<Observed, Error> {
        let is_serial = matches!(self.preparation.effective_n, EffectiveN::Auto | EffectiveN::Estimated(_));
        let n = if is_serial { self.nominal_n(rows) } else { self.n_of_rows(rows)? };
        let row_weight = n / pairwise::mean_shared_rows(self.data, rows).max(1.0);
        Ok(Observed { table, row_weight, is_serial, latent_spreads, kind: self.preparation.correlation })
    }

    /// The sample size if the rows are independent.
    pub(super) fn nominal_n(&self, rows: &[usize]) -> f64 {
        let spent = self.regressors(rows).map_or(0, |confounds| confounds.rank());
        (pairwise::mean_shared_rows(self.data, rows) - spent as f64).max(2.0)
    }

    fn n_of_rows(&self, rows: &[usize]) -> Result<f64, Error> {
        let nominal = self.nominal_n(rows);
        match self.preparation.effective_n {
            EffectiveN::Rows => Ok(nominal),
            EffectiveN::Auto => Ok(discounted(nominal, self.serial(&self.all_rows()?)?.inflation)),
            EffectiveN::Given(n) | EffectiveN::Estimated(n) => {
                require(n > 1.0 && n.is_finite(), "effective_n", "above 1".to_owned(), n)?;
                Ok(n * (nominal / self.nominal_n(&self.all_rows()?)))
            }
        }
    }

    /// Measured on normal scores, so that neither outliers nor the choice of correlation move it.
    pub(super) fn serial(&self, rows: &[usize]) -> Result<serial::Serial, Error> {
        let some = select_columns(self.data, &serial::enough_variables(self.data));
        let remove_components = self.preparation.remove_components.min(some.ncols() - 1);
        let preparation =
            Preparation { remove_components, ..Preparation::new(CorrelationKind::NormalScores) };
        let sample = Sample { data: some.as_ref(), ordinal: None, preparation, ..*self };
        Ok(serial::measure(sample.prepare(rows)?.table))
    }
}

/// Formulas take logarithms and `√(n − 3)`, so an estimate stays at 4 or more.
pub(super) fn discounted(nominal: f64, inflation: f64) -> f64 {
    (nominal / inflation).max(nominal.min(4.0))
}

impl Prepared {
    fn latent_spreads(&self) -> Option<Vec<f64>> {
        self.latent.as_ref().map(|(latent, left)| latent.spreads_after(left))
    }

    fn varying(self) -> Result<Self, Error> {
        match self.deviations.iter().position(|&deviation| deviation <= 0.0) {
            Some(index) => Err(Error::ZeroVariance { index }),
            None => Ok(self),
        }
    }

    pub fn filled(mut self, unit_variance: bool) -> Mat<f64> {
        map_columns(&mut self.table, |column, values| {
            let present = values.iter().filter(|x| !x.is_nan()).count().max(1);
            let scale = if unit_variance { 1.0 } else { self.deviations[column] };
            let factor = scale * (values.len() as f64 / present as f64).sqrt();
            fill_gaps_with_zero(values);
            values.iter_mut().for_each(|x| *x *= factor);
        });
        self.table
    }
}
