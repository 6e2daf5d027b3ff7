//! Stand-ins for MinGW's mathematics, which the linker takes first. Its own `sin` has no digit right beyond 1e19, and
//! its `pow` multiplies out a whole exponent, which costs `1.0000001^7e7` seven digits.

#![allow(unsafe_code)]

use std::mem::MaybeUninit;

#[unsafe(no_mangle)]
extern "C" fn sin(x: f64) -> f64 {
    libm::sin(x)
}

#[unsafe(no_mangle)]
extern "C" fn cos(x: f64) -> f64 {
    libm::cos(x)
}

#[unsafe(no_mangle)]
extern "C" fn sincos(x: f64, sine: &mut MaybeUninit<f64>, cosine: &mut MaybeUninit<f64>) {
    [*sine, *cosine] = <[_; 2]>::from(libm::sincos(x)).map(MaybeUninit::new);
}

/// MinGW's would bring its `sincos` along.
#[unsafe(no_mangle)]
extern "C" fn sincosf(x: f32, sine: &mut MaybeUninit<f32>, cosine: &mut MaybeUninit<f32>) {
    [*sine, *cosine] = <[_; 2]>::from(libm::sincosf(x)).map(MaybeUninit::new);
}

#[unsafe(no_mangle)]
extern "C" fn pow(x: f64, y: f64) -> f64 {
    libm::pow(x, y)
}
