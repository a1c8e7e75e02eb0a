//! Models whose covariance is constant between and within clusters of variables, off its diagonal.

pub mod ising;

use faer::{Mat, MatRef};
use linalg_core::Error;
use linalg_core::internal::{
    DEFAULT_SEED, check_at_least, check_non_negative, check_positive, normal_matrix, require, stream,
};
use rand::RngExt;
use serde::{Deserialize, Serialize};

/// The G-latent model of Bunea, Giraud, Luo, Royer and Verzelen (2020): `X_a = (1 + δ_a) Z_k + E_a` for variable
/// `a` of cluster `k`, all Gaussian. The latent covariance is `C_jk = signal · correlation^|j − k| + shared`.
///
/// ```
/// let mut model = simulate::GBlockModel::new(vec![10, 5, 1]);
/// model.noise_ratio = 4.0;
/// let drawn = model.sample(100)?;
/// assert_eq!(drawn.data().shape(), (100, 16));
/// assert_eq!(drawn.labels()[15], 2);
/// # Ok::<(), simulate::Error>(())
/// ```
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct GBlockModel {
    /// The number of variables in each cluster.
    pub sizes: Vec<usize>,
    /// The variance of each latent variable, apart from what all share. The default is 1.
    pub signal: f64,
    /// The correlation of that part between neighbouring clusters. The default is 0.3. At 0, nothing tells two
    /// clusters of one apart.
    pub correlation: f64,
    /// The variance of a factor common to all clusters. The default is 0.
    pub shared: f64,
    /// The least variance of the noise `E_a`. The default is 1.
    pub noise: f64,
    /// The largest noise variance over the least. The default is 1, for equal noise.
    pub noise_ratio: f64,
    /// Whether noise variances rise geometrically from the first cluster to the last. By default each variable
    /// draws its own, uniformly on the logarithmic scale.
    pub noise_by_cluster: bool,
    /// Each `δ_a` is uniform within plus and minus this. Above the default of 0 the model is only approximately
    /// G-block.
    pub loading_spread: f64,
    /// The seed. The covariance does not depend on the number of rows.
    pub seed: u64,
}

/// Rows drawn from a [`GBlockModel`] or an [`IsingBlockModel`](crate::IsingBlockModel), and the true clusters.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[must_use]
pub struct GBlockData {
    #[serde(with = "linalg_core::internal::matrix_rows")]
    data: Mat<f64>,
    labels: Vec<usize>,
}

impl GBlockData {
    /// The observations, one in each row.
    pub fn data(&self) -> MatRef<'_, f64> {
        self.data.as_ref()
    }

    /// Each variable's cluster.
    pub fn labels(&self) -> &[usize] {
        &self.labels
    }
}

struct Variable {
    cluster: usize,
    loading: f64,
    noise: f64,
}

impl GBlockModel {
    /// Clusters of the given sizes, with equal noise.
    pub fn new(sizes: Vec<usize>) -> Self {
        Self {
            sizes,
            signal: 1.0,
            correlation: 0.3,
            shared: 0.0,
            noise: 1.0,
            noise_ratio: 1.0,
            noise_by_cluster: false,
            loading_spread: 0.0,
            seed: DEFAULT_SEED,
        }
    }

    /// Draws `n` rows.
    pub fn sample(&self, n: usize) -> Result<GBlockData, Error> {
        check_at_least("rows", 1, n)?;
        let variables = self.variables()?;
        let mut rng = stream(self.seed, 1);
        let common = normal_matrix(&mut rng, n, 1);
        let mut own = normal_matrix(&mut rng, n, self.sizes.len());
        let fresh = (1.0 - self.correlation.powi(2)).sqrt();
        for k in 1..self.sizes.len() {
            (0..n).for_each(|i| own[(i, k)] = self.correlation * own[(i, k - 1)] + fresh * own[(i, k)]);
        }
        let mut data = normal_matrix(&mut rng, n, variables.len());
        for (a, variable) in variables.iter().enumerate() {
            for (i, entry) in data.col_as_slice_mut(a).iter_mut().enumerate() {
                let latent =
                    self.signal.sqrt() * own[(i, variable.cluster)] + self.shared.sqrt() * common[(i, 0)];
                *entry = variable.loading * latent + variable.noise.sqrt() * *entry;
            }
        }
        Ok(GBlockData { data, labels: labels(&self.sizes)? })
    }

