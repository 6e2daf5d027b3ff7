//! Special functions, polynomials, signals, calculus and bits.

use super::prelude::*;

pub const TOPICS: &[Topic] = &[];
