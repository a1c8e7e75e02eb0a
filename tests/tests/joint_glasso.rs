//! The joint graphical lasso against GGLasso, and against its optimality conditions.

#![allow(clippy::unwrap_used)]

use faer::Mat;
use faer::linalg::solvers::DenseSolveCore;
use graph_est::{Glasso, JointGlasso, JointGlassoFit, JointPenalty};
use proptest::prelude::*;
use test_support::{
    array, cases, entries, matrix, max_difference, number, random_correlation, reference, seeded,
};

fn fit(joint: &JointGlasso, matrices: &[Mat<f64>]) -> JointGlassoFit {
    let fit = joint.fit(&matrices.iter().map(Mat::as_ref).collect::<Vec<_>>()).unwrap();
    assert!(fit.convergence().converged(), "{:?}", fit.convergence());
    fit
}

fn dense(fit: &JointGlassoFit) -> Vec<Mat<f64>> {
    fit.precisions().iter().map(|precision| precision.to_dense()).collect()
}

#[test]
fn both_penalties_agree_with_gglasso() {
    let file = reference("joint_glasso");
    for case in cases(&file, None) {
        let penalty = serde_json::from_value(case["penalty"].clone()).unwrap();
        let joint = JointGlasso::new(penalty, number(&case["lambda"]), number(&case["lambda2"]));
        let found = dense(&fit(&joint, &array(&case["s"]).iter().map(matrix).collect::<Vec<_>>()));
        for (own, expected) in found.iter().zip(array(&case["precisions"])) {
            let difference = max_difference(own.as_ref(), matrix(expected).as_ref());
            assert!(difference < number(&file["tolerance"]), "{}: {difference}", case["name"]);
        }
    }
}

#[test]
fn groups_that_are_not_tied_get_their_own_glasso() {
    let matrices = [1, 2, 3].map(|seed| random_correlation(seed, 40, 12));
    for penalty in [JointPenalty::Group, JointPenalty::Fused] {
        for (own, s) in dense(&fit(&JointGlasso::new(penalty, 0.15, 0.0), &matrices)).iter().zip(&matrices) {
            let alone = Glasso::new(0.15).fit(s.as_ref()).unwrap().precision().to_dense();
            assert!(max_difference(own.as_ref(), alone.as_ref()) < 1e-4);
        }
    }
}

/// The penalty on one pair's entries.
fn penalty(joint: &JointGlasso, x: &[f64]) -> f64 {
    let tie = match joint.penalty {
        JointPenalty::Group => x.iter().map(|x| x * x).sum::<f64>().sqrt(),
        _ => x.iter().flat_map(|first| x.iter().map(move |second| 0.5 * (first - second).abs())).sum(),
    };
    joint.lambda * x.iter().map(|x| x.abs()).sum::<f64>() + joint.lambda2 * tie
}

proptest! {
    #![proptest_config(seeded(96))]

    /// A gradient g is a subgradient of the norm P at x just if g·x = P(x), and g·d ≤ P(d) in every direction d.
    #[test]
    fn every_fit_is_optimal(
        seed in 0_u64..1000,
        groups in 1_usize..5,
        // The largest go to the solver for many variables.
        p in prop_oneof![16 => 2_usize..18, 4 => 33_usize..50, 1 => 201_usize..210],
        n in 5_usize..60,
        lambda in 0.03..0.4,
        lambda2 in 0.0..0.3,
        is_fused: bool,
        is_weighted: bool,
    ) {
        let matrices: Vec<_> = (0..groups as u64).map(|k| random_correlation(10 * seed + k, n, p)).collect();
        let weights: Vec<f64> = (0..groups).map(|k| if is_weighted { 0.5 + 0.4 * k as f64 } else { 1.0 }).collect();
        let mut joint = JointGlasso::new(if is_fused { JointPenalty::Fused } else { JointPenalty::Group }, lambda, lambda2);
        joint.weights = is_weighted.then(|| weights.clone());
        let thetas = dense(&fit(&joint, &matrices));
        let inverses: Vec<_> = thetas.iter().map(|theta| theta.llt(faer::Side::Lower).unwrap().inverse()).collect();
        for (a, b) in entries(matrices[0].as_ref()) {
            let g: Vec<f64> = (0..groups).map(|k| weights[k] * (inverses[k][(a, b)] - matrices[k][(a, b)])).collect();
            if a == b {
                prop_assert!(g.iter().all(|g| g.abs() < 1e-5));
                continue;
            }
            let x: Vec<f64> = thetas.iter().map(|theta| theta[(a, b)]).collect();
            let along = |d: &[f64]| g.iter().zip(d).map(|(g, d)| g * d).sum::<f64>() - penalty(&joint, d);
            prop_assert!(along(&x).abs() <= 1e-5 * x.iter().map(|x| x.abs()).sum::<f64>());
            // The worst direction is the soft-thresholded gradient, or else one of those with entries 0 and ±1.
            let steepest: Vec<f64> = g.iter().map(|g| (g.abs() - lambda).max(0.0).copysign(*g)).collect();
            prop_assert!(along(&steepest) <= 1e-5 * steepest.iter().map(|x| x.abs()).sum::<f64>());
            for code in 0..3_usize.pow(groups as u32) {
                let d: Vec<f64> = (0..groups as u32).map(|k| (code / 3_usize.pow(k) % 3) as f64 - 1.0).collect();
                prop_assert!(along(&d) < 1e-5);
            }
        }
    }
}
