//! Command syntax: `hold on` is the call `hold('on')`.

use super::ast::{Access, AccessKind, Expr, ExprKind, Quote};
use super::cursor::{Cursor, Parsed, mismatch, spanned};
use super::expression::{infix_symbol, step_symbol, update_symbol};
use super::token::{at_terminator, equals, gap, name, spaced};
use super::{explain, literal};
use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::tag;
use nom::character::complete::{anychar, char};
use nom::combinator::{not, verify};
use nom::multi::many1;
use nom::sequence::preceded;

/// `pi -1` subtracts.
const CONSTANTS: [&str; 11] = ["ans", "pi", "e", "i", "j", "I", "J", "Inf", "inf", "NaN", "nan"];

pub fn command(at: Cursor) -> Parsed<Expr> {
    let (after_name, function) = name(at)?;
    if function.text.starts_with("clear") {
        at.context.variables.borrow_mut().cleared = true;
    }
    let (start, _) = verify(gap, |spaced| *spaced).parse(after_name)?;
    not(continues_an_expression).parse(start)?;
    if at.context.is_variable(&function.text) || CONSTANTS.contains(&function.text.as_str()) {
        // No expression has two words in a row, so this is a command unless the variable is surely still there.
        if name(start).is_err() || CONSTANTS.contains(&function.text.as_str()) {
            return mismatch();
        }
        let (mut variables, error) =
            (at.context.variables.borrow_mut(), explain::variable_as_command(&function, start));
        match (variables.cleared, variables.names.contains(&function.text)) {
            (true, _) => {}
            (false, true) => return Err(error.into()),
            (false, false) => variables.doubtful_commands.push((function.text.clone(), error)),
        }
    }
    let (rest, words) = many1(spaced(spanned(argument))).parse(start)?;
    let words = words.into_iter().map(|(text, span)| Expr { kind: ExprKind::Text(text, Quote::Single), span });
    let call = Access { kind: AccessKind::Paren(words.collect()), span: start.span_to(rest) };
    let function = Expr { kind: ExprKind::Name(function.text), span: function.span };
    Ok((rest, Expr { kind: ExprKind::Access(function.into(), vec![call]), span: at.span_to(rest) }))
}

/// Matlab's rule: after a name and a space, `=`, `(`, or an operator with a space after it rule out a command.
fn continues_an_expression(at: Cursor) -> Parsed<()> {
    // `help end` is a command, but `if x, f end` closes a block.
    let ends = verify(at_terminator, |_| !at.before().trim_end().ends_with("help"));
    alt((
        verify(at_terminator, |_| !at.text.starts_with(char::is_alphabetic)),
        ends,
        equals.map(drop),
        char('(').map(drop),
        update_symbol.map(drop),
        (step_symbol, at_terminator).map(drop),
        (infix_symbol, verify(gap, |spaced| *spaced)).map(drop),
    ))
    .parse(at)
}

/// One word. Quotes and brackets keep spaces and commas inside it.
fn argument(start: Cursor) -> Parsed<String> {
    let (mut at, mut word, mut depth) = (start, String::new(), 0_usize);
    loop {
        match at.next_char() {
            None | Some('\n' | '%') => break,
            Some(' ' | '\t' | ',' | ';') if depth == 0 => break,
            Some('#') if at.position() == start.position() => break,
            Some('\'' | '"') if depth == 0 => {
                let (rest, (text, _)) = literal::text(at)?;
                word.push_str(&text);
                at = rest;
            }
            _ => {
                let Ok((rest, c)) = preceded(not(tag::<_, _, ()>("...")), anychar).parse(at) else { break };
                depth = (depth + usize::from("([{".contains(c))).saturating_sub(usize::from(")]}".contains(c)));
                word.push(c);
                at = rest;
            }
        }
    }
    if at.position() == start.position() { mismatch() } else { Ok((at, word)) }
}
