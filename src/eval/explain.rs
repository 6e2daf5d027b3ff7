//! Gives errors their place, their labels and their likely fix.

use super::Evaluator;
use super::tree::{Access, AccessKind, Name, Origin};
use crate::builtins;
use crate::error::{Error, error};
use crate::spelling::nearest;
use crate::syntax::Span;
use crate::value::{Sketch, Value};

impl Evaluator {
    /// An error inside the library stays without a place until it reaches the user's call.
    #[cold]
    pub(super) fn place_with(&self, error: Error, labels: Vec<(Span, String)>) -> Error {
        match self.frame.unit.origin {
            Origin::Library => error.without_culprits(),
            _ => error.labelled(&self.frame.unit.source, labels),
        }
    }

    #[cold]
    pub(super) fn place(&self, error: Error, span: Span) -> Error {
        if error.is_placed() { error } else { self.place_with(error, vec![(span, String::new())]) }
    }

    /// `x is a 1×5 row`, or the shape alone under a longer text.
    pub(super) fn label(&self, span: Span, sketch: &Sketch) -> (Span, String) {
        let text = self.frame.unit.source.slice(span);
        let is_brief = text.len() <= 16 && text.starts_with(char::is_alphabetic) && !text.contains(char::is_whitespace);
        (span, if is_brief { format!("{text} is {sketch}") } else { sketch.to_string() })
    }

    /// Underlines the operands that the error blames, or else all of `span`.
    #[cold]
    pub(super) fn blame(
        &self,
        mut error: Error,
        span: Span,
        operand: impl Fn(usize) -> Option<(Span, Sketch)>,
    ) -> Error {
        let mut culprits = error.take_culprits();
        culprits.dedup();
        let labels: Vec<_> =
            culprits.into_iter().filter_map(operand).map(|(span, sketch)| self.label(span, &sketch)).collect();
        if labels.is_empty() { self.place(error, span) } else { self.place_with(error, labels) }
    }

    /// An error from indexing `value`, which stands at `subject`.
    #[cold]
    pub(super) fn explain_index(&self, mut error: Error, value: &Value, subject: Span, step: &Access) -> Error {
        if error.is_placed() {
            return error;
        }
        let (name, mut guilty) = (self.frame.unit.source.slice(subject), step.span);
        if let AccessKind::Paren(arguments) | AccessKind::Brace(arguments) = &step.kind {
            let culprit = error.take_culprits().first().and_then(|&k| arguments.list.get(k));
            guilty = culprit.map_or(guilty, |argument| argument.span);
            let is_call = matches!(step.kind, AccessKind::Paren(_));
            let is_function = builtins::find(name).is_some_and(|entry| entry.is_public());
            // Names like `psi` and `beta` are far more often arrays than they are meant as functions.
            if is_call
                && is_function
                && (value.numel() == 1 || error.message().contains("whole") && !error.message().contains(" 0 "))
            {
                error = error.with_help(format!(
                    "the variable {name} hides the function {name}: rename it, or use clear {name}"
                ));
            } else if is_call && value.numel() == 1 && value.class().is_some() {
                error = error.with_help(format!("{name} is a single number; to multiply, write {name}*(...)"));
            }
        }
        self.place_with(error, vec![(guilty, String::new()), self.label(subject, &value.describe())])
    }

    #[cold]
    pub(super) fn undefined(&mut self, name: &Name) -> Error {
        let text = name.as_written();
        let function = self.frame.function.clone();
        let is_input = |slot| function.as_ref().is_some_and(|function| function.inputs.named.contains(&Some(slot)));
        if let Some(function) = function.as_ref().filter(|_| self.frame.scope.find(text).is_some_and(is_input)) {
            let error = error!("not enough input arguments: {} was called without '{text}'", function.name);
            return function.with_heading(error).with_identifier("MATLAB:minrhs");
        }
        if let Some(refusal) = builtins::refusal(text) {
            return refusal;
        }
        let error = error!("'{text}' is not defined").with_identifier("MATLAB:UndefinedFunction");
        let names = [self.frame.variable_names(), self.function_names()].concat();
        let outside =
            self.callers.iter().any(|frame| frame.unit.origin != Origin::Library && frame.variable(text).is_some());
        let is_lambda = function.is_some_and(|function| function.name.starts_with('@'));
        match nearest(text, names.iter().map(String::as_str)) {
            _ if outside && is_lambda => error.with_help(format!(
                "define {text} before the anonymous function, which keeps the values that it saw then"
            )),
            _ if outside => {
                error.with_help(format!("a function has its own variables: pass {text} to it as an argument"))
            }
            _ if let Some(advice) = builtins::advice(text) => error.with_help(advice),
            Some(near) if near.eq_ignore_ascii_case(text) => {
                error.with_help(format!("did you mean '{near}'? Letter case matters"))
            }
            Some(near) => error.with_help(format!("did you mean '{near}'?")),
            None => error,
        }
    }
}
