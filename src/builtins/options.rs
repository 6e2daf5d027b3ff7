//! Options, given as names with their values or as the fields of a struct.
//!
//! An unknown name in the call is an error. An unknown field only earns a warning: Matlab passes over such a field,
//! so working scripts have them.

use super::call::{choose, count_in, hint, pick};
use super::prelude::*;
use crate::value::Records;

/// The private functions through which those written in qmi read their options.
pub const TOPIC: Topic = Topic { name: "options", natives: NATIVES, source: "" };

const NATIVES: &[Builtin] = &[
    builtin("options = option_struct(caller, defaults, ...)", "", "", option_struct),
    builtin("name = option_name(caller, options, word)", "", "", option_name),
];

/// The identifier of a warning that a function goes on without an option.
pub const IGNORED: &str = "qmi:optionIgnored";

/// A value with its name: as the script wrote it, or as the option that it stands for.
pub struct Pair<Name = String> {
    pub name: Name,
    pub value: Value,
    /// The argument that holds the value.
    pub position: usize,
}

impl<Name> Pair<Name> {
    /// The value through a conversion, whose error underlines the argument.
    pub fn get<'s, T>(&'s self, convert: impl FnOnce(&'s Value) -> Result<T>) -> Result<T> {
        convert(&self.value).map_err(|error| error.blame(self.position))
    }

    pub fn count(&self) -> Result<usize> {
        self.get(count_in)
    }

    pub fn choice<T: Copy>(&self, choices: &[(&str, T)]) -> Result<T> {
        self.get(|value| choose(&value.string()?, choices))
    }

    /// Whether a field that holds this value asks for nothing.
    pub fn is_off(&self) -> bool {
        self.value.is_empty() || self.value.as_text().is_some_and(|word| word == "off")
    }
}

impl Call<'_> {
    /// The pairs that begin at argument `next`, which moves past them: a name with its value, or a struct's fields.
    pub fn pairs_at(&self, next: &mut usize) -> Result<Vec<Pair>> {
        let k = *next;
        if let Value::Struct(records) = self.arg(k)? {
            *next += 1;
            let field = |name: &str| Some(Pair { name: name.into(), value: records.get(name)?.clone(), position: k });
            return Ok(records.fields().filter_map(field).collect());
        }
        let name = self.args[k].as_text().ok_or_else(|| self.expected(k, "the name of an option or a property"))?;
        let value = self.args.get(k + 1).ok_or_else(|| error!("'{name}' needs a value after it").blame(k))?;
        *next += 2;
        Ok(vec![Pair { name, value: value.clone(), position: k + 1 }])
    }

    /// All pairs from argument `first` on, whatever their names.
    pub fn pairs(&self, first: usize) -> Result<Vec<Pair>> {
        let mut pairs = Vec::new();
        let mut next = first;
        while next < self.args.len() {
            pairs.extend(self.pairs_at(&mut next)?);
        }
        Ok(pairs)
    }

    /// As [`Call::pairs_at`], for the options in `names`. The placeholder `[]` gives none.
    pub fn options_at<T: Copy>(&mut self, next: &mut usize, names: &[(&str, T)]) -> Result<Vec<Pair<T>>> {
        match self.arg(*next)? {
            placeholder if placeholder.is_empty() => {
                *next += 1;
                Ok(Vec::new())
            }
            Value::Struct(records) => {
                if !records.shape().is_scalar() {
                    let warning = error!("{} reads its options from the first of these structs alone", self.name);
                    let help = "a cell array as one value is written struct(name, {{...}})";
                    self.runtime.warn_once(warning.with_help(help).with_identifier(IGNORED));
                }
                let fields = self.pairs_at(next)?;
                Ok(self.options_in(fields, names))
            }
            word if !word.is_char() => Err(self.expected(*next, "the name of an option")),
            _ => {
                let name = self.choice(*next, names)?;
                let Pair { value, position, .. } = self.pairs_at(next)?.remove(0);
                Ok(vec![Pair { name, value, position }])
            }
        }
    }

    /// All options from argument `first` on, in their order.
    pub fn options<T: Copy>(&mut self, first: usize, names: &[(&str, T)]) -> Result<Vec<Pair<T>>> {
        let mut options = Vec::new();
        let mut next = first;
        while next < self.args.len() {
            options.extend(self.options_at(&mut next, names)?);
        }
        Ok(options)
    }

    /// The options that the fields of a struct set, after a warning if some of them are unknown.
    pub fn options_in<T: Copy>(&mut self, fields: Vec<Pair>, names: &[(&str, T)]) -> Vec<Pair<T>> {
        let mut options = Vec::new();
        let mut unknown = Vec::new();
        for field in fields {
            match pick(&field.name, names) {
                Some(_) if field.value.is_empty() => {}
                Some(name) => options.push(Pair { name, value: field.value, position: field.position }),
                None if field.is_off() => {}
                None => unknown.push(field.name),
            }
        }
        // A place warns only once, so one warning names them all.
        if !unknown.is_empty() {
            let warning = error!("{} has no option '{}', and goes on without it", self.name, unknown.join("' or '"));
            self.runtime.warn_once(warning.with_help(hint(&unknown, names)).with_identifier(IGNORED));
        }
        options
    }
}

/// Names that stand for themselves.
pub fn by_name<'a>(names: impl IntoIterator<Item = &'a str>) -> Vec<(&'a str, &'a str)> {
    names.into_iter().map(|name| (name, name)).collect()
}

/// The call under the name of its first argument, so that messages speak of the function that the user called.
fn as_caller<'a>(call: &'a mut Call, caller: &'a str) -> Call<'a> {
    Call { name: caller, args: std::mem::take(&mut call.args), nargout: 1, runtime: call.runtime }
}

/// The struct `defaults` with the options that follow it. A cell array of names stands for empty defaults.
fn option_struct(call: &mut Call) -> Returns {
    let caller = call.string(0)?;
    let defaults = match call.arg(1)? {
        Value::Struct(records) => Records::clone(records),
        names => Records::scalar(names.strings()?.data().iter().map(|name| (name, Value::default()))),
    };
    let mut options = defaults.clone();
    for option in as_caller(call, &caller).options(2, &by_name(defaults.fields()))? {
        *options.field_mut(0, option.name) = option.value;
    }
    one(options)
}

/// The field of the struct `options` that a word stands for.
fn option_name(call: &mut Call) -> Returns {
    let caller = call.string(0)?;
    let call = as_caller(call, &caller);
    one(call.choice(2, &by_name(call.get(1, Value::records)?.fields()))?)
}
