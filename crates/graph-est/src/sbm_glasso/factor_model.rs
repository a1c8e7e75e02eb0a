//! How much better one factor for each community explains the correlations than one factor for all.
//!
//! A few variables have too few pairs to show communities by their pattern alone, however many rows there are.
//! This evidence grows with the rows.

use clustering::Partition;
use faer::Mat;
use linalg_core::internal::{Cholesky, axpy, multiply};

use super::evidence::log_prior;

/// Any dense graph departs from one factor, and more factors then fit a little better. Communities must remove this
/// share of the misfit that is not noise.
const LEAST_SHARE: f64 = 0.5;
/// The least variance that a variable keeps to itself, so that no single one becomes its factor.
const LEAST_UNIQUENESS: f64 = 0.005;
/// A fit ends when a step lowers χ² by less than this, or after so many steps.
const TOLERANCE: f64 = 0.01;
const MOST_STEPS: usize = 300;

pub(super) struct FactorModel<'a> {
    correlation: &'a Mat<f64>,
    /// The rows that count towards χ², by Bartlett's correction.
    rows: f64,
    log_det: f64,
    /// The χ² of one factor.
    undivided: f64,
}

impl<'a> FactorModel<'a> {
    /// None unless χ² applies: that takes twice as many rows as variables, and none that the others determine.
    pub fn new(correlation: &'a Mat<f64>, n: f64) -> Option<Self> {
        let p = correlation.ncols();
        if p < 4 || n < 2.0 * p as f64 {
            return None;
        }
        let log_det = Cholesky::new(correlation.as_ref()).ok()?.log_det();
        let rows = n - 1.0 - (2.0 * p as f64 + 5.0) / 6.0;
        let model = Self { correlation, rows, log_det, undivided: 0.0 };
        Some(Self { undivided: model.chi_square(&Partition::from(vec![0; p]))?, ..model })
    }

    /// The log odds of the partition against one community, if it removes most of one factor's misfit.
    /// No factor model is exact, so what misfit remains is taken as the scale of the noise.
    pub fn log_evidence(&self, partition: &Partition) -> Option<f64> {
        let (p, k) = (partition.len(), partition.k());
        if k < 2 || partition.sizes().contains(&1) {
            return None;
        }
        let (freedom, added) = ((p * (p - 3) / 2) as f64, (k * (k - 1) / 2) as f64);
        let (before, after) = (self.undivided.max(freedom), self.chi_square(partition)?.max(freedom - added));
        let gain = freedom / 2.0 * (before / after).ln() - added / 2.0 * freedom.ln();
        (before - after - added > LEAST_SHARE * (before - freedom))
            .then(|| gain + log_prior(&partition.sizes()) - log_prior(&[p]))
    }

    /// Of the likeliest model in which each variable loads on its own group's factor, found by EM.
    fn chi_square(&self, partition: &Partition) -> Option<f64> {
        let mut fit = Fit::start(self.correlation, partition);
        let mut last = f64::INFINITY;
        for _ in 0..MOST_STEPS {
            let now = self.rows * (fit.step(self.correlation, partition.labels())? - self.log_det);
            if std::mem::replace(&mut last, now) - now < TOLERANCE {
                break;
            }
        }
        last.is_finite().then_some(last)
    }
}

/// The model `Σ = Λ Φ Λᵀ + Ψ`, with one loading in each row of Λ and a diagonal Ψ.
struct Fit {
    loadings: Vec<f64>,
    uniquenesses: Vec<f64>,
    factors: Mat<f64>,
}

impl Fit {
    /// Each factor starts as the most central variable of its group, which gives the loadings their signs.
    fn start(correlation: &Mat<f64>, partition: &Partition) -> Self {
        let mut loadings = vec![0.0; partition.len()];
        for members in partition.groups() {
            let centrality = |a: usize| members.iter().map(|&b| correlation[(b, a)].powi(2)).sum::<f64>();
            let centre = members.iter().copied().max_by(|&a, &b| centrality(a).total_cmp(&centrality(b)));
            for &a in &members {
                loadings[a] = correlation[(a, centre.unwrap_or(a))].clamp(-0.7, 0.7);
            }
        }
        let uniquenesses = loadings.iter().map(|loading| 1.0 - loading * loading).collect();
        Self { loadings, uniquenesses, factors: Mat::identity(partition.k(), partition.k()) }
    }

