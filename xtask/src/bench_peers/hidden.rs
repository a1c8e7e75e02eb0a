//! The `hidden` topic: a graph under dense factors, at given penalties beside GGLasso, and with nothing given.

use analysis::fit::HiddenCount;
use analysis::{Data, Fit, Run};
use anyhow::{Context, Result};
use faer::Mat;
use graph_est::{EdgeRecovery, Graph, HiddenGlasso, correlation};
use linalg_core::internal::{
    Cholesky, multiply_add, normal_matrix, permutation, solve_lower_transposed, stream,
};
use serde_json::json;

use super::{Bench, Program, Row, time};

const VARIABLES: usize = 120;
const ROWS: usize = 1000;
const ACCURACY: f64 = 1e-5;

pub fn run(bench: &mut Bench) -> Result<()> {
    let s = correlation(table(0, 3)?.0.as_ref())?;
    let file = bench.matrix_file("hidden", s.as_ref())?;
    for (lambda, mu) in [(0.03, 0.3), (0.05, 1.0), (0.1, 0.5)] {
        let (ours, fit) = time(1, || HiddenGlasso::new(lambda, mu).fit(s.as_ref()))?;
        let request = json!({ "matrix": file, "lambda": lambda, "mu": mu, "accuracy": ACCURACY });
        let peer = bench.run(Program::python("GGLasso", "hidden_gglasso.py", request).time_limit(600))?;
        let problem = format!("λ = {lambda}, μ = {mu}, rank {}", fit.loadings().ncols());
        bench.add(Row::speedup(&problem, ours, &peer.timing()).at_least(5.0));
        let theirs: Vec<Vec<f64>> = peer.get("precision")?;
        let difference = fit.precision().to_dense() - Mat::from_fn(VARIABLES, VARIABLES, |a, b| theirs[a][b]);
        bench.add(Row::value(problem, difference.norm_max(), "as the largest difference").at_most(ACCURACY));
    }

    let (tables, mut fit) = (if bench.is_quick() { 7 } else { 42 }, Fit::default());
    fit.hidden = Some(HiddenCount::Auto);
    let (mut f1, mut right) = (0.0, 0.0);
    for index in 0..tables {
        let (values, truth) = table(1 + index as u64, index % 7)?;
        let result =
            fit.run(&Data::new((0..VARIABLES).map(|a| format!("v{a}")), values)?, &Run::default())?;
        f1 += EdgeRecovery::new(&truth, result.edges.context("no edges")?.graph())?.f1() / tables as f64;
        right += f64::from(result.hidden.context("no factors")?.rank == index % 7) / tables as f64;
    }
    let problem = format!("`--hidden auto` on {tables} tables of 0 to 6 factors");
    bench.add(Row::value(&problem, f1, "mean edge F1").at_least(0.9));
    bench.add(Row::value(problem, right, "with the right rank").at_least(5.0 / 6.0));
    bench.note(format!(
        "{VARIABLES} variables and {ROWS} rows. The graph is three random matchings with partial correlations of \
         ±0.25, and the loadings are Gaussian with a standard deviation of 0.5."
    ));
    Ok(())
}

fn table(seed: u64, factors: usize) -> Result<(Mat<f64>, Graph)> {
    let (mut rng, mut precision) = (stream(seed, 0), Mat::<f64>::identity(VARIABLES, VARIABLES));
    for sign in [1.0, -1.0, -1.0] {
        for pair in permutation(&mut rng, VARIABLES).chunks(2) {
            (precision[(pair[0], pair[1])], precision[(pair[1], pair[0])]) = (0.25 * sign, 0.25 * sign);
        }
    }
    let mut values = normal_matrix(&mut rng, ROWS, VARIABLES);
    solve_lower_transposed(Cholesky::new(precision.as_ref())?.lower(), values.transpose_mut());
    let (scores, loadings) =
        (normal_matrix(&mut rng, ROWS, factors), normal_matrix(&mut rng, factors, VARIABLES));
    multiply_add(values.as_mut(), scores.as_ref(), loadings.as_ref(), 0.5);
    Ok((values, Graph::from_dense(precision.as_ref())?))
}
