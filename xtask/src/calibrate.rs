//! `calibrate`: whether tests, intervals and probabilities mean what they say.

mod defaults;
mod flaws;
mod groups;
mod scenario;
mod studies;

use anyhow::Result;
use rayon::prelude::*;

use crate::markdown;
use scenario::{Rates, Scenario};

#[derive(clap::Args)]
pub struct Args {
    /// The studies to run [default: all]
    #[arg(value_name = "STUDY", value_parser = names())]
    studies: Vec<String>,
    /// Give every row this many replicates
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(2..))]
    replicates: Option<u32>,
    /// The seed of the first replicate
    #[arg(long, value_name = "S", default_value_t = 1)]
    seed: u32,
}

const HEADER: [&str; 10] = [
    "Setting",
    "Replicates",
    "Size",
    "Coverage",
    "FDR",
    "Power",
    "Paper's size",
    "Paper's coverage",
    "Paper's FDR",
    "Target met",
];

fn names() -> Vec<&'static str> {
    defaults::ALL.map(|study| study.name).into_iter().chain(studies::ALL.map(|study| study.name)).collect()
}

pub fn run(args: &Args) -> Result<()> {
    let is_asked = |name: &str| args.studies.is_empty() || args.studies.iter().any(|asked| asked == name);
    for study in defaults::ALL.iter().filter(|study| is_asked(study.name)) {
        let seeds = defaults::Seeds { first: args.seed, count: args.replicates.unwrap_or(study.replicates) };
        print!("### {}\n\n{}", study.title, (study.table)(seeds)?);
    }
    if !studies::ALL.iter().any(|study| is_asked(study.name)) {
        return Ok(());
    }
    println!(
        "Percentages, as mean ± Monte Carlo standard error. Size is the share of true nulls with p ≤ 0.05, and \
         coverage the share of non-zero entries inside their 95% interval. FDR and power are those of \
         Benjamini–Yekutieli at 5%.\n"
    );
    for study in studies::ALL {
        if is_asked(study.name) {
            let rows = (study.scenarios)().into_iter().enumerate().map(|(place, scenario)| {
                eprintln!("{}: {}", study.name, scenario.label);
                // Each row has seeds of its own, so that the rows' errors are independent.
                let first_seed = u64::from(args.seed) + ((place as u64) << 33);
                row(&scenario, args.replicates.unwrap_or(study.replicates), first_seed)
            });
            let table = markdown::table(&HEADER, rows.collect::<Result<Vec<_>>>()?);
            print!("### {}\n\n{}\n\n{table}", study.title, study.description);
        }
    }
    Ok(())
}

fn row(scenario: &Scenario, replicates: u32, first_seed: u64) -> Result<Vec<String>> {
    let seeds = first_seed..first_seed + u64::from(replicates);
    let runs = seeds.into_par_iter().map(|seed| scenario.run(seed)).collect::<Result<Vec<_>>>()?;
    let [paper, default] = [0, 1].map(|variance| {
        let of = |rate: fn(&Rates) -> f64| Mean::of(runs.iter().map(|run| rate(&run[variance])));
        [of(|rates| rates.size), of(|rates| rates.coverage), of(|rates| rates.fdr), of(|rates| rates.power)]
    });
    let [size, coverage, fdr, power] = default.each_ref().map(|mean| mean.value);
    let verdict =
        scenario.target.map(|holds| markdown::verdict(holds(&Rates { size, coverage, fdr, power })));
    let mut cells = vec![scenario.label.clone(), replicates.to_string()];
    cells.extend(default.iter().chain(&paper[..3]).map(Mean::text));
    cells.push(verdict.unwrap_or_default());
    Ok(cells)
}

struct Mean {
    value: f64,
    standard_error: f64,
}

impl Mean {
    /// Tests within a replicate are dependent, so the error is that between replicates.
    fn of(values: impl Iterator<Item = f64> + Clone) -> Self {
        let count = values.clone().count() as f64;
        let value = values.clone().sum::<f64>() / count;
        let squares: f64 = values.map(|x| (x - value).powi(2)).sum();
        Self { value, standard_error: (squares / (count - 1.0) / count).sqrt() }
    }

    fn text(&self) -> String {
        if self.value.is_nan() {
            return "–".to_owned();
        }
        format!("{:.1} ± {:.2}", 100.0 * self.value, 100.0 * self.standard_error)
    }
}
