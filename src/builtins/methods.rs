//! qmi has no classes, but scripts call a few built-ins as methods.

use super::graphics::is_writer;
use super::{Entry, find};
use crate::value::Value;

/// The built-in that `owner.name(...)` calls, with the owner as its first argument.
#[inline]
pub fn method(owner: &Value, name: &str) -> Option<&'static Entry> {
    let is_method = match (owner, name) {
        (Value::Map(_), "isKey" | "keys" | "values" | "remove" | "length" | "numel" | "size" | "isempty") => true,
        (Value::Struct(fields), "open" | "close" | "writeVideo") => is_writer(owner) && fields.position(name).is_none(),
        _ => false,
    };
    is_method.then(|| find(name))?
}
