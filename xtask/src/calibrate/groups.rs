//! The error rates and the power of `differ`, and what the joint fit gains over separate ones.

use analysis::fit::Method;
use analysis::internal::stand_ins::{Ebic, Glasso};
use analysis::{Data, Differ, Document, Fit, Run};
use anyhow::{Context, Result};
use faer::Mat;
use linalg_core::internal::{
    ChaCha8Rng, Cholesky, multiply, normal_matrix, permutation, select_rows, stream, to_correlation,
};
use linalg_core::{Graph, correlation};
use rand::RngExt;

use super::defaults::Seeds;
use super::flaws::Flaw;
use crate::markdown::{self, verdict};

const P: usize = 20;
/// With 199, a p-value can be exactly 0.05.
const PERMUTATIONS: usize = 199;

type Weights = Vec<(usize, usize, f64)>;

/// A ring with five chords, all of partial correlation 0.25.
fn ring() -> Weights {
    let chords = (0..P).step_by(4).map(|a| (a, (a + 7) % P));
    (0..P).map(|a| (a, (a + 1) % P)).chain(chords).map(|(a, b)| (a.min(b), a.max(b), 0.25)).collect()
}

fn draw(weights: &Weights, rows: usize, rng: &mut ChaCha8Rng) -> Result<Mat<f64>> {
    let mut precision = Mat::identity(P, P);
    for &(a, b, weight) in weights {
        (precision[(a, b)], precision[(b, a)]) = (-weight, -weight);
    }
    let mut covariance = Cholesky::from_owned(precision)?.inverse();
    to_correlation(&mut covariance)?;
    let root = covariance.llt(faer::Side::Lower)?;
    Ok(multiply(normal_matrix(rng, rows, P).as_ref(), root.L().transpose()))
}

/// A subject's own weights, which scatter about the group's.
fn scattered(rng: &mut ChaCha8Rng) -> Weights {
    ring().into_iter().map(|(a, b, weight)| (a, b, weight + rng.random_range(-0.1..0.05))).collect()
}

fn names() -> impl Iterator<Item = String> {
    (0..P).map(|a| format!("v{a}"))
}

/// The parts, each with its group and its person, as one table. A part without a person has one in each row.
fn stacked(parts: &[(usize, Option<usize>, Mat<f64>)], has_persons: bool) -> Result<Data> {
    let rows: Vec<(usize, usize)> = parts
        .iter()
        .enumerate()
        .flat_map(|(at, part)| (0..part.2.nrows()).map(move |row| (at, row)))
        .collect();
    let values = Mat::from_fn(rows.len(), P + 1 + usize::from(has_persons), |at, column| {
        let ((group, person, values), row) = (&parts[rows[at].0], rows[at].1);
        match column.checked_sub(P) {
            None => values[(row, column)],
            Some(0) => *group as f64,
            Some(_) => person.unwrap_or(row) as f64,
        }
    });
    Ok(Data::new(names().chain(["group", "person"].map(String::from)).take(values.ncols()), values)?)
}

fn differ(data: &Data, seed: u64) -> Result<Document> {
    let (mut options, mut run) = (Differ::default(), Run::default());
    (options.by, options.permutations, run.seed) = (Some("group".to_owned()), PERMUTATIONS, seed);
    options.input.subject = data.names().iter().find(|name| *name == "person").cloned();
    Ok(options.run(data, &run)?)
}

type Null = fn(&mut ChaCha8Rng) -> Result<Data>;

fn groups_of(
    sizes: &[usize],
    rng: &mut ChaCha8Rng,
    change: impl Fn(usize, &mut Mat<f64>, &mut ChaCha8Rng),
) -> Result<Data> {
    let mut parts = Vec::new();
    for (group, &rows) in sizes.iter().enumerate() {
        let mut values = draw(&ring(), rows, rng)?;
        change(group, &mut values, rng);
        parts.push((group, None, values));
    }
    stacked(&parts, false)
}

fn each(values: &mut Mat<f64>, change: impl Fn(f64) -> f64) {
    values.col_iter_mut().flat_map(|column| column.iter_mut()).for_each(|x| *x = change(*x));
}

fn series(rows: usize, rng: &mut ChaCha8Rng) -> Result<Mat<f64>> {
    let mut values = draw(&scattered(rng), rows, rng)?;
    Flaw::Autocorrelation(0.6).apply(&mut values, rng);
    Ok(values)
}

