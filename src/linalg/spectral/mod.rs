//! Eigenproblems and functions of matrices.

use super::{Checked, Matrix, Result, c64};

/// `A^p` for a square matrix and an exponent that is not an integer.
pub fn power(a: &Matrix, exponent: c64) -> Result<Checked<Matrix>> {
    let _ = (a, exponent);
    todo!()
}

/// `s^A` for a square matrix.
pub fn scalar_power(base: c64, a: &Matrix) -> Result<Checked<Matrix>> {
    let _ = (base, a);
    todo!()
}