    /// Improves the fit, and returns `log det Σ + tr(Σ⁻¹ R) − p` as it was before. Takes time of order p².
    fn step(&mut self, correlation: &Mat<f64>, labels: &[usize]) -> Option<f64> {
        let (p, k) = (labels.len(), self.factors.ncols());
        let prior = Cholesky::new(self.factors.as_ref()).ok()?;
        let (mut information, mut with_scores) = (prior.inverse(), Mat::zeros(p, k));
        let weights: Vec<f64> = self.loadings.iter().zip(&self.uniquenesses).map(|(x, y)| x / y).collect();
        for (a, &group) in labels.iter().enumerate() {
            information[(group, group)] += weights[a] * self.loadings[a];
            axpy(weights[a], correlation.col_as_slice(a), with_scores.col_as_slice_mut(group));
        }
        let information = Cholesky::from_owned(information).ok()?;
        let posterior = information.inverse();
        // The covariances of the variables with the factors' posterior means, and of the weighted sums with those.
        let with_factors = multiply(posterior.as_ref(), with_scores.transpose());
        let mut explained = Mat::zeros(k, k);
        for (a, &group) in labels.iter().enumerate() {
            axpy(weights[a], with_factors.col_as_slice(a), explained.col_as_slice_mut(group));
        }
        let own: f64 = self.uniquenesses.iter().map(|psi| psi.ln() + 1.0 / psi - 1.0).sum();
        let trace: f64 = (0..k).map(|group| explained[(group, group)]).sum();
        let discrepancy = own + prior.log_det() + information.log_det() - trace;

        self.factors = multiply(explained.as_ref(), posterior.as_ref()) + posterior;
        for (a, &group) in labels.iter().enumerate() {
            self.loadings[a] = with_factors[(group, a)] / self.factors[(group, group)];
            self.uniquenesses[a] = (1.0 - self.loadings[a] * with_factors[(group, a)]).max(LEAST_UNIQUENESS);
        }
        Some(discrepancy)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const LABELS: [usize; 7] = [0, 1, 0, 1, 1, 0, 1];

    fn implied(fit: &Fit) -> Mat<f64> {
        Mat::from_fn(LABELS.len(), LABELS.len(), |a, b| {
            let own = if a == b { fit.uniquenesses[a] } else { 0.0 };
            own + fit.loadings[a] * fit.loadings[b] * fit.factors[(LABELS[a], LABELS[b])]
        })
    }

    fn two_factors() -> Mat<f64> {
        let loadings = vec![0.8, 0.5, -0.6, 0.7, -0.4, 0.7, 0.6];
        let uniquenesses = loadings.iter().map(|loading| 1.0 - loading * loading).collect();
        let factors = Mat::from_fn(2, 2, |x, y| if x == y { 1.0 } else { 0.4 });
        implied(&Fit { loadings, uniquenesses, factors })
    }

    #[test]
    fn every_step_lowers_the_discrepancy_of_the_whole_matrices() {
        let mut correlation = two_factors();
        correlation[(0, 1)] += 0.15;
        correlation[(1, 0)] += 0.15;
        let mut fit = Fit::start(&correlation, &Partition::from(LABELS.to_vec()));
        let mut last = f64::INFINITY;
        for _ in 0..10 {
            let model = Cholesky::from_owned(implied(&fit)).unwrap();
            let ratio = multiply(model.inverse().as_ref(), correlation.as_ref());
            let direct = model.log_det() + (0..LABELS.len()).map(|a| ratio[(a, a)] - 1.0).sum::<f64>();
            let found = fit.step(&correlation, &LABELS).unwrap();
            assert!((found - direct).abs() < 1e-10 && found < last, "{found}, {direct}, {last}");
            last = found;
        }
    }

    #[test]
    fn only_the_true_groups_fit_and_have_evidence() {
        let correlation = two_factors();
        let model = FactorModel::new(&correlation, 1000.0).unwrap();
        let (truth, mixed) = (Partition::from(LABELS.to_vec()), Partition::from(vec![0, 0, 0, 1, 1, 1, 1]));
        assert!(model.chi_square(&truth).unwrap() < 0.1);
        assert!(model.log_evidence(&truth).unwrap() > 0.0);
        assert_eq!(model.log_evidence(&mixed), None);
    }
}
