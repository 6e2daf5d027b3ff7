//! The properties of a histogram's bins. `histcounts` does the binning, again whenever one of them is set.

use crate::builtins::call::pick;
use crate::builtins::graphics::handle::Object;
use crate::builtins::options::IGNORED;
use crate::builtins::prelude::*;
use crate::figure::model::{Binning, Kind};

#[derive(Clone, Copy)]
pub enum BinProperty {
    Data,
    Count,
    Edges,
    Width,
    Limits,
    Method,
    Heights,
    Normalization,
}

#[rustfmt::skip]
const NAMES: &[(&str, BinProperty)] = &[
    ("Data", BinProperty::Data), ("NumBins", BinProperty::Count), ("BinEdges", BinProperty::Edges),
    ("BinWidth", BinProperty::Width), ("BinLimits", BinProperty::Limits), ("BinMethod", BinProperty::Method),
    ("BinCounts", BinProperty::Heights), ("Normalization", BinProperty::Normalization),
];

impl BinProperty {
    /// Shorter words are left for the histogram's other properties.
    pub fn named(word: &str) -> Option<Self> {
        pick(word, NAMES).filter(|_| word.len() > 2)
    }

    /// As [`BinProperty::named`], if the object is a histogram.
    pub fn of(call: &mut Call, object: Object, word: &str) -> Option<Self> {
        let is_histogram = object.plot.is_some() && object.plot(call.inspect(object)).kind == Kind::Histogram;
        if is_histogram { Self::named(word) } else { None }
    }

    pub fn store(self, binning: &mut Binning, value: &Value) -> Result<()> {
        let numbers = || -> Result<_> { Ok(value.reals()?.try_into_owned()?) };
        let word = || if value.is_blank() { Ok(None) } else { value.string().map(Some) };
        match self {
            Self::Data => binning.data = numbers()?,
            Self::Count => binning.bin_count = numbers()?,
            Self::Edges => binning.edges = numbers()?,
            Self::Width => binning.width = numbers()?,
            Self::Limits => binning.limits = numbers()?,
            Self::Heights => binning.heights = numbers()?,
            Self::Method => binning.method = word()?,
            Self::Normalization => binning.normalization = word()?,
        }
        Ok(())
    }

    pub fn set(self, call: &mut Call, object: Object, value: &Value) -> Result<()> {
        memory::check_room::<u8>(object.plot(call.inspect(object)).bytes())?;
        let mut binning = object.plot(call.inspect(object)).binning.clone().unwrap_or_default();
        // A new way to choose the bins replaces the old one.
        if matches!(self, Self::Count | Self::Edges | Self::Width | Self::Method) {
            for rival in [Self::Count, Self::Edges, Self::Width, Self::Method] {
                rival.store(&mut binning, &Value::default())?;
            }
        }
        self.store(&mut binning, value)?;
        let Bins { edges, heights } = Bins::of(call, &binning)?;
        let plot = object.plot(call.edit(object));
        plot.x = edges;
        plot.y = heights;
        plot.binning = Some(binning);
        Ok(())
    }

    pub fn get(self, call: &mut Call, object: Object) -> Result<Value> {
        let plot = object.plot(call.inspect(object));
        let binning = plot.binning.get_or_insert_default();
        let [first, .., last] = *plot.x.data() else { bail!("this histogram has no bins") };
        let count = plot.x.data().len() - 1;
        Ok(match self {
            Self::Data => binning.data.try_clone()?.into(),
            Self::Count => count.into(),
            Self::Edges => plot.x.try_clone()?.into(),
            Self::Width => ((last - first) / count as f64).into(),
            Self::Limits => Array::row(vec![first, last]).into(),
            Self::Method => binning.method.as_deref().unwrap_or("auto").into(),
            Self::Normalization => binning.normalization.as_deref().unwrap_or("count").into(),
            Self::Heights if is_given(&binning.heights) => binning.heights.try_clone()?.into(),
            Self::Heights => {
                let plain =
                    Binning { data: binning.data.try_clone()?, edges: plot.x.try_clone()?, ..Binning::default() };
                Bins::of(call, &plain)?.heights.into()
            }
        })
    }
}

fn is_given(numbers: &Array<f64>) -> bool {
    !numbers.data().is_empty()
}

pub struct Bins {
    pub edges: Array<f64>,
    pub heights: Array<f64>,
}

impl Bins {
    pub fn of(call: &mut Call, binning: &Binning) -> Result<Self> {
        let Binning { edges, heights, .. } = binning;
        if is_given(heights) && is_given(edges) {
            let count = heights.data().len();
            if edges.data().len() != count + 1 {
                bail!("{count} counts need {} edges, not {}", count + 1, edges.data().len());
            }
            if binning.normalization.as_ref().is_some_and(|word| !word.eq_ignore_ascii_case("count")) {
                let warning = error!("a histogram draws its BinCounts as they are, without the Normalization");
                call.runtime.warn_once(warning.with_help("scale the counts yourself").with_identifier(IGNORED));
            }
            return Ok(Self { edges: edges.try_clone()?, heights: heights.try_clone()? });
        }
        if is_given(heights) {
            let warning = error!("a histogram draws its BinCounts only if it is given BinEdges too");
            call.runtime.warn_once(warning.with_identifier(IGNORED));
        }
        let mut args: Values = [binning.data.try_clone()?.into()].into_iter().collect();
        if let Some(bins) = [edges, &binning.bin_count].into_iter().find(|bins| is_given(bins)) {
            args.push(bins.try_clone()?.into());
        }
        for (name, numbers) in [("BinWidth", &binning.width), ("BinLimits", &binning.limits)] {
            if is_given(numbers) {
                args.extend([name.into(), numbers.try_clone()?.into()]);
            }
        }
        for (name, word) in [("BinMethod", &binning.method), ("Normalization", &binning.normalization)] {
            if let Some(word) = word {
                args.extend([name.into(), word.as_str().into()]);
            }
        }
        let results = call.runtime.call(&"histcounts".into(), args, 2)?;
        Ok(Self { edges: results[1].reals()?.try_into_owned()?, heights: results[0].reals()?.try_into_owned()? })
    }
}
