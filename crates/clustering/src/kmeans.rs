//! Lloyd's k-means with k-means++ starts.

use faer::{Mat, MatRef};
use linalg_core::internal::{
    ChaCha8Rng, DEFAULT_SEED, axpy, check_finite, check_k, check_size, dot, multiply, require, stream,
};
use linalg_core::{Convergence, Error, Stop};
use rand::RngExt;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::Partition;

/// K-means of the rows of a matrix, from greedy k-means++ starts. The result always has exactly `k` groups.
///
/// ```
/// use clustering::{KMeans, faer::mat};
///
/// let points = mat![[0.0], [0.1], [5.0], [5.2]];
/// assert_eq!(KMeans::new(2).fit(points.as_ref())?.partition().labels(), [0, 0, 1, 1]);
/// # Ok::<(), clustering::Error>(())
/// ```
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct KMeans {
    /// The number of groups.
    pub k: usize,
    /// The number of starts, of which the best is kept.
    pub restarts: usize,
    /// The most iterations of one start.
    pub max_iterations: usize,
    /// The seed of the starts.
    pub seed: u64,
}

/// The result of [`KMeans`].
#[derive(Debug, Clone, Serialize, Deserialize)]
#[must_use]
pub struct KMeansFit {
    partition: Partition,
    objective: f64,
    convergence: Convergence,
}

impl KMeansFit {
    /// The groups.
    pub fn partition(&self) -> &Partition {
        &self.partition
    }

    /// The sum of the squared distances from each point to the mean of its group.
    pub fn objective(&self) -> f64 {
        self.objective
    }

    /// The residual is the share of points that moved in the last iteration.
    pub fn convergence(&self) -> Convergence {
        self.convergence
    }
}

impl KMeans {
    /// `k` groups, the best of ten starts.
    pub fn new(k: usize) -> Self {
        Self { k, restarts: 10, max_iterations: 300, seed: DEFAULT_SEED }
    }

    /// Groups the rows of `points`.
    pub fn fit(&self, points: MatRef<'_, f64>) -> Result<KMeansFit, Error> {
        require(self.restarts >= 1, "restarts", "at least 1", self.restarts as f64)?;
        let cloud = self.cloud(points)?;
        let run =
            |start| self.lloyd(&cloud, cloud.seeded_labels(self.k, &mut stream(self.seed, start as u64)));
        let better = |a: KMeansFit, b: KMeansFit| if b.objective < a.objective { b } else { a };
        let others: Vec<KMeansFit> = (1..self.restarts).into_par_iter().map(run).collect();
        Ok(others.into_iter().fold(run(0), better))
    }

    /// Improves the given partition alone. Groups beyond `k` are dissolved, and missing ones are made.
    pub fn fit_from(&self, points: MatRef<'_, f64>, start: &Partition) -> Result<KMeansFit, Error> {
        check_size("labels", points.nrows(), start.len())?;
        let labels = start.labels().iter().map(|&label| label.min(self.k.saturating_sub(1))).collect();
        Ok(self.lloyd(&self.cloud(points)?, labels))
    }

    fn cloud(&self, points: MatRef<'_, f64>) -> Result<Cloud, Error> {
        check_k(self.k, points.nrows())?;
        check_finite(points)?;
        let cloud = Cloud::new(points);
        let finite = cloud.norms.iter().sum::<f64>() < 1e300;
        if finite { Ok(cloud) } else { Err(Error::Numerical { what: "k-means" }) }
    }

    fn lloyd(&self, cloud: &Cloud, mut labels: Vec<usize>) -> KMeansFit {
        let (mut iterations, mut moved) = (0, labels.len());
        let mut centers = cloud.centers(&mut labels, self.k);
        while moved > 0 && iterations < self.max_iterations {
            moved = cloud.assign(&centers, &mut labels);
            centers = cloud.centers(&mut labels, self.k);
            iterations += 1;
        }
        let stop = if moved == 0 { Stop::Converged } else { Stop::IterationLimit };
        KMeansFit {
            objective: (0..labels.len()).map(|point| cloud.distance(point, &centers, labels[point])).sum(),
            convergence: Convergence::new(stop, iterations, moved as f64 / labels.len() as f64),
            partition: labels.into(),
        }
    }
}

/// The points, one in each column, moved to mean zero so that distances by inner products do not cancel.
struct Cloud {
    points: Mat<f64>,
    norms: Vec<f64>,
}

impl Cloud {
    fn new(rows: MatRef<'_, f64>) -> Self {
        let means: Vec<f64> = rows.col_iter().map(|c| c.iter().sum::<f64>() / rows.nrows() as f64).collect();
        let points =
            Mat::from_fn(rows.ncols(), rows.nrows(), |axis, point| rows[(point, axis)] - means[axis]);
        Self { norms: squared_norms(&points), points }
    }

    fn distance(&self, point: usize, centers: &Mat<f64>, group: usize) -> f64 {
        self.points
            .col_as_slice(point)
            .iter()
            .zip(centers.col_as_slice(group))
            .map(|(x, c)| (x - c).powi(2))
            .sum()
    }

