//! What the authors may have done where the paper is silent.

use graph_est::internal::comggl_papers_grid;

use super::case::Case;
use crate::reproduce::{Reading, Variant};

pub const CORD_P: Reading = Reading {
    name: "cord-p",
    says: "CORD's threshold is 2 √(log p / p), which is the default of the R package cord when it is given a matrix",
};
pub const SELF_LOOPS: Reading = Reading {
    name: "self-loops",
    says: "Le and Levina's count sees an adjacency matrix with ones on its diagonal, as the paper's step 9 makes it",
};
pub const MEAN_DEGREE: Reading =
    Reading { name: "mean-degree", says: "The Bethe Hessian's r is the root of the mean degree" };
pub const CORRECTED: Reading =
    Reading { name: "corrected", says: "The count has Le and Levina's correction for unequal communities" };
pub const NON_BACKTRACKING: Reading =
    Reading { name: "non-backtracking", says: "The count is from the non-backtracking matrix" };
pub const COUNTS: [Reading; 4] = [SELF_LOOPS, MEAN_DEGREE, CORRECTED, NON_BACKTRACKING];

pub const PRINTED_ADMM: Reading =
    Reading { name: "printed-admm", says: "With K known, ComGGL is the printed ADMM with its stopping rule" };
pub const ONE_START: Reading = Reading {
    name: "one-start",
    says: "With K known, ComGGL's last k-means has one start, and not the best of ten",
};
pub const EXACT_X: Reading =
    Reading { name: "exact-x", says: "With K known, ComGGL's X is solved to 1e-4, and not to 1e-2" };
pub const SOLVERS: [Reading; 3] = [PRINTED_ADMM, ONE_START, EXACT_X];

pub const TAN: Reading = Reading {
    name: "tan",
    says: "The cluster glasso's K is by the rule of Tan et al.: the first from 2 whose held-out error is within 1.5 standard errors of the next",
};
pub const FIRST_MINIMUM: Reading = Reading {
    name: "first-minimum",
    says: "Its K is the first from 2 whose held-out error is below the next",
};
pub const LEAST_ERROR: Reading =
    Reading { name: "least-error", says: "Its K has the least held-out error of those from 2 to 10" };
pub const CLUSTER_COUNTS: [Reading; 3] = [TAN, FIRST_MINIMUM, LEAST_ERROR];

pub const COVARIANCES: Reading = Reading {
    name: "covariances",
    says: "The cluster glasso's similarity is |S|, as in Tan et al., and not |r|",
};
pub const ROW_DISTANCES: Reading =
    Reading { name: "row-distances", says: "Its distance is Euclidean, between rows of the similarities" };
pub const DISTANCES: [Reading; 2] = [COVARIANCES, ROW_DISTANCES];

pub const GRID_TO_03: Reading =
    Reading { name: "grid-to-0.3", says: "The ten values of λ1 are 0.03, 0.06, …, 0.3" };
pub const GRID_TO_05: Reading =
    Reading { name: "grid-to-0.5", says: "The ten values of λ1 are in even steps from 0.03 to 0.5" };
pub const GRID_TO_1: Reading =
    Reading { name: "log-grid-to-1", says: "The ten values of λ1 are in even ratios from 0.03 to 1" };
pub const STANDARDISED: Reading =
    Reading { name: "t2-standardised", says: "The t₂ data are scaled to unit sample variance" };
pub const OVERFLOW: Reading = Reading {
    name: "determinant-overflows",
    says: "The held-out loss takes the logarithm of a determinant, so the smallest λ1 wins where that overflows",
};

pub const MAIN: Variant = Variant(&[CORD_P, SELF_LOOPS, GRID_TO_03, FIRST_MINIMUM]);

pub const VARIANTS: &[Variant] = &[
    MAIN,
    Variant(&[CORD_P]),
    Variant(&[SELF_LOOPS]),
    Variant(&[SELF_LOOPS, CORRECTED]),
    Variant(&[SELF_LOOPS, MEAN_DEGREE, CORRECTED]),
    Variant(&[MEAN_DEGREE]),
    Variant(&[CORRECTED]),
    Variant(&[NON_BACKTRACKING]),
    Variant(&[PRINTED_ADMM]),
    Variant(&[ONE_START]),
    Variant(&[EXACT_X]),
    Variant(&[TAN]),
    Variant(&[FIRST_MINIMUM]),
    Variant(&[LEAST_ERROR]),
    Variant(&[COVARIANCES]),
    Variant(&[ROW_DISTANCES]),
    Variant(&[GRID_TO_03]),
    Variant(&[GRID_TO_05]),
    Variant(&[GRID_TO_1]),
    Variant(&[STANDARDISED]),
    Variant(&[OVERFLOW]),
];

/// Whether the variant changes what cross-validation sees or tries, and so every method.
pub fn retunes(variant: Variant, case: &Case) -> bool {
    let is_tuned = case.setting.text("distribution").is_some();
    let (p, is_gaussian) = (case.model.k * case.model.size, case.model.degrees_of_freedom.is_none());
    // It takes a log-determinant of 710. Only so many variables, on so few rows of unit variance, come near that.
    let may_overflow = p >= 500 && case.n < p && is_gaussian;
    is_tuned && variant.has_any(&[GRID_TO_03, GRID_TO_05, GRID_TO_1])
        || !is_gaussian && variant.has(STANDARDISED)
        || may_overflow && variant.has(OVERFLOW)
}

/// The candidates for λ1 and for λ2.
pub fn grids(variant: Variant) -> [Vec<f64>; 2] {
    let [stated, lambda2] = comggl_papers_grid();
    let steps = (0..10).map(|step| f64::from(step) / 9.0);
    let lambda1 = if variant.has(GRID_TO_03) {
        steps.map(|step| 0.03 + 0.27 * step).collect()
    } else if variant.has(GRID_TO_05) {
        steps.map(|step| 0.03 + 0.47 * step).collect()
    } else if variant.has(GRID_TO_1) {
        steps.map(|step| 0.03_f64.powf(1.0 - step)).collect()
    } else {
        stated
    };
    [lambda1, lambda2]
}
