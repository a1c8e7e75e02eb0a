//! Turns variables round so that their ties agree in sign.

use faer::Mat;
use linalg_core::internal::{axpy, dot};

/// Far more than a search needs.
const MOST_SWEEPS: usize = 100;

/// Signs `s` at which no single change raises `direction · sᵀ ties s`, from those that `start` suggests.
fn align(ties: &Mat<f64>, direction: f64, start: &[f64]) -> Vec<f64> {
    let mut signs: Vec<f64> = start.iter().map(|x| x.signum()).collect();
    let mut pull: Vec<f64> = (0..signs.len()).map(|a| dot(ties.col_as_slice(a), &signs)).collect();
    for _ in 0..MOST_SWEEPS {
        let mut settled = true;
        for a in 0..signs.len() {
            if direction * signs[a] * pull[a] < 0.0 {
                signs[a] = -signs[a];
                axpy(2.0 * signs[a], ties.col_as_slice(a), &mut pull);
                settled = false;
            }
        }
        if settled {
            break;
        }
    }
    signs
}

/// Orientations under which most partial correlations may be positive, or most negative.
pub(super) fn orientations(z: &Mat<f64>, [widest, narrowest]: &[Vec<f64>; 2]) -> [Vec<f64>; 3] {
    // One strong pair must not outvote the rest.
    let ties = Mat::from_fn(z.nrows(), z.ncols(), |a, b| z[(a, b)].clamp(-4.0, 4.0));
    // An eigenvector is zero off its own component, and the sign of that zero would be arbitrary.
    let spread = |vector: &[f64], direction: f64| -> Vec<f64> {
        let pull = |a: usize| direction * dot(ties.col_as_slice(a), vector);
        (0..vector.len()).map(|a| if vector[a].abs() > 1e-9 { vector[a] } else { pull(a) }).collect()
    };
    let (widest, narrowest) = (spread(widest, 1.0), spread(narrowest, -1.0));
    [align(&ties, 1.0, &widest), align(&ties, -1.0, &narrowest), widest.iter().map(|x| x.signum()).collect()]
}
