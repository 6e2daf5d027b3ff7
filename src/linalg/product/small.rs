//! Products of dense matrices for which a general kernel is the wrong tool: small ones, and a matrix with a vector.

use super::with_vector::matrix_times;
use super::{Factor, Form};
use crate::linalg::vector::vectorised;
use crate::linalg::{Array, Matrix, Result, Scalar, Shape, Times, memory, spare, tuning};

/// The product, if both factors are dense and one of these kernels suits them.
#[inline]
pub fn multiply(a: Factor, b: Factor) -> Result<Option<Matrix>> {
    Ok(match (a.matrix, b.matrix) {
        (Matrix::Real(x), Matrix::Real(y)) => checked(x, a.form, y, b.form)?,
        (Matrix::Real(x), Matrix::Complex(y)) => checked(x, a.form, y, b.form)?,
        (Matrix::Complex(x), Matrix::Real(y)) => checked(x, a.form, y, b.form)?,
        (Matrix::Complex(x), Matrix::Complex(y)) => checked(x, a.form, y, b.form)?,
        _ => None,
    })
}

#[inline(always)]
fn checked<A: Times<B>, B: Times<A>>(a: &Array<A>, a_form: Form, b: &Array<B>, b_form: Form) -> Result<Option<Matrix>> {
    let (rows, cols) = (a_form.extents(a.rows(), a.cols()).0, b_form.extents(b.rows(), b.cols()).1);
    let count = rows.saturating_mul(cols);
    if rows.min(cols) == 1 && count > tuning::VECTOR_PRODUCT_ABOVE && !a.data().is_empty() {
        return with_vector(a, a_form, b, b_form).map(Some);
    }
    // A tiny result is not worth counting. A large one is left to kernels that ask for themselves.
    if (33..tuning::ZERO_SEARCH_VOLUMES.end).contains(&count) {
        memory::check::<A::Product>(&Shape::matrix(rows, cols), count)?;
    }
    Ok(in_forms(a, a_form, b, b_form).map(Matrix::from))
}

#[inline(never)]
fn with_vector<A: Times<B>, B: Times<A>>(a: &Array<A>, a_form: Form, b: &Array<B>, b_form: Form) -> Result<Matrix> {
    match (a_form, b_form) {
        (_, Form::Plain) if b.cols() == 1 => Ok(matrix_times(a, a_form, b.data())?.into()),
        (_, Form::Adjoint) if b.rows() == 1 => Ok(matrix_times(a, a_form, b.adjoint()?.data())?.into()),
        // A row times a matrix is the adjoint of a matrix times a column.
        (Form::Plain, _) => Ok(matrix_times(b, b_form.opposite(), a.adjoint()?.data())?.adjoint()?.into()),
        (Form::Adjoint, _) => Ok(matrix_times(b, b_form.opposite(), a.data())?.adjoint()?.into()),
    }
}

fn in_forms<A: Times<B>, B: Scalar>(
    a: &Array<A>,
    a_form: Form,
    b: &Array<B>,
    b_form: Form,
) -> Option<Array<A::Product>> {
    let ((rows, inner), cols) = (a_form.extents(a.rows(), a.cols()), b_form.extents(b.rows(), b.cols()).1);
    let volume = rows.saturating_mul(cols).saturating_mul(inner);
    let is_small = (1..=tuning::SMALL_PRODUCT_UP_TO).contains(&volume) && inner <= tuning::SMALL_SUM_UP_TO;
    let is_searched = tuning::ZERO_SEARCH_VOLUMES.contains(&volume) && rows.min(cols) >= tuning::ZERO_SEARCH_FROM;
    match (a_form, b_form) {
        (Form::Plain, Form::Plain) if is_searched => by_entries(a, b).or_else(|| is_small.then(|| product(a, b))),
        _ if !is_small => None,
        (Form::Plain, Form::Plain) => Some(product(a, b)),
        (Form::Plain, Form::Adjoint) => in_forms(a, a_form, &adjoint(b), Form::Plain),
        (Form::Adjoint, _) => in_forms(&adjoint(a), Form::Plain, b, b_form),
    }
}

/// A small one needs none of the checks of [`Array::adjoint`].
fn adjoint<T: Scalar>(a: &Array<T>) -> Array<T> {
    let mut data = Vec::with_capacity(a.data().len());
    (0..a.rows()).for_each(|row| data.extend((0..a.cols()).map(|col| a[(row, col)].conjugated())));
    Array::new(Shape::matrix(a.cols(), a.rows()), data)
}

