//! Communities against known sets.

use std::collections::{HashMap, HashSet};

use clustering::Partition;
use inference::{Enrichment, EnrichmentTest};
use table_io::{Labels, Sets};

use crate::context::{Context, analyse};
use crate::document::{Document, Enriched};
use crate::error::Error;
use crate::input;
use crate::text::{count, grouped, list, number};
use crate::{Named, Run};

/// What a test, and a variable, take in the files, the work and the result.
const OVERLAP_BYTES: usize = 400;
const VARIABLE_BYTES: usize = 500;

options! {
    /// Tests communities against known sets, which may overlap.
    pub struct Enrich {
        /// The false discovery rate, over all pairs of a community and a set
        fdr: f64 { value: "Q" } = 0.05,
    }
}

impl Enrich {
    /// The whole analysis. The variables of `labels` are the background.
    pub fn run(&self, labels: &Named<Labels>, sets: &Named<Sets>, run: &Run<'_>) -> Result<Document, Error> {
        analyse(self, run, |context| perform(self, labels, sets, context))
    }
}

fn perform(
    args: &Enrich,
    labels: &Named<Labels>,
    sets: &Named<Sets>,
    context: &Context<'_>,
) -> Result<Document, Error> {
    let (labels_name, labels, sets_name, file) = (&labels.name, &labels.content, &sets.name, &sets.content);
    let (variables, groups): (Vec<String>, Vec<&String>) =
        labels.entries().iter().map(|(variable, group)| (variable.clone(), group)).unzip();
    let communities = Partition::from_labels(&groups);
    let sets = measured_members(&variables, file.sets());
    let known = sets.iter().flatten().collect::<HashSet<_>>().len();
    if known == 0 {
        return Err(Error::input(format!(
            "no set of {} has a variable of {}: the first names {}, the second {}; both need the same kind of name",
            sets_name,
            labels_name,
            list(file.sets().iter().flat_map(|(_, members)| members).take(3), 3),
            list(variables.iter().take(3), 3),
        )));
    }
    let overlaps: usize = sets.iter().map(|members| members.len().min(communities.k())).sum();
    let bytes = (OVERLAP_BYTES * overlaps + VARIABLE_BYTES * variables.len()) as f64;
    context.require_memory(bytes, &format!("testing {}", count(sets.len(), "set")), "use fewer sets")?;
    let mut enrichment = Enrichment::default();
    enrichment.fdr = args.fdr;
    let fit = context.timed("solve", || enrichment.fit(&communities, &sets))?;

    let p = variables.len();
    let mut document = Document::new("enrich", None, variables);
    document.set_communities(&communities);
    document.community_names =
        Some(communities.groups().iter().map(|members| groups[members[0]].clone()).collect());
    document.enrichment =
        Some(fit.tests().iter().map(|test| record(test, &file.sets()[test.set].0)).collect());
    document.add("tested", fit.tested());
    document.set("fdr", args.fdr);
    input::add_notes(&mut document, &[labels.notes(), file.notes()].concat());

    let used = sets.iter().filter(|members| !members.is_empty()).count();
    let of_all = if used < sets.len() { format!(" of {} read", grouped(sets.len())) } else { String::new() };
    document.say("Sets", format!("{}{of_all}, holding {} of the variables", grouped(used), grouped(known)));
    let tests = count(fit.tested(), "one-sided exact test");
    document.say("Tests", format!("{tests}, at a false discovery rate of {}", number(args.fdr)));
    let enriched: HashSet<usize> = fit.tests().iter().filter(|t| t.rejected).map(|t| t.community).collect();
    document
        .say("Enriched", format!("{} of {}", grouped(enriched.len()), count(communities.k(), "community")));
    if communities.k() == 1 {
        let message = "all variables are in one community, which is then its own background; the labels must \
                       cover every variable that was measured";
        document.warn("one-community", message);
    }
    if 10 * known < p && 2 * used < sets.len() {
        let message = format!(
            "only {} of {} are in any set, and most sets have none; check that both files use the same kind of name",
            grouped(known),
            count(p, "variable")
        );
        document.warn("unmatched-variables", message);
    }
    Ok(document)
}

/// Each set's members among the variables. Capitals count only where two variables differ by them alone.
fn measured_members(variables: &[String], sets: &[(String, Vec<String>)]) -> Vec<Vec<usize>> {
    let exact: HashMap<&String, usize> = variables.iter().zip(0..).collect();
    let mut caseless: HashMap<String, Option<usize>> = HashMap::new();
    for (place, name) in variables.iter().enumerate() {
        caseless.entry(name.to_lowercase()).and_modify(|found| *found = None).or_insert(Some(place));
    }
    let place = |name: &String| exact.get(name).copied().or_else(|| *caseless.get(&name.to_lowercase())?);
    sets.iter().map(|(_, members)| members.iter().filter_map(place).collect()).collect()
}

fn record(test: &EnrichmentTest, set: &str) -> Enriched {
    Enriched {
        community: test.community,
        set: set.to_owned(),
        community_size: test.community_size,
        set_size: test.set_size,
        overlap: test.overlap,
        expected: test.expected,
        p: test.log_p.exp(),
        adjusted_p: test.adjusted_p,
        rejected: test.rejected,
    }
}
