//! Linear systems and factorisations.

use super::{Checked, Matrix, Result};

/// `A\B`, where both have as many rows: the solution, or the least-squares one if `A` is not square.
pub fn solve(a: &Matrix, b: &Matrix) -> Result<Checked<Matrix>> {
    let _ = (a, b);
    todo!()
}

/// The inverse of a square matrix.
pub fn inverse(a: &Matrix) -> Result<Checked<Matrix>> {
    let _ = a;
    todo!()
}
