//! Habits from other languages, and the parts of Matlab and Octave that are left out.

use super::{here, is_at_line_end, skip_gap};
use crate::syntax::SyntaxError;
use crate::syntax::cursor::Cursor;
use crate::syntax::token::{at_terminator, equals, next_word, word};
use nom::Input;

/// A statement that would otherwise pass for a command or a call, and fail obscurely when it runs.
pub fn foreign_statement(at: Cursor) -> Option<SyntaxError> {
    if at.text.starts_with('!') {
        return shell_command(at);
    }
    let (rest, first) = word(at).ok()?;
    let next = skip_gap(rest);
    let line = || next.text.lines().next().unwrap_or_default().trim_end();
    let (message, help) = match first {
        "classdef" => ("classes (`classdef`) are not supported", "keep the data in a struct, and pass it to functions"),
        "do" if at_terminator(rest).is_ok() => (
            "`do ... until` loops are not supported",
            "write `while true`, and leave it with `if condition, break, end`",
        ),
        "unwind_protect" => ("`unwind_protect` is not supported", "use `try ... catch ... end`, and clean up after it"),
        "spmd" => ("parallel workers (`spmd`) are not supported", "use a `for` loop; large kernels use every core"),
        "elif" | "elsif" => ("this keyword is spelled `elseif`", "write `elseif condition`, without a colon"),
        "def" if line().ends_with(':') => {
            ("`def` does not define a function here", "write `function y = name(x)`, and close it with `end`")
        }
        _ => return None,
    };
    (equals(next).is_err() && !at.context.is_variable(first)).then(|| here(at, message, "").with_help(help))
}

/// `!done` negates, but `!ls` is meant for a shell.
fn shell_command(at: Cursor) -> Option<SyntaxError> {
    let start = skip_gap(at.take_from(1));
    let is_command = match word(start) {
        Ok((rest, name)) => {
            !at.context.is_variable(name) && !matches!(name, "true" | "false") && !skip_gap(rest).text.starts_with('(')
        }
        Err(_) => start.text.starts_with('/') || start.text.starts_with("./"),
    };
    let help = "run it in a terminal; a script can use `mkdir`, `delete`, `save` and `load`";
    is_command.then(|| here(at, "shell commands (`!`) are not supported", "").with_help(help))
}

/// Where an operand should begin.
pub fn foreign_operand(at: Cursor) -> Option<SyntaxError> {
    let earlier = at.before().trim_end_matches([' ', '\t']);
    let pair = |first: char, second: &str| at.before().ends_with(first) && at.text.starts_with(second);
    let in_brackets = at.surroundings().bracket.is_some();
    let (message, help) = match at.next_char() {
        _ if !in_brackets && (earlier.ends_with(':') && is_at_line_end(at) || is_lone_colon(at)) => {
            ("a line cannot end with `:`", "a block needs no colon after its heading, and closes with `end`")
        }
        _ if at.text.starts_with("//") || at.text.starts_with("/*") => {
            ("this is not a comment", "comments begin with `%`")
        }
        _ if pair('/', "/") => {
            ("`//` is not an operator", "comments begin with `%`; `floor(a/b)` divides and rounds down")
        }
        _ if pair('<', ">") => ("`<>` is not an operator", "\"not equal\" is written `~=`"),
        _ if pair('=', "<") || pair('=', ">") => ("the `=` comes second in a comparison", "write `<=` or `>=`"),
        Some(':') if in_brackets => ("a range needs both its ends", "write `1:n`, `2:end` or `end:-1:1`"),
        Some(')' | ',') if earlier.ends_with(':') => ("a range needs both its ends", "write `2:end` to reach the last"),
        Some(',' | ']') if earlier.ends_with('~') && at.in_rows() => {
            ("`~` alone can only stand for an unwanted output", "write it as in `[~, k] = max(x)`")
        }
        _ => return None,
    };
    Some(here(at, message, "").with_help(help))
}

fn is_lone_colon(at: Cursor) -> bool {
    at.text.starts_with(':') && is_at_line_end(skip_gap(at.take_from(1)))
}

/// Where an operator or the end of the statement should be.
pub fn foreign_operator(at: Cursor) -> Option<SyntaxError> {
    let follows_name = at
        .before()
        .trim_end_matches(|c: char| c.is_ascii_digit())
        .ends_with(|c: char| c.is_alphabetic() || ")}_".contains(c));
    let (message, help) = match at.next_char()? {
        '[' if follows_name => ("square brackets do not index", "use parentheses, and count from 1: `x(1)`"),
        '@' => ("`@` does not multiply", "`*` is the matrix product, and `.*` works element by element"),
        '!' if !at.text.starts_with("!=") => ("`!` is not the factorial", "write `factorial(n)`"),
        _ => return word_operator(at),
    };
    Some(here(at, message, "").with_help(help))
}

pub fn word_operator(at: Cursor) -> Option<SyntaxError> {
    let found = next_word(at);
    let help = match found {
        "and" => "write `&&`, or `&` for arrays",
        "or" => "write `||`, or `|` for arrays",
        "in" => "write `ismember(x, values)`",
        "then" => "leave it out: the statements follow the condition directly",
        _ => return None,
    };
    let is_other_use = at.context.is_variable(found) || equals(skip_gap(at.take_from(found.len()))).is_ok();
    (!is_other_use).then(|| here(at, format!("`{found}` is not a keyword"), "").with_help(help))
}
