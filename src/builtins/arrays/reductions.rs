//! Sums, products, extremes and their running forms.

use super::lanes::{self, Direction, Fold, Nans, Over};
use super::search::order;
use super::shape::index_along;
use crate::builtins::prelude::*;
use crate::linalg::vector::vectorised;
use crate::operator::UnaryOp;
use crate::value::{Subscript, ops};
use std::cmp::Ordering::{self, Greater, Less};

pub const TOPIC: Topic = Topic { name: "reductions", natives: NATIVES, source: include_str!("reductions.qm") };

#[rustfmt::skip]
const NATIVES: &[Builtin] = &[
    builtin("s = sum(A) | s = sum(A, dim, ...) | s = sum(A, 'all')", "The sum of a vector, or of each column.", "sum([1 2; 3 4], 2)",
        |call| one(reduce(call, Reduction::Sum)?.0)),
    builtin("p = prod(A) | p = prod(A, dim, ...) | p = prod(A, 'all')", "The product of a vector, or of each column.", "prod(1:5)",
        |call| one(reduce(call, Reduction::Product)?.0)),
    builtin("m = mean(A) | m = mean(A, dim, ...) | m = mean(A, 'all')", "The average.", "mean([1 2 6])", mean),
    builtin("t = any(A) | t = any(A, dim) | t = any(A, 'all')", "Whether any element is not zero.", "any([0 0 1])",
        |call| one(reduce(call, Reduction::Any)?.0)),
    builtin("t = all(A) | t = all(A, dim) | t = all(A, 'all')", "Whether no element is zero.", "all([1 2 0])",
        |call| one(reduce(call, Reduction::All)?.0)),
    builtin("[m, k] = max(A) | [m, k] = max(A, [], dim, ...) | m = max(A, [], 'all') | C = max(A, B)",
        "The largest element and its place; complex numbers go by modulus.", "[m, k] = max([3 9 4])", |call| extreme(call, Greater))
        .on_reals(OnReals::Binary(f64::max)),
    builtin("[m, k] = min(A) | [m, k] = min(A, [], dim, ...) | m = min(A, [], 'all') | C = min(A, B)",
        "The smallest element and its place; complex numbers go by modulus.", "[m, k] = min([3 9 4])", |call| extreme(call, Less))
        .on_reals(OnReals::Binary(f64::min)),
    builtin("S = cumsum(A) | S = cumsum(A, dim, ...) | S = cumsum(A, 'reverse')", "Running sums.", "cumsum(1:4)",
        |call| running(call, Some(0.0), |a, b| a + b, |a, b| a + b)),
    builtin("P = cumprod(A) | P = cumprod(A, dim, ...) | P = cumprod(A, 'reverse')", "Running products.", "cumprod(1:4)",
        |call| running(call, Some(1.0), |a, b| a * b, |a, b| a * b)),
    builtin("M = cummax(A) | M = cummax(A, dim, ...)", "The largest element so far.", "cummax([1 3 2 5])",
        |call| running(call, None, f64::max, |a, b| better(a, b, Greater))),
    builtin("M = cummin(A) | M = cummin(A, dim, ...)", "The smallest element so far.", "cummin([4 5 2 3])",
        |call| running(call, None, f64::min, |a, b| better(a, b, Less))),
    builtin("D = diff(A) | D = diff(A, n) | D = diff(A, n, dim)", "Differences of neighbours, taken n times.", "diff([1 4 9 16])", diff),
    builtin("t = trace(A)", "The sum of the diagonal.", "trace([1 2; 3 4])", trace),
    builtin("[A, dim, omit] = reduction_input(A, ...)", "", "", reduction_input),
];

#[derive(Clone, Copy, PartialEq)]
enum Reduction {
    Sum,
    Product,
    Any,
    All,
}

