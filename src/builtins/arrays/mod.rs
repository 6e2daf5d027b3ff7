//! Making, shaping, mapping, reducing and searching arrays.

use super::prelude::*;

pub const TOPICS: &[Topic] = &[];
