//! The two-step pipelines and the cluster glasso.

use faer::Mat;
use graph_est::clustering::Linkage;
use graph_est::{
    ClusterGlasso, ClusterGlassoCv, Error, Glasso, Partition, Sample, SecondStep, Silent, TwoStep,
};
use linalg_core::correlation;
use linalg_core::internal::{Cholesky, folds, normal_matrix, select, select_rows, stream};
use proptest::prelude::*;
use test_support::*;

const LINKAGES: [Linkage; 3] = [Linkage::Single, Linkage::Average, Linkage::Complete];

/// The sample correlation of `k` interleaved clusters of eight, each on its own factor, and the clusters.
fn factors(seed: u64, k: usize, loading: impl Fn(usize) -> f64) -> (Mat<f64>, Partition) {
    let (n, p) = (1000, 8 * k);
    let draws = normal_matrix(&mut stream(seed, 0), n, p + k);
    let data = Mat::from_fn(n, p, |i, j| draws[(i, j)] + loading(j) * draws[(i, p + j % k)]);
    (correlation(data.as_ref()).expect("no constant column"), Partition::from_labels((0..p).map(|j| j % k)))
}

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn each_pipeline_keeps_the_glasso_and_finds_clear_communities(seed: u64, k in 2..5_usize) {
        let (s, truth) = factors(seed, k, |_| 1.0);
        let glasso = Glasso::new(0.15).fit(s.as_ref()).unwrap();
        for second in [SecondStep::AminiLevina, SecondStep::CaiLi, SecondStep::Cord] {
            let fit = TwoStep::new(0.15, second).fit(s.as_ref(), 1000.0).unwrap();
            prop_assert_eq!(fit.precision(), glasso.precision());
            prop_assert_eq!(fit.partition(), &truth);
        }
    }

    #[test]
    fn the_cluster_glasso_finds_k_whatever_the_signs(seed: u64, k in 2..6_usize) {
        let (s, truth) = factors(seed, k, |j| if j % 7 < 3 { -1.0 } else { 1.0 });
        for linkage in LINKAGES {
            let mut options = ClusterGlasso::new(0.1);
            options.linkage = linkage;
            prop_assert_eq!(&options.clusters(s.as_ref(), &Silent).unwrap(), &truth);
        }
    }

    #[test]
    fn the_cluster_glasso_is_a_glasso_in_each_cluster(seed: u64, k in 1..6_usize, linkage in 0..3_usize) {
        let s = random_correlation(seed, 30, 16);
        let mut options = ClusterGlasso::new(0.05);
        (options.k, options.linkage, options.glasso.tolerance) = (Some(k), LINKAGES[linkage], 1e-9);
        let fit = options.fit(s.as_ref()).unwrap();
        let (theta, labels) = (fit.precision().to_dense(), fit.partition().labels());
        prop_assert_eq!(fit.partition().k(), k);
        prop_assert!(fit.graph().edges().all(|edge| labels[edge.a] == labels[edge.b]));
        for members in fit.partition().groups() {
            let alone = options.glasso.fit(select(s.as_ref(), &members).as_ref()).unwrap().precision().to_dense();
            prop_assert!(max_difference(alone.as_ref(), select(theta.as_ref(), &members).as_ref()) < 1e-6);
        }
    }
}

#[test]
fn tiny_problems_work_and_k_out_of_range_is_an_error() {
    for p in 1..6 {
        let s = random_correlation(1, 30, p);
        let mut clusters = ClusterGlasso::new(0.1);
        assert_eq!(clusters.fit(s.as_ref()).unwrap().partition().len(), p);
        let mut pipeline = TwoStep::new(0.1, SecondStep::CaiLi);
        assert_eq!(pipeline.fit(s.as_ref(), 30.0).unwrap().partition().len(), p);
        (clusters.k, pipeline.k) = (Some(p + 1), Some(p + 1));
        assert!(matches!(clusters.fit(s.as_ref()), Err(Error::InvalidOption { name: "k", .. })));
        assert!(matches!(pipeline.fit(s.as_ref(), 30.0), Err(Error::InvalidOption { name: "k", .. })));
    }
}

#[test]
fn cross_validation_scores_each_fold_within_its_own_clusters() {
    let data = random_data(3, 90, 10);
    let mut cv = ClusterGlassoCv::default();
    (cv.cluster_glasso.k, cv.lambdas) = (Some(3), Some(vec![0.05, 0.4, 0.15]));
    let search = cv.fit(&Sample::new(data.as_ref())).unwrap();
    let of_rows = |rows: &[usize]| correlation(select_rows(data.as_ref(), rows).as_ref()).unwrap();
    let mut options = cv.cluster_glasso.clone();
    assert!(search.path().len() >= 2);
    for point in search.path() {
        options.glasso.lambda = point.lambda;
        let losses = folds(90, 3, options.seed).into_iter().map(|fold| {
            let fit = options.fit(of_rows(&fold.train).as_ref()).unwrap();
            let log_det = Cholesky::from_owned(fit.precision().to_dense()).unwrap().log_det();
            fit.precision().trace_with(of_rows(&fold.test).as_ref()) - log_det
        });
        assert!((losses.sum::<f64>() / 3.0 - point.score).abs() < 5e-3);
        assert!(search.chosen().score <= point.score);
    }
}
