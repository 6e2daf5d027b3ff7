//! Tests through the public surface, in one binary so that they link once.

mod cases;
mod support;
