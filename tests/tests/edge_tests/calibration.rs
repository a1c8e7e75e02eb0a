//! A short run of what `cargo xtask calibrate` measures.

use inference::internal::fit_both_variances;
use inference::{Nodes, OneStep, OneStepFit, Partition};
use simulate::{Discoveries, LatentGraph, LatentGraphData, LatentShape};

use crate::one_step::on_its_scale;

/// The mean of `measure` under the paper's variance and under the default.
fn means(
    mut generator: LatentGraph,
    replicates: u32,
    measure: fn(&OneStepFit, &LatentGraphData) -> [f64; 2],
) -> [[f64; 2]; 2] {
    let mut means = [[0.0; 2]; 2];
    for seed in 0..replicates {
        generator.seed = seed.into();
        let truth = generator.generate().unwrap();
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
        let mut generator = LatentGraph::new(LatentShape::Band, 1600, 20 * size, 20);
        (generator.min_noise, generator.max_noise) = (min_noise, max_noise);
        let [paper, [rejected, covered]] = means(generator, 60, size_and_coverage);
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
        let [_, [fdr, power]] = means(LatentGraph::new(shape, 800, 60, 20), 25, |fit, truth| {
            let alignment = truth.align(truth.labels()).unwrap();
            let found =
                Discoveries::new(&fit.graph(), truth.latent_precision().off_diagonal(), &alignment).unwrap();
            [found.false_discovery_proportion(), found.power()]
        });
        assert!(fdr <= 0.05 && power >= 0.9, "{shape:?}: {fdr} {power}");
    }
}
