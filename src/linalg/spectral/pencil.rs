//! The generalised eigenproblem `A*v = lambda*B*v`, brought to an ordinary one.

use super::kernels::{EPS, dense_copy, largest, map_entries, norm, par_for, unit_scale};
use super::symmetry::{self, make_hermitian};
use super::{Eigen, Wanted, eigen, fix_phase, is_hermitian, normalize, probe};
use crate::linalg::product::{Factor, Form, multiply};
use crate::linalg::structure::Band;
use crate::linalg::{Array, LinalgError, Matrix, Result, Scalar, c64, systems};
use faer::Conj;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::triangular_solve::{
    solve_lower_triangular_in_place_with_conj as solve_lower, solve_upper_triangular_in_place_with_conj as solve_upper,
};

/// Where the pencil is inverted if `B` cannot be, in units of `|A|/|B|`: numbers that no spectrum favours.
const SHIFTS: [f64; 3] = [-0.618_034, 1.324_718, -2.236_068];
/// A condition number that costs no digit that matters.
const HARMLESS: f64 = 1e4;

/// If `A` is Hermitian and `B` positive definite, the values are real and ascend, and `V'*B*V = I`.
pub fn generalized_eigen(a: &Matrix, b: &Matrix, wanted: Wanted) -> Result<Eigen> {
    a.require_finite()?;
    b.require_finite()?;
    let n = a.rows();
    let weights: Vec<f64> = (0..n).map(|k| 1.0 / b.element(k * (n + 1)).re.sqrt()).collect();
    if weights.iter().all(|weight| weight.is_finite()) && is_hermitian(a) && is_hermitian(b) {
        let weighted = |x| map_entries(x, &|row, col, z| z * weights[row] * weights[col]);
        let (a, b) = (weighted(a)?, weighted(b)?);
        let found = if Band::of(&b) == (Band { lower: 0, upper: 0 }) {
            Some(eigen(&hermitian_part(&a)?, wanted)?)
        } else if a.is_complex() || b.is_complex() {
            by_cholesky::<c64>(&a, &b, wanted)?
        } else {
            by_cholesky::<f64>(&a, &b, wanted)?
        };
        if let Some(Eigen { values, right, .. }) = found {
            let restore = |v| each_column(map_entries(&v, &|row, _, z| z * weights[row])?, fix_phase, fix_phase);
            let right = right.map(restore).transpose()?;
            return Ok(Eigen { values, left: right.clone().filter(|_| wanted == Wanted::Both), right });
        }
    }
    general_pencil_eigen(a, b, wanted)
}

fn hermitian_part(a: &Matrix) -> Result<Matrix> {
    map_entries(a, &|row, col, z| z * 0.5 + a.element(col + row * a.rows()).conj() * 0.5)
}

fn each_column(vectors: Matrix, real: fn(&mut [f64]), complex: fn(&mut [c64])) -> Result<Matrix> {
    let (n, mut vectors) = (vectors.rows().max(1), vectors.into_dense()?);
    match &mut vectors {
        Matrix::Real(x) => x.data_mut().chunks_exact_mut(n).for_each(real),
        Matrix::Complex(x) => x.data_mut().chunks_exact_mut(n).for_each(complex),
        _ => unreachable!("it was made dense"),
    }
    Ok(vectors)
}

/// Nothing if `B`, whose diagonal is 1, is not positive definite to working precision.
#[inline(never)]
fn by_cholesky<T: Scalar>(a: &Matrix, b: &Matrix, wanted: Wanted) -> Result<Option<Eigen>> {
    let n = a.rows();
    let (mut factor, mut reduced, par) = (dense_copy::<T>(b)?, dense_copy::<T>(a)?, par_for((n as f64).powi(3)));
    let mut memory = MemBuffer::new(cholesky_in_place_scratch::<T>(n, par, Default::default()));
    let stack = MemStack::new(&mut memory);
    if cholesky_in_place(factor.as_faer_mut(), Default::default(), par, stack, Default::default()).is_err()
        || (0..n).any(|k| factor[(k, k)].modulus_squared() <= 4.0 * EPS)
    {
        return Ok(None);
    }
    solve_lower(factor.as_faer(), Conj::No, reduced.as_faer_mut(), par);
    reduced = reduced.adjoint();
    solve_lower(factor.as_faer(), Conj::No, reduced.as_faer_mut(), par);
    make_hermitian(&mut reduced);
    let mut found = eigen(&Matrix::from(reduced).narrowed(), wanted)?;
    if let Some(right) = &mut found.right {
        let mut vectors = dense_copy::<T>(right)?;
        solve_upper(factor.as_faer().transpose(), Conj::Yes, vectors.as_faer_mut(), par);
        *right = vectors.into();
    }
    Ok(Some(found))
}

