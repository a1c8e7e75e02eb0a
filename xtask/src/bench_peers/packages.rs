//! The Python and R packages, as they are now, beside the functions that they stand in for.

use std::process::Command;

use anyhow::Result;
use faer::Mat;
use graph_est::Sample;
use serde_json::json;
use simulate::ComgglModel;

use super::program::peers_folder;
use super::{Bench, Program, Row, Timing};
use crate::workspace::{self, output_of};

pub fn python(bench: &mut Bench) -> Result<()> {
    let mut pip = Command::new(peers_folder().join("python/bin/pip"));
    pip.args(["install", "--quiet", "--force-reinstall", "--no-deps"]);
    output_of(pip.arg(workspace::root().join("bindings/python")))?;

    let sizes = [(25, 15.0), (100, 75.0), (300, 30.0)];
    for &(p, target) in &sizes[..if bench.is_quick() { 1 } else { 3 }] {
        let stocks = bench.data_set("stocks")?;
        let tables = [("stocks", stocks.get(.., ..p).to_owned()), ("a planted graph", planted(p)?)];
        for (name, table) in tables {
            let table = bench.matrix_file("table", table.as_ref())?;
            let mut search = |package: &str| {
                let request = json!({ "table": table, "package": package });
                bench.run(Program::python(package, "glasso_cv.py", request).time_limit(600))
            };
            let (ours, peer) = (search("covgraph")?, search("scikit-learn")?);
            let problem = format!("GraphicalLassoCV, {name}, p = {p}");
            bench.add(Row::speedup(&problem, ours.get("seconds")?, &peer.timing()).at_least(target));
            if let (Ok(own), Ok(its)) = (ours.get::<[f64; 2]>("outcome"), peer.get::<[f64; 2]>("outcome")) {
                bench.note(format!(
                    "{problem}: α = {:.4} with a duality gap of {:.0e} here, and {:.4} with {:.0e} in scikit-learn.",
                    own[0], own[1], its[0], its[1]
                ));
            }
        }
    }
    bench.note("Both get standardised columns and their default arguments.");

    let request =
        json!({ "table": bench.data_file("bfi.csv")?, "resamples": if bench.is_quick() { 20 } else { 400 } });
    let [one, two]: [f64; 2] =
        bench.run(Program::python("Dask", "dask_bootstrap.py", request).time_limit(600))?.get("times")?;
    bench.add(
        Row::speedup("A bootstrap of bfi on two Dask workers", two, &Timing::new("one worker", one))
            .at_least(1.5),
    );
    Ok(())
}

fn planted(p: usize) -> Result<Mat<f64>> {
    let mut model = ComgglModel::new(p / 25, 25);
    (model.within, model.between) = (0.1, 0.002);
    Ok(model.sample(500)?.data().to_owned())
}

pub fn r(bench: &mut Bench) -> Result<()> {
    let library = bench.scratch("r-library");
    std::fs::create_dir_all(&library)?;
    output_of(
        Command::new("R")
            .args(["CMD", "INSTALL", "--clean", "-l"])
            .arg(&library)
            .arg(workspace::root().join("bindings/r")),
    )?;

    let sets = [("bfi", 10.0), ("stocks", 80.0)];
    for &(name, target) in &sets[..if bench.is_quick() { 1 } else { 2 }] {
        let dependence = Sample::new(bench.data_set(name)?.as_ref()).dependence()?;
        let matrix = bench.matrix_file(name, dependence.matrix())?;
        let mut search = |package: &str| {
            let request =
                json!({ "matrix": matrix, "n": dependence.n(), "package": package, "library": library });
            bench.run(Program::r(package, "ebic_stand_in.R", request).time_limit(1500))
        };
        let (ours, peer) = (search("covgraph")?, search("qgraph")?);
        bench.add(
            Row::speedup(format!("cg_ebic_glasso, {name}"), ours.get("seconds")?, &peer.timing())
                .at_least(target),
        );
        if let (Ok(own), Ok(its)) = (ours.get::<usize>("edges"), peer.get::<usize>("edges")) {
            bench.note(format!("On {name} the chosen network has {own} edges here and {its} in qgraph."));
        }
    }
    bench.note(
        "Both get Pearson's correlations and their default arguments: 100 penalties, down to a hundredth.",
    );
    Ok(())
}
