//! Polychoric correlations and centralities, against lavaan, qgraph and the variables behind the answers.

#![allow(clippy::unwrap_used)]

use clustering::internal::closeness_and_betweenness;
use faer::Mat;
use linalg_core::internal::{normal_matrix, stream};
use linalg_core::{CorrelationKind, Graph, Preparation, Sample};
use test_support::*;

fn polychoric(answers: &Mat<f64>) -> Sample<'_> {
    Sample::new(answers.as_ref()).prepared_by(Preparation::new(CorrelationKind::Polychoric))
}

#[test]
fn correlations_match_lavaan() {
    let file = reference("polychoric");
    for case in cases(&file, None) {
        let found = polychoric(&matrix(&case["x"])).dependence().unwrap();
        let error = max_difference(found.matrix(), matrix(&case["correlation"]).as_ref());
        assert!(error <= number(&file["tolerance"]["abs"]), "{}: {error}", case["name"]);
    }
}

#[test]
fn closeness_and_betweenness_match_qgraph() {
    let file = reference("centrality");
    for case in cases(&file, None) {
        let found = closeness_and_betweenness(&Graph::from_dense(matrix(&case["weights"]).as_ref()).unwrap());
        for (field, values) in [("closeness", found.0), ("betweenness", found.1)] {
            let error = largest(values.iter().zip(numbers(&case[field])).map(|(x, y)| x - y));
            assert!(error <= number(&file["tolerance"]["abs"]), "{} {field}: {error}", case["name"]);
        }
    }
}

#[test]
fn a_confound_is_taken_out_of_the_variables_behind_the_answers() {
    let (n, noise) = (40_000, normal_matrix(&mut stream(1, 0), 40_000, 5));
    let age = noise.subcols(3, 1);
    // Given age, the first two correlate at 0.5 and the third is unrelated.
    let own = |row: usize, a: usize| {
        if a < 2 { (noise[(row, a)] + noise[(row, 4)]) / 2_f64.sqrt() } else { noise[(row, a)] }
    };
    let answers = Mat::from_fn(n, 3, |row, a| (own(row, a) + 0.7 * age[(row, 0)]).floor().clamp(-1.0, 2.0));
    let found = polychoric(&answers).with_confounds(age).dependence().unwrap();
    let truth = faer::mat![[1.0, 0.5, 0.0], [0.5, 1.0, 0.0], [0.0, 0.0, 1.0]];
    assert!(max_difference(found.matrix(), truth.as_ref()) < 0.025, "{:?}", found.matrix());
}

#[test]
fn empty_cells_and_answers_in_perfect_order_give_a_definite_matrix() {
    let answers = Mat::from_fn(60, 6, |row, a| match a {
        0 | 1 => (row / 20) as f64,
        2 => f64::from(row < 20),
        3 => f64::from(row == 7),
        4 => f64::from(row == 50),
        _ => (row % 4) as f64,
    });
    let found = polychoric(&answers).dependence().unwrap();
    assert!(found.repaired_eigenvalue().is_some() && found.matrix().llt(faer::Side::Lower).is_ok());
    let matrix = polychoric(&answers.subcols(0, 3).to_owned()).dependence().unwrap().into_matrix();
    assert!(matrix[(0, 1)] > 0.9 && matrix[(0, 2)] < -0.9, "{matrix:?}");
}
