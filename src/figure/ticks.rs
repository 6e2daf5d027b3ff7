//! Round numbers along a ruler, and their labels.

use super::limits::Scale;
use super::model::Ruler;

/// 1, 2 or 5 times a power of ten.
#[derive(Debug, Clone, Copy)]
pub struct Step {
    digit: i64,
    power: i32,
}

impl Step {
    /// The smallest that is at least `length`.
    pub fn covering(length: f64) -> Self {
        let mut step = Self { digit: 1, power: length.log10().floor().clamp(-320.0, 308.0) as i32 };
        while step.times(1) < length * (1.0 - 1e-6) {
            step = step.coarser();
        }
        step
    }

    fn coarser(self) -> Self {
        match self.digit {
            1 => Self { digit: 2, ..self },
            2 => Self { digit: 5, ..self },
            _ => Self { digit: 1, power: self.power + 1 },
        }
    }

    /// The double nearest to the multiple, so that three steps of 0.1 are 0.3.
    fn times(self, count: i64) -> f64 {
        format!("{}e{}", count.saturating_mul(self.digit), self.power).parse().unwrap_or(f64::NAN)
    }

    pub fn multiples(self, low: f64, high: f64) -> Vec<f64> {
        let [first, last] = [(low / self.times(1) - 1e-6).ceil(), (high / self.times(1) + 1e-6).floor()];
        (first as i64..=last as i64).take(1000).map(|count| self.times(count)).collect()
    }

    /// Round limits around the values. Rounding errors in the data do not cost another step.
    pub fn enclose(low: f64, high: f64) -> [f64; 2] {
        let step = Self::covering((high - low) / 10.0);
        let counts = [(low / step.times(1) + 1e-6).floor(), (high / step.times(1) - 1e-6).ceil()];
        counts.map(|count| step.times(count as i64))
    }
}

#[derive(Debug, Default)]
pub struct Ticks {
    pub values: Vec<f64>,
    /// One for each value, in TeX.
    pub labels: Vec<String>,
    pub minor: Vec<f64>,
    /// What the labels have in common, such as `\times10^{-19}`.
    pub factor: String,
}

impl Scale {
    /// The ruler's own ticks, or the densest round ones that pass the test for room.
    pub fn ticks(&self, ruler: &Ruler, fits: impl Fn(&Ticks) -> bool) -> Ticks {
        if let Some(chosen) = &ruler.ticks {
            let (places, values): (Vec<usize>, _) =
                chosen.iter().copied().enumerate().filter(|&(_, value)| self.contains(value)).take(2000).unzip();
            return relabelled(self.labelled(ruler, values), ruler, places);
        }
        // Labels without ticks of their own belong to the ticks that a script sees, whatever the room.
        let settled = ruler.tick_labels.as_ref().is_some_and(|labels| !labels.is_empty());
        let mut best: Option<Ticks> = None;
        for values in self.candidates() {
            if values.len() < 2 && best.is_some() {
                break;
            }
            let ticks = best.insert(self.labelled(ruler, values));
            if settled || fits(ticks) {
                break;
            }
        }
        let best = best.unwrap_or_default();
        let places = (0..best.values.len()).collect();
        relabelled(best, ruler, places)
    }

    fn decades(&self) -> std::ops::RangeInclusive<i32> {
        (self.low.log10() - 1e-9).ceil() as i32..=(self.high.log10() + 1e-9).floor() as i32
    }

    fn in_decades(&self, digits: &[i64]) -> Vec<f64> {
        let powers = self.decades().start() - 1..=*self.decades().end();
        let values = powers.flat_map(|power| digits.iter().map(move |&digit| Step { digit, power }.times(1)));
        values.filter(|&value| self.contains(value)).collect()
    }

    /// Sets of ticks, from dense to sparse.
    fn candidates(&self) -> Vec<Vec<f64>> {
        if self.log && self.decades().count() >= 2 {
            let every = |stride: i32| self.decades().filter(move |power| power % stride == 0);
            let strides = [1, 2, 3, 5, 10, 20, 50, 100, 200].into_iter().filter(|&stride| every(stride).count() <= 11);
            return strides
                .map(|stride| every(stride).map(|power| Step { digit: 1, power }.times(1)).collect())
                .collect();
        }
        if self.log && self.high / self.low > 5.0 {
            return vec![self.in_decades(&[1, 2, 5]), self.in_decades(&[1, 3])];
        }
        let finest = Step::covering((self.high - self.low) / 11.0);
        let steps = std::iter::successors(Some(finest), |step| Some(step.coarser()));
        steps.take(5).map(|step| step.multiples(self.low, self.high)).collect()
    }

