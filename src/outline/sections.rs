//! Cuts a script at its `%%` lines.

use super::tokens::{TokenKind, begins_line, tokens};
use std::ops::Range;

/// The lines from one `%%` line to the next, or those before the first.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Section<'a> {
    /// Counted from 0, as [`run_lines`](crate::Interpreter::run_lines) takes them.
    pub lines: Range<usize>,
    /// What follows the `%%`; `None` for the lines before the first.
    pub title: Option<&'a str>,
}

/// Sections that cover the whole of `text`. There is at least one.
pub fn sections(text: &str) -> Vec<Section<'_>> {
    let mut found = vec![Section { lines: 0..text.split_inclusive('\n').count(), title: None }];
    let mut line = 0;
    for token in tokens(text) {
        let piece = &text[token.range.clone()];
        if token.kind == TokenKind::Comment
            && let Some(title) = title(piece)
            && begins_line(&text[..token.range.start])
            && let Some(Section { lines, title: earlier }) = found.pop()
        {
            found.extend((line > 0).then_some(Section { lines: lines.start..line, title: earlier }));
            found.push(Section { lines: line..lines.end, title: Some(title) });
        }
        line += piece.matches('\n').count();
    }
    found
}

/// `%% Title` begins a section; a rule of `%%%%%` does not.
fn title(comment: &str) -> Option<&str> {
    comment.trim().strip_prefix("%%").filter(|rest| rest.is_empty() || rest.starts_with([' ', '\t'])).map(str::trim)
}
