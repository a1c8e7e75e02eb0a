//! PECOK.

use clustering::{Partition, Pecok};
use faer::MatRef;

use super::Clustering;
use super::options::Select;
use crate::error::Error;
use crate::input::InputKind;
use crate::text::{count, number};

/// Variances that differ by more than this factor probably have different units.
const LARGEST_VARIANCE_RATIO: f64 = 100.0;

impl Clustering<'_> {
    pub(super) fn pecok(&mut self) -> Result<Partition, Error> {
        let mut pecok = match self.model.select {
            Some(Select::Penalty) => Pecok::penalized(self.n(message!("`k`"))?),
            _ => Pecok::new(self.number_of_clusters()?),
        };
        pecok.corrected = !self.model.uncorrected;
        pecok.tolerance = self.model.tolerance.unwrap_or(pecok.tolerance);
        pecok.max_iterations = self.model.max_iterations.unwrap_or(pecok.max_iterations);
        let matrix = self.input.matrix()?;
        let fit = self.solve("Clustering", |progress| pecok.fit_observed(matrix, progress))?;

        if let Some(penalty) = fit.penalty() {
            self.explain_k(fit.partition().k(), &format!("chosen by a penalty of {}", number(penalty)));
            self.document.set("select", Select::Penalty.name());
            self.document.add("penalty", penalty);
        }
        let is_correlation =
            self.input.preparation().standardize || self.input.kind() == InputKind::Correlation;
        let scale = if is_correlation { "correlation" } else { "covariance, so units matter" };
        let correction = if pecok.corrected { "corrected" } else { "uncorrected" };
        self.warn_of_units(matrix);
        let document = &mut self.document;
        document.say("Method", format!("{correction} convex k-means of the {scale}"));
        document.set("uncorrected", !pecok.corrected);
        document.set("tolerance", pecok.tolerance);
        document.set("max-iterations", pecok.max_iterations);
        document.gamma = fit.gamma().to_vec();
        (document.objective, document.certified) = (Some(fit.objective()), Some(fit.certified()));
        document.add("gap", fit.gap());
        document.set_convergence(fit.convergence());
        if fit.certified() {
            document.say("Solver", format!("proved optimal, with objective {}", number(fit.objective())));
        } else {
            let (gap, objective) = (number(fit.gap()), number(fit.objective()));
            document.say("Gap", format!("no partition scores over {gap} more; the objective is {objective}"));
        }
        let tiny = fit.partition().sizes().iter().filter(|&&size| size < 3).count();
        if pecok.corrected && tiny > 0 {
            let message = message!(
                "{} of fewer than three variables, where PECOK cannot estimate the noise; `method=cod` \
                 allows them",
                count(tiny, "cluster")
            );
            document.warn("small-clusters", message);
        }
        Ok(fit.partition().clone())
    }

    fn warn_of_units(&mut self, matrix: MatRef<'_, f64>) {
        let variances = || (0..matrix.ncols()).map(|a| matrix[(a, a)]);
        let ratio = variances().fold(0.0, f64::max) / variances().fold(f64::INFINITY, f64::min);
        if ratio > LARGEST_VARIANCE_RATIO {
            let message = message!(
                "the largest variance is {} times the smallest, and PECOK groups by the covariance; if the \
                 variables have different units, give `standardize`",
                number(ratio)
            );
            self.document.warn("unequal-scales", message);
        }
    }
}
