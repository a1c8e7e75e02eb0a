//! What a program that embeds the library relies on: calls that share nothing, and replicates that can be spread.

#![allow(clippy::unwrap_used)]

use std::ops::ControlFlow;
use std::sync::{Barrier, Once};

use analysis::fit::Method;
use analysis::simulation::Comggl;
use analysis::table_io::{ReadOptions, Source, read_labels};
use analysis::{Data, Document, ErrorKind, Fit, Infer, Named, Partial, Plan, Progress, Run, Spelling};
use serde_json::Value;

fn planted(seed: u64) -> Data {
    let (mut model, mut run) = (Comggl::default(), Run::default());
    (model.k, model.size, model.n, run.seed) = (2, 8, 300, seed);
    let truth = model.run(&run).unwrap();
    Data::new(&truth.variables, truth.data.unwrap().values().to_owned()).unwrap()
}

fn json(document: &Document) -> String {
    serde_json::to_string(document).unwrap()
}

fn through_json<T: serde::Serialize + serde::de::DeserializeOwned>(value: &T) -> T {
    serde_json::from_str(&serde_json::to_string(value).unwrap()).unwrap()
}

fn bootstrapped(method: Method) -> Fit {
    let mut fit = Fit::default();
    (fit.method, fit.bootstrap) = (Some(method), Some(11));
    fit.lambda = (method != Method::SbmGlasso).then_some(0.1);
    fit
}

#[test]
fn calls_at_once_keep_their_own_threads_memory_and_cancellation() {
    let (data, fit) = (planted(1), bootstrapped(Method::SbmGlasso));
    let alone = json(&fit.run(&data, &Run::default()).unwrap());
    let all_are_running = Barrier::new(3);
    let call = |threads: usize, memory_limit: u64, answer: ControlFlow<()>| {
        let first_report = Once::new();
        let watcher = |_: &str, _: &Progress| {
            assert_eq!(rayon::current_num_threads(), threads);
            first_report.call_once(|| _ = all_are_running.wait());
            answer
        };
        let mut run = Run::default();
        (run.threads, run.memory_limit) = (Some(threads), Some(memory_limit));
        run.watcher = Some(&watcher);
        let outcome = fit.run(&data, &run);
        first_report.call_once(|| _ = all_are_running.wait());
        outcome.map(|document| json(&document)).map_err(|error| error.kind())
    };
    std::thread::scope(|scope| {
        let kept = scope.spawn(|| call(1, 1 << 30, ControlFlow::Continue(())));
        let cancelled = scope.spawn(|| call(3, 1 << 28, ControlFlow::Break(())));
        assert_eq!(call(2, 1000, ControlFlow::Continue(())), Err(ErrorKind::Memory));
        assert_eq!(cancelled.join().unwrap(), Err(ErrorKind::Cancelled));
        assert_eq!(kept.join().unwrap(), Ok(alone));
    });
}

#[test]
fn a_bootstrap_cut_into_ranges_and_passed_through_json_equals_the_uncut_one() {
    let (data, run) = (planted(2), Run::default());
    for method in [Method::SbmGlasso, Method::Glasso, Method::Comggl2, Method::ClusterGlasso] {
        let fit = through_json(&bootstrapped(method));
        let (mut document, plan) = fit.plan(&data, &run).unwrap();
        let partial = |range| through_json(&through_json(&plan).replicates(&data, range, &run).unwrap());
        plan.finish(&mut document, [8..11, 0..1, 1..1, 1..8].map(partial)).unwrap();
        assert_eq!(document.stability.as_ref().unwrap().resamples, 11);
        assert_eq!(json(&document), json(&fit.run(&data, &run).unwrap()), "{method:?}");
    }
}

#[test]
fn a_plan_refuses_other_data_and_ranges_with_gaps_or_repeats() {
    let (data, run) = (planted(3), Run::default());
    let (mut document, plan): (_, Plan) = bootstrapped(Method::Glasso).plan(&data, &run).unwrap();
    assert!(plan.replicates(&planted(4), 0..2, &run).unwrap_err().to_string().contains("other data"));
    assert!(plan.replicates(&data, 5..12, &run).is_err());
    for ranges in [[0..4, 5..11], [0..6, 5..11], [0..4, 4..10]] {
        let partials: [Partial; 2] = ranges.map(|range| plan.replicates(&data, range, &run).unwrap());
        assert!(plan.finish(&mut document, partials).unwrap_err().to_string().contains("0..11"));
    }
}

#[test]
fn options_are_checked_and_named_as_each_language_spells_them() {
    let refusal = |options: Value| {
        let fit: Fit = serde_json::from_value(options).unwrap();
        fit.run(&planted(1), &Run::default()).unwrap_err().message().spelled(Spelling::Python)
    };
    assert_eq!(refusal(serde_json::json!({"lambda": -1})), "lambda_= must be a number of at least 0, got -1");
    assert!(refusal(serde_json::json!({"remove-components": 16})).starts_with("remove_components= must be"));
    assert!(
        refusal(serde_json::json!({"lambda2": 0.1}))
            .ends_with("method=\"comggl1\" or comggl2 or joint-glasso")
    );
}

#[test]
fn calls_from_a_parallel_loop_do_not_nest() {
    use rayon::prelude::*;
    thread_local!(static IS_IN_A_CALL: std::cell::Cell<bool> = const { std::cell::Cell::new(false) });
    (0..64_u32).into_par_iter().with_max_len(1).for_each(|seed| {
        assert!(!IS_IN_A_CALL.replace(true));
        planted(seed.into());
        IS_IN_A_CALL.set(false);
    });
}

#[test]
fn labels_in_memory_set_the_bridges_and_the_clusters() {
    let (data, run) = (planted(1), Run::default());
    let mut fit = Fit::default();
    fit.lambda = Some(0.1);
    let names = fit.run(&data, &run).unwrap().variables;
    let labels = |groups: usize| {
        let lines: String =
            names.iter().enumerate().map(|(a, name)| format!("{name},g{}\n", a % groups)).collect();
        Named::new(
            "labels",
            read_labels(Source::Bytes(lines.as_bytes()), &names, &ReadOptions::default()).unwrap(),
        )
    };
    // With every variable in a group of its own, every edge is a bridge.
    let found =
        fit.run(&planted(1).with_bridge_groups(labels(names.len())), &run).unwrap().centralities.unwrap();
    assert!(found.strength.iter().any(|&strength| strength > 0.0));
    assert_eq!(found.bridge_strength, found.strength);
    let tested = Infer::default().run(&data.with_clusters(labels(4)), &run).unwrap();
    assert_eq!(tested.communities.unwrap(), Vec::from_iter((0..names.len()).map(|a| a % 4)));
}
