//! Products of small dense matrices, for which setting up a general kernel costs more than the arithmetic.

use super::{Factor, Form};
use crate::linalg::{Array, Matrix, Scalar, Shape, Times, vectorised};

const LARGEST_VOLUME: usize = 12 * 12 * 12;

/// The product, if both factors are dense and small.
#[inline]
pub fn multiply(a: Factor, b: Factor) -> Option<Matrix> {
    let ((rows, inner), cols) = (a.extents(), b.extents().1);
    // A long scalar product gains nothing from blocks of rows.
    if !(1..=LARGEST_VOLUME).contains(&rows.saturating_mul(cols).saturating_mul(inner)) || inner > 48 {
        return None;
    }
    Some(match (a.matrix, b.matrix) {
        (Matrix::Real(x), Matrix::Real(y)) => in_forms(x, a.form, y, b.form).into(),
        (Matrix::Real(x), Matrix::Complex(y)) => in_forms(x, a.form, y, b.form).into(),
        (Matrix::Complex(x), Matrix::Real(y)) => in_forms(x, a.form, y, b.form).into(),
        (Matrix::Complex(x), Matrix::Complex(y)) => in_forms(x, a.form, y, b.form).into(),
        _ => return None,
    })
}

#[inline]
fn in_forms<A: Times<B>, B: Scalar>(a: &Array<A>, a_form: Form, b: &Array<B>, b_form: Form) -> Array<A::Product> {
    match (a_form, b_form) {
        (Form::Plain, Form::Plain) => product(a, b),
        (Form::Plain, Form::Adjoint) => product(a, &b.adjoint()),
        (Form::Adjoint, _) => in_forms(&a.adjoint(), Form::Plain, b, b_form),
    }
}

fn product<A: Times<B>, B: Scalar>(a: &Array<A>, b: &Array<B>) -> Array<A::Product> {
    let (rows, inner, cols) = (a.rows(), a.cols(), b.cols());
    let mut data = Vec::with_capacity(rows * cols);
    vectorised(
        #[inline(always)]
        || {
            for col in 0..cols {
                let (weights, mut first) = (&b.data()[col * inner..][..inner], 0);
                append_blocks::<8, A, B>(a.data(), rows, &mut first, weights, &mut data);
                append_blocks::<4, A, B>(a.data(), rows, &mut first, weights, &mut data);
                append_blocks::<2, A, B>(a.data(), rows, &mut first, weights, &mut data);
                append_blocks::<1, A, B>(a.data(), rows, &mut first, weights, &mut data);
            }
        },
    );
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
