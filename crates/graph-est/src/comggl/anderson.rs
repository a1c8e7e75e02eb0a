//! Anderson acceleration of a fixed-point iteration `z ← z + f(z)`.

use faer::Mat;
use linalg_core::internal::{Cholesky, axpy, dot};

/// How many past steps are combined.
const MEMORY: usize = 6;

#[derive(Default)]
pub(super) struct Anderson {
    /// Differences of successive images `z + f`, and of successive `f`; the oldest first.
    history: Vec<(Vec<f64>, Vec<f64>)>,
    last: Option<(Vec<f64>, Vec<f64>)>,
    last_norm: f64,
}

impl Anderson {
    pub fn reset(&mut self) {
        self.history.clear();
        self.last = None;
    }

    /// Replaces `image = z + step` by the combination of past images whose steps cancel best.
    pub fn extrapolate(&mut self, image: &mut [f64], step: &[f64]) {
        let norm = dot(step, step);
        if let Some((mut last_image, mut last_step)) = self.last.take() {
            if !self.history.is_empty() && norm > 4.0 * self.last_norm {
                // The last extrapolation did harm: take the plain step that it replaced.
                image.copy_from_slice(&last_image);
                return self.reset();
            }
            last_image.iter_mut().zip(&*image).for_each(|(old, new)| *old = new - *old);
            last_step.iter_mut().zip(step).for_each(|(old, new)| *old = new - *old);
            if self.history.len() == MEMORY {
                self.history.remove(0);
            }
            self.history.push((last_image, last_step));
        }
        self.last = Some((image.to_vec(), step.to_vec()));
        self.last_norm = norm;

        let count = self.history.len();
        let product = |a: usize, b: usize| dot(&self.history[a].1, &self.history[b].1);
        let gram = Mat::from_fn(count, count, |a, b| match a.cmp(&b) {
            std::cmp::Ordering::Less => 0.0,
            std::cmp::Ordering::Equal => product(a, a) * (1.0 + 1e-8) + 1e-6 * norm,
            std::cmp::Ordering::Greater => product(a, b),
        });
        let Ok(factor) = Cholesky::from_owned(gram) else { return self.reset() };
        let mut weights = Mat::from_fn(count, 1, |a, _| dot(&self.history[a].1, step));
        factor.solve_in_place(weights.as_mut());
        for (weight, (difference, _)) in weights.col_as_slice(0).iter().zip(&self.history) {
            axpy(-weight, difference, image);
        }
    }
}
