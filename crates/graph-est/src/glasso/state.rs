//! What the descent carries from sweep to sweep, and where it starts.

use std::sync::{Arc, OnceLock};

use linalg_core::internal::Adjacency;
use linalg_core::{Graph, Precision};

use super::bounds::map_columns;
use super::columns::Columns;
use super::inverse::SparseInverse;
use super::problem::Block;
use super::real::{PAD, Real};
use super::small::Trend;

/// A variable's regression on the others.
#[derive(Clone, Default)]
pub struct Regression<T> {
    /// The non-zero coefficients, by ascending index.
    pub terms: Vec<(u32, T)>,
    /// The residual variance, `1 / Θ_jj`.
    pub variance: f64,
}

/// The iterate of the descent.
pub struct State<T> {
    /// The estimate of `Θ⁻¹`, with a unit diagonal.
    pub w: Columns<T>,
    pub regressions: Vec<Regression<T>>,
}

/// Where a component's solver ended. It spares the next fit of a path an inversion.
pub struct Ending {
    pub members: Vec<usize>,
    pub w: Arc<Columns<f32>>,
    /// The ratio of the residual to the solver's gauge of it.
    pub amplification: f64,
    pub solver: Solver,
}

pub enum Solver {
    /// With the over-relaxation that it had arrived at.
    Descent {
        overshoot: f64,
    },
    Small(Trend),
}

/// The solution of a similar problem.
pub struct Start<'a> {
    precision: &'a Precision,
    neighbours: OnceLock<Adjacency>,
    pub endings: &'a [Ending],
}

impl<'a> Start<'a> {
    pub fn new(precision: &'a Precision, endings: &'a [Ending]) -> Self {
        Self { precision, neighbours: OnceLock::new(), endings }
    }

    fn neighbours(&self, variable: usize) -> (&[u32], &[f64]) {
        self.neighbours.get_or_init(|| Adjacency::new(self.precision.off_diagonal())).row(variable)
    }

    /// Each variable's index in the block, which is huge for one outside it.
    pub fn places(&self, block: &Block<'_>) -> Vec<usize> {
        let mut places = vec![usize::MAX; self.precision.diagonal().len()];
        block.members.iter().enumerate().for_each(|(j, &variable)| places[variable] = j);
        places
    }

    /// The submatrix on a block's members, on the block's scale.
    pub fn restrict(&self, block: &Block<'_>, place: &[usize]) -> Option<Precision> {
        let (mut diagonal, mut edges) = (Vec::new(), Vec::new());
        for (j, (&variable, own)) in block.members.iter().zip(&block.scale).enumerate() {
            diagonal.push(self.precision.diagonal()[variable] / (own * own));
            let (neighbours, values) = self.neighbours(variable);
            let entries = neighbours.iter().map(|&other| place[other as usize]).zip(values);
            let later = entries.filter(|&(k, _)| j < k && k < block.size());
            edges.extend(later.map(|(k, value)| (j as u32, k as u32, value / (own * block.scale[k]))));
        }
        Precision::new(diagonal, Graph::from_packed(block.size(), edges)).ok()
    }
}

impl<T: Real> State<T> {
    /// Independent variables.
    pub fn cold(size: usize) -> Self {
        let mut w = Columns::square(size);
        map_columns(&mut w, size, |j, column, _| column[j] = T::ONE);
        Self { w, regressions: vec![Regression { terms: Vec::new(), variance: 1.0 }; size] }
    }

