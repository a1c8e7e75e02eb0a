//! One ordinal variable: a standard normal one, cut at thresholds.

use std::f64::consts::{SQRT_2, TAU};

use statrs::function::erf::erfc_inv;

/// The most values of a column that is taken for ordinal unasked, as in qgraph.
const USUAL_ANSWERS: usize = 7;
/// With more values than this a column counts as continuous, whatever is asked.
pub const MOST_ANSWERS: usize = 32;
const GAP: u8 = u8::MAX;

/// Whether a column has two to seven values, all whole numbers.
pub fn looks_ordinal(values: &[f64]) -> bool {
    answers(values, USUAL_ANSWERS).is_some_and(|all| all.len() > 1 && all.iter().all(|x| x.fract() == 0.0))
}

/// A column's values, ascending, unless there are more than `most`.
pub fn answers(values: &[f64], most: usize) -> Option<Vec<f64>> {
    let mut answers: Vec<f64> = Vec::new();
    // After the first few, a stretch seldom has a new answer, and counting the known ones needs no branch.
    for stretch in values.chunks(128) {
        let copies = |known: f64| stretch.iter().filter(|&&x| (x - known).abs() <= 0.0).count();
        let gaps = stretch.iter().filter(|x| x.is_nan()).count();
        if gaps + answers.iter().map(|&known| copies(known)).sum::<usize>() < stretch.len() {
            for &x in stretch {
                if !x.is_nan() && !answers.contains(&x) {
                    answers.push(x);
                }
            }
            if answers.len() > most {
                return None;
            }
        }
    }
    answers.sort_by(f64::total_cmp);
    Some(answers)
}

pub(super) fn density(z: f64) -> f64 {
    (-0.5 * z * z).exp() / TAU.sqrt()
}

pub(super) struct Margin {
    /// Each row's place among the answers.
    codes: Vec<u8>,
    /// For each answer in turn, a bit for each row that gives it.
    bits: Vec<u64>,
    pub shares: Vec<f64>,
    /// Between the answers.
    pub thresholds: Vec<f64>,
    /// The hidden variable's mean for each answer.
    pub means: Vec<f64>,
    /// The variance of those means.
    pub information: f64,
}

impl Margin {
    /// Nothing for a constant, or for too many answers.
    pub fn of(values: &[f64]) -> Option<Self> {
        let answers = answers(values, MOST_ANSWERS).filter(|answers| answers.len() > 1)?;
        let mut codes: Vec<u8> = values.iter().map(|x| if x.is_nan() { GAP } else { 0 }).collect();
        for &answer in &answers {
            codes.iter_mut().zip(values).for_each(|(code, &x)| *code += u8::from(x > answer));
        }
        let words = values.len().div_ceil(64);
        let mut bits = vec![0_u64; (answers.len() + 1) * words];
        for (row, &code) in codes.iter().enumerate() {
            bits[usize::from(code).min(answers.len()) * words + row / 64] |= 1 << (row % 64);
        }
        bits.truncate(answers.len() * words);
        let counts: Vec<f64> =
            bits.chunks(words).map(|own| own.iter().map(|word| f64::from(word.count_ones())).sum()).collect();
        let total: f64 = counts.iter().sum();
        let shares: Vec<f64> = counts.iter().map(|count| count / total).collect();
        let quantile = |below: &mut f64, share: &f64| {
            *below += share;
            Some(-SQRT_2 * erfc_inv(2.0 * *below))
        };
        let thresholds: Vec<f64> = shares[..shares.len() - 1].iter().scan(0.0, quantile).collect();
        let at = |place: usize| thresholds.get(place).map_or(0.0, |&z| density(z));
        let means: Vec<f64> =
            (0..shares.len()).map(|c| (at(c.wrapping_sub(1)) - at(c)) / shares[c]).collect();
        let information = means.iter().zip(&shares).map(|(mean, share)| mean * mean * share).sum();
        Some(Self { codes, bits, shares, thresholds, means, information })
    }

    /// Between unrelated variables, the correlation has the product of their spreads times the variance of Pearson's.
    pub fn spread(&self) -> f64 {
        self.information.recip()
    }

    pub fn answers(&self) -> impl Iterator<Item = Option<usize>> {
        self.codes.iter().map(|&code| (code != GAP).then_some(code.into()))
    }

    #[inline(always)]
    pub fn rows_by_answer(&self) -> std::slice::Chunks<'_, u64> {
        self.bits.chunks(self.codes.len().div_ceil(64))
    }

    /// Each row's mean of the hidden variable, scaled to a variance of 1.
    pub fn write_scores(&self, values: &mut [f64]) {
        let mut scores = [f64::NAN; 256];
        scores.iter_mut().zip(&self.means).for_each(|(score, mean)| *score = mean / self.information.sqrt());
        values.iter_mut().zip(&self.codes).for_each(|(x, &code)| *x = scores[usize::from(code)]);
    }
}
