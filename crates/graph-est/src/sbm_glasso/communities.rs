//! Finds the communities, at up to three levels, in whichever of two tables of ties shows them more clearly.

use clustering::Partition;
use clustering::internal::{Division, Ties};
use faer::{Mat, MatRef};
use linalg_core::internal::{BlockEigen, select};
use linalg_core::{Error, Observer};

use super::effects::Prior;
use super::related::Related;
use super::scores::Scores;
use super::{SbmGlasso, shared};

/// A second eigenvalue this large is a second dimension, even where noise reaches as far: with many variables for
/// the rows, the evidence already allows for noise.
const SECOND_DIMENSION: f64 = 1.25;
/// A direct tie is the probability of an edge, plus this share of its score. Where all probabilities are tiny, the
/// scores keep the noise in sight, so that a few chance pairs do not pass for communities.
const SHARE_OF_SCORE: f64 = 0.15;

/// Any random graph has some groups that are denser than the rest, so direct ties need these odds: what Kass and
/// Raftery call very strong.
const DIRECT_ODDS: f64 = 150.0;
/// Factors in random directions give ties with less information than this, so more needs no check against them.
const BEYOND_ROTATIONS: f64 = 0.05;

pub(super) struct Communities {
    pub partition: Partition,
    /// Coarse to fine. One of them is `partition`.
    pub levels: Vec<Partition>,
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

    /// `variables` form one community, and the others of the `p` one more group, with this membership.
    fn undivided(variables: &[usize], p: usize, others: f64, is_noise: bool) -> Self {
        let partition = widen(&Partition::from(vec![0; variables.len()]), variables, p);
        let (mut membership, mut probable) = (vec![others; p], vec![Vec::new(); p]);
        variables.iter().for_each(|&a| (membership[a], probable[a]) = (1.0, vec![(0, 1.0)]));
        let unrelated = (0..p).filter(|&a| probable[a].is_empty()).collect();
        let levels = vec![partition.clone()];
        Self { partition, levels, membership, unrelated, log_evidence: 0.0, is_noise, probable }
    }

    /// Divides the one community of `variables`. `probabilities` has a column for each of them.
    fn divide(&mut self, variables: &[usize], found: &Division, probabilities: &Mat<f64>) {
        for (at, (&a, &group)) in variables.iter().zip(found.partition.labels()).enumerate() {
            let column = probabilities.col_as_slice(at);
            self.membership[a] = column[group];
            self.probable[a] =
                column.iter().copied().enumerate().filter(|&(_, probability)| probability > 0.05).collect();
        }
        self.partition = widen(&found.partition, variables, self.membership.len());
        self.log_evidence = found.log_evidence;
    }
}

/// A resample comes with the variables that its original set `apart`.
pub(super) fn find(
    options: &SbmGlasso,
    correlation: MatRef<'_, f64>,
    n: f64,
    apart: Option<&[usize]>,
    scores: &Scores<'_>,
    related: &Related,
    observer: &dyn Observer,
) -> Result<Communities, Error> {
    let p = correlation.ncols();
    let all: Vec<usize> = (0..p).collect();
    let variables = &match (apart, options.k) {
        (Some(apart), _) => (0..p).filter(|a| !apart.contains(a)).collect(),
        (None, Some(_)) => all.clone(),
        (None, None) => related.variables.clone(),
    };
    let undivided = |variables| {
        Communities::undivided(variables, p, related.rest_is_unrelated, related.variables.is_empty())
    };
    if options.k == Some(1) || variables.len() < 2 {
        return Ok(undivided(&all));
    }
    let correlation = select(correlation, variables);
    let search = |weights| Found::in_ties(Ties::new(weights, n), options.k, observer);
    let mut shared = search(shared::ties(correlation.clone())?)?;
    if let Some(Found { best, .. }) = &shared
        && options.k.is_none()
        && best.information < BEYOND_ROTATIONS
        && !shared::beats_rotations(correlation.as_ref(), n, best.log_evidence, observer)?
    {
        shared = None;
    }
    // With fewer rows than variables the scores' errors go together, and form groups of their own.
    let direct = if n > p as f64 { search(direct_ties(scores, variables))? } else { None };
    let direct = direct.filter(|found| options.k.is_some() || found.best.log_evidence >= DIRECT_ODDS.ln());
    let Some(Found { ties, best, coarse }) = [direct, shared]
        .into_iter()
        .flatten()
        .max_by(|x, y| x.best.log_evidence.total_cmp(&y.best.log_evidence))
    else {
        return Ok(undivided(&all));
    };
    if options.k.is_none() && is_one_dimension(correlation.as_ref(), n, observer)? {
        let mut communities = undivided(&all);
        let fine = ties.subdivide(&Partition::from(vec![0; variables.len()]), observer)?;
        communities.levels.extend((fine.k() > 1).then(|| widen(&fine, variables, p)));
        return Ok(communities);
    }

    let mut communities = undivided(variables);
    communities.divide(variables, &best, &ties.probabilities(&best.partition));
    let fine = options.k.is_none().then(|| ties.subdivide(&best.partition, observer)).transpose()?;
    let levels = coarse.iter().chain([&best.partition]).chain(&fine);
    communities.levels = levels.map(|level| widen(level, variables, p)).collect();
    communities.levels.dedup();
    // Resamples show for themselves how partitions tie.
    if apart.is_none() {
        for (&a, share) in variables.iter().zip(ties.agreement(&best.partition, options.seed, observer)?) {
            communities.membership[a] = communities.membership[a].min(share);
        }
    }
    Ok(communities)
}

/// What one table of ties shows.
struct Found {
    ties: Ties,
    best: Division,
    coarse: Option<Partition>,
}

impl Found {
    fn in_ties(ties: Ties, k: Option<usize>, observer: &dyn Observer) -> Result<Option<Self>, Error> {
        if let Some(k) = k {
            return Ok(Some(Self { best: ties.division(k, observer)?, coarse: None, ties }));
        }
        let divisions = ties.divisions(observer)?;
        Ok(divisions.best().map(|best| {
            let coarse = divisions.coarser_than(best).map(|coarse| coarse.partition.clone());
            Self { best: best.clone(), coarse, ties }
        }))
    }
}

fn direct_ties(scores: &Scores<'_>, variables: &[usize]) -> Mat<f64> {
    let prior = Prior::learn(scores, None);
    let probability = prior.probabilities(&scores.z);
    let tie = |a: usize, b: usize| probability(a, b) + SHARE_OF_SCORE * scores.z[(a, b)].abs();
    Mat::from_fn(variables.len(), variables.len(), |a, b| tie(variables[a], variables[b]))
}

/// Parallel analysis of the second component. With enough rows, even the items of one scale show groups by wording.
fn is_one_dimension(correlation: MatRef<'_, f64>, n: f64, observer: &dyn Observer) -> Result<bool, Error> {
    let noise = (1.0 + (correlation.ncols() as f64 / n).sqrt()).powi(2);
    let solver = BlockEigen { tolerance: 1e-5, ..BlockEigen::leading(2) };
    Ok(solver.solve_from(&correlation, None, observer)?.values[1] < noise.min(SECOND_DIMENSION))
}

/// From a partition of some of the `p` variables. The others form one more group.
fn widen(partition: &Partition, variables: &[usize], p: usize) -> Partition {
    let mut labels = vec![partition.k(); p];
    variables.iter().zip(partition.labels()).for_each(|(&a, &group)| labels[a] = group);
    Partition::from(labels)
}
