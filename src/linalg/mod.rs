//! Matrices, their storage and their algorithms. Knows nothing of the language.

mod array;
mod csc;
mod error;
pub mod krylov;
mod matrix;
pub mod memory;
pub mod product;
mod scalar;
mod shape;
pub mod spare;
pub mod spectral;
pub mod structure;
pub mod systems;
pub mod threads;
pub mod vector;

pub use array::Array;
pub use csc::{Csc, CscBuilder};
pub use error::{Checked, Doubt, LinalgError, Result};
pub use matrix::{Compressed, Dense, Matrix, worth_compressing};
pub(crate) use matrix::{on_compressed, on_dense, on_matrix};
pub use scalar::{Scalar, Times, c64, complex_sqrt};
pub use shape::Shape;

/// Runs `kernel` compiled for the vector instructions that this processor has. It must be `#[inline(always)]`.
///
/// The bound makes it a plain `FnOnce`; any other closure is called through a shim that is not compiled twice.
#[inline(always)]
pub fn vectorised<R>(kernel: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(kernel)
}
