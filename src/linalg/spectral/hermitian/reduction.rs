//! A dense Hermitian matrix to tridiagonal form by Householder reflections, and vectors back.

use super::half_product::Share;
use super::tridiagonal::Tridiagonal;
use crate::linalg::spectral::general::Reflections;
use crate::linalg::spectral::kernels::{
    add_multiple, direction, for_chunks, inner, norm, par_for, rescale, unit_scale, vectorized,
};
use crate::linalg::{Array, Result, Scalar, Shape};
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::householder::{
    apply_block_householder_sequence_on_the_left_in_place_scratch as apply_scratch,
    apply_block_householder_sequence_on_the_left_in_place_with_conj as apply_reflections, upgrade_householder_factor,
};
use faer::linalg::matmul::matmul_with_conj;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::linalg::qr::no_pivoting::factor::recommended_block_size;
use faer::{Accum, Conj, MatMut, MatRef, Par};

/// This many reflections are collected, and then applied to the rest of the matrix in one product.
const PANEL: usize = 16;
/// The threads meet once for each column, which a matrix of fewer bytes than this does not repay.
const LEAST_SHARED: usize = 1 << 20;
/// Up to this order, plain loops are faster than panels.
const MOST_FOR_PLAIN: usize = 32;

pub enum Reduction<T> {
    Plain(Reflections<T>),
    Blocked { reflectors: Array<T>, taus: Vec<f64> },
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
        let par = if size_of_val(a.data()) < 2 * LEAST_SHARED { Par::Seq } else { par_for((n as f64).powi(3)) };
        // From inside the pool, sharing out a column costs no more than a microsecond.
        let taus = if par.degree() > 1 { rayon::scope(|_| reduce(&mut a, par)) } else { reduce(&mut a, par) }?;
        let (tridiagonal, phases) = Tridiagonal::new(n, |row, col| a[(row, col)]);
        Ok((tridiagonal, phases, Self::Blocked { reflectors: a, taus }))
    }

    #[inline(never)]
    pub fn transform_back(&self, mut vectors: Array<T>) -> Result<Array<T>> {
        let n = vectors.rows();
        match self {
            Self::Plain(reflections) => reflections.apply_to(&mut vectors),
            Self::Blocked { reflectors, taus } => {
                let (reflectors, par) =
                    (reflectors.as_faer().submatrix(1, 0, n - 1, n - 2), par_for((n as f64).powi(3)));
                let factors = block_factors(reflectors, taus, par)?;
                for_chunks(vectors.data_mut(), n.div_ceil(par.degree()) * n, par, &|_, share| {
                    let width = share.len() / n;
                    let target = MatMut::from_column_major_slice_mut(share, n, width).subrows_mut(1, n - 1);
                    let mut memory = MemBuffer::new(apply_scratch::<T>(n - 1, factors.rows(), width));
                    let stack = MemStack::new(&mut memory);
                    apply_reflections(reflectors, factors.as_faer(), Conj::No, target, Par::Seq, stack);
                });
            }
        }
        Ok(vectors)
    }
}

/// The triangular factors with which faer applies a block of reflections at a time.
fn block_factors<T: Scalar>(reflectors: MatRef<T>, taus: &[f64], par: Par) -> Result<Array<T>> {
    let n = reflectors.nrows();
    let size = recommended_block_size::<T>(n, n).max(PANEL);
    let mut factors = Array::zeros(Shape::matrix(size, taus.len()))?;
    for_chunks(factors.data_mut(), size * size, par, &|offset, block| {
        let (first, count) = (offset / size, block.len() / size);
        (0..count).for_each(|k| block[k * (size + 1)] = T::from(1.0 / taus[first + k]));
        let block = MatMut::from_column_major_slice_mut(block, size, count).subrows_mut(0, count);
        upgrade_householder_factor(block, reflectors.submatrix(first, first, n - first, count), count, 1, Par::Seq);
    });
    Ok(factors)
}

