//! Chooses between the two kinds of community, and none.

use clustering::Partition;
use faer::{Mat, MatRef};
use linalg_core::internal::select;
use linalg_core::{Error, Graph, Observer};

use super::factor_model::FactorModel;
use super::related::Related;
use super::search::Count;
use super::{SbmGlasso, factors, modular, planted};

/// Real communities have groups within them, which always explain a little more. The modules are kept unless the
/// planted partition has this many times their evidence.
const PREFERENCE_FOR_MODULES: f64 = 1.5;
/// The odds against one community from which there are several.
const LEAST_ODDS: f64 = 3.0;

/// A partition that one of the searches proposes.
pub(super) struct Candidate {
    pub partition: Partition,
    /// A column for each variable, with a row for each community.
    pub probabilities: Mat<f64>,
    pub log_evidence: f64,
}

impl Candidate {
    pub fn undivided(p: usize) -> Self {
        Self { partition: Partition::from(vec![0; p]), probabilities: Mat::ones(1, p), log_evidence: 0.0 }
    }

    /// Puts each variable where it is most probable. If that would empty a group that must stay, takes `sampled`.
    pub fn most_probable(probabilities: Mat<f64>, sampled: &[usize], count: Count) -> Self {
        let (k, p) = probabilities.shape();
        let likeliest =
            |a: usize| (0..k).max_by(|&x, &y| probabilities[(x, a)].total_cmp(&probabilities[(y, a)]));
        let mut labels: Vec<usize> = (0..p).filter_map(likeliest).collect();
        if count == Count::Fixed && Partition::from_labels(&labels).k() < k {
            labels = sampled.to_vec();
        }
        let partition = Partition::from_labels(&labels);
        let rows: Vec<usize> = partition.groups().iter().map(|members| labels[members[0]]).collect();
        let probabilities = Mat::from_fn(rows.len(), p, |group, a| probabilities[(rows[group], a)]);
        Self { partition, probabilities, log_evidence: 0.0 }
    }

    pub fn better(self, other: Self) -> Self {
        if other.log_evidence > self.log_evidence { other } else { self }
    }
}

pub(super) struct Communities {
    pub partition: Partition,
    pub membership: Vec<f64>,
    pub unrelated: Vec<usize>,
    pub log_evidence: f64,
    /// Whether no variable correlates with any other.
    pub is_noise: bool,
    /// Each variable's probable communities. An unrelated variable has none.
    probable: Vec<Vec<(usize, f64)>>,
}

impl Communities {
    /// The probability that two variables share a community.
    pub fn together(&self, a: usize, b: usize) -> f64 {
        let of_b = |group: usize| {
            self.probable[b].iter().find(|other| other.0 == group).map_or(0.0, |other| other.1)
        };
        self.probable[a].iter().map(|&(group, probability)| probability * of_b(group)).sum()
    }

    /// From a candidate about some of the `p` variables. The others form one more group, with this membership.
    fn new(found: &Candidate, variables: &[usize], p: usize, others: f64) -> Self {
        let k = found.partition.k();
        let (mut labels, mut membership, mut probable) = (vec![k; p], vec![others; p], vec![Vec::new(); p]);
        for (at, (&a, &group)) in variables.iter().zip(found.partition.labels()).enumerate() {
            let column = found.probabilities.col_as_slice(at);
            (labels[a], membership[a]) = (group, column[group].min(1.0));
            probable[a] =
                column.iter().copied().enumerate().filter(|&(_, probability)| probability > 0.05).collect();
        }
        let unrelated = (0..p).filter(|&a| labels[a] == k).collect();
        Self {
            partition: Partition::from(labels),
            membership,
            unrelated,
            log_evidence: found.log_evidence,
            is_noise: false,
            probable,
        }
    }
}

/// `sparse` is the first fit's graph, and `scores` are the z-scores of all pairs. If the number of communities is
/// given, only the variables in `apart` count as unrelated.
#[expect(clippy::too_many_arguments)]
pub(super) fn find(
    options: &SbmGlasso,
    correlation: MatRef<'_, f64>,
    n: f64,
    apart: &[usize],
    sparse: &Graph,
    scores: &Mat<f64>,
    related: &Related,
    observer: &dyn Observer,
) -> Result<Communities, Error> {
    let p = correlation.ncols();
    let all: Vec<usize> = (0..p).collect();
    let others: Vec<usize> = (0..p).filter(|a| !apart.contains(a)).collect();
    let variables = if options.k.is_some() { &others } else { &related.variables };
    let is_noise = related.variables.is_empty();
    let undivided = || Communities { is_noise, ..Communities::new(&Candidate::undivided(p), &all, p, 1.0) };
    if options.k == Some(1) || variables.len() < 2 {
        return Ok(undivided());
    }
    let sizes =
        Mat::from_fn(variables.len(), variables.len(), |a, b| scores[(variables[a], variables[b])].abs());
    let planted = planted::find(&sizes, options.k, options.seed, observer)?;
    drop(sizes);
    let weights = select(sparse.map_weights(|edge| edge.weight.abs()).to_dense().as_ref(), variables);
    let correlation = select(correlation, variables);
    let modules = modular::find(&weights, correlation.as_ref(), options.k, options.seed, observer)?;

    // The errors of pairs that share a variable are dependent, which the evidence ignores. They cluster more, the
    // fewer rows there are for each variable, or for each of its neighbours.
    let size = variables.len() as f64;
    let neighbours = 2.0 * sparse.edge_count() as f64 / p as f64;
    let margins = [size / n, 0.2 * (neighbours * size.ln() / n).sqrt() + 3.0 * size / (n * n)];
    let [planted, modules] = [(planted, margins[0]), (modules, margins[1])]
        .map(|(found, margin)| Candidate { log_evidence: found.log_evidence - size * margin, ..found });
    let to_beat = modules.log_evidence.max(PREFERENCE_FOR_MODULES * modules.log_evidence);
    let (mut found, other) =
        if planted.log_evidence > to_beat { (planted, modules) } else { (modules, planted) };
    if found.log_evidence < LEAST_ODDS.ln()
        && let Some(model) = FactorModel::new(&correlation, n)
    {
        let as_factors = |partition| model.log_evidence(partition).unwrap_or(f64::NEG_INFINITY);
        found.log_evidence = found.log_evidence.max(as_factors(&found.partition));
        let log_evidence = as_factors(&other.partition);
        found = found.better(Candidate { log_evidence, ..other });
    }
    if options.k.is_none()
        && (found.log_evidence < LEAST_ODDS.ln() || factors::are_one(correlation.as_ref(), &found.partition))
    {
        return Ok(undivided());
    }
    Ok(Communities { is_noise, ..Communities::new(&found, variables, p, related.rest_is_unrelated) })
}
