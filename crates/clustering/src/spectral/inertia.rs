//! The number of negative eigenvalues of a symmetric matrix, without computing any.

use faer::Mat;
use linalg_core::internal::axpy;

/// Eliminates with Bunch and Kaufman's pivots, whose signs are the eigenvalues' by Sylvester's law.
/// Reads and destroys the lower triangle. `saved` holds two columns.
pub(super) fn negative_eigenvalues(a: &mut Mat<f64>, saved: &mut [Vec<f64>; 2]) -> usize {
    /// `(1 + √17) / 8`, which bounds the growth of the entries best.
    const ALPHA: f64 = 0.640_388_203_202_207_6;
    let size = a.nrows();
    let (mut k, mut negative) = (0, 0);
    while k < size {
        let below = a.col_as_slice(k).iter().enumerate().skip(k + 1);
        let (far, in_column) =
            below.fold((k, 0.0), |best, (i, x)| if x.abs() > best.1 { (i, x.abs()) } else { best });
        let mut width = 1;
        if a[(k, k)].abs() < ALPHA * in_column {
            let others = (k..size).filter(|&i| i != far);
            let in_row = others.fold(0.0_f64, |most, i| most.max(a[(i.max(far), i.min(far))].abs()));
            if a[(k, k)].abs() * in_row < ALPHA * in_column * in_column {
                width = if a[(far, far)].abs() >= ALPHA * in_row { 1 } else { 2 };
                exchange(a, k, k + width - 1, far);
            }
        }
        for (j, column) in saved.iter_mut().enumerate().take(width) {
            column.clear();
            column.extend_from_slice(a.col_as_slice(k + j));
        }
        let [u, v] = &*saved;
        // A pivot of two rows is chosen only when its determinant is negative.
        negative += usize::from(width == 2 || u[k] < 0.0);
        for j in k + width..size {
            let column = &mut a.col_as_slice_mut(j)[j..];
            if width == 2 {
                let (first, cross, second) = (u[k], u[k + 1], v[k + 1]);
                let determinant = first * second - cross * cross;
                axpy((cross * v[j] - second * u[j]) / determinant, &u[j..], column);
                axpy((cross * u[j] - first * v[j]) / determinant, &v[j..], column);
            } else if u[j] != 0.0 {
                axpy(-u[j] / u[k], &u[j..], column);
            }
        }
        k += width;
    }
    negative
}

/// Exchanges variables `i` and `j` in the lower triangle, from row and column `first` on.
fn exchange(a: &mut Mat<f64>, first: usize, i: usize, j: usize) {
    let size = a.nrows();
    let mut swap = |x: (usize, usize), y: (usize, usize)| (a[x], a[y]) = (a[y], a[x]);
    swap((i, i), (j, j));
    for other in (first..size).filter(|&other| other != i && other != j) {
        swap((i.max(other), i.min(other)), (j.max(other), j.min(other)));
    }
}

#[cfg(test)]
mod tests {
    use linalg_core::internal::{eigenvalues, normal_matrix, stream};

    use super::*;

    #[test]
    fn the_count_matches_the_eigenvalues_even_with_a_zero_diagonal() {
        for case in 0..120 {
            let size = 2 + case % 23;
            let mut matrix = normal_matrix(&mut stream(5, case as u64), size, size);
            (0..size).for_each(|i| matrix[(i, i)] *= (case % 3) as f64);
            let expected = eigenvalues(matrix.as_ref()).unwrap().iter().filter(|&&x| x < 0.0).count();
            assert_eq!(negative_eigenvalues(&mut matrix, &mut Default::default()), expected);
        }
    }
}
