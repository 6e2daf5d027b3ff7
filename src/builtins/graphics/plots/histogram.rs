//! Histograms.

use super::{BOXED, place, show};
use crate::builtins::graphics::arguments::Arguments;
use crate::builtins::graphics::properties::{self, BinProperty, Bins};
use crate::builtins::prelude::*;
use crate::figure::model::{Binning, Kind, Plot};

/// Bins around centres. A value on the border of two counts for the lower one.
pub fn hist(call: &mut Call) -> Returns {
    let mut arguments = Arguments::new(call)?;
    let data = arguments.data(call)?;
    let bins = if arguments.left(call) > 0 { arguments.data(call)?.into_row().into_data() } else { vec![10.0] };
    call.no_more(arguments.next)?;
    let (centres, borders) = match bins[..] {
        [_] => equal_bins(data.values.data(), call.get_or(data.position + 1, Value::integer, 10)?)
            .map_err(|error| error.blame(data.position + 1))?,
        _ if bins.is_empty() || !bins.is_sorted() => {
            return Err(call.expected(data.position + 1, "a count of bins, or their rising centres"));
        }
        _ => (memory::copy(&bins)?, memory::collect(bins.windows(2).map(|pair| pair[0] + (pair[1] - pair[0]) / 2.0))?),
    };
    let length = if data.is_vector() { data.len() } else { data.values.rows() }.max(1);
    let mut counts = Array::<f64>::zeros(Shape::matrix(centres.len(), (data.len() / length).max(1)))?;
    for (k, value) in data.values.data().iter().enumerate().filter(|(_, value)| !value.is_nan()) {
        stop::check_at(k)?;
        counts[(borders.partition_point(|border| border < value), k / length)] += 1.0;
    }
    if call.nargout > 0 {
        let shaped = |array: Array<f64>| if data.is_vector() { Array::row(array.into_data()) } else { array }.into();
        return many([shaped(counts), shaped(Array::column(centres))]);
    }
    let series = |k: usize| -> Result<_> {
        let mut plot = Plot {
            x: Array::row(memory::copy(&centres)?),
            y: Array::row(memory::copy(counts.col(k))?),
            ..Plot::new(Kind::Bar)
        };
        (plot.bars.width, plot.bars.series, plot.bars.binned) = (1.0, (k, counts.cols()), true);
        Ok(plot)
    };
    show(call, &arguments, BOXED, memory::try_collect((0..counts.cols()).map(series))?)
}

/// The centres of bins that span the values, and the borders between them.
fn equal_bins(values: &[f64], count: i64) -> Result<(Vec<f64>, Vec<f64>)> {
    if count < 1 {
        bail!("there must be at least one bin");
    }
    let (finite, bins) = (|| values.iter().copied().filter(|value| value.is_finite()), count as f64);
    let (low, high) = match (finite().reduce(f64::min), finite().reduce(f64::max)) {
        (Some(low), Some(high)) if low < high => (low, high),
        (Some(only), _) => (only - (bins / 2.0).floor() - 0.5, only + (bins / 2.0).ceil() - 0.5),
        _ => (0.5, bins + 0.5),
    };
    let starts =
        Array::generate(Shape::matrix(1, count as usize), |k| low + k as f64 * (high - low) / bins)?.into_data();
    Ok((memory::collect(starts.iter().map(|start| start + (high - low) / bins / 2.0))?, memory::copy(&starts[1..])?))
}

pub fn histogram(call: &mut Call) -> Returns {
    let mut arguments = Arguments::new(call)?;
    let mut data = arguments.all_data(call, 2)?.into_iter().map(|data| data.values);
    let mut binning = Binning { data: data.next().unwrap_or_default(), ..Binning::default() };
    match data.next() {
        Some(count) if count.data().len() == 1 => binning.bin_count = count,
        edges => binning.edges = edges.unwrap_or_default(),
    }
    let mut looks = Vec::new();
    for pair in call.pairs(arguments.next)? {
        match BinProperty::named(&pair.name) {
            Some(property) => pair.get(|value| property.store(&mut binning, value))?,
            None => looks.push(pair),
        }
    }
    let Bins { edges, heights } = Bins::of(call, &binning)?;
    let objects = place(call, &arguments, BOXED, vec![Plot { x: edges, y: heights, ..Plot::new(Kind::Histogram) }])?;
    objects[0].plot(call.edit(objects[0])).binning = Some(Box::new(binning));
    properties::set_all(call, &objects, &looks)?;
    call.give(objects)
}
