//! The nodes' covariance, scaled and repaired, with the folds that tune the penalties.

use faer::{Mat, MatRef};
use graph_est::internal::SimplexMatrix;
use linalg_core::internal::{
    Cholesky, SymmetricEigen, check_at_least, check_covariance, gram, require, select_rows, to_correlation,
};
use linalg_core::{CorrelationKind, Error, MissingValues, Sample};

use super::clusters::ClusterMoments;
use super::gaps::Gaps;
use super::rows::Rows;
use super::{Nodes, OneStep};

/// What the eigenvalues of an indefinite matrix are raised to, as in the authors' program; times the
/// smallest variance if that is below 1.
const EIGENVALUE_FLOOR: f64 = 1e-5;
/// A negative eigenvalue of this size, relative to the diagonal, is rounding.
const ROUNDING: f64 = 1e-8;
/// Each fold is this many runs of consecutive rows. Runs keep a time series' neighbours from leaking into
/// the held-out rows, and several of them spread each fold over a sorted table.
const RUNS_IN_A_FOLD: usize = 4;

pub(super) struct Problem {
    /// Ĉ or Ŝ, divided by `scales` on both sides.
    pub matrix: SimplexMatrix,
    pub scales: Vec<f64>,
    /// What the mean pair is worth.
    pub n: f64,
    /// The same before the memory of a series, which the default variance counts pair by pair.
    pub nominal_n: f64,
    pub gaps: Option<Gaps>,
    /// If there were data.
    pub rows: Option<Rows>,
    pub moments: Option<ClusterMoments>,
    pub is_latent: bool,
    /// The smallest eigenvalue of the scaled matrix, if that had to be repaired.
    pub repaired_eigenvalue: Option<f64>,
    pub folds: Option<Folds>,
}

/// The scaled matrix of all rows, and of each fold's training rows with their share of the rows.
pub(super) struct Folds {
    pub whole: SimplexMatrix,
    pub training: Vec<(SimplexMatrix, f64)>,
}

impl Problem {
    pub fn of_matrix(
        options: &OneStep,
        covariance: MatRef<'_, f64>,
        n: f64,
        nodes: Nodes<'_>,
    ) -> Result<Self, Error> {
        match nodes {
            Nodes::Variables => {
                check_covariance(covariance)?;
                Self::new(options, covariance.to_owned(), n, None, false)
            }
            Nodes::Averages(partition) | Nodes::Latent(partition) => Self::of_clusters(
                options,
                ClusterMoments::new(covariance, partition, options.flip)?,
                n,
                nodes,
            ),
        }
    }

    pub fn of_sample(options: &OneStep, sample: &Sample<'_>, nodes: Nodes<'_>) -> Result<Self, Error> {
        if sample.preparation().correlation == CorrelationKind::Polychoric
            && !matches!(nodes, Nodes::Variables)
        {
            let reason = "polychoric correlations serve only the graph of the variables, not one of clusters";
            return Err(unusable(None, &[0], reason.into()));
        }
        let (scores, observed) = (sample.scores()?, sample.observed()?);
        let nominal_n = observed.nominal_n();
        let (preparation, is_complete) = (sample.preparation(), sample.data().is_all_finite());
        let scores_suffice = preparation.correlation == CorrelationKind::Pearson && is_complete;
        let mut problem = match nodes {
            Nodes::Averages(partition) | Nodes::Latent(partition) if scores_suffice => {
                let moments = ClusterMoments::of_rows(&scores, partition, options.flip)?;
                Self::of_clusters(options, moments, sample.n()?, nodes)?
            }
            _ => {
                let dependence = sample.dependence()?;
                let (matrix, n) = (dependence.matrix(), dependence.n());
                let mut problem = Self::of_matrix(options, matrix, n, nodes)?;
                if !is_complete && preparation.missing == MissingValues::Pairs {
                    problem.gaps = Some(Gaps::new(
                        sample.data(),
                        matrix,
                        nominal_n,
                        problem.moments.as_ref(),
                        &problem.scales,
                    ));
                }
                problem
            }
        };
        let (mut rows, noise) = match &problem.moments {
            Some(moments) => {
                let (averages, noise) = moments.average_rows(&scores);
                (averages, problem.is_latent.then_some(noise))
            }
            None => (scores, None),
        };
        if options.cross_validates() && rows.nrows() >= options.folds.saturating_mul(2) {
            problem.folds = Some(problem.split(&rows, noise.as_ref(), options.folds));
        }
        for (node, scale) in problem.scales.iter().enumerate() {
            rows.col_as_slice_mut(node).iter_mut().for_each(|value| *value /= scale);
        }
        problem.rows = Some(Rows { nodes: rows, observed, are_variables: problem.moments.is_none() });
        problem.nominal_n = nominal_n;
        Ok(problem)
    }

