//! The normal distribution's tail, to full relative precision however far out.

use std::sync::LazyLock;

/// `ln √(2π)`.
const LOG_ROOT_TWO_PI: f64 = 0.918_938_533_204_672_8;
const NODES_PER_UNIT: f64 = 8.0;
const LAST_NODE: usize = 128;
const TERMS: usize = 12;

/// Beyond the last node, `t` times Mills' ratio is this series in `1 / t²`.
const ASYMPTOTIC: [f64; TERMS] = {
    let (mut c, mut k) = ([1.0; TERMS], 1);
    while k < TERMS {
        c[k] = -c[k - 1] * (2 * k - 1) as f64;
        k += 1;
    }
    c
};

/// Taylor coefficients of Mills' ratio at each node, from its equation `R′ = tR − 1`.
static TAYLOR: LazyLock<Vec<[f64; TERMS]>> = LazyLock::new(|| {
    let expand = |node: usize| {
        let t = node as f64 / NODES_PER_UNIT;
        let mut c = [0.0; TERMS];
        c[0] = match node {
            0 => std::f64::consts::FRAC_PI_2.sqrt(),
            _ => continued_fraction(t, 20 + (20.0 / t).powi(2) as usize),
        };
        c[1] = t * c[0] - 1.0;
        for k in 2..c.len() {
            c[k] = (t * c[k - 1] + c[k - 2]) / k as f64;
        }
        c
    };
    (0..=LAST_NODE).map(expand).collect()
});

fn continued_fraction(t: f64, depth: usize) -> f64 {
    (1..=depth).rev().fold(t, |rest, k| t + k as f64 / rest).recip()
}

/// The density `φ(x)`.
pub(crate) fn density(x: f64) -> f64 {
    (-0.5 * x * x - LOG_ROOT_TWO_PI).exp()
}

/// `ln φ(x)`.
pub(crate) fn log_density(x: f64) -> f64 {
    -0.5 * x * x - LOG_ROOT_TWO_PI
}

/// Mills' ratio `(1 − Φ(t)) / φ(t)`. It is infinite below about −38.
pub(crate) fn mills(t: f64) -> f64 {
    if t < 0.0 {
        return (-log_density(t)).exp() - mills(-t);
    }
    let node = (t * NODES_PER_UNIT + 0.5) as usize;
    let step = t - node as f64 / NODES_PER_UNIT;
    match TAYLOR.get(node) {
        Some(coefficients) => polynomial(coefficients, step),
        None => polynomial(&ASYMPTOTIC, t.powi(-2)) / t,
    }
}

/// By Estrin's scheme, whose products do not wait for one another as Horner's do.
fn polynomial(c: &[f64; TERMS], x: f64) -> f64 {
    let square = x * x;
    let fourth = square * square;
    let cubic = |k: usize| c[k] + x * c[k + 1] + square * (c[k + 2] + x * c[k + 3]);
    cubic(0) + fourth * (cubic(4) + fourth * cubic(8))
}

/// `Φ(x)`.
pub(crate) fn cumulative(x: f64) -> f64 {
    let tail = density(x) * mills(x.abs());
    if x < 0.0 { tail } else { 1.0 - tail }
}

/// The inverse of [`cumulative`], by its series near the median, where most posterior medians ask for it.
pub(crate) fn quantile(level: f64) -> f64 {
    let u = (level - 0.5) * std::f64::consts::TAU.sqrt();
    if u.abs() > 0.08 {
        return -upper_quantile(level.ln());
    }
    let square = u * u;
    u * (1.0 + square * (1.0 / 6.0 + square * (7.0 / 120.0 + square * (127.0 / 5040.0))))
}

/// The `z` with `ln(1 − Φ(z)) = log_p`, for `log_p` below 0.
pub(crate) fn upper_quantile(log_p: f64) -> f64 {
    if log_p > -std::f64::consts::LN_2 {
        return -far_quantile((-log_p.exp_m1()).ln());
    }
    far_quantile(log_p)
}

/// Halley's method from Abramowitz and Stegun's formula 26.2.23, whose error of 4.5e-4 one step cubes.
fn far_quantile(log_p: f64) -> f64 {
    let t = (-2.0 * log_p).sqrt();
    let shift = (2.515_517 + t * (0.802_853 + t * 0.010_328))
        / (1.0 + t * (1.432_788 + t * (0.189_269 + t * 0.001_308)));
    let mut z = (t - shift).max(0.0);
    for _ in 0..4 {
        let ratio = mills(z);
        let excess = log_density(z) + ratio.ln() - log_p;
        let step = excess * ratio / (1.0 + 0.5 * excess * (1.0 - z * ratio));
        z += step;
        if step.abs() < 5e-4 {
            break;
        }
    }
    z
}

#[cfg(test)]
mod tests {
    use statrs::distribution::{ContinuousCDF, Normal};

    use super::*;

    #[test]
    fn tails_and_quantiles_agree_with_statrs() {
        for step in -500..3000 {
            let z = f64::from(step) * 0.0123;
            let tail = Normal::standard().sf(z);
            assert!((density(z) * mills(z) / tail - 1.0).abs() < 1e-9, "{z}");
            assert!((cumulative(-z) / tail - 1.0).abs() < 1e-9, "{z}");
            assert!((upper_quantile(tail.ln()) - z).abs() < 1e-6, "{z}");
            assert!((quantile(tail) + z).abs() < 1e-6, "{z}");
        }
    }
}
