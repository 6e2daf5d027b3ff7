//! One number as text, in the styles of C's `printf`.

use crate::linalg::c64;

fn special(x: f64) -> Option<String> {
    let name = match x {
        f64::INFINITY => "Inf",
        f64::NEG_INFINITY => "-Inf",
        _ if x.is_nan() => "NaN",
        _ => return None,
    };
    Some(name.into())
}

/// More digits than any double has, and fewer than Rust's formatter refuses.
const MOST_DIGITS: usize = 1100;

/// `%.Nf`
pub fn fixed(x: f64, decimals: usize) -> String {
    special(x).unwrap_or_else(|| format!("{x:.*}", decimals.min(MOST_DIGITS)))
}

/// `%.Ne`
pub fn exponential(x: f64, decimals: usize) -> String {
    special(x).unwrap_or_else(|| {
        let (mantissa, exponent) = split(x, decimals);
        format!("{mantissa}e{exponent:+03}")
    })
}

fn split(x: f64, decimals: usize) -> (String, i32) {
    let text = format!("{x:.*e}", decimals.min(MOST_DIGITS));
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    (mantissa.to_owned(), exponent.parse().unwrap_or(0))
}

/// `%#.Ng`: with its trailing zeros.
pub fn significant(x: f64, digits: usize) -> String {
    let digits = digits.clamp(1, MOST_DIGITS);
    match split(x, digits - 1).1 {
        exponent if exponent < -4 || exponent >= digits as i32 => exponential(x, digits - 1),
        exponent => fixed(x, (digits as i32 - 1 - exponent) as usize),
    }
}

/// `%.Ng`
pub fn general(x: f64, digits: usize) -> String {
    let text = significant(x, digits);
    let (mantissa, exponent) = text.split_at(text.find('e').unwrap_or(text.len()));
    let mantissa = if mantissa.contains('.') { mantissa.trim_end_matches('0').trim_end_matches('.') } else { mantissa };
    format!("{mantissa}{exponent}")
}

/// The first continued fraction within a millionth of `x`. If that is no shorter, `x` itself with so many digits.
pub fn ratio(x: f64, digits: usize) -> String {
    let (mut rest, mut last, mut before) = (x, [x.round(), 1.0], [1.0, 0.0]);
    while (x - last[0] / last[1]).abs() > 1e-6 * x.abs() && last[1].abs() < 1e9 {
        rest = 1.0 / (rest - rest.round());
        let next = [0, 1].map(|k| last[k] * rest.round() + before[k]);
        before = std::mem::replace(&mut last, next);
    }
    match [last[0] * last[1].signum() + 0.0, last[1].abs()] {
        [above, below] if !(above.abs() < 1e9 && below < 1e9) => general(x, digits),
        [above, 1.0] => fixed(above, 0),
        [above, below] => format!("{above}/{below}"),
    }
}

/// The shortest text that reads back as `x`.
pub fn exact(x: f64) -> String {
    let mut texts = (15..=17).map(|digits| general(x, digits));
    texts.find(|text| text.parse() == Ok(x)).unwrap_or_else(|| general(x, 17))
}

/// `a+bi`, or `a` alone for a real, with each part written by `part`.
pub fn complex(z: c64, part: impl Fn(f64) -> String) -> String {
    match z.im {
        0.0 => part(z.re + 0.0),
        im => format!("{}{}{}i", part(z.re + 0.0), if im < 0.0 { '-' } else { '+' }, part(im.abs())),
    }
}

/// The significant digits that `num2str` gives numbers up to `largest`: four decimals, and at least five digits.
pub fn brief_digits(largest: f64) -> usize {
    (largest.log10().floor().max(0.0) as usize).saturating_add(5).min(16)
}

/// As `num2str` writes a scalar.
pub fn brief(z: c64) -> String {
    let digits = brief_digits([z.re, z.im].iter().filter(|x| x.is_finite()).fold(0.0, |most, x| x.abs().max(most)));
    complex(z, |x| if x.fract() == 0.0 && x.abs() < 1e16 { fixed(x, 0) } else { general(x, digits) })
}
