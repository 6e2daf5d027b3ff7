//! Runs of statements, and the statements that hold them.

use super::ast::{Expr, Name, Stmt, StmtKind};
use super::cursor::{Cursor, Parsed, expect, mismatch};
use super::explain;
use super::expression::expression;
use super::function::{function, open_ended_function};
use super::operand::{Brackets, enclosed};
use super::statement::simple_statement;
use super::token::{CLOSERS, at_terminator, equals, gap, keyword, name, next_word, separators, spaced, word};
use nom::Parser;
use nom::branch::alt;
use nom::character::complete::{char, one_of};
use nom::combinator::{eof, opt, peek, verify};
use nom::multi::{many0, many1_count};
use nom::sequence::{preceded, terminated};

pub fn program(at: Cursor) -> Parsed<Vec<Stmt>> {
    let (at, _) = separators(at)?;
    if !at.context.functions_have_ends && next_word(at) == "function" {
        return many1_count(open_ended_function).map(|_| Vec::new()).parse(at);
    }
    let (rest, statements) = terminated(statements, expect(eof, explain::stray_closer)).parse(at)?;
    let variables = at.context.variables.take();
    match variables.doubtful_commands.into_iter().find(|(name, _)| !variables.names.contains(name)) {
        Some((_, error)) => Err(error.into()),
        None => Ok((rest, statements)),
    }
}

/// Statements up to the keyword that closes them. Functions among them are set aside in the context.
pub fn statements(mut at: Cursor) -> Parsed<Vec<Stmt>> {
    let mut found = Vec::new();
    loop {
        (at, _) = separators(at)?;
        let rule = match next_word(at) {
            "if" => if_block,
            "for" | "parfor" => for_block,
            "while" => while_block,
            "switch" => switch_block,
            "try" => try_block,
            "function" if may_define_function(at) => {
                (at, ()) = function(at)?;
                continue;
            }
            word if at.text.is_empty() || word == "function" || CLOSERS.contains(&word) => return Ok((at, found)),
            _ => {
                let (rest, statement) = simple_statement(at)?;
                found.push(statement);
                at = rest;
                continue;
            }
        };
        let (rest, kind) = rule(at)?;
        let (rest, ()) = end(at, rest)?;
        found.push(Stmt { kind, span: at.span_to(rest), prints: false });
        at = rest;
    }
}

/// In a function file without `end`s, the next function ends this one.
fn may_define_function(at: Cursor) -> bool {
    at.context.functions_have_ends || !at.surroundings().in_function
}

fn body(at: Cursor) -> Parsed<Vec<Stmt>> {
    at.descend(|_| (), statements)
}

fn loop_body(at: Cursor) -> Parsed<Vec<Stmt>> {
    at.descend(|surroundings| surroundings.in_loop = true, statements)
}

/// The `end` of the block whose keyword is at `opener`.
#[inline(never)]
pub fn end<'a>(opener: Cursor<'a>, at: Cursor<'a>) -> Parsed<'a, ()> {
    let closes = |found: &str| match (next_word(opener), found.strip_prefix("end")) {
        (_, Some("")) | ("try", Some("_try_catch")) | ("parfor", Some("for")) => true,
        (block, suffix) => suffix == Some(block),
    };
    let (rest, _) = expect(verify(word, closes), |at| explain::missing_end(opener, at)).parse(at)?;
    if matches!((opener.indentation(), at.indentation()), (Some(block), Some(end)) if end < block) {
        at.context.outdented.borrow_mut().push((opener.position(), at.position()));
    }
    Ok((rest, ()))
}

/// The expression that follows a keyword. A statement may follow it without a comma.
#[inline(never)]
fn heading(at: Cursor) -> Parsed<Expr> {
    let (rest, value) = expression(at)?;
    explain::after_heading(at, gap(rest)?.0).map_or(Ok((rest, value)), |error| Err(error.into()))
}

fn if_block(at: Cursor) -> Parsed<StmtKind> {
    let (at, first) = preceded(word, (heading, body)).parse(at)?;
    let (at, mut branches) = many0(preceded(keyword("elseif"), (heading, body))).parse(at)?;
    let (at, otherwise) = opt(preceded(keyword("else"), body)).parse(at)?;
    branches.insert(0, first);
    Ok((at, StmtKind::If { branches, otherwise: otherwise.unwrap_or_default() }))
}

fn for_block(at: Cursor) -> Parsed<StmtKind> {
    (loop_heading, loop_body).map(|((variable, values), body)| StmtKind::For { variable, values, body }).parse(at)
}

#[inline(never)]
fn loop_heading(at: Cursor) -> Parsed<(Name, Expr)> {
    let (at, is_parallel) = word.map(|word| word == "parfor").parse(at)?;
    let variable = || terminated(spaced(expect(name, explain::bad_loop)), spaced(expect(equals, explain::bad_loop)));
    let workers = |at| if is_parallel { preceded(spaced(char(',')), expression).parse(at) } else { mismatch() };
    let in_parentheses = enclosed(Brackets::Group, terminated((variable(), expression), opt(workers)));
    let (rest, (variable, values)) = spaced(alt((in_parentheses, (variable(), heading)))).parse(at)?;
    at.context.declare(&variable.text);
    Ok((rest, (variable, values)))
}

fn while_block(at: Cursor) -> Parsed<StmtKind> {
    preceded(word, (heading, loop_body)).map(|(condition, body)| StmtKind::While { condition, body }).parse(at)
}

fn switch_block(at: Cursor) -> Parsed<StmtKind> {
    let (at, subject) = terminated(preceded(word, heading), (separators, first_case)).parse(at)?;
    let (at, cases) = many0(preceded(keyword("case"), (heading, body))).parse(at)?;
    let (at, otherwise) = opt(preceded(keyword("otherwise"), body)).parse(at)?;
    Ok((at, StmtKind::Switch { subject, cases, otherwise: otherwise.unwrap_or_default() }))
}

#[inline(never)]
fn first_case(at: Cursor) -> Parsed<()> {
    expect(at_terminator, |at| explain::expected(at, "`case` after `switch`")).parse(at)
}

fn try_block(at: Cursor) -> Parsed<StmtKind> {
    let (at, tried) = preceded(word, body).parse(at)?;
    let (at, catch) = opt(preceded(keyword("catch"), (opt(caught_name), body))).parse(at)?;
    let (caught, handler) = catch.unwrap_or_default();
    Ok((at, StmtKind::Try { body: tried, caught, handler }))
}

/// A name on the line of `catch` receives the error, unless it begins a statement.
#[inline(never)]
fn caught_name(at: Cursor) -> Parsed<Name> {
    let statement_follows = peek((spaced(name), spaced(one_of("(=")))).map(drop);
    let (rest, name) = terminated(spaced(name), alt((at_terminator, statement_follows))).parse(at)?;
    at.context.declare(&name.text);
    Ok((rest, name))
}
