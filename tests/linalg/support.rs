//! Seeded matrices, and arithmetic by plain sums that shares nothing with the code under test.

use crate::linalg::{Array, Csc, Matrix, Scalar, c64};
use std::f64::consts::PI;

/// Runs a generic test with real and with complex numbers.
macro_rules! in_both_types {
    ($test:ident) => {
        $test::<f64>();
        $test::<crate::linalg::c64>();
    };
}
pub(crate) use in_both_types;

pub fn array<T>(rows: usize, cols: usize, entry: impl FnMut(usize, usize) -> T) -> Array<T> {
    Array::from_fn(rows, cols, entry).unwrap()
}

/// Entries between -1 and 1.
pub fn random<T: Scalar>(rows: usize, cols: usize, seed: u32) -> Array<T> {
    let mut generator = rand_mt::Mt::new(seed);
    let mut next = || f64::from(generator.next_u32() as i32) / f64::from(i32::MAX);
    array(rows, cols, |_, _| T::from_complex(c64::new(next(), next())))
}

pub fn random_hermitian<T: Scalar>(n: usize, seed: u32) -> Array<T> {
    let a = random::<T>(n, n, seed);
    array(n, n, |row, col| (a[(row, col)] + a[(col, row)].conjugated()) * 0.5)
}

pub fn diagonal<T: Scalar>(values: &[T]) -> Array<T> {
    array(values.len(), values.len(), |row, col| if row == col { values[row] } else { T::ZERO })
}

pub fn identity<T: Scalar>(n: usize) -> Array<T> {
    diagonal(&vec![T::ONE; n])
}

/// The second difference with hard ends, whose levels [`chain_level`] gives.
pub fn chain(n: usize) -> Array<f64> {
    array(n, n, |row, col| *[2.0, -1.0].get(row.abs_diff(col)).unwrap_or(&0.0))
}

/// Counted from 0.
pub fn chain_level(n: usize, k: usize) -> f64 {
    4.0 * (PI * (k + 1) as f64 / (2 * n + 2) as f64).sin().powi(2)
}

/// The eigenvectors of a [`chain`].
pub fn standing_waves(n: usize) -> Array<f64> {
    array(n, n, |row, k| (PI * ((row + 1) * (k + 1)) as f64 / (n + 1) as f64).sin() * (2.0 / (n + 1) as f64).sqrt())
}

/// `expm(-1i*time*chain(n))`
pub fn chain_propagator(n: usize, time: f64) -> Array<c64> {
    let waves = complex(standing_waves(n));
    let phases: Vec<c64> = (0..n).map(|k| c64::cis(-time * chain_level(n, k))).collect();
    times(&waves, &times(&diagonal(&phases), &waves))
}

/// A [`chain`] of `inner` sites, continued by ten sites with a potential of `height`.
pub fn walled_chain(inner: usize, height: f64) -> Array<f64> {
    let mut a = chain(inner + 10);
    (inner..inner + 10).for_each(|k| a[(k, k)] += height);
    a
}

/// Hopping by -1 on a grid with these sides, with `on_site` on the diagonal.
pub fn grid<T: Scalar>(sides: &[usize], on_site: T) -> Csc<T> {
    let n = sides.iter().product();
    let mut entries: Vec<_> = (0..n).map(|k| (k, k, on_site)).collect();
    let mut stride = 1;
    for &side in sides {
        for k in (0..n).filter(|k| k / stride % side + 1 < side) {
            entries.extend([(k, k + stride, -T::ONE), (k + stride, k, -T::ONE)]);
        }
        stride *= side;
    }
    Csc::from_entries(n, n, entries, &|a, b| a + b).unwrap()
}

pub fn complex(a: impl Into<Matrix>) -> Array<c64> {
    a.into().to_array().unwrap()
}

pub fn times<T: Scalar>(a: &Array<T>, b: &Array<T>) -> Array<T> {
    assert_eq!(a.cols(), b.rows());
    let mut product = array(a.rows(), b.cols(), |_, _| T::ZERO);
    for col in 0..b.cols() {
        for (k, &weight) in b.col(col).iter().enumerate() {
            for (sum, &z) in product.col_mut(col).iter_mut().zip(a.col(k)) {
                *sum += z * weight;
            }
        }
    }
    product
}

pub fn sparse_times<T: Scalar>(a: &Csc<T>, x: &[T]) -> Vec<T> {
    let mut y = vec![T::ZERO; a.rows()];
    a.entries().for_each(|(row, col, z)| y[row] += z * x[col]);
    y
}

/// No entry may differ by more than `tolerance` times the largest expected one.
#[track_caller]
pub fn assert_near<T: Scalar>(found: &[T], expected: &[T], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    let allowed = tolerance * expected.iter().map(|z| z.modulus()).fold(0.0, f64::max);
    for (k, (&x, &y)) in found.iter().zip(expected).enumerate() {
        assert!((x - y).modulus() <= allowed, "entry {k} of {} is {x:?}, not {y:?} within {allowed:e}", found.len());
    }
}

#[track_caller]
pub fn assert_orthonormal<T: Scalar>(q: &Array<T>) {
    assert_near(times(&q.adjoint().unwrap(), q).data(), identity(q.cols()).data(), 5e-14);
}

/// `A*V = V*T`, to `tolerance` times the largest entry of `V*T`.
#[track_caller]
pub fn assert_similar<T: Scalar>(a: &Array<T>, v: &Array<T>, t: &Array<T>, tolerance: f64) {
    assert_near(times(a, v).data(), times(v, t).data(), tolerance);
}

/// Each expected value has a found one of its own within `tolerance`.
#[track_caller]
pub fn assert_same_values(found: &[c64], expected: &[c64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    let mut left = found.to_vec();
    for value in expected {
        let place = left.iter().position(|other| (other - value).norm() <= tolerance);
        left.swap_remove(place.unwrap_or_else(|| panic!("{value} is not among {found:?}")));
    }
}
