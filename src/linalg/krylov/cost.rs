//! Rough costs, in the time of one sparse multiplication, that decide when to stop iterating and factor instead.

use crate::linalg::{Matrix, on_matrix};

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
    let widest = on_matrix!(a, _ => n, s => {
        let (mut seen, mut front, mut widest) = (vec![false; n], vec![0], 0);
        while !front.is_empty() {
            widest = front.len().max(widest);
            let neighbours = front.iter().flat_map(|&col| s.col(col as usize).0.iter().copied());
            front = neighbours.filter(|&row| !std::mem::replace(&mut seen[row as usize], true)).collect();
        }
        widest
    });
    (widest as f64).powi(3).min((n as f64).powi(3) / 50.0)
}

/// Of all eigenvalues and eigenvectors of a general matrix.
pub fn decomposition(n: usize) -> f64 {
    (n as f64).powi(3)
}
