use faer::{Mat, MatRef};
use graph_est::internal::SimplexMatrix;
use graph_est::{Clime, LpSolution};
use inference::internal::{fit_both_variances, one_step_row, raise_eigenvalues};
use inference::{
    ClusterMoments, Error, Nodes, OneStep, OneStepFit, Partition, PenaltyRule, Procedure, Variance,
};
use linalg_core::internal::{Cholesky, multiply, normal_matrix, stream};
use linalg_core::{Preparation, Sample, covariance};
use serde_json::Value;
use simulate::{LatentGraphData, LatentGraphModel, LatentShape};
use test_support::{
    array, cases, entries, indices, largest, matrix, max_difference, number, numbers, reference,
};

pub fn on_its_scale(data: MatRef<'_, f64>) -> Sample<'_> {
    Sample::new(data).prepared_by(Preparation::covariance())
}

fn options(variance: Variance, lambda: Option<f64>) -> OneStep {
    let mut options = OneStep::default();
    (options.variance, options.lambda, options.dantzig_lambda) = (variance, lambda, lambda);
    options
}

fn clustered(n: usize, p: usize, k: usize) -> (LatentGraphData, Partition) {
    let truth = LatentGraphModel::new(LatentShape::Band, p, k).sample(n).unwrap();
    let partition = Partition::from_labels(truth.labels());
    (truth, partition)
}

fn largest_z_difference(one: &OneStepFit, other: &OneStepFit) -> f64 {
    largest(one.tests().iter().zip(other.tests()).map(|(a, b)| a.z - b.z))
}

fn uncentered(x: &Mat<f64>) -> Sample<'_> {
    let mut preparation = Preparation::covariance();
    preparation.center = false;
    Sample::new(x.as_ref()).prepared_by(preparation)
}

/// The case's fit with the paper's variance at its penalties.
fn printed_fit(case: &Value, graph: &str) -> OneStepFit {
    let (x, partition) = (matrix(&case["x"]), Partition::from_labels(indices(&case["labels"])));
    let mut options = options(Variance::Paper, Some(number(&case["lambda_clime"])));
    (options.dantzig_lambda, options.fdr) = (Some(number(&case["lambda_dantzig"])), 0.1);
    let nodes = if graph == "latent" { Nodes::Latent(&partition) } else { Nodes::Averages(&partition) };
    options.fit(&uncentered(&x), nodes).unwrap()
}

#[test]
fn moments_match_the_reference() {
    let file = reference("one_step");
    for case in cases(&file, None) {
        let fit = printed_fit(case, "latent");
        let from_rows = fit.moments().unwrap();
        let second_moments = uncentered(&matrix(&case["x"])).dependence().unwrap();
        let from_matrix = ClusterMoments::new(second_moments.matrix(), from_rows.partition(), false).unwrap();
        for moments in [from_rows, &from_matrix] {
            let mut latent = moments.latent_covariance();
            assert!(max_difference(moments.average_covariance(), matrix(&case["s_hat"]).as_ref()) <= 1e-12);
            assert!(max_difference(latent.as_ref(), matrix(&case["c_hat"]).as_ref()) <= 1e-12);
            let noise = moments.noise_variances().iter().zip(numbers(&case["gamma_hat"]));
            assert!(largest(noise.map(|(ours, expected)| ours - expected)) <= 1e-12);
            let smallest = number(&case["c_hat_min_eigenvalue"]).min(0.0);
            assert!((raise_eigenvalues(&mut latent, 1e-5).unwrap().unwrap_or(0.0) - smallest).abs() <= 1e-12);
            assert_eq!(fit.repaired_eigenvalue().is_some(), smallest < 0.0);
            if let Some(floored) = case.get("gforce_c_hat_floored") {
                assert!(max_difference(latent.as_ref(), matrix(floored).as_ref()) <= 1e-10);
            }
        }
    }
}

#[test]
fn both_triangles_of_the_estimate_match_the_reference() {
    let file = reference("one_step");
    for case in cases(&file, None) {
        for (graph, field) in [("average", "s_hat"), ("latent", "c_hat")] {
            let m = matrix(&case[field]);
            let [initial, v, estimate] =
                ["initial", "v", "estimate"].map(|field| matrix(&case[graph][field]));
            let columns = Clime::new(number(&case["lambda_clime"])).columns(m.as_ref()).unwrap();
            let rows = Clime::new(number(&case["lambda_dantzig"])).dantzig_rows(m.as_ref()).unwrap();
            let sparse: Vec<_> = columns.iter().map(LpSolution::entries).map(<[_]>::to_vec).collect();
            for (t, k) in entries(m.as_ref()) {
                let ours = one_step_row(
                    &SimplexMatrix::new(m.as_ref()),
                    t,
                    rows[t].entries(),
                    columns[t].get(t),
                    &sparse,
                );
                let row = f64::from(t == k) - rows[t].get(k);
                let errors =
                    [columns[k].get(t) - initial[(t, k)], row - v[(t, k)], ours[k] - estimate[(t, k)]];
                assert!(largest(errors) <= 1e-6, "{} {graph}", case["name"]);
            }
        }
    }
}

