//! Any pair of matrices, by inverting `B` or a combination of the two.

use crate::linalg::eigen::eigen;
use crate::linalg::phase::normalize;
use crate::linalg::product::{Factor, Form, multiply};
use crate::linalg::spectral::{Eigen, Wanted};
use crate::linalg::vector::{largest, length, unit_scale};
use crate::linalg::{Array, Matrix, Result, Scalar, c64, probe, symmetry, systems, tuning};

/// Where the pencil is inverted if `B` cannot be, in units of `|A|/|B|`: numbers that no spectrum favours.
const SHIFTS: [f64; 3] = [-0.618_034, 1.324_718, -2.236_068];

/// Nothing if `A - lambda*B` is singular for every `lambda`.
pub fn solve(a: &Matrix, b: &Matrix, wanted: Wanted) -> Result<Option<Eigen>> {
    let pencil = Pencil::equilibrated(a, b)?;
    let mut best = pencil.inverted(None)?;
    for shift in SHIFTS {
        if best.as_ref().is_none_or(|best| best.condition > tuning::HARMLESS_CONDITION * a.rows() as f64)
            && let Some(next) = pencil.inverted(Some(shift))?
            && best.as_ref().is_none_or(|best| tuning::HARMLESS_CONDITION * next.condition < best.condition)
        {
            best = Some(next);
        }
    }
    let Some(Inverted { shift, inverse, condition }) = best else { return Ok(None) };
    let reduced = multiply(&inverse, if shift.is_some() { &pencil.b } else { &pencil.a })?.narrowed();
    let Eigen { mut values, right, left } = eigen(&reduced, wanted)?;
    if let Some(shift) = shift {
        let noise = 4.0 * a.rows() as f64 * f64::EPSILON * symmetry::size(&reduced);
        let finite = |mu: c64| c64::from(1.0).over(mu) + shift;
        values.iter_mut().for_each(|mu| *mu = if mu.modulus() <= noise { f64::INFINITY.into() } else { finite(*mu) });
    }
    if right.as_ref().is_some_and(|right| !pencil.fits(&values, right, condition)) {
        return Err(probe::failure("the eigenvectors"));
    }
    values.iter_mut().for_each(|value| *value *= pencil.unit);
    let restore = |v: &Matrix, weights: &[f64]| -> Result<Matrix> {
        let mut v = v.map_entries(&|row, _, z| z * weights[row])?.to_array::<c64>()?;
        v.data_mut().chunks_mut(weights.len().max(1)).for_each(normalize);
        Ok(Matrix::from(v).narrowed())
    };
    let adjoint = Factor { form: Form::Adjoint, ..Factor::from(&inverse) };
    Ok(Some(Eigen {
        values,
        right: right.map(|v| restore(&v, &pencil.col_weights)).transpose()?,
        left: left.map(|v| restore(&multiply(adjoint, &v)?, &pencil.row_weights)).transpose()?,
    }))
}

/// A pair scaled so that each matrix, and each row and column of the two, is near 1 in size.
struct Pencil {
    a: Matrix,
    b: Matrix,
    /// What its values must be multiplied by.
    unit: f64,
    row_weights: Vec<f64>,
    col_weights: Vec<f64>,
}

/// The inverse of `A - shift*B`, or of `B` if there is no shift.
struct Inverted {
    shift: Option<f64>,
    inverse: Matrix,
    condition: f64,
}

impl Pencil {
    fn equilibrated(a: &Matrix, b: &Matrix) -> Result<Self> {
        // The median column sets the unit, so that a wall does not.
        let [a_scale, b_scale] = [a, b].map(|x| {
            let mut sizes = symmetry::column_sizes(x);
            sizes.retain(|size| *size > 0.0);
            sizes.sort_unstable_by(f64::total_cmp);
            sizes.get(sizes.len().saturating_sub(1) / 2).map_or(1.0, |&size| unit_scale(size))
        });
        let weights = |size: &dyn Fn(usize, usize, f64) -> (usize, f64)| {
            let mut sizes = vec![0.0; a.rows()];
            for (x, scale) in [(a, a_scale), (b, b_scale)] {
                x.for_each_nonzero(|row, col, z| {
                    let (line, size) = size(row, col, z.modulus() * scale);
                    sizes[line] = largest([sizes[line], size]);
                });
            }
            sizes.into_iter().map(unit_scale).collect::<Vec<f64>>()
        };
        let row_weights = weights(&|row, _, size| (row, size));
        let col_weights = weights(&|row, col, size| (col, size * row_weights[row]));
        let scaled =
            |x: &Matrix, scale: f64| x.map_entries(&|row, col, z| z * scale * row_weights[row] * col_weights[col]);
        Ok(Self { a: scaled(a, a_scale)?, b: scaled(b, b_scale)?, unit: b_scale / a_scale, row_weights, col_weights })
    }

    /// Nothing if the matrix is singular to working precision.
    fn inverted(&self, shift: Option<f64>) -> Result<Option<Inverted>> {
        let n = self.a.rows();
        let entry = |k: usize| shift.map_or(self.b.element(k), |shift| self.a.element(k) - self.b.element(k) * shift);
        let matrix = Matrix::from(Array::from_fn(n, n, |row, col| entry(row + col * n))?).narrowed();
        let inverse = systems::inverse(&matrix)?.value;
        let condition = symmetry::size(&inverse) * symmetry::size(&matrix).max(1.0);
        Ok((inverse.is_finite() && condition * f64::EPSILON < 0.1).then_some(Inverted { shift, inverse, condition }))
    }

    fn fits(&self, values: &[c64], vectors: &Matrix, condition: f64) -> bool {
        let x = probe::irregular(values.len(), 0);
        // Each value as a ratio of two numbers below 1, which serves the infinite ones too.
        let ratio = |value: &c64| match value.modulus() {
            ..=1.0 => (*value, c64::from(1.0)),
            _ => (c64::from(1.0), c64::from(1.0).over(*value)),
        };
        let (tops, bottoms): (Vec<c64>, Vec<c64>) =
            values.iter().map(ratio).zip(&x).map(|((top, bottom), x)| (top * x, bottom * x)).unzip();
        let side = |matrix, weights| probe::apply(matrix, &probe::apply(vectors, weights));
        let size = symmetry::size(&self.a) + symmetry::size(&self.b);
        let allowed = probe::tolerance(values.len()).max(100.0 * f64::EPSILON * condition) * size * length(&x);
        probe::distance(side(&self.a, &bottoms), &side(&self.b, &tops)) <= allowed
    }
}