impl Reduction {
    fn together<T: Scalar>(self, a: &Array<T>, axis: usize) -> Result<Matrix> {
        let is_true = |x: T| x.is_nonzero() & !x.has_nan();
        match self {
            Self::Sum => lanes::fold_together(a, axis, |x, y| x + y),
            Self::Product => lanes::fold_together(a, axis, |x, y| x * y),
            Self::Any => lanes::fold_together(a, axis, |x, y| f64::from(is_true(x) | is_true(y)).into()),
            Self::All => lanes::fold_together(a, axis, |x, y| f64::from(x.is_nonzero() & y.is_nonzero()).into()),
        }
    }
}

/// Blocks and halves keep the rounding error from growing with the length, and let the loop be vectorised.
fn sum<T: Scalar>(lane: &[T]) -> (T, usize) {
    if lane.len() > 1024 {
        let (first, second) = lane.split_at(lane.len() / 2);
        return (sum(first).0 + sum(second).0, 0);
    }
    let (blocks, rest) = if lane.len() < 32 { (&[][..], lane) } else { lane.as_chunks::<8>() };
    let partial = blocks.iter().fold([T::default(); 8], |sums, block| std::array::from_fn(|k| sums[k] + block[k]));
    (partial.iter().chain(rest).fold(T::default(), |total, &x| total + x), 0)
}

fn product<T: Scalar>(lane: &[T]) -> (T, usize) {
    (lane.iter().copied().reduce(|a, b| a * b).unwrap_or(T::from(1.0)), 0)
}

fn any<T: Scalar>(lane: &[T]) -> (T, usize) {
    (f64::from(lane.iter().any(|x| x.is_nonzero() && !x.has_nan())).into(), 0)
}

fn all<T: Scalar>(lane: &[T]) -> (T, usize) {
    (f64::from(lane.iter().all(|x| x.is_nonzero())).into(), 0)
}

fn replace_nans(value: Value, by: f64) -> Result<Value> {
    ops::map(value, Class::Double, |x| if x.is_nan() { by } else { x }, |z| if z.is_nan() { by.into() } else { z })
}

/// The result, and how many elements went into each of its own. An omitted NaN counts as `neutral`.
fn reduce(call: &mut Call, reduction: Reduction) -> Result<(Value, Value)> {
    let (class, neutral, real, complex): (Class, f64, Fold<f64>, Fold<c64>) = match reduction {
        Reduction::Sum => (Class::Double, 0.0, &sum, &sum),
        Reduction::Product => (Class::Double, 1.0, &product, &product),
        Reduction::Any => (Class::Logical, 0.0, &any, &any),
        Reduction::All => (Class::Logical, 1.0, &all, &all),
    };
    let (mut over, nans) = lanes::options(call, 1)?;
    let (sparsity, mut count) = (call.args[0].sparsity(), 1.0);
    // As one column, a compressed matrix would be dense.
    if matches!(&over, Some(Over::Axes(axes)) if axes[..] == [0, 1])
        && nans.is_none()
        && call.args[0].is_compressed()
        && call.args[0].view().is_none()
    {
        count = call.args[0].shape().rows() as f64;
        let columns = lanes::fold(&call.args[0], 0, real, complex)?.0;
        (call.args[0], over) = (columns.into(), Some(Over::Axis(1)));
    }
    let (mut value, axis) = lanes::arranged(call, over)?;
    let mut count = Value::from(count * value.shape().extent(axis) as f64);
    if nans == Some(Nans::Omit) && value.class() != Some(Class::Logical) {
        let unknown = ops::map(value.clone(), Class::Double, |x| f64::from(x.is_nan()), |z| f64::from(z.is_nan()))?;
        count = ops::subtract(count, lanes::fold(&unknown, axis, &sum, &sum)?.0.into())?;
        value = replace_nans(value, neutral)?;
    }
    if lanes::go_together(&value, axis) {
        let total = on_dense!(value.dense()?, a => reduction.together(&a, axis)?);
        return Ok((Value::numeric(total, class, sparsity), count));
    }
    if reduction == Reduction::Sum && value.view().is_some_and(|view| view.is_complement) {
        let falses = lanes::fold(&ops::unary(UnaryOp::Not, value)?, axis, real, complex)?.0;
        return Ok((ops::subtract(count.clone(), falses.into())?.with_sparsity(sparsity)?, count));
    }
    let total = lanes::fold(&value, axis, real, complex).map_err(|error| error.blame(0))?.0;
    Ok((Value::numeric(total, class, sparsity), count))
}