#[test]
fn the_printed_tests_match_the_reference() {
    let file = reference("one_step");
    for (case, graph) in cases(&file, None).into_iter().flat_map(|case| [(case, "average"), (case, "latent")])
    {
        let (mut fit, expected) = (printed_fit(case, graph), &case[graph]);
        if expected["z"].is_null() {
            assert!(
                fit.repaired_eigenvalue().is_some() && fit.tests().iter().all(|test| test.precision_se > 0.0)
            );
            continue;
        }
        let [estimate, sd, z, p] = ["estimate", "sd", "z", "p_values"].map(|field| matrix(&expected[field]));
        let root_n = (array(&case["x"]).len() as f64).sqrt();
        for test in fit.tests() {
            let at = (test.a, test.b);
            assert!(largest([test.precision - estimate[at], test.precision_se * root_n - sd[at]]) <= 1e-6);
            assert!((test.z + z[at]).abs() <= 1e-5 && (test.p / p[at] - 1.0).abs() <= 1e-5);
        }
        for (field, procedure) in
            [("rejected_by", Procedure::BenjaminiYekutieli), ("rejected_bh", Procedure::BenjaminiHochberg)]
        {
            fit.readjust(procedure, 0.1).unwrap();
            let ours: Vec<_> = fit.graph().edges().map(|edge| vec![edge.a, edge.b]).collect();
            assert_eq!(ours, array(&expected[field]).iter().map(indices).collect::<Vec<_>>());
            assert!(fit.tests().iter().all(|test| test.rejected == (test.z.abs() >= fit.cutoff())));
        }
    }
}

/// `Θ_tk` moves by `−tr(W dΣ)` for a symmetric p × p matrix `W`, so its variance is `2 tr(WΣWΣ) / n`.
#[test]
fn the_corrected_variance_is_that_of_isserlis_under_unequal_noise() {
    let (labels, noise) =
        ([0, 0, 1, 1, 1, 2, 2, 2, 2, 2], [0.1, 3.0, 0.5, 2.0, 1.0, 4.0, 0.1, 0.2, 0.3, 1.5]);
    let latent = faer::mat![[1.0, 0.6, 0.2], [0.6, 2.0, -0.5], [0.2, -0.5, 0.8]];
    let sigma = Mat::from_fn(10, 10, |a, b| latent[(labels[a], labels[b])] + f64::from(a == b) * noise[a]);
    let (theta, partition) =
        (Cholesky::new(latent.as_ref()).unwrap().inverse(), Partition::from_labels(labels));
    let (n, sizes) = (1e9, partition.sizes());
    let fit = OneStep::default().fit_covariance(sigma.as_ref(), n, Nodes::Latent(&partition)).unwrap();
    for test in fit.tests() {
        let weight = |a: usize, b: usize| {
            let (i, j) = (labels[a], labels[b]);
            let pairs = (sizes[i] * (sizes[j] - usize::from(i == j))) as f64;
            let both = theta[(test.a, i)] * theta[(test.b, j)] + theta[(test.a, j)] * theta[(test.b, i)];
            f64::from(a != b) * both / (2.0 * pairs)
        };
        let product = multiply(Mat::from_fn(10, 10, weight).as_ref(), sigma.as_ref());
        let variance: f64 =
            entries(sigma.as_ref()).map(|(a, b)| 2.0 * product[(a, b)] * product[(b, a)]).sum();
        assert!((test.precision_se.powi(2) * n / variance - 1.0).abs() < 1e-7);
        assert!((test.precision - theta[(test.a, test.b)]).abs() < 1e-7);
    }
}

#[test]
fn only_the_printed_statistic_depends_on_the_order_of_the_clusters() {
    let (truth, partition) = clustered(300, 32, 8);
    let fits = |data| {
        fit_both_variances(&OneStep::default(), &on_its_scale(data), Nodes::Latent(&partition)).unwrap()
    };
    let (forward, backward) = (fits(truth.data()), fits(truth.data().reverse_cols()));
    let change = |i: usize| {
        let mirrored =
            |a, b| backward[i].tests().iter().find(|test| (test.a, test.b) == (7 - b, 7 - a)).unwrap().z;
        largest(forward[i].tests().iter().map(|test| test.z - mirrored(test.a, test.b)))
    };
    assert!(change(0) > 0.01 && change(1) < 1e-9);
    let alone = OneStep::default().fit(&on_its_scale(truth.data()), Nodes::Latent(&partition)).unwrap();
    assert_eq!(alone.tests(), forward[1].tests());
}

