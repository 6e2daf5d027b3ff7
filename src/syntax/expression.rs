//! Operators, by precedence climbing. `grammar/qmi.ebnf` has the table.
//!
//! Here and in the other rules, `#[inline(never)]` keeps the locals of leaves out of the frames that recurse.

use super::ast::{BinaryOp, Connective, Expr, ExprKind, Link, UnaryOp};
use super::cursor::{Cursor, Parsed, Rule, expect, mismatch, spanned};
use super::operand::{accesses, operand};
use super::token::{at_terminator, equals, gap, joint};
use super::{Span, explain};
use nom::branch::alt;
use nom::bytes::complete::tag;
use nom::character::complete::{char, one_of};
use nom::combinator::{not, opt, peek, value, verify};
use nom::multi::many;
use nom::sequence::{preceded, terminated};
use nom::{Input, Parser};

/// From the loosest to the tightest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Whole,
    OrElse,
    AndAlso,
    Or,
    And,
    Comparison,
    Range,
    Sum,
    Product,
    Power,
}

/// A spelling comes before those that it begins with. `&&`, `||` and `:` make nodes of their own kinds.
const INFIX: [(&str, Level, Option<BinaryOp>); 24] = [
    ("+", Level::Sum, Some(BinaryOp::Add)),
    ("-", Level::Sum, Some(BinaryOp::Subtract)),
    ("**", Level::Power, Some(BinaryOp::Power)),
    ("*", Level::Product, Some(BinaryOp::Multiply)),
    ("/", Level::Product, Some(BinaryOp::Divide)),
    ("\\", Level::Product, Some(BinaryOp::LeftDivide)),
    ("^", Level::Power, Some(BinaryOp::Power)),
    (".**", Level::Power, Some(BinaryOp::DotPower)),
    (".*", Level::Product, Some(BinaryOp::DotMultiply)),
    ("./", Level::Product, Some(BinaryOp::DotDivide)),
    (".\\", Level::Product, Some(BinaryOp::DotLeftDivide)),
    (".^", Level::Power, Some(BinaryOp::DotPower)),
    (":", Level::Range, None),
    ("==", Level::Comparison, Some(BinaryOp::Equal)),
    ("~=", Level::Comparison, Some(BinaryOp::NotEqual)),
    ("!=", Level::Comparison, Some(BinaryOp::NotEqual)),
    ("<=", Level::Comparison, Some(BinaryOp::LessEqual)),
    ("<", Level::Comparison, Some(BinaryOp::Less)),
    (">=", Level::Comparison, Some(BinaryOp::GreaterEqual)),
    (">", Level::Comparison, Some(BinaryOp::Greater)),
    ("&&", Level::AndAlso, None),
    ("&", Level::And, Some(BinaryOp::And)),
    ("||", Level::OrElse, None),
    ("|", Level::Or, Some(BinaryOp::Or)),
];

#[derive(Clone, Copy)]
pub struct Infix {
    level: Level,
    op: Option<BinaryOp>,
}

pub fn infix_symbol(at: Cursor) -> Parsed<Infix> {
    if !at.text.starts_with(|c| "+-*/\\^.:=~!<>&|".contains(c)) {
        return mismatch();
    }
    match INFIX.iter().find(|(symbol, ..)| at.text.starts_with(symbol)) {
        Some(&(symbol, level, op)) => Ok((at.take_from(symbol.len()), Infix { level, op })),
        None => mismatch(),
    }
}

/// The operator of `x += 1` and its kin.
pub fn update_symbol(at: Cursor) -> Parsed<BinaryOp> {
    terminated(infix_symbol, equals).map_opt(|infix| infix.op.filter(|_| infix.level != Level::Comparison)).parse(at)
}

/// `++` or `--`.
pub fn step_symbol(at: Cursor) -> Parsed<BinaryOp> {
    alt((value(BinaryOp::Add, tag("++")), value(BinaryOp::Subtract, tag("--")))).parse(at)
}

#[inline(never)]
fn infix(at: Cursor) -> Parsed<Infix> {
    let (start, after_space) = gap(at)?;
    let (rest, infix) = infix_symbol(start)?;
    // `[a -b]` has two elements, `[a - b]` and `[a-b]` have one.
    let is_sign = infix.level == Level::Sum && after_space && at.in_rows() && !gap(rest)?.1;
    let updates = at.surroundings().bracket.is_none()
        && alt((update_symbol, terminated(step_symbol, at_terminator))).parse(start).is_ok();
    if is_sign || updates { mismatch() } else { Ok((rest, infix)) }
}