/// Leaves the tridiagonal form in the lower half of `a`, and below it the reflections `I - tau*v*v'`, whose `tau`
/// it returns. Each changes the rest of the matrix by `-v*w' - w*v'`.
fn reduce<T: Scalar>(a: &mut Array<T>, par: Par) -> Result<Vec<f64>> {
    let n = a.rows();
    // The columns v, w, v, w, ... of the changes that have not been made yet.
    let mut pending = Array::<T>::zeros(Shape::matrix(n, 2 * PANEL))?;
    let (mut taus, mut shares) = (Vec::with_capacity(n), vec![T::default(); n * par.degree()]);
    for first in (0..n).step_by(PANEL) {
        let end = n.min(first + PANEL);
        let par = if (n - first).pow(2) * size_of::<T>() < LEAST_SHARED { Par::Seq } else { par };
        for k in first..end {
            let (earlier, current) = pending.data_mut().split_at_mut(2 * (k - first) * n);
            let earlier = MatRef::from_column_major_slice(earlier, n, 2 * (k - first));
            let mut weights = [T::default(); 2 * PANEL];
            let weights = &mut weights[..earlier.ncols()];
            weights.iter_mut().enumerate().for_each(|(col, weight)| *weight = earlier[(k, col ^ 1)].conjugated());
            subtract_product(&mut a.col_mut(k)[k..], earlier.subrows(k, n - k), Conj::No, weights);
            if k + 2 >= n {
                // The last two columns need no reflection.
                current[..2 * n].fill(T::default());
                continue;
            }
            let (m, (v, w)) = (n - k - 1, current[..2 * n].split_at_mut(n));
            let (v, w, earlier) = (&mut v[k + 1..], &mut w[k + 1..], earlier.subrows(k + 1, m));
            let tau = reflect(&mut a.col_mut(k)[k + 1..], v);
            taus.push(tau);
            multiply_trailing(w, a, v, &mut shares[..m * par.degree()], par);
            weights.fill(T::default());
            subtract_product(weights, earlier.transpose(), Conj::Yes, v);
            weights.chunks_exact_mut(2).for_each(|pair| (pair[0], pair[1]) = (-pair[1], -pair[0]));
            subtract_product(w, earlier, Conj::No, weights);
            vectorized!({
                rescale(w, tau);
                add_multiple(w, T::from(-0.5 * tau * inner(v, w).re()), v);
            });
        }
        let m = n - end;
        let partners = Array::from_fn(m, 2 * PANEL, |row, col| pending[(end + row, col ^ 1)].conjugated())?;
        triangular::matmul(
            a.as_faer_mut().submatrix_mut(end, end, m, m),
            BlockStructure::TriangularLower,
            Accum::Add,
            pending.as_faer().subrows(end, m),
            BlockStructure::Rectangular,
            partners.as_faer().transpose(),
            BlockStructure::Rectangular,
            T::from(-1.0),
            par,
        );
    }
    Ok(taus)
}

/// Finds the Hermitian reflection that clears all but the first entry of `x`. It writes `v`, whose first entry is 1,
/// leaves that entry's image and the rest of `v` in `x`, and returns `tau`.
fn reflect<T: Scalar>(x: &mut [T], v: &mut [T]) -> f64 {
    let scale = unit_scale(norm(x));
    rescale(x, scale);
    let (length, lead, phase) = (norm(x), x[0].modulus(), direction(x[0]));
    let inverse = if length == 0.0 { T::default() } else { phase.conjugated() / (lead + length) };
    x.iter_mut().for_each(|z| *z *= inverse);
    v.copy_from_slice(x);
    (x[0], v[0]) = (phase * (-length / scale), T::from(1.0));
    if length == 0.0 { 2.0 } else { 1.0 + lead / length }
}

/// `y = A*x`, for as many trailing rows and columns of `A` as `x` has.
fn multiply_trailing<T: Scalar>(y: &mut [T], a: &Array<T>, x: &[T], shares: &mut [T], par: Par) {
    let m = x.len();
    for_chunks(shares, m, par, &|offset, y| {
        y.fill(T::default());
        pulp::Arch::new().dispatch(Share { a, x, y, thread: offset / m, threads: par.degree() });
    });
    y.copy_from_slice(&shares[..m]);
    shares[m..].chunks_exact(m).for_each(|share| y.iter_mut().zip(share).for_each(|(y, &z)| *y += z));
}

/// `y -= A*x`
fn subtract_product<T: Scalar>(y: &mut [T], a: MatRef<T>, conj: Conj, x: &[T]) {
    let (y, x) = (MatMut::from_column_major_slice_mut(y, a.nrows(), 1), MatRef::from_column_major_slice(x, x.len(), 1));
    matmul_with_conj(y, Accum::Add, a, conj, x, Conj::No, T::from(-1.0), Par::Seq);
}
