//! Products of tiny dense matrices, for which calling a general kernel costs more than the arithmetic.

use super::{Factor, Form};
use crate::linalg::{Array, Matrix, Scalar, Shape, Times};

const LARGEST_VOLUME: usize = 128;

/// The product, if both factors are dense and tiny.
#[inline]
pub fn multiply(a: Factor, b: Factor) -> Option<Matrix> {
    let ((rows, inner), cols) = (a.extents(), b.extents().1);
    if rows.saturating_mul(cols).saturating_mul(inner.max(1)) > LARGEST_VOLUME {
        return None;
    }
    Some(match (a.matrix, b.matrix) {
        (Matrix::Real(x), Matrix::Real(y)) => by_sums(x, a.form, y, b.form).into(),
        (Matrix::Real(x), Matrix::Complex(y)) => by_sums(x, a.form, y, b.form).into(),
        (Matrix::Complex(x), Matrix::Real(y)) => by_sums(x, a.form, y, b.form).into(),
        (Matrix::Complex(x), Matrix::Complex(y)) => by_sums(x, a.form, y, b.form).into(),
        _ => return None,
    })
}

fn by_sums<A: Times<B>, B: Scalar>(a: &Array<A>, a_form: Form, b: &Array<B>, b_form: Form) -> Array<A::Product> {
    fn at<T: Scalar>(a: &Array<T>, form: Form, row: usize, col: usize) -> T {
        if form == Form::Plain { a[(row, col)] } else { a[(col, row)].conjugated() }
    }
    let ((rows, inner), cols) = (a_form.extents(a.rows(), a.cols()), b_form.extents(b.rows(), b.cols()).1);
    let mut data = Vec::with_capacity(rows * cols);
    for col in 0..cols {
        for row in 0..rows {
            let terms = (0..inner).map(|k| at(a, a_form, row, k).times(at(b, b_form, k, col)));
            data.push(terms.fold(A::Product::default(), |sum, term| sum + term));
        }
    }
    Array::new(Shape::matrix(rows, cols), data)
}
