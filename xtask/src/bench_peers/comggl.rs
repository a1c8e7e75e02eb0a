//! The `comggl` topic: what an iteration of the printed ADMM costs, and cross-validation beside cold runs of it.

use std::ops::ControlFlow;
use std::sync::Mutex;
use std::time::Instant;

use anyhow::{Context, Result, anyhow};
use faer::{Mat, MatRef};
use graph_est::internal::comggl_papers_grid;
use graph_est::{Comggl, ComgglCv, ComgglCvPoint, ComgglSolver, ComgglVariant};
use linalg_core::internal::{Cholesky, SymmetricEigen, folds};
use linalg_core::{Error, Progress, Sample};
use simulate::{ComgglData, ComgglModel};

use super::{Bench, Row, Timing, time};
use crate::markdown::number;

const VARIANTS: [(&str, ComgglVariant); 2] =
    [("ComGGL1", ComgglVariant::Semidefinite), ("ComGGL2", ComgglVariant::LogDet)];
/// The iterations that are timed, after as many that are not.
const TIMED_ITERATIONS: usize = 10;
/// The most by which the search's held-out loss may exceed the cold runs' best, as a share of it.
const EQUAL_LOSS: f64 = 1e-4;

pub fn run(bench: &mut Bench) -> Result<()> {
    let (sizes, whole, sampled) = if bench.is_quick() { ([4, 6], 5, 4) } else { ([20, 50], 20, 20) };
    for size in sizes {
        let s = linalg_core::correlation(ComgglModel::new(10, size).sample(500)?.data())?;
        for (name, variant) in VARIANTS {
            let (iteration, decompositions) = on_one_thread(|| iteration_cost(s.as_ref(), variant))?;
            let beside = Timing::new("two eigendecompositions", decompositions);
            let problem = format!("{name}, one iteration at p = {}", s.ncols());
            bench.add(Row::cost(problem, iteration, &beside).at_most(1.3));
        }
    }
    bench.note(
        "An iteration is the whole of steps 2 to 9 of the printed ADMM, with K = 10. After each one, two dense \
         matrices of its size are decomposed alone, and the medians of ten of each are compared.",
    );
    whole_grid(bench, &ComgglModel::new(3, whole).sample(500)?)?;
    part_of_the_grid(bench, &ComgglModel::new(10, sampled).sample(500)?)?;
    bench.note(
        "Cross-validation is ComGGL2 with K estimated, on n = 500 rows of the paper's generator and its 10 × 10 grid \
         with three folds, and includes the final fit. A cold run is covgraph's printed ADMM on one fold, stopped by the \
         paper's rule. At the smaller size all 300 are timed. At the larger, the 3 × 3 × 3 runs around the chosen pair \
         give the loss to match, and the time of 300 is **extrapolated** from ten further runs, one on each λ1 and λ2.",
    );
    Ok(())
}

fn on_one_thread<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    rayon::ThreadPoolBuilder::new().num_threads(1).build()?.install(work)
}

