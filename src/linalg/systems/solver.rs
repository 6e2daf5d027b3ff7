//! The factors of a real or complex matrix, remembered so that a loop over `A\b` factors `A` once.

use super::factors::Factors;
use crate::linalg::product::Form;
use crate::linalg::{Array, Dense, Doubt, Matrix, Result, c64, on_matrix};
use std::cell::RefCell;
use std::rc::Rc;

/// Alternating-direction schemes and `U\(L\b)` use two matrices in turn.
const REMEMBERED: usize = 2;

pub struct Solver {
    factors: Kind,
    pub doubt: Option<Doubt>,
}

enum Kind {
    Real(Factors<f64>),
    Complex(Factors<c64>),
}

thread_local! {
    /// The latest first.
    static RECENT: RefCell<Vec<(Matrix, Rc<Solver>)>> = const { RefCell::new(Vec::new()) };
}

impl Solver {
    /// For a square matrix that is not empty. `None` if it is exactly singular.
    pub fn of(a: &Matrix) -> Result<Option<Rc<Self>>> {
        let known =
            RECENT.with_borrow(|recent| recent.iter().find(|(old, _)| old == a).map(|(_, solver)| solver.clone()));
        if known.is_some() {
            return Ok(known);
        }
        a.require_decomposable()?;
        let solver = match a.is_complex() {
            true => Factors::of(a)?.map(|factors| Self { doubt: factors.doubt(a), factors: Kind::Complex(factors) }),
            false => Factors::of(a)?.map(|factors| Self { doubt: factors.doubt(a), factors: Kind::Real(factors) }),
        };
        let solver = solver.map(Rc::new);
        // The limits keep what stays in memory modest; sparse factors are many times their matrix.
        let modest = on_matrix!(a, x => x.data().len() <= 1 << 22, s => s.nnz() <= 1 << 19);
        if let Some(solver) = solver.clone().filter(|_| modest) {
            RECENT.with_borrow_mut(|recent| {
                recent.truncate(REMEMBERED - 1);
                recent.insert(0, (a.clone(), solver));
            });
        }
        Ok(solver)
    }

    pub fn solve(&self, b: &Matrix) -> Result<Matrix> {
        Ok(match (&self.factors, b.dense()?) {
            (Kind::Real(factors), Dense::Real(b)) => {
                let mut x = b.into_owned();
                factors.solve(x.data_mut(), Form::Plain);
                x.into()
            }
            (Kind::Real(factors), Dense::Complex(b)) => {
                let (rows, cols) = (b.rows(), b.cols());
                let mut parts =
                    Array::from_fn(rows, 2 * cols, |i, k| if k < cols { b[(i, k)].re } else { b[(i, k - cols)].im })?;
                factors.solve(parts.data_mut(), Form::Plain);
                Array::from_fn(rows, cols, |i, k| c64::new(parts[(i, k)], parts[(i, cols + k)]))?.into()
            }
            (Kind::Complex(factors), b) => {
                let mut x = b.into_complex().into_owned();
                factors.solve(x.data_mut(), Form::Plain);
                x.into()
            }
        })
    }

    pub fn determinant(&self) -> c64 {
        match &self.factors {
            Kind::Real(factors) => factors.determinant(),
            Kind::Complex(factors) => factors.determinant(),
        }
    }

    /// `a` is the matrix that was factored.
    pub fn rcond(&self, a: &Matrix) -> f64 {
        match &self.factors {
            Kind::Real(factors) => factors.rcond(a),
            Kind::Complex(factors) => factors.rcond(a),
        }
    }
}
