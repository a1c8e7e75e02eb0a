//! The solver for few variables: the passes of the glasso's, with each step taken in all groups together.

use faer::Mat;
use linalg_core::internal::{arch, axpy_with, multiply_into, report};
use linalg_core::{Convergence, Error, Observer, Progress, Stop};
use pulp::{Simd, WithSimd};

use super::column::best_diagonal;
use super::descent::{Descent, Solution};
use super::penalty::Penalty;
use crate::pacing::{Pace, Pacing};

/// A pass costs the cube of the size, whatever the graph, so beyond this the descent is the quicker.
const MOST_VARIABLES: usize = 200;
/// Up to this size it is the quicker for any graph.
const ANY_GRAPH_UP_TO: usize = 32;
/// About what the descent would cost.
const MOST_PASSES: usize = 400;
/// How far the diagonal goes, as a multiple of its step. That step is short, and any multiple under 2 descends.
const DIAGONAL_RELAXATION: f64 = 1.7;
/// Variables whose products are worked out together.
const AT_ONCE: usize = 12;

/// One group's iterate. Column `i` has variable `i`'s row of `W`, and its coefficient in each regression.
struct Group {
    w: Mat<f64>,
    betas: Mat<f64>,
    /// The diagonal of Θ.
    diagonal: Vec<f64>,
    /// The rows of `W` that are being updated, and their products with the coefficients.
    rows: Mat<f64>,
    sums: Mat<f64>,
}

/// A solution within the tolerance from where the descent would start, unless the problem is too large, too sparse or too hard.
pub(super) fn solve(descent: &Descent<'_>, observer: &dyn Observer) -> Result<Option<Solution>, Error> {
    let (p, options) = (descent.units.len(), descent.options);
    let mut penalty = Penalty::new(options);
    if p > MOST_VARIABLES || (p > ANY_GRAPH_UP_TO && 16 * strong_pairs(descent, &mut penalty) < p * p) {
        return Ok(None);
    }
    let group = |(theta, w): (Mat<f64>, &Mat<f64>)| Group {
        w: w.clone(),
        betas: Mat::from_fn(p, p, |j, i| if i == j { 0.0 } else { -theta[(j, i)] / theta[(j, j)] }),
        diagonal: (0..p).map(|j| theta[(j, j)]).collect(),
        rows: Mat::zeros(p, AT_ONCE),
        sums: Mat::zeros(p, AT_ONCE),
    };
    let mut groups: Vec<Group> = descent.thetas().into_iter().zip(&descent.inverses).map(group).collect();
    let (mut pacing, mut amplification) = (Pacing::new(p), 0.3);
    for passes in 1..=options.max_iterations.min(MOST_PASSES) {
        let change = pacing
            .run(|pace| arch().dispatch(Pass { descent, groups: &mut groups, penalty: &mut penalty, pace }));
        report(observer, Progress::iteration("joint graphical lasso", passes, change * amplification))?;
        if change * amplification <= options.tolerance {
            let (thetas, objective, residual) =
                descent.verify(groups.iter().map(Group::theta).collect(), false)?;
            if residual <= options.tolerance {
                let convergence = Convergence::new(Stop::Converged, passes, residual);
                return Ok(Some(Solution { thetas, objective, convergence }));
            }
            amplification = 1.3 * residual / change;
        }
        if !(change * amplification).is_finite() {
            break;
        }
    }
    Ok(None)
}

/// The pairs whose covariances the penalty alone does not hold back. Few others become edges.
fn strong_pairs(Descent { covariances, weights, units, .. }: &Descent<'_>, penalty: &mut Penalty) -> usize {
    let pairs = (0..units.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
    pairs.filter(|&pair| penalty.lets_in(covariances.iter().map(|s| s[pair]), weights)).count()
}

impl Group {
    /// The mean of each pair's two estimates.
    fn theta(&self) -> Mat<f64> {
        let Self { betas, diagonal, .. } = self;
        let entry = |a: usize, b: usize| -0.5 * (betas[(a, b)] * diagonal[a] + betas[(b, a)] * diagonal[b]);
        Mat::from_fn(betas.nrows(), betas.ncols(), |a, b| if a == b { diagonal[a] } else { entry(a, b) })
    }
}

struct Pass<'a> {
    descent: &'a Descent<'a>,
    groups: &'a mut [Group],
    penalty: &'a mut Penalty,
    pace: Pace<'a>,
}

