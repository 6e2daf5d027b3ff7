//! Mistakes in the headings and the ends of blocks.

use super::{expected, habits, here, token, unexpected};
use crate::syntax::SyntaxError;
use crate::syntax::cursor::Cursor;
use crate::syntax::token::next_word;

/// The block at `opener` meets `at` instead of its `end`.
pub fn missing_end(opener: Cursor, at: Cursor) -> SyntaxError {
    let (block, found) = (next_word(opener), token(at));
    let last_part = match (block, found) {
        ("if", "else" | "elseif") => Some("else"),
        ("switch", "case" | "otherwise") => Some("otherwise"),
        ("try", "catch") => Some("catch"),
        _ => None,
    };
    if let Some(last) = last_part.filter(|_| at.indentation().is_none() || at.indentation() >= opener.indentation()) {
        return here(at, format!("`{found}` cannot come after the `{last}` of its `{block}`"), "")
            .with_label(opener.span_of(block.len()), "the block begins here");
    }
    // An inner block that lacks its `end` takes the next one, which is indented for a block further out.
    let outdented = at.context.outdented.borrow();
    let thief = outdented.iter().find(|(start, _)| *start > opener.position());
    let culprit = thief.map_or(opener, |(start, _)| at.moved_to(*start));
    let block = next_word(culprit);
    let error = SyntaxError::new(format!("this `{block}` has no `end`"), culprit.span_of(block.len()), "opened here");
    let error = match thief {
        Some((_, end)) => {
            error.with_label(at.moved_to(*end).span_of(3), "by its indentation, this closes an outer block")
        }
        None if found.is_empty() => error,
        None => error.with_label(at.span_of(found.len()), "expected `end` before this"),
    };
    let help = if has_else_if(opener, at) {
        "`else if` opens a second block, which needs its own `end`; did you mean `elseif`?".into()
    } else {
        format!("add `end` after the last statement of the `{block}` block")
    };
    error.with_help(help).incomplete_if(at.text.is_empty())
}

fn has_else_if(opener: Cursor, at: Cursor) -> bool {
    at.before()[opener.position()..].lines().any(|line| line.trim_start().starts_with("else if"))
}

pub fn stray_closer(at: Cursor) -> SyntaxError {
    let found = token(at);
    let owner = match found {
        "else" | "elseif" => "`if`",
        "case" | "otherwise" => "`switch`",
        "catch" => "`try`",
        _ => "block",
    };
    let error = here(at, format!("this `{found}` belongs to no {owner}"), "");
    if at.text[found.len()..].trim_start().starts_with('=') {
        return error.with_help(format!("`{found}` is a keyword, so it cannot name a variable"));
    }
    error.with_help("is there an `end` too many?")
}

/// What is wrong, if anything, with the text at `next`, after the expression that follows a keyword at `start`.
pub fn after_heading(start: Cursor, next: Cursor) -> Option<SyntaxError> {
    if next.text.starts_with("=<") || next.text.starts_with("=>") {
        return habits::foreign_operand(nom::Input::take_from(&next, 1));
    }
    if next.text.starts_with('=') {
        return Some(
            here(next, "`=` assigns, and cannot be used in a condition", "").with_help("to compare, write `==`"),
        );
    }
    let is_negation = next.before()[start.position()..].trim() == "not";
    if is_negation {
        return Some(
            here(super::skip_gap(start), "`not` is not an operator", "").with_help("write `~`, as in `~done`"),
        );
    }
    habits::word_operator(next)
}

pub fn bad_loop(at: Cursor) -> SyntaxError {
    expected(at, "a variable and `=` after `for`").with_help("a loop begins like `for k = 1:n`, and closes with `end`")
}

pub fn bad_signature(at: Cursor) -> SyntaxError {
    expected(at, "a function's outputs, name and inputs")
        .with_help("a function begins like `function [a, b] = name(x, y)`")
}

pub fn bad_parameter(at: Cursor) -> SyntaxError {
    match token(at) {
        "" => unexpected(at),
        "=" => here(at, "an input cannot have a default value here", "")
            .with_help("give it in an `arguments` block, or test `nargin`"),
        "," => expected(nom::Input::take_from(&at, 1), "the name of an input"),
        _ => expected(at, "the names of the inputs, between commas"),
    }
}
