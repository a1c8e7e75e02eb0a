//! Polychoric correlations beside lavaan's, and resampling beside bootnet's loops written out with qgraph.

use std::collections::BTreeMap;

use analysis::fit::Select;
use analysis::{Data, Document, Fit};
use anyhow::{Context, Result};
use faer::Mat;
use linalg_core::internal::looks_ordinal;
use linalg_core::{CorrelationKind, Preparation, Sample};
use serde_json::json;

use super::{Bench, Program, Row, Run, Timing, time};

/// The refits of the loop in R that are timed. Each takes about as long as any other.
const TIMED_REFITS: usize = 10;
/// From one share of dropped rows to the next.
const STEP: f64 = 0.7 / 9.0;

pub fn run(bench: &mut Bench) -> Result<()> {
    let bfi = bench.data_set("bfi")?;
    correlations(bench, &bfi)?;
    refits(bench, &bfi)?;
    if !bench.is_quick() {
        case_dropping(bench, &bfi)?;
    }
    Ok(())
}

fn in_r(bench: &mut Bench, name: &str, table: &Mat<f64>, task: &str, count: usize) -> Result<Run> {
    let request =
        json!({ "table": bench.matrix_file("answers", table.as_ref())?, "task": task, "count": count });
    bench.run(Program::r(name, "questionnaire.R", request).time_limit(3600))
}

fn correlations(bench: &mut Bench, bfi: &Mat<f64>) -> Result<()> {
    let binary = Mat::from_fn(bfi.nrows(), bfi.ncols(), |row, a| (bfi[(row, a)] / 4.0).floor());
    // A sum of five items has too many values to be ordinal.
    let mixed = Mat::from_fn(bfi.nrows(), 13, |row, a| match a.checked_sub(10) {
        None => bfi[(row, a)],
        Some(scale) => (0..5).map(|item| bfi[(row, 10 + 5 * scale + item)]).sum(),
    });
    let mut tables =
        vec![("bfi", bfi.clone()), ("bfi as binary items", binary), ("bfi as items and sums", mixed)];
    if !bench.is_quick() {
        tables.push(("bfi2", bench.data_set("known-groups/bfi2")?));
    }
    for (name, table) in tables {
        let sample = Sample::new(table.as_ref()).prepared_by(Preparation::new(CorrelationKind::Polychoric));
        let (seconds, ours) = time(1, || sample.dependence())?;
        let (peer, p) = (in_r(bench, "lavaan", &table, "correlate", 1)?, table.ncols());
        let row = Row::speedup(format!("Correlations of {name}, p = {p}"), seconds, &peer.timing());
        bench.add(if p == 60 { row.at_least(50.0) } else { row });
        let differences = peer.get::<Vec<f64>>("result").map(|theirs| {
            let with_an_item =
                theirs.iter().enumerate().filter(|(at, _)| looks_ordinal(table.col_as_slice(at / p)));
            let each = with_an_item.map(|(at, r)| (r - ours.matrix()[(at % p, at / p)]).abs());
            1e6 * each.fold(0.0, f64::max)
        });
        let row = Row::value(
            format!("The largest difference on {name}"),
            differences.unwrap_or(f64::NAN),
            "× 1e-6",
        );
        bench.add(row.at_most(100.0));
    }
    bench.note("The differences leave out pairs of two sums, for one of which lavaan stops 0.01 short of its optimum.");
    Ok(())
}

fn ebic_fit(table: &Mat<f64>, bootstrap: Option<usize>, case_drop: Option<usize>) -> Result<(f64, Document)> {
    let data = Data::new((0..table.ncols()).map(|a| format!("v{a}")), table.clone())?;
    let (mut fit, mut run) = (Fit::default(), analysis::Run::default());
    (fit.select, fit.bootstrap, fit.case_drop, run.threads) =
        (Some(Select::Ebic), bootstrap, case_drop, Some(1));
    time(1, || fit.run(&data, &run))
}

fn refits(bench: &mut Bench, bfi: &Mat<f64>) -> Result<()> {
    let count = if bench.is_quick() { TIMED_REFITS } else { 2000 };
    let (seconds, _) = ebic_fit(bfi, Some(count), None)?;
    let peer = in_r(bench, "lavaan and qgraph", bfi, "refit", TIMED_REFITS)?.timing();
    let scaled = |some: f64| Timing::new("lavaan and qgraph", some * (count / TIMED_REFITS) as f64);
    let peer = peer.seconds().map_or(peer, scaled);
    bench.add(Row::speedup(format!("{count} refits of bfi"), seconds, &peer).at_least(50.0));
    bench.note(format!(
        "A refit is the polychoric correlations of a resample, the EBIC glasso and the centralities. R's time is \
         scaled up from {TIMED_REFITS} refits."
    ));
    Ok(())
}

fn case_dropping(bench: &mut Bench, bfi: &Mat<f64>) -> Result<()> {
    let (_, ours) = ebic_fit(bfi, None, Some(1000))?;
    let ours = ours.stability.context("the fit has no stability")?.case_dropping;
    let theirs: BTreeMap<String, f64> = in_r(bench, "lavaan and qgraph", bfi, "drop", 300)?.get("result")?;
    for (name, its) in theirs {
        let own = *ours.get(&name).context("a CS coefficient is lacking")?;
        let steps = ((own - its).abs() / STEP).round();
        let row =
            Row::value(format!("CS coefficient of {} on bfi", name.replace('_', " ")), steps, "steps apart");
        bench.add(row.from(format!("{own:.2}"), format!("{its:.2}")).at_most(1.0));
    }
    bench.note("The CS coefficients are from 1000 subsamples here and 300 in R. A step is 0.078.");
    Ok(())
}
