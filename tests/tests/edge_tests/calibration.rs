//! A short run of what `cargo xtask calibrate` measures.

use faer::Mat;
use inference::internal::fit_both_variances;
use inference::{Nodes, OneStep, OneStepFit, Partition};
use linalg_core::internal::{normal_matrix, stream};
use simulate::{Discoveries, LatentGraphData, LatentGraphModel, LatentShape};

use crate::one_step::on_its_scale;

/// The mean of `measure` under the paper's variance and under the default.
fn means(
    mut generator: LatentGraphModel,
    n: usize,
    replicates: u32,
    measure: fn(&OneStepFit, &LatentGraphData) -> [f64; 2],
) -> [[f64; 2]; 2] {
    let mut means = [[0.0; 2]; 2];
    for seed in 0..replicates {
        generator.seed = seed.into();
        let truth = generator.sample(n).unwrap();
        let (sample, partition) = (on_its_scale(truth.data()), Partition::from_labels(truth.labels()));
        let fits = fit_both_variances(&OneStep::default(), &sample, Nodes::Latent(&partition)).unwrap();
        for (mean, fit) in means.iter_mut().zip(&fits) {
            mean.iter_mut()
                .zip(measure(fit, &truth))
                .for_each(|(mean, x)| *mean += x / f64::from(replicates));
        }
    }
    means
}

fn size_and_coverage(fit: &OneStepFit, truth: &LatentGraphData) -> [f64; 2] {
    let (mut nulls, mut edges) = (Vec::new(), Vec::new());
    for test in fit.tests() {
        match truth.latent_precision().off_diagonal().weight(test.a, test.b) {
            None => nulls.push(test.p <= 0.05),
            Some(theta) => edges.push((test.precision_lower..=test.precision_upper).contains(&theta)),
        }
    }
    [nulls, edges].map(|hits| hits.iter().filter(|&&hit| hit).count() as f64 / hits.len() as f64)
}

#[test]
fn the_default_holds_its_level_where_the_printed_variance_does_not() {
    for (size, min_noise, max_noise) in
        [(2, 0.5, 0.5), (2, 0.05, 0.95), (5, 0.5, 0.5), (2, 4.0, 4.0), (5, 0.4, 7.6)]
    {
        let mut generator = LatentGraphModel::new(LatentShape::Band, 20 * size, 20);
        (generator.min_noise, generator.max_noise) = (min_noise, max_noise);
        let [paper, [rejected, covered]] = means(generator, 1600, 60, size_and_coverage);
        assert!(rejected <= 0.065 && paper[0] > 0.08, "{size} {max_noise}: {rejected} {paper:?}");
        assert!(
            max_noise > 1.0 || (rejected >= 0.04 && covered >= 0.92),
            "{size} {max_noise}: {rejected} {covered}"
        );
    }
}

#[test]
fn by_keeps_the_false_discovery_rate_under_its_level() {
    for shape in [LatentShape::ScaleFree, LatentShape::Hub, LatentShape::Band] {
        let [_, [fdr, power]] = means(LatentGraphModel::new(shape, 60, 20), 800, 25, |fit, truth| {
            let alignment = truth.align(truth.labels()).unwrap();
            let found =
                Discoveries::new(&fit.graph(), truth.latent_precision().off_diagonal(), &alignment).unwrap();
            [found.false_discovery_proportion(), found.power()]
        });
        assert!(fdr <= 0.05 && power >= 0.9, "{shape:?}: {fdr} {power}");
    }
}

#[test]
fn heavy_tails_are_measured() {
    let mut data = LatentGraphModel::new(LatentShape::Band, 30, 30).sample(1000).unwrap().into_data();
    let tails = |data: &Mat<f64>| {
        OneStep::default().fit(&on_its_scale(data.as_ref()), Nodes::Variables).unwrap().heavy_tails()
    };
    assert_eq!(tails(&data), None);
    // Half of the rows have variance 9, and the others 1: E s⁴ / (E s²)² = 41 / 25.
    (0..30).for_each(|a| data.col_as_slice_mut(a).iter_mut().step_by(2).for_each(|x| *x *= 3.0));
    assert!((tails(&data).unwrap() / 1.64 - 1.0).abs() < 0.08);
}

#[test]
fn gaps_among_dependent_variables_do_not_raise_the_level() {
    let mut rejected = 0.0;
    for seed in 0..20 {
        let mut generator = LatentGraphModel::new(LatentShape::Band, 30, 30);
        (generator.min_noise, generator.max_noise, generator.seed) = (0.0, 0.0, seed);
        let (truth, draws) = (generator.sample(400).unwrap(), normal_matrix(&mut stream(seed, 1), 400, 30));
        let gappy =
            Mat::from_fn(400, 30, |i, a| if draws[(i, a)] > 1.2 { f64::NAN } else { truth.data()[(i, a)] });
        let fit = OneStep::default().fit(&on_its_scale(gappy.as_ref()), Nodes::Variables).unwrap();
        rejected += size_and_coverage(&fit, &truth)[0] / 20.0;
    }
    assert!((0.025..=0.065).contains(&rejected), "{rejected}");
}

#[test]
fn variables_that_are_mostly_missing_keep_their_level() {
    let noise = normal_matrix(&mut stream(7, 0), 600, 40);
    let gappy =
        Mat::from_fn(600, 40, |row, a| if a < 4 && row % 10 != a { f64::NAN } else { noise[(row, a)] });
    let fit = OneStep::default().fit(&on_its_scale(gappy.as_ref()), Nodes::Variables).unwrap();
    let z: Vec<f64> =
        fit.tests().iter().filter(|test| test.a < 4 && test.b >= 4).map(|test| test.z).collect();
    let variance = z.iter().map(|z| z * z).sum::<f64>() / z.len() as f64;
    assert!((0.5..1.4).contains(&variance), "{variance}");
}

/// `Θ_tk = −r / (1 − r²)`, and `r` has deviation `(1 − r²) / √m` on `m` rows.
/// With no gaps the relative variance is `(1 + r²) / n`, so the scales take `r² (1 + r²) / n` off.
#[test]
fn an_edge_to_a_mostly_missing_variable_has_the_error_of_its_shared_rows() {
    let noise = normal_matrix(&mut stream(8, 0), 20_000, 2);
    let value = |row: usize, a: usize| noise[(row, 0)] + a as f64 * noise[(row, 1)];
    let gappy =
        Mat::from_fn(20_000, 2, |row, a| if a == 1 && row % 10 > 0 { f64::NAN } else { value(row, a) });
    let test = OneStep::default().fit(&on_its_scale(gappy.as_ref()), Nodes::Variables).unwrap().tests()[0];
    let r2 = test.weight.powi(2);
    let variance = (1.0 + r2).powi(2) / 2000.0 - r2 * (1.0 + r2) / 20_000.0;
    assert!((test.z * variance.sqrt() / test.weight - 1.0).abs() < 0.01, "{test:?}");
}
