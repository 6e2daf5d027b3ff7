//! Calls: of built-ins, of the user's functions and scripts, and through handles.

use super::Evaluator;
use super::frame::{Environment, Frame, Shared, Slot};
use super::library::Callee;
use super::tree::{Body, Expr, Function, Name, Origin, Unit};
use crate::builtins::{self, Call, Code, Entry};
use crate::error::{Error, Result, bail, error};
use crate::linalg::Array;
use crate::syntax::Span;
use crate::value::{Callable, Sketch, Value, Values};
use smallvec::SmallVec;
use std::any::Any;
use std::borrow::Cow;
use std::rc::Rc;

const DEEPEST_RECURSION: usize = 10_000;

#[derive(Debug, Clone)]
pub enum Handle {
    /// `@name`, looked up from where it was written.
    Named { name: Name, unit: Rc<Unit>, environment: Environment },
    /// `@(x) ...`, with the values that it captured.
    Closure { function: Rc<Function>, slots: Vec<Slot>, environment: Environment },
}

impl Callable for Handle {
    fn text(&self) -> String {
        match self {
            Self::Named { name, .. } => name.as_written().into(),
            Self::Closure { function, .. } => function.name.to_string(),
        }
    }

    fn captured(&self) -> Vec<(String, Value)> {
        let Self::Closure { function, slots, .. } = self else { return Vec::new() };
        slots
            .iter()
            .enumerate()
            .filter_map(|(k, slot)| Some((function.scope.name(k).to_string(), slot.get()?)))
            .collect()
    }
}

impl Evaluator {
    pub(super) fn call_name(&mut self, name: &Name, arguments: &[Expr], nargout: usize, span: Span) -> Result<Values> {
        let callee = self.callee(name, None).map_err(|error| self.trace(error, name.as_written(), name.span))?;
        self.call_with(arguments, span, |this, args| {
            let environment = this.frame.environment.clone();
            this.invoke(callee, args, nargout, environment)
                .map_err(|error| this.trace_if_inside(error, name.as_written(), span))
        })
    }

    /// Evaluates the arguments, makes the call, and points an error at the arguments that it blames.
    #[inline]
    pub(super) fn call_with(
        &mut self,
        arguments: &[Expr],
        span: Span,
        call: impl FnOnce(&mut Self, Values) -> Result<Values>,
    ) -> Result<Values> {
        let mut args = Values::new();
        arguments.iter().try_for_each(|argument| self.eval_into(argument, &mut args))?;
        let sketches: SmallVec<[Sketch; 3]> = args.iter().map(Value::describe).collect();
        self.frame.site = span;
        call(self, args).map_err(|error| {
            let written = arguments.len() == sketches.len();
            self.blame(error, span, |k| Some((arguments.get(k).filter(|_| written)?.span, sketches[k].clone())))
        })
    }

    /// A built-in by name, whatever the user has defined.
    pub(super) fn call_builtin(&mut self, name: &str, args: Values, nargout: usize) -> Result<Values> {
        let entry = builtins::find(name).ok_or_else(|| error!("there is no built-in '{name}'"))?;
        self.invoke_builtin(entry, args, nargout).map_err(Error::without_culprits)
    }

