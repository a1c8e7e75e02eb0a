//! Each community's score and hubs.

mod traits;

use faer::Mat;
use graph_est::internal::Component;

use crate::Data;
use crate::document::{Document, Scores};
use crate::error::{Error, Named};
use crate::input::Input;

pub(crate) use self::traits::Traits;

/// The most hubs of a community.
const HUBS: usize = 10;

/// Adds the scores, the hubs and the tests of traits, where there are rows and communities.
pub(crate) fn describe(
    document: &mut Document,
    data: &Data,
    input: &Input<'_>,
    traits: Option<Traits>,
) -> Result<(), Error> {
    let (Some(sample), Some(labels)) = (input.sample(), &document.communities) else { return Ok(()) };
    if input.positions().is_empty() {
        return Ok(());
    }
    let (p, members) = (labels.len(), document.members());
    let unrelated = document.further.get("unrelated").and_then(|all| Some(labels[all[0].as_u64()? as usize]));
    let communities: Vec<usize> = (0..members.len()).filter(|&group| Some(group) != unrelated).collect();
    let groups: Vec<Vec<usize>> = communities.iter().map(|&group| members[group].clone()).collect();
    let hidden = match &document.hidden {
        Some(hidden) => Mat::from_fn(p, hidden.rank, |a, factor| hidden.loadings[a][factor]),
        None => Mat::zeros(p, 0),
    };
    let components = Component::of_groups(sample.scores().named(input.names())?, hidden.as_ref(), &groups)?;

    let name = |&row: &usize| {
        data.row_names.as_ref().map_or_else(|| (row + 1).to_string(), |names| names[row].clone())
    };
    let mut scores = Scores {
        rows: input.positions().iter().map(name).collect(),
        values: vec![Vec::new(); members.len()],
        explained: vec![0.0; members.len()],
        correlations: vec![0.0; p],
    };
    document.hubs = vec![Vec::new(); members.len()];
    for ((community, mut group), component) in communities.into_iter().zip(groups).zip(components) {
        group.iter().zip(&component.correlations).for_each(|(&a, &r)| scores.correlations[a] = r);
        scores.explained[community] = component.variance() / group.len() as f64;
        scores.values[community] = component.score;
        // Rounded, so that variables that tie keep the order of the table on every processor.
        group.sort_by_cached_key(|&a| (-1e7 * scores.correlations[a].abs()).round() as i64);
        group.truncate(HUBS);
        document.hubs[community] = group;
    }
    traits.map_or(Ok(()), |traits| traits.test(&scores, input, document))?;
    document.scores = Some(scores);
    Ok(())
}
