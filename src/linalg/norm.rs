//! The norms that need no decomposition. A compressed matrix stays so, and NaN wins over everything.

use super::vector::{largest, length, sum_of_parts};
use super::{Matrix, Scalar, c64, on_matrix};

fn modulus<T: Scalar>(z: &T) -> f64 {
    if !T::IS_REAL && z.has_nan() { f64::NAN } else { z.modulus() }
}

fn sum_of_moduli<T: Scalar>(x: &[T]) -> f64 {
    if T::IS_REAL { sum_of_parts(x, f64::abs) } else { x.iter().map(modulus).sum() }
}

/// The largest column sum.
pub fn one_norm(a: &Matrix) -> f64 {
    let sum = |col| on_matrix!(a, x => sum_of_moduli(x.col(col)), s => sum_of_moduli(s.col(col).1));
    largest((0..if a.rows() == 0 { 0 } else { a.cols() }).map(sum))
}

/// The largest row sum.
pub fn infinity_norm(a: &Matrix) -> f64 {
    let mut sums = vec![0.0; if a.cols() == 0 { 0 } else { a.rows() }];
    for col in 0..if sums.is_empty() { 0 } else { a.cols() } {
        on_matrix!(a,
            x => sums.iter_mut().zip(x.col(col)).for_each(|(sum, z)| *sum += modulus(z)),
            s => s.col_entries(col).for_each(|(row, z)| sums[row] += modulus(&z)),
        );
    }
    largest(sums)
}

#[inline]
pub fn frobenius_norm(a: &Matrix) -> f64 {
    on_matrix!(a, x => length(x.data()), s => length(s.values()))
}

/// The `p`-norm of all elements as one vector. For 0 it counts those that are not zero.
pub fn vector_norm(a: &Matrix, p: f64) -> f64 {
    let width = if a.is_complex() { 2 } else { 1 };
    let size = |parts: &[f64]| if let &[re, im] = parts { modulus(&c64::new(re, im)) } else { parts[0].abs() };
    let sizes = || a.stored_parts().chunks_exact(width).map(size);
    let leading = match largest(sizes()) {
        top if p >= 0.0 || top.is_nan() => top,
        _ if a.stored_entries() < a.shape().numel() => 0.0,
        top => sizes().fold(top, f64::min),
    };
    match p {
        0.0 => a.nnz() as f64,
        _ if p.is_infinite() || leading == 0.0 || !leading.is_finite() => leading,
        1.0 => sizes().sum(),
        _ => leading * sizes().map(|size| (size / leading).powf(p)).sum::<f64>().powf(1.0 / p),
    }
}
