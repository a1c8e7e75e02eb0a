//! What the data say about each pair, with the shrinkage of a fit undone.

use faer::{Mat, MatRef};
use linalg_core::internal::{SymmetricEigen, mirror_lower, multiply};
use linalg_core::{Error, Precision};

/// A z-score for every pair, positive for a positive partial correlation.
///
/// The graphical lasso's residual `Θ⁻¹ − S` is added back to Θ in the amount that leaves each entry's error
/// independent of what the penalty did to it, as in approximate message passing. Since the pairs without an edge
/// count as known, this is less noisy than inverting `S`, and it exists when `S` is singular.
pub(super) struct Scores {
    pub z: Mat<f64>,
    /// Shrinking the score of `(a, b)` by one takes a penalty of `units[a] * units[b]`.
    pub units: Vec<f64>,
    /// The directions of the largest and of the smallest variance.
    pub extremes: [Vec<f64>; 2],
}

impl Scores {
    pub fn new(correlation: MatRef<'_, f64>, precision: &Precision, n: f64) -> Result<Self, Error> {
        let p = correlation.ncols();
        let roots: Vec<f64> = precision.diagonal().iter().map(|x| x.sqrt()).collect();
        // On the scale where Θ has a unit diagonal, all pairs are about equally noisy.
        let mut z = precision.partial_correlations().map_weights(|edge| -edge.weight).to_dense();
        (0..p).for_each(|a| z[(a, a)] = 1.0);
        let eigen = SymmetricEigen::of(z.as_ref())?;
        let (vectors, values) =
            (eigen.vectors(), eigen.values().iter().map(|x| x.max(f64::EPSILON)).collect());
        let response = Response::new(values, precision.off_diagonal().density());

        let scaled = Mat::from_fn(p, p, |a, b| correlation[(a, b)] * roots[a] * roots[b]);
        let mut residual = sandwich(vectors.transpose(), scaled);
        for j in 0..p {
            for (i, entry) in residual.col_as_slice_mut(j).iter_mut().enumerate() {
                let fitted = if i == j { 1.0 / response.eigenvalues[j] } else { 0.0 };
                *entry = response.tamed(fitted - *entry, i, j, n);
            }
        }
        let residual = sandwich(vectors, residual);

        let gains = response.gains(vectors);
        for b in 0..p {
            for a in b..p {
                let gain = gains[a] * gains[b];
                z[(a, b)] =
                    if a == b { 0.0 } else { -n.sqrt() * (z[(a, b)] * gain + residual[(a, b)] / gain) };
            }
        }
        mirror_lower(z.as_mut());
        let units = gains.iter().zip(&roots).map(|(gain, root)| gain / (root * n.powf(0.25))).collect();
        let extremes = [0, p - 1].map(|at| vectors.col(at).iter().copied().collect());
        Ok(Self { z, units, extremes })
    }
}

/// How a fit responds to noise. The likelihood's curvature is `1 / (θ_i θ_j)` for each pair of eigenvalues of Θ.
struct Response {
    eigenvalues: Vec<f64>,
    /// The penalty acts on average like a Gaussian prior of this precision.
    prior: f64,
    /// What one row tells about one entry, on average.
    information: f64,
}

impl Response {
    /// `density` is the share of entries that are free to move.
    fn new(eigenvalues: Vec<f64>, density: f64) -> Self {
        let p = eigenvalues.len() as f64;
        let free = density.clamp(1.0 / (p + 1.0), 0.999);
        let mut response = Self { eigenvalues, prior: 0.0, information: 1.0 };
        for _ in 0..12 {
            response.prior = response.information * (1.0 - free) / free;
            response.information = p / response.variances().iter().sum::<f64>() - response.prior;
        }
        response
    }

    /// For each eigenvector, the mean posterior variance over the pairs that it is part of.
    fn variances(&self) -> Vec<f64> {
        let with = |x: &f64| self.eigenvalues.iter().map(|y| x * y / (self.prior * x * y + 1.0)).sum::<f64>();
        self.eigenvalues.iter().map(|x| with(x) / self.eigenvalues.len() as f64).collect()
    }

    /// A residual far beyond noise, as a common factor leaves one, is an error in that very direction.
    /// Its excess takes a Newton step, and not the average step, which would spread it over all pairs.
    fn tamed(&self, residual: f64, i: usize, j: usize, n: f64) -> f64 {
        let flatness = self.eigenvalues[i] * self.eigenvalues[j];
        let newton = flatness * self.information;
        // Θ's eigenvectors follow the noise, so on the diagonal noise reaches as far as a random matrix's eigenvalues.
        // It is cut short only beyond that; a step that is too short is lengthened sooner.
        let spectrum = (self.eigenvalues.len() as f64).sqrt() * if newton < 1.0 { 2.0 } else { 0.5 };
        let deviation = (self.prior / (self.prior * flatness + 1.0) / n).sqrt();
        let limit = deviation * if i == j { spectrum } else { 3.0 };
        let noise = residual.clamp(-limit, limit);
        noise + (residual - noise) * newton
    }

    /// Numbers `g` such that one row tells `(g_a g_b)²` about the pair `(a, b)`.
    fn gains(&self, vectors: MatRef<'_, f64>) -> Vec<f64> {
        let variances = self.variances();
        let mut own = vec![0.0; variances.len()];
        for (vector, variance) in vectors.col_iter().zip(&variances) {
            own.iter_mut().zip(vector.iter()).for_each(|(sum, x)| *sum += x * x * variance);
        }
        let information = |variance: f64| (1.0 / variance - self.prior).max(f64::EPSILON);
        own.into_iter().map(|variance| (information(variance) / self.information.sqrt()).sqrt()).collect()
    }
}

/// `outer · inner · outerᵀ`.
fn sandwich(outer: MatRef<'_, f64>, inner: Mat<f64>) -> Mat<f64> {
    let half = multiply(inner.as_ref(), outer.transpose());
    drop(inner);
    multiply(outer, half.as_ref())
}
