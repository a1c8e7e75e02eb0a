//! A network for each group or file, with the network that they have in common and its communities.

use std::collections::BTreeMap;
use std::ops::Range;

use linalg_core::Graph;
use linalg_core::internal::check_k;
use serde::{Deserialize, Serialize};

use super::{Fit, Method, joint};
use crate::centrality::{self, Wishes};
use crate::context::Context;
use crate::document::{Document, Edges, Group, SolverReport};
use crate::input::Defaults;
use crate::input::study::{Member, Study, Units};
use crate::text::{count, grouped};
use crate::{Data, Error, features};

/// The fits of the members one by one, which are this analysis's replicates.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Separately {
    model: Fit,
    method: Method,
    seed: u64,
    wishes: Wishes,
    pub count: usize,
}

pub(crate) type Outcome = (Group, Option<SolverReport>);

/// The whole result of the joint fit. Any other method leaves its fits to be done.
pub(super) fn estimate<'a>(
    model: &Fit,
    method: Method,
    data: &'a Data,
    context: &'a Context<'a>,
) -> Result<(Study<'a>, Document, Option<Separately>), Error> {
    if model.resamples() {
        return Err(Error::input(message!(
            "`bootstrap` and `case-drop` are for one network; fit one group at a time, or test the groups' differences \
             with `covgraph differ`"
        )));
    }
    if model.hidden.is_some() || model.hidden_penalty.is_some() || data.traits.is_some() {
        return Err(Error::input(message!(
            "`hidden`, `hidden-penalty` and `traits` are for one network; fit one group at a time, or drop them"
        )));
    }
    let mut study = Study::load(data, &model.input, model.by.as_deref(), Defaults::GRAPH, context)?;
    let mut document = std::mem::take(&mut study.document);
    (document.command, document.method) = ("fit".to_owned(), Some(method.name().to_owned()));
    let wishes = model.wishes(data, &document.variables)?;
    data.bridge_groups.iter().for_each(|_| document.set("bridge-groups", true));
    // The result has a network for each group of files, and none for each file.
    if let Units::GroupedFiles(files, _) = &study.units {
        document.features = Some(features::of_files(files, &features::shrinkage(&study, context)?)?);
    }
    if method == Method::JointGlasso {
        together(model, &study, &wishes, context, &mut document)?;
        return Ok((study, document, None));
    }
    communities(model.k, &study, context, &mut document)?;
    document.say("Estimated", "each on its own, with its own penalty");
    model.lambda.inspect(|lambda| document.set("lambda", lambda));
    let (model, count) = (Fit { k: None, ..model.clone() }, study.members.len());
    Ok((study, document, Some(Separately { model, method, seed: context.seed(), wishes, count })))
}

/// Adds the joint fit, the common network and its communities.
pub(crate) fn together(
    model: &Fit,
    study: &Study<'_>,
    wishes: &Wishes,
    context: &Context<'_>,
    document: &mut Document,
) -> Result<(), Error> {
    let groups = joint::fit(model, study, context, document)?;
    communities(model.k, study, context, document)?;
    set_groups(groups, wishes, document)
}

/// Those of the default fit to the mean of the members' correlations.
fn communities(
    k: Option<usize>,
    study: &Study<'_>,
    context: &Context<'_>,
    document: &mut Document,
) -> Result<(), Error> {
    k.map_or(Ok(()), |k| check_k(k, document.variables.len()))?;
    let method = Method::SbmGlasso;
    let mut common = (method.estimator().fit)(method, &Fit { k, ..Fit::default() }, &study.pooled, context)?;
    (document.k, document.communities, document.levels) = (common.k, common.communities, common.levels);
    document.display.matrix = common.display.matrix;
    document.set("k", document.k);
    document.further.extend(common.further.shift_remove_entry("unrelated"));
    common.warnings.retain(|warning| {
        ["unrelated-variables", "unsupported-communities"].contains(&warning.code.as_str())
    });
    document.warnings.append(&mut common.warnings);
    document.say("Grouped by", "a block model of the mean correlations");
    Ok(())
}

/// A member's network, without edges at the variables that it lacks.
pub(super) fn network(member: &Member<'_>, edges: Edges, diagonal: Vec<f64>) -> Group {
    let edges = edges.filtered(|edge| !member.lacks.contains(&edge.a) && !member.lacks.contains(&edge.b));
    Group { name: member.name.clone(), n: member.size, edges, diagonal, lacks: member.lacks.clone() }
}

/// The common network has the edges of more than half of the groups, each with its mean weight over all groups.
fn set_groups(groups: Vec<Group>, wishes: &Wishes, document: &mut Document) -> Result<(), Error> {
    let mut sums: BTreeMap<(usize, usize), (usize, f64)> = BTreeMap::new();
    for edge in groups.iter().flat_map(|group| group.edges.graph().edges()) {
        let (times, sum) = sums.entry((edge.a, edge.b)).or_default();
        (*times, *sum) = (*times + 1, *sum + edge.weight);
    }
    let common = sums.into_iter().filter_map(|((a, b), (times, sum))| {
        let able =
            groups.iter().filter(|group| !group.lacks.contains(&a) && !group.lacks.contains(&b)).count();
        (2 * times > able && sum != 0.0).then(|| (a as u32, b as u32, sum / able as f64))
    });
    document.set_graph(Graph::from_packed(document.variables.len(), common.collect()));
    let sizes = || groups.iter().map(|group| group.edges.graph().edge_count());
    let (fewest, most) = (sizes().min().unwrap_or(0), sizes().max().unwrap_or(0));
    let range = if fewest == most {
        count(most, "edge")
    } else {
        format!("{} to {}", grouped(fewest), count(most, "edge"))
    };
    document
        .say("Networks", format!("{range} each; the common graph has the edges of more than half of them"));
    document.groups = groups;
    document.centralities = centrality::measure(document, wishes, None)?;
    Ok(())
}

impl Separately {
    pub fn load<'a>(&self, data: &'a Data, context: &'a Context<'a>) -> Result<Study<'a>, Error> {
        Study::load(data, &self.model.input, self.model.by.as_deref(), Defaults::GRAPH, context)
    }

    pub fn replicates(
        &self,
        study: &Study<'_>,
        range: Range<usize>,
        context: &Context<'_>,
    ) -> Result<Vec<Outcome>, Error> {
        let each = |index: usize, context: &Context<'_>| {
            let member = &study.members[index];
            let fit = (self.method.estimator().fit)(self.method, &self.model, &member.input, context);
            let Document { edges, diagonal, convergence, .. } =
                fit.map_err(|error| error.within(&member.name))?;
            let edges = edges.ok_or_else(|| Error::input("this method gives no graph"))?;
            Ok((network(member, edges, diagonal), convergence))
        };
        context.timed("solve", || context.replicates("Fitting the graphs", self.seed, range, each))
    }

    pub fn record(&self, outcomes: Vec<Outcome>, document: &mut Document) -> Result<(), Error> {
        let (groups, reports): (Vec<Group>, Vec<Option<SolverReport>>) = outcomes.into_iter().unzip();
        if groups.iter().any(|group| group.diagonal.len() != document.variables.len()) {
            return Err(Error::input("this result is not the one that came with the plan"));
        }
        document.convergence = reports.into_iter().flatten().reduce(|all, own| SolverReport {
            converged: all.converged && own.converged,
            iterations: all.iterations.max(own.iterations),
            residual: all.residual.max(own.residual),
        });
        set_groups(groups, &self.wishes, document)
    }
}