/// Works through the non-zeros of a factor that has few. No zero may meet an infinity or a NaN.
fn by_entries<A: Times<B>, B: Scalar>(a: &Array<A>, b: &Array<B>) -> Option<Array<A::Product>> {
    let (rows, inner, cols) = (a.rows(), a.cols(), b.cols());
    let zeros = || {
        let mut data = spare::with_capacity(rows * cols);
        data.resize(rows * cols, A::Product::default());
        data
    };
    let data = vectorised!({
        // Beside a real factor, a complex one is unlikely to be the operator.
        if size_of::<B>() <= size_of::<A>() && is_thin(b, tuning::THIN_RIGHT_ONE_IN, a) {
            let mut data = zeros();
            for_each_entry(
                b,
                #[inline(always)]
                |k, col, weight| {
                    let (target, source) = (&mut data[col * rows..][..rows], &a.data()[k * rows..][..rows]);
                    target.iter_mut().zip(source).for_each(|(sum, x)| *sum += x.times(weight));
                },
            );
            return Some(data);
        }
        let (mut data, b_data) = (is_thin(a, tuning::THIN_LEFT_ONE_IN, b).then(zeros)?, b.data());
        for_each_entry(
            a,
            #[inline(always)]
            |row, k, x| {
                (0..cols).for_each(|col| data[row + col * rows] += x.times(b_data[k + col * inner]));
            },
        );
        Some(data)
    });
    Some(Array::new(Shape::matrix(rows, cols), data?))
}

/// Whether at most one in `share` of a factor's elements is not zero, and all of the other factor's are finite.
#[inline(always)]
fn is_thin<T: Scalar, U: Scalar>(factor: &Array<T>, share: usize, other: &Array<U>) -> bool {
    let parts = bytemuck::cast_slice::<U, u64>(other.data()).iter();
    // Adding one to an exponent of all ones carries into the sign.
    factor.data().iter().map(|x| usize::from(x.is_nonzero())).sum::<usize>() * share <= factor.data().len()
        && parts.fold(0, |carries, bits| carries | ((bits & 0x7ff << 52) + (1 << 52))) >> 63 == 0
}

/// Finds the non-zeros as bits first: a branch for each element would often be mispredicted.
#[inline(always)]
fn for_each_entry<T: Scalar>(a: &Array<T>, mut visit: impl FnMut(usize, usize, T)) {
    let rows = a.rows() as u32;
    for (first, chunk) in (0u32..).step_by(64).zip(a.data().chunks(64)) {
        let mut bits = chunk.iter().enumerate().fold(0u64, |bits, (k, x)| bits | u64::from(x.is_nonzero()) << k);
        while bits != 0 {
            let place = first + bits.trailing_zeros();
            visit((place % rows) as usize, (place / rows) as usize, a.data()[place as usize]);
            bits &= bits - 1;
        }
    }
}

fn product<A: Times<B>, B: Scalar>(a: &Array<A>, b: &Array<B>) -> Array<A::Product> {
    let (rows, inner, cols) = (a.rows(), a.cols(), b.cols());
    let mut data = spare::with_capacity(rows * cols);
    vectorised!({
        for col in 0..cols {
            let (weights, mut first) = (&b.data()[col * inner..][..inner], 0);
            append_blocks::<8, A, B>(a.data(), rows, &mut first, weights, &mut data);
            append_blocks::<4, A, B>(a.data(), rows, &mut first, weights, &mut data);
            append_blocks::<2, A, B>(a.data(), rows, &mut first, weights, &mut data);
            append_blocks::<1, A, B>(a.data(), rows, &mut first, weights, &mut data);
        }
    });
    Array::new(Shape::matrix(rows, cols), data)
}

/// Appends rows of one column of the product, `N` at a time: so many sums stay in registers.
#[inline(always)]
fn append_blocks<const N: usize, A: Times<B>, B: Scalar>(
    a: &[A],
    rows: usize,
    first: &mut usize,
    weights: &[B],
    data: &mut Vec<A::Product>,
) {
    while *first + N <= rows {
        let mut sums = [A::Product::default(); N];
        for (k, &weight) in weights.iter().enumerate() {
            let block = &a[k * rows + *first..][..N];
            for row in 0..N {
                sums[row] += block[row].times(weight);
            }
        }
        data.extend_from_slice(&sums);
        *first += N;
    }
}
