//! The choice of the graphical lasso's penalty, and the bootstrap.

use faer::Mat;
use graph_est::internal::sample_folds;
use graph_est::{
    Bootstrap, Criterion, Dependence, EffectiveN, Glasso, GlassoSelection, Graph, Partition, Preparation,
    Sample, correlation,
};
use linalg_core::internal::{Cholesky, normal_matrix, select_rows, stream};
use test_support::{
    cases, entries, index, indices, matrix, max_difference, number, numbers, random_data, reference,
};

const CRITERIA: [Criterion; 3] = [Criterion::Ebic, Criterion::CrossValidation, Criterion::Stars];

/// Each variable is `link` times the one before it plus noise, so the true graph is a chain.
fn chain(seed: u64, n: usize, p: usize, link: f64) -> Mat<f64> {
    let mut data = normal_matrix(&mut stream(seed, 0), n, p);
    for (row, column) in entries(data.as_ref()).filter(|at| at.1 > 0) {
        data[(row, column)] += link * data[(row, column - 1)];
    }
    data
}

/// Where the chosen penalty stands in the path.
fn place(fit: &graph_est::GlassoSelectionFit) -> usize {
    fit.path().iter().take_while(|point| point.lambda > fit.chosen().lambda).count()
}

#[test]
fn ebic_matches_qgraph() {
    let file = reference("ebic_glasso");
    let tolerance = |name: &str| number(&file["tolerance"][name]);
    for case in cases(&file, None) {
        let mut options = GlassoSelection::new(Criterion::Ebic);
        options.ebic_gamma = number(&case["gamma"]);
        options.grid_size = index(&case["nlambda"]);
        options.min_ratio = number(&case["lambda_min_ratio"]);
        (options.adaptive, options.path_tolerance, options.glasso.tolerance) = (false, 1e-11, 1e-10);
        let (s, n) = (matrix(&case["s"]), number(&case["n"]));
        let fit = options.fit_covariance(s.as_ref(), n).unwrap();
        let (lambdas, scores, edges) =
            (numbers(&case["lambdas"]), numbers(&case["ebic"]), indices(&case["edges"]));
        assert_eq!(fit.path().len(), lambdas.len());
        for (at, point) in fit.path().iter().rev().enumerate() {
            assert!((point.lambda / lambdas[at] - 1.0).abs() <= tolerance("lambda_rel"));
            // At the largest penalty one entry sits on its threshold, and R may keep it by rounding.
            let kept_by_rounding = at + 1 == lambdas.len() && (point.edges, edges[at]) == (0, 1);
            let cost = n.ln() + 4.0 * options.ebic_gamma * (s.ncols() as f64).ln();
            let score = point.score + if kept_by_rounding { cost } else { 0.0 };
            assert!(kept_by_rounding || point.edges == edges[at]);
            assert!((score - scores[at]).abs() <= tolerance("ebic_abs"), "{} at {at}", case["name"]);
        }
        assert_eq!(lambdas.len() - 1 - place(&fit), index(&case["chosen_index"]));
        let (ours, theirs) = (fit.best().graph().to_dense(), matrix(&case["partial_correlations"]));
        assert!(max_difference(ours.as_ref(), theirs.as_ref()) <= tolerance("partial_correlation_abs"));

        (options.adaptive, options.path_tolerance) = (true, 1e-4);
        assert_eq!(place(&options.fit_covariance(s.as_ref(), n).unwrap()), place(&fit));
    }
}

/// Many variables get rougher fits. Their error must stay far below the steps between penalties.
#[test]
fn rough_fits_give_the_losses_and_the_choice_of_exact_ones() {
    for data in [chain(3, 100, 200, 0.8), random_data(4, 60, 160)] {
        let mut options = GlassoSelection::new(Criterion::CrossValidation);
        let rough = options.fit(&Sample::new(data.as_ref())).unwrap();
        options.path_tolerance = 1e-9;
        let exact = options.fit(&Sample::new(data.as_ref())).unwrap();
        assert_eq!((place(&rough), rough.path().len()), (place(&exact), exact.path().len()));
        for (rough, exact) in rough.path().iter().zip(exact.path()) {
            assert!((rough.score - exact.score).abs() < 5e-4 * data.ncols() as f64, "{rough:?} {exact:?}");
        }
    }
}

#[test]
fn the_cross_validated_loss_matches_cold_fits() {
    let data = random_data(1, 80, 10);
    let sample = Sample::new(data.as_ref());
    let options = GlassoSelection::new(Criterion::CrossValidation);
    let fit = options.fit(&sample).unwrap();
    let folds = sample_folds(&sample, 80.0, 5, options.seed).unwrap();
    for point in fit.path() {
        let mut loss = 0.0;
        for fold in &folds {
            let of = |rows| correlation(select_rows(data.as_ref(), rows).as_ref()).unwrap();
            let theta =
                Glasso::new(point.lambda).fit(of(&fold.train).as_ref()).unwrap().precision().to_dense();
            let test = of(&fold.test);
            loss += entries(test.as_ref()).map(|at| test[at] * theta[at]).sum::<f64>() / 5.0;
            loss -= Cholesky::new(theta.as_ref()).unwrap().log_det() / 5.0;
        }
        assert!((loss - point.score).abs() < 1e-3);
        assert!(point.score >= fit.chosen().score);
    }
}

