//! Where StARS stops.

use super::{MOST_NEIGHBOURS, PathPoint};

/// Instability is in a valley once it has fallen to this share of what it has been.
const VALLEY: f64 = 0.8;

pub struct Choice {
    pub chosen: usize,
    /// Whether smaller penalties cannot change the choice.
    pub is_settled: bool,
}

/// The last point of the path before its instability first passes `bound`, as long as that has an edge for every
/// two of the `p` variables.
///
/// The edges of a block enter all at once, so that its instability can pass the bound while the graph is nearly
/// empty, and falls again when they are in. The choice is then the end of that second stable stretch, or else
/// the bottom of the valley.
pub fn choose(path: &[PathPoint], bound: f64, p: usize, n: f64) -> Choice {
    let stable = path.iter().take_while(|point| point.score <= bound).count();
    let (first, last) = (stable.saturating_sub(1), path.len() - 1);
    if stable == path.len() || (stable > 0 && 2 * path[first].edges >= p) {
        return Choice { chosen: first, is_settled: stable < path.len() };
    }
    if let Some(again) = (stable..path.len()).find(|&at| path[at].score <= bound) {
        let end = (again..path.len()).take_while(|&at| path[at].score <= bound).last().unwrap_or(again);
        return Choice { chosen: end, is_settled: end < last };
    }
    let is_low = |&at: &usize| path[..at].iter().any(|earlier| path[at].score < VALLEY * earlier.score);
    let bottom = (stable..path.len()).filter(is_low).min_by(|&x, &y| path[x].score.total_cmp(&path[y].score));
    // At the first penalty the graph of all rows is empty.
    let chosen = bottom.unwrap_or(first.max(1).min(last));
    let is_within_noise = path[last].lambda * n.sqrt() < path[0].lambda;
    Choice { chosen, is_settled: is_within_noise || 2 * path[last].edges > MOST_NEIGHBOURS * p }
}
