//! Linear systems, factorisations and norms.

mod equations;
mod factorisations;

use super::prelude::*;

pub const TOPICS: &[Topic] = &[equations::TOPIC, factorisations::TOPIC];
