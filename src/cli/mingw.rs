//! Stand-ins for MinGW's mathematics, which the linker takes first. Its own `sin` has no digit right beyond 1e19, and
//! its `pow` multiplies out a whole exponent, which costs `1.0000001^7e7` seven digits.

#![allow(unsafe_code)]

#[unsafe(no_mangle)]
extern "C" fn sin(x: f64) -> f64 {
    libm::sin(x)
}

#[unsafe(no_mangle)]
extern "C" fn cos(x: f64) -> f64 {
    libm::cos(x)
}

#[unsafe(no_mangle)]
extern "C" fn sincos(x: f64, sine: &mut std::mem::MaybeUninit<f64>, cosine: &mut std::mem::MaybeUninit<f64>) {
    let both = libm::sincos(x);
    sine.write(both.0);
    cosine.write(both.1);
}

#[unsafe(no_mangle)]
extern "C" fn pow(x: f64, y: f64) -> f64 {
    libm::pow(x, y)
}
