//! The kernels of clustering: sCOD, Γ̂, and the semidefinite programs.
#![allow(missing_docs, clippy::unwrap_used)]

use clustering::{AminiLevina, CaiLi, CodDistances, Graph, Pecok, Silent, covariance, noise_variances};
use criterion::{Criterion, criterion_group, criterion_main};
use linalg_core::internal::stream;
use rand::RngExt;
use simulate::GBlockModel;

fn kernels(criterion: &mut Criterion) {
    let s = covariance(GBlockModel::new(vec![40; 10]).sample(500).unwrap().data()).unwrap();
    let mut rng = stream(1, 0);
    let pairs = (0..120).flat_map(|b| (0..b).map(move |a| (a, b, 1.0)));
    let edges = pairs.filter(|(a, b, _)| rng.random_bool(if a % 4 == b % 4 { 0.3 } else { 0.1 }));
    let graph = Graph::new(120, edges).unwrap();

    let mut group = criterion.benchmark_group("clustering");
    group.sample_size(10);
    group.bench_function("scod/400", |b| b.iter(|| CodDistances::scod(s.as_ref(), &Silent).unwrap()));
    group.bench_function("gamma/400", |b| b.iter(|| noise_variances(s.as_ref()).unwrap()));
    group.bench_function("pecok/400", |b| b.iter(|| Pecok::new(10).fit(s.as_ref()).unwrap()));
    group.bench_function("amini-levina/120", |b| b.iter(|| AminiLevina::new(4).fit(&graph).unwrap()));
    group.bench_function("cai-li/120", |b| b.iter(|| CaiLi::new(4).fit(&graph).unwrap()));
    group.finish();
}

criterion_group!(benches, kernels);
criterion_main!(benches);
