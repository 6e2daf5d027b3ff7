//! The Runge-Kutta pair of Dormand and Prince, of orders 5 and 4, with the step control of Shampine and Reichelt.

use crate::error::Result;
use crate::linalg::vector::length;
use crate::linalg::{Scalar, c64};

const NODES: [f64; 6] = [1.0 / 5.0, 3.0 / 10.0, 4.0 / 5.0, 8.0 / 9.0, 1.0, 1.0];

/// The last row gives the new state, so its slope is the first of the next step.
const WEIGHTS: [&[f64]; 6] = [
    &[1.0 / 5.0],
    &[3.0 / 40.0, 9.0 / 40.0],
    &[44.0 / 45.0, -56.0 / 15.0, 32.0 / 9.0],
    &[19372.0 / 6561.0, -25360.0 / 2187.0, 64448.0 / 6561.0, -212.0 / 729.0],
    &[9017.0 / 3168.0, -355.0 / 33.0, 46732.0 / 5247.0, 49.0 / 176.0, -5103.0 / 18656.0],
    &[35.0 / 384.0, 0.0, 500.0 / 1113.0, 125.0 / 192.0, -2187.0 / 6784.0, 11.0 / 84.0],
];

const ERROR: [f64; 7] =
    [71.0 / 57600.0, 0.0, -71.0 / 16695.0, 71.0 / 1920.0, -17253.0 / 339200.0, 22.0 / 525.0, -1.0 / 40.0];

/// The slopes' weights in the terms s, s², s³ and s⁴ of the polynomial across a step.
const DENSE: [[f64; 7]; 4] = [
    [1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0],
    [-183.0 / 64.0, 0.0, 1500.0 / 371.0, -125.0 / 32.0, 9477.0 / 3392.0, -11.0 / 7.0, 3.0 / 2.0],
    [37.0 / 12.0, 0.0, -1000.0 / 159.0, 125.0 / 12.0, -729.0 / 106.0, 11.0 / 3.0, -4.0],
    [-145.0 / 128.0, 0.0, 1000.0 / 371.0, -375.0 / 64.0, 25515.0 / 6784.0, -55.0 / 28.0, 5.0 / 2.0],
];

/// A step is taken again if the slopes that its stages missed would have moved the state by so many tolerances.
const MOST_MISSED: f64 = 4.0;
/// In a step shorter than this part of the spacing of the requested times, an edge of a pulse does little harm.
const HARMLESS_STEP: f64 = 0.02;

/// Writes the slope at a time and a state.
pub type Slope<'a> = dyn FnMut(f64, &[c64], &mut [c64]) -> Result<()> + 'a;

pub struct Control {
    pub relative: f64,
    /// One for each component.
    pub absolute: Vec<f64>,
    /// Whether the error is measured in the norm of the whole state.
    pub by_norm: bool,
    pub longest_step: f64,
    pub first_step: Option<f64>,
}

/// The step just taken, from `(start, old)` to `(time, state)`.
pub struct Stepper<'a> {
    control: &'a Control,
    pub start: f64,
    pub time: f64,
    /// The start, the times that are asked for, and the end.
    requested: &'a [f64],
    old: Vec<c64>,
    pub state: Vec<c64>,
    slopes: [Vec<c64>; 7],
    errors: Vec<c64>,
    next_length: f64,
    pub steps: usize,
    pub failures: usize,
    pub evaluations: usize,
    /// The largest change that a step was seen to miss, within the tolerance or not.
    pub largest_missed: f64,
}

/// Adds `factor` times the weighted slopes.
fn add_slopes(sum: &mut [c64], slopes: &[Vec<c64>], weights: &[f64], factor: f64) {
    for (slope, weight) in slopes.iter().zip(weights).filter(|(_, weight)| **weight != 0.0) {
        sum.iter_mut().zip(slope).for_each(|(sum, slope)| *sum += slope * (factor * weight));
    }
}

/// The slopes' weights in a sum of the polynomial's four terms.
fn weighted_terms(factors: [f64; 4]) -> [f64; 7] {
    std::array::from_fn(|k| DENSE.iter().zip(factors).map(|(term, factor)| term[k] * factor).sum())
}

impl<'a> Stepper<'a> {
    pub fn new(f: &mut Slope, control: &'a Control, requested: &'a [f64], state: &[c64]) -> Result<Self> {
        let time = requested[0];
        let (mut slopes, state) = (std::array::from_fn(|_| state.to_vec()), state.to_vec());
        f(time, &state, &mut slopes[6])?;
        let (old, errors) = (state.clone(), state.clone());
        let mut stepper = Self {
            control,
            start: time,
            time,
            requested,
            old,
            state,
            slopes,
            errors,
            next_length: 0.0,
            steps: 0,
            failures: 0,
            evaluations: 1,
            largest_missed: 0.0,
        };
        let rate = stepper.relative_size(&stepper.slopes[6]) / (0.8 * control.relative.powf(0.2));
        stepper.next_length = control.first_step.unwrap_or((requested[1] - time).abs().min(1.0 / rate));
        Ok(stepper)
    }

