//! Linear systems and factorisations.

mod band_lu;
mod cholesky;
mod dense_lu;
mod factors;
mod method;
pub mod norm;
mod permutation;
mod qr;
mod scaling;
mod solver;
mod sparse_lu;
mod svd;
mod triangle;

pub use cholesky::{Cholesky, Ordering};
pub use factors::Factors;
pub use qr::{Pivoting, Qr};
pub use svd::{Extent, Svd, singular_values};

use super::structure::{Band, Blocks};
use super::{Array, Checked, Dense, Doubt, Matrix, Result, Scalar, Shape, c64, on_compressed, on_dense, product};
use dense_lu::{DenseLu, solve_tiny};
use solver::Solver;
use sparse_lu::SparseLu;

const SINGULAR: Option<Doubt> = Some(Doubt::Singular { rcond: 0.0 });
/// A larger singular system is not worth the minutes that least squares would take.
const LARGEST_SINGULAR: usize = 1500;

/// `A\B`, where both have as many rows: the solution, or the least-squares one if `A` is not square or is singular.
pub fn solve(a: &Matrix, b: &Matrix) -> Result<Checked<Matrix>> {
    let shape = Shape::matrix(a.cols(), b.cols());
    if a.shape().is_empty() || shape.is_empty() {
        return Ok(Matrix::from(Array::<f64>::zeros(shape)?).into());
    }
    if a.rows() != a.cols() {
        let Checked { value: (value, _), doubt } = least_squares(a, b)?;
        return Ok(Checked { value, doubt });
    }
    let tiny = match a.is_complex() || b.is_complex() {
        true => solve_tiny(a, b).map(Matrix::Complex),
        false => solve_tiny(a, b).map(Matrix::Real),
    };
    if let Some(x) = tiny {
        return Ok(x.into());
    }
    let Some(solver) = Solver::of(a)? else {
        let small = a.rows() <= LARGEST_SINGULAR;
        let value = if small { least_squares(a, b)?.value.0 } else { Array::filled(shape, f64::NAN)?.into() };
        return Ok(Checked { value, doubt: SINGULAR });
    };
    let stays_compressed = b.is_compressed() && b.cols() > 1 && Band::of(a) == Band { lower: 0, upper: 0 };
    let value = if stays_compressed { product::multiply(&inverse(a)?.value, b)? } else { solver.solve(b)? };
    Ok(Checked { value, doubt: solver.doubt.clone() })
}

/// The basic solution that brings `A*X` closest to `B`, and the rank of `A`.
pub fn least_squares(a: &Matrix, b: &Matrix) -> Result<Checked<(Matrix, usize)>> {
    a.require_decomposable()?;
    match (a.dense()?, b.dense()?) {
        (Dense::Real(a), Dense::Real(b)) => qr::least_squares(a.into_owned(), b.into_owned()),
        (a, b) => qr::least_squares(a.into_complex().into_owned(), b.into_complex().into_owned()),
    }
}

/// The inverse of a square matrix; all Inf if it is exactly singular.
pub fn inverse(a: &Matrix) -> Result<Checked<Matrix>> {
    let singular =
        || Ok(Checked { value: Array::filled(a.shape().into_owned(), f64::INFINITY)?.into(), doubt: SINGULAR });
    if a.rows() < method::STRUCTURED {
        return inverse_of_block(a)?.map_or_else(singular, Ok);
    }
    a.require_decomposable()?;
    let (blocks, mut parts, mut doubt) = (Blocks::of(a), Vec::new(), None);
    for block in 0..blocks.members.len() {
        let Some(part) = inverse_of_block(&*blocks.extract(a, block)?)? else { return singular() };
        parts.push(part.value);
        doubt = doubt.or(part.doubt);
    }
    Ok(Checked { value: blocks.assemble(parts)?, doubt })
}

fn inverse_of_block(a: &Matrix) -> Result<Option<Checked<Matrix>>> {
    fn invert<T: Scalar>(a: &Matrix) -> Result<Option<Checked<Matrix>>> {
        let mut x = Array::<T>::identity(a.rows())?;
        let mut doubt = None;
        if let Some(tiny) = (a.rows() <= dense_lu::TINY).then(|| solve_tiny::<T>(a, &x.clone().into())).flatten() {
            x = tiny;
        } else {
            a.require_decomposable()?;
            let Some(factors) = Factors::of(a)? else { return Ok(None) };
            factors.solve(x.data_mut(), product::Form::Plain);
            doubt = factors.doubt(a);
        }
        keep_hermitian(a, &mut x);
        Ok(Some(Checked { value: x.into(), doubt }))
    }
    if a.is_complex() { invert::<c64>(a) } else { invert::<f64>(a) }
}

/// Makes the inverse of an exactly Hermitian matrix so as well: rounding that grows with the condition number
/// would give it complex eigenvalues.
fn keep_hermitian<T: Scalar>(a: &Matrix, inverse: &mut Array<T>) {
    let n = a.rows();
    let pairs = (0..n).flat_map(|col| (0..=col).map(move |row| (row, col)));
    if pairs.clone().all(|(row, col)| a.element(row + col * n) == a.element(col + row * n).conj()) {
        for (row, col) in pairs {
            let mean = inverse[(row, col)] * 0.5 + inverse[(col, row)].conjugated() * 0.5;
            (inverse[(col, row)], inverse[(row, col)]) = (mean.conjugated(), mean);
        }
    }
}

/// Of a square matrix. It is whole if the entries are.
pub fn determinant(a: &Matrix) -> Result<c64> {
    if a.rows() == 0 {
        return Ok(c64::ONE);
    }
    let value = Solver::of(a)?.map_or(c64::ZERO, |solver| solver.determinant());
    let mut whole = true;
    a.for_each_nonzero(|_, _, z| whole = whole && z.re.fract() == 0.0 && z.im.fract() == 0.0);
    // Adding 0 turns -0 into 0.
    Ok(if whole { c64::new(value.re.round() + 0.0, value.im.round()) } else { value })
}

/// An estimate of the reciprocal condition number of a square matrix, in the 1-norm.
pub fn rcond(a: &Matrix) -> Result<f64> {
    Ok(if a.rows() == 0 { f64::INFINITY } else { Solver::of(a)?.map_or(0.0, |solver| solver.rcond(a)) })
}

/// `A(rows,cols) = lower*upper`.
pub struct Lu {
    pub lower: Matrix,
    pub upper: Matrix,
    pub rows: Vec<usize>,
    pub cols: Vec<usize>,
}

/// Elimination with partial pivoting, of any matrix.
pub fn lu(a: &Matrix, ordering: Ordering) -> Result<Lu> {
    a.require_decomposable()?;
    let as_given = || (0..a.cols()).collect();
    if a.shape().is_square() && a.is_mostly_zeros() {
        on_compressed!(a.compressed()?, s => {
            let (cols, threshold) = match ordering {
                Ordering::AsGiven => (as_given(), 1.0),
                Ordering::Sparsest => (permutation::Pattern::of(&s).column_minimum_degree()?, 0.5),
            };
            if let Some(SparseLu { lower, upper, rows, cols }) = SparseLu::of(&s, cols, threshold)? {
                return Ok(Lu { lower: lower.into_matrix(), upper: upper.into_matrix(), rows, cols });
            }
        })
    }
    on_dense!(a.dense()?, x => {
        let lu = DenseLu::of(&x);
        let (lower, upper) = lu.factors()?;
        Ok(Lu { lower, upper, rows: lu.order, cols: as_given() })
    })
}
