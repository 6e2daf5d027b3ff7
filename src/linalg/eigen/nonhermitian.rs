//! One block that is not Hermitian: its triangular structure, its gauge, and how far to trust its values.

use super::gauge::{Factoring, Gauge};
use super::{hermitian_block, sensitivity, triangular, walls};
use crate::linalg::phase::normalize;
use crate::linalg::spectral::general::balance::Side;
use crate::linalg::spectral::general::{Found, normal};
use crate::linalg::spectral::{Balancing, Eigen, Wanted, general};
use crate::linalg::symmetry::{self, is_hermitian};
use crate::linalg::{Blocks, Matrix, Result, TryClone, on_matrix, split};

pub fn solve(a: &Matrix, wanted: Wanted, balancing: Balancing) -> Result<Eigen> {
    let blocks = Blocks::strong(a);
    let found = if blocks.members.len() == a.rows() {
        // Reordered, it is triangular, and its values are exact.
        return general::solve(a, wanted, balancing);
    } else if blocks.members.len() > 1 {
        triangular::solve(a, &blocks, wanted, balancing)?
    } else if balancing == Balancing::On
        && let Some(gauge) = Gauge::of(a, Factoring::Allowed)?
    {
        in_gauge(a, &gauge, wanted)?
    } else {
        return judged(a, wanted, balancing);
    };
    if wanted == Wanted::Values || general::fits(a, &found)? {
        return Ok(found);
    }
    Ok(Eigen { sensitive: found.sensitive, ..general::with_given_values(a, &found.values, wanted)? })
}

/// The vectors are unchecked: the way back can magnify their errors.
fn in_gauge(a: &Matrix, gauge: &Gauge, wanted: Wanted) -> Result<Eigen> {
    let balanced = gauge.balanced(a)?;
    let mut found = match is_hermitian(&balanced) {
        true => hermitian_block(&balanced, wanted)?,
        false => judged(&balanced, wanted, Balancing::On)?,
    };
    for (vectors, side) in [(&mut found.right, Side::Right), (&mut found.left, Side::Left)] {
        let Some(vectors) = vectors else { continue };
        on_matrix!(vectors,
            x => for vector in x.data_mut().chunks_exact_mut(a.rows()) {
                gauge.restore(vector, side);
                normalize(vector);
            },
            _ => unreachable!("the vectors of one block are dense"),
        );
    }
    Ok(found)
}

/// With the values that rounding has moved.
fn judged(a: &Matrix, wanted: Wanted, balancing: Balancing) -> Result<Eigen> {
    let plain = |a: &Matrix, wanted| walls::refine(a, general::solve(a, wanted, balancing)?, wanted);
    let again = || plain(&sensitivity::rounded_otherwise(a, 0)?, Wanted::Values);
    if normal::is_normal(a) {
        let Some(form) = normal::diagonal_form(a)? else { return plain(a, wanted) };
        let (values, left) = (form.values(), (wanted == Wanted::Both).then(|| form.q.try_clone()).transpose()?);
        return Ok(Found { values, right: (wanted != Wanted::Values).then_some(form.q), left }.normalized(false));
    }
    let (mut found, second) = if wanted == Wanted::Values {
        split::both(a.rows(), &|| plain(a, wanted), &again)?
    } else {
        let found = plain(a, wanted)?;
        if found.right.as_ref().map(sensitivity::are_independent).transpose()? == Some(true) {
            return Ok(found);
        }
        (found, again()?)
    };
    found.sensitive = sensitivity::between(&found.values, &second.values, symmetry::size(a));
    Ok(found)
}
