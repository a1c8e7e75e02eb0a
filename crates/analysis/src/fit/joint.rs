//! The joint graphical lasso: a network for each group, each of which borrows from the others.

use graph_est::{JointGlasso, JointGlassoFit, JointPenalty, JointSelection};

use super::{Estimator, Fit};
use crate::context::Context;
use crate::document::{Curve, Document, Edges, Group};
use crate::error::{Error, Named};
use crate::input::study::{Member, Study};
use crate::text::{count, number};

/// The square matrices that a fit holds for each group, the covariance included.
const MATRICES: f64 = 7.0;

choices! {
    /// What ties the groups' networks together.
    pub enum Penalty {
        /// They tend to have the same edges
        Group = "group",
        /// They tend to have the same weights
        Fused = "fused",
    }
}

pub(super) const ESTIMATOR: Estimator = Estimator {
    takes: &["penalty", "lambda2", "ebic-gamma"],
    fit: |_, _, _, _| {
        Err(Error::input(message!("`method=joint-glasso` fits several groups; give `by`, or several files")))
    },
};

pub(super) fn fit(
    model: &Fit,
    study: &Study<'_>,
    context: &Context<'_>,
    document: &mut Document,
) -> Result<Vec<Group>, Error> {
    let (members, penalty) = (&study.members, model.penalty.unwrap_or(Penalty::Group));
    let at_once = if model.lambda.is_some() { 1 } else { rayon::current_num_threads().min(3) };
    study
        .pooled
        .require_matrices(MATRICES * (members.len() * at_once) as f64, "the joint graphical lasso")?;
    let kind = if penalty == Penalty::Fused { JointPenalty::Fused } else { JointPenalty::Group };
    let lambda = model.lambda.unwrap_or(0.0);
    let mut joint = JointGlasso::new(kind, lambda, model.lambda2.unwrap_or(lambda / 2.0));
    model.apply_limits(&mut joint.tolerance, &mut joint.max_iterations);
    let fit = match model.lambda {
        Some(_) => {
            let matrices =
                members.iter().map(|member| member.input.matrix()).collect::<Result<Vec<_>, _>>()?;
            let progress = context.progress("Fitting the graphs");
            context.timed("solve", || joint.fit_observed(&matrices, &progress)).named(&document.variables)?
        }
        None => select(&joint, model, members, context, document)?,
    };
    let how = if model.lambda.is_some() { "as given" } else { "chosen by EBIC" };
    let (each, together) = (number(fit.lambda()), number(fit.lambda2()));
    let networks = count(members.len(), "network");
    document.say(
        "Penalty",
        format!("{each} on each of {networks}, and a {} penalty of {together}, {how}", penalty.name()),
    );
    document.set("penalty", penalty);
    document.set("lambda", fit.lambda());
    document.set("lambda2", fit.lambda2());
    document.set("tolerance", joint.tolerance);
    document.set("max-iterations", joint.max_iterations);
    document.set_convergence(fit.convergence());
    document.objective = Some(fit.objective());
    let of_member = |(member, precision): (&Member<'_>, &linalg_core::Precision)| {
        super::groups::network(member, Edges::of_precision(precision), precision.diagonal().to_vec())
    };
    Ok(members.iter().zip(fit.precisions()).map(of_member).collect())
}

fn select(
    joint: &JointGlasso,
    model: &Fit,
    members: &[Member<'_>],
    context: &Context<'_>,
    document: &mut Document,
) -> Result<JointGlassoFit, Error> {
    let mut selection = JointSelection::new(joint.penalty);
    (selection.joint, selection.lambda2) = (joint.clone(), model.lambda2);
    selection.ebic_gamma = model.ebic_gamma.unwrap_or(selection.ebic_gamma);
    let matrices = members.iter().map(|member| member.input.matrix()).collect::<Result<Vec<_>, _>>()?;
    let sizes = members.iter().map(|member| member.input.n()).collect::<Result<Vec<_>, _>>()?;
    let progress = context.progress("Choosing the penalties");
    let chosen = context
        .timed("solve", || selection.fit_observed(&matrices, &sizes, &progress))
        .named(&document.variables)?;
    document.set("select", "ebic");
    document.set("ebic-gamma", selection.ebic_gamma);
    let best = [chosen.best().lambda(), chosen.best().lambda2()].map(f64::to_bits);
    for path in chosen.paths() {
        let (values, scores) = path.iter().map(|point| (point.lambda, point.score)).unzip();
        let here = path.iter().find(|point| [point.lambda, point.lambda2].map(f64::to_bits) == best);
        let first = path.first().filter(|point| model.lambda2.is_none() && point.lambda > 0.0);
        document.tuning.push(Curve {
            series: first.map(|point| format!("lambda2 = {} lambda", number(point.lambda2 / point.lambda))),
            edges: path.iter().map(|point| point.edges).collect(),
            ..Curve::new("lambda", "EBIC", values, scores, here.map(|point| point.lambda))
        });
    }
    Ok(chosen.best().clone())
}
