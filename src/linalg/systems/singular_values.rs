//! Singular values without vectors: faer's reduction to a bidiagonal matrix, and then the dqds iteration.

use crate::linalg::vector::length;
use crate::linalg::{Array, Scalar, probe};
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::svd::bidiag::{bidiag_in_place, bidiag_in_place_scratch};
use faer::{Mat, Par};

/// The iteration works on squares, and its shifts on fourth powers, which smaller entries would take out of range.
const SMALLEST_ENTRY: f64 = 1e-60;
const NEGLIGIBLE: f64 = f64::EPSILON * f64::EPSILON;
const SWEEPS_PER_VALUE: usize = 40;

/// Descending, for a matrix that is not wide and has entries near 1. Nothing if this way does not suit it.
#[inline(never)]
pub fn by_dqds<T: Scalar>(mut a: Array<T>, par: Par) -> Option<Vec<f64>> {
    let (rows, n, size) = (a.rows(), a.cols(), length(a.data()));
    let (mut left, mut right) = (Mat::zeros(1, n), Mat::zeros(1, n - 1));
    let mut buffer = MemBuffer::new(bidiag_in_place_scratch::<T>(rows, n, par, Default::default()));
    bidiag_in_place(
        a.as_faer_mut(),
        left.as_mut(),
        right.as_mut(),
        par,
        MemStack::new(&mut buffer),
        Default::default(),
    );
    let entries = |k: usize| [a[(k, k)], if k + 1 < n { a[(k, k + 1)] } else { T::ZERO }];
    if !(0..n).flat_map(entries).all(|z| !z.is_nonzero() || z.modulus() >= SMALLEST_ENTRY) {
        return None;
    }
    let squares = (0..n).map(entries).map(|[q, e]| Row { q: q.modulus_squared(), e: e.modulus_squared() });
    let mut values: Vec<f64> = eigenvalues(squares.collect())?.into_iter().map(f64::sqrt).collect();
    values.sort_unstable_by(f64::total_cmp);
    values.reverse();
    ((length(&values) - size).abs() <= probe::tolerance(n) * size).then_some(values)
}

/// The squares of the diagonal entry of a bidiagonal `B`, and of the one to its right.
#[derive(Clone, Copy)]
struct Row {
    q: f64,
    e: f64,
}

/// Those of `B'*B`, each to high relative accuracy.
fn eigenvalues(mut rows: Vec<Row>) -> Option<Vec<f64>> {
    let n = rows.len();
    // For each row, what has been taken off its eigenvalue, and the rounding that this sum has lost.
    let (mut taken, mut swept) = (vec![(0.0, 0.0); n], rows.clone());
    let (mut end, mut sweeps_left) = (n, SWEEPS_PER_VALUE * n);
    while end > 0 {
        let (sum, lost) = taken[end - 1];
        let is_cut = |k: usize| rows[k - 1].e <= NEGLIGIBLE * if k + 1 == end { sum + rows[k].q } else { sum };
        let start = (1..end).rev().find(|&k| is_cut(k)).unwrap_or(0);
        if start > 0 {
            rows[start - 1].e = 0.0;
        }
        if start + 1 == end {
            end = start;
            continue;
        }
        sweeps_left = sweeps_left.checked_sub(1)?;
        let (part, swept) = (&mut rows[start..end], &mut swept[start..end]);
        let bound = lower_bound(part);
        let shift = [bound, 0.5 * bound, 0.0].into_iter().find(|&shift| sweep(part, shift, swept))?;
        part.copy_from_slice(swept);
        let total = sum + (shift + lost);
        taken[start..end].fill((total, (shift + lost) - (total - sum)));
    }
    Some(rows.iter().zip(taken).map(|(row, (sum, lost))| row.q + lost + sum).collect())
}

/// Laguerre's step toward the smallest eigenvalue, from the traces of the inverse and of its square.
fn lower_bound(rows: &[Row]) -> f64 {
    let (mut diagonal, mut beside, mut above) = (0.0, 0.0, 0.0);
    let (mut trace, mut trace_of_square) = (0.0, 0.0);
    for row in rows {
        let inverse = 1.0 / row.q;
        beside = above * inverse * (beside + diagonal * diagonal);
        diagonal = inverse + above * inverse * diagonal;
        trace += diagonal;
        trace_of_square += diagonal * diagonal + 2.0 * beside;
        above = row.e;
    }
    let n = rows.len() as f64;
    let bound = n / (trace + ((n - 1.0) * (n * trace_of_square - trace * trace).abs()).sqrt());
    if bound > 0.0 { bound * (1.0 - 4.0 * n * f64::EPSILON) } else { 0.0 }
}

/// Takes `shift` off all eigenvalues, and tells whether that left none negative.
fn sweep(rows: &[Row], shift: f64, swept: &mut [Row]) -> bool {
    let mut pivot = rows[0].q - shift;
    for (pair, new) in rows.windows(2).zip(&mut *swept) {
        if pivot < 0.0 {
            return false;
        }
        new.q = pivot + pair[0].e;
        let ratio = pair[1].q / new.q;
        new.e = pair[0].e * ratio;
        pivot = pivot * ratio - shift;
    }
    swept[rows.len() - 1] = Row { q: pivot, e: 0.0 };
    pivot >= 0.0
}
