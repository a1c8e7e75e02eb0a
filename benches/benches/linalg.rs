//! The kernels of `linalg-core`.

#![allow(missing_docs, reason = "criterion's macros define undocumented functions")]

use criterion::{Criterion, criterion_group, criterion_main};
use faer::Mat;
use linalg_core::correlation;
use linalg_core::internal::{
    BlockEigen, SymmetricEigen, check_covariance, dot, invert_in_place, normal_matrix, project_psd,
    prox_log_det, stream,
};

fn kernels(criterion: &mut Criterion) {
    let _ = rayon::ThreadPoolBuilder::new().num_threads(1).build_global();
    let mut group = criterion.benchmark_group("linalg, p = 400");
    group.sample_size(10);
    let data = normal_matrix(&mut stream(1, 0), 1000, 400);
    let s = correlation(data.as_ref()).expect("no constant column");
    let (mut eigen, mut out) = (SymmetricEigen::new(400), Mat::zeros(400, 400));
    group.bench_function("correlation", |b| b.iter(|| correlation(data.as_ref())));
    group.bench_function("check", |b| b.iter(|| check_covariance(s.as_ref())));
    group.bench_function("dot", |b| b.iter(|| dot(data.col_as_slice(0), data.col_as_slice(1))));
    group.bench_function("inverse", |b| b.iter(|| invert_in_place(s.clone().as_mut())));
    group.bench_function("eigendecomposition", |b| b.iter(|| eigen.decompose(s.as_ref())));
    group.bench_function("ten leading vectors", |b| b.iter(|| BlockEigen::leading(10).solve(&s.as_ref())));
    group.bench_function("PSD projection", |b| b.iter(|| project_psd(s.as_ref(), &mut eigen, out.as_mut())));
    group.bench_function("log-det prox", |b| {
        b.iter(|| prox_log_det(s.as_ref(), 1.0, &mut eigen, out.as_mut()))
    });
    group.finish();
}

criterion_group!(benches, kernels);
criterion_main!(benches);
