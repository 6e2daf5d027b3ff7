//! What operators work on: names, literals, brackets, handles, and the indices after them.

use super::ast::{Access, AccessKind, Expr, ExprKind, Name, Quote};
use super::cursor::{Bracket, Cursor, Parsed, Rule, Surroundings, expect, mismatch, spanned};
use super::expression::expression;
use super::token::{equals, gap, joint, keyword, line_end, name, spaced, word};
use super::{explain, literal};
use nom::branch::alt;
use nom::bytes::complete::tag;
use nom::character::complete::{char, one_of};
use nom::combinator::{eof, not, opt, peek, recognize, value, verify};
use nom::multi::{many0, many0_count, separated_list0, separated_list1};
use nom::sequence::{preceded, terminated};
use nom::{Input, Parser};

pub fn operand(at: Cursor) -> Parsed<Expr> {
    let (rest, kind) = match at.next_char() {
        Some('(') => enclosed(Brackets::Group, expression).map(|inner| ExprKind::Group(inner.into())).parse(at),
        Some('[') => enclosed(Brackets::Matrix, rows).map(ExprKind::Matrix).parse(at),
        Some('{') => enclosed(Brackets::Cell, rows).map(ExprKind::Cell).parse(at),
        Some('@') => handle(at),
        _ => atom(at),
    }?;
    Ok((rest, Expr { kind, span: at.span_to(rest) }))
}

#[inline(never)]
fn atom(at: Cursor) -> Parsed<ExprKind> {
    let end = verify(keyword("end"), |_: &str| at.surroundings().in_index);
    alt((
        name.map(|name| ExprKind::Name(name.text)),
        literal::number,
        literal::text.map(|(text, quote)| ExprKind::Text(text, quote)),
        value(ExprKind::End, end),
    ))
    .parse(at)
}

#[derive(Clone, Copy, PartialEq)]
pub enum Brackets {
    Group,
    Matrix,
    Cell,
    Index,
    CellIndex,
}

/// `rule` between a pair of brackets, which decide what spaces, line ends and `end` mean in it.
pub fn enclosed<'a, T>(kind: Brackets, mut rule: impl Rule<'a, T>) -> impl Rule<'a, T> {
    let (opener, closer) = match kind {
        Brackets::Group | Brackets::Index => ('(', ')'),
        Brackets::Matrix => ('[', ']'),
        Brackets::Cell | Brackets::CellIndex => ('{', '}'),
    };
    move |at: Cursor<'a>| {
        let (inside, _) = char(opener).parse(at)?;
        let outer = at.surroundings();
        let holds_rows = matches!(kind, Brackets::Matrix | Brackets::Cell);
        let bracket = Some(Bracket { offset: at.position(), opener, closer, holds_rows });
        let in_index = outer.in_index || matches!(kind, Brackets::Index | Brackets::CellIndex);
        at.context.surroundings.set(Surroundings { bracket, in_index, ..outer });
        let outcome = rule.parse(inside).and_then(|(rest, found)| Ok((close(closer, rest)?.0, found)));
        at.context.surroundings.set(outer);
        outcome
    }
}

#[inline(never)]
fn close(closer: char, at: Cursor) -> Parsed<char> {
    spaced(expect(char(closer), explain::unexpected)).parse(at)
}

fn rows(at: Cursor) -> Parsed<Vec<Vec<Expr>>> {
    let (mut at, mut rows) = (at, Vec::new());
    loop {
        let (start, _) = row_ends(at)?;
        let (rest, row) = separated_list0(element_gap, element).parse(start)?;
        if row.is_empty() {
            return Ok((rest, rows));
        }
        rows.push(row);
        match row_ends(rest)? {
            (next, true) => at = next,
            (next, false) => return Ok((next, rows)),
        }
    }
}

/// Skips spare commas and the ends of rows, and tells whether a row ended.
#[inline(never)]
fn row_ends(at: Cursor) -> Parsed<bool> {
    let comma = || opt(spaced(char(',')));
    let row_end = (spaced(alt((tag(";"), line_end))), comma());
    preceded(comma(), many0_count(row_end)).map(|count| count > 0).parse(at)
}

pub fn element_gap(at: Cursor) -> Parsed<()> {
    alt((spaced(char(',')).map(drop), verify(gap, |spaced| *spaced).map(drop))).parse(at)
}

fn element(at: Cursor) -> Parsed<Expr> {
    preceded(not(at_row_end), expression).parse(at)
}

#[inline(never)]
fn at_row_end(at: Cursor) -> Parsed<Cursor> {
    spaced(alt((recognize(one_of(";\n%#]})")), eof))).parse(at)
}

