//! The parametric simplex, alone and inside the cross-validated edge tests.

#![allow(missing_docs, reason = "criterion's macros make an undocumented function")]

use criterion::{Criterion, criterion_group, criterion_main};
use graph_est::Clime;
use inference::{Nodes, OneStep, Partition};
use linalg_core::{Sample, correlation};
use simulate::{LatentGraphModel, LatentShape};

fn simplex(criterion: &mut Criterion) {
    let drawn = LatentGraphModel::new(LatentShape::Band, 80, 80).sample(800).expect("valid options");
    let matrix = correlation(drawn.data()).expect("finite data");
    for lambda in [0.1, 0.01] {
        let clime = Clime::new(lambda);
        criterion.bench_function(&format!("clime/columns/{lambda}"), |b| {
            b.iter(|| clime.columns(matrix.as_ref()))
        });
        criterion.bench_function(&format!("clime/dantzig-rows/{lambda}"), |b| {
            b.iter(|| clime.dantzig_rows(matrix.as_ref()))
        });
    }
}

fn edge_tests(criterion: &mut Criterion) {
    let drawn = LatentGraphModel::new(LatentShape::Band, 400, 80).sample(800).expect("valid options");
    let (sample, partition) = (Sample::new(drawn.data()), Partition::from_labels(drawn.labels()));
    criterion.bench_function("clime/latent-graph-tests", |b| {
        b.iter(|| OneStep::default().fit(&sample, Nodes::Latent(&partition)))
    });
}

criterion_group!(benches, simplex, edge_tests);
criterion_main!(benches);
