//! The factors of a real or complex matrix, remembered so that a loop over `A\b` factors `A` once.

use super::factors::Factors;
use super::method::Need;
use crate::linalg::product::{Form, side_by_side};
use crate::linalg::{Array, Dense, Doubt, Matrix, Result, c64, on_matrix, tuning};
use std::rc::Rc;

pub struct Solver {
    factors: Kind,
    need: Need,
    pub doubt: Option<Doubt>,
}

enum Kind {
    Real(Factors<f64>),
    Complex(Factors<c64>),
}

/// The latest matrices with their factors, the last first. Each interpreter has its own.
#[derive(Default)]
pub struct RecentFactors(Vec<(Matrix, Rc<Solver>)>);

impl RecentFactors {
    /// For a square matrix that is not empty. `None` if it is exactly singular.
    pub fn solver(&mut self, a: &Matrix, need: Need) -> Result<Option<Rc<Solver>>> {
        let serves = |solver: &Solver| need == Need::Solutions || solver.need == need || !a.is_mostly_zeros();
        if let Some((_, solver)) = self.0.iter().find(|(old, solver)| old == a && serves(solver)) {
            return Ok(Some(solver.clone()));
        }
        let solver = Solver::of(a, need)?.map(Rc::new);
        let is_modest = on_matrix!(a,
            x => x.data().len() <= tuning::KEPT_DENSE_UP_TO,
            s => s.nnz() <= tuning::KEPT_COMPRESSED_UP_TO,
        );
        if let Some(solver) = solver.clone().filter(|_| is_modest) {
            self.0.truncate(tuning::KEPT_FACTORS - 1);
            self.0.insert(0, (a.clone(), solver));
        }
        Ok(solver)
    }

    pub fn forget(&mut self, a: &Matrix) {
        self.0.retain(|(old, _)| old != a);
    }
}

impl Solver {
    fn of(a: &Matrix, need: Need) -> Result<Option<Self>> {
        a.require_decomposable()?;
        Ok(match a.is_complex() {
            true => Factors::of(a, need)?.map(|lu| Self { doubt: lu.doubt(a), need, factors: Kind::Complex(lu) }),
            false => Factors::of(a, need)?.map(|lu| Self { doubt: lu.doubt(a), need, factors: Kind::Real(lu) }),
        })
    }

    pub fn solve(&self, b: &Matrix) -> Result<Matrix> {
        Ok(match (&self.factors, b.dense()?) {
            (Kind::Real(factors), Dense::Real(b)) => {
                let mut x = b.into_owned();
                factors.solve(x.data_mut(), Form::Plain);
                x.into()
            }
            (Kind::Real(factors), Dense::Complex(b)) => {
                let mut parts = side_by_side(&b)?;
                factors.solve(parts.data_mut(), Form::Plain);
                Array::from_fn(b.rows(), b.cols(), |i, k| c64::new(parts[(i, k)], parts[(i, b.cols() + k)]))?.into()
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
