//! Histograms. `histcounts` does the binning for `histogram`, again whenever a property of the bins is set.

use super::{BOXED, place, show};
use crate::builtins::call::pick;
use crate::builtins::graphics::arguments::Arguments;
use crate::builtins::graphics::handle::Object;
use crate::builtins::graphics::properties::{self, Undrawn};
use crate::builtins::prelude::*;
use crate::figure::model::{Kind, Plot};

const BINNING: [&str; 8] =
    ["Data", "NumBins", "BinEdges", "BinWidth", "BinLimits", "BinMethod", "BinCounts", "Normalization"];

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
        _ => (bins.clone(), bins.windows(2).map(|pair| pair[0] + (pair[1] - pair[0]) / 2.0).collect()),
    };
    let length = if data.is_vector() { data.len() } else { data.values.rows() }.max(1);
    let mut counts = Array::<f64>::zeros(Shape::matrix(centres.len(), (data.len() / length).max(1)))?;
    for (k, value) in data.values.data().iter().enumerate().filter(|(_, value)| !value.is_nan()) {
        counts[(borders.partition_point(|border| border < value), k / length)] += 1.0;
    }
    if call.nargout > 0 {
        let shaped = |array: Array<f64>| if data.is_vector() { Array::row(array.into_data()) } else { array }.into();
        return many([shaped(counts), shaped(Array::column(centres))]);
    }
    let series = |k: usize| {
        let mut plot =
            Plot { x: Array::row(centres.clone()), y: Array::row(counts.col(k).to_vec()), ..Plot::new(Kind::Bar) };
        (plot.bars.width, plot.bars.series, plot.bars.binned) = (1.0, (k, counts.cols()), true);
        plot
    };
    show(call, &arguments, BOXED, (0..counts.cols()).map(series).collect())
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
    Ok((starts.iter().map(|start| start + (high - low) / bins / 2.0).collect(), starts[1..].to_vec()))
}

fn binning_name(name: &str) -> Option<&'static str> {
    pick(name, &BINNING.map(|name| (name, name))).filter(|_| name.len() > 2)
}

pub fn histogram(call: &mut Call) -> Returns {
    let (mut arguments, mut settings) = (Arguments::new(call)?, Vec::new());
    let mut data = arguments.all_data(call, 2)?.into_iter();
    settings.extend(data.next().map(|data| ("Data", Value::from(data.values))));
    settings.extend(data.next().map(|bins| (if bins.len() == 1 { "NumBins" } else { "BinEdges" }, bins.values.into())));
    let (binning, looks): (Vec<_>, Vec<_>) =
        call.pairs(arguments.next)?.into_iter().partition(|pair| binning_name(&pair.name).is_some());
    settings.extend(binning.into_iter().filter_map(|pair| Some((binning_name(&pair.name)?, pair.value))));
    let (x, y) = count(call, &settings)?;
    let object = place(call, &arguments, BOXED, vec![Plot { x, y, ..Plot::new(Kind::Histogram) }])?[0];
    let handle = object.handle_in(call.figures());
    settings.into_iter().for_each(|(name, value)| call.state::<Undrawn>().keep(handle, name, value));
    properties::set_all(call, &[object], &looks)?;
    call.give([object])
}

/// The edges and the heights of the bins.
fn count(call: &mut Call, settings: &[(&str, Value)]) -> Result<(Array<f64>, Array<f64>)> {
    let setting = |wanted: &str| settings.iter().rfind(|(name, _)| *name == wanted).map(|(_, value)| value.clone());
    if let (Some(edges), Some(counts)) = (setting("BinEdges"), setting("BinCounts")) {
        if edges.numel() != counts.numel() + 1 {
            bail!("{} counts need {} edges, not {}", counts.numel(), counts.numel() + 1, edges.numel());
        }
        return Ok((edges.reals()?.into_owned(), counts.reals()?.into_owned()));
    }
    let mut args: Values =
        [setting("Data").unwrap_or_default()].into_iter().chain(setting("BinEdges").or(setting("NumBins"))).collect();
    for name in ["BinWidth", "BinLimits", "BinMethod", "Normalization"] {
        args.extend(setting(name).into_iter().flat_map(|value| [name.into(), value]));
    }
    let results = call.runtime.call(&"histcounts".into(), args, 2).map_err(crate::Error::without_culprits)?;
    Ok((results[1].reals()?.into_owned(), results[0].reals()?.into_owned()))
}

fn own_name(call: &mut Call, object: Object, name: &str) -> Option<&'static str> {
    object.plot.filter(|_| object.plot(call.inspect(object)).kind == Kind::Histogram).and_then(|_| binning_name(name))
}

/// Sets a property of a histogram's bins; false if this is none.
pub fn set(call: &mut Call, object: Object, name: &str, value: &Value) -> Result<bool> {
    let Some(name) = own_name(call, object, name) else { return Ok(false) };
    // A new way to choose the bins replaces the old one.
    let is_rival =
        |other: &str| [name, other].iter().all(|name| ["NumBins", "BinEdges", "BinWidth", "BinMethod"].contains(name));
    let handle = object.handle_in(call.figures());
    let memory = call.state::<Undrawn>();
    let kept = BINNING
        .into_iter()
        .filter(|other| !is_rival(other))
        .filter_map(|other| Some((other, memory.kept(handle, other)?)));
    let settings: Vec<_> = kept.filter(|(_, value)| !value.is_blank()).chain([(name, value.clone())]).collect();
    let (edges, heights) = count(call, &settings)?;
    let plot = object.plot(call.edit(object));
    (plot.x, plot.y) = (edges, heights);
    let memory = call.state::<Undrawn>();
    BINNING.into_iter().filter(|other| is_rival(other)).for_each(|other| memory.keep(handle, other, Value::default()));
    memory.keep(handle, name, value.clone());
    Ok(true)
}

pub fn get(call: &mut Call, object: Object, name: &str) -> Option<Value> {
    let (name, handle) = (own_name(call, object, name)?, object.handle_in(call.figures()));
    let edges = object.plot(call.inspect(object)).x.clone();
    let (first, last, bins) = (*edges.data().first()?, *edges.data().last()?, edges.data().len() - 1);
    let kept = |call: &mut Call, name| call.state::<Undrawn>().kept(handle, name).filter(|value| !value.is_blank());
    Some(match (name, kept(call, name)) {
        ("BinEdges", _) => edges.into(),
        ("NumBins", _) => bins.into(),
        ("BinWidth", _) => ((last - first) / bins as f64).into(),
        ("BinLimits", _) => Array::row(vec![first, last]).into(),
        (_, Some(value)) => value,
        ("BinCounts", _) => {
            let settings = [("Data", kept(call, "Data")?), ("BinEdges", edges.into())];
            count(call, &settings).ok()?.1.into()
        }
        ("Normalization", _) => "count".into(),
        ("BinMethod", _) => "auto".into(),
        _ => Value::default(),
    })
}
