//! The ADMM of the paper's section 4.1, with ρ = 1.

use faer::{Mat, MatRef};
use linalg_core::internal::{SymmetricEigen, axpy, dot, mirror_lower, prox_log_det, report};
use linalg_core::{Convergence, Error, Observer, Progress, Stop};

use super::estimate::{assess, assess_repaired, trace_product};
use super::labels::Labels;
use super::membership::Membership;
use super::result::{Solution, shifted};
use super::{Comggl, ComgglFit, ComgglStep};

/// Returns to earlier communities that are allowed: K swings freely while the graph is still forming.
const PATIENCE: usize = 20;

struct Admm<'a> {
    options: &'a Comggl,
    s: Mat<f64>,
    theta: Mat<f64>,
    /// This and the next two keep only their lower triangles.
    sparse: Mat<f64>,
    dual: Mat<f64>,
    work: Mat<f64>,
    eigen: SymmetricEigen,
    membership: Membership,
    labels: Labels,
}

pub(super) fn fit(options: &Comggl, s: MatRef<'_, f64>, observer: &dyn Observer) -> Result<ComgglFit, Error> {
    let mut admm = Admm::new(options, s);
    let mut trace: Vec<ComgglStep> = Vec::new();
    let (mut stop, mut membership_residual) = (Stop::IterationLimit, f64::INFINITY);
    let mut check_below = options.tolerance;
    while trace.len() < options.max_iterations {
        let done = trace.len() + 1;
        // Labels that wander without repeating get the second half of the run to converge in.
        let may_change = done <= options.max_iterations.div_ceil(2);
        let (step, residual, relabelled) = admm.iterate(done.is_power_of_two(), may_change)?;
        membership_residual = residual;
        let flat = |bound| trace.last().is_some_and(|last| (last.objective - step.objective).abs() < bound);
        let papers_rule_is_met = options.objective_change.is_some_and(flat);
        trace.push(step);
        report(observer, Progress::iteration("ComGGL", done, step.residual.max(membership_residual)))?;
        if papers_rule_is_met {
            stop = Stop::Stalled;
            break;
        }
        if !relabelled && step.residual <= check_below && membership_residual <= options.membership_tolerance
        {
            let target = shifted(options, s, &admm.membership);
            let found = assess(target.as_ref(), &admm.sparse, options.penalty(&admm.labels.partition));
            if found.is_some_and(|found| found.residual <= options.tolerance) {
                break;
            }
            check_below = step.residual * found.map_or(0.1, |found| options.tolerance / found.residual);
        }
    }

    let Admm { mut sparse, membership, labels, .. } = admm;
    mirror_lower(sparse.as_mut());
    let target = shifted(options, s, &membership);
    let found = assess_repaired(target.as_ref(), &mut sparse, options.penalty(&labels.partition))?;
    if found.residual <= options.tolerance && membership_residual <= options.membership_tolerance {
        stop = Stop::Converged;
    }
    let convergence = Convergence::new(stop, trace.len(), found.residual);
    let membership = Some((&membership, membership_residual));
    Solution { theta: &sparse, log_det: found.log_det, labels: &labels, membership }.into_fit(
        options,
        s,
        convergence,
        trace,
    )
}

impl<'a> Admm<'a> {
    /// Step 1.
    fn new(options: &'a Comggl, s: MatRef<'_, f64>) -> Self {
        let p = s.ncols();
        let [theta, sparse, dual, work] = [(); 4].map(|()| Mat::identity(p, p));
        let (membership, labels) = (Membership::new(p, options.variant), Labels::new(p, options));
        Self {
            options,
            s: s.to_owned(),
            theta,
            sparse,
            dual,
            work,
            eigen: SymmetricEigen::new(p),
            membership,
            labels,
        }
    }

    /// Steps 2 to 9. Also gives the residual of X, and whether the communities changed.
    fn iterate(&mut self, challenge: bool, may_change: bool) -> Result<(ComgglStep, f64, bool), Error> {
        let Self { options, s, theta, sparse, dual, work, eigen, membership, labels } = self;
        let p = s.ncols();
        membership.set_cost(theta, options.lambda3);
        let residuals = membership.advance()?;
        let mut relabelled = false;
        if !labels.frozen {
            let k = labels.count(sparse);
            let proposal = labels.propose(membership.embedding(k), challenge && may_change)?;
            labels.frozen = !may_change && proposal != labels.partition;
            relabelled = labels.adopt(proposal, PATIENCE);
        }

        for b in 0..p {
            let to = &mut work.col_as_slice_mut(b)[b..];
            let inputs = lower(sparse, b).iter().zip(lower(dual, b)).zip(lower(s, b));
            to.iter_mut().zip(inputs).for_each(|(to, ((sparse, dual), s))| *to = sparse - dual - s);
            if options.exact_objective {
                axpy(-options.lambda3, lower(&membership.x, b), to);
            }
        }
        let log_det = prox_log_det(work.as_ref(), 1.0, eigen, theta.as_mut())?;

        // `work` keeps the previous Θ̃, for the dual residual.
        std::mem::swap(work, sparse);
        for b in 0..p {
            let sum = &mut dual.col_as_slice_mut(b)[b..];
            axpy(1.0, lower(theta, b), sum);
            sparse.col_as_slice_mut(b)[b..].copy_from_slice(sum);
        }
        let penalty = options.penalty(&labels.partition);
        penalty.prox(sparse);
        let (mut squares, mut worst) = (0.0, vec![0.0; p]);
        for b in 0..p {
            let (new, gaps) = (lower(sparse, b), &mut work.col_as_slice_mut(b)[b..]);
            axpy(-1.0, new, &mut dual.col_as_slice_mut(b)[b..]);
            for ((gap, worst), (new, dense)) in
                gaps.iter_mut().zip(&mut worst).zip(new.iter().zip(lower(theta, b)))
            {
                let moved = (new - *gap).abs();
                *gap = dense - new;
                *worst = moved.max(gap.abs()).max(*worst);
            }
            squares += 2.0 * dot(gaps, gaps) - gaps[0] * gaps[0];
        }
        let residual = worst.into_iter().fold(0.0, f64::max);

        let fit = trace_product(s, theta) - log_det + penalty.value(sparse);
        let step = ComgglStep {
            objective: fit + membership.objective(theta, options.lambda3),
            precision_gap: squares.sqrt(),
            membership_gap: membership.gap,
            residual,
            k: labels.partition.k(),
        };
        Ok((step, residuals.worst(), relabelled))
    }
}

/// A column from its diagonal entry down.
fn lower(matrix: &Mat<f64>, column: usize) -> &[f64] {
    &matrix.col_as_slice(column)[column..]
}