    /// A handle as it is, or a name or the text of an anonymous function as the user's code would read it.
    fn handle<'a>(&mut self, function: &'a Value) -> Result<Cow<'a, Handle>> {
        match function {
            Value::Function(callable) => {
                Ok(Cow::Borrowed((&**callable as &dyn Any).downcast_ref().expect("every callable is a handle")))
            }
            _ if let Some(text) = function.as_text() => {
                let name = Name {
                    slot: 0,
                    span: self.frame.site,
                    text: text.trim_start_matches('@').into(),
                    callee: None.into(),
                };
                Ok(Cow::Owned(Handle::Named { name, unit: self.user_frame().unit.clone(), environment: None }))
            }
            _ => bail!("expected a function, but this is {}", function.describe()),
        }
    }

    pub(super) fn call_value(&mut self, function: &Value, args: Values, nargout: usize) -> Result<Values> {
        let (handle, site) = (self.handle(function)?, self.frame.site);
        let outcome = match &*handle {
            Handle::Named { name, unit, environment } => {
                self.callee(name, Some(unit)).and_then(|callee| self.invoke(callee, args, nargout, environment.clone()))
            }
            Handle::Closure { function, slots, environment } => {
                self.enter(function, slots.clone(), args, nargout, environment.clone())
            }
        };
        outcome.map_err(|error| self.trace_if_inside(error, &handle.text(), site))
    }

    pub(super) fn arity_of(&mut self, function: &Value) -> Result<(isize, isize)> {
        Ok(match &*self.handle(function)? {
            Handle::Named { name, unit, .. } => {
                let callee = self.callee(name, Some(unit))?;
                self.arity(callee)
            }
            Handle::Closure { function, .. } => function.arity(),
        })
    }

    pub(super) fn invoke(
        &mut self,
        callee: Callee,
        args: Values,
        nargout: usize,
        environment: Environment,
    ) -> Result<Values> {
        match callee {
            Callee::Builtin(entry) => self.invoke_builtin(entry, args, nargout),
            Callee::Function(index) => {
                self.enter(&self.library.functions[index].clone(), Vec::new(), args, nargout, environment)
            }
            Callee::Registered(index) => self.library.registered[index](args).map(|mut results| {
                results.truncate(nargout.max(1));
                results
            }),
            Callee::Script(index, _) if args.is_empty() && nargout == 0 => {
                let script = self.library.scripts[index].clone();
                self.run_script(&script.0, &script.1).map(|_| Values::new())
            }
            Callee::Script(_, Some(entry)) => self.invoke_builtin(entry, args, nargout),
            Callee::Script(index, None) => Err(error!(
                "{} is a script, so it takes no arguments and gives no result",
                self.library.scripts[index].0.source.name
            )
            .with_help("a function file begins with a line such as function y = f(x)")),
        }
    }

    fn invoke_builtin(&mut self, entry: &'static Entry, args: Values, nargout: usize) -> Result<Values> {
        entry.check_counts(args.len(), nargout)?;
        let outcome = match entry.code {
            Code::Native(run) => run(&mut Call { name: entry.name, args, nargout, runtime: self }),
            Code::Qmi(text) => self.library.embedded(entry.name, text).and_then(|function| {
                self.loop_depth += 1;
                let outcome = self.enter(&function, Vec::new(), args, nargout, None);
                self.loop_depth -= 1;
                outcome
            }),
        };
        let mut results = outcome.map_err(|error| match error.blames_an_argument() && entry.is_public() {
            true => entry.with_forms(error),
            false => error,
        })?;
        if results.len() < nargout {
            return Err(entry.with_forms(error!(
                "called in this way, {} gives {} of the {nargout} results wanted",
                entry.name,
                results.len()
            )));
        }
        results.truncate(nargout.max(1));
        Ok(results)
    }

    /// Counts one more level of calls, unless the recursion or the stack is at its limit.
    #[inline]
    pub(super) fn descend(&mut self) -> Result<()> {
        let marker = 0u8;
        let here = (&raw const marker).addr();
        if self.depth == 0 {
            self.stack_base = here;
        }
        if self.depth > DEEPEST_RECURSION || here.abs_diff(self.stack_base) > self.stack_budget {
            return Err(error!("the recursion is too deep: {} calls are under way", self.depth - 1)
                .with_help("a function that calls itself needs a case in which it stops"));
        }
        self.session.check_interrupt()?;
        self.depth += 1;
        Ok(())
    }

    fn enter(
        &mut self,
        function: &Rc<Function>,
        slots: Vec<Slot>,
        args: Values,
        nargout: usize,
        environment: Environment,
    ) -> Result<Values> {
        function.check_counts(args.len(), nargout)?;
        self.descend()?;
        let mut frame = Frame::new(function.scope.clone(), function.unit.clone());
        (frame.slots, frame.function, frame.counts) = (slots, Some(function.clone()), (args.len(), nargout));
        frame.fit_scope();
        frame.environment = share(function, &mut frame.slots, environment);
        let mut args = args.into_iter();
        for (slot, value) in function.inputs.named.iter().zip(&mut args) {
            if let Some(slot) = slot {
                frame.slots[*slot].set(value);
            }
        }
        if let Some(slot) = function.inputs.rest {
            let rest = if args.len() == 0 { Array::default() } else { Array::row(args.collect::<Vec<_>>()) };
            frame.slots[slot].set(rest.into());
        }
        self.callers.push(std::mem::replace(&mut self.frame, frame));
        let outcome = self.run_body(function, nargout);
        self.frame = self.callers.pop().expect("it was pushed above");
        self.depth -= 1;
        outcome
    }

    fn run_body(&mut self, function: &Function, nargout: usize) -> Result<Values> {
        let body = match &function.body {
            Body::Value(expr) => return self.eval_many(expr, nargout),
            Body::Block(body) => body,
        };
        for (slot, default) in &function.defaults {
            if !self.frame.slots[*slot].is_set() {
                let value = self.eval(default)?;
                self.frame.slots[*slot].set(value);
            }
        }
        self.block(body)?;
        let mut results = Values::new();
        for (k, &slot) in function.outputs.named.iter().flatten().enumerate().take(nargout.max(1)) {
            match self.frame.slots[slot].get() {
                Some(value) => results.push(value),
                None if k < nargout => {
                    bail!("{} ended without setting its result '{}'", function.name, function.scope.name(slot))
                }
                None => return Ok(results),
            }
        }
        if let Some(rest) = function.outputs.rest.and_then(|slot| self.frame.slots[slot].get()) {
            let rest = rest.cells().map_err(|error| error.with_help("varargout must be a cell array"))?;
            results.extend(rest.data().iter().take(nargout.max(1) - results.len()).cloned());
        }
        if results.len() < nargout {
            bail!("{} set only {} of the {nargout} results wanted", function.name, results.len());
        }
        Ok(results)
    }

    /// Notes the call in an error that arose inside the user's code.
    #[cold]
    fn trace_if_inside(&self, error: Error, function: &str, span: Span) -> Error {
        let is_users = self.frame.unit.origin != Origin::Library;
        if error.is_placed() && is_users && error.is_catchable() {
            error.called_from(function, &self.frame.unit.source, span)
        } else {
            error
        }
    }

    #[cold]
    fn trace(&self, error: Error, function: &str, span: Span) -> Error {
        self.place(self.trace_if_inside(error, function, span), span)
    }
}

