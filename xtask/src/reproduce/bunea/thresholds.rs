//! The two theorems of exact recovery. Each says that one constant, times a rate, is separation enough. So
//! problems of very different sizes should start to be solved at about the same multiple of their rates.

use simulate::GBlockModel;

use super::methods::{EXACT, Method};
use super::{RELIABLE, compare, reliable_from, sample, with_gap};
use crate::reproduce::{Design, Finding, Plot, Setting, Size, Table};

/// The most by which those multiples may differ for a theorem's rate to count as the right one.
const SPREAD: f64 = 2.0;

/// Clusters, their size, and rows.
type Shape = (usize, usize, usize);

fn line((k, m, n): Shape) -> Setting {
    Setting::new().with("k", k).with("size", m).with("n", n)
}

pub(super) fn cod(design: &mut Design, size: Size) {
    const TABLE: &str = "cod-threshold";
    const SHAPES: [Shape; 4] = [(6, 5, 600), (6, 5, 9600), (10, 10, 2400), (20, 10, 1200)];
    let table = Table::new(TABLE, "COD against MCOD, in units of its rate")
        .note("`multiple` is MCOD over |Σ|∞ √(log p / n), the rate of Theorem 4.1. The fixed threshold is 2 √(log p / n).")
        .plot(Plot::new(EXACT, "multiple"));
    design.table(table);
    let all: &[f64] = &[1.0, 2.0, 3.0, 3.5, 4.0, 5.0, 6.0, 8.0];
    for shape @ (k, m, n) in SHAPES {
        for &multiple in size.pick(&[1.0, 8.0][..], all, all) {
            // MCOD is (1 − correlation) · signal, and |Σ|∞ is signal + noise.
            let share = multiple * (((k * m) as f64).ln() / n as f64).sqrt();
            let mut model = GBlockModel::new(vec![m; k]);
            model.signal = model.noise * share / (1.0 - model.correlation - share);
            let place = (TABLE, line(shape).with("multiple", multiple));
            compare(design, size, place, &[Method::FixedCod, Method::Cod], move |seed| {
                sample(&model, n, seed)
            });
        }
    }
    let claim = "COD recovers the partition once MCOD passes a constant times √(log p / n)";
    one_constant(design, TABLE, format!("{claim}, at a fixed threshold"), Method::FixedCod, SHAPES);
    one_constant(design, TABLE, format!("{claim}, with data splitting"), Method::Cod, SHAPES);
}

pub(super) fn pecok(design: &mut Design, size: Size) {
    const TABLE: &str = "pecok-threshold";
    const SHAPES: [Shape; 4] = [(4, 20, 100), (4, 20, 1600), (10, 10, 400), (16, 5, 1600)];
    let table = Table::new(TABLE, "PECOK against Δ, in units of its bound")
        .note(
            "`multiple` is Δ over ‖Γ‖∞ (√(log p / mn) + √(p / nm²) + log p / n + p / nm), the bound of equation 5.9 \
             for clusters of size m.",
        )
        .plot(Plot::new(EXACT, "multiple"));
    design.table(table);
    let all: &[f64] = &[1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 8.0, 12.0];
    for shape @ (k, m, n) in SHAPES {
        let (p, size_of_cluster, rows) = ((k * m) as f64, m as f64, n as f64);
        let terms = [p.ln() / rows, p / rows / size_of_cluster];
        let bound: f64 = terms.iter().map(|term| (term / size_of_cluster).sqrt() + term).sum();
        for &multiple in size.pick(&[1.0, 12.0][..], all, all) {
            let model = with_gap(GBlockModel::new(vec![m; k]), multiple * bound);
            let place = (TABLE, line(shape).with("multiple", multiple));
            compare(design, size, place, &[Method::Pecok], move |seed| sample(&model, n, seed));
        }
    }
    let claim = "PECOK recovers the partition once Δ passes a constant times its bound";
    one_constant(design, TABLE, claim.to_owned(), Method::Pecok, SHAPES);
}

fn one_constant(design: &mut Design, table: &'static str, claim: String, method: Method, shapes: [Shape; 4]) {
    design.statement(table, claim, move |cells| {
        let from = |shape| reliable_from(cells, table, method, &line(shape), "multiple");
        let starts = shapes.into_iter().map(from).collect::<Option<Vec<f64>>>()?;
        let least = starts.iter().copied().fold(f64::INFINITY, f64::min);
        let most = starts.iter().copied().fold(0.0, f64::max);
        Some(Finding::new(
            most.is_finite() && most <= SPREAD * least,
            format!(
                "in the four problems, exact recovery is at least {RELIABLE} from the multiples {starts:?} on; \
                 they may differ by a factor of {SPREAD}"
            ),
        ))
    });
}
