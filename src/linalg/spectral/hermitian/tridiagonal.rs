//! Real symmetric tridiagonal matrices, to which every Hermitian problem is brought.

use super::divide::{self, Rows};
use super::{Attempt, ql};
use crate::linalg::{Array, Matrix, Result, Scalar, Shape, tuning};
use crate::sorting::{ascending, rearrange};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Method {
    DivideAndConquer,
    /// Slower, and kept in reserve.
    Ql,
}

/// Its largest entries are near 1.
pub struct Tridiagonal {
    pub diagonal: Vec<f64>,
    /// `coupling[k]` joins `k` and `k + 1`; the last is 0.
    pub coupling: Vec<f64>,
}

impl Tridiagonal {
    /// The real form of a Hermitian tridiagonal matrix, with the phases of the basis in which it is real.
    pub fn new<T: Scalar>(n: usize, entry: impl Fn(usize, usize) -> T) -> (Self, Vec<T>) {
        let diagonal = (0..n).map(|k| entry(k, k).re()).collect();
        let (mut coupling, mut phases) = (vec![0.0; n], Vec::new());
        if T::IS_REAL {
            (1..n).for_each(|k| coupling[k - 1] = entry(k, k - 1).re());
        } else {
            phases = vec![T::from(1.0); n];
            for k in 1..n {
                let below = entry(k, k - 1);
                (coupling[k - 1], phases[k]) = (below.modulus(), (below.direction() * phases[k - 1]).direction());
            }
        }
        (Self { diagonal, coupling }, phases)
    }

    pub fn of_reduced<T: Scalar>(a: &Array<T>) -> (Self, Vec<T>) {
        Self::new(a.rows(), |row, col| a[(row, col)])
    }

    /// [`Tridiagonal::new`] for the Hermitian part of `scale*a`.
    pub fn of<T: Scalar>(a: &Matrix, scale: f64) -> (Self, Vec<T>) {
        let half = |row: usize, col: usize| a.at(row, col) * scale * 0.5;
        Self::new(a.rows(), |row, col| T::from_complex(half(row, col) + half(col, row).conj()))
    }

    /// Ascending, or nothing if the iteration did not converge.
    pub fn values(mut self) -> Result<Option<Vec<f64>>> {
        let n = self.diagonal.len();
        let converged = if n <= tuning::QL_VALUES_UP_TO {
            ql::diagonalize(&mut self.diagonal, &mut self.coupling, |_, _, _| ())
        } else {
            divide::diagonalize(&mut self, Rows::Ends, &mut Array::zeros(Shape::matrix(2, n))?)?
        };
        self.diagonal.sort_unstable_by(f64::total_cmp);
        Ok(converged.then_some(self.diagonal))
    }

    pub fn pairs<T: Scalar>(mut self, phases: &[T], method: Method) -> Attempt<T> {
        let n = self.diagonal.len();
        let mut vectors = Array::zeros(Shape::matrix(n, n))?;
        let converged = match method {
            Method::DivideAndConquer => divide::diagonalize(&mut self, Rows::All, &mut vectors)?,
            Method::Ql => divide::diagonalize_undivided(&mut self, &mut vectors),
        };
        if !converged {
            return Ok(None);
        }
        sort_pairs(&mut self.diagonal, &mut vectors, |value| value);
        let vectors = if T::IS_REAL {
            Array::new(Shape::matrix(n, n), bytemuck::allocation::cast_vec(vectors.into_data()))
        } else {
            Array::from_fn(n, n, |row, col| phases[row] * vectors[(row, col)])?
        };
        Ok(Some((self.diagonal, vectors)))
    }
}

/// Sorts values by `key`, and with them the columns of `vectors`, which may have no rows.
pub fn sort_pairs<T>(values: &mut [f64], vectors: &mut Array<T>, key: fn(f64) -> f64) {
    let rows = vectors.rows();
    rearrange(ascending(values.iter().map(|&value| key(value))), &mut |i, k| {
        values.swap(i, k);
        let (left, right) = vectors.data_mut().split_at_mut(i.max(k) * rows);
        left[i.min(k) * rows..][..rows].swap_with_slice(&mut right[..rows]);
    });
}
