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
    // The handle is made inside a function, where it sees the captured values and none of the user's variables.
    let maker = format!("@({}) eval(text__)", captured.fields().chain(["text__"]).collect::<Vec<_>>().join(", "));
    let arguments = values.iter().cloned().chain([text.into()]).collect();
    let made = runtime.eval(&maker, 1).and_then(|maker| runtime.call(&maker[0], arguments, 1));
    Some(made.map(|mut results| results.remove(0)).map_err(|_| damaged("a function handle cannot be read")))
}
