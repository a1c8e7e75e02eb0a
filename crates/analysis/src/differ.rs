//! [`Differ`]: whether groups have different networks, and where.

mod account;
mod rows;
mod subjects;

use std::ops::Range;

use inference::internal::{Comparison, Differences, Moments, Shrinkage, Summary, overall_p_values};
use linalg_core::internal::stream;
use serde::{Deserialize, Serialize};

use crate::context::{Context, analyse};
use crate::document::{EdgeTest, Overall};
use crate::infer::Procedure;
use crate::input::Defaults;
use crate::input::study::{Study, Units};
use crate::options::{self, FRACTION};
use crate::plan::Task;
use crate::{Data, Document, Error, Fit, InputOptions, Plan, Run, features, fit};

/// With fewer, no p-value is below 0.05.
const PERMUTATIONS: options::Range =
    options::Range { holds: |x| (20.0..=1e6).contains(&x), expected: "from 20 to 1000000" };

options! {
    /// Tests whether groups have different networks: as a whole, in their strength, and in each edge.
    pub struct Differ {
        /// The column that says which group each row is in or, with several files, the column of `design`
        by: Option<String> { value: "COLUMN" },
        /// How many times the groups are shuffled, for the two tests of the whole network
        permutations: usize { value: "B", range: PERMUTATIONS } = 1000,
        /// The false discovery rate to keep under, among the edges that are said to differ
        fdr: f64 { value: "Q", range: FRACTION } = 0.05,
        /// The correction for testing every pair
        procedure: Procedure { value: "PROCEDURE" } = Procedure::Bh,
        ..input: InputOptions
    }
}

/// All that a permutation needs besides the data.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Permutations {
    options: Differ,
    seed: u64,
    moments: Moments,
    summary: Summary,
    observed: [f64; 3],
    strengths: Vec<f64>,
    detectable: f64,
}

impl Differ {
    /// The whole analysis. Several subjects come as [`Data::of_files`].
    pub fn run(&self, data: &Data, run: &Run<'_>) -> Result<Document, Error> {
        analyse(self, run, |context| self.perform(data, context, true).map(|(document, _)| document))
    }

    /// The same without the permutations of the overall tests, which are left to the caller.
    pub fn plan(&self, data: &Data, run: &Run<'_>) -> Result<(Document, Plan), Error> {
        Plan::beside(self, data, run, |context| {
            let (document, left) = self.perform(data, context, false)?;
            Ok((document, Task::Permutations(Box::new(left))))
        })
    }

    fn load<'a>(&self, data: &'a Data, context: &'a Context<'a>) -> Result<(Study<'a>, Shrinkage), Error> {
        let Some(by) = self.by.as_deref() else {
            return Err(Error::input(message!(
                "give `by`, the column that holds the groups; with several files it is a column of `design`"
            )));
        };
        // A partial correlation has no units, and a variance is no part of a network.
        let args = InputOptions { no_standardize: false, ..self.input.clone() };
        let study = Study::load(data, &args, Some(by), Defaults::DIFFERENCES, context)?;
        let (threads, groups) = (rayon::current_num_threads() as f64, study.members.len() as f64);
        study.pooled.require_matrices(8.0 + threads * (4.0 + 3.0 * groups), "comparing the groups")?;
        let shrinkage = features::shrinkage(&study, context)?;
        Ok((study, shrinkage))
    }

    fn perform(
        &self,
        data: &Data,
        context: &Context<'_>,
        permutes: bool,
    ) -> Result<(Document, Permutations), Error> {
        let (mut study, shrinkage) = self.load(data, context)?;
        let mut document = std::mem::take(&mut study.document);
        "differ".clone_into(&mut document.command);
        let (comparison, moments) = compare(&study, &shrinkage, None, context, &mut document)?;
        let found = comparison.observe()?;
        document.tests = Some(self.tests(&found, document.variables.len())?);
        document.set("permutations", self.permutations);
        document.set("fdr", self.fdr);
        document.set("procedure", self.procedure);

        let mut shown = Document::new("fit", None, document.variables.clone());
        fit::groups::together(&Fit::default(), &study, &Default::default(), context, &mut shown)?;
        (document.groups, document.edges, document.levels) = (shown.groups, shown.edges, shown.levels);
        (document.k, document.communities, document.centralities) =
            (shown.k, shown.communities, shown.centralities);
        document.display.matrix = shown.display.matrix;

        let summary =
            Summary { edges: shrinkage.edges(), freedom: [study.members.len() as f64 - 1.0, found.freedom] };
        let permutations = Permutations {
            options: self.clone(),
            seed: context.seed(),
            moments,
            observed: summary.of(&found.ratios),
            summary,
            strengths: found.estimates.iter().filter_map(|features| features.last().copied()).collect(),
            detectable: found.detectable(self.fdr)?,
        };
        if permutes {
            permutations
                .record(&permutations.draw(&*comparison, 0..self.permutations, context)?, &mut document)?;
        }
        Ok((document, permutations))
    }

    fn tests(&self, found: &Differences, p: usize) -> Result<Vec<EdgeTest>, Error> {
        let tests = found.tests()?;
        let adjusted = inference::Procedure::from(self.procedure)
            .adjust(&tests.iter().map(|test| test.p).collect::<Vec<_>>())?;
        let pairs = (0..p).flat_map(|a| (a + 1..p).map(move |b| (a, b)));
        let tests = pairs.zip(tests).zip(adjusted).map(|(((a, b), test), adjusted_p)| EdgeTest {
            a,
            b,
            weight: test.weight,
            lower: test.interval.map(|[lower, _]| lower),
            upper: test.interval.map(|[_, upper]| upper),
            z: test.z,
            p: test.p,
            adjusted_p,
            rejected: adjusted_p <= self.fdr,
            precision: f64::NAN,
            precision_se: f64::NAN,
            precision_lower: f64::NAN,
            precision_upper: f64::NAN,
        });
        Ok(tests.collect())
    }
}

