//! A function handle is saved as a struct with its text and the values that it has captured.

use super::damaged;
use crate::builtins::Runtime;
use crate::builtins::prelude::*;
use crate::value::{Callable, Records};

const TEXT: &str = "qmi_function";
const CAPTURED: &str = "captured";

pub fn describe(function: &dyn Callable) -> Records {
    Records::scalar([(TEXT, function.text().into()), (CAPTURED, Records::scalar(function.captured()).into())])
}

/// The handle that a struct describes, if it describes one.
pub fn restore(runtime: &mut dyn Runtime, description: &Records) -> Option<Result<Value>> {
    if !description.shape().is_scalar() || !description.fields().eq([TEXT, CAPTURED]) {
        return None;
    }
    let (text, captured) = (description.get(TEXT)?.as_text()?, description.get(CAPTURED)?.records().ok()?);
    let values = captured.elements().data().first()?;
    let is_name = |name: &str| !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || c == '_');
    // Loading must run nothing: both `@name` and `@(...) ...` only make a handle.
    if !(is_name(&text) || text.starts_with("@(")) || !captured.fields().all(is_name) {
        return Some(Err(damaged("a function handle has impossible names")));
    }
    let text = if is_name(&text) { format!("@{text}") } else { text };
    let names = captured.fields().map(String::from).zip(values.iter().cloned()).collect();
    Some(runtime.handle_from_text(&text, names).map_err(|_| damaged("a function handle cannot be read")))
}