#[test]
fn units_and_reversed_members_do_not_change_the_tests() {
    let (truth, partition) = clustered(300, 30, 6);
    let factor =
        |a: usize| 10_f64.powi(3 * (a / 5) as i32 - 8) * if [0, 7, 8].contains(&a) { -1.0 } else { 1.0 };
    let changed = Mat::from_fn(300, 30, |row, a| truth.data()[(row, a)] * factor(a));
    for variance in [Variance::Corrected, Variance::Paper] {
        let fit = |data| options(variance, None).fit(&on_its_scale(data), Nodes::Latent(&partition)).unwrap();
        let (plain, changed) = (fit(truth.data()), fit(changed.as_ref()));
        assert!(largest_z_difference(&plain, &changed) < 1e-8);
        assert_eq!(changed.moments().unwrap().flipped(), [0, 7, 8]);
    }
    let mut strict = OneStep::default();
    strict.flip = false;
    let error = strict.fit(&on_its_scale(changed.as_ref()), Nodes::Latent(&partition)).unwrap_err();
    assert!(matches!(error, Error::UnusableVariables { variables, .. } if variables == [5, 6, 7, 8, 9]));
}

#[test]
fn clusters_of_one_are_the_variables() {
    let (truth, singles) = clustered(200, 9, 9);
    let fit = |nodes| OneStep::default().fit(&on_its_scale(truth.data()), nodes).unwrap();
    for nodes in [Nodes::Latent(&singles), Nodes::Averages(&singles)] {
        assert!(largest_z_difference(&fit(nodes), &fit(Nodes::Variables)) < 1e-8);
    }
}

#[test]
fn no_penalty_is_the_limit_of_small_ones() {
    let s = covariance(clustered(200, 9, 9).0.data()).unwrap();
    for variance in [Variance::Corrected, Variance::Paper] {
        let fit = |lambda| {
            options(variance, Some(lambda)).fit_covariance(s.as_ref(), 200.0, Nodes::Variables).unwrap()
        };
        assert!(largest_z_difference(&fit(0.0), &fit(1e-10)) < 1e-6);
    }
}

#[test]
fn wide_noise_has_no_edges_by_any_rule_and_at_any_thread_count() {
    for (n, p, rule) in
        [(6, 40, PenaltyRule::Rate), (30, 60, PenaltyRule::CrossValidated), (30, 230, PenaltyRule::Panel)]
    {
        let data = normal_matrix(&mut stream(1, 0), n, p);
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| OneStep::default().fit(&Sample::new(data.as_ref()), Nodes::Variables).unwrap())
        });
        assert_eq!((one.row_penalties().rule(), one.graph().edge_count()), (rule, 0));
        assert!(one.tests() == three.tests());
    }
}

#[test]
fn a_copied_variable_is_tied_to_its_original() {
    let noise = normal_matrix(&mut stream(2, 0), 100, 6);
    let data = Mat::from_fn(100, 7, |row, a| noise[(row, a % 6)]);
    let sample = Sample::new(data.as_ref());
    let edges: Vec<_> = OneStep::default().fit(&sample, Nodes::Variables).unwrap().graph().edges().collect();
    assert!(edges.len() == 1 && (edges[0].a, edges[0].b) == (0, 6) && edges[0].weight > 0.999);
    assert!(options(Variance::Corrected, Some(0.0)).fit(&sample, Nodes::Variables).is_err());
    let error = options(Variance::Paper, Some(0.1)).fit(&sample, Nodes::Variables).unwrap_err();
    assert!(
        matches!(error, Error::UnusableVariables { variables, reason } if variables == [0, 6] && reason.contains("0.500"))
    );
}

#[test]
fn unusable_options_and_partitions_are_errors() {
    let (truth, partition) = clustered(50, 8, 4);
    let sample = on_its_scale(truth.data());
    for lambda in [f64::NAN, -0.1, 1.0] {
        assert!(options(Variance::Corrected, Some(lambda)).fit(&sample, Nodes::Latent(&partition)).is_err());
    }
    let fit =
        |labels: &[usize]| OneStep::default().fit(&sample, Nodes::Latent(&Partition::from_labels(labels)));
    assert!(matches!(fit(&[0; 8]), Err(Error::TooFew { what: "clusters", .. })));
    assert!(matches!(fit(&[0, 1]), Err(Error::SizeMismatch { .. })));
    let cancel = |_: &linalg_core::Progress| std::ops::ControlFlow::Break(());
    assert!(matches!(
        OneStep::default().fit_observed(&sample, Nodes::Variables, &cancel),
        Err(Error::Cancelled)
    ));
}
