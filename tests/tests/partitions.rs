//! Agreement of partitions, against scikit-learn and direct counts.

use clustering::{Agreement, Partition};
use proptest::prelude::*;
use test_support::{cases, indices, number, reference, seeded};

#[test]
fn indices_match_the_reference() {
    let file = reference("metrics");
    for case in cases(&file, Some("partitions")) {
        let ours = Agreement::new(&indices(&case["a"]).into(), &indices(&case["b"]).into()).unwrap();
        for (field, value) in [
            ("rand", ours.rand()),
            ("adjusted_rand", ours.adjusted_rand()),
            ("nmi_arithmetic", ours.nmi()),
            ("nmi_geometric", ours.nmi_geometric()),
            ("nmi_max", ours.nmi_max()),
        ] {
            let error = (value - number(&case[field])).abs();
            assert!(error <= number(&file["tolerance"]["abs"]), "{} {field}: {value}", case["name"]);
        }
    }
}

#[test]
fn homogeneity_divides_a_group_by_the_communities_it_meets() {
    let lobes = Partition::from(vec![0, 0, 0, 1, 1, 1]);
    let found = Partition::from(vec![0, 0, 0, 0, 1, 1]);
    assert_eq!(Agreement::new(&lobes, &found).unwrap().homogeneity(), [3.0, 1.5]);
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn pair_f1_counts_pairs(labels in prop::collection::vec((0..4_usize, 0..3_usize), 6..30)) {
        let (mut both, mut either) = (0.0, 0.0);
        for (i, x) in labels.iter().enumerate() {
            for y in &labels[..i] {
                both += f64::from(x == y);
                either += f64::from(x.0 == y.0) + f64::from(x.1 == y.1);
            }
        }
        let (a, b): (Vec<_>, Vec<_>) = labels.into_iter().unzip();
        let ours = Agreement::new(&a.into(), &b.into()).unwrap().pair_f1();
        prop_assert!((ours - 2.0 * both / either).abs() < 1e-12);
    }
}
