//! The kernels of the input: parsing, ranks and Kendall's τ.
#![allow(missing_docs, clippy::unwrap_used)]

use criterion::{Criterion, criterion_group, criterion_main};
use linalg_core::internal::{normal_matrix, stream};
use linalg_core::{CorrelationKind, Diagnostics, Preparation, Sample, kendall_tau};
use table_io::{ReadOptions, Source, read_table};

fn kernels(criterion: &mut Criterion) {
    let data = normal_matrix(&mut stream(1, 0), 2000, 200);
    let line = |row: usize| data.row(row).iter().map(|x| format!("{x:.6}")).collect::<Vec<_>>().join(",");
    let file = (0..data.nrows()).map(line).collect::<Vec<_>>().join("\n");
    let sample = Sample::new(data.as_ref()).prepared_by(Preparation::new(CorrelationKind::NormalScores));

    let mut group = criterion.benchmark_group("input");
    group.sample_size(10);
    let read = || read_table(Source::Bytes(file.as_bytes()), &ReadOptions::default()).unwrap();
    group.bench_function("csv/2000x200", |b| b.iter(read));
    group.bench_function("diagnostics/2000x200", |b| b.iter(|| Diagnostics::of(&sample).unwrap()));
    group.bench_function("normal-scores/2000x200", |b| b.iter(|| sample.scores().unwrap()));
    group.bench_function("kendall/2000x50", |b| b.iter(|| kendall_tau(data.subcols(0, 50))));
    group.finish();
}

criterion_group!(benches, kernels);
criterion_main!(benches);
