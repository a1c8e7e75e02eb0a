//! Each prox operator against its optimality condition.

use faer::Mat;
use linalg_core::internal::{
    Cholesky, SymmetricEigen, eigenvalues, normal_matrix, project_psd, prox_log_det, soft_threshold, stream,
};
use proptest::prelude::*;
use test_support::{entries, largest, seeded};

fn symmetric(seed: u64, p: usize) -> Mat<f64> {
    let x = normal_matrix(&mut stream(seed, 0), p, p);
    Mat::from_fn(p, p, |a, b| x[(a, b)] + x[(b, a)])
}

/// The distance from `pull` to `threshold · ∂|z|`.
fn subgradient_gap(pull: f64, z: f64, threshold: f64) -> f64 {
    if z == 0.0 { (pull.abs() - threshold).max(0.0) } else { (pull - threshold * z.signum()).abs() }
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn soft_threshold_is_the_prox_of_abs(x in -1e3..1e3_f64, t in 0.0..1e3_f64) {
        let z = soft_threshold(x, t);
        prop_assert!(subgradient_gap(x - z, z, t) <= 1e-12);
    }

    #[test]
    fn psd_projection_splits_into_orthogonal_cones(seed: u64, p in 1..12_usize) {
        let (x, mut z) = (symmetric(seed, p), Mat::zeros(p, p));
        project_psd(x.as_ref(), &mut SymmetricEigen::new(p), z.as_mut()).unwrap();
        let rest = Mat::from_fn(p, p, |a, b| z[(a, b)] - x[(a, b)]);
        prop_assert!(eigenvalues(z.as_ref()).unwrap()[0] > -1e-12);
        prop_assert!(eigenvalues(rest.as_ref()).unwrap()[0] > -1e-12);
        prop_assert!(entries(x.as_ref()).map(|at| z[at] * rest[at]).sum::<f64>().abs() < 1e-11);
    }

    #[test]
    fn log_det_prox_is_stationary(seed: u64, p in 1..12_usize, step in 0.1..5.0_f64) {
        let (x, mut z) = (symmetric(seed, p), Mat::zeros(p, p));
        let log_det = prox_log_det(x.as_ref(), step, &mut SymmetricEigen::new(p), z.as_mut()).unwrap();
        let factor = Cholesky::new(z.as_ref()).unwrap();
        let inverse = factor.inverse();
        prop_assert!(largest(entries(x.as_ref()).map(|at| z[at] - x[at] - step * inverse[at])) < 1e-9);
        prop_assert!((log_det - factor.log_det()).abs() < 1e-9);
    }
}
