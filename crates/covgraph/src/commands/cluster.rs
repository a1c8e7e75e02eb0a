//! `covgraph cluster`: clusters of variables.

mod cod;
mod count;
mod flags;
mod loadings;
mod pecok;

use clustering::{Hierarchical, Partition, VariableKMeans, VariableSpectral};
use faer::MatRef;
use linalg_core::internal::check_k;
use linalg_core::{Convergence, EffectiveN, Observer, Sample};

use self::flags::{Method, Model};
use crate::context::Context;
use crate::document::Document;
use crate::failure::{Failure, Named};
use crate::input::{self, Defaults, Input, InputArgs};
use crate::text::{count, list};

#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    model: Model,
    #[command(flatten)]
    input: InputArgs,
}

/// One run of the command, and its result so far.
struct Run<'a> {
    method: Method,
    model: &'a Model,
    input: &'a Input,
    context: &'a Context,
    document: Document,
}

pub fn run(args: &Args, context: &Context) -> Result<Document, Failure> {
    let model = &args.model;
    let method = model.resolve_method()?;
    let input = context.timed("read", || input::load(&args.input, defaults(method)))?;
    let (name, p) = (flags::word(method), input.names().len());
    if p < 3 && method.needs_a_third_variable() {
        return Err(Failure::usage(format!(
            "{name} compares two variables through a third, so it needs at least 3 variables, and there are \
             {p}; add variables, or give --method hierarchical"
        )));
    }
    model.k.map_or(Ok(()), |k| check_k(k, p))?;
    input.require_matrices(method.matrices(), &format!("clustering by {name}"))?;

    let mut run = Run {
        method,
        model,
        input: &input,
        context,
        document: input.start_document("cluster", name.as_str()),
    };
    let partition = match method {
        Method::Loadings => run.loadings(),
        Method::Cod | Method::CodCc | Method::Cord => run.cod(),
        Method::Pecok => run.pecok(),
        Method::Csc | Method::Sc => run.spectral(),
        Method::Kmeans => run.kmeans(),
        Method::Hierarchical => run.hierarchical(),
    }?;
    let mut document = run.document;
    document.set_communities(&partition);
    document.set("k", partition.k());
    document.show_matrix(input.matrix()?);
    if input.sample().is_none() {
        warn_of_duplicates(input.matrix()?, &mut document);
    }
    Ok(document)
}

fn defaults(method: Method) -> Defaults {
    match method {
        // Its count of factors takes n at its word, which a time series would mislead.
        Method::Loadings => Defaults { effective_n: EffectiveN::Auto, ..Defaults::CORRELATION },
        Method::Pecok => Defaults::COVARIANCE,
        _ => Defaults::CORRELATION,
    }
}

impl<'a> Run<'a> {
    /// Runs a library call with a progress bar, and counts its time as solving.
    fn solve<T>(
        &self,
        step: &str,
        work: impl FnOnce(&dyn Observer) -> Result<T, linalg_core::Error>,
    ) -> Result<T, Failure> {
        let progress = self.context.progress(step);
        self.context.timed("solve", || work(&progress)).named(self.input.names())
    }

    /// The sample size, which a matrix lacks without `--n`. `instead` is the flag that does without it.
    fn n(&self, instead: &str) -> Result<f64, Failure> {
        self.input.n().map_err(|failure| Failure::usage(format!("{failure}, or {instead}")))
    }

    /// The sample, if each half of it would have enough rows.
    fn splittable(&self) -> Option<Sample<'a>> {
        self.input.sample().filter(|sample| sample.rows() >= 8)
    }

    /// A small matrix is decomposed directly, and "0 iterations" would only puzzle.
    fn record_eigensolver(&mut self, convergence: Convergence) {
        self.document.set_convergence(convergence);
        if convergence.iterations() == 0 {
            self.document.say("Solver", "a direct eigendecomposition");
        }
    }

    fn spectral(&mut self) -> Result<Partition, Failure> {
        let mut spectral = VariableSpectral::new(self.number_of_clusters()?);
        (spectral.corrected, spectral.seed) = (self.method == Method::Csc, self.context.seed());
        let matrix = self.input.matrix()?;
        let fit = self.solve("Clustering", |progress| spectral.fit_observed(matrix, progress))?;
        let correction = if spectral.corrected { ", corrected for unequal noise" } else { "" };
        self.document.say("Method", format!("k-means of the leading eigenvectors{correction}"));
        if spectral.corrected {
            self.document.gamma = fit.gamma().to_vec();
        }
        self.record_eigensolver(fit.convergence());
        Ok(fit.partition().clone())
    }

    fn kmeans(&mut self) -> Result<Partition, Failure> {
        let mut kmeans = VariableKMeans::new(self.number_of_clusters()?);
        kmeans.seed = self.context.seed();
        let matrix = self.input.matrix()?;
        let fit = self.solve("Clustering", |progress| kmeans.fit_observed(matrix, progress))?;
        let starts = count(kmeans.restarts + 1, "start");
        self.document.say("Method", format!("k-means of the variables, the best of {starts}"));
        self.document.objective = Some(fit.objective());
        Ok(fit.partition().clone())
    }

    fn hierarchical(&mut self) -> Result<Partition, Failure> {
        let k = self.number_of_clusters()?;
        let linkage = self.model.linkage.unwrap_or_default();
        let matrix = self.input.matrix()?;
        let tree = self.solve("Clustering", |_| Hierarchical::new(linkage.into()).fit_covariance(matrix))?;
        self.document.say("Method", format!("hierarchical clustering with {} linkage", flags::word(linkage)));
        self.document.set("linkage", flags::word(linkage));
        self.document.add("merges", tree.merges());
        Ok(tree.cut(k)?)
    }
}

/// Reading finds the duplicates in a table, but not those behind a matrix.
fn warn_of_duplicates(matrix: MatRef<'_, f64>, document: &mut Document) {
    let names = &document.variables;
    let scales: Vec<f64> = (0..names.len()).map(|a| matrix[(a, a)].sqrt()).collect();
    let copy = |b: usize| {
        let mut earlier = matrix.col(b).iter().zip(&scales[..b]);
        let a = earlier.position(|(entry, scale)| entry.abs() >= (1.0 - 1e-12) * scale * scales[b])?;
        Some(format!("'{}' duplicates '{}'", names[b], names[a]))
    };
    let copies: Vec<String> = (0..names.len()).filter_map(copy).collect();
    if !copies.is_empty() && document.warnings.iter().all(|warning| warning.code != "duplicate-column") {
        let remedy = "a copy pulls its original away from its cluster, so leave it out with --exclude";
        document.warn("duplicate-column", format!("{}; {remedy}", list(copies, 5)));
    }
}
