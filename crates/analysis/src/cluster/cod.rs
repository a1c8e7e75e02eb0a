//! COD, its connected components, and CORD.

use clustering::{Cod, CodDistances, CodRule, CodSplit, Cord, Partition};
use linalg_core::Sample;
use linalg_core::internal::check_non_negative;

use super::Clustering;
use super::options::{Method, Rule};
use crate::document::Curve;
use crate::text::{count, grouped, number};
use crate::{Error, Message};

impl Clustering<'_> {
    pub(super) fn cod(&mut self) -> Result<Partition, Error> {
        let rule = match (self.method, self.model.rule.unwrap_or(Rule::Or)) {
            (Method::CodCc, _) => CodRule::Connected,
            (_, rule) => {
                self.document.set("rule", rule.name());
                if matches!(rule, Rule::And) { CodRule::And } else { CodRule::Or }
            }
        };
        let splits = self.method != Method::Cord && self.model.threshold.is_none() && self.model.k.is_none();
        let (partition, threshold, reason) = match self.splittable().filter(|_| splits) {
            Some(sample) => self.cod_by_splitting(&sample, rule)?,
            None => self.cod_of_matrix(rule)?,
        };
        self.document.set("threshold", threshold);
        self.document.say("Threshold", message!("{}, {}", number(threshold), reason));

        let (found, p) = (partition.k(), partition.len());
        let alone = partition.sizes().iter().filter(|&&size| size == 1).count();
        if let Some(k) = self.model.k.filter(|&k| k != found) {
            let message = format!(
                "no threshold that was tried gives {}, and the nearest is {found}; pecok and loadings give \
                 exactly as many as asked",
                count(k, "cluster")
            );
            self.document.warn("other-k", message);
        } else if self.model.k.is_none() && 2 * alone > p {
            let message = message!(
                "{} of the {} stand alone, since this method joins only variables that are nearly \
                 interchangeable; for broader clusters raise `threshold`, give `k`, or use \
                 `method=loadings`",
                grouped(alone),
                count(p, "variable")
            );
            self.document.warn("mostly-alone", message);
        }
        Ok(partition)
    }

    fn cod_by_splitting(
        &mut self,
        sample: &Sample<'_>,
        rule: CodRule,
    ) -> Result<(Partition, f64, Message), Error> {
        let mut split = CodSplit::default();
        (split.rule, split.seed) = (rule, self.context.seed());
        let fit = self.solve("Choosing the threshold", |progress| split.fit_observed(sample, progress))?;
        let (values, scores) = fit.curve().iter().copied().unzip();
        self.document.tuning.push(Curve::new("threshold", "H(G)", values, scores, Some(fit.threshold())));
        Ok((fit.partition().clone(), fit.threshold(), "chosen by data splitting".into()))
    }

    fn cod_of_matrix(&self, rule: CodRule) -> Result<(Partition, f64, Message), Error> {
        let (threshold, reason) = match (self.model.threshold, self.model.k) {
            (Some(threshold), _) => (threshold, "as given".into()),
            (None, Some(_)) => (0.0, message!("to come nearest to `k`")),
            (None, None) => {
                let usual = Cod::for_sample_size(self.n(message!("`threshold`"))?, self.input.names().len());
                (usual.threshold, "which is 2 √(log p / n)".into())
            }
        };
        check_non_negative("threshold", threshold)?;
        let matrix = self.input.matrix()?;
        let (mut cod, mut cord) = (Cod::new(threshold), Cord::new(threshold));
        (cod.rule, cord.rule) = (rule, rule);
        let fit = self.solve("Comparing the variables", |progress| match (self.method, self.model.k) {
            (Method::Cord, None) => cord.fit_observed(matrix, progress),
            (Method::Cord, Some(k)) => CodDistances::cord(matrix, progress)?.fit_near(k, rule),
            (_, None) => cod.fit_observed(matrix, progress),
            (_, Some(k)) => CodDistances::scod(matrix, progress)?.fit_near(k, rule),
        })?;
        Ok((fit.partition().clone(), fit.threshold(), reason))
    }
}