fn mean(call: &mut Call) -> Returns {
    let (total, count) = reduce(call, Reduction::Sum)?;
    one(ops::divide(total, count)?)
}

/// `b` if it lies further in the `wanted` direction, or if `a` is NaN.
fn better(a: c64, b: c64, wanted: Ordering) -> c64 {
    if a.is_nan() || !b.is_nan() && order(b, a) == wanted { b } else { a }
}

/// The first place at which `sign*x` is largest. Nothing if that is -Inf, or all are NaN.
fn place_of_largest(lane: &[f64], sign: f64) -> Option<usize> {
    const BLOCK: usize = 512;
    let larger = |best: f64, x: f64| if x > best { x } else { best };
    let mut best = f64::NEG_INFINITY;
    let mut start = None;
    vectorised!(for (first, block) in (0..).step_by(BLOCK).zip(lane.chunks(BLOCK)) {
        // Independent lanes, and no place to keep, let the loop be vectorised.
        let (chunks, rest) = block.as_chunks::<16>();
        let mut tops = [best; 16];
        for chunk in chunks {
            tops = std::array::from_fn(|k| larger(tops[k], sign * chunk[k]));
        }
        let top = tops.into_iter().chain(rest.iter().map(|x| sign * x)).fold(best, larger);
        if top > best {
            best = top;
            start = Some(first);
        }
    });
    Some(start? + lane[start?..].iter().position(|x| sign * x == best)?)
}

fn extreme(call: &mut Call, wanted: Ordering) -> Returns {
    fn find<T: Scalar>(lane: &[T], nans: Option<Nans>, beats: impl Fn(T, T) -> bool) -> (T, usize) {
        let nan = if nans == Some(Nans::Include) { lane.iter().position(|x| x.has_nan()) } else { None };
        let first = nan.or_else(|| lane.iter().position(|x| !x.has_nan())).unwrap_or(0);
        let start = (lane.get(first).copied().unwrap_or_default(), first);
        lane.iter()
            .zip(0..)
            .skip(first)
            .fold(start, |best, (&x, k)| if nan.is_none() && beats(x, best.0) { (x, k) } else { best })
    }
    let linear = call.pop_choice(&[("linear", ())]).is_some();
    let (over, nans) = lanes::options(call, 2)?;
    if call.given(1) || call.args.len() == 2 && nans.is_none() {
        if over.is_some() || call.nargout > 1 || nans == Some(Nans::Include) {
            return Err(error!("{} of two arrays takes no option and gives one result", call.name).blame(1));
        }
        let (a, b) = (call.take(0), call.take(1));
        let class =
            if a.class() == b.class() && a.class() == Some(Class::Logical) { Class::Logical } else { Class::Double };
        return one(match a.is_complex() || b.is_complex() {
            true => ops::zip_complex(a, b, Class::Double, &|a, b| better(a, b, wanted))?,
            false => ops::zip_real(a, b, class, if wanted == Greater { f64::max } else { f64::min })?,
        });
    }
    let over = over.or(call.args[0].is_blank().then_some(Over::Axis(0)));
    let (value, axis) = lanes::arranged(call, over)?;
    let (stride, extent, _) = value.shape().split_at(axis);
    if extent == 0 && value.class().is_some() {
        return many([value.clone(), value]);
    }
    let class = if value.class() == Some(Class::Logical) { Class::Logical } else { Class::Double };
    let omits_nans = nans != Some(Nans::Include);
    if call.nargout <= 1
        && omits_nans
        && lanes::go_together(&value, axis)
        && let Dense::Real(a) = value.dense()?
    {
        let values = match wanted {
            Greater => lanes::fold_together(&a, axis, |x, y| if y > x || x.is_nan() { y } else { x })?,
            _ => lanes::fold_together(&a, axis, |x, y| if y < x || x.is_nan() { y } else { x })?,
        };
        return one(Value::numeric(values, class, value.sparsity()));
    }
    let real = |lane: &[f64]| {
        let sign = if wanted == Greater { 1.0 } else { -1.0 };
        let quick = (omits_nans && lane.len() >= 32).then(|| place_of_largest(lane, sign)).flatten();
        quick.map_or_else(|| find(lane, nans, |a, b| sign * a > sign * b), |k| (lane[k], k))
    };
    let (values, places) =
        lanes::fold(&value, axis, &real, &|lane| find(lane, nans, |a, b| !a.is_nan() && order(a, b) == wanted))
            .map_err(|error| error.blame(0))?;
    let place =
        |(lane, &k): (usize, &usize)| if linear { lane % stride + (k + lane / stride * extent) * stride } else { k };
    let places = (call.nargout > 1)
        .then(|| Value::positions(places.shape().clone(), places.data().iter().enumerate().map(place)))
        .transpose()?;
    many([Value::numeric(values, class, value.sparsity())].into_iter().chain(places))
}

