//! Cells, structs and function handles.

use super::prelude::*;

pub const TOPICS: &[Topic] = &[];
