//! Text and formatted output.

pub mod format;
mod output;

use super::prelude::*;

pub const TOPICS: &[Topic] = &[output::TOPIC];
