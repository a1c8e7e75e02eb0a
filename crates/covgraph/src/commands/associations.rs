//! `covgraph associations`: an empirical-Bayes network of pairwise associations, and its communities.

mod account;

use clustering::{HistogramBandwidth, Spectral};
use inference::internal::ROWS_PER_TASK;
use inference::{Associations, AssociationsFit, LaplaceScale, Measure, NegativeEdges, Remedy};
use linalg_core::internal::check_k;
use linalg_core::{CorrelationKind, Sample};
use serde::Serialize;

use crate::context::Context;
use crate::document::{Document, EdgeField};
use crate::failure::{Failure, Named};
use crate::input::{self, Defaults, Input, InputArgs, InputKind, require_memory, spare_memory};
use crate::text::{count, grouped, number};

/// Kendall's τ is no inner product, so it takes a whole matrix and a sort for each pair.
const MOST_FOR_KENDALL: usize = 5000;
/// An edge with its z-score, the lists that it was gathered in, and its copies while communities are sought.
const BYTES_PER_EDGE: f64 = 80.0;
/// The vectors that the eigensolver holds for each community.
const VECTORS_PER_COMMUNITY: f64 = 13.0;

#[derive(Debug, clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Args {
    /// What makes a pair of columns associated [default: correlation]
    #[arg(long, value_enum)]
    measure: Option<MeasureFlag>,
    /// The number of communities [default: found from the network]
    #[arg(long, value_name = "K")]
    k: Option<usize>,
    /// How that number is found [default: le-levina]
    #[arg(long, value_name = "RULE", value_enum, conflicts_with = "k")]
    k_rule: Option<KRule>,
    /// The scale of the Laplace prior, from 0.01 to 10, or fit to estimate each variable's
    #[arg(long, value_name = "X|fit", value_parser = laplace_scale, default_value = "0.5")]
    laplace_scale: LaplaceScale,
    /// What to do when most pairs are associated, so that the network would be nearly complete
    #[arg(long, value_enum, default_value_t = RemedyFlag::Auto)]
    remedy: RemedyFlag,
    /// What a negative edge means for the communities [default: join, or ignore once a component is removed]
    #[arg(long, value_name = "HOW", value_enum)]
    negative_edges: Option<NegativeFlag>,
    #[command(flatten)]
    input: InputArgs,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum MeasureFlag {
    /// Their correlation, of either sign
    Correlation,
    /// More shared ones than chance would give, by Fisher's exact test; for columns of 0 and 1
    Overlap,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum, Serialize)]
#[serde(rename_all = "kebab-case")]
enum KRule {
    /// Count the negative eigenvalues of the Bethe Hessian
    LeLevina,
    /// The network histogram's resolution, as in the paper; it gives many small groups
    Histogram,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum RemedyFlag {
    /// Remove a common factor, and keep the pairs that stand out from the rest
    Auto,
    /// Nothing: the paper's method
    #[value(alias = "plain")]
    None,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum NegativeFlag {
    /// It ties its ends as a positive edge does; for reverse-keyed items
    Join,
    /// Nothing; for opposed camps
    Ignore,
}

fn laplace_scale(text: &str) -> Result<LaplaceScale, &'static str> {
    if ["fit", "fitted", "auto"].contains(&text) {
        return Ok(LaplaceScale::Fitted);
    }
    let scale = text.parse().ok().filter(|scale| (0.01..=10.0).contains(scale));
    scale.map(LaplaceScale::Fixed).ok_or("it must be a number from 0.01 to 10, or fit")
}

pub fn run(args: &Args, context: &Context) -> Result<Document, Failure> {
    args.refuse_unused_flags()?;
    let resists_outliers = args.measure != Some(MeasureFlag::Overlap);
    let defaults = Defaults { resists_outliers, ..Defaults::ASSOCIATIONS };
    let input = context.timed("read", || input::load(&args.input, defaults))?;
    let p = input.names().len();
    args.k.map_or(Ok(()), |k| check_k(k, p))?;
    if p < 3 {
        let reason = "each variable's threshold is learnt from its pairs, so at least 3 variables are needed";
        return Err(Failure::usage(format!("{reason}; `covgraph infer` tests a single pair")));
    }
    let (measure, options) = (args.measure(&input)?, args.options(&input)?);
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

impl Args {
    fn refuse_unused_flags(&self) -> Result<(), Failure> {
        let kind = self.input.input_kind.unwrap_or(InputKind::Data);
        if self.measure.is_some() && kind.is_test_results() {
            return Err(Failure::usage("z-scores and p-values are measured already; drop --measure"));
        }
        if self.measure != Some(MeasureFlag::Overlap) {
            return Ok(());
        }
        let flags = [
            ("--input-kind", kind != InputKind::Data),
            ("--correlation", self.input.correlation().is_some()),
            ("--confounds", self.input.confounds.is_some()),
            ("--remove-components", self.input.remove_components.is_some()),
            ("--effective-n", self.input.effective_n.is_some()),
        ];
        flags.into_iter().find(|&(_, is_given)| is_given).map_or(Ok(()), |(flag, _)| {
            Err(Failure::usage(format!("--measure overlap counts the ones in a table as it is; drop {flag}")))
        })
    }

    fn measure<'a>(&self, input: &'a Input) -> Result<Measure<'a>, Failure> {
        let sample = input.sample();
        match (input.kind(), sample) {
            (InputKind::Z, _) => return Ok(Measure::Z(input.matrix()?)),
            (InputKind::PValues, _) => return Ok(Measure::PValues(input.matrix()?)),
            (_, Some(sample)) if self.measure == Some(MeasureFlag::Overlap) => {
                return Ok(Measure::Overlap(sample.data()));
            }
            _ => {}
        }
        let n = input.n()?;
        if n <= 3.0 {
            let reason = "Fisher's transform of a correlation needs more than 3 observations";
            return Err(Failure::usage(format!("{reason}, and n is {}; more rows are needed", number(n))));
        }
        match sample {
            Some(sample) => admit_kendall(sample, input).map(|()| Measure::Sample(sample)),
            None if input.preparation().remove_components > 0 => Ok(Measure::Correlation(input.matrix()?, n)),
            None => Ok(Measure::Correlation(input.as_read(), n)),
        }
    }

