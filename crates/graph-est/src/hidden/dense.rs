//! Tells factors that reach most variables, as a batch effect does, from those of one community.

use faer::{Mat, MatRef};
use linalg_core::Error;
use linalg_core::internal::{MEDIAN_SQUARE, SymmetricEigen, gram, multiply, select_columns};

/// A dense factor's median loading is at least this share of their root mean square. Gaussian loadings have 0.67,
/// and those of a community of less than half of the variables have none.
const SPREAD: f64 = 1.0 / 3.0;
/// The `c` of the rotation, over the mean square of the loadings. The first is quick, and the second is sharp.
const SOFTNESS: [f64; 2] = [4.0, 0.5];
const MOST_TURNS: usize = 150;
/// A factor with this median loading is plain enough to be pointed out unasked.
const PLAIN: f64 = 0.15;

/// The variance that a direction needs to count as a factor: a fifth more than noise reaches.
pub(crate) fn beyond_noise(p: usize, n: f64) -> f64 {
    1.2 * (1.0 + (p as f64 / n).sqrt()).powi(2)
}

/// Factors turned so that those of communities stand apart, the one with the largest median loading first.
pub(crate) struct Turned {
    rotation: Mat<f64>,
    /// Each factor's column, its median loading without the noise, and whether it is dense.
    factors: Vec<(usize, f64, bool)>,
}

impl Turned {
    /// `loadings` are on the scale of correlations, and were estimated from `n` rows.
    pub fn new(loadings: MatRef<'_, f64>, n: f64) -> Result<Self, Error> {
        let rotation = sparsest_rotation(loadings)?;
        let turned = multiply(loadings, rotation.as_ref());
        let judge = |j: usize| {
            let mut squares: Vec<f64> = turned.col_as_slice(j).iter().map(|x| x * x).collect();
            let (mean, middle) = (squares.iter().sum::<f64>() / squares.len() as f64, squares.len() / 2);
            let median = *squares.select_nth_unstable_by(middle, f64::total_cmp).1 - MEDIAN_SQUARE / n;
            (j, median.max(0.0).sqrt(), median > SPREAD.powi(2) * mean)
        };
        let mut factors: Vec<_> = (0..turned.ncols()).map(judge).collect();
        factors.sort_by(|x, y| y.1.total_cmp(&x.1));
        Ok(Self { rotation, factors })
    }

    /// Orthonormal combinations of the given factors: the first `count`, or else the dense ones.
    pub fn directions(&self, count: Option<usize>) -> Mat<f64> {
        let is_chosen =
            |&(at, factor): &(usize, &(usize, f64, bool))| count.map_or(factor.2, |count| at < count);
        let chosen: Vec<usize> =
            self.factors.iter().enumerate().filter(is_chosen).map(|(_, factor)| factor.0).collect();
        select_columns(self.rotation.as_ref(), &chosen)
    }

    /// The number of factors that are plainly dense.
    pub fn plain_count(&self) -> usize {
        self.factors.iter().filter(|&&(_, median, is_dense)| is_dense && median >= PLAIN).count()
    }
}

/// The rotation that lowers `Σ log(loading² + c)`, and so favours loadings near zero. Varimax cannot part a large
/// community from a dense factor, since their fourth moments are alike.
fn sparsest_rotation(loadings: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
    let (p, k) = loadings.shape();
    let (mut rotation, mean_square) = (Mat::identity(k, k), loadings.squared_norm_l2() / (p * k) as f64);
    for softness in SOFTNESS.into_iter().filter(|_| k > 1) {
        for _ in 0..MOST_TURNS {
            let mut pulls = multiply(loadings, rotation.as_ref());
            for j in 0..k {
                pulls
                    .col_as_slice_mut(j)
                    .iter_mut()
                    .for_each(|x| *x *= *x * *x / (*x * *x + softness * mean_square));
            }
            let gradient = multiply(loadings.transpose(), pulls.as_ref());
            let mut eigen = SymmetricEigen::of(gram(gradient.as_ref(), 1.0).as_ref())?;
            if eigen.values()[0] <= 1e-14 * eigen.values()[k - 1] {
                break;
            }
            let mut root = Mat::zeros(k, k);
            eigen.reconstruct(&|value| value.sqrt().recip(), root.as_mut());
            let last = std::mem::replace(&mut rotation, multiply(gradient.as_ref(), root.as_ref()));
            if (last - &rotation).norm_max() < 1e-3 {
                break;
            }
        }
    }
    Ok(rotation)
}
