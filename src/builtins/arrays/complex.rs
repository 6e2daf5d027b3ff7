//! Elementary functions of a complex number, with Matlab's branches and without cancellation near zero.

use crate::linalg::{Scalar, c64, complex_sqrt as sqrt};

fn times_i(z: c64) -> c64 {
    c64::new(-z.im, z.re)
}

pub fn log(z: c64) -> c64 {
    c64::new(z.modulus().ln(), z.arg())
}

pub fn log1p(z: c64) -> c64 {
    let shifted = c64::new(1.0 + z.re, z.im);
    if z.modulus() > 0.5 {
        log(shifted)
    } else {
        c64::new((z.re * (2.0 + z.re) + z.im * z.im).ln_1p() / 2.0, shifted.arg())
    }
}

pub fn expm1(z: c64) -> c64 {
    c64::new(z.re.exp_m1() * z.im.cos() - 2.0 * (z.im / 2.0).sin().powi(2), z.re.exp() * z.im.sin())
}

pub fn tanh(z: c64) -> c64 {
    let (t, s) = (z.im.tan(), z.re.clamp(-40.0, 40.0).sinh());
    let secant_squared = 1.0 + t * t;
    c64::new(secant_squared * s * (1.0 + s * s).sqrt(), t) / (1.0 + secant_squared * s * s)
}

pub fn tan(z: c64) -> c64 {
    -times_i(tanh(times_i(z)))
}

// The inverse functions follow Kahan's "Branch cuts for complex elementary functions".

pub fn asin(z: c64) -> c64 {
    let (below, above) = (sqrt(1.0 - z), sqrt(1.0 + z));
    // At infinity the product would be Inf times 0; it tends to the size of the imaginary part.
    let adjacent = if z.is_infinite() { z.im.abs() } else { (below * above).re };
    c64::new(z.re.atan2(adjacent), libm::asinh((below.conj() * above).im))
}

pub fn acos(z: c64) -> c64 {
    let (below, above) = (sqrt(1.0 - z), sqrt(1.0 + z));
    c64::new(2.0 * below.re.atan2(above.re), libm::asinh((above.conj() * below).im))
}

pub fn acosh(z: c64) -> c64 {
    let (below, above) = (sqrt(z - 1.0), sqrt(z + 1.0));
    c64::new(libm::asinh((below.conj() * above).re), 2.0 * below.im.atan2(above.re))
}

pub fn asinh(z: c64) -> c64 {
    -times_i(asin(times_i(z)))
}

pub fn atanh(z: c64) -> c64 {
    let w = (log1p(z) - log1p(-z)) / 2.0;
    if z.is_infinite() { c64::new(0.0, w.im) } else { w }
}

pub fn atan(z: c64) -> c64 {
    -times_i(atanh(times_i(z)))
}
