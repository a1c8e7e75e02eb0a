//! Gaussian graphical models whose graph has planted communities.

use faer::{Mat, MatRef};
use linalg_core::internal::{
    ChaCha8Rng, Cholesky, DEFAULT_SEED, check_at_least, check_finite, eigenvalues, require, stream,
    to_correlation,
};
use linalg_core::{Error, Graph, Precision};
use rand::RngExt;
use rand_distr::ChiSquared;
use serde::{Deserialize, Serialize};

use crate::gaussian::gaussian_rows;

/// The size of an edge's entry in the precision matrix, before rescaling.
const EDGE: f64 = 0.3;
/// The smallest eigenvalue of the precision matrix, before rescaling.
const MARGIN: f64 = 0.2;

/// The sign of the edges' entries in the precision matrix. Partial correlations have the opposite sign.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum EdgeSigns {
    /// Positive entries, as in the paper.
    #[default]
    Positive,
    /// Negative entries, so that neighbours correlate positively, as they mostly do in real data.
    Negative,
    /// Either sign with equal probability.
    Random,
}

/// The generator behind the tables of Pircalabelu and Claeskens (2020), "Community-based group graphical lasso".
///
/// Every *ordered* pair is drawn with probability `within` or `between`, and is an edge if either of its two
/// draws succeeds: a probability π gives a density of `1 − (1 − π)²`. Edges get ±0.3 in the precision matrix,
/// and the diagonal makes its smallest eigenvalue 0.2. The variables are then scaled to unit variance.
///
/// ```
/// let drawn = simulate::ComgglModel::new(3, 20).sample(100)?;
/// assert_eq!(drawn.data().shape(), (100, 60));
/// assert_eq!(drawn.labels()[59], 2);
/// # Ok::<(), simulate::Error>(())
/// ```
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ComgglModel {
    /// The number of communities.
    pub k: usize,
    /// The number of variables in each.
    pub size: usize,
    /// The probability of each of the two draws for a pair within a community. The default is 0.5.
    pub within: f64,
    /// The same for a pair between communities. The default is 0.1.
    pub between: f64,
    /// The sign of the edges.
    pub signs: EdgeSigns,
    /// Draws Student's t with this many degrees of freedom, and the covariance as its scale matrix.
    /// `None` draws Gaussian rows.
    pub degrees_of_freedom: Option<f64>,
    /// The seed. The graph depends on neither the number of rows nor their distribution.
    pub seed: u64,
}

/// Rows drawn from a [`ComgglModel`], and the truth behind them.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[must_use]
pub struct ComgglData {
    #[serde(with = "linalg_core::internal::matrix_rows")]
    data: Mat<f64>,
    precision: Precision,
    labels: Vec<usize>,
}

impl ComgglData {
    /// The observations, one in each row.
    pub fn data(&self) -> MatRef<'_, f64> {
        self.data.as_ref()
    }

    /// The true precision matrix, whose inverse is a correlation matrix.
    pub fn precision(&self) -> &Precision {
        &self.precision
    }

    /// The true graph, weighted by partial correlations.
    pub fn graph(&self) -> Graph {
        self.precision.partial_correlations()
    }

    /// Each variable's community.
    pub fn labels(&self) -> &[usize] {
        &self.labels
    }
}

impl ComgglModel {
    /// `k` communities of `size` variables, with the paper's probabilities and signs, and Gaussian rows.
    pub fn new(k: usize, size: usize) -> Self {
        let signs = EdgeSigns::Positive;
        Self { k, size, within: 0.5, between: 0.1, signs, degrees_of_freedom: None, seed: DEFAULT_SEED }
    }

    /// Draws a graph, and `n` rows from its model.
    pub fn sample(&self, n: usize) -> Result<ComgglData, Error> {
        self.validate(n)?;
        let labels: Vec<usize> = (0..self.k * self.size).map(|a| a / self.size).collect();
        let p = labels.len();
        let mut unscaled = self.edge_entries(&labels);
        let diagonal = eigenvalues(unscaled.as_ref())?[0].abs() + MARGIN;
        (0..p).for_each(|a| unscaled[(a, a)] = diagonal);

        let mut correlation = Cholesky::new(unscaled.as_ref())?.inverse();
        let deviations = to_correlation(&mut correlation)?;
        // Scaling the entries, where inverting the correlation would not, keeps the zeros exact.
        let precision = Mat::from_fn(p, p, |a, b| unscaled[(a, b)] * (deviations[a] * deviations[b]));

        let mut data = gaussian_rows(&mut stream(self.seed, 2), n, correlation.as_ref())?;
        if let Some(freedom) = self.degrees_of_freedom {
            spread_rows(&mut data, freedom, &mut stream(self.seed, 3))?;
        }
        Ok(ComgglData { data, precision: Precision::from_dense(precision.as_ref())?, labels })
    }

