//! Spectral clustering and the number of communities, against reference values and planted graphs.

use clustering::internal::{DenseCounter, DenseSpectral, bethe_hessian_eigenvalues};
use clustering::{
    Agreement, CommunityCount, CountMethod, Graph, HistogramBandwidth, Partition, Regularization, Spectral,
};
use linalg_core::internal::{permutation, stream};
use proptest::prelude::*;
use rand::RngExt;
use serde_json::Value;
use test_support::{array, cases, index, indices, largest, number, numbers, reference, seeded};

fn graph_of(case: &Value) -> Graph {
    let edges = array(&case["edges"]).iter().map(indices).map(|ends| (ends[0], ends[1], 1.0));
    Graph::new(index(&case["n"]), edges).expect("a valid graph")
}

fn counter(method: CountMethod, corrected: bool) -> CommunityCount {
    let mut count = CommunityCount::default();
    (count.method, count.corrected) = (method, corrected);
    count
}

/// Node `a` is in community `a % k`.
fn planted(seed: u64, nodes: usize, k: usize, within: f64, between: f64) -> (Graph, Partition) {
    let mut rng = stream(seed, 0);
    let pairs = (0..nodes).flat_map(|a| (a + 1..nodes).map(move |b| (a, b, 1.0)));
    let edges = pairs.filter(|&(a, b, _)| rng.random_bool(if a % k == b % k { within } else { between }));
    (Graph::new(nodes, edges).expect("a valid graph"), Partition::from_labels((0..nodes).map(|a| a % k)))
}

fn cliques(sizes: &[usize]) -> Graph {
    let labels: Vec<usize> = sizes.iter().enumerate().flat_map(|(group, &size)| vec![group; size]).collect();
    let pairs = (0..labels.len()).flat_map(|a| (0..a).map(move |b| (a, b, -0.5)));
    Graph::new(labels.len(), pairs.filter(|&(a, b, _)| labels[a] == labels[b])).expect("a valid graph")
}

#[test]
fn le_levina_counts_match_the_reference() {
    for case in cases(&reference("community_count"), None) {
        let (graph, name) = (graph_of(case), &case["name"]);
        for (method, key) in [(CountMethod::Average, "average"), (CountMethod::Moment, "moment")] {
            let expected = &case[format!("bethe_hessian_{key}")];
            let fit = counter(method, false).fit(&graph).unwrap();
            assert!((fit.scale() - number(&expected["r"])).abs() < 1e-12, "{name}");
            assert_eq!(fit.k(), index(&expected["k"]), "{name}");
            assert_eq!(
                counter(method, true).fit(&graph).unwrap().k(),
                index(&expected["k_corrected"]),
                "{name}"
            );
            assert_eq!(
                DenseCounter::new(graph.node_count()).count(method, graph.to_dense().as_ref()),
                fit.k()
            );
            let values = bethe_hessian_eigenvalues(&graph, fit.scale(), 15).unwrap();
            let errors = values.iter().zip(numbers(&expected["smallest_eigenvalues"])).map(|(a, b)| a - b);
            assert!(largest(errors) < 1e-8, "{name}");
        }
        let default = CommunityCount::default().fit(&graph).unwrap().k();
        let expected = &case["non_backtracking"];
        assert_eq!(
            (default, default),
            (index(&case["randnet_bhmc_k"]), index(&expected["k_moment"])),
            "{name}"
        );
        let fit = counter(CountMethod::NonBacktracking, false).fit(&graph).unwrap();
        assert!((fit.scale() - number(&expected["threshold_radius"])).abs() < 1e-8, "{name}");
        assert_eq!(fit.k(), index(&expected["k_radius"]), "{name}");
    }
}

#[test]
fn histogram_bandwidths_match_the_reference() {
    for case in cases(&reference("community_count"), None) {
        let (found, expected) = (HistogramBandwidth::of(&graph_of(case)).unwrap(), &case["histogram"]);
        assert!((found.bandwidth().unwrap() / number(&expected["h"]) - 1.0).abs() < 1e-9, "{}", case["name"]);
        assert_eq!(found.group_size(), index(&expected["h_rounded"]));
        assert_eq!(found.blocks(), index(&expected["blocks"]));
    }
}

