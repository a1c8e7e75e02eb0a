//! The choice of λ1 and λ2.

use faer::Mat;
use graph_est::{Comggl, ComgglCv, ComgglSolver, ComgglVariant, Error, Sample};
use linalg_core::correlation;
use linalg_core::internal::{Cholesky, folds, normal_matrix, select_rows, stream};
use proptest::prelude::*;
use simulate::{ComgglModel, EdgeSigns};
use test_support::*;

use crate::planted;

fn on_a_grid() -> ComgglCv {
    let mut cv = ComgglCv::new(ComgglVariant::LogDet);
    cv.lambda1 = Some(vec![0.02, 0.04, 0.07, 0.1, 0.15, 0.2, 0.3]);
    cv.lambda2 = Some(vec![0.001, 0.05, 0.1, 0.2, 0.4]);
    cv
}

#[test]
fn the_loss_is_that_of_cold_runs_of_the_papers_admm() {
    let (drawn, _) = planted(1, 300);
    let mut cv = on_a_grid();
    cv.comggl.k = Some(3);
    let chosen = cv.fit(&Sample::new(drawn.data())).unwrap().chosen();

    let mut cold = Comggl::new(ComgglVariant::LogDet, chosen.lambda1, chosen.lambda2);
    (cold.solver, cold.k) = (ComgglSolver::Admm, Some(3));
    let of_rows = |rows: &[usize]| correlation(select_rows(drawn.data(), rows).as_ref()).unwrap();
    let losses = folds(300, 3, cv.comggl.seed).into_iter().map(|fold| {
        let theta = cold.fit(of_rows(&fold.train).as_ref()).unwrap().precision().to_dense();
        let test = of_rows(&fold.test);
        entries(test.as_ref()).map(|at| test[at] * theta[at]).sum::<f64>()
            - Cholesky::new(theta.as_ref()).unwrap().log_det()
    });
    assert!((losses.sum::<f64>() / 3.0 - chosen.loss).abs() < 5e-3);
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn the_search_ends_as_low_as_the_whole_grid(seed: u64, n in 30..300_usize, k in proptest::option::of(Just(2))) {
        let mut model = ComgglModel::new(2, 10);
        model.seed = seed;
        // Communities that ComGGL cannot see would be arbitrary, and so would the last percent of the loss.
        if k.is_some() {
            (model.signs, model.between) = (EdgeSigns::Negative, 0.02);
        }
        let drawn = model.sample(n).unwrap();
        let mut cv = on_a_grid();
        cv.comggl.k = k;
        let searched = cv.fit(&Sample::new(drawn.data())).unwrap();
        cv.exhaustive = true;
        let whole = cv.fit(&Sample::new(drawn.data())).unwrap();
        prop_assert_eq!(whole.path().len(), 35);
        prop_assert!(searched.path().len() < 35);
        prop_assert!(searched.chosen().loss <= whole.chosen().loss * 1.002);
    }
}

#[test]
fn an_outlying_pair_does_not_end_the_search() {
    let noise = normal_matrix(&mut stream(1, 0), 600, 13);
    let data = Mat::from_fn(600, 12, |i, j| match (i, j) {
        (0, 0 | 1) => 60.0,
        (_, 0 | 1) => noise[(i, j)],
        _ => noise[(i, j)] + 0.5 * noise[(i, 12)],
    });
    let mut cv = ComgglCv::new(ComgglVariant::LogDet);
    cv.lambda1 = Some(vec![0.8, 0.7, 0.6, 0.05]);
    let found = cv.fit(&Sample::new(data.as_ref())).unwrap();
    assert!(found.path()[1].loss > found.path()[0].loss);
    assert!(found.path().iter().any(|point| point.lambda1 < 0.1));
}

#[test]
fn the_thread_count_changes_nothing() {
    let (drawn, _) = planted(2, 80);
    let on_threads = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| ComgglCv::new(ComgglVariant::Semidefinite).fit(&Sample::new(drawn.data())).unwrap())
    };
    let (one, three) = (on_threads(1), on_threads(3));
    assert_eq!((one.path(), one.best().precision()), (three.path(), three.best().precision()));
}

#[test]
fn bad_grids_and_too_few_rows_are_errors() {
    let data = random_data(1, 30, 4);
    let mut cv = on_a_grid();
    assert!(matches!(cv.fit(&Sample::new(data.subrows(0, 5))), Err(Error::TooFew { .. })));
    for grid in [vec![], vec![0.1, f64::NAN], vec![-1.0]] {
        cv.lambda2 = Some(grid);
        assert!(cv.fit(&Sample::new(data.as_ref())).is_err());
    }
}
