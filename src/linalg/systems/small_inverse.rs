//! The inverse of a small matrix by Gauss-Jordan elimination in place, which is over before a blocked LU has set out.

use crate::linalg::vector::{largest, sum_of_magnitudes, vectorised};
use crate::linalg::{Array, Result, Scalar, c64, tuning};

/// So many rows are worked on at once. The real and the imaginary parts lie apart, which saves all shuffling.
const RUN: usize = 4;

#[derive(Clone, Copy, Default)]
struct Run {
    re: [f64; RUN],
    im: [f64; RUN],
}

/// Nothing unless the matrix is plainly well conditioned, as it stands.
#[inline(never)]
pub fn of(a: &Array<c64>) -> Result<Option<Array<c64>>> {
    let n = a.rows();
    let height = n.div_ceil(RUN);
    let mut runs = vec![Run::default(); height * n];
    for (col, column) in runs.chunks_exact_mut(height).enumerate() {
        a.col(col).iter().enumerate().for_each(|(row, &z)| set(column, row, z));
    }
    let mut sources: Vec<usize> = (0..n).collect();
    let mut weights = vec![c64::ZERO; n];
    let mut factors = vec![Run::default(); height];
    vectorised!(for k in 0..n {
        let column = &runs[k * height..][..height];
        let size = |row: usize| get(column, row).l1_norm();
        let best =
            (k + 1..n).fold((k, size(k)), |best, row| if size(row) > best.1 { (row, size(row)) } else { best }).0;
        sources.swap(k, best);
        for (weight, column) in weights.iter_mut().zip(runs.chunks_exact_mut(height)) {
            *weight = get(column, best);
            set(column, best, get(column, k));
            set(column, k, c64::ZERO);
        }
        // The pivot's column becomes that of the identity, and is then treated like the others.
        let inverse = c64::ONE.over(std::mem::replace(&mut weights[k], c64::ONE));
        factors.fill(Run::default());
        add_multiple(&mut factors, -inverse, &runs[k * height..][..height]);
        set(&mut factors, k, inverse);
        runs[k * height..][..height].fill(Run::default());
        for (&weight, column) in weights.iter().zip(runs.chunks_exact_mut(height)) {
            add_multiple(column, weight, &factors);
        }
    });
    let mut inverse = Array::zeros(a.shape().clone())?;
    for (column, &col) in runs.chunks_exact(height).zip(&sources) {
        inverse.col_mut(col).iter_mut().enumerate().for_each(|(row, z)| *z = get(column, row));
    }
    let size = |x: &Array<c64>| largest(x.data().chunks_exact(n).map(sum_of_magnitudes));
    let condition = size(a) * size(&inverse);
    Ok((condition < tuning::SMALL_INVERSE_CONDITION && inverse.data().iter().all(|z| z.finite())).then_some(inverse))
}

#[inline(always)]
fn get(column: &[Run], row: usize) -> c64 {
    c64::new(column[row / RUN].re[row % RUN], column[row / RUN].im[row % RUN])
}

#[inline(always)]
fn set(column: &mut [Run], row: usize, z: c64) {
    column[row / RUN].re[row % RUN] = z.re;
    column[row / RUN].im[row % RUN] = z.im;
}

#[inline(always)]
fn add_multiple(y: &mut [Run], weight: c64, x: &[Run]) {
    for (y, x) in y.iter_mut().zip(x) {
        *y = Run {
            re: std::array::from_fn(|k| y.re[k] + (weight.re * x.re[k] - weight.im * x.im[k])),
            im: std::array::from_fn(|k| y.im[k] + (weight.re * x.im[k] + weight.im * x.re[k])),
        };
    }
}