const NULLS: [(&str, Null); 9] = [
    ("Groups of 250 and 750", |rng| groups_of(&[250, 750], rng, |_, _, _| ())),
    ("The same, with other means and variances", |rng| {
        groups_of(&[250, 750], rng, |group, values, _| {
            each(values, |x| (1.0 + group as f64) * x + group as f64)
        })
    }),
    ("The same, as five-point items with other means", |rng| {
        let answer = |x: f64| [-0.3, 0.4, 1.0, 1.6].iter().filter(|&&threshold| x > threshold).count() as f64;
        groups_of(&[250, 750], rng, |group, values, _| each(values, |x| answer(x + 0.5 * group as f64)))
    }),
    ("The same, with rows from t₅ in the small group", |rng| {
        groups_of(&[250, 750], rng, |group, values, rng| {
            if group == 0 {
                Flaw::HeavyTails(5).apply(values, rng)
            }
        })
    }),
    ("Three groups of 150, 300 and 450", |rng| groups_of(&[150, 300, 450], rng, |_, _, _| ())),
    ("300 persons twice, correlated at 0.7", |rng| {
        let first = draw(&ring(), 300, rng)?;
        let second = 0.7 * &first + 0.51_f64.sqrt() * draw(&ring(), 300, rng)?;
        stacked(&[(0, None, first), (1, None, second)], true)
    }),
    ("Two series of 600 rows, AR(1) 0.6", |rng| {
        groups_of(&[600, 600], rng, |_, values, rng| Flaw::Autocorrelation(0.6).apply(values, rng))
    }),
    ("12 and 18 subjects with 50 such rows each", |rng| {
        let parts = (0..30).map(|person| Ok((usize::from(person >= 12), Some(person), series(50, rng)?)));
        stacked(&parts.collect::<Result<Vec<_>>>()?, true)
    }),
    ("12 and 18 files with 120 such rows each", |rng| {
        let files = (1..=30).map(|at| Ok((at.to_string(), Data::new(names(), series(120, rng)?)?)));
        let design = Data::new(["group"], Mat::from_fn(30, 1, |file, _| f64::from(file >= 12)))?;
        Ok(Data::of_files(files.collect::<Result<Vec<_>>>()?)?.with_design(design))
    }),
];

fn percent(share: f64) -> String {
    format!("{:.1}", 100.0 * share)
}

pub fn errors(seeds: Seeds) -> Result<String> {
    let mut rows = Vec::new();
    for (place, (name, null)) in NULLS.into_iter().enumerate() {
        let sums = seeds.sums(place, |seed| {
            let found = differ(&null(&mut stream(seed, 1 << 40))?, seed)?;
            let (overall, tests) = found.overall.zip(found.tests).context("no tests")?;
            let size = tests.iter().filter(|test| test.p <= 0.05).count() as f64 / tests.len() as f64;
            let any = tests.iter().any(|test| test.rejected);
            Ok([
                f64::from(overall.structure_p <= 0.05),
                f64::from(overall.strength_p <= 0.05),
                size,
                f64::from(any),
            ])
        })?;
        rows.push(
            [name.to_owned()]
                .into_iter()
                .chain(sums.map(|sum| percent(sum / f64::from(seeds.count))))
                .collect(),
        );
    }
    let header =
        ["No true difference", "Structure", "Strength", "Pairs with p ≤ 0.05", "Any edge said to differ"];
    Ok(markdown::table(&header, rows))
}

/// Whether the network comparison test rejects the structure, and the strength: the largest difference of a weight,
/// and that of their sums, between graphical lassos that EBIC chose.
fn comparison_test(groups: [&Mat<f64>; 2], rng: &mut ChaCha8Rng) -> Result<[f64; 2]> {
    let (rows, all) = (groups[0].nrows(), faer::concat![[groups[0]], [groups[1]]]);
    let mut glasso = Glasso::new(0.0);
    glasso.tolerance = 1e-4;
    let (gamma, points, min_ratio) = (0.5, 100, 0.01);
    let ebic = Ebic {
        glasso,
        n: rows as f64,
        gamma,
        points,
        min_ratio,
        counts_diagonal: false,
        needs_definite: false,
    };
    let weights = |rows: &[usize]| -> Result<Mat<f64>> {
        let path =
            ebic.search(correlation(select_rows(all.as_ref(), rows).as_ref())?.as_ref(), &Run::default())?;
        Ok(path.fits[path.chosen].precision().partial_correlations().to_dense())
    };
    let statistics = |order: &[usize]| -> Result<[f64; 2]> {
        let (first, second) = (weights(&order[..rows])?, weights(&order[rows..])?);
        Ok([(&first - &second).norm_max(), (first.norm_l1() - second.norm_l1()).abs()])
    };
    let (observed, mut reached) = (statistics(&(0..2 * rows).collect::<Vec<_>>())?, [1; 2]);
    // Half as many as ours can also give exactly 0.05. Once both tests have failed, the rest change nothing.
    let (count, allowed) = (PERMUTATIONS / 2, PERMUTATIONS.div_ceil(40));
    for _ in 0..count {
        if reached.iter().any(|&times| times <= allowed) {
            let permuted = statistics(&permutation(rng, 2 * rows))?;
            (0..2).for_each(|at| reached[at] += usize::from(permuted[at] >= observed[at]));
        }
    }
    Ok(reached.map(|times| f64::from(times <= allowed)))
}