    /// The state at an earlier solution, unless that is not positive definite, and the endings within it.
    pub fn warm<'a>(block: &Block<'_>, start: &Start<'a>) -> Option<(Self, Vec<&'a Ending>)> {
        let place = start.places(block);
        let is_inside = |ending: &&Ending| ending.members.iter().all(|&a| place[a] != usize::MAX);
        let endings: Vec<&Ending> = start.endings.iter().filter(is_inside).collect();
        let mut is_known = vec![false; block.size()];
        endings.iter().flat_map(|ending| &ending.members).for_each(|&a| is_known[place[a]] = true);
        let is_covered = block
            .members
            .iter()
            .zip(is_known)
            .all(|(&a, is_known)| is_known || start.neighbours(a).0.is_empty());
        let (theta, mut state) = (start.restrict(block, &place)?, Self::cold(block.size()));
        let unit = if T::IS_SINGLE && is_covered {
            state.resume(&endings, &place);
            vec![T::ONE; block.size()]
        } else {
            state.invert(&theta)?
        };
        for edge in theta.off_diagonal().edges() {
            for (j, k) in [(edge.a, edge.b), (edge.b, edge.a)] {
                let beta = T::of(-edge.weight / theta.diagonal()[j]) * unit[j] / unit[k];
                state.regressions[j].terms.push((k as u32, beta));
            }
        }
        Some((state, endings))
    }

    /// Puts the endings side by side in `W`.
    fn resume(&mut self, endings: &[&Ending], place: &[usize]) {
        let places: Vec<Vec<u32>> =
            endings.iter().map(|ending| ending.members.iter().map(|&a| place[a] as u32).collect()).collect();
        let mut sources: Vec<(&[u32], &[f32])> = vec![(&[], &[]); self.regressions.len()];
        for (ending, places) in endings.iter().zip(&places) {
            places
                .iter()
                .enumerate()
                .for_each(|(at, &j)| sources[j as usize] = (places, ending.w.column(at)));
        }
        map_columns(&mut self.w, sources.len(), |j, column, _| {
            let (places, values) = sources[j];
            places.iter().zip(values).for_each(|(&i, &value)| column[i as usize] = T::of(value.into()));
        });
    }

    /// Makes `W` the inverse of `theta`, scaled to a unit diagonal, and returns the factors.
    fn invert(&mut self, theta: &Precision) -> Option<Vec<T>> {
        let (size, inverse) = (theta.diagonal().len(), SparseInverse::new(theta).ok()?);
        let (stride, all) = (self.w.stride(), (0..size).collect::<Vec<_>>());
        let parts = self.w.values_mut().chunks_mut(PAD * stride).collect();
        inverse.for_each_panel(&all, parts, &|variables, panel, part| {
            for (lane, column) in part.chunks_mut(stride).take(variables.len()).enumerate() {
                column[..size].iter_mut().enumerate().for_each(|(i, to)| *to = T::of(panel.row(i)[lane]));
            }
        });
        let unit: Vec<T> = (0..size).map(|j| T::of(self.w.column(j)[j].wide().sqrt().recip())).collect();
        map_columns(&mut self.w, size, |j, column, _| {
            column.iter_mut().zip(&unit).for_each(|(w, &other)| *w = *w * (unit[j] * other));
            column[j] = T::ONE;
        });
        Some(unit)
    }

    /// The same state in another precision, with the correlations multiplied by `factor`.
    pub fn converted<U: Real>(self, factor: f64) -> State<U> {
        let size = self.regressions.len();
        let mut w = Columns::square(size);
        map_columns(&mut w, size, |j, column, _| {
            column.iter_mut().zip(self.w.column(j)).for_each(|(to, from)| *to = U::of(factor * from.wide()));
            column[j] = U::ONE;
        });
        let convert = |Regression { terms, variance }: Regression<T>| Regression {
            terms: terms.into_iter().map(|(k, beta)| (k, U::of(beta.wide()))).collect(),
            variance,
        };
        State { w, regressions: self.regressions.into_iter().map(convert).collect() }
    }

    /// The Θ that the regressions imply, averaging each pair's two estimates.
    pub fn precision(&self) -> Option<Precision> {
        let diagonal: Vec<f64> = self.regressions.iter().map(|own| own.variance.recip()).collect();
        let half = |j: usize, beta: T| -0.5 * beta.wide() * diagonal[j];
        // Each variable's terms in earlier variables are matched in order, as those variables come up.
        let mut unmatched: Vec<&[(u32, T)]> = self.regressions.iter().map(|own| &own.terms[..]).collect();
        let mut edges = Vec::new();
        for j in 0..diagonal.len() {
            for &(k, beta) in unmatched[j] {
                let mut value = half(j, beta);
                while let [(i, other), rest @ ..] = unmatched[k as usize]
                    && *i as usize <= j
                    && j < k as usize
                {
                    if *i as usize == j {
                        value += half(k as usize, *other);
                    } else {
                        edges.push((*i, k, half(k as usize, *other)));
                    }
                    unmatched[k as usize] = rest;
                }
                edges.push((k.min(j as u32), k.max(j as u32), value));
            }
        }
        edges.retain(|edge| edge.2 != 0.0);
        let graph = Graph::from_packed(diagonal.len(), edges);
        Precision::new(diagonal, graph).ok()
    }
}
