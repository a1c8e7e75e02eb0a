//! Scores, hubs and traits.

use faer::Mat;
use linalg_core::correlation;
use linalg_core::internal::{SymmetricEigen, select_columns};

use crate::harness::{Scratch, data, indices, items, warning};
use crate::planted::{as_csv, modules, numbers};

#[test]
fn a_score_is_the_first_principal_component_of_its_community() {
    let (dir, (table, factors)) = (Scratch::new(), modules(200, 45, 3, 0));
    dir.write("x.csv", as_csv(&table));
    let result = dir.json(["fit", "x.csv", "--out=out"]);
    let file = dir.csv("out/scores.csv");
    assert_eq!(file[0], ["row", "community_0", "community_1", "community_2"]);
    assert_eq!((file.len(), file[200][0].as_str()), (201, "200"));
    let correlations = numbers(&result["scores"]["correlations"]);
    for community in 0..3 {
        let members: Vec<usize> = (community..45).step_by(3).collect();
        let eigen = SymmetricEigen::of(
            correlation(select_columns(table.as_ref(), &members).as_ref()).unwrap().as_ref(),
        )
        .unwrap();
        let (largest, vector) = (eigen.values()[14], eigen.vectors().col(14));
        assert!((numbers(&result["scores"]["explained"])[community] - largest / 15.0).abs() < 1e-9);
        assert!(
            (0..15).all(|at| (correlations[members[at]] - vector[at].abs() * largest.sqrt()).abs() < 1e-6)
        );
        let hub = (0..15).max_by(|&a, &b| vector[a].abs().total_cmp(&vector[b].abs())).unwrap();
        assert_eq!(indices(&result["hubs"][community])[0], members[hub]);
        assert_eq!(dir.csv("out/hubs.csv")[1 + 10 * community][1], format!("v{}", members[hub]));
        let score = |row: usize| file[row + 1][community + 1].parse().unwrap();
        let both =
            Mat::from_fn(200, 2, |row, at| if at == 0 { score(row) } else { factors[(row, community)] });
        assert!(correlation(both.as_ref()).unwrap()[(0, 1)] > 0.95);
    }
}

#[test]
fn traits_are_matched_by_name_and_tested_as_in_r() {
    let dir = Scratch::new();
    let values = [2.0, 4.0, 1.0, 7.0, 5.0, 9.0, 3.0, 8.0];
    let rows = values
        .iter()
        .enumerate()
        .map(|(row, x)| format!("s{row},{x},{}\n", x + if row % 2 == 0 { 1.0 } else { -1.0 }));
    dir.write("x.csv", format!("id,a,b\n{}", rows.collect::<String>()));
    dir.write(
        "traits.csv",
        "id,weight,sex,flat\ns7,81,M,1\ns6,60,F,1\ns5,77,M,1\ns4,,F,1\ns3,70,M,1\ns2,58,F,1\ns1,66,F,1\ns0,61,M,1\n",
    );
    let result =
        dir.json(["fit", "x.csv", "--k=1", "--correlation=pearson", "--traits=traits.csv", "--out=out"]);
    let tests = items(&result["traits"]);
    // From cor.test of scale(a) + scale(b) with each trait, and p.adjust.
    let expected = [
        ("weight", 7, [0.9343880489, 0.0020439616, 0.0040879231]),
        ("sex=M", 8, [0.5840634733, 0.1284453060, 0.1284453060]),
    ];
    assert_eq!(tests.len(), 2);
    for (test, (name, n, values)) in tests.iter().zip(expected) {
        assert_eq!((&test["trait"], &test["n"]), (&name.into(), &n.into()));
        for (field, value) in ["correlation", "p", "adjusted_p"].into_iter().zip(values) {
            assert!((test[field].as_f64().unwrap() - value).abs() < 1e-8, "{test}");
        }
    }
    assert!(warning(&result, "untested-traits").unwrap().contains("'flat'"));
    assert_eq!(dir.csv("out/traits.csv")[1][..3], ["0", "weight", "7"]);
    dir.run(["report", "out/result.json", "--out=again", "--formats=csv"]).success();
    assert_eq!(dir.read("again/scores.csv"), dir.read("out/scores.csv"));
}

#[test]
fn a_confound_is_taken_out_of_the_traits_too() {
    let (dir, (table, factors)) = (Scratch::new(), modules(200, 30, 3, 0));
    dir.write("x.csv", as_csv(&table));
    dir.write("age.csv", as_csv(&Mat::from_fn(200, 1, |row, _| (row % 13) as f64)));
    dir.write("traits.csv", as_csv(&Mat::from_fn(200, 1, |row, _| factors[(row, 1)] + (row % 13) as f64)));
    let result = dir.json(["fit", "x.csv", "--confounds=age.csv", "--traits=traits.csv"]);
    assert!(result["traits"][1]["correlation"].as_f64().unwrap() > 0.9, "{}", result["traits"]);
}

#[test]
fn traits_that_do_not_fit_the_rows_are_refused() {
    let dir = Scratch::new();
    dir.write("traits.csv", "age,weight\n31,60\n45,72\n28,66\n");
    dir.run(["fit", &data("as-saved/clean.csv"), "--traits=traits.csv"]).refused(&["traits.csv", "3 rows"]);
    dir.write("r.csv", "a,b\n1,0.3\n0.3,1\n");
    dir.run(["fit", "r.csv", "--input-kind=correlation", "--n=50", "--traits=traits.csv"])
        .refused(&["--traits", "matrix"]);
}
