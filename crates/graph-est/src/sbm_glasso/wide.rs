//! The default fit of more variables than a square matrix can hold: one pass over the pairs finds each variable's
//! closest others, the communities grow from these links, and the edges are fitted in overlapping blocks.

mod blocks;
mod links;
mod modules;

use faer::Mat;
use linalg_core::internal::{SymmetricEigen, check_k, gram, multiply, multiply_add};
use linalg_core::{CorrelationKind, EffectiveN, Error, Observer, Preparation, Sample};

use super::SbmGlasso;
use super::result::SbmGlassoFit;
use crate::hidden::dense::{Turned, beyond_noise};
use crate::hidden::search::check_count;
use crate::hidden::turn_positive;
use crate::scores::standardize;

/// The most principal components among which hidden factors are sought.
const MOST_COMPONENTS: usize = 150;

/// The result of [`SbmGlasso::fit_wide`].
#[derive(Debug)]
pub struct WideFit {
    /// The graph and its communities.
    pub fit: SbmGlassoFit,
    /// Of the hidden factors that were taken out.
    pub loadings: Mat<f64>,
    /// The number of plainly dense factors in the table as it was given.
    pub dense_factors: usize,
    /// The number of blocks in which edges were fitted.
    pub blocks: usize,
}

impl SbmGlasso {
    /// Fits the [`scores`](Sample::scores) of a sample in memory of order np plus the edges, without `hidden`
    /// factors, or else without all that are dense.
    #[doc(hidden)]
    pub fn fit_wide(
        &self,
        sample: &Sample<'_>,
        hidden: Option<usize>,
        observer: &dyn Observer,
    ) -> Result<WideFit, Error> {
        let (mut table, n, p) = (sample.scores()?, sample.n()?, sample.variables());
        self.k.map_or(Ok(()), |k| check_k(k, p))?;
        check_count(hidden, p, n)?;
        let deviations = standardize(&mut table);
        let (loadings, dense_factors) = remove_hidden(&mut table, n, hidden)?;
        let left = standardize(&mut table);
        let n = (n - loadings.ncols() as f64).max(2.0);

        let mut preparation = Preparation::new(CorrelationKind::Pearson);
        preparation.effective_n = EffectiveN::Given(n);
        let worth = Sample::new(table.as_ref()).prepared_by(preparation).observed()?.worth();
        let links = links::find(&table, n, &worth, observer)?;
        let modules =
            modules::find(&table, n / worth.shared_tails().unwrap_or(1.0), &links, self.k, observer)?;
        let scales: Vec<f64> =
            deviations.iter().zip(left).map(|(deviation, left)| deviation * left).collect();
        let (edges, blocks) = blocks::fit(self, &table, preparation, &links, observer)?;
        let loadings = Mat::from_fn(p, loadings.ncols(), |a, j| loadings[(a, j)] * deviations[a]);
        let fit = edges.into_fit(&scales, modules, self.plan(p as f64, n).sparse)?;
        Ok(WideFit { fit, loadings, dense_factors, blocks })
    }
}

/// With so many variables, a combination of principal components is the factor itself, and can be regressed out.
fn remove_hidden(table: &mut Mat<f64>, n: f64, count: Option<usize>) -> Result<(Mat<f64>, usize), Error> {
    let (rows, p) = table.shape();
    let eigen = SymmetricEigen::of(gram(table.transpose(), 1.0 / rows as f64).as_ref())?;
    let strong = eigen.values().iter().filter(|&&value| value > beyond_noise(p, n)).count();
    let components =
        eigen.vectors().reverse_cols().subcols(0, strong.min(MOST_COMPONENTS).max(count.unwrap_or(0)));
    let mut candidates = multiply(table.transpose(), components);
    let root = (rows as f64).sqrt();
    (0..candidates.ncols()).for_each(|j| candidates.col_as_slice_mut(j).iter_mut().for_each(|x| *x /= root));
    let turned = Turned::new(candidates.as_ref(), n)?;
    let directions = turned.directions(count);
    let mut loadings = multiply(candidates.as_ref(), directions.as_ref());
    multiply_add(
        table.as_mut(),
        multiply(components, directions.as_ref()).as_ref(),
        loadings.transpose(),
        -root,
    );
    turn_positive(&mut loadings);
    Ok((loadings, turned.plain_count()))
}