#[test]
fn a_large_sparse_graph_is_counted_and_divided_by_iteration() {
    let (graph, truth) = planted(1, 1200, 20, 0.4, 0.004);
    assert_eq!(DenseCounter::new(1200).count(CountMethod::Moment, graph.to_dense().as_ref()), 20);
    let fit = Spectral::default().fit(&graph).unwrap();
    assert!(fit.convergence().converged() && fit.convergence().iterations() > 0);
    assert_eq!(fit.partition(), &truth);
    assert_eq!(CommunityCount::default().fit(&planted(2, 1200, 1, 0.02, 0.0).0).unwrap().k(), 1);
}

#[test]
fn isolated_nodes_and_small_components_do_not_take_a_community() {
    let graph = cliques(&[1, 5, 2, 8, 1]);
    let given = Spectral::new(2).fit(&graph).unwrap();
    assert_eq!(given.partition().labels(), [0, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]);
    let estimated = Spectral::default().fit(&graph).unwrap();
    assert_eq!(estimated.partition().labels(), [0, 1, 1, 1, 1, 1, 0, 0, 2, 2, 2, 2, 2, 2, 2, 2, 0]);
    assert_eq!((given.unplaced(), estimated.unplaced()), (&[0, 6, 7, 16][..], &[0, 6, 7, 16][..]));
}

#[test]
fn equal_components_are_never_split() {
    let graph = cliques(&[4; 70]);
    for k in [3, 70] {
        let fit = Spectral::new(k).fit(&graph).unwrap();
        assert_eq!(fit.partition().k(), k);
        assert!(graph.edges().all(|e| fit.partition().labels()[e.a] == fit.partition().labels()[e.b]));
    }
}

#[test]
fn tiny_and_empty_graphs_give_a_result_or_an_error() {
    for graph in [cliques(&[1]), cliques(&[1, 1, 1]), cliques(&[2]), cliques(&[2, 2, 1])] {
        assert_eq!(Spectral::default().fit(&graph).unwrap().partition().k(), 1);
        assert_eq!(HistogramBandwidth::of(&graph).unwrap().blocks(), 1);
        for method in [CountMethod::Moment, CountMethod::Average, CountMethod::NonBacktracking] {
            assert_eq!(counter(method, false).fit(&graph).unwrap().k(), 1);
        }
        let size = graph.node_count();
        assert_eq!(Spectral::new(size).fit(&graph).unwrap().partition().len(), size);
        assert!(Spectral::new(size + 1).fit(&graph).is_err() && Spectral::new(0).fit(&graph).is_err());
    }
    assert!(Spectral::default().fit(&Graph::default()).is_err());
}

#[test]
fn a_dense_affinity_is_followed_as_it_changes() {
    let mut spectral = DenseSpectral::new(1);
    let mut last = None;
    for (seed, k) in [(1, 3), (2, 3), (3, 4)] {
        let (graph, truth) = planted(seed, 120, k, 0.8, 0.1);
        last = Some(spectral.cluster(graph.to_dense().as_ref(), k, last.as_ref()).unwrap());
        assert_eq!(last, Some(truth));
    }
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn planted_communities_are_found_in_any_order_and_at_any_scale(seed: u64, k in 2_usize..6, plain: bool) {
        let (graph, truth) = planted(seed, 60 * k, k, 0.5, 0.03);
        let place = permutation(&mut stream(seed, 1), 60 * k);
        let shuffled = Graph::new(60 * k, graph.edges().map(|e| (place[e.a], place[e.b], 1e-30))).unwrap();
        let mut spectral = Spectral::default();
        spectral.regularization = if plain { Regularization::Plain } else { Regularization::MeanDegree };
        let fit = spectral.fit(&shuffled).unwrap();
        let found = Partition::from_labels(place.iter().map(|&node| fit.partition().labels()[node]));
        prop_assert!(Agreement::new(&truth, &found).unwrap().adjusted_rand() > 0.999);
    }
}