    /// The population covariance.
    pub fn covariance(&self) -> Result<Mat<f64>, Error> {
        let variables = self.variables()?;
        let by_lag: Vec<f64> = (0..self.sizes.len())
            .map(|lag| self.signal * self.correlation.powi(lag as i32) + self.shared)
            .collect();
        Ok(Mat::from_fn(variables.len(), variables.len(), |a, b| {
            let (x, y) = (&variables[a], &variables[b]);
            x.loading * y.loading * by_lag[x.cluster.abs_diff(y.cluster)] + if a == b { x.noise } else { 0.0 }
        }))
    }

    /// The variance of each variable's noise: the diagonal of `Γ`.
    pub fn noise_variances(&self) -> Result<Vec<f64>, Error> {
        Ok(self.variables()?.iter().map(|variable| variable.noise).collect())
    }

    fn variables(&self) -> Result<Vec<Variable>, Error> {
        check_non_negative("signal", self.signal)?;
        check_non_negative("shared", self.shared)?;
        check_positive("noise", self.noise)?;
        let (correlation, ratio, spread) = (self.correlation, self.noise_ratio, self.loading_spread);
        require(correlation.abs() < 1.0, "correlation", "above -1 and below 1", correlation)?;
        require(
            ratio >= 1.0 && (ratio * self.noise).is_finite(),
            "noise_ratio",
            "finite and at least 1",
            ratio,
        )?;
        require((0.0..1.0).contains(&spread), "loading_spread", "at least 0 and below 1", spread)?;
        let mut rng = stream(self.seed, 0);
        let steps = self.sizes.len().saturating_sub(1).max(1) as f64;
        let variable = |cluster: usize| {
            let (level, shift): (f64, f64) = rng.random();
            let level = if self.noise_by_cluster { cluster as f64 / steps } else { level };
            Variable {
                cluster,
                loading: 1.0 + spread * (2.0 * shift - 1.0),
                noise: self.noise * ratio.powf(level),
            }
        };
        Ok(labels(&self.sizes)?.into_iter().map(variable).collect())
    }
}

fn labels(sizes: &[usize]) -> Result<Vec<usize>, Error> {
    check_at_least("clusters", 1, sizes.len())?;
    require(!sizes.contains(&0), "sizes", "at least 1 each", 0.0)?;
    Ok(sizes.iter().enumerate().flat_map(|(cluster, &size)| std::iter::repeat_n(cluster, size)).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_have_the_stated_covariance() {
        let model = GBlockModel {
            correlation: -0.6,
            shared: 0.5,
            noise_ratio: 5.0,
            loading_spread: 0.3,
            ..GBlockModel::new(vec![3, 1, 2])
        };
        let (n, truth) = (40_000, model.covariance().unwrap());
        let found = linalg_core::covariance(model.sample(n).unwrap().data()).unwrap();
        for (a, b) in (0..6).flat_map(|a| (0..6).map(move |b| (a, b))) {
            let error = ((truth[(a, a)] * truth[(b, b)] + truth[(a, b)].powi(2)) / n as f64).sqrt();
            assert!((found[(a, b)] - truth[(a, b)]).abs() < 4.0 * error, "({a}, {b})");
        }
    }

    #[test]
    fn bad_parameters_are_refused() {
        let good = GBlockModel::new(vec![2, 2]);
        for bad in [
            GBlockModel::new(vec![]),
            GBlockModel::new(vec![2, 0]),
            GBlockModel { correlation: 1.0, ..good.clone() },
            GBlockModel { noise_ratio: f64::NAN, ..good.clone() },
        ] {
            assert!(bad.sample(5).is_err());
        }
    }
}
