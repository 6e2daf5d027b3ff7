//! The small eigenvalues of a matrix that is not Hermitian and has a very high wall, such as a box with an absorber.
//!
//! In the inverse of the shifted matrix they are the largest, and the wall is next to nothing.

use crate::linalg::spectral::general::{self, fits};
use crate::linalg::spectral::{Balancing, Eigen, Wanted};
use crate::linalg::symmetry::{column_sizes, is_graded};
use crate::linalg::{Band, Matrix, Result, Scalar, c64, systems, tuning};
use crate::sorting::ascending;

pub fn refine(a: &Matrix, mut found: Eigen, wanted: Wanted) -> Result<Eigen> {
    let mut sizes = column_sizes(a);
    if !is_graded(&sizes) || matches!(Band::of(a), Band { lower: 0, .. } | Band { upper: 0, .. }) {
        return Ok(found);
    }
    sizes.sort_unstable_by(f64::total_cmp);
    let n = sizes.len();
    let is_step = |&count: &usize| sizes[count - 1] > 0.0 && sizes[count] > tuning::GRADED * sizes[count - 1];
    for count in (1..n).rev().filter(is_step) {
        let radius = sizes[count - 1];
        let old = by_size(&found.values);
        if found.values[old[count]].modulus() < tuning::WALL_GAP * found.values[old[count - 1]].modulus().max(radius) {
            continue;
        }
        let mut shifted = a.to_array::<c64>()?;
        shifted.data_mut().iter_mut().for_each(|z| *z /= radius);
        (0..n).for_each(|k| shifted[(k, k)] += 2.0);
        let inverse = systems::inverse(&Matrix::from(shifted).narrowed())?.value;
        if !inverse.is_finite() {
            continue;
        }
        let mut better = general::solve(&inverse, wanted, Balancing::On)?;
        let order = by_size(&better.values);
        let (high, new) = order.split_at(n - count);
        // A small value lies within `radius` of zero and the others far from it, or this is no wall.
        let size = |k: &usize| better.values[*k].modulus();
        if new.iter().any(|k| !(0.25..2.0).contains(&size(k))) || high.iter().any(|k| size(k) > 0.1) {
            continue;
        }
        better.values.iter_mut().for_each(|value| *value = (c64::from(1.0).over(*value) - 2.0) * radius);
        // The plain iteration often gets them right, and then it keeps more digits of those far below `radius`.
        let is_confirmed = |&i: &usize| {
            new.iter().any(|&k| (found.values[i] - better.values[k]).modulus() <= 32.0 * f64::EPSILON * radius)
        };
        if (wanted == Wanted::Values || n <= tuning::PLAIN_COMPLEX_QR_UP_TO) && old[..count].iter().all(is_confirmed) {
            continue;
        }
        let merged = merge(&found, old[..count].to_vec(), &better, new.to_vec())?;
        if fits(a, &merged)? {
            found = merged;
        }
    }
    Ok(found)
}

pub fn by_size(values: &[c64]) -> Vec<usize> {
    ascending(values.iter().map(|value| value.modulus()))
}

/// `old`, with the pairs at `places` replaced by those of `new` at `sources`.
pub fn merge(old: &Eigen, mut places: Vec<usize>, new: &Eigen, mut sources: Vec<usize>) -> Result<Eigen> {
    places.sort_unstable();
    sources.sort_unstable();
    let moves = || places.iter().zip(&sources);
    let mut values = old.values.clone();
    moves().for_each(|(&place, &source)| values[place] = new.values[source]);
    let vectors = |old: &Option<Matrix>, new: &Option<Matrix>| -> Result<Option<Matrix>> {
        let (Some(old), Some(new)) = (old, new) else { return Ok(None) };
        let (mut old, new) = (old.to_array::<c64>()?, new.to_array::<c64>()?);
        moves().for_each(|(&place, &source)| old.col_mut(place).copy_from_slice(new.col(source)));
        Ok(Some(Matrix::from(old).narrowed()))
    };
    let doubts = old.sensitive.iter().chain(&new.sensitive);
    let sensitive = doubts.filter(|doubt| values.contains(&doubt.value)).copied().collect();
    Ok(Eigen { values, sensitive, right: vectors(&old.right, &new.right)?, left: vectors(&old.left, &new.left)? })
}
