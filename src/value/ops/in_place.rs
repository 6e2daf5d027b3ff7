//! Arithmetic whose result takes the place of a temporary operand, and so allocates nothing.

use crate::linalg::vector::vectorised;
use crate::linalg::{Array, Matrix, Scalar, c64};
use crate::value::{Class, Value};
use std::any::Any;
use std::rc::Rc;

pub enum Held<'a, T> {
    Scalar(T),
    Shared(&'a Array<T>),
    Temporary(&'a mut Array<T>),
}

/// An operand, if it is a scalar or a dense array of doubles.
pub enum Plain<'a> {
    Real(Held<'a, f64>),
    Complex(Held<'a, c64>),
    Other,
}

impl<'a> Plain<'a> {
    #[inline(always)]
    pub fn of(value: &'a mut Value) -> Self {
        match value {
            Value::Real(x) => Self::Real(Held::Scalar(*x)),
            Value::Complex(z) => Self::Complex(Held::Scalar(*z)),
            Value::Array(array) if array.class != Class::Double => Self::Other,
            Value::Array(array) => {
                if Rc::strong_count(array) > 1 {
                    return match (**array).stored() {
                        Matrix::Real(a) => Self::Real(Held::Shared(a)),
                        Matrix::Complex(a) => Self::Complex(Held::Shared(a)),
                        _ => Self::Other,
                    };
                }
                match Rc::get_mut(array).map(|array| array.stored_mut()) {
                    Some(Matrix::Real(a)) => Self::Real(Held::Temporary(a)),
                    Some(Matrix::Complex(a)) => Self::Complex(Held::Temporary(a)),
                    _ => Self::Other,
                }
            }
            _ => Self::Other,
        }
    }
}

/// The operand that now holds the result.
pub enum Overwritten {
    Left,
    Right,
}

impl Overwritten {
    #[inline(always)]
    pub fn pick(self, left: Value, right: Value) -> Value {
        let mut result = if let Self::Left = self { left } else { right };
        if let Value::Array(array) = &mut result
            && let Some(matrix) = Rc::get_mut(array).map(|array| array.stored_mut())
            && matches!(matrix, Matrix::Complex(a) if a.data().iter().all(|z| z.im == 0.0))
        {
            *matrix = std::mem::take(matrix).narrowed();
        }
        result
    }
}

/// Writes `f(a, b)` over whichever operand is a temporary with the result's shape and type.
#[inline(always)]
pub fn overwrite<A: Scalar, B: Scalar, U: Scalar>(
    mut a: Held<A>,
    mut b: Held<B>,
    f: impl Fn(A, B) -> U,
) -> Option<Overwritten> {
    if update(&mut a, &b, &f) {
        return Some(Overwritten::Left);
    }
    update(&mut b, &a, |y, x| f(x, y)).then_some(Overwritten::Right)
}

#[inline(always)]
fn update<T: Scalar, B: Scalar, U: Scalar>(target: &mut Held<T>, other: &Held<B>, f: impl Fn(T, B) -> U) -> bool {
    // The types are compared at compile time.
    let (Held::Temporary(target), true) = (target, (&U::default() as &dyn Any).is::<T>()) else { return false };
    let other: &Array<B> = match other {
        &Held::Scalar(y) => {
            vectorised!({
                for x in target.data_mut() {
                    *x = bytemuck::cast(f(*x, y));
                }
            });
            return true;
        }
        Held::Shared(other) => other,
        Held::Temporary(other) => other,
    };
    let fits = other.shape() == target.shape();
    if fits {
        vectorised!({
            for (x, &y) in target.data_mut().iter_mut().zip(other.data()) {
                *x = bytemuck::cast(f(*x, y));
            }
        });
    }
    fits
}
