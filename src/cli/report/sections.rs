//! Cuts a script at its `%%` lines.

use super::Shown;
use crate::cli::lexer::{self, Kind};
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
    let comments = lexer::tokens(text).into_iter().filter(|token| token.kind == Kind::Comment);
    let mut headings = comments
        .filter(|token| title(&text[token.range.clone()]).is_some() && lexer::begins_line(&text[..token.range.start]))
        .peekable();
    let lines: Vec<&str> = text.split_inclusive('\n').collect();
    let (mut starts, mut offset) = (vec![0], 0);
    for (number, line) in lines.iter().enumerate() {
        offset += line.len();
        if headings.next_if(|heading| heading.range.start < offset).is_some() && number > 0 {
            starts.push(number);
        }
    }
    starts.push(lines.len());
    starts.windows(2).map(|pair| section(&lines, pair[0]..pair[1])).collect()
}

/// `%% Title` begins a section; a rule of `%%%%%` does not.
fn title(line: &str) -> Option<&str> {
    line.trim().strip_prefix("%%").filter(|rest| rest.is_empty() || rest.starts_with([' ', '\t'])).map(str::trim)
}

fn section(all: &[&str], range: Range<usize>) -> Section {
    let mut lines = all[range.clone()].iter().peekable();
    let title = lines.next_if(|line| title(line).is_some()).and_then(|line| title(line)).unwrap_or_default().to_owned();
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
        title,
        prose,
        code: lines.copied().collect::<String>().trim_end().into(),
        code_line,
        lines: range,
        shown: None,
    }
}
