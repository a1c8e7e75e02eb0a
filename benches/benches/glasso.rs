//! The graphical lasso and its kernels.

#![allow(missing_docs, reason = "criterion's macros define undocumented functions")]

use criterion::{Criterion, criterion_group, criterion_main};
use faer::Mat;
use graph_est::internal::GlassoWorkload;
use graph_est::{Glasso, correlation};
use linalg_core::internal::{normal_matrix, stream};

/// The correlations of 200 rows, in which every variable follows one of ten factors.
fn factors(p: usize) -> Mat<f64> {
    let noise = normal_matrix(&mut stream(1, 0), 200, p + 10);
    let data = Mat::from_fn(200, p, |i, j| noise[(i, j)] + 0.7 * noise[(i, p + j % 10)]);
    correlation(data.as_ref()).expect("no constant column")
}

fn fits(criterion: &mut Criterion) {
    let _ = rayon::ThreadPoolBuilder::new().num_threads(1).build_global();
    let mut group = criterion.benchmark_group("glasso");
    group.sample_size(10);
    for (p, lambda) in [(30, 0.1), (400, 0.1), (2000, 0.25)] {
        let s = factors(p);
        group.bench_function(format!("fit, p = {p}"), |b| b.iter(|| Glasso::new(lambda).fit(s.as_ref())));
    }
    let (s, lambdas) = (factors(200), (0..20).map(|step| 0.5 * 0.9_f64.powi(step)).collect::<Vec<_>>());
    group.bench_function("path of 20, p = 200", |b| b.iter(|| Glasso::new(0.0).path(s.as_ref(), &lambdas)));
    let mut load = GlassoWorkload::new(1000);
    group.bench_function("column update, p = 1000", |b| b.iter(|| load.combine_columns(1)));
    group.bench_function("Gram product", |b| b.iter(|| load.multiply_gram(1)));
    group.finish();
}

criterion_group!(benches, fits);
criterion_main!(benches);
