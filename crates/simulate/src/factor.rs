//! Groups of variables that each measure one of several correlated factors, as a questionnaire's items do.

use faer::{Mat, MatRef};
use linalg_core::Error;
use linalg_core::internal::{DEFAULT_SEED, check_at_least, normal_matrix, require, stream};
use rand::RngExt;
use serde::{Deserialize, Serialize};

/// Gaussian variables of unit variance, each of which loads on its group's factor with a random size and sign.
///
/// ```
/// let drawn = simulate::FactorModel::new(5, 4).sample(300)?;
/// assert_eq!(drawn.data().shape(), (300, 20));
/// # Ok::<(), simulate::Error>(())
/// ```
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FactorModel {
    /// The number of variables in each group.
    pub sizes: Vec<usize>,
    /// The sizes of the loadings are uniform between these two. The default is 0.5 to 0.8.
    pub loadings: (f64, f64),
    /// The correlation of every two factors. The default is 0.3.
    pub factor_correlation: f64,
    /// The seed.
    pub seed: u64,
}

/// Rows drawn from a [`FactorModel`], and the truth behind them.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[must_use]
pub struct FactorData {
    #[serde(with = "linalg_core::internal::matrix_rows")]
    data: Mat<f64>,
    labels: Vec<usize>,
    loadings: Vec<f64>,
}

impl FactorData {
    /// The observations, one in each row.
    pub fn data(&self) -> MatRef<'_, f64> {
        self.data.as_ref()
    }

    /// Each variable's group.
    pub fn labels(&self) -> &[usize] {
        &self.labels
    }

    /// Each variable's correlation with its factor.
    pub fn loadings(&self) -> &[f64] {
        &self.loadings
    }
}

impl FactorModel {
    /// `k` groups of `size` variables.
    pub fn new(k: usize, size: usize) -> Self {
        Self { sizes: vec![size; k], loadings: (0.5, 0.8), factor_correlation: 0.3, seed: DEFAULT_SEED }
    }

    /// Draws the loadings, and `n` rows.
    pub fn sample(&self, n: usize) -> Result<FactorData, Error> {
        let ((least, most), shared) = (self.loadings, self.factor_correlation);
        require((0.0..=most).contains(&least), "loadings", "two ascending numbers from 0 to 1", least)?;
        require(most <= 1.0, "loadings", "two ascending numbers from 0 to 1", most)?;
        require((0.0..=1.0).contains(&shared), "factor_correlation", "between 0 and 1", shared)?;
        let p: f64 = self.sizes.iter().map(|&size| size as f64).sum();
        require(p * (n as f64) < 1e12, "sizes", "small enough for the table to fit in memory", p)?;
        check_at_least("variables", 1, p as usize)?;
        check_at_least("rows", 1, n)?;

        let labels: Vec<usize> = self
            .sizes
            .iter()
            .enumerate()
            .flat_map(|(group, &size)| std::iter::repeat_n(group, size))
            .collect();
        let rng = &mut stream(self.seed, 0);
        let mut loading = || rng.random_range(least..=most) * if rng.random() { 1.0 } else { -1.0 };
        let loadings: Vec<f64> = labels.iter().map(|_| loading()).collect();
        let k = self.sizes.len();
        let (sources, noise) = (normal_matrix(rng, n, k + 1), normal_matrix(rng, n, labels.len()));
        let data = Mat::from_fn(n, labels.len(), |row, a| {
            let factor =
                shared.sqrt() * sources[(row, k)] + (1.0 - shared).sqrt() * sources[(row, labels[a])];
            loadings[a] * factor + (1.0 - loadings[a].powi(2)).sqrt() * noise[(row, a)]
        });
        Ok(FactorData { data, labels, loadings })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn correlations_are_products_of_loadings() {
        let drawn = FactorModel::new(2, 4).sample(20_000).unwrap();
        let (r, loadings) = (linalg_core::correlation(drawn.data()).unwrap(), drawn.loadings());
        assert!(loadings.iter().all(|loading| (0.5..=0.8).contains(&loading.abs())));
        for a in 0..8 {
            for b in 0..a {
                let factors = if a / 4 == b / 4 { 1.0 } else { 0.3 };
                assert!((r[(a, b)] - loadings[a] * loadings[b] * factors).abs() < 0.03);
            }
        }
    }
}
