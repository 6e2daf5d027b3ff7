//! `start:step:stop`, before its elements are stored.

use super::{Class, Sparsity, Value};
use crate::error::{Result, bail};
use crate::linalg::{Array, Shape};

#[derive(Debug, Clone, Copy)]
pub struct Range {
    pub start: f64,
    pub step: f64,
    pub len: usize,
    last: f64,
    pub class: Class,
}

impl Range {
    #[inline]
    pub fn new(start: f64, step: f64, stop: f64) -> Self {
        let range = |start, len, last| Self { start, step, len, last, class: Class::Double };
        if start.is_nan() || step.is_nan() || stop.is_nan() {
            return range(f64::NAN, 1, f64::NAN);
        }
        if step == 0.0 || (step > 0.0 && start > stop) || (step < 0.0 && start < stop) {
            return range(start, 0, start);
        }
        let steps = (stop - start) / step;
        // The end counts as reached if only rounding falls short of it.
        let slack = 2.0 * f64::EPSILON * start.abs().max(stop.abs());
        let whole = (steps + 0.5) as usize;
        let miss = (start + whole as f64 * step - stop) * step.signum();
        let whole = if miss > slack { whole.saturating_sub(1) } else { whole };
        let last = if whole == 0 { start } else { start + whole as f64 * step };
        range(start, whole.saturating_add(1), if whole > 0 && (last - stop).abs() <= slack { stop } else { last })
    }

    /// The range between the first elements of its operands, which are `[start, stop]` or `[start, step, stop]`.
    pub fn between(operands: &[Value]) -> Result<Self> {
        let mut ends = [1.0; 3];
        for (k, operand) in operands.iter().enumerate() {
            let matrix = operand.matrix().map_err(|error| error.blame(k))?;
            if operand.is_empty() {
                return Ok(Self::new(1.0, 1.0, 0.0));
            }
            if matrix.is_complex() {
                return Err(crate::error::error!("a range needs real numbers, but this one is complex").blame(k));
            }
            ends[if k + 1 == operands.len() { 2 } else { k }] = matrix.element(0).re;
        }
        let is_text = operands[0].is_char() && operands[operands.len() - 1].is_char();
        Ok(Self { class: if is_text { Class::Char } else { Class::Double }, ..Self::new(ends[0], ends[1], ends[2]) })
    }

    /// The second half is counted back from the end, so that `-a:h:a` is exactly symmetric.
    #[inline]
    pub fn at(&self, k: usize) -> f64 {
        let from_end = self.len - 1 - k;
        match k.cmp(&from_end) {
            _ if k == 0 => self.start,
            std::cmp::Ordering::Less => self.start + k as f64 * self.step,
            std::cmp::Ordering::Equal => self.start / 2.0 + self.last / 2.0,
            std::cmp::Ordering::Greater => self.last - from_end as f64 * self.step,
        }
    }

    pub fn to_value(self) -> Result<Value> {
        if self.len == usize::MAX {
            bail!("the range has no end, so it is too large for any memory");
        }
        let elements = Array::generate(Shape::matrix(1, self.len), |k| self.at(k))?;
        Ok(Value::numeric(elements.into(), self.class, Sparsity::Full))
    }
}
