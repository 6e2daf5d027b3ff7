//! What all reductions share: their arguments, and the walk over an array's lanes along one axis.

use crate::builtins::prelude::*;
use crate::linalg::Csc;
use crate::value::Subscript;

/// Which elements a reduction combines.
pub enum Over {
    Axis(usize),
    /// Several axes at once; `'all'` is every one.
    Axes(Vec<usize>),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Nans {
    Include,
    Omit,
}

/// Reads `dim`, `[dims]` or `'all'` at argument `k`, and a trailing NaN option.
pub fn options(call: &mut Call, k: usize) -> Result<(Option<Over>, Option<Nans>)> {
    if call.args.len() <= 1 {
        return Ok((None, None));
    }
    let nans = call.pop_choice(&[("omitnan", Nans::Omit), ("includenan", Nans::Include)]);
    call.pop_choice(&[("double", ()), ("default", ())]);
    let over = match call.args.get(k) {
        Some(arg) if arg.is_char() => {
            Some(Over::Axes((0..call.choice(k, &[("all", call.args[0].shape().ndims())])?).collect()))
        }
        Some(arg) if arg.numel() > 1 => {
            let mut axes: Vec<usize> =
                call.get(k, Subscript::from_value)?.iter(0).filter(|&axis| axis < 1000).collect();
            axes.sort_unstable();
            axes.dedup();
            Some(Over::Axes(axes))
        }
        _ => call.axis(k)?.map(Over::Axis),
    };
    call.no_more(k + 1)?;
    Ok((over, nans))
}

/// The first argument, arranged so that one axis holds the elements to combine, and that axis.
pub fn arranged(call: &mut Call, over: Option<Over>) -> Result<(Value, usize)> {
    let (value, shape) = (call.args[0].clone(), call.args[0].shape());
    let axes = match over {
        Some(Over::Axis(axis)) => return Ok((value, axis)),
        Some(Over::Axes(axes)) if !axes.is_empty() => axes,
        None if shape.extents() == [0, 0] => vec![0, 1],
        _ => return Ok((value, shape.first_long_axis())),
    };
    shape.require_countable()?;
    let count = axes.iter().map(|&axis| shape.extent(axis)).product();
    let merged = axes.iter().fold(shape.clone(), |shape, &axis| shape.with_extent(axis, 1)).with_extent(axes[0], count);
    let others = (axes[0]..shape.ndims().max(axes[axes.len() - 1] + 1)).filter(|axis| !axes.contains(axis));
    let order: Vec<usize> = (0..axes[0]).chain(axes.iter().copied()).chain(others).collect();
    let order = Value::positions(Shape::matrix(1, order.len()), order)?;
    let mut permute =
        Call { name: call.name, args: [value, order].into_iter().collect(), nargout: 1, runtime: call.runtime };
    Ok((super::shape::permute(&mut permute)?.remove(0).reshaped(merged)?, axes[0]))
}

/// Gives `f` each lane along `axis`, and the `len` places of the result that belong to it.
pub fn map<T: Copy, U: Copy + Default>(
    a: &Array<T>,
    axis: usize,
    len: usize,
    f: &mut dyn FnMut(&[T], &mut [U]),
) -> Result<Array<U>> {
    let (stride, extent, runs) = a.shape().split_at(axis);
    let mut result = Array::filled(a.shape().with_extent(axis, len), U::default())?;
    let (mut lane, mut out) = (Vec::new(), Vec::new());
    for (run, target) in result.data_mut().chunks_mut((stride * len).max(1)).enumerate().take(runs) {
        let source = &a.data()[run * stride * extent..][..stride * extent];
        if stride == 1 {
            f(source, target);
            continue;
        }
        out.resize(len, U::default());
        for first in 0..stride {
            lane.clear();
            lane.extend(source.iter().skip(first).step_by(stride));
            f(&lane, &mut out);
            target[first..].iter_mut().step_by(stride).zip(&out).for_each(|(place, value)| *place = *value);
        }
    }
    Ok(result)
}

/// Combines a lane into a value, and names the element that it came from, if one.
pub type Fold<'a, T> = &'a dyn Fn(&[T]) -> (T, usize);

/// Folds each lane. Of a compressed lane's zeros only the first is shown, so the fold must not count them.
pub fn fold(matrix: &Matrix, axis: usize, real: Fold<f64>, complex: Fold<c64>) -> Result<(Matrix, Array<usize>)> {
    fn dense<T: Scalar>(a: &Array<T>, axis: usize, fold: Fold<T>) -> Result<(Matrix, Array<usize>)> {
        split(map(a, axis, 1, &mut |lane, out| out[0] = fold(lane))?)
    }
    fn compressed<T: Scalar>(s: &Csc<T>, axis: usize, fold: Fold<T>) -> Result<(Matrix, Array<usize>)> {
        match axis {
            0 => {}
            1 => {
                let (values, places) = compressed(&s.transposed_with(|&x| x)?, 0, fold)?;
                return Ok((values.transposed()?, Array::column(places.into_data())));
            }
            _ => return dense(&s.to_dense()?, axis, fold),
        }
        let column = |col| {
            let (mut rows, mut values): (Vec<usize>, Vec<T>) = s.col_entries(col).unzip();
            let gap = rows.iter().zip(0..).take_while(|&(&row, k)| row == k).count();
            if gap < s.rows() {
                rows.insert(gap, gap);
                values.insert(gap, T::default());
            }
            let (value, k) = fold(&values);
            (value, rows.get(k).copied().unwrap_or(0))
        };
        split(Array::generate(Shape::matrix(1, s.cols()), column)?)
    }
    fn split<T: Scalar>(pairs: Array<(T, usize)>) -> Result<(Matrix, Array<usize>)> {
        Ok((pairs.map(|pair| pair.0)?.into(), pairs.map(|pair| pair.1)?))
    }
    match matrix {
        Matrix::Real(a) => dense(a, axis, real),
        Matrix::Complex(a) => dense(a, axis, complex),
        Matrix::CompressedReal(s) => compressed(s, axis, real),
        Matrix::CompressedComplex(s) => compressed(s, axis, complex),
    }
}
