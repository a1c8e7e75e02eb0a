//! The passes over all pairs that make an empirical-Bayes network, and its spectral clustering.

#![allow(missing_docs, reason = "criterion's macro defines an undocumented function")]

use clustering::Spectral;
use criterion::{Criterion, criterion_group, criterion_main};
use faer::Mat;
use inference::{Associations, Measure, Sample};
use linalg_core::internal::{normal_matrix, stream};

const ROWS: usize = 200;
const VARIABLES: usize = 2500;
const GROUPS: usize = 20;

fn associations(criterion: &mut Criterion) {
    let noise = normal_matrix(&mut stream(1, 0), ROWS, VARIABLES + GROUPS);
    let table = Mat::from_fn(ROWS, VARIABLES, |i, j| noise[(i, j)] + noise[(i, VARIABLES + j % GROUPS)]);
    let binary = Mat::from_fn(ROWS, VARIABLES, |i, j| f64::from(table[(i, j)] > 1.0));
    let gapped =
        Mat::from_fn(ROWS, VARIABLES, |i, j| if (i + j) % 50 == 0 { f64::NAN } else { table[(i, j)] });
    let complete = Measure::Sample(Sample::new(table.as_ref()));
    let fit = |measure| Associations::default().fit(measure).expect("a network");

    let mut group = criterion.benchmark_group("associations");
    group.sample_size(10);
    for (name, measure) in [
        ("correlations", complete),
        ("correlations with gaps", Measure::Sample(Sample::new(gapped.as_ref()))),
        ("overlaps", Measure::Overlap(binary.as_ref())),
    ] {
        group.bench_function(name, |bencher| bencher.iter(|| fit(measure)));
    }
    let network = fit(complete);
    group.bench_function("scores", |bencher| bencher.iter(|| network.scores()));
    group.bench_function("communities", |bencher| {
        bencher.iter(|| network.communities(&Spectral::new(GROUPS)))
    });
}

criterion_group!(benches, associations);
criterion_main!(benches);