    /// Draws a few candidates for each centre by squared distance, and keeps the one that helps most.
    fn seeded_labels(&self, k: usize, rng: &mut ChaCha8Rng) -> Vec<usize> {
        let count = self.norms.len();
        let mut nearest = vec![f64::INFINITY; count];
        let mut labels = vec![0; count];
        for group in 0..k {
            let candidates: Vec<usize> = match group {
                0 => vec![rng.random_range(0..count)],
                _ => (0..2 + (k as f64).ln() as usize).map(|_| draw(&nearest, rng)).collect(),
            };
            let chosen =
                Mat::from_fn(self.points.nrows(), candidates.len(), |i, c| self.points[(i, candidates[c])]);
            let inner = multiply(self.points.transpose(), chosen.as_ref());
            let distances = |c: usize| {
                let own = self.norms[candidates[c]];
                inner
                    .col_as_slice(c)
                    .iter()
                    .zip(&self.norms)
                    .map(move |(x, norm)| (norm + own - 2.0 * x).max(0.0))
            };
            let cost = |c| (c, distances(c).zip(&nearest).map(|(new, &old)| new.min(old)).sum::<f64>());
            let best = (0..candidates.len()).map(cost).min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |c| c.0);
            for (point, distance) in distances(best).enumerate() {
                if distance < nearest[point] {
                    (nearest[point], labels[point]) = (distance, group);
                }
            }
        }
        labels
    }

    /// The groups' means. An empty group first takes the point that is farthest from its own mean.
    fn centers(&self, labels: &mut [usize], k: usize) -> Mat<f64> {
        loop {
            let mut sizes = vec![0_usize; k];
            labels.iter().for_each(|&label| sizes[label] += 1);
            let mut centers = Mat::zeros(self.points.nrows(), k);
            for (point, &label) in labels.iter().enumerate() {
                axpy(
                    1.0 / sizes[label] as f64,
                    self.points.col_as_slice(point),
                    centers.col_as_slice_mut(label),
                );
            }
            let Some(empty) = sizes.iter().position(|&size| size == 0) else { return centers };
            let spare = (0..labels.len()).filter(|&point| sizes[labels[point]] > 1);
            let scored = spare.map(|point| (point, self.distance(point, &centers, labels[point])));
            let Some((farthest, _)) = scored.max_by(|a, b| a.1.total_cmp(&b.1)) else { return centers };
            labels[farthest] = empty;
        }
    }

    /// Moves each point to its nearest centre, and counts the moves.
    fn assign(&self, centers: &Mat<f64>, labels: &mut [usize]) -> usize {
        let inner = multiply(centers.transpose(), self.points.as_ref());
        let center_norms = squared_norms(centers);
        let mut moved = 0;
        for (point, label) in labels.iter_mut().enumerate() {
            let inner = inner.col_as_slice(point);
            let score = |group: usize| center_norms[group] - 2.0 * inner[group];
            // A move must gain more than rounding, or coincident points would swap for ever.
            let mut best = (*label, score(*label) - 1e-12 * self.norms[point] - f64::MIN_POSITIVE);
            for group in 0..inner.len() {
                if score(group) < best.1 {
                    best = (group, score(group));
                }
            }
            moved += usize::from(best.0 != *label);
            *label = best.0;
        }
        moved
    }
}

fn squared_norms(columns: &Mat<f64>) -> Vec<f64> {
    (0..columns.ncols()).map(|j| dot(columns.col_as_slice(j), columns.col_as_slice(j))).collect()
}

/// An index drawn in proportion to its weight.
fn draw(weights: &[f64], rng: &mut ChaCha8Rng) -> usize {
    let mut left = rng.random::<f64>() * weights.iter().sum::<f64>();
    let passes = |weight: &f64| {
        left -= weight;
        left < 0.0
    };
    weights.iter().position(passes).unwrap_or(weights.len() - 1)
}

#[cfg(test)]
mod tests {
    use linalg_core::internal::normal_matrix;

    use super::*;

    #[test]
    fn separated_groups_are_found_and_the_objective_is_their_scatter() {
        let noise = normal_matrix(&mut stream(5, 0), 300, 12);
        let points = Mat::from_fn(300, 12, |i, j| noise[(i, j)] + if i % 12 == j { 20.0 } else { 0.0 });
        let fit = KMeans::new(12).fit(points.as_ref()).unwrap();
        assert_eq!(fit.partition(), &Partition::from_labels((0..300).map(|i| i % 12)));
        let mut scatter = 0.0;
        for (a, b) in (0..300).flat_map(|a| (a % 12..a).step_by(12).map(move |b| (a, b))) {
            scatter += (0..12).map(|j| (points[(a, j)] - points[(b, j)]).powi(2)).sum::<f64>() / 25.0;
        }
        assert!((fit.objective() - scatter).abs() < 1e-8);
    }

    #[test]
    fn coincident_points_still_give_k_groups() {
        let points = Mat::from_fn(7, 2, |i, _| f64::from(i < 3));
        let start = Partition::from(vec![0; 7]);
        for fit in [KMeans::new(5).fit(points.as_ref()), KMeans::new(5).fit_from(points.as_ref(), &start)] {
            let fit = fit.unwrap();
            assert!(fit.partition().k() == 5 && fit.convergence().converged() && fit.objective() < 1e-20);
        }
        assert!(KMeans::new(8).fit(points.as_ref()).is_err());
    }
}
