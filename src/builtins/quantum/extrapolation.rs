//! `y' = f(t,y)` to near rounding: midpoint rules with ever more substeps, extrapolated to a step of zero
//! (Gragg, Bulirsch and Stoer).

use crate::error::{Error, Result, bail};
use crate::linalg::vector::{add_multiple, length};
use crate::linalg::{Array, Shape, c64};
use std::sync::atomic::{AtomicBool, Ordering};

/// For the difference of the last two orders in one step; the error of the last is far smaller.
const TOLERANCE: f64 = 1e-11;
const MOST_RULES: usize = 8;
/// Steps stay below this part of the whole interval, so that a pulse after a quiet time is seen.
const LONGEST_STEP: f64 = 1.0 / 64.0;

pub type Slope<'a> = dyn FnMut(f64, &[c64]) -> Result<Vec<c64>> + 'a;

/// The solution at each of the `times`, as columns. It is `start` at the first.
pub fn integrate(slope: &mut Slope, start: &[c64], times: &[f64], interrupt: &AtomicBool) -> Result<Array<c64>> {
    let mut result = Array::zeros(Shape::matrix(start.len(), times.len()))?;
    let longest = LONGEST_STEP * times.windows(2).map(|pair| (pair[1] - pair[0]).abs()).sum::<f64>();
    let (mut y, mut now, mut step, mut forced) =
        (start.to_vec(), times.first().copied().unwrap_or(0.0), longest / 64.0, 0);
    for (k, &time) in times.iter().enumerate() {
        while now != time {
            if interrupt.load(Ordering::Relaxed) {
                return Err(Error::interrupted());
            }
            let shortest = 16.0 * f64::EPSILON * now.abs().max(longest);
            let later = if (time - now).abs() <= 1.1 * step { time } else { now + step.copysign(time - now) };
            let taken = (later - now).abs();
            let (estimate, rules) = extrapolate(slope, &y, now, later)?;
            step = match rules {
                Some(MOST_RULES) => 0.9 * taken,
                Some(rules) => step.max(taken * if rules == MOST_RULES - 1 { 1.1 } else { 1.6 }).min(longest),
                None if step > shortest => {
                    step = (0.35 * taken).max(shortest);
                    continue;
                }
                // A jump in the slope that the time cannot resolve any further.
                None if forced < 1000 && length(&estimate).is_finite() => {
                    forced += 1;
                    step
                }
                None => bail!("the evolution cannot pass t = {now:.5e}: H(t) is infinite, NaN or erratic there"),
            }
            .max(shortest);
            (y, now) = (estimate, later);
        }
        result.col_mut(k).copy_from_slice(&y);
    }
    Ok(result)
}

/// One step, and the number of rules with which it converged.
fn extrapolate(slope: &mut Slope, y: &[c64], from: f64, to: f64) -> Result<(Vec<c64>, Option<usize>)> {
    let (first, size) = (slope(from, y)?, length(y));
    // The last row of Neville's scheme, the highest order last.
    let mut row: Vec<Vec<c64>> = Vec::new();
    for rules in 1..=MOST_RULES {
        let (mut estimate, mut change) = (midpoint_rule(slope, y, &first, from, to, 2 * rules)?, f64::INFINITY);
        for (order, older) in row.iter_mut().enumerate() {
            let ratio = (rules as f64 / (rules - 1 - order) as f64).powi(2);
            std::mem::swap(older, &mut estimate);
            estimate.iter_mut().zip(&*older).for_each(|(old, new)| *old = new - *old);
            change = length(&estimate) * ratio / (ratio - 1.0);
            estimate.iter_mut().zip(&*older).for_each(|(gap, new)| *gap = new + *gap / (ratio - 1.0));
        }
        if rules >= 3 && change <= TOLERANCE * size {
            return Ok((estimate, Some(rules)));
        }
        if rules == MOST_RULES || rules >= 3 && (change > size || change.is_nan()) {
            return Ok((estimate, None));
        }
        row.push(estimate);
    }
    unreachable!("the last rule returns")
}

/// With Gragg's smoothing, which looks at the end of the step too.
fn midpoint_rule(slope: &mut Slope, y: &[c64], first: &[c64], from: f64, to: f64, substeps: usize) -> Result<Vec<c64>> {
    let h = (to - from) / substeps as f64;
    let (mut before, mut current) = (y.to_vec(), y.to_vec());
    add_multiple(&mut current, h.into(), first);
    for k in 1..substeps {
        add_multiple(&mut before, (2.0 * h).into(), &slope(from + k as f64 * h, &current)?);
        std::mem::swap(&mut before, &mut current);
    }
    add_multiple(&mut before, h.into(), &slope(to, &current)?);
    Ok(before.iter().zip(current).map(|(before, current)| (before + current) / 2.0).collect())
}
