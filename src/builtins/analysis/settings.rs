//! What the solvers share: the user's function, and structs of options.

use crate::builtins::Runtime;
use crate::builtins::prelude::*;
use crate::value::Records;

/// A function, with the parameters that follow its own arguments.
pub struct Problem {
    function: Value,
    parameters: Values,
}

impl Problem {
    /// The function at argument `k`, with the arguments from `parameters` on.
    pub fn of(call: &mut Call, k: usize, parameters: usize) -> Result<Self> {
        let mut function = call.function(k)?;
        // Old scripts give a formula in x as text.
        if let Some(text) = function.as_text().filter(|text| !text.chars().all(|c| c.is_alphanumeric() || c == '_')) {
            function =
                call.runtime.eval(&if text.starts_with('@') { text } else { format!("@(x) {text}") }, 1)?.remove(0);
        }
        Ok(Self { function, parameters: call.args.iter().skip(parameters).cloned().collect() })
    }

    /// Another function that takes the same parameters.
    pub fn sibling(&self, function: Value) -> Self {
        Self { function, parameters: self.parameters.clone() }
    }

    #[inline]
    pub fn results(&self, runtime: &mut dyn Runtime, args: impl IntoIterator<Item = Value>, count: usize) -> Returns {
        runtime.session().check_interrupt()?;
        runtime.call(&self.function, args.into_iter().chain(self.parameters.iter().cloned()).collect(), count)
    }

    #[inline]
    pub fn value(&self, runtime: &mut dyn Runtime, args: impl IntoIterator<Item = Value>) -> Result<Value> {
        Ok(self.results(runtime, args, 1)?.swap_remove(0))
    }
}

/// A struct from `odeset` or `optimset`. An empty field is not set.
pub struct Settings(Option<std::rc::Rc<Records>>);

impl Settings {
    /// The struct at argument `k`. Any option that is not `known` must be unset or `'off'`.
    pub fn of(call: &Call, k: usize, known: &[&str]) -> Result<Self> {
        let records = match call.args.get(k).filter(|arg| !arg.is_empty()) {
            None => return Ok(Self(None)),
            Some(Value::Struct(records)) if records.shape().is_scalar() => records.clone(),
            Some(_) => return Err(call.expected(k, "a struct of options, or []")),
        };
        for (name, value) in records.fields().zip(&records.elements().data()[0]) {
            let is_off = value.is_empty() || value.as_text().is_some_and(|word| word == "off");
            if !is_off && !known.iter().any(|own| own.eq_ignore_ascii_case(name)) {
                let error = error!("{} does not support the option '{name}'", call.name);
                return Err(error.with_help(format!("it takes {}", known.join(", "))).blame(k));
            }
        }
        Ok(Self(Some(records)))
    }

    pub fn get(&self, name: &str) -> Option<&Value> {
        let records = self.0.as_ref()?;
        records.get(records.fields().find(|field| field.eq_ignore_ascii_case(name))?).filter(|value| !value.is_empty())
    }

    /// A number that is not negative.
    pub fn amount(&self, name: &str) -> Result<Option<f64>> {
        let amount = |value: &Value| value.as_real().filter(|&x| x >= 0.0);
        self.get(name)
            .map(|value| amount(value).ok_or_else(|| error!("{name} must be a number that is not negative")))
            .transpose()
    }

    pub fn choice<T: Copy>(&self, name: &str, choices: &[(&str, T)]) -> Result<Option<T>> {
        let choose = |value: &Value| {
            value.as_text().and_then(|word| crate::builtins::call::pick(&word, choices)).ok_or_else(|| {
                error!(
                    "{name} takes {}",
                    choices.iter().map(|(word, _)| format!("'{word}'")).collect::<Vec<_>>().join(", ")
                )
            })
        };
        self.get(name).map(choose).transpose()
    }

    pub fn is_on(&self, name: &str) -> Result<bool> {
        Ok(self.choice(name, &[("on", true), ("off", false)])? == Some(true))
    }
}
