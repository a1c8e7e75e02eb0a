//! The graphical lasso of a table too wide for its covariance to be held.

use faer::{Mat, MatRef};
use linalg_core::internal::{Counter, UnionFind, gram, multiply_into};
use linalg_core::{CorrelationKind, Error, Observer, Sample, Silent};
use rayon::prelude::*;

use super::component::Solution;
use super::{Glasso, GlassoFit, assemble};

/// The side of the pieces in which the covariance is computed and dropped.
const TILE: usize = 512;

impl Glasso {
    /// Fits a table. The result is that of [`fit`](Self::fit) on its dependence, but only the covariance of
    /// one connected component at a time is held, if the table [`can_stream`](Self::can_stream).
    pub fn fit_sample(&self, sample: &Sample<'_>) -> Result<GlassoFit, Error> {
        self.fit_sample_observed(sample, &|_| Ok(()), &Silent)
    }

    /// Whether [`fit_sample`](Self::fit_sample) avoids the whole covariance: the table has no gaps, its
    /// correlation is an inner product, and every pair has the same penalty.
    pub fn can_stream(&self, sample: &Sample<'_>) -> bool {
        use CorrelationKind::{NormalScores, Pearson, Spearman};
        matches!(sample.preparation().correlation, Pearson | Spearman | NormalScores)
            && self.weights.is_none()
            && self.zeros.is_empty()
            && sample.data().col_iter().all(|column| column.iter().all(|x| !x.is_nan()))
    }

    /// [`fit_sample`](Self::fit_sample) with progress. `admit` is told the size of the largest square
    /// matrix that will be held, and may refuse it.
    #[doc(hidden)]
    pub fn fit_sample_observed(
        &self,
        sample: &Sample<'_>,
        admit: &dyn Fn(usize) -> Result<(), Error>,
        observer: &dyn Observer,
    ) -> Result<GlassoFit, Error> {
        self.validate_options(sample.variables())?;
        if !self.can_stream(sample) {
            admit(sample.variables())?;
            return self.fit_observed(sample.dependence()?.matrix(), observer);
        }
        let scores = sample.scores()?;
        let components = screen(scores.as_ref(), self.lambda, observer)?;
        admit(components.iter().map(Vec::len).max().unwrap_or(0))?;
        let counter = Counter::new(observer, "connected components", components.len());
        let solve = |members: &Vec<usize>| {
            let own = Mat::from_fn(scores.nrows(), members.len(), |i, j| scores[(i, members[j])]);
            let covariance = gram(own.as_ref(), 1.0 / own.nrows() as f64);
            let fit = self.fit_observed(covariance.as_ref(), &counter.inner())?;
            counter.step()?;
            let edges = fit.precision.off_diagonal().edges();
            Ok(Solution {
                diagonal: members.iter().copied().zip(fit.precision.diagonal().iter().copied()).collect(),
                edges: edges
                    .map(|edge| (members[edge.a] as u32, members[edge.b] as u32, edge.weight))
                    .collect(),
                log_det: fit.log_det,
                objective: fit.objective,
                convergence: fit.convergence,
                ending: None,
            })
        };
        assemble(sample.variables(), self.lambda, components.iter().map(solve).collect::<Result<_, Error>>()?)
    }
}

/// The connected components of `|S_ab| > λ`.
fn screen(scores: MatRef<'_, f64>, lambda: f64, observer: &dyn Observer) -> Result<Vec<Vec<usize>>, Error> {
    let p = scores.ncols();
    let panel = |first: usize| scores.subcols(first, TILE.min(p - first));
    let counter = Counter::new(observer, "screening", p.div_ceil(TILE));
    let link_panel = |left: usize| {
        let (mut sets, mut tile) = (UnionFind::new(p), Mat::zeros(TILE, TILE));
        for top in (left..p).step_by(TILE) {
            let (rows, columns) = (panel(top).ncols(), panel(left).ncols());
            let scale = 1.0 / scores.nrows() as f64;
            multiply_into(
                tile.submatrix_mut(0, 0, rows, columns),
                panel(top).transpose(),
                panel(left),
                scale,
            );
            for b in 0..columns {
                let strong =
                    tile.col_as_slice(b)[..rows].iter().enumerate().filter(|(_, s)| s.abs() > lambda);
                strong.for_each(|(a, _)| sets.join(top + a, left + b));
            }
        }
        counter.step().map(|()| sets)
    };
    let merge = |mut sets: UnionFind, mut other: UnionFind| {
        (0..p).for_each(|a| sets.join(a, other.root(a)));
        Ok(sets)
    };
    let panels = (0..p).into_par_iter().step_by(TILE).with_max_len(1);
    Ok(panels.map(link_panel).try_reduce(|| UnionFind::new(p), merge)?.groups())
}
