//! Linear systems, factorisations and norms.

mod eigs;
mod eigs_options;
mod equations;
mod factorisations;

use super::prelude::*;
use crate::error::Error;
use crate::linalg::{self, LinalgError};

pub const TOPICS: &[Topic] = &[eigs::TOPIC, equations::TOPIC, factorisations::TOPIC];

/// The user's function, as a kernel calls it: it must give a column of `n` numbers.
pub(super) struct Callback {
    pub function: Value,
    pub n: usize,
    /// Kernels know only their own errors, so the script's waits here while they unwind.
    pub failure: Option<Error>,
}

impl Callback {
    pub fn column(&mut self, call: &mut Call, args: Values) -> linalg::Result<Vec<c64>> {
        let mut evaluate = |args| {
            let result = call.runtime.call(&self.function, args, 1)?.pop().unwrap_or_default();
            if result.shape() != Shape::matrix(self.n, 1) {
                return Err(
                    error!("the function must give a {}×1 column, but it gave {}", self.n, result.describe()).blame(0)
                );
            }
            Ok(result.complexes()?.into_owned().into_data())
        };
        evaluate(args).map_err(|error| {
            self.failure = Some(error);
            LinalgError::Interrupted
        })
    }

    pub fn outcome<T>(self, result: linalg::Result<T>) -> Result<T> {
        result.map_err(|error| self.failure.unwrap_or_else(|| error.into()))
    }
}
