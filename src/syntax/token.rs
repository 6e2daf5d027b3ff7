//! Spaces, comments, words and keywords.

use super::SyntaxError;
use super::ast::Name;
use super::cursor::{Cursor, Parsed, Rule, mismatch, spanned};
use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_while, take_while1};
use nom::character::complete::{char, one_of, satisfy};
use nom::combinator::{eof, not, opt, peek, recognize, verify};
use nom::multi::many0_count;
use nom::sequence::{preceded, terminated};
use nom::{Input, Parser};

/// The keywords that end a run of statements, rather than begin a statement.
pub const CLOSERS: [&str; 13] = [
    "end",
    "else",
    "elseif",
    "case",
    "otherwise",
    "catch",
    "endif",
    "endfor",
    "endparfor",
    "endwhile",
    "endswitch",
    "endfunction",
    "end_try_catch",
];

const OPENERS: [&str; 12] = [
    "if",
    "for",
    "parfor",
    "while",
    "switch",
    "try",
    "function",
    "global",
    "persistent",
    "break",
    "continue",
    "return",
];

pub fn keywords() -> impl Iterator<Item = &'static str> {
    OPENERS.into_iter().chain(CLOSERS)
}

pub fn is_keyword(word: &str) -> bool {
    CLOSERS.contains(&word) || OPENERS.contains(&word)
}

pub fn is_word_char(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

/// A name or a keyword.
pub fn word<'a>(at: Cursor<'a>) -> Parsed<'a, &'a str> {
    let first = satisfy(|c| c.is_ascii_alphabetic() || c == '_');
    preceded(peek(first), take_while(is_word_char)).map(|found: Cursor<'a>| found.text).parse(at)
}

/// The word that stands here, or nothing.
pub fn next_word(at: Cursor<'_>) -> &str {
    word(at).map_or("", |(_, word)| word)
}

pub fn keyword<'a>(wanted: &'static str) -> impl Rule<'a, &'a str> {
    verify(word, move |found: &str| found == wanted)
}

pub fn name(at: Cursor) -> Parsed<Name> {
    spanned(verify(word, |found: &str| !is_keyword(found)))
        .map(|(text, span)| Name { text: text.into(), span })
        .parse(at)
}

/// The `=` of an assignment.
pub fn equals(at: Cursor) -> Parsed<char> {
    terminated(char('='), not(char('='))).parse(at)
}

fn blanks(at: Cursor) -> Parsed<Cursor> {
    take_while1(|c| c == ' ' || c == '\t').parse(at)
}

fn rest_of_line(at: Cursor) -> Parsed<Cursor> {
    take_till(|c| c == '\n').parse(at)
}

/// A comment, without the end of its last line.
fn comment(at: Cursor) -> Parsed<Cursor> {
    preceded(peek(one_of("%#")), alt((block_comment, rest_of_line))).parse(at)
}

fn block_comment(at: Cursor) -> Parsed<Cursor> {
    let mark = |line: &str| match line.trim() {
        "%{" | "#{" => 1,
        "%}" | "#}" => -1,
        _ => 0,
    };
    if mark(rest_of_line(at)?.1.text) != 1 || at.indentation().is_none() {
        return mismatch();
    }
    let (mut depth, mut length) = (0, 0);
    for line in at.text.split('\n') {
        depth += mark(line);
        if depth == 0 {
            return Ok(at.take_split(length + line.len()));
        }
        length += line.len() + 1;
    }
    let error = SyntaxError::new("this block comment is never closed", at.span_of(2), "it begins here");
    Err(error.with_help("end it with `%}` on a line of its own").incomplete_if(true).into())
}

/// `...` joins the next line that is not a comment to this one.
pub fn continuation(at: Cursor) -> Parsed<Cursor> {
    let comment_line = (opt(blanks), comment, opt(char('\n')));
    let (rest, skipped) =
        recognize((tag("..."), rest_of_line, opt(char('\n')), many0_count(comment_line))).parse(at)?;
    if rest.text.is_empty() {
        at.context.ends_in_continuation.set(true);
    }
    Ok((rest, skipped))
}

pub fn line_end(at: Cursor) -> Parsed<Cursor> {
    alt((tag("\n"), recognize((comment, opt(char('\n')))))).parse(at)
}

/// Skips what lies between two tokens, and tells whether there was anything. In parentheses that includes line ends.
pub fn gap(at: Cursor) -> Parsed<bool> {
    if !at.text.starts_with([' ', '\t', '.', '\n', '%', '#']) {
        return Ok((at, false));
    }
    let in_parentheses = at.surroundings().bracket.is_some_and(|bracket| !bracket.holds_rows);
    let line_end = |at| if in_parentheses { line_end(at) } else { mismatch() };
    many0_count(alt((blanks, continuation, line_end))).map(|count| count > 0).parse(at)
}

/// `rule`, after any gap.
pub fn spaced<'a, T>(rule: impl Rule<'a, T>) -> impl Rule<'a, T> {
    preceded(gap, rule)
}

/// The gap before something that continues an operand. Between the elements of a row there may be none.
pub fn joint(at: Cursor) -> Parsed<bool> {
    verify(gap, |spaced| !(*spaced && at.in_rows())).parse(at)
}

/// Skips all that lies between two statements.
pub fn separators(at: Cursor) -> Parsed<bool> {
    preceded(many0_count(spaced(alt((tag(";"), tag(","), line_end)))), gap).parse(at)
}

/// Succeeds, without moving, where a statement may stop.
pub fn at_terminator(at: Cursor) -> Parsed<()> {
    let closer = verify(word, |found: &str| CLOSERS.contains(&found));
    peek(spaced(alt((recognize(one_of(";,\n%#")), eof, recognize(closer))))).map(drop).parse(at)
}
