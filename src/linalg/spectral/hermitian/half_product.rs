//! A Hermitian matrix times a vector, from one pass over its lower half. Most of a reduction's time is spent here.

use crate::linalg::vector::{add_multiple, dot};
use crate::linalg::{Array, Scalar, c64};
use pulp::{Simd, WithSimd};

/// Columns are taken this many at a time, counted from the last, so the rows below them fill whole registers.
const GROUP: usize = 4;

/// One thread's part of `y += A*x`, for the trailing rows and columns of `A`, as many as `x` has.
pub struct Share<'a, T> {
    pub a: &'a Array<T>,
    pub x: &'a [T],
    pub y: &'a mut [T],
    pub thread: usize,
    pub threads: usize,
}

impl<T: Scalar> WithSimd for Share<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { a, x, y, thread, threads } = self;
        let (m, skipped) = (x.len(), a.rows() - x.len());
        let column = |col: usize| &a.col(skipped + col)[skipped..];
        let fits = (2..=GROUP).contains(&(size_of::<S::f64s>() / size_of::<f64>()));
        let groups = if fits { m / GROUP } else { 0 };
        for col in (thread..m - groups * GROUP).step_by(threads) {
            let below = &column(col)[col + 1..];
            y[col] += x[col] * column(col)[col].re() + dot(below, &x[col + 1..]);
            add_multiple(&mut y[col + 1..], x[col], below);
        }
        let count = groups.saturating_sub(thread).div_ceil(threads);
        for step in 0..count {
            // Going back and forth on successive calls begins with the columns that are still in the cache.
            let end = m - GROUP * (thread + threads * if m % 2 == 0 { step } else { count - 1 - step });
            let first = end - GROUP;
            let columns = [column(first), column(first + 1), column(first + 2), column(first + 3)];
            let weights = [x[first], x[first + 1], x[first + 2], x[first + 3]];
            let mut sums = both_ways(simd, columns, end, weights, &x[end..], &mut y[end..]);
            for col in 0..GROUP {
                let corner = &columns[col][first..end];
                sums[col] += weights[col] * corner[col].re();
                for row in col + 1..GROUP {
                    sums[row] += corner[row] * weights[col];
                    sums[col] += corner[row].conjugated() * weights[row];
                }
            }
            y[first..end].iter_mut().zip(sums).for_each(|(y, sum)| *y += sum);
        }
    }
}

/// With `C` the rows of the columns from `start` on, adds `C*weights` to `y` and returns `C'*x`.
#[inline(always)]
fn both_ways<S: Simd, T: Scalar>(
    simd: S,
    columns: [&[T]; GROUP],
    start: usize,
    weights: [T; GROUP],
    x: &[T],
    y: &mut [T],
) -> [T; GROUP] {
    let x = S::as_simd_f64s(bytemuck::cast_slice(x)).0;
    let y = &mut S::as_mut_simd_f64s(bytemuck::cast_slice_mut(y)).0[..x.len()];
    let zeros = [simd.splat_f64s(0.0); GROUP];
    let (mut entries, mut re, mut im) = ([x; GROUP], zeros, zeros);
    for k in 0..GROUP {
        entries[k] = &S::as_simd_f64s(bytemuck::cast_slice(&columns[k][start..])).0[..x.len()];
        (re[k], im[k]) = (simd.splat_f64s(weights[k].re()), simd.splat_f64s(weights[k].im()));
    }
    // Complex products are taken lane by lane; exchanging the parts once serves all four columns.
    let (mut straight, mut crossed) = (zeros, zeros);
    for row in 0..x.len() {
        let (mut sum, mut turned) = (y[row], zeros[0]);
        let x_turned = if T::IS_REAL { x[row] } else { times_i(simd, x[row]) };
        for k in 0..GROUP {
            let entry = entries[k][row];
            sum = simd.mul_add_e_f64s(entry, re[k], sum);
            straight[k] = simd.mul_add_e_f64s(entry, x[row], straight[k]);
            if !T::IS_REAL {
                turned = simd.mul_add_e_f64s(entry, im[k], turned);
                crossed[k] = simd.mul_add_e_f64s(entry, x_turned, crossed[k]);
            }
        }
        y[row] = if T::IS_REAL { sum } else { simd.add_f64s(sum, times_i(simd, turned)) };
    }
    let mut sums = [T::default(); GROUP];
    for k in 0..GROUP {
        sums[k] = T::from_complex(c64::new(simd.reduce_sum_f64s(straight[k]), -simd.reduce_sum_f64s(crossed[k])));
    }
    sums
}

#[inline(always)]
fn times_i<S: Simd>(simd: S, pairs: S::f64s) -> S::f64s {
    bytemuck::cast(simd.swap_re_im_c64s(simd.conj_c64s(bytemuck::cast(pairs))))
}
