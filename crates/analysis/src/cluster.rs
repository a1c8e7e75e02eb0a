//! [`Cluster`] and the values of its options.

mod cod;
mod count;
mod loadings;
pub(crate) mod options;
mod pecok;

use clustering::{Hierarchical, Partition, VariableKMeans, VariableSpectral};
use faer::MatRef;
use linalg_core::internal::check_k;
use linalg_core::{Convergence, EffectiveN, Observer, Sample};

pub use self::options::{Cluster, Linkage, Method, Rule, Select, Signs};
use crate::Run;
use crate::context::{Context, analyse};
use crate::document::Document;
use crate::error::{Error, Named};
use crate::input::{self, Defaults, Input};
use crate::text::{count, list};
use crate::{Data, Message};

/// One analysis, and its result so far.
struct Clustering<'a> {
    method: Method,
    model: &'a Cluster,
    input: &'a Input<'a>,
    context: &'a Context<'a>,
    document: Document,
}

impl Cluster {
    /// The whole analysis.
    pub fn run(&self, data: &Data, run: &Run<'_>) -> Result<Document, Error> {
        analyse(self, run, |context| perform(self, data, context))
    }
}

fn perform(model: &Cluster, data: &Data, context: &Context<'_>) -> Result<Document, Error> {
    let method = model.resolve_method()?;
    let input = input::load(data, &model.input, defaults(method), context)?;
    let (name, p) = (method.name(), input.names().len());
    if p < 3 && method.needs_a_third_variable() {
        return Err(Error::input(message!(
            "{} compares two variables through a third, so it needs at least 3 variables, and there are \
             {}; add variables, or give `method=hierarchical`",
            name,
            p
        )));
    }
    model.k.map_or(Ok(()), |k| check_k(k, p))?;
    input.require_matrices(method.matrices(), &format!("clustering by {name}"))?;

    let mut run =
        Clustering { method, model, input: &input, context, document: input.start_document("cluster", name) };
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

impl<'a> Clustering<'a> {
    /// Runs a library call with a progress bar, and counts its time as solving.
    fn solve<T>(
        &self,
        step: &'static str,
        work: impl FnOnce(&dyn Observer) -> Result<T, linalg_core::Error>,
    ) -> Result<T, Error> {
        let progress = self.context.progress(step);
        self.context.timed("solve", || work(&progress)).named(self.input.names())
    }

    /// The sample size, which a matrix lacks without `--n`. `instead` is the option that does without it.
    fn n(&self, instead: Message) -> Result<f64, Error> {
        self.input.n().map_err(|failure| Error::input(message!("{}, or {}", failure.message(), instead)))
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

    fn spectral(&mut self) -> Result<Partition, Error> {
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

    fn kmeans(&mut self) -> Result<Partition, Error> {
        let mut kmeans = VariableKMeans::new(self.number_of_clusters()?);
        kmeans.seed = self.context.seed();
        let matrix = self.input.matrix()?;
        let fit = self.solve("Clustering", |progress| kmeans.fit_observed(matrix, progress))?;
        let starts = count(kmeans.restarts + 1, "start");
        self.document.say("Method", format!("k-means of the variables, the best of {starts}"));
        self.document.objective = Some(fit.objective());
        Ok(fit.partition().clone())
    }

    fn hierarchical(&mut self) -> Result<Partition, Error> {
        let k = self.number_of_clusters()?;
        let linkage = self.model.linkage.unwrap_or(Linkage::Ward);
        let matrix = self.input.matrix()?;
        let tree =
            self.solve("Clustering", |_| Hierarchical::new(linkage.of_library()).fit_covariance(matrix))?;
        self.document.say("Method", format!("hierarchical clustering with {} linkage", linkage.name()));
        self.document.set("linkage", linkage.name());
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
        let remedy =
            message!("a copy pulls its original away from its cluster, so leave it out with `exclude`");
        document.warn("duplicate-column", message!("{}; {}", list(copies, 5), remedy));
    }
}