    fn validate(&self, n: usize) -> Result<(), Error> {
        require(self.k >= 1, "k", "at least 1", self.k as f64)?;
        require(self.size >= 1, "size", "at least 1", self.size as f64)?;
        let p = self.k as f64 * self.size as f64;
        require(p * p.max(n as f64) < 1e12, "size", "small enough for the table to fit in memory", p)?;
        for (name, probability) in [("within", self.within), ("between", self.between)] {
            require((0.0..=1.0).contains(&probability), name, "between 0 and 1", probability)?;
        }
        check_at_least("rows", 1, n)
    }

    /// The precision matrix's entries off the diagonal.
    fn edge_entries(&self, labels: &[usize]) -> Mat<f64> {
        // Signs have their own stream, so that one seed gives one graph whatever the signs.
        let (mut edges, mut signs) = (stream(self.seed, 0), stream(self.seed, 1));
        let mut entries = Mat::zeros(labels.len(), labels.len());
        for a in 0..labels.len() {
            for b in 0..a {
                let probability = if labels[a] == labels[b] { self.within } else { self.between };
                if edges.random_bool(probability) | edges.random_bool(probability) {
                    let positive = match self.signs {
                        EdgeSigns::Positive => true,
                        EdgeSigns::Negative => false,
                        EdgeSigns::Random => signs.random(),
                    };
                    entries[(a, b)] = if positive { EDGE } else { -EDGE };
                    entries[(b, a)] = entries[(a, b)];
                }
            }
        }
        entries
    }
}

/// Turns Gaussian rows into multivariate t rows.
fn spread_rows(data: &mut Mat<f64>, freedom: f64, rng: &mut ChaCha8Rng) -> Result<(), Error> {
    let invalid = || Error::InvalidOption {
        name: "degrees_of_freedom",
        expected: "a finite number large enough for the draws not to overflow".into(),
        value: freedom,
    };
    let chi_squared = ChiSquared::new(freedom).map_err(|_| invalid())?;
    for row in 0..data.nrows() {
        let factor = (freedom / rng.sample(chi_squared)).sqrt();
        (0..data.ncols()).for_each(|column| data[(row, column)] *= factor);
    }
    check_finite(data.as_ref()).map_err(|_| invalid())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn densities_are_those_of_two_draws() {
        let drawn = ComgglModel::new(2, 100).sample(1).unwrap();
        let graph = drawn.graph();
        let within = graph.edges().filter(|e| drawn.labels()[e.a] == drawn.labels()[e.b]).count();
        assert!((within as f64 / 9900.0 - 0.75).abs() < 0.02);
        assert!(((graph.edge_count() - within) as f64 / 10_000.0 - 0.19).abs() < 0.02);
    }

    #[test]
    fn rows_have_the_correlation_that_the_precision_implies() {
        for (signs, lowest, highest) in
            [(EdgeSigns::Positive, 1.0, 1.0), (EdgeSigns::Negative, 0.0, 0.0), (EdgeSigns::Random, 0.2, 0.8)]
        {
            let drawn = ComgglModel { signs, ..ComgglModel::new(2, 6) }.sample(20_000).unwrap();
            let truth = Cholesky::new(drawn.precision().to_dense().as_ref()).unwrap().inverse();
            let sample = linalg_core::covariance(drawn.data()).unwrap();
            for a in 0..12 {
                assert!((truth[(a, a)] - 1.0).abs() < 1e-12);
                assert!((0..12).all(|b| (truth[(a, b)] - sample[(a, b)]).abs() < 0.04));
            }
            let entries = drawn.precision().off_diagonal();
            let positive = entries.edges().filter(|e| e.weight > 0.0).count();
            assert!((lowest..=highest).contains(&(positive as f64 / entries.edge_count() as f64)));
        }
    }

    #[test]
    fn student_rows_have_the_tails_of_t() {
        let model = ComgglModel { degrees_of_freedom: Some(2.0), ..ComgglModel::new(1, 3) };
        let drawn = model.sample(20_000).unwrap();
        // With two degrees of freedom, P(|T| > t) = 1 − t / sqrt(2 + t²).
        let beyond = drawn.data().col(0).iter().filter(|x| x.abs() > 3.0).count() as f64 / 20_000.0;
        assert!((beyond - (1.0 - 3.0 / 11.0_f64.sqrt())).abs() < 0.01);
        assert_eq!(drawn.precision(), ComgglModel::new(1, 3).sample(5).unwrap().precision());
    }

    #[test]
    fn bad_options_are_errors() {
        let model = || ComgglModel::new(2, 3);
        let freedom = |value| ComgglModel { degrees_of_freedom: Some(value), ..model() };
        for bad in [
            ComgglModel::new(0, 3),
            ComgglModel::new(usize::MAX, 2),
            ComgglModel { within: f64::NAN, ..model() },
            ComgglModel { between: 1.5, ..model() },
            freedom(0.0),
            freedom(f64::NAN),
            freedom(f64::INFINITY),
            freedom(1e-9),
        ] {
            assert!(matches!(bad.sample(10), Err(Error::InvalidOption { .. })), "{bad:?}");
        }
    }
}
