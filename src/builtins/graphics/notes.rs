//! Tells the user what a figure leaves out.

use crate::builtins::prelude::*;
use crate::host::Stream;
use std::collections::HashSet;

/// What has been said, in lower case.
#[derive(Default)]
struct Noted(HashSet<String>);

/// Says something the first time that it comes up.
pub fn note(call: &mut Call, text: &str) -> Result<()> {
    match call.state::<Noted>().0.insert(text.to_ascii_lowercase()) {
        true => call.session().write(Stream::Diagnostics, &format!("note: {}\n", crate::printable::line(text))),
        false => Ok(()),
    }
}

pub fn note_missing_letters(call: &mut Call, text: &str) -> Result<()> {
    match text.chars().all(crate::figure::has_letter) {
        true => Ok(()),
        false => {
            note(call, "no font here has all the letters of a label, so a PNG or PDF shows boxes; an SVG keeps them")
        }
    }
}

/// The real parts of data. Imaginary parts beyond rounding earn a warning.
pub fn real_parts(call: &mut Call, value: &Value) -> Result<Array<f64>> {
    if !value.is_complex() {
        return Ok(value.reals()?.try_into_owned()?);
    }
    let numbers = value.complexes()?;
    if is_truly_complex(&numbers) {
        let warning =
            error!("only the real parts of complex numbers are drawn").with_identifier("qmi:imaginaryDropped");
        call.runtime.warn_once(warning.with_help("plot real(z), imag(z) or abs(z).^2 to say which you mean"));
    }
    Ok(numbers.map(|z| z.re)?)
}

pub fn is_truly_complex(numbers: &Array<c64>) -> bool {
    let largest = |part: fn(&c64) -> f64| {
        numbers.data().iter().map(part).filter(|x| x.is_finite()).fold(0.0, |a, x| x.abs().max(a))
    };
    largest(|z| z.im) > 1e-8 * largest(|z| z.re)
}
