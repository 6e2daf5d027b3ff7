//! Eigenproblems and functions of matrices.

use super::prelude::*;

pub const TOPICS: &[Topic] = &[];
