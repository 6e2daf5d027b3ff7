//! A pair scaled for the eigenvalues of one magnitude, and solved by QZ or, where that loses nothing, by an inverse.

use super::qz;
use crate::linalg::eigen::{eigen, sensitivity};
use crate::linalg::phase::normalize;
use crate::linalg::product::{Factor, Form, multiply};
use crate::linalg::spectral::{Eigen, Sensitive, Wanted};
use crate::linalg::vector::{largest, length, unit_scale};
use crate::linalg::{Array, Matrix, Result, Scalar, c64, on_matrix, probe, split, symmetry, systems, tuning};

/// Where a pair is inverted if `B` cannot be: a number that no spectrum favours.
const SHIFT: f64 = -0.618_034;

/// Which values a solution must get right.
#[derive(Clone, Copy)]
pub struct Part {
    /// The values above this come from another scaling.
    pub border: f64,
    /// Whether that scaling has shown that no value is infinite.
    pub is_finite: bool,
}

/// A pair whose wanted values are near 1, as is each row and column of the two together.
pub struct Scaled {
    a: Matrix,
    b: Matrix,
    /// What its values must be multiplied by.
    unit: f64,
    row_weights: Vec<f64>,
    col_weights: Vec<f64>,
}

impl Scaled {
    pub fn of(a: &Matrix, b: &Matrix, unit: f64) -> Result<Self> {
        let b_scale = unit_scale(symmetry::size(b));
        let a_scale = unit_scale(unit / b_scale);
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

    /// Nothing if `A - lambda*B` is singular for every `lambda`.
    pub fn solve(&self, wanted: Wanted, part: Part) -> Result<Option<Eigen>> {
        let mut found = self.by_inverse(None, wanted)?;
        if found.is_none() && part.is_finite {
            found = self.by_inverse(Some(SHIFT), wanted)?;
        }
        if found.is_none() {
            found = self.by_qz(wanted, part)?;
        }
        let Some(mut found) = found else { return Ok(None) };
        if !self.fits(&found) {
            return Err(probe::failure("the eigenvectors"));
        }
        found.values.iter_mut().filter(|value| value.is_finite()).for_each(|value| *value *= self.unit);
        for doubt in &mut found.sensitive {
            *doubt = Sensitive { value: doubt.value * self.unit, error: doubt.error * self.unit };
        }
        for (vectors, weights) in [(&mut found.right, &self.col_weights), (&mut found.left, &self.row_weights)] {
            let Some(vectors) = vectors else { continue };
            *vectors = vectors.map_entries(&|row, _, z| z * weights[row])?.into_dense()?;
            on_matrix!(vectors, x => x.data_mut().chunks_mut(weights.len()).for_each(normalize), _ => ());
        }
        Ok(Some(found))
    }

    /// From `B\A`, or from `(A - shift*B)\B`. Nothing unless the inverted matrix is well conditioned.
    fn by_inverse(&self, shift: Option<f64>, wanted: Wanted) -> Result<Option<Eigen>> {
        let n = self.a.rows();
        let entry = |k: usize| shift.map_or(self.b.element(k), |shift| self.a.element(k) - self.b.element(k) * shift);
        let matrix = Matrix::from(Array::from_fn(n, n, |row, col| entry(row + col * n))?).narrowed();
        let inverse = systems::inverse(&matrix)?.value;
        let condition = symmetry::size(&inverse) * symmetry::size(&matrix).max(1.0);
        if !inverse.is_finite() || condition > tuning::HARMLESS_CONDITION * n as f64 {
            return Ok(None);
        }
        let mut found =
            eigen(&multiply(&inverse, if shift.is_some() { &self.b } else { &self.a })?.narrowed(), wanted)?;
        if let Some(shift) = shift {
            let restored = |mu: c64| if mu.is_nonzero() { c64::ONE.over(mu) + shift } else { f64::INFINITY.into() };
            found.values.iter_mut().for_each(|mu| *mu = restored(*mu));
            for Sensitive { value, error } in &mut found.sensitive {
                (*value, *error) = (restored(*value), *error / value.modulus_squared());
            }
        }
        let adjoint = Factor { form: Form::Adjoint, ..Factor::from(&inverse) };
        found.left = found.left.map(|left| multiply(adjoint, &left)).transpose()?;
        Ok(Some(found))
    }

    fn by_qz(&self, wanted: Wanted, part: Part) -> Result<Option<Eigen>> {
        let solve = |a: &Matrix, b: &Matrix, wanted| {
            let is_real = !a.is_complex() && !b.is_complex();
            let found = match is_real {
                true => qz::solve::<f64>(a.to_array()?, b.to_array()?, wanted)?,
                false => qz::solve::<c64>(a.to_array()?, b.to_array()?, wanted)?,
            };
            Ok(found.map(|found| found.normalized(is_real)))
        };
        let first = || solve(&self.a, &self.b, wanted);
        let otherwise = sensitivity::rounded_otherwise;
        let again = || solve(&otherwise(&self.a, 0)?, &otherwise(&self.b, 1)?, Wanted::Values);
        let (mut found, second) = split::both(self.a.rows(), &first, &again)?;
        if let (Some(found), Some(second)) = (&mut found, second) {
            let mut own = found.values.clone();
            own.retain(|value| value.modulus() * self.unit <= part.border);
            found.sensitive = sensitivity::between(&own, &second.values, 1.0);
        }
        Ok(found)
    }

    fn fits(&self, Eigen { values, right, .. }: &Eigen) -> bool {
        let Some(vectors) = right else { return values.iter().all(|value| !value.has_nan()) };
        let n = values.len();
        let x = probe::irregular(n, 0);
        // Each value as a ratio of two numbers below 1, which serves the infinite ones too.
        let ratio = |value: &c64| match value.modulus() {
            ..=1.0 => (*value, c64::from(1.0)),
            _ => (c64::from(1.0), c64::from(1.0).over(*value)),
        };
        let (tops, bottoms): (Vec<c64>, Vec<c64>) =
            values.iter().map(ratio).zip(&x).map(|((top, bottom), x)| (top * x, bottom * x)).unzip();
        let side = |matrix, weights| probe::apply(matrix, &probe::apply(vectors, weights));
        let size = symmetry::size(&self.a) + symmetry::size(&self.b);
        let allowed = tuning::HARMLESS_CONDITION * probe::tolerance(n) * size * length(&x);
        probe::distance(side(&self.a, &bottoms), &side(&self.b, &tops)) <= allowed
    }
}
