//! The loops over vectors that the solvers share.

use crate::linalg::Scalar;
use faer::linalg::matmul::dot::inner_prod;
use faer::{ColRef, Conj, RowRef};

/// `x'*y`.
#[inline(never)]
pub fn dot<T: Scalar>(x: &[T], y: &[T]) -> T {
    inner_prod(RowRef::from_slice(x), Conj::Yes, ColRef::from_slice(y), Conj::No)
}

/// `y -= weight*x`.
#[inline]
pub fn subtract<T: Scalar>(y: &mut [T], weight: T, x: &[T]) {
    y.iter_mut().zip(x).for_each(|(y, &x)| *y -= x * weight);
}

pub fn scale<T: Scalar>(x: &mut [T], factor: f64) {
    x.iter_mut().for_each(|x| *x = *x * factor);
}

/// The Euclidean norm, without overflow or underflow.
#[inline]
pub fn length<T: Scalar>(x: &[T]) -> f64 {
    let parts: &[f64] = bytemuck::cast_slice(x);
    let sum = sum_of_squares(parts, 1.0);
    if (1e-270..f64::INFINITY).contains(&sum) || sum.is_nan() {
        return sum.sqrt();
    }
    let factor = unit_scale(parts.iter().fold(0.0, |largest, x| x.abs().max(largest)));
    sum_of_squares(parts, factor).sqrt() / factor
}

#[inline]
fn sum_of_squares(parts: &[f64], factor: f64) -> f64 {
    let square = |x: &f64| (x * factor) * (x * factor);
    let (groups, rest) = parts.as_chunks::<8>();
    // Independent sums let the loop be vectorised.
    let sums = groups.iter().fold([0.0; 8], |sums, group| std::array::from_fn(|k| sums[k] + square(&group[k])));
    sums.iter().sum::<f64>() + rest.iter().map(square).sum::<f64>()
}

/// The power of two that brings `size` near 1. Multiplying by it rounds nothing.
#[inline]
pub fn unit_scale(size: f64) -> f64 {
    if size == 0.0 { 1.0 } else { f64::from_bits((2046 - (size.abs().to_bits() >> 52).clamp(1, 2045)) << 52) }
}

/// The larger part of a number: within a factor of 1.5 of its modulus, and cheaper.
#[inline]
pub fn magnitude<T: Scalar>(z: T) -> f64 {
    z.re().abs().max(z.im().abs())
}

/// Numbers between -1 and 1 with no pattern that a matrix could share, the same in every run.
pub fn noise<T: Scalar>(n: usize, seed: u64) -> Vec<T> {
    let mut state = seed.wrapping_mul(0xd134_2543_de82_ef95);
    let mut next = || {
        // SplitMix64.
        state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let bits = (state ^ state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        (bits ^ bits >> 31) as i64 as f64 / i64::MAX as f64
    };
    (0..n).map(|_| T::from(next())).collect()
}
