//! What the data say about each pair, with the shrinkage of a fit undone.

use faer::{Mat, MatRef};
use linalg_core::internal::{PairSizes, SymmetricEigen, mirror_lower, multiply, multiply_symmetric};
use linalg_core::{Error, Precision};

/// A z-score for every pair, positive for a positive partial correlation.
///
/// The graphical lasso's residual `Θ⁻¹ − S` is added back to Θ in the amount that leaves each entry's error
/// independent of what the penalty did to it, as in approximate message passing. Since the pairs without an edge
/// count as known, this is less noisy than inverting `S`, and it exists when `S` is singular.
pub(super) struct Scores<'a> {
    pub z: Mat<f64>,
    units: Vec<f64>,
    sizes: &'a PairSizes,
    /// The directions of the largest and of the smallest variance.
    pub extremes: [Vec<f64>; 2],
}

impl<'a> Scores<'a> {
    /// `sizes` are those of the partial correlations.
    pub fn new(
        correlation: MatRef<'_, f64>,
        precision: &Precision,
        sizes: &'a PairSizes,
    ) -> Result<Self, Error> {
        let (p, n) = (correlation.ncols(), sizes.typical());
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
            residual.col_as_slice_mut(j).iter_mut().for_each(|entry| *entry = -*entry);
            residual[(j, j)] += 1.0 / response.eigenvalues[j];
        }
        let kept: Vec<f64> =
            (0..p).map(|j| response.share_of_noise(residual.col_as_slice(j), j, n)).collect();
        for j in 0..p {
            for (i, entry) in residual.col_as_slice_mut(j).iter_mut().enumerate() {
                *entry = response.tamed(*entry, [i, j], if i == j { 1.0 } else { kept[i] * kept[j] }, n);
            }
        }
        let residual = sandwich(vectors, residual);

        let gains = response.gains(vectors);
        for b in 0..p {
            for a in b..p {
                let gain = gains[a] * gains[b];
                z[(a, b)] = if a == b {
                    0.0
                } else {
                    -sizes.of(a, b).sqrt() * (z[(a, b)] * gain + residual[(a, b)] / gain)
                };
            }
        }
        mirror_lower(z.as_mut());
        let units = gains.iter().zip(&roots).map(|(gain, root)| gain / (root * n.powf(0.25))).collect();
        let extremes = [0, p - 1].map(|at| vectors.col(at).iter().copied().collect());
        Ok(Self { z, units, sizes, extremes })
    }

    /// The penalty that shrinks a pair's score by one.
    pub fn unit(&self, a: usize, b: usize) -> f64 {
        self.units[a] * self.units[b] * self.sizes.spread(a, b)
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

    /// The standard deviation that the residual of a pair of directions should have.
    fn deviation(&self, i: usize, j: usize, n: f64) -> f64 {
        (self.prior / (self.prior * self.eigenvalues[i] * self.eigenvalues[j] + 1.0) / n).sqrt()
    }

    /// How much of a direction's residuals with the others counts as the noise that is expected. It is small for
    /// the sum of a strong block, whose chance correlations the penalty leaves unexplained. The ratio of variances
    /// is squared, since what is left of them would move all pairs between two blocks at once.
    fn share_of_noise(&self, residuals: &[f64], j: usize, n: f64) -> f64 {
        let others = residuals.iter().enumerate().filter(|&(i, _)| i != j);
        let squares: f64 = others.map(|(i, residual)| (residual / self.deviation(i, j, n)).powi(2)).sum();
        ((residuals.len() as f64 - 1.0) / squares).min(1.0).powi(2)
    }

    /// A residual far beyond noise, as a common factor leaves one, is an error in that very direction.
    /// Its excess takes a Newton step, and not the average step, which would spread it over all pairs.
    fn tamed(&self, residual: f64, [i, j]: [usize; 2], kept: f64, n: f64) -> f64 {
        let flatness = self.eigenvalues[i] * self.eigenvalues[j];
        let newton = flatness * self.information;
        // Θ's eigenvectors follow the noise, so on the diagonal noise reaches as far as a random matrix's eigenvalues.
        // It is cut short only beyond that; a step that is too short is lengthened sooner.
        let spectrum = (self.eigenvalues.len() as f64).sqrt() * if newton < 1.0 { 2.0 } else { 0.5 };
        let limit = self.deviation(i, j, n) * if i == j { spectrum } else { 3.0 };
        let kept = if newton < 1.0 { kept } else { 1.0 };
        let noise = (kept * residual).clamp(-limit, limit);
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
    multiply_symmetric(outer, half.as_ref(), 1.0)
}
