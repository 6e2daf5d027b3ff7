//! Functions that work element by element.

use super::complex;
use crate::builtins::prelude::*;
use crate::value::ops;
use std::f64::consts::{LN_2, LN_10, PI};

pub const TOPIC: Topic = Topic { name: "elementary", natives: NATIVES, source: include_str!("elementary.qm") };

#[rustfmt::skip]
const NATIVES: &[Builtin] = &[
    builtin("y = abs(z)", "The modulus.", "abs(3 + 4i)", |call| inlined(call, f64::abs, c64::modulus)),
    builtin("y = angle(z)", "The phase, from -pi to pi.", "angle(1i)", |call| inlined(call, |x| 0f64.atan2(x + 0.0), c64::arg)),
    builtin("x = real(z)", "The real part.", "real(1 + 2i)", |call| of_complex(call, |z| z.re)),
    builtin("y = imag(z)", "The imaginary part.", "imag(1 + 2i)", |call| inlined(call, |_| 0.0, |z| z.im)),
    builtin("w = conj(z)", "The complex conjugate.", "conj(1 + 2i)", |call| of_complex(call, |z| z.conj())),
    builtin("s = sign(z)", "z/abs(z), and 0 at 0.", "sign([-2 0 3])",
        |call| each(call, |x| if x == 0.0 { 0.0 } else { x.signum() }, |z| if z.is_nonzero() { z / z.modulus() } else { z })),
    builtin("y = sqrt(x)", "The square root of each element; sqrtm is the matrix's.", "sqrt([4 -1])",
        |call| within(call, 0.0..=f64::INFINITY, f64::sqrt, ops::complex_sqrt)),
    builtin("y = exp(x)", "The exponential of each element; expm is the matrix's.", "exp(1i*pi/2)", |call| each(call, f64::exp, c64::exp)),
    builtin("y = expm1(x)", "exp(x) - 1, accurate for small x.", "expm1(1e-10)", |call| each(call, f64::exp_m1, complex::expm1)),
    builtin("y = log(x)", "The natural logarithm.", "log([1 e])", |call| within(call, 0.0..=f64::INFINITY, f64::ln, complex::log)),
    builtin("y = log1p(x)", "log(1 + x), accurate for small x.", "log1p(1e-10)",
        |call| within(call, -1.0..=f64::INFINITY, f64::ln_1p, complex::log1p)),
    builtin("y = log2(x) | [f, e] = log2(x)", "The logarithm to base 2, or x split as f*2^e.", "log2(1024)", log2),
    builtin("y = log10(x)", "The logarithm to base 10.", "log10(1000)",
        |call| within(call, 0.0..=f64::INFINITY, f64::log10, |z| complex::log(z) / LN_10)),
    builtin("y = floor(x)", "Rounds down.", "floor(-1.5)", |call| by_parts(call, f64::floor)),
    builtin("y = ceil(x)", "Rounds up.", "ceil(-1.5)", |call| by_parts(call, f64::ceil)),
    builtin("y = fix(x)", "Rounds towards zero.", "fix(-1.5)", |call| by_parts(call, f64::trunc)),
    builtin("y = round(x) | y = round(x, decimals) | y = round(x, digits, 'significant')", "Rounds to the nearest.", "round(pi, 2)", round),
    builtin("r = mod(x, y)", "The remainder, with the sign of y.", "mod(-1, 5)", |call| pairs(call, modulo)),
    builtin("r = rem(x, y)", "The remainder, with the sign of x.", "rem(-1, 5)",
        |call| pairs(call, |x, y| if y == 0.0 { f64::NAN } else { modulo(x.abs(), y.abs()).copysign(x) + 0.0 })),
    builtin("r = hypot(x, y)", "sqrt(abs(x).^2 + abs(y).^2), without overflow.", "hypot(3, 4)",
        |call| one(ops::zip_complex(call.take(0), call.take(1), Class::Double, &|x, y| x.modulus().hypot(y.modulus()).into())?)),
    builtin("y = sin(x)", "The sine.", "sin(pi/6)", |call| each(call, f64::sin, c64::sin)),
    builtin("y = cos(x)", "The cosine.", "cos(pi/3)", |call| each(call, f64::cos, c64::cos)),
    builtin("y = tan(x)", "The tangent.", "tan(pi/4)", |call| each(call, f64::tan, complex::tan)),
    builtin("y = asin(x)", "The inverse sine.", "asin(1)", |call| within(call, -1.0..=1.0, f64::asin, complex::asin)),
    builtin("y = acos(x)", "The inverse cosine.", "acos(0)", |call| within(call, -1.0..=1.0, f64::acos, complex::acos)),
    builtin("y = atan(x)", "The inverse tangent.", "atan(1)", |call| each(call, f64::atan, complex::atan)),
    builtin("phi = atan2(y, x)", "The angle of the point (x, y).", "atan2(1, -1)", |call| pairs(call, f64::atan2)),
    builtin("y = sinh(x)", "The hyperbolic sine.", "sinh(1)", |call| each(call, f64::sinh, c64::sinh)),
    builtin("y = cosh(x)", "The hyperbolic cosine.", "cosh(1)", |call| each(call, f64::cosh, c64::cosh)),
    builtin("y = tanh(x)", "The hyperbolic tangent.", "tanh(1)", |call| each(call, f64::tanh, complex::tanh)),
    builtin("y = asinh(x)", "The inverse hyperbolic sine.", "asinh(1)", |call| each(call, libm::asinh, complex::asinh)),
    builtin("y = acosh(x)", "The inverse hyperbolic cosine.", "acosh(2)", |call| within(call, 1.0..=f64::INFINITY, libm::acosh, complex::acosh)),
    builtin("y = atanh(x)", "The inverse hyperbolic tangent.", "atanh(0.5)", |call| within(call, -1.0..=1.0, libm::atanh, complex::atanh)),
    builtin("y = sinpi(x)", "sin(pi*x), exact at whole x.", "sinpi(1)", |call| each(call, sin_pi, |z| (z * PI).sin())),
    builtin("y = cospi(x)", "cos(pi*x), exact at whole and half x.", "cospi(0.5)",
        |call| each(call, |x| sin_pi(0.5 - (x % 2.0).abs()), |z| (z * PI).cos())),
];

