//! [`Associations`] and the values of its options.

mod account;

use clustering::{HistogramBandwidth, Spectral};
pub use inference::LaplaceScale;
use inference::internal::ROWS_PER_TASK;
use inference::{AssociationsFit, Measure as Measured};
use linalg_core::internal::check_k;
use linalg_core::{CorrelationKind, Sample};

use crate::Run;
use crate::context::{Context, analyse};
use crate::document::{Document, EdgeField};
use crate::error::{Error, Named};
use crate::input::{self, Defaults, Input, InputKind};
use crate::memory::spectral_bytes;
use crate::options::Range;
use crate::text::{count, grouped, number};
use crate::{Data, InputOptions};

/// Kendall's τ and the polychoric correlation are no inner products: they take a whole matrix, and work for each pair.
const MOST_FOR_WHOLE_MATRIX: usize = 5000;
/// An edge with its z-score, the lists that it was gathered in, and its copies while communities are sought.
const BYTES_PER_EDGE: f64 = 80.0;

options! {
    /// Builds a network of pairwise associations among very many variables, and finds its communities.
    pub struct Associations {
        /// What makes a pair of columns associated [default: correlation]
        measure: Option<Measure> { value: "MEASURE" },
        /// The number of communities [default: found from the network]
        k: Option<usize> { value: "K" },
        /// How that number is found [default: le-levina]
        k_rule: Option<KRule> { value: "RULE", excludes: &["k"] },
        /// The scale of the Laplace prior, from 0.01 to 10, or fit to estimate each variable's [default: 0.5]
        laplace_scale: Option<LaplaceScale> { value: "X|fit", range: SCALES },
        /// What to do when most pairs are associated, so that the network would be nearly complete
        remedy: Remedy { value: "REMEDY" } = Remedy::Auto,
        /// What a negative edge means for the communities [default: join, or ignore once a component is removed]
        negative_edges: Option<NegativeEdges> { value: "HOW" },
        ..input: InputOptions
    }
}

choices! {
    /// What makes a pair of columns associated.
    pub enum Measure {
        /// Their correlation, of either sign
        Correlation = "correlation",
        /// More shared ones than chance would give, by Fisher's exact test; for columns of 0 and 1
        Overlap = "overlap",
    }
}

choices! {
    /// How the number of communities is found.
    pub enum KRule {
        /// Count the negative eigenvalues of the Bethe Hessian
        LeLevina = "le-levina",
        /// The network histogram's resolution, as in the paper; it gives many small groups
        Histogram = "histogram",
    }
}

choices! {
    /// What is done when most pairs are associated.
    pub enum Remedy {
        /// Remove a common factor, and keep the pairs that stand out from the rest
        Auto = "auto",
        /// Nothing: the paper's method
        None = "none" | "plain",
    }
}

choices! {
    /// What a negative edge means for the communities.
    pub enum NegativeEdges {
        /// It ties its ends as a positive edge does; for reverse-keyed items
        Join = "join",
        /// Nothing; for opposed camps
        Ignore = "ignore",
    }
}

const SCALES: Range =
    Range { holds: |x| (0.01..=10.0).contains(&x), expected: "a number from 0.01 to 10, or fit" };

impl Associations {
    /// The whole analysis.
    pub fn run(&self, data: &Data, run: &Run<'_>) -> Result<Document, Error> {
        analyse(self, run, |context| perform(self, data, context))
    }
}

fn perform(args: &Associations, data: &Data, context: &Context<'_>) -> Result<Document, Error> {
    args.refuse_unused_options(data)?;
    let resists_outliers = args.measure != Some(Measure::Overlap);
    let defaults =
        Defaults { resists_outliers, allows_for_series: resists_outliers, ..Defaults::ASSOCIATIONS };
    let input = input::load(data, &args.input, defaults, context)?;
    let p = input.names().len();
    args.k.map_or(Ok(()), |k| check_k(k, p))?;
    if p < 3 {
        let reason = "each variable's threshold is learnt from its pairs, so at least 3 variables are needed";
        return Err(Error::input(message!("{}; `covgraph infer` tests a single pair", reason)));
    }
    let (measure, options) = (args.measure(&input, context)?, args.options(&input, context)?);
    let fit =
        context.timed("solve", || options.fit_observed(measure, &context.progress("Finding the edges")));
    let fit = fit.named(input.names())?;

    let mut document = input.start_document("associations", "empirical-bayes");
    account::of_measure(measure, &mut document);
    account::of_priors(&fit, &options, &mut document);
    context.timed("communities", || add_communities(args, &fit, context, &mut document))?;
    let scores = context.timed("scores", || fit.scores());
    document.set_graph(fit.into_graph()).put(EdgeField::Score, scores);
    Ok(document)
}

