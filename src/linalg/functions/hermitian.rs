//! Functions of a Hermitian matrix, from its eigenvalues.

use crate::linalg::product::{Factor, Form, multiply, multiply_arrays};
use crate::linalg::symmetry::{column_sizes, hermitian_part, is_graded};
use crate::linalg::vector::{dot, largest};
use crate::linalg::{Array, Matrix, Result, Scalar, c64, on_dense};

/// `V*diag(values)*V'`, which is exactly Hermitian if the values are real.
pub fn compose(vectors: &Matrix, values: &[c64]) -> Result<Matrix> {
    let is_real = values.iter().all(|value| value.im == 0.0);
    let weighted: Matrix = match vectors {
        Matrix::Real(v) if is_real => Array::from_fn(v.rows(), v.cols(), |i, k| v[(i, k)] * values[k].re)?.into(),
        _ => on_dense!(vectors.dense()?, v => Array::from_fn(v.rows(), v.cols(), |i, k| v[(i, k)] * values[k])?.into()),
    };
    let result = multiply(&weighted, Factor { form: Form::Adjoint, ..vectors.into() })?;
    if is_real { hermitian_part(result) } else { Ok(result) }
}

/// The rounding in an eigenvalue of a matrix of order `n`, relative to the entries that make it up.
pub fn relative_noise(n: usize) -> f64 {
    (16.0 + 4.0 * (n as f64).sqrt()) * f64::EPSILON
}

/// For each of the ascending values, the size up to which it cannot be told from zero.
pub fn noise_levels(a: &Matrix, values: &[f64], vectors: &Matrix) -> Result<Vec<f64>> {
    let n = values.len();
    let overall = relative_noise(n) * largest(values.iter().copied());
    let sizes = column_sizes(a);
    if values.iter().all(|value| value.abs() > overall) || !is_graded(&sizes) {
        return Ok(vec![overall; n]);
    }
    // In a graded matrix, only the entries that a vector meets bring rounding into its value. But a column as small
    // as rounding, together with a barely negative value, is itself the rounding of an earlier step.
    let is_inherited = values[0] >= -overall && sizes.iter().any(|&size| size <= overall);
    let inherited = if is_inherited { -8.0 * values[0] } else { 0.0 };
    let moduli = |x: &Matrix| x.to_array::<c64>()?.map(|z| z.modulus());
    let weights = moduli(vectors)?;
    let met = multiply_arrays(&moduli(a)?, &weights)?;
    Ok((0..n).map(|k| (relative_noise(n) * dot(weights.col(k), met.col(k))).max(inherited).min(overall)).collect())
}
