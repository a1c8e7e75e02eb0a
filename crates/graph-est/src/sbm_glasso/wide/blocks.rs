//! Fits the edges block by block. A variable's row of the precision matrix stays the same when variables that are
//! not its neighbours are left out, so a block is a core of linked variables together with their other links.

use std::collections::BTreeMap;

use clustering::internal::Joining;
use faer::{Mat, MatMut, MatRef};
use linalg_core::internal::{Adjacency, BlockEigen, Counter, Operator, select_columns};
use linalg_core::{Convergence, Error, Graph, Observer, Precision, Preparation, Sample, Stop};
use rayon::prelude::*;

use super::modules::Modules;
use crate::SbmGlasso;
use crate::sbm_glasso::result::SbmGlassoFit;

/// The most variables in a core, and around it.
const CORE: usize = 400;
const HALO: usize = 200;
/// What the smallest eigenvalue of the assembled matrix, with a unit diagonal, is raised to if it is negative.
const LEAST_EIGENVALUE: f64 = 0.01;

/// The blocks' estimates together, on the scale of correlations.
pub(super) struct Assembly {
    diagonal: Vec<f64>,
    /// Each pair's entry, probability and penalty.
    edges: BTreeMap<(usize, usize), [f64; 3]>,
    faint_share: f64,
    convergence: Convergence,
}

/// Returns the number of blocks too. A variable without a link has no edge.
pub(super) fn fit(
    options: &SbmGlasso,
    table: &Mat<f64>,
    preparation: Preparation,
    links: &Graph,
    observer: &dyn Observer,
) -> Result<(Assembly, usize), Error> {
    let (cores, neighbours) = (cores(links), Adjacency::new(links));
    let (counter, options) =
        (Counter::new(observer, "blocks of edges", cores.len()), SbmGlasso { k: Some(1), ..options.clone() });
    let solve = |core: &Vec<usize>| {
        let members = [core.clone(), halo(core, &neighbours)].concat();
        let own = select_columns(table.as_ref(), &members);
        let dependence = Sample::new(own.as_ref()).prepared_by(preparation).dependence()?;
        let fit = options.fit_dependence(&dependence, &counter.inner())?;
        counter.step().map(|()| (members, fit))
    };
    let fits: Vec<_> = cores.par_iter().with_max_len(1).map(solve).collect::<Result<_, Error>>()?;

    let convergence = Convergence::new(Stop::Converged, 0, 0.0);
    let mut all = Assembly {
        diagonal: vec![1.0; table.ncols()],
        edges: BTreeMap::new(),
        faint_share: 0.0,
        convergence,
    };
    let edges: usize = fits.iter().map(|(_, fit)| fit.edge_probabilities().len()).sum();
    for (core, (members, fit)) in cores.iter().zip(&fits) {
        core.iter().zip(fit.precision().diagonal()).for_each(|(&a, &entry)| all.diagonal[a] = entry);
        for (at, edge) in
            fit.precision().off_diagonal().edges().enumerate().filter(|(_, edge)| edge.a < core.len())
        {
            let (a, b) = (members[edge.a], members[edge.b]);
            let found = [edge.weight, fit.edge_probabilities()[at], fit.edge_penalties()[at]];
            // A pair across two cores may be fitted twice.
            let kept = all.edges.entry((a.min(b), a.max(b))).or_insert(found);
            *kept = std::array::from_fn(|field| (kept[field] + found[field]) / 2.0);
        }
        all.faint_share += fit.faint_share() * fit.edge_probabilities().len() as f64 / edges.max(1) as f64;
        all.convergence = all.convergence.and(fit.convergence());
    }
    Ok((all, cores.len()))
}

/// Ascending within each. Small groups share a core, which then has enough pairs to learn their effects from.
fn cores(links: &Graph) -> Vec<Vec<usize>> {
    let (degrees, mut cores) = (links.degrees(), Vec::<Vec<usize>>::new());
    let groups = Joining { largest: CORE, least_rate: 1.0, ..Joining::default() }.divide(links).groups();
    for group in groups.into_iter().filter(|group| degrees[group[0]] > 0) {
        match cores.iter_mut().find(|core| core.len() + group.len() <= CORE / 2) {
            Some(core) => core.extend(group),
            None => cores.push(group),
        }
    }
    cores.iter_mut().for_each(|core| core.sort_unstable());
    cores
}

/// The variables outside a core that have the strongest links into it.
fn halo(core: &[usize], neighbours: &Adjacency) -> Vec<usize> {
    let mut pulls = BTreeMap::new();
    for (others, weights) in core.iter().map(|&a| neighbours.row(a)) {
        let outside =
            others.iter().map(|&b| b as usize).zip(weights).filter(|(b, _)| core.binary_search(b).is_err());
        outside.for_each(|(b, weight)| *pulls.entry(b).or_insert(0.0) += weight);
    }
    let mut pulls: Vec<(usize, f64)> = pulls.into_iter().collect();
    pulls.sort_by(|x, y| y.1.total_cmp(&x.1));
    pulls.into_iter().take(HALO).map(|(b, _)| b).collect()
}

impl Assembly {
    /// For variables with these standard deviations. Rows from different blocks need not make a positive definite
    /// matrix, and all edges are then shrunk alike until they do.
    pub fn into_fit(self, scales: &[f64], modules: Modules, lambda: f64) -> Result<SbmGlassoFit, Error> {
        let scale = |&(a, b): &(usize, usize)| scales[a] * scales[b];
        let entries = self.edges.iter().map(|(pair, found)| (pair.0, pair.1, found[0] / scale(pair)));
        let entries = Graph::new(scales.len(), entries)?;
        let diagonal: Vec<f64> =
            self.diagonal.iter().zip(scales).map(|(entry, scale)| entry / (scale * scale)).collect();
        let partial = Partial(Adjacency::new(
            &Precision::new(diagonal.clone(), entries.clone())?.partial_correlations(),
        ));
        let largest = BlockEigen { tolerance: 1e-4, ..BlockEigen::leading(1) }.solve(&partial)?.values[0];
        let kept = if largest < 1.0 { 1.0 } else { (1.0 - LEAST_EIGENVALUE) / largest };
        Ok(SbmGlassoFit {
            precision: Precision::new(diagonal, entries.map_weights(|edge| kept * edge.weight))?,
            edge_probabilities: self.edges.values().map(|found| found[1]).collect(),
            edge_penalties: self.edges.iter().map(|(pair, found)| found[2] * scale(pair)).collect(),
            faint_share: self.faint_share,
            partition: modules.partition,
            levels: Vec::new(),
            membership: modules.membership,
            unrelated: modules.unrelated,
            log_evidence: modules.log_evidence,
            lambda,
            convergence: self.convergence,
            priors: Vec::new(),
        })
    }
}

/// The partial correlations, with their signs and a zero diagonal.
struct Partial(Adjacency);

impl Operator for Partial {
    fn size(&self) -> usize {
        self.0.node_count()
    }

    fn apply(&self, x: MatRef<'_, f64>, mut out: MatMut<'_, f64>) {
        for j in 0..x.ncols() {
            for a in 0..self.size() {
                let (others, weights) = self.0.row(a);
                out[(a, j)] =
                    others.iter().zip(weights).map(|(&b, weight)| weight * x[(b as usize, j)]).sum();
            }
        }
    }
}
