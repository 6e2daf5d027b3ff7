//! Functions of a Hermitian matrix, from its eigenvalues.

use crate::linalg::product::{Factor, Form, multiply, multiply_arrays};
use crate::linalg::symmetry::{column_sizes, is_graded, make_hermitian};
use crate::linalg::vector::{dot, largest};
use crate::linalg::{Array, Matrix, Result, Scalar, c64, on_dense};

/// `V*diag(values)*V'`, which is exactly Hermitian if the values are real.
pub fn compose(vectors: &Matrix, values: &[c64]) -> Result<Matrix> {
    fn weighted<T: Scalar, U: Scalar>(vectors: &Array<T>, values: &[c64]) -> Result<Matrix> {
        let entry = |row, col| U::from_complex(vectors[(row, col)].widened() * values[col]);
        Ok(Array::from_fn(vectors.rows(), vectors.cols(), entry)?.into())
    }
    let is_real = values.iter().all(|value| value.im == 0.0);
    let weighted = on_dense!(vectors.dense()?,
        v => if is_real && !vectors.is_complex() { weighted::<_, f64>(&v, values) } else { weighted::<_, c64>(&v, values) })?;
    let result = multiply(&weighted, Factor { form: Form::Adjoint, ..vectors.into() })?;
    if is_real { exactly_hermitian(result) } else { Ok(result) }
}

pub fn exactly_hermitian(a: Matrix) -> Result<Matrix> {
    let mut a = a.into_dense()?;
    match &mut a {
        Matrix::Real(x) => make_hermitian(x),
        Matrix::Complex(x) => make_hermitian(x),
        _ => unreachable!("it was made dense"),
    }
    Ok(a)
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
    let moduli = |x: &Matrix| x.to_array::<c64>().map(|x| x.map(|z| z.modulus()));
    let weights = moduli(vectors)?;
    let met = multiply_arrays(&moduli(a)?, &weights)?;
    Ok((0..n).map(|k| (relative_noise(n) * dot(weights.col(k), met.col(k))).max(inherited).min(overall)).collect())
}
