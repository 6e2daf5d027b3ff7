//! Running a function that is written in qmi: its frame, its arguments and its results.

use super::Evaluator;
use super::frame::{Environment, Frame, Shared, Slot};
use super::tree::{Body, Function};
use crate::error::{Error, Result, bail, error};
use crate::linalg::Array;
use crate::value::Values;
use std::rc::Rc;

const DEEPEST_RECURSION: usize = 10_000;

impl Evaluator {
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

    /// `values` holds the arguments, and afterwards the results. `captured` are a closure's variables.
    pub(super) fn enter(
        &mut self,
        function: &Rc<Function>,
        captured: &[Slot],
        environment: &Environment,
        values: &mut Values,
        nargout: usize,
    ) -> Result<()> {
        let (most_inputs, most_outputs) = function.arity();
        if values.len() > most_inputs as usize || nargout > most_outputs as usize {
            return Err(function.wrong_count(values.len(), nargout));
        }
        self.descend()?;
        let mut frame =
            self.spare_frames.pop().unwrap_or_else(|| Frame::new(function.scope.clone(), function.unit.clone()));
        (frame.scope, frame.unit, frame.function) =
            (function.scope.clone(), function.unit.clone(), Some(function.clone()));
        (frame.counts, frame.end) = ((values.len(), nargout), None);
        frame.slots.extend_from_slice(captured);
        frame.fit_scope();
        frame.environment = share(function, &mut frame.slots, environment);
        let named = &function.inputs.named;
        if let Some(slot) = function.inputs.rest {
            let rest: Vec<_> = values.drain(named.len().min(values.len())..).collect();
            frame.slots[slot].set(if rest.is_empty() { Array::default() } else { Array::row(rest) }.into());
        }
        while let Some(value) = values.pop() {
            if let Some(slot) = named[values.len()] {
                frame.slots[slot].set(value);
            }
        }
        self.callers.push(std::mem::replace(&mut self.frame, frame));
        let outcome = self.run_body(function, values, nargout);
        let mut frame = std::mem::replace(&mut self.frame, self.callers.pop().expect("it was pushed above"));
        for slot in &frame.slots {
            if let Slot::Own(value) = slot {
                self.spares.keep(value);
            }
        }
        frame.slots.clear();
        frame.environment = None;
        self.spare_frames.push(frame);
        self.depth -= 1;
        outcome
    }

    #[inline]
    fn run_body(&mut self, function: &Function, results: &mut Values, nargout: usize) -> Result<()> {
        let body = match &function.body {
            Body::Value(expr) => return self.eval_many(expr, results, nargout),
            Body::Block(body) => body,
        };
        for (slot, default) in &function.defaults {
            if !self.frame.slots[*slot].is_set() {
                let value = self.eval(default)?;
                self.frame.slots[*slot].set(value);
            }
        }
        self.block(body)?;
        for (k, &slot) in function.outputs.named.iter().flatten().enumerate().take(nargout.max(1)) {
            match self.frame.slots[slot].get() {
                Some(value) => results.push(value),
                None if k < nargout => {
                    bail!("{} ended without setting its result '{}'", function.name, function.scope.name(slot))
                }
                None => return Ok(()),
            }
        }
        if let Some(rest) = function.outputs.rest.and_then(|slot| self.frame.slots[slot].get()) {
            let rest = rest.cells().map_err(|error| error.with_help("varargout must be a cell array"))?;
            results.extend(rest.data().iter().take(nargout.max(1) - results.len()).cloned());
        }
        if results.len() < nargout {
            bail!("{} set only {} of the {nargout} results wanted", function.name, results.len());
        }
        Ok(())
    }
}

impl Function {
    /// The counts of inputs and outputs; `-n` if the nth takes any number.
    #[inline]
    pub fn arity(&self) -> (isize, isize) {
        let count = |list: &super::tree::Parameters| match list.rest {
            Some(_) => -1 - list.named.len() as isize,
            None => list.named.len() as isize,
        };
        (count(&self.inputs), if matches!(self.body, Body::Value(_)) { -1 } else { count(&self.outputs) })
    }

    /// Adds the function's first line to an error about its arguments.
    pub fn with_heading(&self, error: Error) -> Error {
        error.with_help(format!(
            "it is defined as {}",
            self.unit.source.slice(self.span).lines().next().unwrap_or_default()
        ))
    }

    #[cold]
    fn wrong_count(&self, inputs: usize, outputs: usize) -> Error {
        let (name, (most_inputs, most_outputs)) = (&self.name, self.arity());
        let plural = |count| if count == 1 { "" } else { "s" };
        self.with_heading(match inputs > most_inputs as usize {
            true => error!("{name} takes {most_inputs} argument{}, not {inputs}", plural(most_inputs)),
            false => error!("{name} gives {most_outputs} result{}, not {outputs}", plural(most_outputs)),
        })
    }
}

/// Ties a nested function's slots to the variables around it, and offers its own to those nested in it.
#[inline]
fn share(function: &Function, slots: &mut [Slot], outer: &Environment) -> Environment {
    if function.inherited.is_empty() && function.lent.is_empty() {
        return outer.clone();
    }
    let mut variables = outer.as_deref().filter(|_| function.name.contains('/')).cloned().unwrap_or_default();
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
