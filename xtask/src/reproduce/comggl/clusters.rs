//! The first step of the cluster glasso under other readings than the library's.

use anyhow::Result;
use clustering::{Dendrogram, Hierarchical, Linkage};
use faer::{Mat, MatRef};
use linalg_core::internal::{gram, permutation, stream, to_correlation};

use super::readings;
use crate::reproduce::Variant;

const FOLDS: usize = 10;
/// The largest true K of the paper's design.
const MOST_CLUSTERS: usize = 10;

pub fn similarities(s: MatRef<'_, f64>, variant: Variant) -> Result<Mat<f64>> {
    let mut matrix = s.to_owned();
    if !variant.has(readings::COVARIANCES) {
        to_correlation(&mut matrix)?;
    }
    Ok(Mat::from_fn(s.nrows(), s.ncols(), |a, b| matrix[(a.max(b), a.min(b))].abs()))
}

pub fn tree(similarities: &Mat<f64>, linkage: Linkage, variant: Variant) -> Result<Dendrogram> {
    let (p, hierarchical) = (similarities.ncols(), Hierarchical::new(linkage));
    if variant.has(readings::ROW_DISTANCES) {
        return Ok(hierarchical.fit_covariance(gram(similarities.as_ref(), 1.0).as_ref())?);
    }
    let largest = similarities.norm_max();
    Ok(hierarchical.fit(Mat::from_fn(p, p, |a, b| largest - similarities[(a, b)]).as_ref())?)
}

/// The number of clusters, from the errors of Algorithm 2 in Tan, Witten and Shojaie (2015).
pub fn count(s: MatRef<'_, f64>, linkage: Linkage, variant: Variant, seed: u64) -> Result<usize> {
    let similarities = similarities(s, variant)?;
    let pairs: Vec<(usize, usize)> = (0..s.ncols()).flat_map(|b| (0..b).map(move |a| (a, b))).collect();
    let order = permutation(&mut stream(seed, 1), pairs.len());
    let hidden = |fold| order.iter().skip(fold).step_by(FOLDS).map(|&at| pairs[at]).collect::<Vec<_>>();
    let folds = (0..FOLDS).map(|fold| held_out_errors(&similarities, &hidden(fold), linkage, variant));
    Ok(choose(&folds.collect::<Result<Vec<_>>>()?, variant))
}

/// From each fold's errors at K = 2, 3, and so on.
fn choose(folds: &[Vec<f64>], variant: Variant) -> usize {
    let count = folds.len() as f64;
    let mean = |at: usize| folds.iter().map(|errors| errors[at]).sum::<f64>() / count;
    let se = |at: usize| {
        (folds.iter().map(|errors| (errors[at] - mean(at)).powi(2)).sum::<f64>() / (count - 1.0) / count)
            .sqrt()
    };
    let (last, margin) = (folds[0].len() - 1, if variant.has(readings::TAN) { 1.5 } else { 0.0 });
    let chosen = if variant.has(readings::LEAST_ERROR) {
        (0..=last).min_by(|&a, &b| mean(a).total_cmp(&mean(b)))
    } else {
        (0..last).find(|&at| mean(at) <= mean(at + 1) + margin * se(at + 1))
    };
    2 + chosen.unwrap_or(last)
}

/// Clusters with the hidden pairs filled in from their rows' means, and predicts each by the mean of its block.
fn held_out_errors(
    similarities: &Mat<f64>,
    hidden: &[(usize, usize)],
    linkage: Linkage,
    variant: Variant,
) -> Result<Vec<f64>> {
    let p = similarities.ncols();
    let mut rows: Vec<(f64, f64)> =
        (0..p).map(|a| (similarities.col_as_slice(a).iter().sum(), p as f64)).collect();
    for (a, b) in hidden.iter().flat_map(|&(a, b)| [(a, b), (b, a)]) {
        rows[a] = (rows[a].0 - similarities[(a, b)], rows[a].1 - 1.0);
    }
    let mut filled = similarities.clone();
    for (a, b) in hidden.iter().flat_map(|&(a, b)| [(a, b), (b, a)]) {
        filled[(a, b)] = 0.5 * (rows[a].0 / rows[a].1 + rows[b].0 / rows[b].1);
    }
    let tree = tree(&filled, linkage, variant)?;
    let error = |k| {
        let clusters = tree.cut(k)?;
        let labels = clusters.labels();
        // Block k holds the pairs between clusters.
        let block = |a: usize, b: usize| if labels[a] == labels[b] { labels[a] } else { k };
        let mut blocks = vec![(0.0, 0.0); k + 1];
        for b in 0..p {
            for (a, value) in filled.col_as_slice(b)[..b].iter().enumerate() {
                let (sum, count) = &mut blocks[block(a, b)];
                (*sum, *count) = (*sum + value, *count + 1.0);
            }
        }
        let squared = |&(a, b): &(usize, usize)| {
            let (sum, count) = blocks[block(a, b)];
            (similarities[(a, b)] - sum / count).powi(2)
        };
        Ok(hidden.iter().map(squared).sum::<f64>() / hidden.len() as f64)
    };
    (2..=MOST_CLUSTERS).map(error).collect()
}
