//! The default `fit` beside the field's usual pipeline: qgraph's EBIC glasso, then walktrap.

use anyhow::Result;
use graph_est::{Agreement, Criterion, GlassoSelection, Partition, Sample};
use serde_json::json;

use super::{Bench, Program, Row, Run, Timing, time};

const LABELLED: [&str; 4] = ["bfi", "senate", "stocks", "fmri"];

pub fn run(bench: &mut Bench) -> Result<()> {
    let sets = if bench.is_quick() { &LABELLED[..2] } else { &LABELLED[..] };
    let mut scores = Vec::new();
    for &name in sets {
        let dependence = Sample::new(bench.data_set(name)?.as_ref()).dependence()?;
        let request = json!({ "matrix": bench.matrix_file(name, dependence.matrix())?, "n": dependence.n() });
        let peer = bench.run(Program::r("qgraph", "ebic_glasso.R", request).time_limit(400))?;
        let ours = default_fit(bench, name)?;

        let truth = Partition::from(bench.data_labels(name)?);
        let score = |run: &Run| -> Result<(f64, usize)> {
            let found = Partition::from(run.get::<Vec<usize>>("communities")?);
            Ok((Agreement::new(&truth, &found)?.adjusted_rand(), found.k()))
        };
        let [(our_rand, our_k), (its_rand, its_k)] = [score(&ours)?, score(&peer)?];
        let row = Row::value(
            format!("{name}: adjusted Rand index over EBIC glasso with walktrap"),
            our_rand - its_rand,
            "",
        );
        bench.add(
            row.from(format!("{our_rand:.2}, K = {our_k}"), format!("{its_rand:.2}, K = {its_k}"))
                .at_least(-0.1),
        );
        scores.push([our_rand, its_rand]);

        if name == "stocks" {
            let mut selection = GlassoSelection::new(Criterion::Ebic);
            (selection.min_ratio, selection.adaptive) = (0.1, false);
            let (seconds, chosen) =
                time(1, || selection.fit_covariance(dependence.matrix(), dependence.n()))?;
            bench.add(
                Row::speedup("stocks: the EBIC path, 100 penalties", seconds, &peer.timing()).at_least(30.0),
            );
            let lambdas = [chosen.best().lambda(), peer.get("lambda")?];
            bench.note(format!(
                "On stocks EBIC chose λ = {:.5} here and {:.5} in qgraph.",
                lambdas[0], lambdas[1]
            ));
            whole_runs(bench, &ours, &peer.timing())?;
        }
    }
    let [ours, peer] = [0, 1].map(|at| scores.iter().map(|pair| pair[at]).sum::<f64>() / scores.len() as f64);
    let row = Row::value("Mean adjusted Rand index", ours, "");
    bench.add(row.from(format!("{ours:.2}"), format!("{peer:.2}")).at_least(0.65));
    bench.note(
        "qgraph gets Pearson's correlations (by pairs, and repaired if indefinite), γ = 0.5 and 100 penalties down to \
         a tenth of the largest, and only its `EBICglasso` call is timed. The whole `fit` includes reading the file.",
    );
    Ok(())
}

fn default_fit(bench: &mut Bench, name: &str) -> Result<Run> {
    let file = bench.data_file(&format!("{name}.csv"))?;
    bench.run(Program::covgraph(&[&"fit", &file, &"--json", &"--threads", &"1"]))
}

fn whole_runs(bench: &mut Bench, stocks: &Run, peer: &Timing) -> Result<()> {
    bench.add(Row::speedup("stocks: the whole default fit", stocks.wall_seconds()?, peer).at_least(15.0));
    let genes = default_fit(bench, "genes")?;
    let problem = "genes: the whole default fit, beside the peer on stocks";
    bench.add(Row::speedup(problem, genes.wall_seconds()?, peer).at_least(1.0));
    bench.add(Row::memory("genes: the whole default fit", genes.peak_bytes()?).at_most(1.0));
    Ok(())
}
