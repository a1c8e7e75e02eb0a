//! The default fit of real variables whose groups are known, beside exploratory graph analysis (EGA).

use analysis::{Data, Fit, Run};
use anyhow::{Context, Result};
use graph_est::{Agreement, Partition, Sample};
use serde_json::json;

use super::{Args, mean};
use crate::bench_peers::{Bench, Program};
use crate::markdown;

/// No result on the sets that were set aside was looked at until the design was fixed.
const SETS: [(&str, &str, &[&str]); 3] = [
    ("Set aside", "known-groups/", &["bfi2", "ecr", "sd3", "pbmc"]),
    ("Design", "known-groups/", &["big5", "msscq", "dass", "rse", "neo-facets", "swiss"]),
    ("Design", "", &["bfi", "senate", "stocks", "fmri"]),
];

pub fn table(args: &Args) -> Result<String> {
    let (mut bench, mut rows) = (Bench::with_data(args.data.clone())?, Vec::new());
    let cell = |index: f64| if index.is_nan() { "not run".to_owned() } else { format!("{index:.2}") };
    for (role, folder, names) in SETS {
        let mut all = Vec::new();
        for name in names {
            let (counts, indices) = score(&mut bench, &format!("{folder}{name}"))?;
            let cells =
                [name.to_string(), role.to_owned()].into_iter().chain(counts).chain(indices.map(cell));
            rows.push(cells.collect());
            all.push(indices);
        }
        let means = [0, 1, 2].map(|at| format!("**{}**", cell(mean(all.iter().map(|indices| indices[at])))));
        rows.push(["**Mean**", role, "", ""].map(str::to_owned).into_iter().chain(means).collect());
    }
    let header = ["Set", "Use", "Known K", "Levels found", "Adjusted Rand", "Best level", "EGA"];
    Ok(markdown::table(&header, rows))
}

/// The numbers of groups, known and found, and the index of the answer, of the best level and of EGA.
fn score(bench: &mut Bench, name: &str) -> Result<([String; 2], [f64; 3])> {
    let (table, truth) = (bench.data_set(name)?, Partition::from(bench.data_labels(name)?));
    let index =
        |labels: &[usize]| Ok(Agreement::new(&truth, &Partition::from_labels(labels))?.adjusted_rand());
    let dependence = Sample::new(table.as_ref()).dependence()?;
    let request =
        json!({ "matrix": bench.matrix_file("labelled", dependence.matrix())?, "n": dependence.n() });
    let peer = bench.run(Program::r("qgraph", "ega.R", request).time_limit(900))?;
    let ega = peer.get::<Vec<usize>>("communities").map_or(Ok(f64::NAN), |labels| index(&labels))?;

    let names: Vec<String> = (0..table.ncols()).map(|a| format!("v{a}")).collect();
    let found = Fit::default().run(&Data::new(&names, table)?, &Run::default())?;
    let answer = index(found.communities.as_ref().context("the fit has no communities")?)?;
    let of_levels =
        found.levels.iter().map(|level| index(&level.communities)).collect::<Result<Vec<f64>>>()?;
    let count = |k: usize| if Some(k) == found.k { format!("**{k}**") } else { k.to_string() };
    let counts: Vec<String> = found.levels.iter().map(|level| count(level.k)).collect();
    Ok((
        [truth.k().to_string(), counts.join(", ")],
        [answer, of_levels.into_iter().fold(answer, f64::max), ega],
    ))
}
