//! What in a table would mislead an estimator.

use faer::Mat;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::column::{observed, sum_of};
use super::options::{CorrelationKind, Preparation};
use super::sample::{Sample, discounted};
use crate::Error;
use crate::random::{normal_matrix, permutation, stream};
use crate::simd::dot;

/// Robust standard deviations from the median beyond which a value is wild.
const WILD: f64 = 10.0;
/// The mean kurtosis from which tails are heavy. The normal distribution has 3, and Student's t₁₀ has 4.
const HEAVY: f64 = 4.0;
/// Enough rows for a median and quartiles.
const QUANTILE_ROWS: usize = 1000;

/// Findings about a [`Sample`]. They take O(np) memory, and little more time.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Diagnostics {
    constant: Vec<usize>,
    nearly_constant: Vec<(usize, usize)>,
    duplicates: Vec<(usize, usize)>,
    wild_rows: Vec<usize>,
    outliers: Vec<Outlier>,
    has_heavy_tails: bool,
    autocorrelation: f64,
    effective_n: f64,
    rows_are_dependent: bool,
    #[serde(default)]
    has_slow_variables: bool,
}

/// A value over ten robust standard deviations from its variable's median.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Outlier {
    /// Its row.
    pub row: usize,
    /// Its variable.
    pub variable: usize,
    /// The value.
    pub value: f64,
}

impl Diagnostics {
    /// Examines a sample.
    pub fn of(sample: &Sample<'_>) -> Result<Self, Error> {
        let rows = sample.all_rows()?;
        let data = sample.data();
        let mut typical = permutation(&mut stream(0, 1), rows.len());
        typical.truncate(QUANTILE_ROWS);
        let shapes: Vec<Shape> = (0..sample.variables())
            .into_par_iter()
            .map(|variable| {
                let values: Vec<f64> = rows.iter().map(|&row| data[(row, variable)]).collect();
                Shape::of(variable, &rows, &values, &typical)
            })
            .collect();
        let nearly_constant =
            (shapes.iter().enumerate()).filter_map(|(a, shape)| Some((a, shape.dissenters?))).collect();
        let mut outliers: Vec<Outlier> = shapes.into_iter().flat_map(|shape| shape.outliers).collect();
        let mut counts = vec![0; sample.rows()];
        outliers.iter().for_each(|outlier| counts[outlier.row] += 1);
        let is_wild = |row: usize| counts[row] >= sample.variables().div_ceil(4).max(2);
        let has_outliers = !outliers.is_empty();
        outliers.retain(|outlier| !is_wild(outlier.row));

        let plain =
            Preparation { center: sample.preparation().center, ..Preparation::new(CorrelationKind::Pearson) };
        let prepared = sample.prepared_by(plain).prepare(&rows)?;
        let constant = (0..sample.variables()).filter(|&a| prepared.deviations[a] <= 0.0).collect();
        // Three standard errors of one normal variable's kurtosis, since a common factor keeps the mean from doing better.
        let chance = 3.0 + 3.0 * (24.0 / rows.len() as f64).sqrt();
        let has_heavy_tails = has_outliers || mean_kurtosis(&prepared.table) > HEAVY.max(chance);
        let duplicates = duplicates(&prepared.filled(true));
        let (serial, nominal) = (sample.serial(&rows)?, sample.nominal_n(&rows));
        Ok(Self {
            constant,
            nearly_constant,
            duplicates,
            wild_rows: (0..sample.rows()).filter(|&row| is_wild(row)).collect(),
            outliers,
            has_heavy_tails,
            autocorrelation: serial.lag_one,
            effective_n: discounted(nominal, serial.inflation),
            // The second bound keeps chance out of short tables with one strong factor.
            rows_are_dependent: serial.inflation > 1.25_f64.max(1.0 + 20.0 / rows.len() as f64),
            has_slow_variables: serial.is_plain,
        })
    }

    /// The variables that do not vary, or not once the confounds are removed.
    pub fn constant(&self) -> &[usize] {
        &self.constant
    }

    /// The variables that have one value in all but a very few rows, with the number of those rows.
    pub fn nearly_constant(&self) -> &[(usize, usize)] {
        &self.nearly_constant
    }

    /// Pairs of a variable and a later one that is the same but for units and sign.
    pub fn duplicates(&self) -> &[(usize, usize)] {
        &self.duplicates
    }

    /// The rows that are outliers in a quarter of the variables or more.
    pub fn wild_rows(&self) -> &[usize] {
        &self.wild_rows
    }

    /// The outliers in all other rows.
    pub fn outliers(&self) -> &[Outlier] {
        &self.outliers
    }

    /// Whether a rank correlation is the better choice: there is an outlier, or the mean kurtosis is clearly over 4.
    pub fn has_heavy_tails(&self) -> bool {
        self.has_heavy_tails
    }