impl WithSimd for Pass<'_> {
    /// The Euclidean length of the change in the mean group's coefficients.
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        let Self { descent: Descent { covariances, weights, units, .. }, groups, penalty, pace } = self;
        let Pace { order, relaxation } = pace;
        let (p, count, mut squares) = (units.len(), groups.len(), 0.0);
        // For each regression, every group's entry of Θ, its curvature and its pull.
        let [mut entries, mut curvatures, mut pulls] = [(); 3].map(|()| vec![0.0; p * count]);
        let mut moved = vec![0.0; p];
        for chosen in order.chunks(AT_ONCE) {
            for Group { w, betas, rows, sums, .. } in groups.iter_mut() {
                for (t, &i) in chosen.iter().enumerate() {
                    rows.col_mut(t).copy_from(w.row(i).transpose());
                }
                multiply_into(sums.as_mut(), betas.as_ref(), rows.as_ref(), 1.0);
            }
            for (t, &i) in chosen.iter().enumerate() {
                for (k, Group { betas, diagonal, sums, .. }) in groups.iter().enumerate() {
                    let (s, betas, sums) =
                        (covariances[k].col_as_slice(i), betas.col_as_slice(i), sums.col_as_slice(t));
                    let stiffness = weights[k] * s[i] / relaxation;
                    for j in 0..p {
                        let at = j * count + k;
                        (entries[at], curvatures[at]) = (-betas[j] * diagonal[j], stiffness / diagonal[j]);
                        pulls[at] = -stiffness * betas[j] - weights[k] * (s[j] - sums[j]);
                    }
                }
                let each = entries.chunks_exact_mut(count).zip(curvatures.chunks_exact(count));
                each.zip(pulls.chunks_exact_mut(count))
                    .for_each(|((x, c), pulls)| penalty.minimise(x, c, pulls));
                for (k, Group { w, betas, diagonal, rows, sums }) in groups.iter_mut().enumerate() {
                    let (w, betas, variance) =
                        (w.col_as_slice_mut(i), betas.col_as_slice_mut(i), covariances[k][(i, i)]);
                    for (j, &sum) in sums.col_as_slice(t).iter().enumerate() {
                        let next = if i == j { 0.0 } else { -entries[j * count + k] / diagonal[j] };
                        (moved[j], betas[j]) = (next - betas[j], next);
                        w[j] = sum + moved[j] * (variance / relaxation);
                        squares += (moved[j] * units[j]).powi(2) * variance;
                    }
                    w[i] = variance;
                    for later in t + 1..chosen.len() {
                        axpy_with(simd, rows[(i, later)], &moved, sums.col_as_slice_mut(later));
                    }
                }
            }
        }
        for (Group { w, betas, diagonal, .. }, s) in groups.iter_mut().zip(*covariances) {
            moved.fill(0.0);
            for i in 0..p {
                let terms = w.col_as_slice(i).iter().zip(betas.col_as_slice(i));
                moved.iter_mut().zip(terms).for_each(|(explained, (w, beta))| *explained += w * beta);
            }
            // The diagonal moves with the rest of Θ held. Holding the coefficients oscillates where the groups are tied closely.
            for (j, (d, explained)) in diagonal.iter_mut().zip(&mut moved).enumerate() {
                let shrinkage = (*d / best_diagonal(s[(j, j)], *explained, *d)).powf(DIAGONAL_RELAXATION);
                (*d, *explained) = (*d / shrinkage, shrinkage);
            }
            for i in 0..p {
                betas
                    .col_as_slice_mut(i)
                    .iter_mut()
                    .zip(&moved)
                    .for_each(|(beta, shrinkage)| *beta *= shrinkage);
            }
        }
        (squares / count as f64).sqrt()
    }
}
