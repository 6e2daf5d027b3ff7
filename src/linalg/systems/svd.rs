//! The singular value decomposition.

use crate::linalg::phase::fix_phase;
use crate::linalg::product::multiply_arrays;
use crate::linalg::structure::Blocks;
use crate::linalg::vector::{add_multiple, dot, largest, length, magnitude, noise, unit_scale};
use crate::linalg::{Array, LinalgError, Matrix, Result, Scalar, Shape, on_dense, threads, tuning};
use crate::sorting::sort_by_number;
use faer::diag::DiagMut;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::svd::{self, ComputeSvdVectors, SvdParams};
use faer::{Auto, Spec};

/// Whether the factors of a matrix that is not square keep the columns that only meet zeros.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    Full,
    Economy,
}

/// `A = U*diag(values)*V'`, the values descending.
pub struct Svd<T> {
    pub u: Array<T>,
    pub values: Vec<f64>,
    pub v: Array<T>,
}

/// Descending.
pub fn singular_values(a: &Matrix) -> Result<Vec<f64>> {
    a.require_decomposable()?;
    let of_whole = |a: &Matrix| on_dense!(a.dense()?, x => Ok(decompose(&x, ComputeSvdVectors::No, None)?.values));
    if !a.shape().is_square() || a.rows() < tuning::STRUCTURE_FROM {
        return of_whole(a);
    }
    let (blocks, mut values) = (Blocks::of(a), Vec::new());
    for block in 0..blocks.members.len() {
        values.extend(of_whole(&*blocks.extract(a, block)?)?);
    }
    sort_by_number(&mut values, |value| -value);
    Ok(values)
}

impl<T: Scalar> Svd<T> {
    /// Of a finite matrix.
    pub fn of(a: &Array<T>, extent: Extent) -> Result<Self> {
        let vectors = if extent == Extent::Full { ComputeSvdVectors::Full } else { ComputeSvdVectors::Thin };
        // Divide and conquer first; QR iteration alone is slower and safer.
        for recursion_threshold in [None, Some(usize::MAX)] {
            match decompose(a, vectors, recursion_threshold) {
                Ok(svd) if svd.reproduces(a)? => return Ok(svd.with_fixed_phases()),
                Ok(_) | Err(LinalgError::Failed(_)) => {}
                Err(other) => return Err(other),
            }
        }
        Err(not_converged())
    }

    /// Gives `V` the phases that eigenvectors have, so that results look the same on every machine.
    fn with_fixed_phases(mut self) -> Self {
        for k in 0..self.v.cols() {
            let old = self.v.col(k).to_vec();
            fix_phase(self.v.col_mut(k));
            if k < self.values.len() {
                let turn = dot(&old, self.v.col(k)).direction();
                self.u.col_mut(k).iter_mut().for_each(|x| *x *= turn);
            }
        }
        self
    }

    /// Tests `A*V = U*S` and that both factors keep lengths, on one vector.
    fn reproduces(&self, a: &Array<T>) -> Result<bool> {
        let Some(&largest) = self.values.first() else { return Ok(true) };
        let times = |a: &Array<T>, x: Vec<T>| multiply_arrays(a, &Array::column(x)).map(Array::into_data);
        let x = noise::<T>(self.v.cols(), 0);
        let stretched = (0..self.u.cols()).map(|k| self.values.get(k).map_or(T::ZERO, |&value| x[k] * value));
        let mut residual = times(a, times(&self.v, x.clone())?)?;
        add_multiple(&mut residual, -T::ONE, &times(&self.u, stretched.collect())?);
        let tolerance = 100.0 * f64::EPSILON * (a.rows() + a.cols()) as f64;
        let mut sound = length(&residual) <= tolerance * largest * length(&x);
        for factor in [&self.u, &self.v] {
            let x = noise::<T>(factor.cols(), 1);
            sound &= (length(&x) / length(&times(factor, x)?) - 1.0).abs() <= tolerance;
        }
        Ok(sound)
    }
}

fn not_converged() -> LinalgError {
    LinalgError::Failed("the singular value decomposition did not converge".into())
}

#[inline(never)]
pub fn decompose<T: Scalar>(
    a: &Array<T>,
    vectors: ComputeSvdVectors,
    recursion_threshold: Option<usize>,
) -> Result<Svd<T>> {
    let (rows, cols, count) = (a.rows(), a.cols(), a.rows().min(a.cols()));
    let start = |n| {
        let width = match vectors {
            ComputeSvdVectors::No => 0,
            ComputeSvdVectors::Thin => count,
            ComputeSvdVectors::Full => n,
        };
        Array::from_fn(n, width, |row, col| T::from(f64::from(row == col)))
    };
    let (mut u, mut v) = (start(rows)?, start(cols)?);
    let size = largest(a.data().iter().map(|&z| magnitude(z)));
    if size == 0.0 {
        return Ok(Svd { u, values: vec![0.0; count], v });
    }
    let factor = unit_scale(size);
    let scaled = Array::generate(Shape::matrix(rows, cols), |k| a.data()[k] * factor)?;
    let mut params = <SvdParams as Auto<T>>::auto();
    params.recursion_threshold = recursion_threshold.unwrap_or(params.recursion_threshold);
    let params = Spec::new(params);
    let mut values = vec![T::ZERO; count];
    threads::with_par(a.data().len() as f64 * count as f64 * tuning::FACTORISATION_SHARE, |par| {
        let scratch = svd::svd_scratch::<T>(rows, cols, vectors, vectors, par, params);
        let mut buffer = MemBuffer::try_new(scratch).map_err(super::permutation::no_room)?;
        let [u, v] = [&mut u, &mut v].map(|x| (vectors != ComputeSvdVectors::No).then(|| x.as_faer_mut()));
        let values = DiagMut::from_slice_mut(&mut values);
        svd::svd(scaled.as_faer(), values, u, v, par, MemStack::new(&mut buffer), params).map_err(|_| not_converged())
    })?;
    if !values.iter().all(|value| value.finite()) {
        return Err(not_converged());
    }
    Ok(Svd { u, values: values.iter().map(|value| value.re().abs() / factor).collect(), v })
}
