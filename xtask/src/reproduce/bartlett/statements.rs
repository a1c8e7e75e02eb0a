//! What the paper says about its figures, each with the rule by which it is checked.

use super::{DENSITIES, DIRECT, LITERAL, NETWORK, NO_BOUND, RATES, SIZES};
use crate::markdown::{number, share};
use crate::reproduce::{Cell, Cells, Design, Finding, Variant};

/// The paper's degrees of freedom, each with the correlation below which it finds that the method fails.
const LIMITS: [(usize, f64); 3] = [(50, 0.45), (100, 0.35), (200, 0.25)];
const LARGE_R: f64 = 0.8;

pub(super) fn add(design: &mut Design) {
    design.statement(
        NETWORK,
        "NMI is near 1 for large r (at least 0.9 from r = 0.8, at every density)",
        |cells| {
            each(cells.of(NETWORK, "nmi", "eb").filter(|cell| r(cell) >= LARGE_R), |nmi| nmi >= 0.9, f64::min)
        },
    );
    let (all, sparsest) =
        (("averaged over the densities", &DENSITIES[..]), ("in the sparsest network", &DENSITIES[3..]));
    for (variant, (scope, densities)) in [Variant::STATED, NO_BOUND, LITERAL]
        .into_iter()
        .flat_map(|variant| [(variant, all), (variant, sparsest)])
    {
        for (freedom, limit) in LIMITS {
            let claim = format!(
                "At ν = {freedom} detection fails below r ≈ {limit} ({scope}, NMI passes half of its best value within \
                 0.1 of that)"
            );
            design.statement_under(variant, NETWORK, claim, move |cells| {
                let halfway = halfway(cells, freedom, densities)?;
                Some(Finding::new((halfway - limit).abs() <= 0.1, format!("it does at r = {halfway:.2}")))
            });
        }
    }
    design.statement_under(
        NO_BOUND,
        RATES,
        "At low r no edges are detected (at r = 0.1, at most 10)",
        |cells| {
            each(
                cells.of(RATES, "edges", "matrix").filter(|cell| r(cell) <= 0.1),
                |edges| edges <= 10.0,
                f64::max,
            )
        },
    );
    for method in ["single-linkage", "complete-linkage"] {
        let claim = format!("Hierarchical clustering has NMI near 0 ({method}: at most 0.1 in every cell)");
        design.statement(DIRECT, claim, move |cells| {
            each(cells.of(DIRECT, "nmi", method), |nmi| nmi <= 0.1, f64::max)
        });
    }
    let claim = "Spectral clustering of |r| is mostly worse (of the cells where the two differ by 0.02, in more than half)";
    design.statement(DIRECT, claim, |cells| {
        let gains = differences(cells, (NETWORK, "nmi", "eb"), (DIRECT, "spectral"));
        let (worse, better) =
            (gains.iter().filter(|&&g| g > 0.02).count(), gains.iter().filter(|&&g| g < -0.02).count());
        let evidence =
            format!("worse in {worse}, better in {better} and alike in {}", gains.len() - worse - better);
        (!gains.is_empty()).then(|| Finding::new(worse > better, evidence))
    });
    design.statement(
        SIZES,
        "At the highest density and large r, communities coalesce (the largest has 225 nodes or more)",
        |cells| {
            let densest = cells
                .of(SIZES, "largest-size", "eb-le-levina")
                .filter(|cell| cell.setting.is("within", 0.81));
            each(densest.filter(|cell| r(cell) >= LARGE_R), |size| size >= 225.0, f64::min)
        },
    );
    design.statement(RATES, "False positives are near 0 (a rate of at most 0.01 in every cell)", |cells| {
        each(cells.of(RATES, "fpr", "matrix"), |rate| rate <= 0.01, f64::max)
    });
    design.statement(
        RATES,
        "Asking both rows to agree costs few true positives (at most 0.1 of them in every cell)",
        |cells| {
            let losses = differences(cells, (RATES, "tpr", "vector"), (RATES, "matrix"));
            let most = losses.iter().copied().reduce(f64::max)?;
            Some(Finding::new(most <= 0.1, format!("at most {}", number(most))))
        },
    );
}

fn r(cell: &Cell) -> f64 {
    cell.setting.number("r").unwrap_or(f64::NAN)
}

/// Whether every cell's mean passes, with the worst of them.
fn each<'a>(
    cells: impl Iterator<Item = &'a Cell>,
    passes: fn(f64) -> bool,
    worse: fn(f64, f64) -> f64,
) -> Option<Finding> {
    let cells: Vec<&Cell> = cells.collect();
    let worst = cells.iter().map(|cell| cell.mean).reduce(worse)?;
    let place = &cells.iter().find(|cell| cell.mean.total_cmp(&worst).is_eq())?.setting;
    let passing = share(cells.iter().filter(|cell| passes(cell.mean)).count(), cells.len());
    Some(Finding::new(passes(worst), format!("so in {passing}; the worst is {} at `{place}`", number(worst))))
}

/// In each setting, one method's mean less another's.
fn differences(cells: &Cells, (table, metric, method): (&str, &str, &str), other: (&str, &str)) -> Vec<f64> {
    let difference = |cell: &Cell| Some(cell.mean - cells.get(other.0, metric, other.1, &cell.setting)?.mean);
    cells.of(table, metric, method).filter_map(difference).collect()
}

/// Where the mean NMI over some densities first reaches half of its best value, by linear interpolation
/// on a grid that is fine enough.
fn halfway(cells: &Cells, freedom: usize, densities: &[f64]) -> Option<f64> {
    let mut cells: Vec<&Cell> =
        cells.of(NETWORK, "nmi", "eb").filter(|cell| cell.setting.is("nu", freedom)).collect();
    cells.retain(|cell| densities.iter().any(|density| cell.setting.is("within", density)));
    cells.sort_by(|a, b| r(a).total_cmp(&r(b)));
    let mean = |run: &[&Cell]| (r(run[0]), run.iter().map(|cell| cell.mean).sum::<f64>() / run.len() as f64);
    let curve: Vec<(f64, f64)> = cells.chunk_by(|a, b| r(a) >= r(b)).map(mean).collect();
    let half = curve.iter().map(|point| point.1).reduce(f64::max)? / 2.0;
    let &[(low, below), (high, above)] = curve.array_windows().find(|[_, next]| next.1 >= half)?;
    (high - low < 0.2).then(|| low + (high - low) * ((half - below) / (above - below)).max(0.0))
}
