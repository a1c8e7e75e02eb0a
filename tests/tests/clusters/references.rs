//! Against the numbers of other programs.

use clustering::internal::nearest_two;
use clustering::{AminiLevina, CaiLi, Cod, CodDistances, CodRule, Cord, Graph, Hierarchical, Pecok, Silent};
use linalg_core::internal::arch;
use test_support::*;

#[test]
fn cod_and_cord_match_direct_loops_and_r() {
    for case in cases(&reference("cod"), None) {
        let s = matrix(&case["s"]);
        let both = [
            ("scod", CodDistances::scod(s.as_ref(), &Silent)),
            ("cord_distance", CodDistances::cord(s.as_ref(), &Silent)),
        ];
        for (field, found) in both {
            let (expected, found) = (matrix(&case[field]), found.unwrap());
            assert!(
                largest(entries(s.as_ref()).map(|(a, b)| found.get(a, b).unwrap() - expected[(a, b)]))
                    < 1e-12
            );
        }
        for expected in array(&case["partitions"]) {
            for (rule, field) in [(CodRule::Or, "labels_or"), (CodRule::And, "labels_and")] {
                let mut cod = Cod::new(number(&expected["alpha"]));
                cod.rule = rule;
                let fit = cod.fit(s.as_ref()).unwrap();
                assert_eq!(fit.partition().labels(), indices(&expected[field]), "{} {cod:?}", case["name"]);
            }
        }
        for expected in array(&case["cord_partitions"]) {
            let fit = Cord::new(number(&expected["tau"])).fit(s.as_ref()).unwrap();
            assert_eq!(fit.partition().labels(), indices(&expected["labels"]), "{}", case["name"]);
        }
    }
}

#[test]
fn cod_cc_gives_the_components_of_the_close_pairs() {
    for case in cases(&reference("cod"), None) {
        let (s, scod) = (matrix(&case["s"]), matrix(&case["scod"]));
        let distances = CodDistances::scod(s.as_ref(), &Silent).unwrap();
        for alpha in array(&case["partitions"]).iter().map(|each| number(&each["alpha"])) {
            let close = entries(s.as_ref()).filter(|&(a, b)| a < b && scod[(a, b)] <= alpha);
            let graph = Graph::new(s.ncols(), close.map(|(a, b)| (a, b, 1.0))).unwrap();
            assert_eq!(
                distances.fit(alpha, CodRule::Connected).unwrap().partition().labels(),
                graph.components()
            );
        }
    }
}

#[test]
fn pecok_matches_scs() {
    for case in cases(&reference("pecok"), None) {
        let (s, v, name) = (matrix(&case["s"]), matrix(&case["v"]), &case["name"]);
        for (a, found) in nearest_two(s.as_ref(), arch(), &Silent).unwrap().into_iter().enumerate() {
            assert_eq!(found.map(|x| x.1).to_vec(), indices(&case["neighbours"][a]), "{name}");
            assert!(largest(found.map(|(value, b)| value - v[(a, b)])) < 1e-12, "{name}");
        }
        let fit = Pecok::new(index(&case["k"])).fit(s.as_ref()).unwrap();
        assert!(
            largest(fit.gamma().iter().zip(numbers(&case["gamma"])).map(|(x, y)| x - y)) < 1e-12,
            "{name}"
        );
        assert!((fit.objective() / number(&case["objective"]) - 1.0).abs() < 1e-6, "{name}");
        let integral = case["integral"] == true;
        let error = max_difference(fit.solution().as_ref(), matrix(&case["b"]).as_ref());
        assert!(error < if integral { 1e-5 } else { 1e-3 }, "{name}: {error}");
        assert!(fit.convergence().converged());
        assert_eq!((fit.certified(), fit.gap() > 0.0), (integral, !integral), "{name}");
        if integral {
            assert_eq!(fit.partition().labels(), indices(&case["labels"]));
            assert_eq!(fit.convergence().iterations(), 0);
        }
    }
}

#[test]
fn a_penalty_inside_the_certificate_interval_gives_the_true_clusters() {
    for case in cases(&reference("pecok"), None).into_iter().filter(|case| case["integral"] == true) {
        let interval = numbers(&case["certificate_interval"]);
        for (penalty, inside) in
            [(0.999 * interval[0], false), (1.001 * interval[0], true), (0.999 * interval[1], true)]
        {
            let mut pecok = Pecok::new(1);
            pecok.clusters = clustering::ClusterCount::Penalty(penalty);
            let fit = pecok.fit(matrix(&case["s"]).as_ref()).unwrap();
            assert_eq!(
                fit.certified() && fit.partition().labels() == indices(&case["labels"]),
                inside,
                "{penalty}"
            );
        }
    }
}

#[test]
fn block_model_relaxations_match_scs() {
    for case in cases(&reference("sbm_sdp"), None) {
        let graph = Graph::from_dense(matrix(&case["adjacency"]).as_ref()).unwrap();
        let (mut first, mut second) = (AminiLevina::new(index(&case["k"])), CaiLi::new(index(&case["k"])));
        (first.tolerance, second.tolerance) = (1e-8, 1e-8);
        for (field, fit) in [("sdp1", first.fit(&graph)), ("cai_li", second.fit(&graph))] {
            let (expected, fit, name) = (&case[field], fit.unwrap(), format!("{} {field}", case["name"]));
            assert!(fit.convergence().converged(), "{name}: {:?}", fit.convergence());
            for value in [fit.objective(), fit.bound()] {
                assert!((value / number(&expected["objective"]) - 1.0).abs() < 1e-6, "{name}");
            }
            if expected["solvers_agree_on_x"] == true {
                assert!(
                    max_difference(fit.solution().as_ref(), matrix(&expected["x"]).as_ref()) < 1e-3,
                    "{name}"
                );
            }
            if expected["integral"] == true {
                assert_eq!(fit.partition().labels(), indices(&case["true_labels"]), "{name}");
            }
        }
    }
}

#[test]
fn hierarchical_clustering_matches_scipy() {
    for case in cases(&reference("metrics"), Some("hierarchical")) {
        let linkage = serde_json::from_value(case["method"].clone()).unwrap();
        let tree = Hierarchical::new(linkage).fit(matrix(&case["distance"]).as_ref()).unwrap();
        assert_eq!(tree.merges().len(), array(&case["merges"]).len());
        for (step, merge) in tree.merges().iter().enumerate() {
            assert_eq!(merge.nodes.to_vec(), indices(&case["merges"][step]));
            assert_eq!(merge.size, index(&case["sizes"][step]));
            assert!((merge.height - number(&case["heights"][step])).abs() < 1e-10);
        }
        for cut in array(&case["cuts"]) {
            assert_eq!(tree.cut(index(&cut["k"])).unwrap().labels(), indices(&cut["labels"]));
        }
    }
}
