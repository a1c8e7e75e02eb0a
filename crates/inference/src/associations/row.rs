//! Fits a long row from a fine histogram, which spares each pair a logarithm and two normal tails.

use super::pairs::Standardization;
use super::prior::{FITTED_SCALES, LaplacePrior, LaplaceScale, Likelihood, inverse_beta};

/// Each value is shared among the three nodes around it, so the error falls with the cube of their spacing.
const CELLS: usize = 1023;
const FRACTION_BITS: u32 = 16;
/// A cell keeps its count above this bit, and the sum of its values' positions below. A second word
/// sums their squares.
const COUNT_SHIFT: u32 = 40;
/// Shorter rows are fitted exactly, and longer ones would overflow a cell.
const BINNED_LENGTHS: std::ops::Range<usize> = 256..1 << (COUNT_SHIFT - FRACTION_BITS);
/// This far above the scale, `1 / β` is zero to double precision.
const REACH: f64 = 9.5;

/// What the rows of one network share.
pub(super) struct RowFitter {
    standardization: Standardization,
    scale: LaplaceScale,
    max_weight: f64,
    /// Whether the nodes are evenly spaced in the measured values, and not in z.
    bins_values: bool,
    /// Steps of a cell's fraction in one unit of what is binned.
    resolution: f64,
    /// `|z|` at each node.
    sizes: Vec<f64>,
    /// `1 / β` at each node, for a fixed scale.
    inverse_betas: Vec<f64>,
}

impl RowFitter {
    pub(super) fn new(standardization: Standardization, scale: LaplaceScale, max_weight: f64) -> Self {
        let (a, fixed) = match scale {
            LaplaceScale::Fixed(a) => (a, true),
            LaplaceScale::Fitted => (FITTED_SCALES.1, false),
        };
        let last = a + REACH;
        // Towards a correlation of 1, even steps are too coarse in z. A fitted scale needs the far z themselves.
        let last_value = standardization.value_at(last);
        let bins_values = fixed && !(standardization.fisher && last_value > 0.98);
        let spacing = if bins_values { last_value } else { last } / CELLS as f64;
        let nodes = (0..=CELLS).map(|node| node as f64 * spacing);
        let sizes: Vec<f64> = nodes.map(|x| if bins_values { standardization.z(x) } else { x }).collect();
        let inverse_betas = sizes.iter().map(|&size| inverse_beta(size, a)).collect();
        let resolution = f64::from(1 << FRACTION_BITS) / spacing;
        Self { standardization, scale, max_weight, bins_values, resolution, sizes, inverse_betas }
    }

    pub(super) fn standardization(&self) -> Standardization {
        self.standardization
    }

    /// The prior of a row of measured values, leaving out the entry `own`.
    pub(super) fn fit(&self, row: &[f64], own: usize) -> LaplacePrior {
        let (count, max_weight) = (row.len() - 1, self.max_weight);
        let (before, after) = (&row[..own], &row[own + 1..]);
        let exact =
            || before.iter().chain(after).map(|&x| self.standardization.z(x.abs())).collect::<Vec<f64>>();
        if !BINNED_LENGTHS.contains(&count) {
            return Likelihood { masses: &vec![1.0; count], count, max_weight }
                .maximize(&exact(), self.scale);
        }
        let converted = if self.bins_values { Vec::new() } else { exact() };
        let (nodes, masses) = self.bin(if self.bins_values { [before, after] } else { [&converted, &[]] });
        let likelihood = Likelihood { masses: &masses, count, max_weight };
        let at_nodes = |table: &[f64]| nodes.iter().map(|&node| table[node]).collect::<Vec<f64>>();
        if let LaplaceScale::Fixed(a) = self.scale {
            return likelihood.best_at(&at_nodes(&self.inverse_betas), a);
        }
        // Beyond the last node the likelihood depends on the scale only through the sum of the z-scores.
        let last = self.sizes[CELLS];
        let far = converted.iter().filter(|&&size| size > last);
        let (far_count, far_sum) = far.fold((0.0, 0.0), |(count, sum), size| (count + 1.0, sum + size));
        let sizes = [&at_nodes(&self.sizes), &[last, last.max(far_sum / far_count)][..]].concat();
        let likelihood =
            Likelihood { masses: &[&masses, &[-far_count, far_count][..]].concat(), ..likelihood };
        likelihood.maximize(&sizes, self.scale)
    }

    /// The nodes that have any mass, and those masses, which are weights of quadratic interpolation.
    fn bin(&self, parts: [&[f64]; 2]) -> (Vec<usize>, Vec<f64>) {
        const WIDTH: u64 = 1 << FRACTION_BITS;
        const TOP: f64 = (CELLS as u64 * WIDTH) as f64;
        // Adding 2^52 leaves the rounded number in the low bits, which is quicker than a checked cast.
        // The half cell puts each node in the middle of its cell.
        const ROUNDER: f64 = ((1 << 52) + WIDTH / 2) as f64;
        let mut cells = [[0_u64; 2]; CELLS + 1];
        let mut positions = [0; 256];
        for run in parts.into_iter().flat_map(|part| part.chunks(256)) {
            for (position, x) in positions.iter_mut().zip(run) {
                let steps = x.abs() * self.resolution;
                *position = (if steps < TOP { steps } else { TOP } + ROUNDER).to_bits();
            }
            for position in &positions[..run.len()] {
                let (cell, fraction) =
                    (&mut cells[(position / WIDTH) as usize % (CELLS + 1)], position % WIDTH);
                cell[0] += 1 << COUNT_SHIFT | fraction;
                cell[1] += fraction * fraction;
            }
        }
        let mut masses = [0.0; CELLS + 1];
        for (node, &[packed, squares]) in cells.iter().enumerate().filter(|(_, cell)| cell[0] > 0) {
            let count = (packed >> COUNT_SHIFT) as f64;
            let fractions = (packed % (1 << COUNT_SHIFT)) as f64 / WIDTH as f64;
            let offsets = fractions - 0.5 * count;
            let spread = squares as f64 / (WIDTH * WIDTH) as f64 - fractions + 0.25 * count;
            // The likelihood is even in z, and flat at the last node.
            masses[node.abs_diff(1)] += 0.5 * (spread - offsets);
            masses[node] += count - spread;
            masses[CELLS.min(node + 1)] += 0.5 * (spread + offsets);
        }
        masses.into_iter().enumerate().filter(|&(_, mass)| mass != 0.0).unzip()
    }
}
