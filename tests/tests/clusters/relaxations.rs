//! The semidefinite programs: feasibility, bounds, certificates and limits.

use std::ops::ControlFlow;

use clustering::{AminiLevina, CaiLi, ClusterCount, Error, Graph, Partition, Pecok, Progress, Stop};
use faer::{Mat, MatRef};
use linalg_core::internal::stream;
use proptest::prelude::*;
use rand::RngExt;
use test_support::*;

use crate::{assert_doubly_nonnegative, assert_row_sums, inner};

fn planted_graph(seed: u64, p: usize, k: usize, within: f64, between: f64) -> Graph {
    let mut rng = stream(seed, 0);
    let pairs = (0..p).flat_map(|b| (0..b).map(move |a| (a, b)));
    let edges = pairs.filter(|(a, b)| rng.random::<f64>() < if a % k == b % k { within } else { between });
    Graph::new(p, edges.map(|(a, b)| (a, b, 1.0))).unwrap()
}

/// `⟨S − Γ, B⟩` for a partition's `B`.
fn value(s: MatRef<'_, f64>, gamma: &[f64], partition: &Partition) -> f64 {
    let of_group = |members: &Vec<usize>| {
        let row = |&a: &usize| members.iter().map(|&b| s[(a, b)]).sum::<f64>() - gamma[a];
        members.iter().map(row).sum::<f64>() / members.len() as f64
    };
    partition.groups().iter().map(of_group).sum()
}

fn all_partitions(p: usize) -> Vec<Partition> {
    let extend = |partition: &Partition| {
        let labels = partition.labels().to_vec();
        (0..=partition.k()).map(move |label| Partition::from([&labels[..], &[label]].concat()))
    };
    (0..p).fold(vec![Partition::default()], |shorter, _| shorter.iter().flat_map(extend).collect())
}

#[test]
fn exhaustive_search_never_beats_a_certificate_or_a_gap() {
    let partitions = all_partitions(7);
    let (mut certified, mut by_solver, mut open) = (0, 0, 0);
    for seed in 0..240 {
        let s = random_correlation(seed, 4 + seed as usize % 20, 7);
        let mut pecok = Pecok::new(1 + seed as usize % 7);
        pecok.corrected = seed % 3 > 0;
        if seed % 4 == 0 {
            pecok.clusters = ClusterCount::Penalty(seed as f64 / 200.0);
        }
        let fit = pecok.fit(s.as_ref()).unwrap();
        assert!(fit.convergence().converged(), "seed {seed}");
        let score = |each: &Partition| {
            value(s.as_ref(), fit.gamma(), each) - fit.penalty().unwrap_or(0.0) * each.k() as f64
        };
        let rivals =
            partitions.iter().filter(|each| fit.penalty().is_some() || each.k() == fit.partition().k());
        let best = rivals.map(score).fold(f64::NEG_INFINITY, f64::max);
        assert!(best <= score(fit.partition()) + fit.gap() + 1e-8, "seed {seed}");
        if fit.certified() {
            assert!(fit.gap() == 0.0 && (fit.objective() - best).abs() < 1e-8, "seed {seed}");
        }
        certified += usize::from(fit.certified());
        by_solver += usize::from(fit.certified() && fit.convergence().iterations() > 0);
        open += usize::from(!fit.certified());
    }
    assert!(certified > 20 && by_solver > 0 && open > 20, "{certified} {by_solver} {open}");
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn pecok_solutions_are_feasible(seed: u64, p in 4..70_usize, n in 3..60_usize, k in 1..9_usize) {
        let (s, k) = (random_correlation(seed, n, p), k.min(p));
        let fit = Pecok::new(k).fit(s.as_ref()).unwrap();
        let b = fit.solution();
        prop_assert!(fit.convergence().converged() && fit.partition().k() == k);
        assert_doubly_nonnegative(b.as_ref(), None, 1e-4);
        assert_row_sums(b.as_ref(), 1.0);
        prop_assert!(((0..p).map(|a| b[(a, a)]).sum::<f64>() - k as f64).abs() < 1e-9);
        let noise: f64 = (0..p).map(|a| b[(a, a)] * fit.gamma()[a]).sum();
        prop_assert!((inner(s.as_ref(), b.as_ref()) - noise - fit.objective()).abs() < 1e-9 * p as f64);
    }

    /// Sparse draws have isolated nodes and several components.
    #[test]
    fn block_model_solutions_are_feasible(
        seed: u64, p in 1..60_usize, k in 1..6_usize, within in 0.0..1.0_f64, between in -0.1..0.3_f64,
    ) {
        let k = k.min(p);
        let graph = planted_graph(seed, p, k, within * within, between);
        let [first, second] = [AminiLevina::new(k).fit(&graph).unwrap(), CaiLi::new(k).fit(&graph).unwrap()];
        for fit in [&first, &second] {
            prop_assert!(fit.convergence().converged() && fit.partition().k() == k, "{:?}", fit.convergence());
            assert_doubly_nonnegative(fit.solution().as_ref(), Some(1.0), 1e-4);
        }
        assert_row_sums(first.solution().as_ref(), p as f64 / k as f64);
        prop_assert!((inner(graph.to_dense().as_ref(), first.solution().as_ref()) - first.objective()).abs() < 1e-8);
    }
}

#[test]
fn planted_communities_are_found_when_eigenvectors_are_followed() {
    let (graph, truth) =
        (planted_graph(1, 150, 3, 0.5, 0.1), Partition::from_labels((0..150).map(|a| a % 3)));
    let planted = Mat::from_fn(150, 150, |a, b| f64::from(a % 3 == b % 3));
    let fit = AminiLevina::new(3).fit(&graph).unwrap();
    assert!(fit.partition() == &truth && fit.convergence().converged());
    assert!(fit.bound() >= inner(graph.to_dense().as_ref(), planted.as_ref()) - 1e-8);
    assert_eq!(CaiLi::new(2).fit(&graph).unwrap().partition_into(3, 1).unwrap(), truth);
}

#[test]
fn empty_and_complete_graphs_converge() {
    for (density, k) in [(0.0, 1), (0.0, 3), (1.0, 1), (1.0, 3), (1.0, 40)] {
        let graph = planted_graph(1, 40, 1, density, 0.0);
        for fit in [AminiLevina::new(k).fit(&graph).unwrap(), CaiLi::new(k).fit(&graph).unwrap()] {
            assert!(
                fit.convergence().converged() && fit.partition().k() == k,
                "{density} {k} {:?}",
                fit.convergence()
            );
        }
    }
}

#[test]
fn a_solver_that_is_cut_short_says_so_and_still_bounds_the_optimum() {
    let s = random_correlation(3, 10, 40);
    let mut pecok = Pecok::new(8);
    let finished = pecok.fit(s.as_ref()).unwrap();
    pecok.max_iterations = 3;
    let cut = pecok.fit(s.as_ref()).unwrap();
    assert_eq!((cut.convergence().stop(), cut.convergence().iterations()), (Stop::IterationLimit, 3));
    assert!(value(s.as_ref(), cut.gamma(), cut.partition()) + cut.gap() >= finished.objective());

    let stop = |_: &Progress| ControlFlow::Break(());
    assert_eq!(pecok.fit_observed(s.as_ref(), &stop).unwrap_err(), Error::Cancelled);
}