/// The median seconds of an iteration, and of two decompositions made between the iterations.
fn iteration_cost(s: MatRef<'_, f64>, variant: ComgglVariant) -> Result<(f64, f64)> {
    let mut options = Comggl::new(variant, 0.1, 0.1);
    (options.solver, options.k, options.max_iterations) = (ComgglSolver::Admm, Some(10), 1000);
    let state = Mutex::new((SymmetricEigen::new(s.ncols()), Instant::now(), Vec::new()));
    let after_each = |_: &Progress| {
        let Ok(mut state) = state.lock() else { return ControlFlow::Break(()) };
        let (eigen, resumed, times) = &mut *state;
        let (iteration, start) = (resumed.elapsed(), Instant::now());
        if eigen.decompose(s).and_then(|()| eigen.decompose(s)).is_err() {
            return ControlFlow::Break(());
        }
        times.push([iteration, start.elapsed()].map(|time| time.as_secs_f64()));
        *resumed = Instant::now();
        if times.len() < 2 * TIMED_ITERATIONS { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    };
    let outcome = options.fit_observed(s, &after_each).map(drop);
    let times = state.into_inner().map_err(|_| anyhow!("the timer failed"))?.2;
    anyhow::ensure!(times.len() == 2 * TIMED_ITERATIONS, "the ADMM ended early: {outcome:?}");
    let median = |which: usize| {
        let mut seconds: Vec<f64> = times[TIMED_ITERATIONS..].iter().map(|pair| pair[which]).collect();
        seconds.sort_by(f64::total_cmp);
        seconds[TIMED_ITERATIONS / 2]
    };
    Ok((median(0), median(1)))
}

/// The search, and the folds that it drew.
struct Comparison {
    seconds: f64,
    chosen: ComgglCvPoint,
    /// The fitted and the held-out rows' correlations.
    folds: Vec<[Mat<f64>; 2]>,
    label: String,
}

impl Comparison {
    fn new(drawn: &ComgglData) -> Result<Self> {
        let sample = Sample::new(drawn.data());
        let mut cv = ComgglCv::new(ComgglVariant::LogDet);
        [cv.lambda1, cv.lambda2] = comggl_papers_grid().map(Some);
        let (seconds, search) = time(1, || cv.fit(&sample))?;
        let of = |rows: &[usize]| sample.dependence_of_rows(rows).map(|dependence| dependence.into_matrix());
        let folds = folds(sample.rows(), cv.folds, cv.comggl.seed);
        let folds = folds.iter().map(|fold| Ok([of(&fold.train)?, of(&fold.test)?]));
        let folds = folds.collect::<Result<_, Error>>()?;
        Ok(Self { seconds, chosen: search.chosen(), folds, label: format!("p = {}", sample.variables()) })
    }

    /// The held-out loss of one cold run.
    fn cold_run(&self, [lambda1, lambda2]: [f64; 2], fold: usize) -> Result<f64> {
        let mut options = Comggl::new(ComgglVariant::LogDet, lambda1, lambda2);
        (options.solver, options.objective_change) = (ComgglSolver::Admm, Some(1e-4));
        let [train, test] = &self.folds[fold];
        let fit = options.fit(train.as_ref())?;
        let log_det = Cholesky::from_owned(fit.precision().to_dense())?.log_det();
        Ok(fit.precision().trace_with(test.as_ref()) - log_det)
    }

    /// Runs every fold of some pairs cold, and compares the best with the chosen one, which is among them.
    fn compare_losses(&self, pairs: &[[f64; 2]]) -> Result<Row> {
        let mut losses = Vec::new();
        for &pair in pairs {
            let sum = (0..self.folds.len()).map(|fold| self.cold_run(pair, fold)).sum::<Result<f64>>()?;
            losses.push((pair, sum / self.folds.len() as f64));
        }
        let chosen = [self.chosen.lambda1, self.chosen.lambda2].map(f64::to_bits);
        let ours =
            losses.iter().find(|(pair, _)| pair.map(f64::to_bits) == chosen).context("no such pair")?;
        let best = losses.iter().min_by(|a, b| a.1.total_cmp(&b.1)).context("no pair")?;
        let text = |([first, second], loss): &([f64; 2], f64)| {
            format!("λ = ({}, {}), loss {loss:.4}", number(*first), number(*second))
        };
        let problem = format!("Chosen penalties at {}, scored by {} cold runs", self.label, 3 * pairs.len());
        let excess = Row::value(problem, 100.0 * (ours.1 - best.1) / best.1.abs(), "% more loss");
        Ok(excess.from(text(ours), text(best)).at_most(100.0 * EQUAL_LOSS))
    }

    fn speedup(&self, baseline: &str, seconds: f64) -> Row {
        let problem = format!("Cross-validation at {}", self.label);
        Row::speedup(problem, self.seconds, &Timing::new(baseline, seconds)).at_least(10.0)
    }
}

fn pairs(first: &[f64], second: &[f64]) -> Vec<[f64; 2]> {
    first.iter().flat_map(|&a| second.iter().map(move |&b| [a, b])).collect()
}

fn whole_grid(bench: &mut Bench, drawn: &ComgglData) -> Result<()> {
    let (comparison, [first, second]) = (Comparison::new(drawn)?, comggl_papers_grid());
    let start = Instant::now();
    let losses = on_one_thread(|| comparison.compare_losses(&pairs(&first, &second)))?;
    bench.add(comparison.speedup("300 cold runs, all timed", start.elapsed().as_secs_f64()));
    bench.add(losses);
    Ok(())
}

fn part_of_the_grid(bench: &mut Bench, drawn: &ComgglData) -> Result<()> {
    let (comparison, [first, second]) = (Comparison::new(drawn)?, comggl_papers_grid());
    let start = Instant::now();
    let run = |at: usize| comparison.cold_run([first[at], second[3 * at % 10]], at % 3).map(drop);
    on_one_thread(|| (0..10).try_for_each(run))?;
    bench
        .add(comparison.speedup("300 cold runs, extrapolated from 10", 30.0 * start.elapsed().as_secs_f64()));
    let around = |grid: &[f64], chosen: f64| {
        let start = grid.partition_point(|&value| value < chosen).saturating_sub(1).min(grid.len() - 3);
        grid[start..start + 3].to_vec()
    };
    let near = pairs(&around(&first, comparison.chosen.lambda1), &around(&second, comparison.chosen.lambda2));
    bench.add(on_one_thread(|| comparison.compare_losses(&near))?);
    Ok(())
}
