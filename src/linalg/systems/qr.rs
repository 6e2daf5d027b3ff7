//! Householder QR, with LAPACK's signs, and least squares.

use crate::linalg::product::{Form, multiply_dense};
use crate::linalg::vector::{dot, length, subtract};
use crate::linalg::{Array, Checked, Doubt, Matrix, Result, Scalar, Shape};
use std::ops::Range;

/// This many reflections are applied together, as matrix products.
const PANEL: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pivoting {
    None,
    /// The longest remaining column comes next.
    Longest,
    /// The same, among columns of which more than rounding remains. The rule holds for each column in its own units.
    Independent,
}

/// `A(:,order) = Q*R`.
pub struct Qr<T> {
    /// `R`, and below it the reflections without their leading 1.
    packed: Array<T>,
    weights: Vec<T>,
    pub order: Vec<usize>,
}

impl<T: Scalar> Qr<T> {
    pub fn of(a: Array<T>, pivoting: Pivoting) -> Result<Self> {
        let (rows, cols) = (a.rows(), a.cols());
        let mut qr = Self { packed: a, weights: Vec::new(), order: (0..cols).collect() };
        if pivoting != Pivoting::None {
            let rounding =
                if pivoting == Pivoting::Longest { -1.0 } else { 2.0 * rows.max(cols) as f64 * f64::EPSILON };
            qr.factor_with_pivots(rounding);
            return Ok(qr);
        }
        for panel in panels(rows.min(cols)) {
            panel.clone().for_each(|k| qr.reflect(k, panel.end));
            if panel.end < cols {
                Reflections::of(&qr, panel.clone())?.apply(&mut qr.packed, panel.end, Form::Adjoint)?;
            }
        }
        Ok(qr)
    }

    fn factor_with_pivots(&mut self, rounding: f64) {
        let (rows, cols) = (self.packed.rows(), self.packed.cols());
        let floors: Vec<f64> = (0..cols).map(|col| rounding * length(self.packed.col(col))).collect();
        for k in 0..rows.min(cols) {
            let lengths = (k..cols).map(|col| (col, length(&self.packed.col(col)[k..])));
            let eligible = lengths.filter(|&(col, length)| rounding < 0.0 || length > floors[self.order[col]]);
            let Some((best, _)) = eligible.reduce(|best, next| if next.1 > best.1 { next } else { best }) else {
                break;
            };
            (0..rows).for_each(|row| self.packed.data_mut().swap(row + k * rows, row + best * rows));
            self.order.swap(k, best);
            self.reflect(k, cols);
        }
    }

    /// Clears column `k` below the diagonal, and updates the columns before `end`.
    fn reflect(&mut self, k: usize, end: usize) {
        let rows = self.packed.rows();
        let (column, later) = self.packed.data_mut()[k * rows..end * rows].split_at_mut(rows);
        let (head, v) = (column[k], &mut column[k..]);
        if head.im() == 0.0 && v[1..].iter().all(|x| !x.is_nonzero()) {
            return self.weights.push(T::ZERO);
        }
        let diagonal = -length(v).copysign(head.re());
        let weight = (T::from(diagonal) - head) / diagonal;
        v.iter_mut().for_each(|x| *x = x.over(head - T::from(diagonal)));
        v[0] = T::ONE;
        for target in later.chunks_exact_mut(rows) {
            let overlap = weight.conjugated() * dot(v, &target[k..]);
            subtract(&mut target[k..], overlap, v);
        }
        v[0] = T::from(diagonal);
        self.weights.push(weight);
    }

    /// The first `cols` columns of `Q`.
    pub fn q(&self, cols: usize) -> Result<Array<T>> {
        let mut q = Array::from_fn(self.packed.rows(), cols, |row, col| T::from(f64::from(row == col)))?;
        for panel in panels(self.weights.len()).rev() {
            Reflections::of(self, panel.clone())?.apply(&mut q, panel.start, Form::Plain)?;
        }
        Ok(q)
    }

    /// The leading part of `R`.
    pub fn r(&self, rows: usize, cols: usize) -> Result<Array<T>> {
        Array::from_fn(rows, cols, |row, col| if row <= col { self.packed[(row, col)] } else { T::ZERO })
    }
}

fn panels(count: usize) -> impl DoubleEndedIterator<Item = Range<usize>> {
    (0..count.div_ceil(PANEL)).map(move |k| k * PANEL..count.min((k + 1) * PANEL))
}

/// The product of a panel's reflections, as `I - V*T*V'`.
struct Reflections<T> {
    v: Array<T>,
    t: Array<T>,
}

impl<T: Scalar> Reflections<T> {
    fn of(qr: &Qr<T>, panel: Range<usize>) -> Result<Self> {
        let (first, width) = (panel.start, panel.len());
        let entry = |i, k| if i > k { qr.packed[(first + i, first + k)] } else { T::from(f64::from(i == k)) };
        let v = Array::from_fn(qr.packed.rows() - first, width, entry)?;
        let overlaps = multiply_dense(&v, Form::Adjoint, &v, Form::Plain)?;
        let mut t = Array::zeros(Shape::matrix(width, width))?;
        for (k, &weight) in qr.weights[panel].iter().enumerate() {
            for i in 0..k {
                t[(i, k)] = -weight * (i..k).map(|l| t[(i, l)] * overlaps[(l, k)]).sum::<T>();
            }
            t[(k, k)] = weight;
        }
        Ok(Self { v, t })
    }

    /// Multiplies the columns of `a` from `first_col` on.
    fn apply(&self, a: &mut Array<T>, first_col: usize, form: Form) -> Result<()> {
        let first_row = a.rows() - self.v.rows();
        let part = Array::from_fn(self.v.rows(), a.cols() - first_col, |i, k| a[(first_row + i, first_col + k)])?;
        let overlaps = multiply_dense(&self.v, Form::Adjoint, &part, Form::Plain)?;
        let change =
            multiply_dense(&self.v, Form::Plain, &multiply_dense(&self.t, form, &overlaps, Form::Plain)?, Form::Plain)?;
        (0..part.cols()).for_each(|k| subtract(&mut a.col_mut(first_col + k)[first_row..], T::ONE, change.col(k)));
        Ok(())
    }
}

/// The `X` that brings `A*X` closest to `B`, with zeros for the columns of `A` that depend on others; and the rank.
pub fn least_squares<T: Scalar>(a: Array<T>, mut b: Array<T>) -> Result<Checked<(Matrix, usize)>> {
    let (rows, cols) = (a.rows(), a.cols());
    let qr = Qr::of(a, Pivoting::Independent)?;
    let rank = qr.weights.len();
    for panel in panels(rank) {
        Reflections::of(&qr, panel)?.apply(&mut b, 0, Form::Adjoint)?;
    }
    let top = Array::from_fn(rank, b.cols(), |row, col| b[(row, col)])?;
    let Checked { value: basic, doubt } = super::solve(&qr.r(rank, rank)?.into(), &top.into())?;
    let mut x = Array::<T>::zeros(Shape::matrix(cols, b.cols()))?;
    basic.for_each_nonzero(|row, col, z| x[(qr.order[row], col)] = T::from_complex(z));
    let doubt = if rank < rows.min(cols) { Some(Doubt::RankDeficient { rank }) } else { doubt };
    Ok(Checked { value: (x.into(), rank), doubt })
}
