//! Variables that are scored in opposite directions.

use faer::MatRef;
use linalg_core::Error;
use linalg_core::internal::check_covariance;

/// Which variables to negate so that those that belong together correlate positively, as reverse-keyed items of
/// a questionnaire do not. Every correlation along the spanning tree of the largest absolute ones becomes
/// positive, and at most half of the variables are negated.
pub fn reversed_variables(covariance: MatRef<'_, f64>) -> Result<Vec<bool>, Error> {
    check_covariance(covariance)?;
    let p = covariance.ncols();
    let scales: Vec<f64> = (0..p).map(|a| covariance[(a, a)].sqrt()).collect();
    let mut reversed = vec![false; p];
    // Prim's algorithm: each variable outside the tree, with its strongest correlation into the tree as negated.
    let mut outside: Vec<(usize, f64)> = (0..p).map(|a| (a, 0.0)).collect();
    while let Some(next) =
        (0..outside.len()).max_by(|&i, &j| outside[i].1.abs().total_cmp(&outside[j].1.abs()))
    {
        let (a, link) = outside.swap_remove(next);
        reversed[a] = link < 0.0;
        let sign = if reversed[a] { -1.0 } else { 1.0 };
        for (b, link) in &mut outside {
            let correlation = sign * covariance[(*b, a)] / scales[a] / scales[*b];
            if correlation.abs() > link.abs() {
                *link = correlation;
            }
        }
    }
    if 2 * reversed.iter().filter(|&&is| is).count() > p {
        reversed.iter_mut().for_each(|is| *is = !*is);
    }
    Ok(reversed)
}