fn infix_at<'a>(level: Level) -> impl Rule<'a, Infix> {
    verify(infix, move |infix| infix.level == level)
}

/// An expression. It is an error if none begins here.
pub fn expression(at: Cursor) -> Parsed<Expr> {
    tighter_than(Level::Whole, at)
}

fn tighter_than(floor: Level, at: Cursor) -> Parsed<Expr> {
    let climb = |at| {
        let (mut at, mut left) = prefixed(powers, at)?;
        while let (_, Some(next)) = opt(verify(infix, |infix| infix.level > floor)).parse(at)? {
            (at, left) = join(left, next.level, at)?;
        }
        Ok((at, left))
    };
    at.descend(|_| (), climb)
}

/// Joins `first` and all the operands that follow it at one level into one node.
#[inline(never)]
fn join(first: Expr, level: Level, at: Cursor) -> Parsed<Expr> {
    at.push_down()?;
    let operand = |at| if level == Level::Power { exponent(at) } else { tighter_than(level, at) };
    let most = if level == Level::Range { 2 } else { usize::MAX };
    let (rest, links): (_, Vec<_>) = many(1..=most, (infix_at(level), operand)).parse(at)?;
    Ok((rest, node(first, level, links)))
}

#[inline(never)]
fn node(first: Expr, level: Level, mut links: Vec<(Infix, Expr)>) -> Expr {
    let span = links.last().map_or(first.span, |(_, last)| first.span.to(last.span));
    let kind = match level {
        Level::OrElse | Level::AndAlso => {
            let connective = if level == Level::OrElse { Connective::Or } else { Connective::And };
            ExprKind::ShortCircuit(
                connective,
                [first].into_iter().chain(links.into_iter().map(|link| link.1)).collect(),
            )
        }
        Level::Range => {
            let mut last = || links.pop().map(|(_, operand)| Box::new(operand));
            let Some(stop) = last() else { return first };
            ExprKind::Range { start: first.into(), step: last(), stop }
        }
        _ => {
            let link = |(infix, operand): (Infix, Expr)| Some(Link { op: infix.op?, operand });
            ExprKind::Chain(first.into(), links.into_iter().filter_map(link).collect())
        }
    };
    Expr { kind, span }
}

#[inline(never)]
fn prefix(at: Cursor) -> Parsed<(UnaryOp, Span)> {
    let negation = terminated(one_of("~!"), not(char('=')));
    spanned(alt((value(UnaryOp::Minus, char('-')), value(UnaryOp::Plus, char('+')), value(UnaryOp::Not, negation))))
        .parse(at)
}

/// `inner` after any number of signs.
fn prefixed<'a>(inner: fn(Cursor<'a>) -> Parsed<'a, Expr>, at: Cursor<'a>) -> Parsed<'a, Expr> {
    let (at, _) = gap(at)?;
    let Ok((at, (op, span))) = prefix(at) else { return inner(at) };
    let (rest, operand) = at.descend(|_| (), |at| prefixed(inner, at))?;
    Ok((rest, Expr { span: span.to(operand.span), kind: ExprKind::Unary(op, operand.into()) }))
}

#[inline(never)]
fn transpose(at: Cursor) -> Parsed<(UnaryOp, Span)> {
    preceded(joint, spanned(alt((value(UnaryOp::Adjoint, char('\'')), value(UnaryOp::Transpose, tag(".'")))))).parse(at)
}

/// Powers and transposes share a level, and apply from left to right.
fn powers(at: Cursor) -> Parsed<Expr> {
    let (mut at, mut left) = indexed(at)?;
    loop {
        if let Ok((rest, (op, span))) = transpose(at) {
            at.push_down()?;
            (at, left) = accesses(Expr { span: left.span.to(span), kind: ExprKind::Unary(op, left.into()) }, rest)?;
        } else if peek(infix_at(Level::Power)).parse(at).is_ok() {
            (at, left) = join(left, Level::Power, at)?;
        } else {
            return Ok((at, left));
        }
    }
}

/// An exponent may have a sign, as in `2^-x`.
fn exponent(at: Cursor) -> Parsed<Expr> {
    at.descend(|_| (), |at| prefixed(indexed, at))
}

fn indexed(at: Cursor) -> Parsed<Expr> {
    let (rest, base) = expect(operand, explain::missing_operand).parse(at)?;
    accesses(base, rest)
}
