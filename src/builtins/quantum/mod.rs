//! The quantum library.

use super::prelude::*;

pub const TOPICS: &[Topic] = &[];
