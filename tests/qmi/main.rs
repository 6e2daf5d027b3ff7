//! Tests through the public surface, in one binary so that they link once.

mod cases;
mod command_line;
mod grammar;
mod messages;
mod parser;
mod support;
mod terminal;
