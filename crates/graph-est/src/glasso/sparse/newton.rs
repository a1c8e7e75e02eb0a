//! The graphical lasso on a given pattern, by limited-memory BFGS within the orthant of the current signs.
//!
//! A symmetric matrix is a vector of its diagonal, and then of one entry for each edge of the pattern.

use std::collections::VecDeque;
use std::ops::Range;

use linalg_core::internal::{Adjacency, SparseFactor, axpy, dot, report};
use linalg_core::{Convergence, Error, Graph, Observer, Progress, Stop};

/// The steps whose curvature is remembered.
const MEMORY: usize = 6;
const MOST_HALVINGS: i32 = 40;
/// The share of the decrease that the gradient promises which a step must reach.
const SUFFICIENT: f64 = 1e-4;

pub(super) struct Restricted<'a> {
    pub pattern: &'a Graph,
    pub covariances: Vec<f64>,
    pub penalties: Vec<f64>,
    pub factor: SparseFactor,
}

pub(super) struct Point {
    pub entries: Vec<f64>,
    pub log_det: f64,
    pub objective: f64,
    /// `S − Θ⁻¹`.
    gradient: Vec<f64>,
}

/// A change of the entries, and that of the gradient.
struct Step([Vec<f64>; 2]);

impl Restricted<'_> {
    /// From a positive definite `start`, counting through `iterations`.
    pub fn minimise(
        &mut self,
        start: Vec<f64>,
        tolerance: f64,
        iterations: Range<usize>,
        observer: &dyn Observer,
    ) -> Result<(Point, Convergence), Error> {
        let mut point = self.evaluate(start).ok_or(Error::NotPositiveDefinite)?;
        let (mut steps, mut iteration) = (VecDeque::new(), iterations.start);
        loop {
            let slopes = self.slopes(&point);
            let residual = slopes.iter().fold(0.0_f64, |most, slope| most.max(slope.abs()));
            report(observer, Progress::iteration("sparse factor", iteration, residual))?;
            let stop = if residual <= tolerance {
                Stop::Converged
            } else if iteration >= iterations.end {
                Stop::IterationLimit
            } else if let Some(next) = self.search(&point, &slopes, &self.direction(&point, &slopes, &steps))
            {
                let change = |new: &[f64], old: &[f64]| new.iter().zip(old).map(|(x, y)| x - y).collect();
                steps.truncate(MEMORY - 1);
                steps.push_front(Step([
                    change(&next.entries, &point.entries),
                    change(&next.gradient, &point.gradient),
                ]));
                (point, iteration) = (next, iteration + 1);
                continue;
            } else if !steps.is_empty() {
                steps.clear();
                continue;
            } else {
                Stop::Stalled
            };
            return Ok((point, Convergence::new(stop, iteration, residual)));
        }
    }

    /// Nothing, unless the matrix is positive definite.
    fn evaluate(&mut self, entries: Vec<f64>) -> Option<Point> {
        let log_det = self.factor.factor(&entries).ok()?;
        let sizes: Vec<f64> = entries.iter().map(|entry| entry.abs()).collect();
        let objective =
            self.inner(&self.covariances, &entries) + self.inner(&self.penalties, &sizes) - log_det;
        let gradient = self.covariances.iter().zip(self.factor.inverse()).map(|(s, w)| s - w).collect();
        Some(Point { entries, log_det, objective, gradient })
    }

    /// The trace of the product of two symmetric matrices.
    fn inner(&self, x: &[f64], y: &[f64]) -> f64 {
        let p = self.pattern.node_count();
        dot(&x[..p], &y[..p]) + 2.0 * dot(&x[p..], &y[p..])
    }

    /// The smallest subgradient, which is each entry's violation of the optimality conditions.
    fn slopes(&self, point: &Point) -> Vec<f64> {
        let slope = |((&entry, &gradient), &penalty): ((&f64, &f64), &f64)| match entry != 0.0 {
            true => gradient + penalty.copysign(entry),
            false => gradient - gradient.clamp(-penalty, penalty),
        };
        point.entries.iter().zip(&point.gradient).zip(&self.penalties).map(slope).collect()
    }

    /// The two-loop recursion on the entries that are free to move. It starts from `Θ ⊗ Θ`, which is the inverse
    /// of the Hessian where all pairs are free.
    fn direction(&self, point: &Point, slopes: &[f64], steps: &VecDeque<Step>) -> Vec<f64> {
        let free_part = |all: &[f64]| -> Vec<f64> {
            let each = all.iter().zip(&point.entries).zip(slopes);
            each.map(|((&x, &entry), &slope)| if entry != 0.0 || slope != 0.0 { x } else { 0.0 }).collect()
        };
        let (mut direction, mut used) = (slopes.iter().map(|slope| -slope).collect::<Vec<_>>(), Vec::new());
        for Step(changes) in steps {
            let [entries, gradient] = changes.each_ref().map(|change| free_part(change));
            let curvature = self.inner(&entries, &gradient);
            if curvature > 1e-6 * (self.inner(&entries, &entries) * self.inner(&gradient, &gradient)).sqrt() {
                let weight = self.inner(&entries, &direction) / curvature;
                axpy(-weight, &gradient, &mut direction);
                used.push((entries, gradient, curvature, weight));
            }
        }
        direction = free_part(&self.sandwich(&point.entries, &direction));
        if let Some((_, gradient, curvature, _)) = used.first() {
            let scale = curvature / self.inner(gradient, &self.sandwich(&point.entries, gradient));
            direction.iter_mut().for_each(|x| *x *= scale);
        }
        for (entries, gradient, curvature, weight) in used.iter().rev() {
            axpy(weight - self.inner(gradient, &direction) / curvature, entries, &mut direction);
        }
        direction
    }

    /// `outer · inner · outer` on the pattern.
    fn sandwich(&self, outer: &[f64], inner: &[f64]) -> Vec<f64> {
        let p = self.pattern.node_count();
        let [outer, inner] = [outer, inner].map(|entries| {
            let edges = self.pattern.edges().zip(&entries[p..]).filter(|(_, entry)| **entry != 0.0);
            let edges = edges.map(|(edge, &entry)| (edge.a as u32, edge.b as u32, entry)).collect();
            (&entries[..p], Adjacency::new(&Graph::from_packed(p, edges)))
        });
        let (mut product, mut half) = (vec![0.0; p], vec![0.0; p]);
        let mut edges = self.pattern.edges().peekable();
        for a in 0..p {
            column(&outer, a).for_each(|(b, x)| column(&inner, b).for_each(|(c, y)| half[c] += x * y));
            let with = |b: usize| column(&outer, b).map(|(c, x)| x * half[c]).sum::<f64>();
            product[a] = with(a);
            product.extend(std::iter::from_fn(|| edges.next_if(|edge| edge.a == a)).map(|edge| with(edge.b)));
            column(&outer, a).for_each(|(b, _)| column(&inner, b).for_each(|(c, _)| half[c] = 0.0));
        }
        product
    }

    /// Halves the step until the objective falls. An entry that would change its sign stops at zero.
    fn search(&mut self, point: &Point, slopes: &[f64], direction: &[f64]) -> Option<Point> {
        (0..MOST_HALVINGS).find_map(|halvings| {
            let length = 0.5_f64.powi(halvings);
            let moved = |((&entry, &slope), &change): ((&f64, &f64), &f64)| {
                let (side, value) = (if entry != 0.0 { entry } else { -slope }, entry + length * change);
                if side * value > 0.0 { value } else { 0.0 }
            };
            let entries: Vec<f64> = point.entries.iter().zip(slopes).zip(direction).map(moved).collect();
            let change: Vec<f64> = entries.iter().zip(&point.entries).map(|(new, old)| new - old).collect();
            let promised = self.inner(slopes, &change);
            let next = (promised < 0.0).then(|| self.evaluate(entries)).flatten()?;
            // Near the end the objective's change drowns in its rounding, and the mean of the two slopes is exact.
            let gained = match promised < -1e-10 * (point.objective.abs() + point.log_det.abs()) {
                true => next.objective - point.objective,
                false => {
                    promised
                        + (self.inner(&next.gradient, &change) - self.inner(&point.gradient, &change)) / 2.0
                }
            };
            (gained <= SUFFICIENT * promised).then_some(next)
        })
    }
}

fn column<'a>(
    (diagonal, rest): &'a (&[f64], Adjacency),
    a: usize,
) -> impl Iterator<Item = (usize, f64)> + 'a {
    let (others, entries) = rest.row(a);
    others.iter().map(|&b| b as usize).zip(entries.iter().copied()).chain([(a, diagonal[a])])
}