    /// The size of a change beside that of the state, or of the threshold where the absolute tolerance takes over.
    fn relative_size(&self, change: &[c64]) -> f64 {
        let threshold = |k: usize| (self.control.absolute[k] / self.control.relative).max(f64::MIN_POSITIVE);
        if !change.iter().chain(&self.state).all(|z| z.finite()) {
            return f64::INFINITY;
        }
        if self.control.by_norm {
            return length(change) / length(&self.old).max(length(&self.state)).max(threshold(0));
        }
        let size =
            |k: usize| change[k].modulus() / self.old[k].modulus().max(self.state[k].modulus()).max(threshold(k));
        (0..change.len()).map(size).fold(0.0, f64::max)
    }

    /// Takes one step. `false` if none is short enough to meet the tolerance.
    pub fn advance(&mut self, f: &mut Slope) -> Result<bool> {
        self.start = self.time;
        std::mem::swap(&mut self.old, &mut self.state);
        self.slopes.swap(0, 6);
        let end = self.requested[self.requested.len() - 1];
        let (left, shortest) = (end - self.start, 16.0 * (self.start.abs().next_up() - self.start.abs()));
        let mut length = self.next_length.min(self.control.longest_step).max(shortest);
        let mut has_failed = false;
        loop {
            let reaches_end = !has_failed && 1.1 * length >= left.abs();
            self.time = if reaches_end { end } else { self.start + length.copysign(left) };
            let step = self.time - self.start;
            for (stage, (node, weights)) in NODES.iter().zip(WEIGHTS).enumerate() {
                self.state.copy_from_slice(&self.old);
                add_slopes(&mut self.state, &self.slopes, weights, step);
                f(
                    if *node == 1.0 { self.time } else { self.start + node * step },
                    &self.state,
                    &mut self.slopes[stage + 1],
                )?;
            }
            self.evaluations += NODES.len();
            self.errors.fill(c64::ZERO);
            add_slopes(&mut self.errors, &self.slopes, &ERROR, step);
            let excess = self.relative_size(&self.errors) / self.control.relative;
            let ideal = 0.8 * excess.powf(-0.2);
            if excess <= 1.0 && (length <= shortest || !self.misses_something(f)?) {
                self.next_length = step.abs() * if has_failed { 1.0 } else { ideal.min(5.0) };
                self.steps += 1;
                return Ok(true);
            }
            self.failures += 1;
            if length <= shortest {
                return Ok(false);
            }
            length = (step.abs() * if has_failed || excess <= 1.0 { 0.5 } else { ideal.max(0.1) }).max(shortest);
            has_failed = true;
        }
    }

    /// The stages can straddle a pulse, and they judge an edge poorly. So if times are requested, the slope is compared
    /// with that of the polynomial at each of them, and in the middle of the step.
    fn misses_something(&mut self, f: &mut Slope) -> Result<bool> {
        let times = self.requested;
        if times.len() == 2 {
            return Ok(false);
        }
        let step = self.time - self.start;
        let first = times[1..].partition_point(|&time| (time - self.start) / step <= 0.0);
        let mut missed = 0.0;
        let mut state = Vec::new();
        for pair in times[first..].windows(2) {
            let spacing = pair[1] - pair[0];
            // Just after the time, to be inside a pulse that begins there.
            let time = pair[0] + 1e-9 * spacing;
            let part = (time - self.start) / step;
            if part >= 1.0 || missed > MOST_MISSED {
                break;
            }
            if part > 0.0 {
                missed += self.missed_around(f, time, spacing.abs().min(step.abs()), &mut state)?;
            }
        }
        if missed <= MOST_MISSED && step / (times[first + 1] - times[first]) > HARMLESS_STEP {
            missed = missed.max(self.missed_around(f, self.start + 0.5 * step, step.abs(), &mut state)?);
        }
        Ok(missed > MOST_MISSED)
    }

    /// What the gap between the true slope at a time and the polynomial's would change over a duration, in tolerances.
    fn missed_around(&mut self, f: &mut Slope, time: f64, duration: f64, state: &mut Vec<c64>) -> Result<f64> {
        state.clear();
        self.state_at(time, state);
        f(time, state, &mut self.errors)?;
        self.evaluations += 1;
        let s = (time - self.start) / (self.time - self.start);
        add_slopes(&mut self.errors, &self.slopes, &weighted_terms([1.0, 2.0 * s, 3.0 * s * s, 4.0 * s * s * s]), -1.0);
        let size = self.relative_size(&self.errors);
        // A lone 0/0 that no stage meets does not spoil the solution.
        if !size.is_finite() {
            return Ok(0.0);
        }
        self.largest_missed = self.largest_missed.max(duration * length(&self.errors));
        Ok(duration * size / self.control.relative)
    }

    /// Appends the state at a time within the step.
    pub fn state_at(&self, time: f64, states: &mut Vec<c64>) {
        if time == self.time {
            return states.extend(&self.state);
        }
        let (step, first) = (self.time - self.start, states.len());
        let s = (time - self.start) / step;
        states.extend(&self.old);
        add_slopes(&mut states[first..], &self.slopes, &weighted_terms([s, s * s, s * s * s, s * s * s * s]), step);
    }

    /// Appends the four terms of the polynomial across the step, or across its part up to `stop`.
    pub fn polynomial(&self, stop: f64, terms: &mut Vec<c64>) {
        let step = self.time - self.start;
        for (weights, power) in DENSE.iter().zip(1..) {
            let first = terms.len();
            terms.resize(first + self.state.len(), c64::ZERO);
            add_slopes(&mut terms[first..], &self.slopes, weights, step * ((stop - self.start) / step).powi(power));
        }
    }
}
