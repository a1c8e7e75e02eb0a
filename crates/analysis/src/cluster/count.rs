//! The number of clusters, for the methods that must be given one.

use clustering::{PecokSplit, factor_count, suggest_k};
use faer::Mat;
use linalg_core::Silent;
use linalg_core::internal::{Observed, PairSizes, to_correlation};

use super::Clustering;
use super::options::Select;
use crate::document::Curve;
use crate::error::{Error, Named};

pub(super) const BY_FACTORS: &str = "one for each eigenvalue beyond sampling error";
pub(super) const BY_MODEL: &str = "since so many clusters of one factor each fit the data";

impl Clustering<'_> {
    /// `k`, or else the choice of `select`, which the result then explains.
    pub(super) fn number_of_clusters(&mut self) -> Result<usize, Error> {
        const STEP: &str = "Counting the clusters";
        if let Some(k) = self.model.k {
            return Ok(k);
        }
        let select = self.model.select.unwrap_or(Select::Auto);
        let (k, reason) = if select == Select::Split {
            (self.number_by_splitting()?, "chosen by data splitting")
        } else if select == Select::Factors {
            let (levelled, n) = self.evidence()?;
            let matrix = levelled.as_ref().map_or(self.input.matrix()?, Mat::as_ref);
            (self.solve(STEP, |progress| factor_count(matrix, n, progress))?.max(1), BY_FACTORS)
        } else {
            let (levelled, n) = self.evidence()?;
            let matrix = levelled.as_ref().map_or(self.input.matrix()?, Mat::as_ref);
            let suggested = self.solve(STEP, |progress| suggest_k(matrix, n, progress))?;
            (suggested.k, if suggested.model_fits { BY_MODEL } else { BY_FACTORS })
        };
        self.document.set("select", select.name());
        self.explain_k(k, reason);
        Ok(k)
    }

    /// What the median pair is worth. If noisier pairs would pass for factors, also the correlations with those
    /// pairs shrunk, and none at all if the table's own tails or memory explain its leading component.
    pub(super) fn evidence(&self) -> Result<(Option<Mat<f64>>, f64), Error> {
        let (n, names) = (self.n(message!("`k`"))?, self.input.names());
        let dependence = self.input.dependence()?;
        if dependence.observed().is_none_or(|observed| observed.worth().is_even()) {
            return Ok((None, n));
        }
        self.input.require_matrices(6.0, "counting the clusters")?;
        if !dependence.observed().map_or(Ok(true), Observed::has_component).named(names)? {
            return Ok((Some(Mat::identity(names.len(), names.len())), n));
        }
        let mut correlation = dependence.matrix().to_owned();
        to_correlation(&mut correlation).named(names)?;
        let sizes = PairSizes::new(correlation.as_ref(), n, dependence.observed());
        let (levelled, n) = (sizes.levelled(correlation.as_ref()), sizes.typical());
        let factors = |matrix: &Mat<f64>| factor_count(matrix.as_ref(), n, &Silent).named(names);
        Ok(((factors(&levelled)? < factors(&correlation)?).then_some(levelled), n))
    }

    pub(super) fn explain_k(&mut self, k: usize, reason: &str) {
        let reason = if k == 1 { "since no division stands out from sampling error" } else { reason };
        self.document.say("K", message!("{}, {}; `k` sets another", k, reason));
    }

    fn number_by_splitting(&mut self) -> Result<usize, Error> {
        let sample = self.splittable().ok_or_else(|| {
            Error::input(message!("`select=split` needs a table of at least 8 rows; drop it, or give `k`"))
        })?;
        let mut split = PecokSplit::default();
        split.seed = self.context.seed();
        let fit = self.solve("Splitting the rows", |progress| split.fit_observed(&sample, progress))?;
        let (values, scores) = fit.curve().iter().map(|&(k, loss)| (k as f64, loss)).unzip();
        self.document.tuning.push(Curve::new("k", "Prediction loss", values, scores, Some(fit.k() as f64)));
        Ok(fit.k())
    }
}
