//! Methods for operators too large to decompose, which need only products with a vector.

mod arnoldi;
mod basis;
mod cost;
mod eigs;
mod exponential;
mod extrapolation;
mod function;
mod lanczos_steps;
mod operator;
mod pencil;
mod projection;
mod shift;
mod target;

pub use eigs::{eigs, largest_singular_value};
pub use exponential::exponential_times;
pub use extrapolation::integrate;
pub use function::eigs_of_function;
pub use target::{Levels, Request, Target};

use super::{LinalgError, Result};
use std::sync::atomic::{AtomicBool, Ordering};

fn check(interrupt: &AtomicBool) -> Result<()> {
    if interrupt.load(Ordering::Relaxed) { Err(LinalgError::Interrupted) } else { Ok(()) }
}
