//! Follows the penalty path on every resample at once.

use faer::{Mat, MatRef};
use linalg_core::internal::{Fold, report, select};
use linalg_core::{Error, Observer, Progress, Sample};
use rayon::prelude::*;

use crate::glasso::{Purpose, Waypoint};
use crate::{Glasso, GlassoFit};

/// The most numbers that the resamples' matrices may keep between steps.
const KEPT_ENTRIES: usize = 1 << 26;

/// A fit, with what it and the empty graph lose on the held-out rows, or else on its own.
pub struct Tried {
    pub fit: GlassoFit,
    pub loss: f64,
    pub empty_loss: f64,
}

struct Matrices {
    train: Mat<f64>,
    test: Option<Mat<f64>>,
}

/// The path of one resample, or of all rows.
struct Track {
    rows: Option<Fold>,
    kept: Option<Matrices>,
    last: Option<Waypoint>,
}

pub struct Walk<'a> {
    glasso: &'a Glasso,
    covariance: MatRef<'a, f64>,
    sample: Option<&'a Sample<'a>>,
    /// The sample's variables that `covariance` has, unless it has all.
    variables: Option<&'a [usize]>,
    tracks: Vec<Track>,
}

impl<'a> Walk<'a> {
    /// Without resamples, the one path is that of `covariance`.
    pub fn new(
        glasso: &'a Glasso,
        covariance: MatRef<'a, f64>,
        sample: Option<&'a Sample<'a>>,
        variables: Option<&'a [usize]>,
        resamples: Vec<Fold>,
    ) -> Self {
        let rows = if resamples.is_empty() { vec![None] } else { resamples.into_iter().map(Some).collect() };
        let tracks = rows.into_iter().map(|rows| Track { rows, kept: None, last: None }).collect();
        Self { glasso, covariance, sample, variables, tracks }
    }

    /// The same as [`step`](Self::step) for the penalties that come before the first without a solution. It is an
    /// error if that is the very first of the path.
    pub fn until_failure(
        &mut self,
        lambdas: &[f64],
        done: usize,
        observer: &dyn Observer,
    ) -> Result<Vec<Vec<Tried>>, Error> {
        // Some resamples have gone further than others.
        self.tracks.iter_mut().for_each(|track| track.last = None);
        let mut reached = Vec::new();
        for lambda in lambdas.chunks(1) {
            match self.step(lambda, done + reached.len(), observer) {
                Err(Error::NoSolution { .. }) if done + reached.len() > 0 => break,
                fits => reached.extend(fits?),
            }
        }
        Ok(reached)
    }

    /// For each of the next penalties, the fits of all resamples.
    pub fn step(
        &mut self,
        lambdas: &[f64],
        done: usize,
        observer: &dyn Observer,
    ) -> Result<Vec<Vec<Tried>>, Error> {
        let mut progress = Progress::steps("choosing the penalty", done, 0);
        progress.total = None;
        report(observer, progress)?;
        let inner = |_: &Progress| observer.observe(&progress);
        let keep = self.tracks.len() * self.covariance.ncols().pow(2) <= KEPT_ENTRIES / 2;
        let Self { glasso, covariance, sample, variables, .. } = *self;
        let advance = |track: &mut Track| {
            let matrices = track.matrices(sample, variables)?;
            let train = matrices.as_ref().map_or(covariance, |own| own.train.as_ref());
            let held_out = matrices.as_ref().and_then(|own| own.test.as_ref());
            let (test, purpose) =
                held_out.map_or((train, Purpose::Path), |test| (test.as_ref(), Purpose::HeldOutLoss));
            let diagonal = (0..train.ncols()).map(|a| test[(a, a)] / train[(a, a)] + train[(a, a)].ln());
            let empty_loss = diagonal.sum();
            let mut reached = glasso.solve_several(train, lambdas, track.last.as_ref(), purpose, &inner)?;
            let judge = |Waypoint { fit, .. }: &Waypoint| Tried {
                loss: fit.precision().trace_with(test) - fit.log_det(),
                empty_loss,
                fit: fit.clone(),
            };
            let tried: Vec<Tried> = reached.iter().map(judge).collect();
            track.last = reached.pop();
            track.last.iter_mut().filter(|_| !keep).for_each(Waypoint::lighten);
            track.kept = matrices.filter(|_| keep);
            Ok(tried)
        };
        let by_track =
            self.tracks.par_iter_mut().with_max_len(1).map(advance).collect::<Result<Vec<_>, Error>>()?;
        let mut by_penalty: Vec<Vec<Tried>> = lambdas.iter().map(|_| Vec::new()).collect();
        for tried in by_track {
            by_penalty.iter_mut().zip(tried).for_each(|(all, one)| all.push(one));
        }
        Ok(by_penalty)
    }
}

impl Track {
    fn matrices(
        &mut self,
        sample: Option<&Sample<'_>>,
        variables: Option<&[usize]>,
    ) -> Result<Option<Matrices>, Error> {
        let (None, Some(rows), Some(sample)) = (&self.kept, &self.rows, sample) else {
            return Ok(self.kept.take());
        };
        let of = |rows: &[usize]| {
            let all = sample.dependence_of_rows(rows)?;
            Ok::<_, Error>(match variables {
                Some(variables) => select(all.matrix(), variables),
                None => all.into_matrix(),
            })
        };
        let test = (!rows.test.is_empty()).then(|| of(&rows.test)).transpose()?;
        Ok(Some(Matrices { train: of(&rows.train)?, test }))
    }
}
