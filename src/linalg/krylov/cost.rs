//! Rough costs, in the time of one sparse multiplication, that decide when to stop iterating and factor instead.

use super::target::{Request, Target};
use crate::linalg::eigen::gauge::Factoring;
use crate::linalg::graph::Walk;
use crate::linalg::{Matrix, tuning};

/// A restart takes about 15 products, each with its passes over the basis.
pub fn restart(a: &Matrix) -> f64 {
    15.0 * (a.stored_entries() + 20 * a.rows()) as f64
}

/// Of a Cholesky factorisation and its solutions, for a matrix of one block.
///
/// The widest front of a breadth-first search cuts the matrix in two, and a good ordering costs a few dense
/// factorisations of that size. The front is short for a grid in one or two dimensions and huge for a spin chain.
pub fn factorisation(a: &Matrix) -> f64 {
    let n = a.rows();
    let widest = if a.is_compressed() { Walk::from(a, 0).widest_front() } else { n };
    (widest as f64).powi(3).min((n as f64).powi(3) / 50.0)
}

/// Whether a few more factorisations would cost little beside the search itself.
pub fn factoring(a: &Matrix, request: &Request) -> Factoring {
    let is_shifted = matches!(request.target, Target::Nearest(_));
    let is_cheap = is_shifted || factorisation(a) < tuning::EIGS_RESTARTS_PER_CHECK * restart(a);
    if is_cheap { Factoring::Allowed } else { Factoring::TooCostly }
}

/// Of all eigenvalues and eigenvectors of a general matrix.
pub fn decomposition(n: usize) -> f64 {
    (n as f64).powi(3)
}