#[inline(never)]
fn handle(at: Cursor) -> Parsed<ExprKind> {
    let (at, _) = (char('@'), gap).parse(at)?;
    let (at, Some(inputs)) = opt(parameters).parse(at)? else { return function_name(at) };
    let outside_index = |surroundings: &mut Surroundings| surroundings.in_index = false;
    let (rest, body) = at.descend(outside_index, expression)?;
    Ok((rest, ExprKind::Lambda { inputs, body: body.into() }))
}

#[inline(never)]
fn function_name(at: Cursor) -> Parsed<ExprKind> {
    let dotted = spanned(recognize(separated_list1(char('.'), name)));
    let found = dotted.map(|(name, span)| ExprKind::Handle(Name { text: name.text.into(), span }));
    let what = "a function's name or a list of inputs after `@`";
    expect(found, |at| explain::expected(at, what).with_help("write `@sin` or `@(x) x.^2`")).parse(at)
}

/// `(x, ~, y)`
#[inline(never)]
pub fn parameters(at: Cursor) -> Parsed<Vec<Option<Name>>> {
    let parameter = alt((name.map(Some), value(None, one_of("~!"))));
    let list = separated_list0(spaced(char(',')), spaced(parameter));
    let closed = spaced(expect(peek(char(')')), explain::bad_parameter));
    let (rest, names) = enclosed(Brackets::Group, terminated(list, closed)).parse(at)?;
    let mut seen = std::collections::HashSet::new();
    match names.iter().flatten().find(|name| !seen.insert(&name.text)) {
        Some(twice) => {
            Err(super::SyntaxError::new(format!("two inputs are named `{}`", twice.text), twice.span, "").into())
        }
        None => Ok((rest, names)),
    }
}

/// `base` with the indices and fields that follow it, if any do.
#[inline(never)]
pub fn accesses(base: Expr, at: Cursor) -> Parsed<Expr> {
    let is_number = matches!(base.kind, ExprKind::Real(_) | ExprKind::Imaginary(_));
    if is_number {
        // Left alone, `if x > 2(y)` would read as a condition and a statement.
        return if at.text.starts_with('(') { Err(explain::unexpected_failure(at)) } else { Ok((at, base)) };
    }
    if peek((joint, one_of("({."))).parse(at).is_ok() && !matches!(base.kind, ExprKind::Name(_)) {
        at.push_down()?;
    }
    let (rest, path) = path(at)?;
    if rest.text.starts_with('[') && (matches!(base.kind, ExprKind::Name(_)) || !path.is_empty()) {
        return Err(explain::unexpected_failure(rest));
    }
    Ok(match path.last() {
        Some(last) => (rest, Expr { span: base.span.to(last.span), kind: ExprKind::Access(base.into(), path) }),
        None => (rest, base),
    })
}

pub fn path(at: Cursor) -> Parsed<Vec<Access>> {
    many0(access).parse(at)
}

fn access(at: Cursor) -> Parsed<Access> {
    let (at, _) = joint(at)?;
    let (rest, kind) = match at.next_char() {
        Some('(') => enclosed(Brackets::Index, arguments).map(AccessKind::Paren).parse(at),
        Some('{') => enclosed(Brackets::CellIndex, arguments).map(AccessKind::Brace).parse(at),
        Some('.') => field(at.take_from(1)),
        _ => mismatch(),
    }?;
    Ok((rest, Access { kind, span: at.span_to(rest) }))
}

#[inline(never)]
fn field(at: Cursor) -> Parsed<AccessKind> {
    let dynamic = enclosed(Brackets::Group, expression).map(|name| AccessKind::DynamicField(name.into()));
    preceded(joint, alt((word.map(|name| AccessKind::Field(name.into())), dynamic))).parse(at)
}

pub fn arguments(at: Cursor) -> Parsed<Vec<Expr>> {
    let (mut at, mut list) = (gap(at)?.0, Vec::new());
    let mut more = !at.text.starts_with([')', '}']);
    while more {
        let (start, option) = opt(option_name).parse(at)?;
        let (rest, argument) = alt((lone_colon, expression)).parse(start)?;
        list.extend(option.into_iter().chain([argument]));
        (at, more) = opt(spaced(char(','))).map(|comma| comma.is_some()).parse(rest)?;
    }
    Ok((at, list))
}

/// The `Name=` of `Name=Value`.
#[inline(never)]
fn option_name(at: Cursor) -> Parsed<Expr> {
    let as_text = |name: Name| Expr { kind: ExprKind::Text(name.text, Quote::Single), span: name.span };
    terminated(spaced(name), spaced(equals)).map(as_text).parse(at)
}

#[inline(never)]
fn lone_colon(at: Cursor) -> Parsed<Expr> {
    let alone = peek(spaced(alt((recognize(one_of(",)}")), eof))));
    terminated(spaced(spanned(char(':'))), alone).map(|(_, span)| Expr { kind: ExprKind::Colon, span }).parse(at)
}
