//! Reading `a(1).b{2}`, where each step may be an index or a call.

use super::Evaluator;
use super::frame::Slot;
use super::tree::{Access, AccessKind, Arguments, Expr, Node};
use crate::error::{Result, error};
use crate::syntax::Span;
use crate::value::{Class, Subscript, Value, Values};
use smallvec::{SmallVec, smallvec};
use std::rc::Rc;

pub type Subscripts = SmallVec<[Subscript; 3]>;

impl Evaluator {
    pub(super) fn access_one(&mut self, base: &Expr, path: &[Access], span: Span) -> Result<Value> {
        if let (Node::Name(name), [Access { kind: AccessKind::Paren(arguments), .. }]) = (&base.node, path)
            && let Slot::Own(array @ Value::Array(_)) = &self.frame.slots[name.slot]
            && let Some(positions) = self.quick_positions(arguments)
            && let Some(element) = array.element_at(positions)
        {
            return Ok(element);
        }
        let values = self.access(base, path, 1, span)?;
        self.only(values, span)
    }

    pub(super) fn access(&mut self, base: &Expr, path: &[Access], nargout: usize, span: Span) -> Result<Values> {
        let wanted = |done: usize| if done == path.len() { nargout } else { 1 };
        let (mut values, done) = match (&base.node, &path[0].kind) {
            (Node::Name(name), AccessKind::Paren(arguments)) if !self.frame.slots[name.slot].is_set() => {
                (self.call_name(name, &arguments.list, wanted(1), span.to(path[0].span))?, 1)
            }
            _ => (smallvec![self.eval(base)?], 0),
        };
        for (k, step) in path.iter().enumerate().skip(done) {
            let subject = if k == 0 { base.span } else { span.to(path[k - 1].span) };
            let value = self.only(values, subject)?;
            values = self
                .step(&value, step, wanted(k + 1), subject)
                .map_err(|error| self.explain_index(error, &value, subject, step))?;
        }
        Ok(values)
    }

    /// `subject` is where `value` stands in the text.
    fn step(&mut self, value: &Value, step: &Access, nargout: usize, subject: Span) -> Result<Values> {
        match (&step.kind, value) {
            (AccessKind::Paren(arguments), Value::Function(_)) => {
                self.call_with(&arguments.list, subject.to(step.span), |this, args| {
                    this.call_value(value, args, nargout)
                })
            }
            (AccessKind::Paren(arguments), _) => {
                if let Some(element) = self.quick_positions(arguments).and_then(|positions| value.element_at(positions))
                {
                    return Ok(smallvec![element]);
                }
                Ok(smallvec![value.index(&self.subscripts(arguments, value)?)?])
            }
            (AccessKind::Brace(arguments), _) => value.contents(&self.subscripts(arguments, value)?),
            (AccessKind::Field(name), _) => self.field(value, name),
            (AccessKind::DynamicField(name), _) => {
                let name = self.field_name(name)?;
                self.field(value, &name)
            }
        }
    }

    pub(super) fn field_name(&mut self, expr: &Expr) -> Result<Rc<str>> {
        Ok(self.eval(expr)?.string().map_err(|error| self.place(error, expr.span))?.into())
    }

    pub(super) fn field(&mut self, value: &Value, name: &str) -> Result<Values> {
        match value {
            Value::Struct(records) => Ok(records.values_of(name)?.cloned().collect()),
            _ if value.class() == Some(Class::Graphic) => {
                let get = |k| Ok(self.call_builtin("get", smallvec![value.element(k)?, name.into()], 1)?.remove(0));
                (0..value.numel()).map(get).collect()
            }
            _ => Err(error!("only a struct has fields, but this is {}", value.describe())
                .with_help(format!("if you meant to multiply, write .*{name}"))),
        }
    }

    /// The subscripts of an index into `indexed`, which is what `end` refers to.
    pub(super) fn subscripts(&mut self, arguments: &Arguments, indexed: &Value) -> Result<Subscripts> {
        let (outer_end, mut subscripts) = (self.frame.end, Subscripts::new());
        let outcome = arguments.list.iter().enumerate().try_for_each(|(k, argument)| {
            if arguments.mentions_end {
                let count = subscripts.len() + arguments.list.len() - k;
                self.frame.end = Some(Value::extents_for(&indexed.shape(), count)[subscripts.len()]);
            }
            match &argument.node {
                Node::Colon => subscripts.push(Subscript::All),
                Node::Range(parts) => {
                    subscripts.push(Subscript::from_range(self.range(parts)?).map_err(|error| error.blame(k))?)
                }
                _ => {
                    let mut values = Values::new();
                    self.eval_into(argument, &mut values)?;
                    for value in &values {
                        subscripts.push(Subscript::from_value(value).map_err(|error| error.blame(k))?);
                    }
                }
            }
            Ok(())
        });
        self.frame.end = outer_end;
        outcome.map(|()| subscripts)
    }
}
