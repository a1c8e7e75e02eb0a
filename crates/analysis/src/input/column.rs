//! Summaries of one column, in which NaN is a gap.

pub(super) fn present(values: &[f64]) -> impl Iterator<Item = f64> + Clone {
    values.iter().copied().filter(|x| !x.is_nan())
}

pub(super) fn median(mut values: Vec<f64>) -> f64 {
    let middle = values.len() / 2;
    if values.is_empty() { f64::NAN } else { *values.select_nth_unstable_by(middle, f64::total_cmp).1 }
}

/// The distinct values, ascending, each with how often it occurs.
pub(super) fn tally(values: impl Iterator<Item = f64>) -> Vec<(f64, usize)> {
    let mut sorted: Vec<f64> = values.collect();
    sorted.sort_unstable_by(f64::total_cmp);
    sorted.chunk_by(|a, b| a >= b).map(|run| (run[0] + 0.0, run.len())).collect()
}

pub(super) struct Moments {
    pub mean: f64,
    pub deviation: f64,
    pub skewness: f64,
    pub largest: f64,
}

impl Moments {
    pub fn of(values: impl Iterator<Item = f64>) -> Self {
        let values: Vec<f64> = values.filter(|x| !x.is_nan()).collect();
        let count = values.len().max(1) as f64;
        let mean = values.iter().sum::<f64>() / count;
        let add = |[squares, cubes, largest]: [f64; 3], x: f64| {
            [squares + (x - mean).powi(2), cubes + (x - mean).powi(3), largest.max(x)]
        };
        let [squares, cubes, largest] = values.into_iter().fold([0.0, 0.0, f64::NEG_INFINITY], add);
        let deviation = (squares / count).sqrt();
        Self { mean, deviation, skewness: cubes / count / deviation.powi(3), largest }
    }
}
