//! Text and formatted output.

pub mod format;
mod output;
mod patterns;
mod strings;

use super::prelude::*;

pub const TOPICS: &[Topic] = &[output::TOPIC, strings::TOPIC, patterns::TOPIC];
