//! The generalised eigenproblem `A*v = lambda*B*v`, brought to an ordinary one.

mod definite;
mod inversion;

use crate::linalg::spectral::{Eigen, Wanted};
use crate::linalg::{LinalgError, Matrix, Result, c64};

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

fn each_column(vectors: Matrix, real: fn(&mut [f64]), complex: fn(&mut [c64])) -> Result<Matrix> {
    let (n, mut vectors) = (vectors.rows().max(1), vectors.into_dense()?);
    match &mut vectors {
        Matrix::Real(x) => x.data_mut().chunks_exact_mut(n).for_each(real),
        Matrix::Complex(x) => x.data_mut().chunks_exact_mut(n).for_each(complex),
        _ => unreachable!("it was made dense"),
    }
    Ok(vectors)
}
