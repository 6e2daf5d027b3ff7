//! Inverses, determinants, norms and condition numbers.

use crate::builtins::prelude::*;
use crate::linalg::systems::{self, RecentFactors};
use crate::linalg::{self, krylov, norm};

pub const TOPIC: Topic = Topic { name: "linear systems", natives: NATIVES, source: include_str!("equations.qm") };

#[rustfmt::skip]
const NATIVES: &[Builtin] = &[
    builtin("X = inv(A)", "The inverse of a square matrix. To solve A*x = b, A\\b is faster and more accurate.", "inv([2 1; 1 1])", inv),
    builtin("d = det(A)", "The determinant.", "det([0 -1i; 1i 0])", det),
    builtin("r = rcond(A)", "An estimate of 1/cond(A, 1): near eps for a nearly singular matrix.", "rcond([1 1; 1 1.001])",
        |call| one(from_factors(call, systems::rcond)?)),
    builtin("n = norm(A) | n = norm(A, p) | n = norm(A, 'fro')",
        "The length of a vector or the largest singular value of a matrix; or the p-norm.", "norm([3 4i])", norm),
    builtin("[X, r] = solve_with_rcond(A, B)", "Solves without a warning, and gives rcond or the rank.", "", solve_with_rcond),
];

fn inv(call: &mut Call) -> Returns {
    let checked = systems::inverse(&*call.square(0)?)?;
    let inverse = call.heed(checked);
    one(Value::numeric(inverse, Class::Double, call.args[0].sparsity()))
}

fn det(call: &mut Call) -> Returns {
    let checked = from_factors(call, systems::determinant)?;
    one(call.heed(checked))
}

/// A number from the factors of the square matrix that is the first argument.
fn from_factors<T>(call: &mut Call, number: fn(&Matrix, &mut RecentFactors) -> linalg::Result<T>) -> Result<T> {
    call.square(0)?;
    Ok(number(&*call.args[0].matrix()?, &mut call.runtime.session().factors)?)
}

fn solve_with_rcond(call: &mut Call) -> Returns {
    call.matrix(0)?;
    call.matrix(1)?;
    let a = call.args[0].matrix()?;
    let b = call.args[1].matrix()?;
    if a.rows() != b.rows() {
        bail!("cannot solve {} \\ {}: both need the same number of rows", a.shape(), b.shape());
    }
    if a.shape().is_square() {
        let recent = &mut call.runtime.session().factors;
        return many([systems::solve(&a, &b, recent)?.value.into(), systems::rcond(&a, recent)?.into()]);
    }
    let (x, rank) = systems::least_squares(&a, &b)?.value;
    many([x.into(), rank.into()])
}

fn norm(call: &mut Call) -> Returns {
    if call.args[0].is_char() {
        return Err(call.expected(0, "numbers"));
    }
    let p = match call.args.get(1) {
        None => Some(2.0),
        Some(word) if word.is_char() => {
            call.choice(1, &[("fro", None), ("inf", Some(f64::INFINITY)), ("-inf", Some(f64::NEG_INFINITY))])?
        }
        Some(_) => Some(call.real(1)?),
    };
    let Some(p) = p else { return one(norm::frobenius_norm(&*call.get(0, Value::elements)?)) };
    let a = if call.args[0].shape().is_column() { call.get(0, Value::elements)? } else { call.matrix(0)? };
    let is_vector = a.rows() <= 1 || call.args[0].shape().cols() <= 1;
    one(match p {
        2.0 if is_vector || !a.is_finite() => norm::frobenius_norm(&a),
        _ if is_vector && !p.is_nan() => norm::vector_norm(&a, p),
        2.0 => krylov::largest_singular_value(&a)?,
        1.0 => norm::one_norm(&a),
        f64::INFINITY => norm::infinity_norm(&a),
        _ => {
            let error = error!("the norm of a matrix is 1, 2, Inf or 'fro'").blame(1);
            return Err(error.with_help("norm(A(:), p) takes all elements as one vector"));
        }
    })
}
