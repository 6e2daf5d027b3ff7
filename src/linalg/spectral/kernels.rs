//! The inner loops that the decompositions share.

use crate::linalg::{Array, Matrix, Result, Scalar, c64, on_matrix, threads};
use faer::linalg::matmul::matmul_with_conj;
use faer::{Accum, Conj, MatMut, MatRef, Par};
use rayon::prelude::*;

pub use crate::linalg::vector::{length as norm, scale as rescale, unit_scale};

pub const EPS: f64 = f64::EPSILON;

/// Compiles a loop a second time for wide vector instructions, and runs the version that this processor can.
macro_rules! vectorized {
    ($body:expr) => {
        $crate::linalg::vectorised(
            #[inline(always)]
            || $body,
        )
    };
}
pub(super) use vectorized;

/// The threads for a job, or one if the job is already a thread's share of a larger one.
pub fn par_for(flops: f64) -> Par {
    if rayon::current_thread_index().is_some() { Par::Seq } else { threads::par_for(flops) }
}

/// Calls `work` with the offset and the contents of each chunk.
pub fn for_chunks<T: Send>(data: &mut [T], size: usize, par: Par, work: &(dyn Fn(usize, &mut [T]) + Sync)) {
    if par.degree() > 1 && data.len() > size {
        data.par_chunks_mut(size).enumerate().for_each(|(k, chunk)| work(k * size, chunk));
    } else {
        data.chunks_mut(size).enumerate().for_each(|(k, chunk)| work(k * size, chunk));
    }
}

#[inline(never)]
pub fn multiply_into<T: Scalar>(target: MatMut<T>, mode: Accum, a: MatRef<T>, b: MatRef<T>, par: Par) {
    matmul_with_conj(target, mode, a, Conj::No, b, Conj::No, T::from(1.0), par);
}

pub fn product<T: Scalar>(a: &Array<T>, b: &Array<T>) -> Result<Array<T>> {
    let mut result = Array::zeros(crate::linalg::Shape::matrix(a.rows(), b.cols()))?;
    let par = par_for((size_of_val(a.data()) / 4) as f64 * b.cols() as f64);
    multiply_into(result.as_faer_mut(), Accum::Replace, a.as_faer(), b.as_faer(), par);
    Ok(result)
}

/// `|re| + |im|`: within a factor √2 of the modulus, and cheaper.
#[inline(always)]
pub fn magnitude<T: Scalar>(z: T) -> f64 {
    if T::IS_REAL { z.re().abs() } else { z.re().abs() + z.im().abs() }
}

/// `z/|z|`, and 1 for 0.
#[inline]
pub fn direction<T: Scalar>(z: T) -> T {
    if z.is_nonzero() { z / z.modulus() } else { T::from(1.0) }
}

/// The sum of `term(x)` over the real and imaginary parts, in independent lanes so that it is vectorised.
#[inline(always)]
fn sum_of_parts<T: Scalar>(values: &[T], term: impl Fn(f64) -> f64) -> f64 {
    let (chunks, rest) = bytemuck::cast_slice::<T, f64>(values).as_chunks::<8>();
    let tail: f64 = rest.iter().map(|&x| term(x)).sum();
    if chunks.is_empty() {
        return tail;
    }
    let mut lanes = [0.0; 8];
    for chunk in chunks {
        lanes.iter_mut().zip(chunk).for_each(|(lane, &x)| *lane += term(x));
    }
    lanes.iter().sum::<f64>() + tail
}

#[inline]
pub fn sum_of_magnitudes<T: Scalar>(values: &[T]) -> f64 {
    sum_of_parts(values, f64::abs).min(f64::MAX)
}

pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, |most, x| if x > most { x } else { most })
}

/// `y += factor*x`
#[inline(always)]
pub fn add_multiple<T: Scalar>(y: &mut [T], factor: T, x: &[T]) {
    y.iter_mut().zip(x).for_each(|(y, &x)| *y += factor * x);
}