#[test]
fn every_criterion_finds_a_chain_and_leaves_noise_almost_empty() {
    for criterion in CRITERIA {
        let options = GlassoSelection::new(criterion);
        let graph = options.fit(&Sample::new(chain(2, 400, 40, 0.6).as_ref())).unwrap().best().graph();
        assert!((1..40).all(|a| graph.weight(a - 1, a).is_some()) && graph.density() < 0.35, "{criterion:?}");
        let false_edges = |seed| {
            let noise = chain(seed, 12, 60, 0.0);
            options.fit(&Sample::new(noise.as_ref())).unwrap().best().graph().edge_count()
        };
        assert!((0..20).filter(|&seed| false_edges(seed) > 2).count() <= 2, "{criterion:?}");
    }
}

#[test]
fn an_exact_copy_of_a_variable_does_not_move_the_choice() {
    let data = chain(8, 80, 8, 0.6);
    let copied = Mat::from_fn(80, 9, |i, j| if j < 8 { data[(i, j)] } else { -2.0 * data[(i, 3)] });
    for criterion in CRITERIA {
        let [plain, with_copy] = [&data, &copied]
            .map(|data| GlassoSelection::new(criterion).fit(&Sample::new(data.as_ref())).unwrap());
        assert!((plain.best().lambda() - with_copy.best().lambda()).abs() < 1e-12, "{criterion:?}");
        assert!(with_copy.best().graph().weight(3, 8).is_some());
    }
}

#[test]
fn a_short_grid_is_extended_or_flagged() {
    let data = chain(3, 2000, 6, 0.6);
    let mut options = GlassoSelection::new(Criterion::Ebic);
    (options.grid_size, options.min_ratio) = (5, 0.5);
    let extended = options.fit(&Sample::new(data.as_ref())).unwrap();
    assert!(place(&extended) > 4 && !extended.is_at_grid_end());
    options.adaptive = false;
    assert!(options.fit(&Sample::new(data.as_ref())).unwrap().is_at_grid_end());
}

#[test]
fn independent_series_get_no_edges_once_their_rows_are_discounted() {
    let series = chain(4, 20, 300, 0.9).transpose().to_owned();
    let mut preparation = Preparation::default();
    preparation.effective_n = EffectiveN::Auto;
    let edges =
        |criterion, sample| GlassoSelection::new(criterion).fit(&sample).unwrap().best().graph().edge_count();
    assert!(edges(Criterion::CrossValidation, Sample::new(series.as_ref())) > 20);
    for criterion in CRITERIA {
        assert_eq!(
            edges(criterion, Sample::new(series.as_ref()).prepared_by(preparation)),
            0,
            "{criterion:?}"
        );
    }
}

#[test]
fn a_wide_table_gives_the_fit_of_its_covariance() {
    let data = chain(5, 60, 1100, 0.6);
    let sample = Sample::new(data.as_ref());
    let options = Glasso::new(0.5);
    let (streamed, whole) =
        (options.fit_sample(&sample).unwrap(), options.fit(sample.dependence().unwrap().matrix()));
    let whole = whole.unwrap();
    assert!(options.can_stream(&sample) && whole.graph().edge_count() > 500);
    assert!(
        max_difference(streamed.precision().to_dense().as_ref(), whole.precision().to_dense().as_ref())
            < 1e-5
    );
    assert!((streamed.objective() - whole.objective()).abs() < 1e-6);
}

fn unpenalised(dependence: &Dependence) -> Result<(Graph, Partition), graph_est::Error> {
    let graph = Glasso::new(0.0).fit(dependence.matrix())?.graph();
    let components = graph.components().into();
    Ok((graph, components))
}

#[test]
fn a_bootstrap_interval_is_fishers_at_any_thread_count() {
    let data = chain(6, 1000, 2, 0.5);
    let sample = Sample::new(data.as_ref());
    let (graph, partition) = unpenalised(&sample.dependence().unwrap()).unwrap();
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| Bootstrap::new(1000).fit(&sample, &graph, &partition, unpenalised)).unwrap().edges()
            [0]
    };
    let (edge, z) = (on(1), graph.weight(0, 1).unwrap().atanh());
    let half_width = 1.96 / 997_f64.sqrt();
    assert!((edge.lower.atanh() - (z - half_width)).abs() < 0.2 * half_width);
    assert!((edge.upper.atanh() - (z + half_width)).abs() < 0.2 * half_width);
    assert_eq!(edge.lower.to_bits(), on(3).lower.to_bits());
}

#[test]
fn a_column_that_turns_constant_loses_its_edge_as_often_as_its_row_is_missed() {
    let mut data = chain(7, 50, 2, 0.0);
    data.col_as_slice_mut(1).fill(0.0);
    data[(7, 1)] = 1.0;
    let sample = Sample::new(data.as_ref());
    let (graph, partition) = unpenalised(&sample.dependence().unwrap()).unwrap();
    let fit = Bootstrap::new(2000).fit(&sample, &graph, &partition, unpenalised).unwrap();
    let drawn = 1.0 - 0.98_f64.powi(50);
    assert_eq!(fit.resamples(), 2000);
    assert!((fit.edges()[0].frequency - drawn).abs() < 0.04 && (fit.communities()[1] - drawn).abs() < 0.04);
}
