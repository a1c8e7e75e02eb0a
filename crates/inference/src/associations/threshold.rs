//! From pairwise values to a sparse graph, a block of rows at a time.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use faer::Mat;
use linalg_core::internal::Counter;
use linalg_core::{Error, Graph, Observer};
use rayon::prelude::*;

use super::pairs::{Pairs, Standardization};
use super::prior::LaplacePrior;
use super::row::RowFitter;

/// The rows of the matrix of pairs that one thread holds at a time.
pub const ROWS_PER_TASK: usize = 192;

/// The pairs that pass both of their rows' thresholds.
pub(super) struct Network {
    pub graph: Graph,
    /// One for each edge.
    pub z: Vec<f64>,
    pub priors: Vec<LaplacePrior>,
    pub one_sided: bool,
}

pub(super) fn threshold(
    pairs: &dyn Pairs,
    fitter: &RowFitter,
    max_edges: usize,
    observer: &dyn Observer,
) -> Result<Network, Error> {
    let (p, order, standardization) = (pairs.variables(), pairs.order(), fitter.standardization());
    let cutoffs = Cutoffs { values: vec![OnceLock::new(); p], standardization };
    let held = AtomicUsize::new(0);
    let counter = Counter::new(observer, "blocks of variables", p.div_ceil(ROWS_PER_TASK));
    let fit_block = |values: &mut Mat<f64>, block: &[usize]| {
        let behind = pairs.fill(block, values);
        let fit_row = |(j, &own): (usize, &usize)| {
            let prior = fitter.fit(values.col_as_slice(j), own);
            let later = cutoffs.candidates(own, prior, values.col_as_slice(j));
            let of_later =
                |all: &Mat<f64>| later.iter().map(|&(other, _)| all[(other as usize, j)]).collect();
            Row { own, prior, behind: behind.as_ref().map_or_else(Vec::new, of_later), later }
        };
        let rows: Vec<Row> = block.iter().enumerate().map(fit_row).collect();
        let found: usize = rows.iter().map(|row| row.later.len()).sum();
        if held.fetch_add(found, Ordering::Relaxed) + found > max_edges {
            let reason = format!(
                "the network has more than {max_edges} edges, the most that there is room for; keep fewer \
                 variables, or remove leading components"
            );
            return Err(Error::NoSolution { reason });
        }
        counter.step().map(|()| rows)
    };
    // A bridge hands out the blocks in order, so that most cutoffs are known when they are needed.
    let storage = || Mat::zeros(p, ROWS_PER_TASK.min(p));
    let blocks = order.chunks(ROWS_PER_TASK).par_bridge().map_init(storage, fit_block);
    let mut rows: Vec<Row> = blocks.collect::<Result<Vec<_>, Error>>()?.into_iter().flatten().collect();
    rows.sort_by_key(|row| row.own);

    let priors = rows.iter().map(|row| row.prior).collect();
    let held = held.into_inner();
    let (mut edges, mut z) = (Vec::with_capacity(held), Vec::with_capacity(held));
    for Row { own, later, behind, .. } in rows {
        for (at, (other, value)) in later.into_iter().enumerate() {
            if cutoffs.admits(other as usize, value) {
                edges.push((own as u32, other, pairs.weight(behind.get(at).copied().unwrap_or(value))));
                z.push(value);
            }
        }
    }
    z.par_iter_mut().for_each(|value| *value = standardization.z(*value));
    Ok(Network { graph: Graph::from_packed(p, edges), z, priors, one_sided: standardization.one_sided })
}

struct Row {
    own: usize,
    prior: LaplacePrior,
    /// The later variables that may be neighbours, and their values.
    later: Vec<(u32, f64)>,
    /// The values behind those, unless they are the same.
    behind: Vec<f64>,
}

/// The thresholds found so far, on the scale of the measured values.
struct Cutoffs {
    values: Vec<OnceLock<f64>>,
    standardization: Standardization,
}

impl Cutoffs {
    /// False if the variable's cutoff is known to rule the value out.
    fn admits(&self, variable: usize, value: f64) -> bool {
        self.values[variable].get().is_none_or(|&cutoff| value.abs() > cutoff)
    }

    /// Records a row's cutoff, and lists the later variables that pass it and are not yet ruled out.
    fn candidates(&self, own: usize, prior: LaplacePrior, row: &[f64]) -> Vec<(u32, f64)> {
        let cutoff = *self.values[own].get_or_init(|| self.standardization.value_at(prior.threshold()));
        let below = if self.standardization.one_sided { f64::NEG_INFINITY } else { -cutoff };
        let mut found = Vec::new();
        let mut passing = [0; 256];
        for first in (own + 1..row.len()).step_by(256) {
            // Without a branch, since which values pass cannot be predicted.
            let mut count = 0;
            for (offset, &value) in row[first..row.len().min(first + 256)].iter().enumerate() {
                passing[count % 256] = first + offset;
                count += usize::from((value > cutoff) | (value < below));
            }
            let admitted = passing[..count].iter().filter(|&&other| self.admits(other, row[other]));
            found.extend(admitted.map(|&other| (other as u32, row[other])));
        }
        found.shrink_to_fit();
        found
    }
}
