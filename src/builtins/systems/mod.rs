//! Linear systems, factorisations and norms.

use super::prelude::*;

pub const TOPICS: &[Topic] = &[];
