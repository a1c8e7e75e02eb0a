//! The `reading` topic: a large CSV file beside `pandas.read_csv`.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use faer::MatRef;
use linalg_core::internal::{normal_matrix, stream};
use serde_json::json;
use table_io::{ReadOptions, read_table};

use super::{Bench, Program, Row, Timing, time};
use crate::markdown::number;

/// A name, the decimals (all, if none), and whether the first column names the rows.
type Form = (&'static str, Option<usize>, bool);

const FORMS: [Form; 3] =
    [("6 decimals", Some(6), false), ("2 decimals, named rows", Some(2), true), ("every digit", None, false)];

pub fn run(bench: &mut Bench) -> Result<()> {
    let (rows, columns) = if bench.is_quick() { (2000, 100) } else { (17_505, 500) };
    let values = normal_matrix(&mut stream(1, 0), rows, columns);
    for form in FORMS {
        let problem = format!("{rows} × {columns}, {}", form.0);
        let file = write_csv(bench, values.as_ref(), form)?;
        let (ours, total) = read(&file)?;
        let peer = bench.run(Program::python("pandas", "reading_pandas.py", json!({ "file": file })))?;
        if let Ok(theirs) = peer.get::<f64>("total") {
            ensure!((total / theirs - 1.0).abs() < 1e-9, "{problem}: the two read different numbers");
        }
        bench.add(Row::cost(&problem, ours, &peer.timing()).at_most(1.5));
        if form == FORMS[0] {
            let fit = bench.run(Program::covgraph(&[&"fit", &file, &"--method=glasso", &"--lambda=0.5"]))?;
            bench.add(peak_row(fit.peak_bytes()?, &problem, 8.0 * (rows * columns) as f64));
            let (tenth, _) = read(&write_csv(bench, values.subrows(0, rows / 10), form)?)?;
            bench.add(Row::cost(&problem, ours, &Timing::new("a tenth of the rows", tenth)).at_most(13.0));
        }
    }
    bench.note(
        "pandas is held to one thread, though by default it reads on several, and is then the faster. Its parser may \
         miss the last digit, which covgraph's does not. \
         The sums of what they read agree. The peak is that of a whole \
         `covgraph fit --method glasso --lambda 0.5`.",
    );
    Ok(())
}

fn peak_row(peak: f64, problem: &str, size: f64) -> Row {
    let megabytes = |bytes: f64| format!("{} MB", number(bytes / 1e6));
    Row::value(problem, peak / size, "× its numbers at the peak")
        .from(megabytes(peak), format!("the numbers, {}", megabytes(size)))
        .at_most(3.0)
}

/// The seconds, and the sum of the absolute values.
fn read(file: &Path) -> Result<(f64, f64)> {
    let (seconds, table) = time(1, || read_table(file.into(), &ReadOptions::default()))?;
    Ok((seconds, table.values().norm_l1()))
}

fn write_csv(bench: &Bench, values: MatRef<'_, f64>, (_, decimals, has_names): Form) -> Result<PathBuf> {
    let path = bench.scratch("reading.csv");
    let mut file = BufWriter::new(File::create(&path)?);
    let names: Vec<String> = (1..=values.ncols()).map(|column| format!("x{column}")).collect();
    writeln!(file, "{}{}", if has_names { "id," } else { "" }, names.join(","))?;
    for (number, row) in values.row_iter().enumerate() {
        if has_names {
            write!(file, "case{number},")?;
        }
        for (column, value) in row.iter().enumerate() {
            let end = if column + 1 < values.ncols() { ',' } else { '\n' };
            match decimals {
                Some(decimals) => write!(file, "{value:.decimals$}{end}")?,
                None => write!(file, "{value}{end}")?,
            }
        }
    }
    file.flush()?;
    Ok(path)
}