    /// Gives the edges all the memory that the rest leaves.
    fn options(&self, input: &Input) -> Result<Associations, Failure> {
        let p = input.names().len();
        let rows = input.sample().map_or(0, |sample| sample.rows());
        let blocks = (rayon::current_num_threads() * ROWS_PER_TASK).min(p);
        let vectors = VECTORS_PER_COMMUNITY * self.k.unwrap_or(Spectral::default().count.max_k).min(p) as f64;
        let bytes = 8.0 * p as f64 * vectors.max((rows + blocks) as f64);
        let what = format!("the network of {}", count(p, "variable"));
        require_memory(bytes, &what, "keep fewer with --top-variance, or lower --k or --threads")?;

        let mut options = Associations::default();
        options.scale = self.laplace_scale;
        options.remedy = if self.remedy == RemedyFlag::None { Remedy::None } else { Remedy::Auto };
        options.negative_edges = match self.negative_edges {
            Some(NegativeFlag::Join) => NegativeEdges::Join,
            Some(NegativeFlag::Ignore) => NegativeEdges::Ignore,
            None if input.preparation().remove_components > 0 => NegativeEdges::Ignore,
            None => NegativeEdges::Auto,
        };
        options.max_edges = ((spare_memory() - bytes) / BYTES_PER_EDGE) as usize;
        Ok(options)
    }
}

fn admit_kendall(sample: Sample<'_>, input: &Input) -> Result<(), Failure> {
    if sample.preparation().correlation != CorrelationKind::Kendall {
        return Ok(());
    }
    let remedy = "give --correlation spearman or normal-scores, or keep fewer with --top-variance";
    let p = input.names().len();
    if p > MOST_FOR_KENDALL {
        let limit = format!("Kendall's tau is too slow for more than {MOST_FOR_KENDALL} variables");
        return Err(Failure::usage(format!("{limit}, and there are {}; {remedy}", grouped(p))));
    }
    require_memory(8.0 * (p as f64).powi(2), "the matrix of Kendall's tau", remedy)
}

fn add_communities(
    args: &Args,
    fit: &AssociationsFit,
    context: &Context,
    document: &mut Document,
) -> Result<(), Failure> {
    let rule = args.k.is_none().then(|| args.k_rule.unwrap_or(KRule::LeLevina));
    let mut spectral = Spectral::default();
    (spectral.k, spectral.seed) = (args.k, context.seed());
    if rule == Some(KRule::Histogram) {
        spectral.k = Some(HistogramBandwidth::of(fit.graph())?.blocks().min(spectral.count.max_k));
    }
    let found = fit.communities_observed(&spectral, &context.progress("Finding the communities"))?;
    account::of_communities(fit, &found, &spectral, rule, document);
    Ok(())
}
