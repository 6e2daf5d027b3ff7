//! `*`, `/`, `\` and `^` on matrices: their checks, and their way into `linalg`.

use super::{map, times, unary};
use crate::error::{Error, Result, error};
use crate::linalg::product::{self, Factor, Form};
use crate::linalg::systems::{self, RecentFactors};
use crate::linalg::{Checked, Doubt, Matrix, Shape, c64, functions};
use crate::operator::UnaryOp;
use crate::value::{Class, Sparsity, Value};
use std::borrow::Cow;

/// `A*B`, where either factor may enter as its adjoint without being copied.
pub fn multiply(a: Value, a_form: Form, b: Value, b_form: Form) -> Result<Value> {
    if let (Value::Array(x), Value::Array(y)) = (&a, &b) {
        let left = Factor { matrix: x.matrix()?, form: a_form, zeros: x.sparsity.zeros() };
        let right = Factor { matrix: y.matrix()?, form: b_form, zeros: y.sparsity.zeros() };
        let is_scalar = |factor: Factor| factor.extents() == (1, 1) && factor.matrix.is_matrix();
        if !is_scalar(left) && !is_scalar(right) {
            if left.extents().1 != right.extents().0 || !left.matrix.is_matrix() || !right.matrix.is_matrix() {
                let entering =
                    |shape: Shape, (rows, cols)| if shape.is_matrix() { Shape::matrix(rows, cols) } else { shape };
                return Err(unfit_factors(&entering(x.shape(), left.extents()), &entering(y.shape(), right.extents())));
            }
            return Ok(Value::numeric(product::multiply(left, right)?, Class::Double, x.sparsity.min(y.sparsity)));
        }
    }
    if (a_form, b_form) == (Form::Plain, Form::Plain) {
        return times(a, b);
    }
    let plain = |value, form| if form == Form::Plain { Ok(value) } else { unary(UnaryOp::Adjoint, value) };
    times(plain(a, a_form)?, plain(b, b_form)?)
}

/// As [`multiply`], with some factors conjugated first. A matrix leaves that to the vector beside it, and the product.
pub fn multiply_conjugates([a, b]: [Value; 2], forms: [Form; 2], conjugated: [bool; 2]) -> Result<Value> {
    // Subtracting keeps a zero positive.
    let conjugate = |value: Value, wanted: bool| match wanted && value.is_complex() {
        true => map(value, Class::Double, |x| x, |z| c64::new(z.re, 0.0 - z.im)),
        false => Ok(value),
    };
    let is_spared = |matrix: &Value, other: &Value| {
        matrix.is_complex() && other.numel() > 1 && matrix.numel() > other.numel() && other.shape().is_vector()
    };
    let flips = conjugated[0] && is_spared(&a, &b) || conjugated[1] && is_spared(&b, &a);
    let (a, b) = (conjugate(a, conjugated[0] != flips)?, conjugate(b, conjugated[1] != flips)?);
    conjugate(multiply(a, forms[0], b, forms[1])?, flips)
}

#[cold]
fn unfit_factors(a: &Shape, b: &Shape) -> Error {
    let error = error!("cannot multiply {a} by {b}: the first needs as many columns as the second has rows");
    let error = error.with_identifier("MATLAB:innerdim").blame(0).blame(1);
    if a == b && a.is_row() {
        error.with_help("use .* to multiply element by element, or a*b' for the scalar product")
    } else if a == b && a.is_column() {
        error.with_help("use .* to multiply element by element, or a'*b for the scalar product")
    } else if a == b || !a.is_matrix() || !b.is_matrix() {
        error.with_help("use .* to multiply element by element")
    } else if b.is_row() && a.cols() == b.cols() {
        error.with_help("the second is a row; make it a column with .'")
    } else if a.is_column() && a.rows() == b.rows() {
        error.with_help("the first is a column; ' makes it a bra")
    } else {
        error
    }
}

fn matrices<'a>(a: &'a Value, b: &'a Value) -> Result<(Cow<'a, Matrix>, Cow<'a, Matrix>)> {
    let matrix = |value: &'a Value, operand| match value.matrix() {
        Ok(_) if !value.shape().is_matrix() => Err(error!("expected a matrix, but this is {}", value.describe())
            .with_help("put a dot before the operator to work element by element")
            .blame(operand)),
        other => other.map_err(|error| error.blame(operand)),
    };
    Ok((matrix(a, 0)?, matrix(b, 1)?))
}

fn settle(checked: Checked<Matrix>, doubt: &mut Option<Doubt>) -> Matrix {
    *doubt = checked.doubt;
    checked.value
}

pub fn left_divide(a: &Value, b: &Value, recent: &mut RecentFactors, doubt: &mut Option<Doubt>) -> Result<Value> {
    let (x, y) = matrices(a, b)?;
    if x.rows() != y.rows() {
        let error = error!("cannot solve {} \\ {}: both need the same number of rows", a.shape(), b.shape());
        let error = error.blame(0).blame(1);
        return Err(if b.shape().is_row() {
            error.with_help("the right side is a row; make it a column with .'")
        } else {
            error
        });
    }
    Ok(Value::numeric(settle(systems::solve(&x, &y, recent)?, doubt), Class::Double, a.sparsity().min(b.sparsity())))
}

pub fn right_divide(a: &Value, b: &Value, recent: &mut RecentFactors, doubt: &mut Option<Doubt>) -> Result<Value> {
    let (x, y) = matrices(a, b)?;
    if x.cols() != y.cols() {
        return Err(error!("cannot divide {} by {}: / solves a linear system", a.shape(), b.shape())
            .with_help("use ./ to divide element by element")
            .blame(0)
            .blame(1));
    }
    let quotient = settle(systems::solve(&y.transposed()?, &x.transposed()?, recent)?, doubt).transposed()?;
    if let Some(Doubt::NotFinite { row, col, .. }) = doubt {
        std::mem::swap(row, col);
    }
    if a.numel() == 1 && y.rows() > 1 {
        let message = "/ by a column solves a linear system, and gives a row; use ./ to divide element by element";
        *doubt = Some(Doubt::Inaccurate(message.into()));
    }
    Ok(Value::numeric(quotient, Class::Double, a.sparsity().min(b.sparsity())))
}

/// `A^p` and `s^A`.
pub fn power(a: &Value, b: &Value, doubt: &mut Option<Doubt>) -> Result<Value> {
    let (x, y) = matrices(a, b)?;
    let (power, sparsity) = match (a.as_complex(), b.as_complex()) {
        (_, Some(p)) if a.shape().is_square() && p.im == 0.0 && p.re.fract() == 0.0 && p.re.abs() < 1e18 => {
            let base = if p.re < 0.0 { Cow::Owned(settle(systems::inverse(&x)?, doubt)) } else { x };
            let power = match p.re.abs() as u64 {
                0 => Matrix::identity(base.rows(), base.rows())?,
                count => product::integer_power(&base, count, a.sparsity().zeros())?,
            };
            (power, a.sparsity())
        }
        (_, Some(p)) if a.shape().is_square() => (settle(functions::power(&x, p)?, doubt), Sparsity::Full),
        (Some(s), _) if b.shape().is_square() => (settle(functions::scalar_power(s, &y)?, doubt), Sparsity::Full),
        (base, exponent) => {
            let error = error!("^ needs a square matrix and a scalar, not {} and {}", a.describe(), b.describe());
            let error = if base.is_none() { error.blame(0) } else { error };
            let error = if exponent.is_none() { error.blame(1) } else { error };
            return Err(error.with_help("use .^ to raise element by element"));
        }
    };
    Ok(Value::numeric(power, Class::Double, sparsity))
}
