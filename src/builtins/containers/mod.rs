//! Cells, structs, maps and function handles.

mod apply;
mod maps;
mod structs;

use super::prelude::*;

pub const TOPICS: &[Topic] = &[structs::TOPIC, maps::TOPIC, apply::TOPIC];
