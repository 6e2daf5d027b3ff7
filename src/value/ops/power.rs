//! `x.^p`, real wherever it can be.

use super::{any_real, map, zip_complex, zip_real};
use crate::error::Result;
use crate::linalg::{Scalar, c64, complex_sqrt};
use crate::value::{Class, Value};

#[inline]
fn is_whole(x: f64) -> bool {
    x == x as i64 as f64 || x.is_nan() || x.abs() > 1e18
}

#[inline]
pub fn has_real_power(base: f64, exponent: f64) -> bool {
    base >= 0.0 || base.is_nan() || is_whole(exponent)
}

#[inline]
pub fn real_power(base: f64, exponent: f64) -> f64 {
    match exponent {
        2.0 => base * base,
        3.0 => base * base * base,
        0.5 => base.sqrt(),
        -1.0 => 1.0 / base,
        _ => base.powf(exponent),
    }
}

fn complex(base: c64, exponent: c64) -> c64 {
    match (base.im == 0.0, exponent.im == 0.0) {
        (true, true) if has_real_power(base.re, exponent.re) => real_power(base.re, exponent.re).into(),
        // Multiplying keeps `i^2` exactly real.
        (_, true) if exponent.re.abs() <= 1024.0 && is_whole(exponent.re) => {
            let power = base.powu(exponent.re.abs() as u32);
            if exponent.re < 0.0 { c64::from(1.0).over(power) } else { power }
        }
        (_, true) if exponent.re == 0.5 => complex_sqrt(base),
        (_, true) => c64::from_polar(base.modulus().powf(exponent.re), base.arg() * exponent.re),
        _ if !base.is_nonzero() && exponent.re > 0.0 => c64::ZERO,
        _ => (exponent * c64::new(base.modulus().ln(), base.arg())).exp(),
    }
}

pub fn elementwise(base: Value, exponent: Value) -> Result<Value> {
    match (&base, &exponent) {
        (Value::Real(_) | Value::Complex(_), Value::Real(_) | Value::Complex(_)) => {
            Ok(complex(base.as_complex().unwrap_or_default(), exponent.as_complex().unwrap_or_default()).into())
        }
        (_, Value::Real(2.0)) => map(base, Class::Double, |x| x * x, |z| z * z),
        _ if base.is_complex()
            || exponent.is_complex()
            || any_real(&exponent, |p| !is_whole(p))? && any_real(&base, |x| x < 0.0)? =>
        {
            zip_complex(base, exponent, Class::Double, &complex)
        }
        _ => zip_real(base, exponent, Class::Double, real_power),
    }
}
