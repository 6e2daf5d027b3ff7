//! Householder reflections, and the reduction to Hessenberg form by them.

use crate::linalg::spectral::kernels::{add_multiple, inner, norm, rescale, unit_scale, vectorized};
use crate::linalg::{Array, Result, Scalar};

/// Finds the `H = I - tau*v*v'` with `v = [1; tail]` for which `H'*x` is real and zero below its first entry.
/// `x` becomes that entry followed by `tail`, and `tau` is returned.
#[inline]
pub fn reflect<T: Scalar>(x: &mut [T]) -> T {
    if x[0].im() == 0.0 && !x[1..].iter().any(|z| z.is_nonzero()) {
        return T::default();
    }
    let (mut length, mut scale) = (norm(x), 1.0);
    if length < 1e-100 {
        scale = unit_scale(length);
        rescale(x, scale);
        length = norm(x);
    }
    let image = -length.copysign(x[0].re());
    let pivot = x[0] - T::from(image);
    let inverse = pivot.conjugated() / pivot.modulus_squared();
    x[1..].iter_mut().for_each(|z| *z *= inverse);
    x[0] = T::from(image / scale);
    -pivot / image
}

/// A Hessenberg matrix, with the reflections that led to it in the place of its zeros.
pub struct Reflections<T> {
    packed: Array<T>,
    taus: Vec<T>,
}

impl<T: Scalar> Reflections<T> {
    /// The entries of `a` must be near 1 in size, or smaller.
    #[inline(never)]
    pub fn to_hessenberg(mut a: Array<T>) -> Self {
        let n = a.rows();
        let (mut taus, mut image) = (Vec::with_capacity(n), vec![T::default(); n]);
        vectorized!(for k in 1..n {
            let (done, rest) = a.data_mut().split_at_mut(k * n);
            let v = &mut done[(k - 1) * n + k..];
            let tau = reflect(v);
            taus.push(tau);
            if !tau.is_nonzero() {
                continue;
            }
            let subdiagonal = std::mem::replace(&mut v[0], T::from(1.0));
            image.fill(T::default());
            for (column, &weight) in rest.chunks_exact(n).zip(&*v) {
                add_multiple(&mut image, weight, column);
            }
            for (column, &weight) in rest.chunks_exact_mut(n).zip(&*v) {
                add_multiple(column, -tau * weight.conjugated(), &image);
                let overlap = inner(v, &column[k..]);
                add_multiple(&mut column[k..], -tau.conjugated() * overlap, v);
            }
            v[0] = subdiagonal;
        });
        Self { packed: a, taus }
    }

    /// An entry of the Hessenberg matrix.
    pub fn entry(&self, row: usize, col: usize) -> T {
        if row <= col + 1 { self.packed[(row, col)] } else { T::default() }
    }

    pub fn hessenberg(&self) -> Result<Array<T>> {
        Array::from_fn(self.packed.rows(), self.packed.cols(), |row, col| self.entry(row, col))
    }

    /// The `Q` of `A = Q*H*Q'`.
    pub fn unitary(&self) -> Result<Array<T>> {
        let mut q = Array::identity(self.packed.rows())?;
        self.apply_to(&mut q);
        Ok(q)
    }

    /// `X = Q*X`
    #[inline(never)]
    pub fn apply_to(&self, x: &mut Array<T>) {
        let n = self.packed.rows();
        vectorized!(for (k, &tau) in self.taus.iter().enumerate().rev().filter(|(_, tau)| tau.is_nonzero()) {
            let tail = &self.packed.col(k)[k + 2..];
            for column in x.data_mut().chunks_exact_mut(n) {
                let step = -tau * (column[k + 1] + inner(tail, &column[k + 2..]));
                column[k + 1] += step;
                add_multiple(&mut column[k + 2..], step, tail);
            }
        })
    }
}