    fn labelled(&self, ruler: &Ruler, values: Vec<f64>) -> Ticks {
        let minor = match values[..] {
            _ if self.log && self.decades().count() <= 10 => self.in_decades(&[1, 2, 3, 4, 5, 6, 7, 8, 9]),
            [first, second, ..] if !self.log && (second - first) * 100.0 > self.high - self.low => {
                Step::covering((second - first) / 5.0).multiples(self.low, self.high)
            }
            _ => Vec::new(),
        };
        let is_decade = |value: &f64| (value.log10() - value.log10().round()).abs() < 1e-9;
        let (labels, factor) = if self.log && values.iter().all(is_decade) {
            (values.iter().map(|value| format!("10^{{{}}}", value.log10().round() + 0.0)).collect(), String::new())
        } else if self.log && self.high / self.low > 1e3 {
            (values.iter().map(|&value| brief(value)).collect(), String::new())
        } else {
            self.decimal_labels(ruler, &values)
        };
        Ticks { values, labels, minor, factor }
    }

    fn decimal_labels(&self, ruler: &Ruler, values: &[f64]) -> (Vec<String>, String) {
        let (span, format) = (self.high - self.low, &ruler.format);
        let automatic = ruler.exponent.is_none() && format.decimals.is_none();
        // Values that agree in many digits are shown as their differences from a round one.
        let offset = match automatic && span < 1e-5 * self.high.abs() {
            true => [1e3, 1e2, 10.0, 1.0, 0.1].into_iter().find_map(|times| {
                Step::covering(span * times).multiples(self.low - span, self.high + span).first().copied()
            }),
            false => None,
        };
        let shifted = || values.iter().map(|value| value - offset.unwrap_or(0.0));
        let magnitude = (shifted().fold(0.0, |most: f64, value| most.max(value.abs())) * 1.0001).log10().floor();
        let exponent = match ruler.exponent {
            Some(exponent) => exponent.clamp(-300.0, 300.0),
            None if automatic && magnitude.is_finite() && !(-2.0..5.0).contains(&magnitude) => magnitude.max(-300.0),
            None => 0.0,
        };
        let unit = 10f64.powf(exponent);
        let digits = if ruler.ticks.is_some() && offset.is_none() { 3.0 } else { 2.0 };
        let smallest = if self.log && offset.is_none() { span.min(self.low) } else { span };
        let decimals = (digits - (smallest / unit).log10().floor()).clamp(0.0, 30.0) as usize;
        let label = |value: f64| {
            let number =
                format.decimals.map_or_else(|| trimmed(value / unit, decimals), |n| format!("{:.n$}", value / unit));
            format!("{}{number}{}", format.prefix, format.suffix)
        };
        let mut factor = if exponent == 0.0 { String::new() } else { format!("\\times10^{{{exponent}}}") };
        if let Some(offset) = offset {
            factor += &format!(" {} {}", if offset < 0.0 { '−' } else { '+' }, written(offset.abs(), 15));
        }
        (shifted().map(label).collect(), factor)
    }
}

/// Puts the script's own labels on the ticks, which have the given places in its list.
fn relabelled(mut ticks: Ticks, ruler: &Ruler, places: Vec<usize>) -> Ticks {
    if let Some(labels) = &ruler.tick_labels {
        ticks.labels = places.into_iter().map(|k| labels.get(k).cloned().unwrap_or_default()).collect();
        ticks.factor.clear();
    }
    ticks
}

fn trimmed(value: f64, decimals: usize) -> String {
    let text = format!("{value:.decimals$}");
    let text = if decimals > 0 { text.trim_end_matches('0').trim_end_matches('.') } else { &text };
    if text == "-0" { "0" } else { text }.to_owned()
}

/// A number by itself, in TeX.
pub fn brief(value: f64) -> String {
    written(value, 3)
}

fn written(value: f64, digits: usize) -> String {
    let magnitude = if value == 0.0 { 0.0 } else { value.abs().log10().floor() };
    match (-3.0..6.0).contains(&magnitude) {
        true => trimmed(value, (digits as f64 - 1.0 - magnitude).max(0.0) as usize),
        false => format!("{}\\times10^{{{magnitude}}}", trimmed(value / 10f64.powf(magnitude), digits - 1)),
    }
}