    /// The variables' mean correlation between one row and the next.
    pub fn autocorrelation(&self) -> f64 {
        self.autocorrelation
    }

    /// The sample size that [`EffectiveN::Auto`](crate::EffectiveN::Auto) gives.
    pub fn effective_n(&self) -> f64 {
        self.effective_n
    }

    /// Whether the rows are clearly worth less than four fifths of their number.
    pub fn rows_are_dependent(&self) -> bool {
        self.rows_are_dependent
    }

    /// Whether the rows are plainly a series: they [are dependent](Self::rows_are_dependent) on the whole, or some
    /// variables are. [`EffectiveN::Auto`](crate::EffectiveN::Auto) is then the right choice.
    pub fn rows_are_serial(&self) -> bool {
        self.rows_are_dependent || self.has_slow_variables
    }
}

#[derive(Default)]
struct Shape {
    /// The rows that differ from the rest, if they are very few.
    dissenters: Option<usize>,
    outliers: Vec<Outlier>,
}

impl Shape {
    /// The quantiles are those of the `typical` positions, unless most of them are gaps.
    fn of(variable: usize, rows: &[usize], values: &[f64], typical: &[usize]) -> Self {
        let n = sum_of(values, |_| 1.0) as usize;
        if n < 10 {
            return Self::default();
        }
        let mut some: Vec<f64> = typical.iter().map(|&at| values[at]).filter(|x| !x.is_nan()).collect();
        if 2 * some.len() < typical.len() {
            some = observed(values).collect();
        }
        let count = some.len();
        let mut quantile = |rank: usize| *some.select_nth_unstable_by(rank, f64::total_cmp).1;
        let (median, lower, upper) =
            (quantile(count / 2), quantile(count / 4), quantile(count - 1 - count / 4));
        let differing = sum_of(values, |x| f64::from((x - median).abs() > 0.0)) as usize;
        let dissenters = (1..=(n / 20).clamp(1, 4)).contains(&differing).then_some(differing);
        // The quartiles of a normal distribution are 1.349 standard deviations apart. Those of a few values often
        // lie much closer by chance.
        let caution = 1.0 + 300.0 / (count as f64).powi(2);
        let reach = if upper > lower { caution * WILD * (upper - lower) / 1.349 } else { f64::INFINITY };
        let wild = rows.iter().zip(values).filter(|&(_, value)| (value - median).abs() > reach);
        Self { dissenters, outliers: wild.map(|(&row, &value)| Outlier { row, variable, value }).collect() }
    }
}

/// Of standardised columns.
fn mean_kurtosis(table: &Mat<f64>) -> f64 {
    let kurtosis = |values: &[f64]| sum_of(values, |x| x.powi(4)) / sum_of(values, |_| 1.0).max(1.0);
    (0..table.ncols()).map(|a| kurtosis(table.col_as_slice(a))).sum::<f64>() / table.ncols() as f64
}

/// Equal columns have equal projections on any direction, so only neighbours in that order need comparing.
fn duplicates(scores: &Mat<f64>) -> Vec<(usize, usize)> {
    // In standard deviations; it lets through a copy in other units that was saved with six digits.
    const DISTANCE: f64 = 1e-4;
    let n = scores.nrows() as f64;
    if n < 5.0 {
        return Vec::new();
    }
    let direction = normal_matrix(&mut stream(0, 0), scores.nrows(), 1);
    let column = |a: usize| scores.col_as_slice(a);
    let varying = (0..scores.ncols()).filter(|&a| dot(column(a), column(a)) > 0.0);
    let mut order: Vec<(f64, usize)> =
        varying.map(|a| (dot(column(a), direction.col_as_slice(0)).abs() / n.sqrt(), a)).collect();
    order.sort_by(|x, y| x.0.total_cmp(&y.0));

    let mut groups: Vec<(f64, Vec<usize>)> = Vec::new();
    for (key, a) in order {
        // The keys of two columns differ by a normal number with their distance as its standard deviation.
        let mut near = groups.iter_mut().rev().take_while(|(other, _)| key - other < 6.0 * DISTANCE);
        let is_copy = |b: usize| 1.0 - dot(column(a), column(b)).abs() / n < DISTANCE * DISTANCE / 2.0;
        match near.find(|(_, members)| is_copy(members[0])) {
            Some((_, members)) => members.push(a),
            None => groups.push((key, vec![a])),
        }
    }
    let mut pairs = Vec::new();
    for (_, mut members) in groups {
        members.sort_unstable();
        pairs.extend(members[1..].iter().map(|&copy| (members[0], copy)));
    }
    pairs.sort_unstable();
    pairs
}
