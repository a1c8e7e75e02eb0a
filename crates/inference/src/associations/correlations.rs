//! Correlations as a source of pairs, with or without their leading component.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_6};

use faer::{Mat, MatMut, MatRef};
use linalg_core::internal::{
    BlockEigen, Operator, Worth, check_at_least, check_covariance, correlation_z, dot, multiply_into,
    require, select_columns, takes_fisher,
};
use linalg_core::{CorrelationKind, Error, MissingValues, Sample, kendall_tau};

use super::gaps::Gaps;
use super::pairs::{Pairs, Standardization, TILE, check_entries, fill_with};

/// By how much a given correlation may pass 1 through rounding.
const ROUNDING: f64 = 1e-3;

pub(super) struct Correlations<'a> {
    source: Source<'a>,
    kind: CorrelationKind,
    n: f64,
    gaps: Option<Gaps>,
    /// Unless all pairs are worth `n` Gaussian rows.
    worth: Option<Worth>,
    removed: Option<Component>,
}

enum Source<'a> {
    /// Inner products of columns of unit length.
    Table { columns: Mat<f64>, is_centered: bool },
    /// A covariance, and one over the root of each diagonal entry.
    Given(MatRef<'a, f64>, Vec<f64>),
    /// Correlations that are no inner products, and so were computed whole.
    Whole(Mat<f64>),
}

struct Component {
    loadings: Vec<f64>,
    /// One over the standard deviation that each variable has left.
    scales: Vec<f64>,
}

impl<'a> Correlations<'a> {
    pub(super) fn of_sample(sample: Sample<'_>) -> Result<Self, Error> {
        check_at_least("rows", 4, sample.rows())?;
        let mut preparation = sample.preparation();
        // Unless components depend on them, units only risk overflow.
        preparation.standardize |= preparation.remove_components == 0;
        let (sample, kind) = (sample.prepared_by(preparation), preparation.correlation);
        let n = checked_size(sample.n()?)?;
        let gaps = Gaps::of(sample.data()).filter(|_| preparation.missing != MissingValues::Rows);
        let worth = Some(sample.observed()?.worth()).filter(|worth| !worth.is_even());
        let mut columns = sample.scores()?;
        for j in 0..columns.ncols() {
            let column = columns.col_as_slice_mut(j);
            let inverse = dot(column, column).sqrt().recip();
            column.iter_mut().for_each(|x| *x *= inverse);
        }
        let source = match kind {
            CorrelationKind::Polychoric => Source::Whole(sample.dependence()?.into_matrix()),
            CorrelationKind::Kendall => Source::Whole(from_kendall(&columns, gaps.as_ref())),
            _ => {
                Source::Table { columns, is_centered: preparation.center || kind != CorrelationKind::Pearson }
            }
        };
        Ok(Self { source, kind, n, gaps, worth, removed: None })
    }

    pub(super) fn of_matrix(matrix: MatRef<'a, f64>, n: f64) -> Result<Self, Error> {
        check_covariance(matrix)?;
        let scales: Vec<f64> = (0..matrix.nrows()).map(|a| matrix[(a, a)].sqrt().recip()).collect();
        check_entries(matrix, "a correlation from -1 to 1 once scaled by the diagonal", &|a, b, x| {
            (x * scales[a] * scales[b]).abs() <= 1.0 + ROUNDING
        })?;
        let (source, kind) = (Source::Given(matrix, scales), CorrelationKind::Pearson);
        Ok(Self { source, kind, n: checked_size(n)?, gaps: None, worth: None, removed: None })
    }

    /// Whether removing a component leaves a degree of freedom, and shifts every correlation by less than its
    /// noise. The shift is about `−1 / (p − 1)`.
    pub(super) fn can_spare_component(&self) -> bool {
        self.n > 4.0 && (self.n - 3.0).sqrt() < (self.variables() - 1) as f64
    }

    /// Regresses out the leading principal component, and returns its share of the variance.
    pub(super) fn remove_component(&mut self) -> Result<f64, Error> {
        let leading = BlockEigen { tolerance: 1e-11, ..BlockEigen::leading(1) }.solve(&self.source)?;
        let loading = |(a, x): (usize, &f64)| {
            // The zeros in a table's gaps dilute its inner products.
            let diluted = self.gaps.as_ref().filter(|_| matches!(self.source, Source::Table { .. }));
            let coverage = diluted.map_or(1.0, |gaps| gaps.coverage(a));
            (x * (leading.values[0] / coverage).sqrt()).clamp(-1.0, 1.0)
        };
        let loadings: Vec<f64> = leading.vectors.col_as_slice(0).iter().enumerate().map(loading).collect();
        // A variable that is the component itself has nothing left to correlate.
        let scale = |l: &f64| if l * l < 1.0 - 1e-8 { (1.0 - l * l).sqrt().recip() } else { 0.0 };
        let share = dot(&loadings, &loadings) / loadings.len() as f64;
        self.removed = Some(Component { scales: loadings.iter().map(scale).collect(), loadings });
        self.n -= 1.0;
        Ok(share)
    }

