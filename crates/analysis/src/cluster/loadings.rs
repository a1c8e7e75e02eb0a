//! Clusters by the variables' loadings, the default.

use clustering::{Partition, VariableLoadings};

use super::Clustering;
use super::count::{BY_FACTORS, BY_MODEL};
use super::options::Signs;
use crate::error::Error;
use crate::text::{count, list, shortened};

impl Clustering<'_> {
    pub(super) fn loadings(&mut self) -> Result<Partition, Error> {
        let (mut loadings, levelled) = match self.model.k {
            Some(k) => (VariableLoadings::new(k), None),
            None => self.evidence().map(|(levelled, n)| (VariableLoadings::for_sample_size(n), levelled))?,
        };
        let signs = self.model.signs.unwrap_or(Signs::Auto);
        (loadings.n, loadings.signs, loadings.seed) =
            (loadings.n.or(self.input.n().ok()), signs.of_library(), self.context.seed());
        let matrix = levelled.as_ref().map_or(self.input.matrix()?, faer::Mat::as_ref);
        let fit = self.solve("Clustering", |progress| loadings.fit_observed(matrix, progress))?;

        let (method, reason) = match fit.model_fits() {
            true => ("each variable joins the factor that it correlates with most", BY_MODEL),
            false => ("k-means of the directions of the variables' loadings", BY_FACTORS),
        };
        self.document.say("Method", method);
        if self.model.k.is_none() {
            self.explain_k(fit.partition().k(), reason);
        }
        if !fit.reversed().is_empty() {
            let names = list(fit.reversed().iter().map(|&a| shortened(&self.input.names()[a], 20)), 8);
            let how_many = count(fit.reversed().len(), "variable");
            self.document.say("Reversed", message!("{}: {}; `signs=keep` forbids it", how_many, names));
        }
        if fit.factors() == Some(0) {
            let message = "no eigenvalue of the correlation matrix is beyond what independent variables give, so \
                           any clusters may be chance; more rows would be needed to find them";
            self.document.warn("no-structure", message);
        }
        self.document.set("signs", signs.name());
        self.document.add("reversed", fit.reversed());
        self.document.add("model_fits", fit.model_fits());
        self.record_eigensolver(fit.convergence());
        Ok(fit.partition().clone())
    }
}
