//! Eigenproblems and functions of matrices.

mod eigenvalues;
mod functions;

use super::prelude::*;

pub const TOPICS: &[Topic] = &[eigenvalues::TOPIC, functions::TOPIC];

/// The square matrix that argument `k` is, with no NaN or Inf in it.
fn finite_square<'a>(call: &'a Call, k: usize) -> Result<std::borrow::Cow<'a, Matrix>> {
    let matrix = call.square(k)?;
    matrix.require_finite().map_err(|error| crate::error::Error::from(error).blame(k))?;
    Ok(matrix)
}
