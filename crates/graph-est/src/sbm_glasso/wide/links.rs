//! Each variable's closest others, where their correlation is beyond chance.

use faer::Mat;
use linalg_core::internal::{Counter, Worth, correlation_z, multiply_into, step_up, two_sided_p};
use linalg_core::{Error, Graph, Observer};
use rayon::prelude::*;

const CLOSEST: usize = 10;
/// The expected share of unrelated variables among those that have a link.
const FALSE_DISCOVERY_RATE: f64 = 0.01;
/// The variables whose correlations with all others are held at once.
const PANEL: usize = 192;

#[derive(Clone, Copy)]
struct Link {
    other: usize,
    correlation: f64,
    /// Multiplied by the number of other variables.
    p_value: f64,
}

/// The links of a standardised table that is worth `n` rows, weighted by the size of their correlation.
pub(super) fn find(table: &Mat<f64>, n: f64, worth: &Worth, observer: &dyn Observer) -> Result<Graph, Error> {
    let (rows, p) = table.shape();
    let counter = Counter::new(observer, "all pairs", p.div_ceil(PANEL));
    let of_panel = |first: usize| {
        let chosen: Vec<usize> = (first..p.min(first + PANEL)).collect();
        let mut correlations = Mat::zeros(p, chosen.len());
        multiply_into(
            correlations.as_mut(),
            table.transpose(),
            table.subcols(first, chosen.len()),
            1.0 / rows as f64,
        );
        let sizes = (!worth.is_even()).then(|| worth.sizes(&chosen, correlations.as_ref()));
        let of_variable = |(j, &own): (usize, &usize)| -> Vec<Link> {
            let size = |other: usize| sizes.as_ref().map_or(n, |sizes| sizes[(other, j)]);
            // The weakest first.
            let mut closest = [(0.0, own); CLOSEST];
            for (other, r) in correlations.col_as_slice(j).iter().enumerate() {
                let strength = r * r * size(other);
                if strength > closest[0].0 && other != own {
                    closest[0] = (strength, other);
                    closest.sort_by(|x, y| x.0.total_cmp(&y.0));
                }
            }
            let link = |(_, other): (f64, usize)| {
                let correlation = correlations[(other, j)].abs();
                let z = correlation_z(correlation, size(other), worth.is_gaussian());
                Link { other, correlation, p_value: ((p - 1) as f64 * two_sided_p(z)).min(1.0) }
            };
            closest.into_iter().filter(|&(_, other)| other != own).map(link).collect()
        };
        let links: Vec<Vec<Link>> = chosen.iter().enumerate().map(of_variable).collect();
        counter.step().map(|()| links)
    };
    let panels: Vec<_> = (0..p).into_par_iter().step_by(PANEL).map(of_panel).collect::<Result<_, Error>>()?;
    let links: Vec<Vec<Link>> = panels.into_iter().flatten().collect();

    let least: Vec<f64> =
        links.iter().map(|own| own.iter().map(|link| link.p_value).fold(1.0, f64::min)).collect();
    let related =
        step_up(&least, p as f64).iter().filter(|&&adjusted| adjusted <= FALSE_DISCOVERY_RATE).count();
    let bar = FALSE_DISCOVERY_RATE * related as f64 / p as f64;
    let mut edges = Vec::new();
    for (a, own) in links.iter().enumerate() {
        let kept = own.iter().filter(|link| link.p_value <= bar);
        edges.extend(kept.map(|link| (a.min(link.other) as u32, a.max(link.other) as u32, link.correlation)));
    }
    edges.sort_by_key(|&(a, b, _)| (a, b));
    edges.dedup_by_key(|&mut (a, b, _)| (a, b));
    Ok(Graph::from_packed(p, edges))
}
