//! Reaches a fixed point of the paper's ADMM by solving for Θ, then X, then the labels, in turn.

use clustering::Partition;
use faer::Mat;
use linalg_core::{Convergence, Error, Observer, Stop};

use super::descent::{Descent, Limits};
use super::estimate::{assess, trace_product};
use super::labels::Labels;
use super::membership::Membership;
use super::result::{Solution, shifted};
use super::{Comggl, ComgglFit, ComgglStep};

/// Changes of the communities in one fit, after which they are held.
const MAX_RELABELLINGS: usize = 8;
/// The tolerance of Θ while the communities are changing.
const ROUGH_TOLERANCE: f64 = 1e-3;
/// The same for X.
const ROUGH_MEMBERSHIP_TOLERANCE: f64 = 1e-2;

/// What one solve for Θ or X aims at.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Effort {
    /// A rough glasso, from which the first communities come: one group of everything could lose all its edges.
    Ungrouped,
    Rough,
    Full,
}

/// The state of the solver for one matrix. Each fit starts from the last.
pub(super) struct Alternating {
    pub s: Mat<f64>,
    pub descent: Descent,
    pub labels: Labels,
    membership: Option<Membership>,
    fitted: bool,
}

impl Alternating {
    pub fn new(options: &Comggl, s: Mat<f64>) -> Self {
        let (descent, labels) = (Descent::new(s.ncols()), Labels::new(s.ncols(), options));
        Self { s, descent, labels, membership: None, fitted: false }
    }

    pub fn fit(&mut self, options: &Comggl, observer: &dyn Observer) -> Result<ComgglFit, Error> {
        self.labels.thaw();
        let labels_matter = options.lambda2 > 0.0 && options.k != Some(1);
        let mut effort = match std::mem::replace(&mut self.fitted, true) {
            // Without λ1 the glasso of a singular matrix has no solution.
            false if options.lambda1 > 0.0 => Effort::Ungrouped,
            _ => Effort::Rough,
        };
        if !labels_matter {
            if effort == Effort::Ungrouped {
                self.solve_graph(options, effort, observer)?;
            }
            effort = Effort::Full;
        }
        let (mut trace, mut relabellings) = (Vec::new(), 0);
        let (graph, relaxed) = loop {
            let mut graph = self.solve_graph(options, effort, observer)?;
            let Self { labels, descent, .. } = self;
            let k = if labels.frozen { labels.partition.k() } else { labels.count(&descent.theta) };
            let (proposal, relaxed) = self.propose(options, k, effort, trace.is_empty(), observer)?;
            let last_round = trace.len() + 1 >= options.max_iterations && effort == Effort::Full;
            let moved = self.residual_under_new_membership(options).filter(|_| graph.converged());
            if let Some(residual) = moved {
                let stop = if residual <= options.tolerance { Stop::Converged } else { Stop::IterationLimit };
                graph = Convergence::new(stop, graph.iterations(), residual);
            }
            trace.push(self.step(options, relaxed.is_some(), graph.residual(), k));

            if labels_matter && (relabellings == MAX_RELABELLINGS || last_round) {
                self.labels.frozen |= proposal != self.labels.partition;
            }
            let relabelled = self.labels.adopt(proposal, 0) && labels_matter;
            relabellings += usize::from(relabelled);
            let still_moving = moved.is_some() && !graph.converged();
            if last_round || (effort == Effort::Full && !relabelled && !still_moving) {
                break (graph, relaxed);
            }
            effort = if relabelled && trace.len() + 1 < options.max_iterations {
                Effort::Rough
            } else {
                Effort::Full
            };
        };
        let stop = relaxed.map_or(graph, |relaxed| graph.and(relaxed)).stop();
        let convergence = Convergence::new(stop, trace.len(), graph.residual());
        let membership = self.membership.as_ref().zip(relaxed.map(|relaxed| relaxed.residual()));
        Solution {
            theta: &self.descent.theta,
            log_det: self.descent.log_det,
            labels: &self.labels,
            membership,
        }
        .into_fit(options, self.s.as_ref(), convergence, trace)
    }

    /// Θ for the current communities and X.
    pub fn solve_graph(
        &mut self,
        options: &Comggl,
        effort: Effort,
        observer: &dyn Observer,
    ) -> Result<Convergence, Error> {
        let penalty = options.penalty(&self.labels.partition);
        let tolerance = options.tolerance.max(if effort == Effort::Full { 0.0 } else { ROUGH_TOLERANCE });
        let limits = Limits { tolerance, max_iterations: options.max_iterations, observer };
        match &self.membership {
            _ if effort == Effort::Ungrouped => {
                self.descent.start_from_glasso(&self.s, options.lambda1, limits)
            }
            Some(membership) if options.exact_objective => {
                // Half of the tolerance is left for the next move of X.
                let limits = Limits { tolerance: 0.5 * tolerance, ..limits };
                self.descent.solve(&shifted(options, self.s.as_ref(), membership), penalty, limits)
            }
            _ => self.descent.solve(&self.s, penalty, limits),
        }
    }

    /// The `k` communities that the current Θ implies, and how X converged if it was needed.
    pub fn propose(
        &mut self,
        options: &Comggl,
        k: usize,
        effort: Effort,
        challenge: bool,
        observer: &dyn Observer,
    ) -> Result<(Partition, Option<Convergence>), Error> {
        let p = self.s.ncols();
        if k == 1 && !options.exact_objective {
            return Ok((Partition::from_labels(vec![0; p]), None));
        }
        let membership = self.membership.get_or_insert_with(|| Membership::new(p, options.variant));
        let floor = if effort == Effort::Full { 0.0 } else { ROUGH_MEMBERSHIP_TOLERANCE };
        let limits = Limits {
            tolerance: options.membership_tolerance.max(floor),
            max_iterations: options.max_iterations,
            observer,
        };
        let relaxed = membership.solve(&self.descent.theta, options.lambda3, limits)?;
        Ok((self.labels.propose(membership.embedding(k), challenge)?, Some(relaxed)))
    }

    /// Under the exact objective, the residual of Θ now that X has moved.
    fn residual_under_new_membership(&self, options: &Comggl) -> Option<f64> {
        let membership = self.membership.as_ref().filter(|_| options.exact_objective)?;
        let target = shifted(options, self.s.as_ref(), membership);
        Some(assess(target.as_ref(), &self.descent.theta, options.penalty(&self.labels.partition))?.residual)
    }

    fn step(&self, options: &Comggl, has_membership: bool, residual: f64, k: usize) -> ComgglStep {
        let theta = &self.descent.theta;
        let membership = self.membership.as_ref().filter(|_| has_membership);
        let fit = trace_product(&self.s, theta) - self.descent.log_det;
        let objective = fit
            + options.penalty(&self.labels.partition).value(theta)
            + membership.map_or(0.0, |membership| membership.objective(theta, options.lambda3));
        let membership_gap = membership.map_or(0.0, |membership| membership.gap);
        ComgglStep { objective, precision_gap: 0.0, membership_gap, residual, k }
    }
}
