//! Divides each section of a script into its title, its prose and its code.

use super::Shown;
use qmi::outline;
use std::ops::Range;

pub struct Section {
    /// Counted from 0.
    pub lines: Range<usize>,
    pub title: String,
    /// The comment lines under the title, without their marks.
    pub prose: Vec<String>,
    pub code: String,
    /// The line on which `code` begins.
    pub code_line: usize,
    /// `None` if the section did not run.
    pub shown: Option<Vec<Shown>>,
}

pub fn split(text: &str) -> Vec<Section> {
    let lines: Vec<&str> = text.split_inclusive('\n').collect();
    outline::sections(text).into_iter().map(|found| section(&lines, found)).collect()
}

fn section(all: &[&str], outline::Section { lines: range, title, .. }: outline::Section) -> Section {
    let mut lines = all[range.clone()].iter().skip(title.is_some().into()).peekable();
    let is_prose = |line: &&&str| line.trim_start().starts_with(['%', '#']) && !matches!(line.trim(), "%{" | "#{");
    let unmarked = |line: &&str| {
        let text = line.trim().trim_start_matches(['%', '#']);
        text.strip_prefix(' ').unwrap_or(text).to_owned()
    };
    lines.next_if(|line| line.starts_with("#!"));
    let prose = std::iter::from_fn(|| lines.next_if(is_prose)).map(unmarked).collect();
    while lines.next_if(|line| line.trim().is_empty()).is_some() {}
    let code_line = range.end - lines.len();
    Section {
        title: title.unwrap_or_default().into(),
        prose,
        code: lines.copied().collect::<String>().trim_end().into(),
        code_line,
        lines: range,
        shown: None,
    }
}