    fn of_clusters(
        options: &OneStep,
        moments: ClusterMoments,
        n: f64,
        nodes: Nodes<'_>,
    ) -> Result<Self, Error> {
        let is_latent = matches!(nodes, Nodes::Latent(_));
        let matrix =
            if is_latent { moments.latent_covariance() } else { moments.average_covariance().to_owned() };
        let noise = moments.average_noise();
        let has_no_variance = |&k: &usize| matrix[(k, k)] <= ROUNDING * noise[k];
        let empty: Vec<usize> = (0..matrix.ncols()).filter(has_no_variance).collect();
        if !empty.is_empty() {
            let reason = "the members of a cluster must correlate positively, and these do not; change the signs \
                          of some, regroup them or leave them out";
            return Err(unusable(Some(&moments), &empty, reason.into()));
        }
        check_covariance(matrix.as_ref())?;
        Self::new(options, matrix, n, Some(moments), is_latent)
    }

    fn new(
        options: &OneStep,
        mut matrix: Mat<f64>,
        n: f64,
        moments: Option<ClusterMoments>,
        is_latent: bool,
    ) -> Result<Self, Error> {
        check_at_least(if moments.is_some() { "clusters" } else { "variables" }, 2, matrix.ncols())?;
        require(
            n >= OneStep::FEWEST_ROWS && n.is_finite(),
            "n",
            format!("at least {}", OneStep::FEWEST_ROWS),
            n,
        )?;
        let scales =
            if options.keeps_scale() { vec![1.0; matrix.ncols()] } else { to_correlation(&mut matrix)? };
        let floor = EIGENVALUE_FLOOR * (0..matrix.ncols()).fold(1.0, |least, k| matrix[(k, k)].min(least));
        let repaired_eigenvalue = raise_eigenvalues(&mut matrix, floor)?;
        let matrix = SimplexMatrix::new(matrix.as_ref());
        Ok(Self {
            matrix,
            scales,
            n,
            nominal_n: n,
            gaps: None,
            rows: None,
            moments,
            is_latent,
            repaired_eigenvalue,
            folds: None,
        })
    }

    pub fn size(&self) -> usize {
        self.scales.len()
    }

    /// The inverse of the scaled matrix, if it has one.
    pub fn inverse(&self) -> Option<Mat<f64>> {
        let matrix = Mat::from_fn(self.size(), self.size(), |a, b| self.matrix.column(b)[a]);
        Cholesky::from_owned(matrix).ok().map(|factor| factor.inverse())
    }

    /// An error about some nodes, which names their variables.
    pub fn unusable(&self, nodes: &[usize], reason: String) -> Error {
        unusable(self.moments.as_ref(), nodes, reason)
    }

    fn split(&self, rows: &Mat<f64>, noise: Option<&Mat<f64>>, count: usize) -> Folds {
        let total = rows.nrows();
        let weights: Vec<f64> =
            self.scales.iter().map(|scale| (scale * (total as f64).sqrt()).recip()).collect();
        let scaled_sums = |chosen: &[usize]| {
            let mut sums = gram(select_rows(rows.as_ref(), chosen).as_ref(), 1.0);
            for (k, own) in weights.iter().enumerate() {
                let column = sums.col_as_slice_mut(k);
                column[k] -= noise.map_or(0.0, |noise| chosen.iter().map(|&row| noise[(row, k)]).sum());
                column.iter_mut().zip(&weights).for_each(|(sum, other)| *sum *= own * other);
            }
            sums
        };
        let whole = SimplexMatrix::new(scaled_sums(&(0..total).collect::<Vec<_>>()).as_ref());
        let runs = (count * RUNS_IN_A_FOLD).min(total);
        let train = |fold| {
            let held_out: Vec<usize> = (0..total).filter(|row| row * runs / total % count == fold).collect();
            let (sums, share) = (scaled_sums(&held_out), 1.0 - held_out.len() as f64 / total as f64);
            (SimplexMatrix::from_fn(self.size(), |a, b| (whole.column(b)[a] - sums[(a, b)]) / share), share)
        };
        Folds { training: (0..count).map(train).collect(), whole }
    }
}

fn unusable(moments: Option<&ClusterMoments>, nodes: &[usize], reason: String) -> Error {
    let variables = match moments.map(|moments| moments.partition().groups()) {
        Some(groups) => nodes.iter().flat_map(|&node| groups[node].clone()).collect(),
        None => nodes.to_vec(),
    };
    Error::UnusableVariables { variables, reason }
}

/// Raises the eigenvalues of an indefinite matrix to `floor`, and returns the smallest that it had.
/// A semidefinite matrix is left alone.
pub fn raise_eigenvalues(matrix: &mut Mat<f64>, floor: f64) -> Result<Option<f64>, Error> {
    let mut widened = matrix.clone();
    (0..matrix.ncols()).for_each(|k| widened[(k, k)] *= 1.0 + ROUNDING);
    if Cholesky::from_owned(widened).is_ok() {
        return Ok(None);
    }
    let mut eigen = SymmetricEigen::of(matrix.as_ref())?;
    let smallest = eigen.values()[0];
    eigen.reconstruct(&|value| value.max(floor), matrix.as_mut());
    Ok(Some(smallest))
}