/// For any pair. Values are infinite where `B` is singular, and vectors have unit norm.
pub fn general_pencil_eigen(a: &Matrix, b: &Matrix, wanted: Wanted) -> Result<Eigen> {
    a.require_finite()?;
    b.require_finite()?;
    let pencil = Pencil::equilibrated(a, b)?;
    let mut best = pencil.inverted(None)?;
    for shift in SHIFTS {
        if best.as_ref().is_none_or(|best| best.condition > HARMLESS * a.rows() as f64)
            && let Some(next) = pencil.inverted(Some(shift))?
            && best.as_ref().is_none_or(|best| HARMLESS * next.condition < best.condition)
        {
            best = Some(next);
        }
    }
    let Some(Inverted { shift, inverse, condition }) = best else {
        return Err(LinalgError::Failed("A - lambda*B is singular for every lambda, so it has no eigenvalues".into()));
    };
    let reduced = multiply(&inverse, if shift.is_some() { &pencil.b } else { &pencil.a })?.narrowed();
    let Eigen { mut values, right, left } = eigen(&reduced, wanted)?;
    if let Some(shift) = shift {
        let noise = 4.0 * a.rows() as f64 * EPS * symmetry::size(&reduced);
        let finite = |mu: c64| c64::from(1.0).over(mu) + shift;
        values.iter_mut().for_each(|mu| *mu = if mu.modulus() <= noise { f64::INFINITY.into() } else { finite(*mu) });
    }
    if right.as_ref().is_some_and(|right| !pencil.fits(&values, right, condition)) {
        return Err(probe::failure("the eigenvectors"));
    }
    values.iter_mut().for_each(|value| *value *= pencil.unit);
    let restore =
        |v: &Matrix, weights: &[f64]| each_column(map_entries(v, &|row, _, z| z * weights[row])?, normalize, normalize);
    let adjoint = Factor { form: Form::Adjoint, ..Factor::from(&inverse) };
    Ok(Eigen {
        values,
        right: right.map(|v| restore(&v, &pencil.col_weights)).transpose()?,
        left: left.map(|v| restore(&multiply(adjoint, &v)?, &pencil.row_weights)).transpose()?,
    })
}

/// A pair scaled so that each matrix, and each row and column of the two, is near 1 in size.
struct Pencil {
    a: Matrix,
    b: Matrix,
    /// What its values must be multiplied by.
    unit: f64,
    row_weights: Vec<f64>,
    col_weights: Vec<f64>,
}

/// The inverse of `A - shift*B`, or of `B` if there is no shift.
struct Inverted {
    shift: Option<f64>,
    inverse: Matrix,
    condition: f64,
}

impl Pencil {
    fn equilibrated(a: &Matrix, b: &Matrix) -> Result<Self> {
        // The median column sets the unit, so that a wall does not.
        let [a_scale, b_scale] = [a, b].map(|x| {
            let mut sizes = symmetry::column_sizes(x);
            sizes.retain(|size| *size > 0.0);
            sizes.sort_unstable_by(f64::total_cmp);
            sizes.get(sizes.len().saturating_sub(1) / 2).map_or(1.0, |&size| unit_scale(size))
        });
        let weights = |size: &dyn Fn(usize, usize, f64) -> (usize, f64)| {
            let mut sizes = vec![0.0; a.rows()];
            for (x, scale) in [(a, a_scale), (b, b_scale)] {
                x.for_each_nonzero(|row, col, z| {
                    let (line, size) = size(row, col, z.modulus() * scale);
                    sizes[line] = largest([sizes[line], size]);
                });
            }
            sizes.into_iter().map(unit_scale).collect::<Vec<f64>>()
        };
        let row_weights = weights(&|row, _, size| (row, size));
        let col_weights = weights(&|row, col, size| (col, size * row_weights[row]));
        let scaled = |x, scale: f64| map_entries(x, &|row, col, z| z * scale * row_weights[row] * col_weights[col]);
        Ok(Self { a: scaled(a, a_scale)?, b: scaled(b, b_scale)?, unit: b_scale / a_scale, row_weights, col_weights })
    }

    /// Nothing if the matrix is singular to working precision.
    fn inverted(&self, shift: Option<f64>) -> Result<Option<Inverted>> {
        let n = self.a.rows();
        let entry = |k: usize| shift.map_or(self.b.element(k), |shift| self.a.element(k) - self.b.element(k) * shift);
        let matrix = Matrix::from(Array::from_fn(n, n, |row, col| entry(row + col * n))?).narrowed();
        let inverse = systems::inverse(&matrix)?.value;
        let condition = symmetry::size(&inverse) * symmetry::size(&matrix).max(1.0);
        Ok((inverse.is_finite() && condition * EPS < 0.1).then_some(Inverted { shift, inverse, condition }))
    }

    fn fits(&self, values: &[c64], vectors: &Matrix, condition: f64) -> bool {
        let x = probe::irregular(values.len(), 0);
        // Each value as a ratio of two numbers below 1, which serves the infinite ones too.
        let ratio = |value: &c64| match value.modulus() {
            ..=1.0 => (*value, c64::from(1.0)),
            _ => (c64::from(1.0), c64::from(1.0).over(*value)),
        };
        let (tops, bottoms): (Vec<c64>, Vec<c64>) =
            values.iter().map(ratio).zip(&x).map(|((top, bottom), x)| (top * x, bottom * x)).unzip();
        let side = |matrix, weights| probe::apply(matrix, &probe::apply(vectors, weights));
        let size = symmetry::size(&self.a) + symmetry::size(&self.b);
        let allowed = probe::tolerance(values.len()).max(100.0 * EPS * condition) * size * norm(&x);
        probe::distance(side(&self.a, &bottoms), &side(&self.b, &tops)) <= allowed
    }
}