impl Associations {
    fn refuse_unused_options(&self, data: &Data) -> Result<(), Error> {
        let kind = self.input.input_kind.unwrap_or(InputKind::Data);
        if self.measure.is_some() && kind.is_test_results() {
            return Err(Error::input(message!("z-scores and p-values are measured already; drop `measure`")));
        }
        if self.measure != Some(Measure::Overlap) {
            return Ok(());
        }
        let options = [
            ("input-kind", kind != InputKind::Data),
            ("correlation", self.input.correlation.is_some()),
            ("confounds", data.confounds.is_some()),
            ("adjust-for", !self.input.adjust_for.is_empty()),
            ("subject", self.input.subject.is_some()),
            ("transform", self.input.transform.is_some()),
            ("remove-components", self.input.remove_components.is_some()),
            ("effective-n", self.input.effective_n.is_some()),
        ];
        options.into_iter().find(|&(_, is_given)| is_given).map_or(Ok(()), |(option, _)| {
            Err(Error::input(message!(
                "`measure=overlap` counts the ones in a table as it is; drop `{}`",
                option
            )))
        })
    }

    fn measure<'a>(&self, input: &'a Input<'_>, context: &Context<'_>) -> Result<Measured<'a>, Error> {
        let sample = input.sample();
        match (input.kind(), sample) {
            (InputKind::Z, _) => return Ok(Measured::Z(input.matrix()?)),
            (InputKind::PValues, _) => return Ok(Measured::PValues(input.matrix()?)),
            (_, Some(sample)) if self.measure == Some(Measure::Overlap) => {
                return Ok(Measured::Overlap(sample.data()));
            }
            _ => {}
        }
        let n = input.n()?;
        if n <= 3.0 {
            let reason = "Fisher's transform of a correlation needs more than 3 observations";
            return Err(Error::input(format!("{reason}, and n is {}; more rows are needed", number(n))));
        }
        match sample {
            Some(sample) => admit_whole_matrix(sample, input, context).map(|()| Measured::Sample(sample)),
            None if input.preparation().remove_components > 0 => {
                Ok(Measured::Correlation(input.matrix()?, n))
            }
            None => Ok(Measured::Correlation(input.as_read(), n)),
        }
    }

    /// Gives the edges all the memory that the rest leaves.
    fn options(&self, input: &Input<'_>, context: &Context<'_>) -> Result<inference::Associations, Error> {
        let p = input.names().len();
        let rows = input.sample().map_or(0, |sample| sample.rows());
        let blocks = (rayon::current_num_threads() * ROWS_PER_TASK).min(p);
        let spectral = spectral_bytes(p, self.k.unwrap_or(Spectral::default().count.max_k / 2));
        let bytes = spectral.max(8.0 * p as f64 * (rows + blocks) as f64);
        let what = format!("the network of {}", count(p, "variable"));
        context.require_memory(
            bytes,
            &what,
            message!("keep fewer with `top-variance`, or lower `k` or `threads`"),
        )?;

        let mut options = inference::Associations::default();
        options.scale = self.laplace_scale.unwrap_or(LaplaceScale::Fixed(0.5));
        options.remedy =
            if self.remedy == Remedy::None { inference::Remedy::None } else { inference::Remedy::Auto };
        options.negative_edges = match self.negative_edges {
            Some(NegativeEdges::Join) => inference::NegativeEdges::Join,
            Some(NegativeEdges::Ignore) => inference::NegativeEdges::Ignore,
            None if input.preparation().remove_components > 0 => inference::NegativeEdges::Ignore,
            None => inference::NegativeEdges::Auto,
        };
        options.max_edges = ((context.spare_memory() - bytes) / BYTES_PER_EDGE) as usize;
        Ok(options)
    }
}

fn admit_whole_matrix(sample: Sample<'_>, input: &Input<'_>, context: &Context<'_>) -> Result<(), Error> {
    let (measure, matrices) = match sample.preparation().correlation {
        CorrelationKind::Kendall => ("Kendall's tau", 1.0),
        CorrelationKind::Polychoric => ("the polychoric correlation", 6.0),
        _ => return Ok(()),
    };
    let remedy = message!("give `correlation=spearman` or normal-scores, or keep fewer with `top-variance`");
    let p = input.names().len();
    if p > MOST_FOR_WHOLE_MATRIX {
        let limit = format!("{measure} is too slow for more than {MOST_FOR_WHOLE_MATRIX} variables");
        return Err(Error::input(message!("{}, and there are {}; {}", limit, grouped(p), remedy)));
    }
    context.require_memory(8.0 * matrices * (p as f64).powi(2), &format!("the matrix of {measure}"), remedy)
}

fn add_communities(
    args: &Associations,
    fit: &AssociationsFit,
    context: &Context<'_>,
    document: &mut Document,
) -> Result<(), Error> {
    let rule = args.k.is_none().then(|| args.k_rule.unwrap_or(KRule::LeLevina));
    let mut spectral = Spectral::default();
    (spectral.k, spectral.seed) = (args.k, context.seed());
    if rule == Some(KRule::Histogram) {
        spectral.k = Some(HistogramBandwidth::of(fit.graph())?.blocks().min(spectral.count.max_k));
    }
    // Chance edges form small groups of their own. Their number varies about twice as much as a Poisson count.
    let chance = fit.chance_edges();
    if rule.is_some() && (fit.graph().edge_count() as f64) < (chance + 4.0 * chance.sqrt()).min(2.0 * chance)
    {
        spectral.k = Some(1);
    }
    let found = fit.communities_observed(&spectral, &context.progress("Finding the communities"))?;
    account::of_communities(fit, &found, &spectral, rule, document);
    Ok(())
}
