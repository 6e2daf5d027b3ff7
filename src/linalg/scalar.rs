//! The two element types, behind one trait.

use super::{Array, Csc, Matrix};
use std::fmt::Debug;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Mul, MulAssign, Neg, Sub, SubAssign};

/// A complex number of two doubles: num-complex's, and faer's.
#[allow(non_camel_case_types)]
pub type c64 = num_complex::Complex<f64>;

/// The product of two scalars of either type, in the wider one. A real factor is never widened first.
pub trait Times<B>: Scalar {
    type Product: Scalar;
    fn times(self, factor: B) -> Self::Product;
}

macro_rules! times {
    ($($a:ty, $b:ty => $product:ty;)*) => {$(
        impl Times<$b> for $a {
            type Product = $product;
            #[inline(always)]
            fn times(self, factor: $b) -> $product {
                self * factor
            }
        }
    )*};
}
times! { f64, f64 => f64; f64, c64 => c64; c64, f64 => c64; c64, c64 => c64; }

/// `f64` or [`c64`].
pub trait Scalar:
    faer::traits::ComplexField<Real = f64>
    + bytemuck::Pod
    + Default
    + Send
    + Sync
    + Debug
    + PartialEq
    + Sum
    + From<f64>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Neg<Output = Self>
    + Mul<f64, Output = Self>
    + Div<f64, Output = Self>
    + AddAssign
    + SubAssign
    + MulAssign
{
    const ZERO: Self;
    const ONE: Self;

    fn re(self) -> f64;
    fn im(self) -> f64;
    fn conjugated(self) -> Self;
    fn modulus(self) -> f64;
    /// Division that neither overflows nor underflows on the way; `/` on complex numbers does both.
    fn over(self, divisor: Self) -> Self;
    /// Drops the imaginary part if this type has none.
    fn from_complex(z: c64) -> Self;
    fn wrap_dense(array: Array<Self>) -> Matrix;
    fn wrap_compressed(csc: Csc<Self>) -> Matrix;

    #[inline]
    fn modulus_squared(self) -> f64 {
        self.re() * self.re() + self.im() * self.im()
    }

    /// `z/|z|`, and 1 for 0.
    #[inline]
    fn direction(self) -> Self {
        if self.is_nonzero() { self / self.modulus() } else { Self::ONE }
    }

    #[inline]
    fn widened(self) -> c64 {
        c64::new(self.re(), self.im())
    }

    #[inline]
    fn is_nonzero(self) -> bool {
        self != Self::ZERO
    }

    #[inline]
    fn finite(self) -> bool {
        self.re().is_finite() & self.im().is_finite()
    }

    #[inline]
    fn has_nan(self) -> bool {
        self.re().is_nan() | self.im().is_nan()
    }
}

impl Scalar for f64 {
    const ZERO: Self = 0.0;
    const ONE: Self = 1.0;

    #[inline]
    fn re(self) -> f64 {
        self
    }
    #[inline]
    fn im(self) -> f64 {
        0.0
    }
    #[inline]
    fn conjugated(self) -> Self {
        self
    }
    #[inline]
    fn modulus(self) -> f64 {
        self.abs()
    }
    #[inline]
    fn modulus_squared(self) -> f64 {
        self * self
    }
    #[inline]
    fn over(self, divisor: Self) -> Self {
        self / divisor
    }
    #[inline]
    fn from_complex(z: c64) -> Self {
        z.re
    }
    #[inline]
    fn wrap_dense(array: Array<Self>) -> Matrix {
        Matrix::Real(array)
    }
    fn wrap_compressed(csc: Csc<Self>) -> Matrix {
        Matrix::CompressedReal(csc)
    }
}

impl Scalar for c64 {
    const ZERO: Self = c64::new(0.0, 0.0);
    const ONE: Self = c64::new(1.0, 0.0);

    #[inline]
    fn re(self) -> f64 {
        self.re
    }
    #[inline]
    fn im(self) -> f64 {
        self.im
    }
    #[inline]
    fn conjugated(self) -> Self {
        self.conj()
    }
    #[inline]
    fn modulus(self) -> f64 {
        // `hypot` is several times slower, and needed only where the squares leave the range.
        let square = self.norm_sqr();
        if (1e-290..1e290).contains(&square) { square.sqrt() } else { self.re.hypot(self.im) }
    }
    /// Smith's method.
    #[inline]
    fn over(self, d: Self) -> Self {
        if d.im == 0.0 {
            self / d.re
        } else if d.is_infinite() && self.is_finite() {
            <Self as Scalar>::ZERO
        } else if d.re.abs() >= d.im.abs() {
            let ratio = d.im / d.re;
            c64::new(self.re + self.im * ratio, self.im - self.re * ratio) / (d.re + d.im * ratio)
        } else {
            let ratio = d.re / d.im;
            c64::new(self.re * ratio + self.im, self.im * ratio - self.re) / (d.re * ratio + d.im)
        }
    }
    #[inline]
    fn from_complex(z: c64) -> Self {
        z
    }
    #[inline]
    fn wrap_dense(array: Array<Self>) -> Matrix {
        Matrix::Complex(array)
    }
    fn wrap_compressed(csc: Csc<Self>) -> Matrix {
        Matrix::CompressedComplex(csc)
    }
}

/// The principal root, without overflow or cancellation. The negative axis belongs to the upper side.
pub fn complex_sqrt(z: c64) -> c64 {
    if !z.is_nonzero() || z.im.is_infinite() {
        return c64::new(z.im.abs(), z.im);
    }
    let larger = (z.re.abs() / 2.0 + z.modulus() / 2.0).sqrt();
    let smaller = z.im.abs() / (2.0 * larger);
    let sign = if z.im < 0.0 { -1.0 } else { 1.0 };
    if z.re >= 0.0 { c64::new(larger, sign * smaller) } else { c64::new(smaller, sign * larger) }
}