impl Function {
    #[inline]
    fn check_counts(&self, inputs: usize, outputs: usize) -> Result<()> {
        let (most_inputs, most_outputs) = self.arity();
        let (what, given, most) = match () {
            _ if inputs > most_inputs as usize => ("takes", inputs, format!("{most_inputs} argument")),
            _ if outputs > most_outputs as usize => ("gives", outputs, format!("{most_outputs} result")),
            _ => return Ok(()),
        };
        let heading = self.unit.source.slice(self.span).lines().next().unwrap_or_default();
        let plural = if most.starts_with("1 ") { "" } else { "s" };
        Err(error!("{} {what} {most}{plural}, not {given}", self.name).with_help(format!("it is defined as {heading}")))
    }
}

/// Ties a nested function's slots to the variables around it, and offers its own to those nested in it.
#[inline]
fn share(function: &Function, slots: &mut [Slot], outer: Environment) -> Environment {
    if function.inherited.is_empty() && function.lent.is_empty() {
        return outer;
    }
    let mut variables = outer.filter(|_| function.name.contains('/')).as_deref().cloned().unwrap_or_default();
    for &slot in &function.inherited {
        if let Some(shared) = variables.get(&function.scope.name(slot)) {
            slots[slot] = Slot::Shared(shared.clone());
        }
    }
    for &slot in &function.lent {
        if let Slot::Unset = slots[slot] {
            let shared = Shared::default();
            slots[slot] = Slot::Shared(shared.clone());
            variables.insert(function.scope.name(slot), shared);
        }
    }
    Some(Rc::new(variables))
}