/// For functions so cheap that a call for each element would be most of their cost.
#[inline]
fn inlined<C: Scalar>(call: &mut Call, real: impl Fn(f64) -> f64, complex: impl Fn(c64) -> C) -> Returns {
    match call.args[0] {
        Value::Real(x) => one(real(x)),
        Value::Complex(z) => one(complex(z).widened()),
        _ => one(ops::map(call.take(0), Class::Double, real, complex)?),
    }
}

fn each(call: &mut Call, real: fn(f64) -> f64, complex: fn(c64) -> c64) -> Returns {
    inlined(call, real, complex)
}

/// For functions that leave a real array as it is.
fn of_complex<C: Scalar>(call: &mut Call, complex: impl Fn(c64) -> C) -> Returns {
    if call.args[0].class() == Some(Class::Double) && !call.args[0].is_complex() {
        one(call.take(0))
    } else {
        inlined(call, |x| x, complex)
    }
}

/// For functions that are real only on a part of the real axis.
fn within(
    call: &mut Call,
    domain: std::ops::RangeInclusive<f64>,
    real: fn(f64) -> f64,
    complex: fn(c64) -> c64,
) -> Returns {
    let outside = |x: f64| x < *domain.start() || x > *domain.end();
    if !ops::any_real(&call.args[0], outside) {
        return each(call, real, complex);
    }
    one(ops::map(
        call.take(0),
        Class::Double,
        |x| if outside(x) { complex(x.into()) } else { real(x).into() },
        complex,
    )?)
}

fn by_parts(call: &mut Call, f: impl Fn(f64) -> f64) -> Returns {
    inlined(call, &f, |z| c64::new(f(z.re), f(z.im)))
}

fn pairs(call: &mut Call, f: fn(f64, f64) -> f64) -> Returns {
    if let [Value::Real(x), Value::Real(y)] = call.args[..] {
        return one(f(x, y));
    }
    if let Some(k) = call.args.iter().position(Value::is_complex) {
        call.reals(k)?;
    }
    one(ops::zip_real(call.take(0), call.take(1), Class::Double, f)?)
}

fn log2(call: &mut Call) -> Returns {
    if call.nargout < 2 {
        return within(call, 0.0..=f64::INFINITY, f64::log2, |z| complex::log(z) / LN_2);
    }
    let x = call.reals(0)?;
    many([x.map(|&x| libm::frexp(x).0).into(), x.map(|&x| f64::from(libm::frexp(x).1)).into()])
}

fn round(call: &mut Call) -> Returns {
    if call.args.len() == 1 {
        return by_parts(call, f64::round);
    }
    let digits = call.integer(1)? as f64;
    let significant = call.given(2) && call.choice(2, &[("significant", true), ("decimals", false)])?;
    by_parts(call, |x| {
        let decimals = if significant { digits - 1.0 - x.abs().log10().floor() } else { digits };
        let scale = 10f64.powf(decimals.abs());
        let rounded = if decimals < 0.0 { (x / scale).round() * scale } else { (x * scale).round() / scale };
        if rounded.is_finite() { rounded } else { x }
    })
}

fn modulo(x: f64, y: f64) -> f64 {
    let (whole_x, whole_y) = (x as i64, y as i64);
    let remainder = match () {
        _ if y == 0.0 => return x,
        _ if whole_x as f64 == x && whole_y as f64 == y && x.abs().max(y.abs()) < 9e18 => (whole_x % whole_y) as f64,
        // A quotient that is whole but for rounding leaves nothing: mod(0.3, 0.1) is 0.
        _ if y.fract() != 0.0
            && y.is_finite()
            && (x / y - (x / y).round()).abs() <= f64::EPSILON * (x / y).round().abs() =>
        {
            0.0
        }
        _ => x % y,
    };
    if remainder != 0.0 && (remainder < 0.0) != (y < 0.0) { remainder + y } else { remainder + 0.0 }
}

fn sin_pi(x: f64) -> f64 {
    let turn = x - 2.0 * (x / 2.0).round();
    (PI * if turn.abs() > 0.5 { 1f64.copysign(turn) - turn } else { turn }).sin()
}
