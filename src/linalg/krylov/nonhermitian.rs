//! `eigs` of a matrix that is not Hermitian: its triangular structure, its gauge, and how far to trust its levels.

use super::bounds::conserves_trace;
use super::cost;
use super::eigs::{best_of_blocks, of_balanced, residual};
use super::pencil::Pencil;
use super::target::{Level, Levels, Request};
use crate::linalg::eigen::gauge::{Factoring, Gauge};
use crate::linalg::norm::one_norm;
use crate::linalg::phase::normalize;
use crate::linalg::spectral::Wanted;
use crate::linalg::spectral::general::balance::Side;
use crate::linalg::systems::{Factors, Need};
use crate::linalg::vector::noise;
use crate::linalg::{Band, Blocks, Form, Matrix, Result, Scalar, c64};

/// The relative residual of a vector that is as good as the iteration's own.
const GOOD: f64 = 1e-11;

pub fn levels(a: &Matrix, b: Option<&Matrix>, request: &Request) -> Result<Levels> {
    // Only a diagonal `B` has the structure and the gauge of any `A`.
    if b.is_some_and(|b| Band::of(b) != Band { lower: 0, upper: 0 }) {
        return of_balanced(a, b, request);
    }
    let factoring = cost::factoring(a, request);
    let blocks = Blocks::strong(a);
    let can_split = b.is_none() && (factoring == Factoring::Allowed || request.wanted == Wanted::Values);
    let mut found = if blocks.members.len() > 1 && can_split {
        best_of_blocks(a, &blocks, request)?
    } else {
        // One-way couplings have no least weight, and the slow modes of a Liouvillian are best left as they are.
        let factoring = if blocks.members.len() > 1 || conserves_trace(a) { Factoring::TooCostly } else { factoring };
        let Some(gauge) = Gauge::of(a, factoring)? else { return of_balanced(a, b, request) };
        let mut found = of_balanced(&gauge.balanced(a)?, b, request)?;
        for level in &mut found.levels {
            gauge.restore(&mut level.vector, Side::Right);
            normalize(&mut level.vector);
        }
        found
    };
    if request.wanted != Wanted::Values {
        for (seed, level) in (0..).zip(&mut found.levels).filter(|(_, level)| level.converged) {
            if residual(a, b, level)? > GOOD.max(request.tolerance) {
                find_vector(a, b, level, seed)?;
            }
        }
        found.reject_misfits(a, b, request)?;
    }
    Ok(found)
}

/// Inverse iteration on the matrix as it was given, for a level whose value is right.
fn find_vector(a: &Matrix, b: Option<&Matrix>, level: &mut Level, seed: u64) -> Result<()> {
    let pencil = Pencil::<c64>::general(a.rows(), b);
    let rounding = f64::EPSILON * (level.value.modulus() + one_norm(a) / b.map_or(1.0, one_norm));
    for aside in [0.0, 4.0 * rounding] {
        let shifted = pencil.shifted(a, 1.0, level.value + aside)?;
        let Some(lu) = Factors::<c64>::of(&shifted, Need::Solutions)? else { continue };
        let mut trial = Level { vector: noise(a.rows(), seed), ..*level };
        for _ in 0..2 {
            lu.solve(&mut trial.vector, Form::Plain);
            normalize(&mut trial.vector);
            if residual(a, b, &trial)? < residual(a, b, level)? {
                level.vector.copy_from_slice(&trial.vector);
            }
        }
        if residual(a, b, level)? <= GOOD {
            break;
        }
    }
    Ok(())
}
