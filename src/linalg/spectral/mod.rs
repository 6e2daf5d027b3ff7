//! Eigenproblems and functions of matrices. `docs/numerics.md` says which algorithm runs when.

mod eigen;
mod functions;
mod general;
mod hermitian;
mod kernels;
mod pencil;
mod phase;
mod probe;
mod split;
mod symmetry;

pub use eigen::{Balancing, Eigen, Wanted, eigen, eigen_with};
pub use functions::{expm, logm, power, root_residual, scalar_power, sqrtm};
pub use general::{Schur, complex_schur, hessenberg, schur};
pub use hermitian::hermitian_eigen;
pub use pencil::{general_pencil_eigen, generalized_eigen};
pub use phase::{fix_phase, normalize};
pub use symmetry::{hermitian_factor, is_hermitian};