/// `neutral` stands in for an omitted NaN; without one, the steps pass over NaN by themselves.
fn running(
    call: &mut Call,
    neutral: Option<f64>,
    real: impl Fn(f64, f64) -> f64,
    complex: impl Fn(c64, c64) -> c64,
) -> Returns {
    let nans = call.pop_choice(&[("omitnan", Nans::Omit), ("includenan", Nans::Include)]);
    let direction = call.pop_choice(&[("reverse", Direction::Reverse), ("forward", Direction::Forward)]);
    let direction = direction.unwrap_or(Direction::Forward);
    call.no_more(2)?;
    let axis = call.axis(1)?.unwrap_or(call.args[0].shape().first_long_axis());
    match (nans, neutral) {
        (Some(Nans::Omit), Some(neutral)) => call.args[0] = replace_nans(call.take(0), neutral)?,
        (Some(Nans::Include), None) => bail!("{} always passes over NaN", call.name),
        _ => {}
    }
    let matrix = match call.dense(0)? {
        Dense::Real(a) => lanes::scan(a.try_into_owned()?, axis, direction, real)?,
        Dense::Complex(a) => lanes::scan(a.try_into_owned()?, axis, direction, complex)?,
    };
    one(Value::numeric(matrix, Class::Double, call.args[0].sparsity()))
}

fn diff(call: &mut Call) -> Returns {
    call.get(0, Value::matrix)?;
    let mut value = call.args[0].clone().with_class(Class::Double)?;
    for _ in 0..if call.given(1) { call.count(1)? } else { 1 } {
        stop::check()?;
        let (shape, given) = (value.shape(), call.axis(2)?);
        if shape.is_scalar() && given.is_none() || shape.is_empty() && shape.extent(given.unwrap_or(0)) == 0 {
            return one(if shape.is_scalar() { Value::default() } else { value });
        }
        let axis = given.unwrap_or(shape.first_long_axis());
        let part =
            |start| index_along(&value, axis, Subscript::span(start..start + shape.extent(axis).saturating_sub(1)));
        value = ops::subtract(part(1)?, part(0)?)?;
    }
    one(value)
}

fn trace(call: &mut Call) -> Returns {
    let a = call.square(0)?;
    one((0..a.rows()).map(|k| a.at(k, k)).sum::<c64>())
}

/// Gives reductions that are written in qmi the same options as these.
fn reduction_input(call: &mut Call) -> Returns {
    let (over, nans) = lanes::options(call, 1)?;
    let (value, axis) = lanes::arranged(call, over)?;
    many([value, (axis + 1).into(), (nans == Some(Nans::Omit)).into()])
}
