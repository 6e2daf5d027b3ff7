//! The generalised eigenproblem `A*v = lambda*B*v`, brought to an ordinary one.

mod definite;
mod inversion;

use crate::linalg::spectral::{Eigen, Wanted};
use crate::linalg::{LinalgError, Matrix, Result};

/// If `A` is Hermitian and `B` positive definite, the values are real and ascend, and `V'*B*V = I`.
/// If both stem from a linearly dependent basis, the last values are NaN.
pub fn generalized_eigen(a: &Matrix, b: &Matrix, wanted: Wanted) -> Result<Eigen> {
    a.require_decomposable()?;
    b.require_decomposable()?;
    let Some(pair) = definite::Pair::of(a, b)? else { return general_pencil_eigen(a, b, wanted) };
    if let Some(found) = pair.solve(wanted)? {
        return Ok(found);
    }
    if let Some(found) = pair.solve_in_span(wanted)? {
        return Ok(found);
    }
    general_pencil_eigen(a, b, wanted)
}

/// For any pair. Values are infinite where `B` is singular, and vectors have unit norm.
pub fn general_pencil_eigen(a: &Matrix, b: &Matrix, wanted: Wanted) -> Result<Eigen> {
    a.require_decomposable()?;
    b.require_decomposable()?;
    let singular = || LinalgError::Failed("A - lambda*B is singular for every lambda, so it has no eigenvalues".into());
    inversion::solve(a, b, wanted)?.ok_or_else(singular)
}