/// `x'*y`
#[inline(always)]
pub fn inner<T: Scalar>(x: &[T], y: &[T]) -> T {
    let ((x_chunks, x_rest), (y_chunks, y_rest)) = (x.as_chunks::<4>(), y.as_chunks::<4>());
    let mut lanes = [T::default(); 4];
    for (x, y) in x_chunks.iter().zip(y_chunks) {
        (0..4).for_each(|k| lanes[k] += x[k].conjugated() * y[k]);
    }
    let head = (lanes[0] + lanes[1]) + (lanes[2] + lanes[3]);
    x_rest.iter().zip(y_rest).fold(head, |sum, (&x, &y)| sum + x.conjugated() * y)
}

/// Turns the pair of vectors into `c*x + s*y` and `c*y - s*x`.
#[inline(always)]
pub fn rotate(x: &mut [f64], y: &mut [f64], c: f64, s: f64) {
    x.iter_mut().zip(y).for_each(|(x, y)| (*x, *y) = (c * *x + s * *y, c * *y - s * *x));
}

/// A dense copy with elements of type `T`; imaginary parts are dropped if it has none.
pub fn dense_copy<T: Scalar>(a: &Matrix) -> Result<Array<T>> {
    // Whatever asks for this copy goes on to make others.
    crate::linalg::memory::check::<[T; 3]>(&a.shape(), a.shape().numel())?;
    on_matrix!(a,
        x => Ok(x.map(|z| T::from_complex(z.widened()))),
        s => {
            let mut dense = Array::zeros(s.shape())?;
            s.entries().for_each(|(row, col, z)| dense[(row, col)] = T::from_complex(z.widened()));
            Ok(dense)
        },
    )
}

/// Applies `f`, which keeps zeros so, to every `(row, col, value)`. The result is real if it can be.
pub fn map_entries(a: &Matrix, f: &dyn Fn(usize, usize, c64) -> c64) -> Result<Matrix> {
    let (rows, cols) = (a.rows(), a.cols());
    let mapped: Matrix = on_matrix!(a,
        x => Array::from_fn(rows, cols, |row, col| f(row, col, x[(row, col)].widened()))?.into(),
        s => {
            let mut result = crate::linalg::CscBuilder::new(rows, cols, s.nnz())?;
            for col in 0..cols {
                s.col_entries(col).for_each(|(row, z)| result.push(row, f(row, col, z.widened())));
                result.end_column();
            }
            result.finish().into()
        },
    );
    Ok(mapped.narrowed())
}

pub fn real_part(a: Matrix) -> Matrix {
    match a {
        Matrix::Complex(x) => x.map(|z| z.re).into(),
        Matrix::CompressedComplex(s) => s.map(|z| z.re).into(),
        real => real,
    }
}

/// The chosen columns, side by side.
pub fn columns<T: Scalar>(a: &Array<T>, chosen: std::ops::Range<usize>) -> Array<T> {
    let data = a.data()[chosen.start * a.rows()..chosen.end * a.rows()].to_vec();
    Array::new(crate::linalg::Shape::matrix(a.rows(), chosen.len()), data)
}

/// Sorts values by `key`, and with them the columns of `vectors`, which may have no rows.
pub fn sort_pairs<T>(values: &mut [f64], vectors: &mut Array<T>, key: fn(f64) -> f64) {
    if values.is_sorted_by_key(|&x| key(x)) {
        return;
    }
    let mut source: smallvec::SmallVec<[usize; 16]> = (0..values.len()).collect();
    source.sort_by(|&i, &k| key(values[i]).total_cmp(&key(values[k])));
    let rows = vectors.rows();
    for start in 0..source.len() {
        let mut place = start;
        while source[place] != start {
            let next = std::mem::replace(&mut source[place], place);
            values.swap(place, next);
            let (left, right) = vectors.data_mut().split_at_mut(place.max(next) * rows);
            left[place.min(next) * rows..][..rows].swap_with_slice(&mut right[..rows]);
            place = next;
        }
        source[place] = place;
    }
}
