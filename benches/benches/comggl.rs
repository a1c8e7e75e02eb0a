//! ComGGL's hot loops: the group glasso's sweeps, the membership matrix, and iterations of the printed ADMM.

#![allow(missing_docs, reason = "criterion's macros make public functions")]

use criterion::{Criterion, criterion_group, criterion_main};
use graph_est::{Comggl, ComgglSolver, ComgglVariant, GroupGlasso, Partition};
use simulate::{ComgglModel, EdgeSigns};

fn comggl(criterion: &mut Criterion) {
    let mut model = ComgglModel::new(10, 20);
    (model.signs, model.between) = (EdgeSigns::Negative, 0.005);
    let drawn = model.sample(500).expect("valid options");
    let s = linalg_core::correlation(drawn.data()).expect("no constant column");
    let labels = Partition::from_labels(drawn.labels());
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build().expect("a thread");

    let mut group = criterion.benchmark_group("comggl, p = 200");
    group.sample_size(10);
    group.bench_function("group glasso", |bencher| {
        bencher.iter(|| GroupGlasso::new(0.05, 0.1).fit(s.as_ref(), &labels).expect("a fit"));
    });
    for variant in [ComgglVariant::Semidefinite, ComgglVariant::LogDet] {
        let mut options = Comggl::new(variant, 0.05, 0.1);
        options.k = Some(10);
        let mut run = |name: &str, options: &Comggl| {
            group.bench_function(format!("{variant:?}, {name}"), |bencher| {
                bencher.iter(|| one_thread.install(|| options.fit(s.as_ref()).expect("a fit")));
            });
        };
        run("whole fit", &options);
        (options.solver, options.max_iterations) = (ComgglSolver::Admm, 10);
        run("ten iterations of the ADMM", &options);
    }
}

criterion_group!(benches, comggl);
criterion_main!(benches);