pub fn power(seeds: Seeds) -> Result<String> {
    // The rows of each group, how many edges change, and their weight in the second group.
    let changes = [(1500, 3, 0.0), (300, 3, 0.0), (500, 1, 0.0), (500, 25, 0.2)];
    let mut rows = Vec::new();
    for (place, (n, changed, weight)) in changes.into_iter().enumerate() {
        let sums = seeds.sums(place, |seed| {
            let (mut rng, mut other) = (stream(seed, 1 << 40), ring());
            let places = &permutation(&mut rng, other.len())[..changed];
            places.iter().for_each(|&at| other[at].2 = weight);
            let parts = [(0, None, draw(&ring(), n, &mut rng)?), (1, None, draw(&other, n, &mut rng)?)];
            let found = differ(&stacked(&parts, false)?, seed)?;
            let (overall, tests) = found.overall.zip(found.tests).context("no tests")?;
            let rejected: Vec<_> =
                tests.iter().filter(|test| test.rejected).map(|test| (test.a, test.b)).collect();
            let right =
                places.iter().filter(|&&at| rejected.contains(&(other[at].0, other[at].1))).count() as f64;
            let [structure, strength] = comparison_test([&parts[0].2, &parts[1].2], &mut rng)?;
            let wrong = (rejected.len() as f64 - right) / rejected.len().max(1) as f64;
            let [own_structure, own_strength] =
                [overall.structure_p, overall.strength_p].map(|p| f64::from(p <= 0.05));
            Ok([own_structure, structure, own_strength, strength, right / changed as f64, wrong])
        })?;
        let name = format!("{changed} of 25 edges from 0.25 to {weight}, {n} rows a group");
        rows.push([name].into_iter().chain(sums.map(|sum| percent(sum / f64::from(seeds.count)))).collect());
    }
    let header = [
        "Change",
        "Structure",
        "By NCT",
        "Strength",
        "By NCT",
        "Changed edges found",
        "False discovery rate",
    ];
    Ok(markdown::table(&header, rows))
}

fn f1(found: &Graph, truth: &Weights) -> f64 {
    let right = truth.iter().filter(|&&(a, b, _)| found.weight(a, b).is_some()).count();
    2.0 * right as f64 / (found.edge_count() + truth.len()) as f64
}

pub fn joint(seeds: Seeds) -> Result<String> {
    let mut rows = Vec::new();
    for (place, (groups, n)) in [(2, 150), (3, 100), (3, 300), (10, 100)].into_iter().enumerate() {
        let sums = seeds.sums(place, |seed| {
            let (mut rng, mut truths, mut parts) = (stream(seed, 1 << 40), Vec::new(), Vec::new());
            for group in 0..groups {
                let all = ring();
                let own: Weights = permutation(&mut rng, all.len())[3..].iter().map(|&at| all[at]).collect();
                parts.push((group, None, draw(&own, n, &mut rng)?));
                truths.push(own);
            }
            let (data, mut scores) = (stacked(&parts, false)?, [0.0; 3]);
            for (score, method) in
                scores.iter_mut().zip([Method::JointGlasso, Method::SbmGlasso, Method::Glasso])
            {
                let mut fit = Fit::default();
                (fit.by, fit.method) = (Some("group".to_owned()), Some(method));
                let found = fit.run(&data, &Run::default())?.groups;
                *score = found.iter().zip(&truths).map(|(group, truth)| f1(group.edges.graph(), truth)).sum();
            }
            Ok(scores)
        })?;
        let means = sums.map(|sum| sum / f64::from(seeds.count) / groups as f64);
        let cells = means.map(|mean| format!("{mean:.2}"));
        let met = verdict(means[0] > means[1].max(means[2]));
        rows.push([format!("{groups} groups of {n} rows")].into_iter().chain(cells).chain([met]).collect());
    }
    let header =
        ["Each has 22 of 25 edges", "Joint", "Separate, `sbm-glasso`", "Separate, `glasso`", "Target met"];
    Ok(markdown::table(&header, rows))
}
