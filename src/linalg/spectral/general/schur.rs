//! The Schur and Hessenberg forms.

use super::balance::Balance;
use super::hessenberg::Reflections;
use super::qr::{rotate_basis, triangularize};
use crate::linalg::spectral::kernels::{dense_copy, norm, rescale, sum_of_magnitudes, unit_scale};
use crate::linalg::spectral::symmetry::{self, make_hermitian};
use crate::linalg::spectral::{Balancing, Wanted, eigen, is_hermitian, probe};
use crate::linalg::{Array, Csc, Matrix, Result, Scalar, c64};

/// `A = q*t*q'`, with `t` upper triangular but for 2×2 blocks that hold the conjugate pairs of a real matrix.
pub struct Schur<T> {
    pub q: Array<T>,
    pub t: Array<T>,
}

impl<T: Scalar> Schur<T> {
    /// For `Wanted::Values`, `q` is empty and only the diagonal blocks of `t` are right.
    pub(super) fn of(mut a: Array<T>, wanted: Wanted) -> Result<Self> {
        let scale = unit_scale(sum_of_magnitudes(a.data()));
        rescale(a.data_mut(), scale);
        let reflections = Reflections::to_hessenberg(a);
        let mut q = if wanted == Wanted::Values { Array::default() } else { reflections.unitary()? };
        let mut t = reflections.hessenberg()?;
        if !triangularize(&mut t, &mut q) {
            return Err(probe::failure("the eigenvalues"));
        }
        rescale(t.data_mut(), 1.0 / scale);
        Ok(Self { q, t })
    }

    /// The form of any finite square matrix, checked.
    fn checked(a: &Matrix) -> Result<Self> {
        let (balance, permuted) = Balance::of(dense_copy::<T>(a)?, Balancing::Off)?;
        let Self { q, t } = Self::of(permuted, Wanted::Right)?;
        let q = balance.permuted_back(q)?;
        check_similarity(a, &q.clone().into(), &t.clone().into(), "the Schur form")?;
        Ok(Self { q, t })
    }

    pub(super) fn values(&self) -> Vec<c64> {
        let t = &self.t;
        let mut values: Vec<c64> = (0..t.rows()).map(|k| t[(k, k)].widened()).collect();
        for k in (1..t.rows()).filter(|&k| t[(k, k - 1)].is_nonzero()) {
            let (below, above) = (t[(k, k - 1)].modulus(), t[(k - 1, k)].modulus());
            let height = if below == above { below } else { below.sqrt() * above.sqrt() };
            (values[k - 1].im, values[k].im) = (height, -height);
        }
        values
    }

    /// The triangular form. Real values stay exactly real, and pairs exactly conjugate.
    pub(super) fn into_complex(self) -> Schur<c64> {
        let values = self.values();
        let (mut q, mut t) = (self.q.map(|z| z.widened()), self.t.map(|z| z.widened()));
        for k in 1..t.rows() {
            if t[(k, k - 1)].is_nonzero() {
                let vector = [t[(k - 1, k)], c64::new(0.0, values[k - 1].im)];
                rotate_basis(&mut t, &mut q, k - 1, vector);
                (t[(k - 1, k - 1)], t[(k, k)], t[(k, k - 1)]) = (values[k - 1], values[k], c64::default());
            }
        }
        Schur { q, t }
    }
}

impl Schur<c64> {
    /// Exchanges diagonal entries `k` and `k + 1`.
    pub fn swap(&mut self, k: usize) {
        let Self { q, t } = self;
        let (first, second) = (t[(k, k)], t[(k + 1, k + 1)]);
        rotate_basis(t, q, k, [t[(k, k + 1)], second - first]);
        (t[(k, k)], t[(k + 1, k + 1)], t[(k + 1, k)]) = (second, first, c64::default());
    }
}

pub fn complex_schur(a: &Matrix) -> Result<Schur<c64>> {
    a.require_decomposable()?;
    if a.is_complex() { Schur::checked(a) } else { Ok(Schur::<f64>::checked(a)?.into_complex()) }
}

/// `(Q, T)`, both real if `A` is. `T` is diagonal if `A` is Hermitian.
pub fn schur(a: &Matrix) -> Result<(Matrix, Matrix)> {
    a.require_decomposable()?;
    if is_hermitian(a) {
        let found = eigen(a, Wanted::Right)?;
        let t = Csc::diagonal(a.rows(), a.rows(), (0, 0), &found.values)?;
        return Ok((found.right.unwrap_or_default(), t.into()));
    }
    fn parts<T: Scalar>(form: Schur<T>) -> (Matrix, Matrix) {
        (form.q.into(), form.t.into())
    }
    if a.is_complex() { Schur::<c64>::checked(a).map(parts) } else { Schur::<f64>::checked(a).map(parts) }
}

/// `(Q, H)` with `A = Q*H*Q'`. `H` is tridiagonal if `A` is Hermitian.
pub fn hessenberg(a: &Matrix) -> Result<(Matrix, Matrix)> {
    fn reduce<T: Scalar>(a: &Matrix) -> Result<(Matrix, Matrix)> {
        let (n, mut dense) = (a.rows(), dense_copy::<T>(a)?);
        let scale = unit_scale(sum_of_magnitudes(dense.data()));
        rescale(dense.data_mut(), scale);
        let reflections = Reflections::to_hessenberg(dense);
        let mut h = reflections.hessenberg()?;
        if is_hermitian(a) {
            h = Array::from_fn(n, n, |row, col| if row < col { h[(col, row)].conjugated() } else { h[(row, col)] })?;
            make_hermitian(&mut h);
        }
        rescale(h.data_mut(), 1.0 / scale);
        Ok((reflections.unitary()?.into(), h.into()))
    }
    a.require_decomposable()?;
    let (q, h) = if a.is_complex() { reduce::<c64>(a)? } else { reduce::<f64>(a)? };
    check_similarity(a, &q, &h, "the Hessenberg form")?;
    Ok((q, h))
}

/// Fails unless `Q` is unitary and `A*Q = Q*T`.
fn check_similarity(a: &Matrix, q: &Matrix, t: &Matrix, what: &str) -> Result<()> {
    let (size, mut x) = (symmetry::size(a).max(f64::MIN_POSITIVE), probe::irregular(a.rows(), 0));
    rescale(&mut x, unit_scale(size.sqrt()));
    let residual = probe::distance(probe::apply(a, &probe::apply(q, &x)), &probe::apply(q, &probe::apply(t, &x)));
    let fits = residual <= probe::tolerance(a.rows()) * (norm(&x) * size) && probe::is_unitary(q);
    if fits { Ok(()) } else { Err(probe::failure(what)) }
}
