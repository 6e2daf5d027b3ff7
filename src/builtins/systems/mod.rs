//! Linear systems, factorisations and norms.

mod eigs;
mod eigs_options;
mod equations;
mod factorisations;

use super::prelude::*;

pub const TOPICS: &[Topic] = &[eigs::TOPIC, equations::TOPIC, factorisations::TOPIC];

/// Calls the user's function for a solver, which needs a column of `n` numbers.
pub(super) fn column_from(call: &mut Call, function: &Value, args: Values, n: usize) -> Result<Vec<c64>> {
    let result = call.runtime.call(function, args, 1)?.pop().unwrap_or_default();
    if result.shape() != Shape::matrix(n, 1) {
        return Err(error!("the function must give a {n}×1 column, but it gave {}", result.describe()).blame(0));
    }
    Ok(result.complexes()?.try_into_owned()?.into_data())
}
