//! [`Fit`] and the values of its options.

mod certainty;
mod cluster_glasso;
mod comggl;
mod glasso;
pub(crate) mod groups;
mod hidden;
mod joint;
mod redundancy;
pub(crate) mod sbm_glasso;
pub(crate) mod stability;
mod wide;

use linalg_core::internal::check_k;

pub use self::cluster_glasso::Linkage;
pub use self::comggl::Solver;
pub use self::glasso::Select;
pub use self::hidden::HiddenCount;
pub use self::joint::Penalty;
use self::stability::{Resampling, rows_to_resample};
use crate::centrality::{self, MOST_FOR_PATHS, Wishes};
use crate::context::{Context, analyse};
use crate::input::study::is_study;
use crate::input::{self, Defaults, Input};
use crate::modules::{self, Traits};
use crate::options::{AT_LEAST_ONE, Options, PENALTY, POSITIVE, Range, misplaced};
use crate::plan::Task;
use crate::{Data, Document, Error, ErrorKind, InputOptions, Plan, Run};

/// Declares [`Method`], and the estimator behind each of its values.
macro_rules! estimators {
    ($($(#[doc = $help:literal])+ $variant:ident = $word:literal => $estimator:path,)+) => {
        choices! {
            /// How the graph is estimated.
            pub enum Method { $($(#[doc = $help])+ $variant = $word,)+ }
        }

        impl Method {
            const ALL: &[Self] = &[$(Self::$variant),+];

            fn estimator(self) -> Estimator {
                match self {
                    $(Self::$variant => $estimator,)+
                }
            }
        }
    };
}

estimators! {
    /// The graph and its communities together, with probabilities
    SbmGlasso = "sbm-glasso" => sbm_glasso::ESTIMATOR,
    /// The graphical lasso, then spectral clustering of its graph
    Glasso = "glasso" => glasso::ESTIMATOR,
    /// The community-based group graphical lasso, with a semidefinite membership matrix
    Comggl1 = "comggl1" => comggl::ESTIMATOR,
    /// The same with a definite membership matrix
    Comggl2 = "comggl2" => comggl::ESTIMATOR,
    /// Hierarchical clustering, then a graphical lasso within each cluster
    ClusterGlasso = "cluster-glasso" => cluster_glasso::ESTIMATOR,
    /// The joint graphical lasso: a network for each group or file, estimated together
    JointGlasso = "joint-glasso" => joint::ESTIMATOR,
}

options! {
    /// Estimates a graph of direct dependences, and its communities.
    pub struct Fit {
        /// How to estimate [default: sbm-glasso; glasso with `lambda` or an option that only it takes; joint-glasso for groups]
        method: Option<Method> { value: "METHOD" },
        /// Fit a network for each group in this column or, with several files, in this column of `design`
        by: Option<String> { value: "COLUMN" },
        /// What ties the groups' networks together [default: group]
        penalty: Option<Penalty> { value: "PENALTY" },
        /// The penalty on each edge; a larger one gives fewer edges [default: chosen from the data]
        lambda: Option<f64> { range: PENALTY },
        /// The penalty that ties groups together, or ComGGL's on each community's edges [default: half of `lambda`, or chosen with it]
        lambda2: Option<f64> { range: PENALTY },
        /// ComGGL's weight on the agreement of the graph with the communities
        lambda3: Option<f64> { range: PENALTY },
        /// Keep the membership matrix in ComGGL's update of the graph, where the paper drops it
        exact_objective: bool,
        /// Group ComGGL's eigenvectors as the paper does, without scaling each variable's row to length 1
        raw_embedding: bool,
        /// ComGGL's algorithm [default: alternating]
        solver: Option<Solver> { value: "SOLVER" },
        /// The cluster glasso's distance between two clusters [default: average]
        linkage: Option<Linkage> { value: "LINKAGE" },
        /// How the glasso's penalty is chosen [default: cv, or ebic for a matrix]
        select: Option<Select> { value: "SELECT", excludes: &["lambda"] },
        /// How much EBIC favours few edges [default: 0.5]
        ebic_gamma: Option<f64> { range: PENALTY, excludes: &["lambda"] },
        /// The number of communities [default: found from the data]
        k: Option<usize> { value: "K" },
        /// Fit hidden factors, such as batch effects, beside the default method's graph; auto finds their number
        hidden: Option<HiddenCount> { value: "auto|N" },
        /// The glasso's penalty on hidden factors, with `lambda`; a larger one gives fewer [default: no factors]
        hidden_penalty: Option<f64> { value: "MU", range: POSITIVE },
        /// Penalise the diagonal too, as R's glasso does
        penalize_diagonal: bool,
        /// The largest violation of the optimality conditions to accept
        tolerance: Option<f64> { range: POSITIVE },
        /// The most iterations of the solver
        max_iterations: Option<usize> { value: "N", range: AT_LEAST_ONE },
        /// Repeat the analysis on B resamples of the rows, to see how stable each edge, centrality and community is
        bootstrap: Option<usize> { value: "B", range: RESAMPLES },
        /// Repeat it on B subsamples, to see how many rows the centralities could spare (their CS coefficients)
        case_drop: Option<usize> { value: "B", range: SUBSAMPLES },
        /// Give closeness and betweenness for more than 1000 variables too, which takes long
        all_centralities: bool { is_rare: true },
        ..input: InputOptions
    }
}

const RESAMPLES: Range = Range { holds: |x| (1.0..=1e5).contains(&x), expected: "from 1 to 100000" };
/// Each of the ten sizes needs twenty subsamples before 95% of them can mean anything.
const SUBSAMPLES: Range = Range { holds: |x| (200.0..=1e5).contains(&x), expected: "from 200 to 100000" };

/// One way to estimate a graph.
struct Estimator {
    /// Its options among those that some estimator lacks. `select=cv` stands for that value alone.
    takes: &'static [&'static str],
    fit: fn(Method, &Fit, &Input<'_>, &Context<'_>) -> Result<Document, Error>,
}

impl Fit {
    /// The whole analysis, with its bootstrap if one is asked for.
    pub fn run(&self, data: &Data, run: &Run<'_>) -> Result<Document, Error> {
        analyse(self, run, |context| {
            if is_study(data, self.by.as_deref()) {
                let (study, mut document, left) =
                    groups::estimate(self, self.resolve_method(true)?, data, context)?;
                if let Some(fits) = left {
                    fits.record(fits.replicates(&study, 0..fits.count, context)?, &mut document)?;
                }
                return Ok(document);
            }
            let (input, mut document, resampling) = self.estimate(data, context)?;
            if let Some(resampling) = resampling {
                let outcomes = resampling.replicates(&input, 0..resampling.count(), context)?;
                resampling.record(outcomes, &mut document)?;
            }
            Ok(document)
        })
    }

    /// The same without the resamples of its bootstrap, or the separate fits of its groups, which are left to the caller.
    pub fn plan(&self, data: &Data, run: &Run<'_>) -> Result<(Document, Plan), Error> {
        Plan::beside(self, data, run, |context| {
            if is_study(data, self.by.as_deref()) {
                let (_, document, left) = groups::estimate(self, self.resolve_method(true)?, data, context)?;
                return Ok((document, left.map_or(Task::Nothing, |fits| Task::Groups(Box::new(fits)))));
            }
            let (_, document, left) = self.estimate(data, context)?;
            Ok((document, left.map_or(Task::Nothing, |resampling| Task::Bootstrap(Box::new(resampling)))))
        })
    }

    fn estimate<'a>(
        &self,
        data: &'a Data,
        context: &'a Context<'a>,
    ) -> Result<(Input<'a>, Document, Option<Resampling>), Error> {
        let method = self.resolve_method(false)?;
        let input = input::load(data, &self.input, Defaults::GRAPH, context)?;
        self.k.map_or(Ok(()), |k| check_k(k, input.names().len()))?;
        if self.resamples() {
            rows_to_resample(&input)?;
            // Each thread draws its own rows, and prepares them.
            context.hold(4.0 * self.fits_at_once() * input.bytes());
        }
        let wishes = self.wishes(data, input.names())?;
        let traits = Traits::of(data, &self.input, &input)?;
        let mut document = (method.estimator().fit)(method, self, &input, context)?;
        if input.preparation().remove_components > 0 {
            hidden::about_removed_components(&mut document);
        }
        context.timed("scores", || modules::describe(&mut document, data, &input, traits))?;
        data.bridge_groups.iter().for_each(|_| document.set("bridge-groups", true));
        let variances = self.variances(&input, &document)?;
        document.centralities =
            context.timed("centralities", || centrality::measure(&document, &wishes, Some(&variances)))?;
        if input.names().len() <= MOST_FOR_PATHS {
            redundancy::describe(&mut document, input.matrix()?);
        }
        let resampling = Resampling::new(self, method, wishes, &mut document, context)?;
        Ok((input, document, resampling))
    }

    fn wishes(&self, data: &Data, names: &[String]) -> Result<Wishes, Error> {
        let groups = data.bridge_groups.as_ref().map(|find| find(names)?.of_all(names)).transpose()?;
        let bridge_groups = groups.map(|grouping| grouping.groups.into_iter().flatten().collect());
        Ok(Wishes { bridge_groups, paths_at_any_size: self.all_centralities })
    }

    /// The diagonal of the inverse of the estimate, which its optimality conditions give.
    fn variances(&self, input: &Input<'_>, document: &Document) -> Result<Vec<f64>, Error> {
        let lambda = document.settings.get("lambda").and_then(|lambda| lambda.as_f64());
        let added = lambda.filter(|_| self.penalize_diagonal).unwrap_or(0.0);
        let of_factors =
            document.hidden.iter().flat_map(|hidden| hidden.variances()).chain(std::iter::repeat(0.0));
        Ok(input
            .variances()?
            .into_iter()
            .zip(of_factors)
            .map(|(variance, part)| variance + added - part)
            .collect())
    }

    fn resamples(&self) -> bool {
        self.bootstrap.is_some() || self.case_drop.is_some()
    }

    /// Replaces a solver's limits by those that were given.
    fn apply_limits(&self, tolerance: &mut f64, max_iterations: &mut usize) {
        *tolerance = self.tolerance.unwrap_or(*tolerance);
        *max_iterations = self.max_iterations.unwrap_or(*max_iterations);
    }

    /// How many fits are in memory together: under the bootstrap, one for each thread.
    fn fits_at_once(&self) -> f64 {
        if self.resamples() { rayon::current_num_threads() as f64 } else { 1.0 }
    }

    /// The method, once no option is left that it would ignore.
    fn resolve_method(&self, has_groups: bool) -> Result<Method, Error> {
        let chosen_select = self.select.map(|select| format!("select={}", select.name()));
        let takes = |method: Method, name: &str| {
            let is_chosen = |taken| name == "select" && chosen_select.as_deref() == Some(taken);
            method.estimator().takes.iter().any(|&taken| taken == name || is_chosen(taken))
        };
        let mut restricted = self.describe();
        restricted
            .retain(|option| option.is_given && Method::ALL.iter().any(|&one| takes(one, &option.name)));
        let implied =
            self.lambda.is_some() || restricted.iter().any(|option| takes(Method::Glasso, &option.name));
        let is_joint = has_groups && restricted.iter().all(|option| takes(Method::JointGlasso, &option.name));
        let alone = if implied { Method::Glasso } else { Method::SbmGlasso };
        let method = self.method.unwrap_or(if is_joint { Method::JointGlasso } else { alone });
        if let Some(option) = restricted.iter().find(|option| !takes(method, &option.name)) {
            let others = Method::ALL.iter().filter(|&&other| takes(other, &option.name));
            return Err(misplaced(&option.name, method.name(), others.map(|other| other.name())));
        }
        if self.ebic_gamma.is_some() && self.select.is_some_and(|select| select != Select::Ebic) {
            let message = message!("`ebic-gamma` applies only to `select=ebic`; drop one of them");
            return Err(Error::new(ErrorKind::InvalidOption, message));
        }
        Ok(method)
    }
}
