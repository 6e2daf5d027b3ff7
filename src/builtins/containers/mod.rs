//! Cells, structs and function handles.

mod apply;
mod structs;

use super::prelude::*;

pub const TOPICS: &[Topic] = &[structs::TOPIC, apply::TOPIC];
