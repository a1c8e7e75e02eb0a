use inference::{Procedure, truncated_cutoff};
use linalg_core::internal::two_sided_p;
use proptest::collection::vec;
use proptest::prelude::*;
use test_support::{cases, numbers, reference, seeded};

const PROCEDURES: [(&str, Procedure); 4] = [
    ("bh", Procedure::BenjaminiHochberg),
    ("by", Procedure::BenjaminiYekutieli),
    ("holm", Procedure::Holm),
    ("bonferroni", Procedure::Bonferroni),
];

#[test]
fn adjusted_p_values_match_r() {
    let file = reference("fdr");
    for case in cases(&file, None) {
        for (field, procedure) in PROCEDURES {
            let (ours, expected) = (procedure.adjust(&numbers(&case["p"])).unwrap(), numbers(&case[field]));
            assert_eq!(ours.len(), expected.len());
            assert!(
                ours.iter().zip(expected).all(|(a, b)| (a - b).abs() <= 1e-12 * b),
                "{} {field}",
                case["name"]
            );
        }
    }
}

#[test]
fn only_probabilities_are_adjusted() {
    assert!([f64::NAN, -0.1, 1.1].iter().all(|&p| Procedure::Holm.adjust(&[0.5, p]).is_err()));
    assert!(Procedure::default().adjust(&[]).unwrap().is_empty());
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn by_rejects_a_subset_of_bh(p in vec(0.0..0.2_f64, 1..60)) {
        let [bh, by, holm, bonferroni] = PROCEDURES.map(|(_, procedure)| procedure.adjust(&p).unwrap());
        prop_assert!((0..p.len()).all(|i| by[i] >= bh[i] && bonferroni[i] >= holm[i] && holm[i] >= p[i]));
    }

    #[test]
    fn cutoffs_reject_what_adjusted_p_values_do(z in vec(-5.0..5.0_f64, 1..60), level in 0.001..0.3) {
        let p: Vec<f64> = z.iter().map(|&z| two_sided_p(z)).collect();
        for (_, procedure) in PROCEDURES {
            let (cutoff, adjusted) = (procedure.cutoff(&z, level).unwrap(), procedure.adjust(&p).unwrap());
            prop_assert!(z.iter().zip(adjusted).all(|(z, p)| (z.abs() >= cutoff) == (p <= level)));
        }
    }

    /// Searches a fine grid for the infimum in Appendix H.
    #[test]
    fn the_truncated_cutoff_follows_its_definition(z in vec(-3.5..3.5_f64, 28), level in 0.001..0.3) {
        let cap = 2.0 * 8.0_f64.ln().sqrt();
        let rejected = |rho: f64| z.iter().filter(|z| z.abs() >= rho).count().max(1) as f64;
        let mut grid: Vec<f64> = (0..3000).map(|i| f64::from(i) / 1000.0).chain(z.iter().map(|z| z.abs())).collect();
        grid.retain(|&rho| two_sided_p(rho) * 28.0 / rejected(rho) <= level);
        let infimum = grid.into_iter().fold(cap, f64::min);
        prop_assert!((truncated_cutoff(&z, 8, level).unwrap() - infimum).abs() <= 1e-3);
    }
}
