//! A dense Hermitian matrix to tridiagonal form by Householder reflections, and vectors back.

use super::tridiagonal::Tridiagonal;
use crate::linalg::spectral::general::Reflections;
use crate::linalg::spectral::kernels::{for_chunks, par_for};
use crate::linalg::{Array, Result, Scalar, Shape};
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::tridiag::{tridiag_in_place, tridiag_in_place_scratch};
use faer::linalg::householder::{
    apply_block_householder_sequence_on_the_left_in_place_scratch as apply_scratch,
    apply_block_householder_sequence_on_the_left_in_place_with_conj as apply_reflections,
};
use faer::linalg::qr::no_pivoting::factor::recommended_block_size;
use faer::{Conj, MatMut, Par};

/// Up to this order, plain loops are faster than faer's blocked kernels.
const MOST_FOR_PLAIN: usize = 20;

pub enum Reduction<T> {
    Plain(Reflections<T>),
    Blocked { reflectors: Array<T>, factors: Array<T> },
}

impl<T: Scalar> Reduction<T> {
    /// The tridiagonal form, the phases that make it real, and the way back.
    #[inline(never)]
    pub fn of(mut a: Array<T>) -> Result<(Tridiagonal, Vec<T>, Self)> {
        let n = a.rows();
        if n <= MOST_FOR_PLAIN {
            let reflections = Reflections::to_hessenberg(a);
            let (tridiagonal, phases) = Tridiagonal::new(n, |row, col| reflections.entry(row, col));
            return Ok((tridiagonal, phases, Self::Plain(reflections)));
        }
        let mut factors = Array::zeros(Shape::matrix(recommended_block_size::<T>(n, n), n - 1))?;
        // The threads meet once for each column, which only long columns repay.
        let par = if n * size_of::<T>() < 5000 { Par::Seq } else { par_for((n as f64).powi(3)) };
        let mut memory = MemBuffer::new(tridiag_in_place_scratch::<T>(n, par, Default::default()));
        tridiag_in_place(a.as_faer_mut(), factors.as_faer_mut(), par, MemStack::new(&mut memory), Default::default());
        let (tridiagonal, phases) = Tridiagonal::new(n, |row, col| a[(row, col)]);
        Ok((tridiagonal, phases, Self::Blocked { reflectors: a, factors }))
    }

    #[inline(never)]
    pub fn transform_back(&self, mut vectors: Array<T>) -> Array<T> {
        let n = vectors.rows();
        match self {
            Self::Plain(reflections) => reflections.apply_to(&mut vectors),
            Self::Blocked { reflectors, factors } => {
                let par = par_for((n as f64).powi(3));
                for_chunks(vectors.data_mut(), n.div_ceil(par.degree()) * n, par, &|_, share| {
                    let width = share.len() / n;
                    let target = MatMut::from_column_major_slice_mut(share, n, width).subrows_mut(1, n - 1);
                    let mut memory = MemBuffer::new(apply_scratch::<T>(n - 1, factors.rows(), width));
                    let reflectors = reflectors.as_faer().submatrix(1, 0, n - 1, n - 1);
                    let stack = MemStack::new(&mut memory);
                    apply_reflections(reflectors, factors.as_faer(), Conj::No, target, Par::Seq, stack);
                });
            }
        }
        vectors
    }
}