    /// Whether one Fisher's transform serves all pairs, so that the correlations themselves can be thresholded.
    fn is_even(&self) -> bool {
        self.worth.is_none() && takes_fisher(self.n)
    }
}

fn checked_size(n: f64) -> Result<f64, Error> {
    require(n > 3.0 && n.is_finite(), "n", "above 3 for Fisher's transform", n).map(|()| n)
}

/// `sin(πτ / 2)`, and zero where τ is undefined.
fn from_kendall(scores: &Mat<f64>, gaps: Option<&Gaps>) -> Mat<f64> {
    let entry = |i, j| if gaps.is_none_or(|gaps| gaps.is_present(i, j)) { scores[(i, j)] } else { f64::NAN };
    let mut matrix = kendall_tau(Mat::from_fn(scores.nrows(), scores.ncols(), entry).as_ref());
    for tau in matrix.col_iter_mut().flat_map(|column| column.iter_mut()) {
        *tau = if tau.is_nan() { 0.0 } else { (FRAC_PI_2 * *tau).sin() };
    }
    matrix
}

impl Pairs for Correlations<'_> {
    fn variables(&self) -> usize {
        self.source.size()
    }

    fn standardization(&self) -> Standardization {
        let gain = if self.is_even() { (self.n - 3.0).sqrt() } else { 1.0 };
        Standardization { fisher: self.is_even(), gain, one_sided: false }
    }

    fn fill(&self, rows: &[usize], out: &mut Mat<f64>) -> Option<Mat<f64>> {
        match (&self.source, &self.gaps) {
            (Source::Table { columns, is_centered }, Some(gaps)) => {
                gaps.correlate(columns, *is_centered, rows, out);
            }
            (Source::Table { columns, .. }, None) => {
                let chosen = select_columns(columns.as_ref(), rows);
                for first in (0..columns.ncols()).step_by(TILE) {
                    let tile = columns.subcols(first, TILE.min(columns.ncols() - first));
                    let products = out.submatrix_mut(first, 0, tile.ncols(), rows.len());
                    multiply_into(products, tile.transpose(), chosen.as_ref(), 1.0);
                }
            }
            (Source::Given(matrix, scales), _) => {
                fill_with(rows, out, |a, b| matrix[(b, a)] * scales[a] * scales[b]);
            }
            (Source::Whole(matrix), _) => fill_with(rows, out, |a, b| matrix[(b, a)]),
        }
        if self.kind == CorrelationKind::Skeptic {
            let values = out.col_iter_mut().take(rows.len()).flat_map(|column| column.iter_mut());
            values.for_each(|r| *r = 2.0 * (FRAC_PI_6 * *r).sin());
        }
        let sizes = self.worth.as_ref().map(|worth| worth.sizes(rows, out.subcols(0, rows.len())));
        if let Some(Component { loadings, scales }) = &self.removed {
            for (j, &a) in rows.iter().enumerate() {
                let (own_loading, own_scale) = (loadings[a], scales[a]);
                for (r, (loading, scale)) in
                    out.col_as_slice_mut(j).iter_mut().zip(loadings.iter().zip(scales))
                {
                    *r = (*r - own_loading * loading) * own_scale * scale;
                }
            }
        }
        if self.is_even() {
            return None;
        }
        let correlations = out.subcols(0, rows.len()).to_owned();
        let is_gaussian = self.worth.as_ref().is_none_or(Worth::is_gaussian);
        let spent = f64::from(self.removed.is_some());
        for j in 0..rows.len() {
            let sizes = sizes.as_ref().map(|sizes| sizes.col_as_slice(j));
            for (b, r) in out.col_as_slice_mut(j).iter_mut().enumerate() {
                *r = correlation_z(*r, sizes.map_or(self.n, |sizes| sizes[b] - spent), is_gaussian);
            }
        }
        Some(correlations)
    }

    fn weight(&self, value: f64) -> f64 {
        value.clamp(-1.0, 1.0)
    }
}

impl Operator for Source<'_> {
    fn size(&self) -> usize {
        match self {
            Self::Table { columns: matrix, .. } | Self::Whole(matrix) => matrix.ncols(),
            Self::Given(_, scales) => scales.len(),
        }
    }

    fn apply(&self, x: MatRef<'_, f64>, mut out: MatMut<'_, f64>) {
        match self {
            Self::Table { columns, .. } => {
                let mut combined = Mat::zeros(columns.nrows(), x.ncols());
                multiply_into(combined.as_mut(), columns.as_ref(), x, 1.0);
                multiply_into(out, columns.transpose(), combined.as_ref(), 1.0);
            }
            Self::Given(matrix, scales) => {
                let scaled = Mat::from_fn(x.nrows(), x.ncols(), |i, j| scales[i] * x[(i, j)]);
                matrix.apply(scaled.as_ref(), out.as_mut());
                out.col_iter_mut()
                    .for_each(|column| column.iter_mut().zip(scales).for_each(|(y, s)| *y *= s));
            }
            Self::Whole(matrix) => matrix.as_ref().apply(x, out),
        }
    }
}
