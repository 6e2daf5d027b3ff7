//! Variables, errors, time and help.

pub mod exception;
mod help;
pub mod session;
pub mod variables;

use super::prelude::*;

pub const TOPICS: &[Topic] = &[variables::TOPIC, session::TOPIC, help::TOPIC, exception::TOPIC];