/// The comparison that suits the units. For rows it has moments, which are measured unless they are `known`.
fn compare<'a>(
    study: &'a Study<'_>,
    shrinkage: &'a Shrinkage,
    known: Option<&Moments>,
    context: &Context<'_>,
    document: &mut Document,
) -> Result<(Box<dyn Comparison + 'a>, Moments), Error> {
    match &study.units {
        Units::Rows(whole) => {
            let mut comparison = rows::comparison(whole, &study.members, shrinkage, document)?;
            match known {
                Some(moments) => comparison.moments.clone_from(moments),
                None => {
                    let progress = context.progress("Measuring the noise of each edge");
                    context.timed("permutations", || comparison.measure(context.seed(), &progress))?;
                }
            }
            let moments = comparison.moments.clone();
            Ok((Box::new(comparison), moments))
        }
        Units::GroupedFiles(files, design) => {
            Ok((Box::new(subjects::comparison(files, design, shrinkage, document)?), Moments::default()))
        }
        Units::Files => Err(Error::input(message!("give `by` and `design`"))),
    }
}

impl Permutations {
    pub fn count(&self) -> usize {
        self.options.permutations
    }

    pub fn replicates(
        &self,
        data: &Data,
        range: Range<usize>,
        context: &Context<'_>,
    ) -> Result<Vec<[f64; 3]>, Error> {
        let (mut study, shrinkage) = self.options.load(data, context)?;
        let mut unused = std::mem::take(&mut study.document);
        let (comparison, _) = compare(&study, &shrinkage, Some(&self.moments), context, &mut unused)?;
        self.draw(&*comparison, range, context)
    }

    fn draw(
        &self,
        comparison: &dyn Comparison,
        range: Range<usize>,
        context: &Context<'_>,
    ) -> Result<Vec<[f64; 3]>, Error> {
        let each = |index: usize, _: &Context<'_>| {
            Ok(self.summary.of(&comparison.permute(&mut stream(self.seed, index as u64))?))
        };
        context.timed("permutations", || context.replicates("Shuffling the groups", self.seed, range, each))
    }

    pub fn record(&self, permuted: &[[f64; 3]], document: &mut Document) -> Result<(), Error> {
        if document.groups.len() != self.strengths.len() || document.tests.is_none() {
            return Err(Error::input("this result is not the one that came with the plan"));
        }
        let [structure_p, strength_p] = overall_p_values(self.observed, permuted);
        let overall = Overall {
            structure_p,
            strength_p,
            strengths: self.strengths.clone(),
            detectable: self.detectable,
        };
        account::add(&self.options, &overall, document);
        document.overall = Some(overall);
        Ok(())
    }
}
