//! Calculus on sampled data, and interpolation.

use crate::builtins::prelude::*;

pub const TOPIC: Topic = Topic {
    name: "sampled data",
    natives: NATIVES,
    source: concat!(
        include_str!("differences.qm"),
        "\n",
        include_str!("interpolation.qm"),
        "\n",
        include_str!("peaks.qm")
    ),
};

#[rustfmt::skip]
const NATIVES: &[Builtin] = &[
    builtin("q = trapz(y) | q = trapz(x, y) | q = trapz(y, dim) | q = trapz(x, y, dim)",
        "The integral of samples by the trapezoidal rule; x holds the points or their spacing.",
        "x = linspace(0, pi, 200); trapz(x, sin(x))", |call| trapezoids(call, false)),
    builtin("q = cumtrapz(y) | q = cumtrapz(x, y) | q = cumtrapz(y, dim) | q = cumtrapz(x, y, dim)",
        "As trapz, up to each point.", "cumtrapz(0:4, 2*(0:4))", |call| trapezoids(call, true)),
    builtin("k = piece_of(breaks, x)", "For each x, its interval among ascending breaks; the outer ones reach to infinity.", "", piece_of),
];

fn trapezoids(call: &mut Call, running: bool) -> Returns {
    let (data, axis) = match &call.args[..] {
        [_] => (0, None),
        [y, dim] if dim.numel() == 1 && y.numel() != 1 => (0, call.axis(1)?),
        _ => (1, call.axis(2)?),
    };
    let shape = call.args[data].shape();
    if axis.is_none() && !running && call.args[data].is_blank() {
        return one(0.0);
    }
    let axis = axis.unwrap_or(shape.first_long_axis());
    let (y, x) = (
        call.dense(data)?,
        if data == 1 { call.dense(0)? } else { Dense::Real(std::borrow::Cow::Owned(Array::scalar(1.0))) },
    );
    if data == 1 {
        let x = call.args[0].shape();
        if !(x.is_scalar() || x == shape || (x.is_vector() || x.is_empty()) && x.numel() == shape.extent(axis)) {
            let error = error!("x is {x}, but y has {} points along dimension {}", shape.extent(axis), axis + 1);
            return Err(error
                .with_help("give one x for each point, or name the dimension: trapz(x, y, 2)")
                .blame(0)
                .blame(1));
        }
    }
    match (x, y) {
        (Dense::Real(x), Dense::Real(y)) => one(sum_trapezoids(x.data(), &y, axis, running)?),
        (x, y) => one(sum_trapezoids(x.into_complex()?.data(), &*y.into_complex()?, axis, running)?),
    }
}

/// `x` holds a spacing, the points of one lane, or those of all.
fn sum_trapezoids<T: Scalar>(x: &[T], y: &Array<T>, axis: usize, running: bool) -> Result<Array<T>> {
    let (stride, length, pages) = y.shape().split_at(axis);
    let mut result = Array::<T>::zeros(y.shape().with_extent(axis, if running { length } else { 1 }))?;
    let (y, sums) = (y.data(), result.data_mut());
    let mut pace = stop::Pace::default();
    for lane in 0..if length == 0 { 0 } else { stride * pages } {
        let (start, mut sum) = (lane % stride + lane / stride * stride * length, T::ZERO);
        for first in (1..length).step_by(stop::PIECE) {
            pace.step(length)?;
            for k in first..length.min(first + stop::PIECE) {
                let at = start + k * stride;
                let width = match x {
                    [spacing] => *spacing,
                    _ if x.len() == length => x[k] - x[k - 1],
                    _ => x[at] - x[at - stride],
                };
                sum += width * (y[at] + y[at - stride]);
                if running {
                    sums[at] = sum * 0.5;
                }
            }
        }
        if !running {
            sums[lane] = sum * 0.5;
        }
    }
    Ok(result)
}

fn piece_of(call: &mut Call) -> Returns {
    let breaks = call.args[0].reals()?;
    let inner = breaks.data().get(1..breaks.data().len().saturating_sub(1)).unwrap_or_default();
    one(call.args[1].reals()?.map(|x| (inner.partition_point(|edge| edge <= x) + 1) as f64)?)
}
