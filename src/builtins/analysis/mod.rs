//! Special functions, polynomials, signals, calculus and bits.

mod bits;
mod fourier;
mod integers;
mod ode;
mod polynomials;
mod quadrature;
mod sampled;
pub mod search;
mod settings;
mod solvers;
mod special;

use super::prelude::*;
use crate::value::display::exact;

pub const TOPICS: &[Topic] = &[
    special::TOPIC,
    integers::TOPIC,
    polynomials::TOPIC,
    fourier::TOPIC,
    sampled::TOPIC,
    quadrature::TOPIC,
    ode::TOPIC,
    solvers::TOPIC,
    bits::TOPIC,
];

/// Moves out an argument whose elements must all be real and pass `test`.
#[inline]
fn take_checked(call: &mut Call, k: usize, wanted: &str, test: impl Fn(f64) -> bool) -> Result<Value> {
    let failing = match call.arg(k)? {
        Value::Real(x) => Some(*x).filter(|&x| !test(x)),
        other if other.is_complex() || other.class().is_none() => return Err(call.expected(k, wanted)),
        other => match &*other.matrix()? {
            Matrix::Real(a) => a.data().iter().copied().find(|&x| !test(x)),
            Matrix::CompressedReal(s) => {
                s.values().iter().copied().chain((s.nnz() < other.numel()).then_some(0.0)).find(|&x| !test(x))
            }
            _ => None,
        },
    };
    match failing {
        None => Ok(call.take(k)),
        Some(x) => Err(error!("{} needs {wanted}, not {}", call.name, exact(x)).blame(k)),
    }
}

#[inline]
fn take_real(call: &mut Call, k: usize) -> Result<Value> {
    take_checked(call, k, "real numbers", |_| true)
}

#[inline]
fn is_whole(x: f64) -> bool {
    // A cast is quicker than `fract`, which is a call on processors without SSE4.
    x as i64 as f64 == x || x.is_finite() && x.abs() > 1e18
}

/// `f` on each element of real data.
#[inline]
fn map_real(value: Value, f: impl Fn(f64) -> f64) -> Returns {
    match value {
        Value::Real(x) => one(f(x)),
        _ => one(crate::value::ops::map(value, Class::Double, &f, |z| f(z.re))?),
    }
}

/// `f` on the elements of two real arrays that broadcast.
#[inline]
fn zip_reals(a: Value, b: Value, f: impl Fn(f64, f64) -> f64) -> Result<Value> {
    match (&a, &b) {
        (&Value::Real(x), &Value::Real(y)) => Ok(f(x, y).into()),
        // One copy of the array code serves every function here.
        _ => zip_arrays(a, b, &f),
    }
}

fn zip_arrays(a: Value, b: Value, f: &dyn Fn(f64, f64) -> f64) -> Result<Value> {
    crate::value::ops::zip_real(a, b, Class::Double, f)
}
