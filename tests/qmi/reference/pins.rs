//! The file of pinned examples: reading it, writing it, and comparing an output with it.

use crate::cases::same_output;
use regex_lite::{Captures, Regex};
use std::fmt::{self, Display};
use std::sync::LazyLock;

static NO_IMAGINARY_PART: LazyLock<Regex> = LazyLock::new(|| Regex::new(r" [-+] +0(\.0+)?i").unwrap());
static TABLE_ROW: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"(?m)^ [-+.ei\d ]+$").unwrap());

/// What one built-in's example gives.
#[derive(Clone, Default, PartialEq)]
pub struct Pin {
    pub name: String,
    /// Why the example's own output is not pinned, if it is not.
    pub unpinned: Option<String>,
    /// The example, and then the lines that look at what it did.
    pub steps: Vec<Step>,
}

#[derive(Clone, PartialEq)]
pub struct Step {
    pub code: String,
    pub output: String,
}

/// The heading and the pins.
pub fn parse(text: &str) -> (&str, Vec<Pin>) {
    let mut parts = text.split("\n=== ");
    let heading = parts.next().unwrap();
    let pins = parts.map(|part| {
        let mut steps = part.split("\n>> ");
        let header = steps.next().unwrap().trim_end();
        let (name, unpinned) = header.split_once(" unpinned: ").map_or((header, None), |(name, why)| (name, Some(why)));
        let steps = steps.map(|step| {
            let (code, output) = step.split_once('\n').unwrap_or((step, ""));
            Step { code: code.into(), output: tidy(output) }
        });
        Pin { name: name.into(), unpinned: unpinned.map(String::from), steps: steps.collect() }
    });
    (heading, pins.collect())
}

impl Display for Pin {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let reason = self.unpinned.as_ref().map(|why| format!(" unpinned: {why}")).unwrap_or_default();
        writeln!(out, "\n=== {}{reason}", self.name)?;
        self.steps.iter().try_for_each(|step| write!(out, ">> {}\n{}", step.code, step.output))
    }
}

/// An output as the file holds it: without empty lines or trailing blanks, which editors do not keep.
pub fn tidy(output: &str) -> String {
    output.lines().map(str::trim_end).filter(|line| !line.is_empty()).flat_map(|line| [line, "\n"]).collect()
}

/// Whether two outputs agree as those of a case must, once rounding noise is set aside.
pub fn agree(got: &str, pinned: &str) -> bool {
    same_output(&without_noise(got), &without_noise(pinned)).is_ok()
}

/// Rounding decides whether a result has an imaginary part of 0.0000, and with its signs how wide the columns are.
fn without_noise(output: &str) -> String {
    let text = NO_IMAGINARY_PART.replace_all(output, "");
    TABLE_ROW.replace_all(&text, |row: &Captures| row[0].split_whitespace().collect::<Vec<_>>().join(" ")).into()
}

#[test]
fn rounding_noise_agrees_and_a_wrong_digit_does_not() {
    assert!(agree("ans = -1.0000 - 0.0000i", "ans = -1"));
    assert!(agree("   1.0000  -0.0000\n   0.7072   2.0000", "  1   0\n  0.7071   2.0000"));
    assert!(!agree("ans = 0.7073", "ans = 0.7071"));
    assert!(!agree("ans = 1.0000 + 0.0010i", "ans = 1"));
    assert!(!agree("ans = 0.5000 - 0.5000i", "ans = 0.5000 + 0.5000i"));
    assert!(!agree("ans = 2.0885e-44", "ans = 2.0885e-45"));
    assert!(!agree("ans = 'a b'", "ans = 'a   b'"));
}
