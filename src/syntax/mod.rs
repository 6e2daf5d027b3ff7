//! Text to a tree with spans. Knows no values.

pub mod ast;
mod source;

pub use source::{Source, Span};

/// Why a text is not a program.
#[derive(Debug, Clone)]
pub struct SyntaxError {
    pub message: String,
    /// Places to underline, the guilty one first.
    pub labels: Vec<(Span, String)>,
    pub help: Option<String>,
    /// More lines could complete the text: a block or a bracket is open at its end.
    pub incomplete: bool,
}

/// Parses a script or a function file.
///
/// `is_variable` names the variables that exist beforehand: `a -1` subtracts from a variable, but calls a function.
pub fn parse(text: &str, is_variable: &dyn Fn(&str) -> bool) -> Result<ast::Program, Box<SyntaxError>> {
    let _ = (text, is_variable);
    todo!()
}

/// Reads the bytes of a text file in whichever encoding it was saved.
pub fn decode(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}
