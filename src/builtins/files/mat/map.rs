//! A map is saved as a struct with its keys and its values.

use super::damaged;
use crate::builtins::prelude::*;
use crate::value::{KeyType, Map, Records};

const FIELDS: [&str; 4] = ["qmi_map_keys", "values", "KeyType", "ValueType"];

pub fn describe(map: &Map) -> Result<Records> {
    let ((keys, values), [_, (_, key_type), (_, value_type)]) = (map.sorted()?, map.properties());
    Ok(Records::scalar(FIELDS.into_iter().zip([
        Array::row(keys).into(),
        Array::row(values).into(),
        key_type,
        value_type,
    ])))
}

/// The map that a struct describes, if it describes one.
pub fn restore(description: &Records) -> Option<Result<Value>> {
    let [element] = description.elements().data() else { return None };
    let [keys, values, key_type, value_type] = &element[..] else { return None };
    if !description.fields().eq(FIELDS) {
        return None;
    }
    let (keys, values) = (keys.cells().ok()?.data(), values.cells().ok()?.data());
    let map =
        Map::new(if key_type.as_text()? == "char" { KeyType::Text } else { KeyType::Number }, value_type.as_text()?);
    if keys.len() != values.len() {
        return Some(Err(damaged("a map lacks some of its keys or values")));
    }
    Some(keys.iter().zip(values).try_for_each(|(key, value)| map.insert(key, value.clone())).map(|()| map.into()))
}
