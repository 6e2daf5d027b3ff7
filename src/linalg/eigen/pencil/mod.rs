//! The generalised eigenproblem `A*v = lambda*B*v`.

mod definite;
pub mod qz;
mod scaled;

use super::walls::{by_size, merge};
use crate::linalg::spectral::{Eigen, Wanted};
use crate::linalg::symmetry::{self, column_sizes};
use crate::linalg::{LinalgError, Matrix, Result, Scalar, tuning};
use scaled::{Part, Scaled};

/// A pair is scaled and solved at most about so many times.
const MOST_UNITS: f64 = 6.0;

/// If `A` is Hermitian and `B` positive definite, the values are real and ascend, and `V'*B*V = I`.
/// If both stem from a linearly dependent basis, the last values are NaN.
pub fn generalized_eigen(a: &Matrix, b: &Matrix, wanted: Wanted) -> Result<Eigen> {
    a.require_decomposable()?;
    b.require_decomposable()?;
    let Some(pair) = definite::Pair::of(a, b)? else { return general_pencil_eigen(a, b, wanted) };
    if let Some(found) = pair.solve(wanted)? {
        return Ok(found);
    }
    if let Some(found) = pair.solve_in_span(wanted)? {
        return Ok(found);
    }
    general_pencil_eigen(a, b, wanted)
}

/// For any pair. Values are infinite where `B` is singular, and vectors have unit norm.
///
/// No one scaling serves the levels on both sides of a wall, so each side comes from its own.
pub fn general_pencil_eigen(a: &Matrix, b: &Matrix, wanted: Wanted) -> Result<Eigen> {
    a.require_decomposable()?;
    b.require_decomposable()?;
    if a.rows() == 0 {
        return super::eigen(a, wanted);
    }
    let mut best: Option<(Eigen, f64)> = None;
    for unit in units(a, b).into_iter().rev() {
        let part = best.as_ref().map_or(Part { border: f64::INFINITY, is_finite: false }, |(high, high_unit)| Part {
            border: (unit.sqrt() * high_unit.sqrt()).min(1e9 * unit),
            is_finite: high.values.iter().all(|value| value.is_finite()),
        });
        let Some(mut found) = Scaled::of(a, b, unit)?.solve(wanted, part)? else { continue };
        if let Some((high, _)) = best {
            let mut low = by_size(&found.values);
            let sizes: Vec<f64> = low.iter().map(|&k| found.values[k].modulus()).collect();
            low.truncate(count_below(&sizes, part.border));
            found = merge(&high, by_size(&high.values)[..low.len()].to_vec(), &found, low)?;
        }
        best = Some((found, unit));
    }
    let singular = || LinalgError::Failed("A - lambda*B is singular for every lambda, so it has no eigenvalues".into());
    Ok(best.ok_or_else(singular)?.0)
}

/// The ascending magnitudes around which the values lie, judged by the columns.
fn units(a: &Matrix, b: &Matrix) -> Vec<f64> {
    let ratios = column_sizes(a).into_iter().zip(column_sizes(b)).map(|(top, bottom)| top / bottom);
    let mut ratios: Vec<f64> = ratios.filter(|ratio| ratio.is_normal()).collect();
    ratios.sort_unstable_by(f64::total_cmp);
    let [least, .., most] = ratios[..] else {
        return vec![Some(symmetry::size(a) / symmetry::size(b)).filter(|ratio| ratio.is_normal()).unwrap_or(1.0)];
    };
    let reach = tuning::GRADED.max(((most.ln() - least.ln()) / MOST_UNITS).exp());
    let mut units = Vec::new();
    let mut rest = &ratios[..];
    while !rest.is_empty() {
        let count = rest.partition_point(|&ratio| ratio <= reach * rest[0]);
        units.push(rest[count / 2]);
        rest = &rest[count..];
    }
    units
}

/// How many of the ascending sizes lie below the widest gap near `border`.
fn count_below(sizes: &[f64], border: f64) -> usize {
    let below = |count: usize| if count == 0 { 0.0 } else { sizes[count - 1] };
    let above = |count: usize| *sizes.get(count).unwrap_or(&f64::INFINITY);
    let near = (0..=sizes.len()).filter(|&count| below(count) <= 10.0 * border && above(count) >= 0.1 * border);
    near.max_by(|&i, &k| (above(i) / below(i)).total_cmp(&(above(k) / below(k)))).unwrap_or(0)
}
