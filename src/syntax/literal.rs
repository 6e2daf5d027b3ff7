//! Numbers and quoted text.

use super::ast::{ExprKind, Quote};
use super::cursor::{Cursor, Parsed, expect};
use super::token::is_word_char;
use super::{SyntaxError, explain};
use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag, tag_no_case, take_while1};
use nom::character::complete::{char, digit0, digit1, none_of, one_of, satisfy};
use nom::combinator::{consumed, not, opt, recognize, value};
use nom::multi::fold_many0;
use nom::sequence::{delimited, preceded, terminated};

pub fn number(at: Cursor) -> Parsed<ExprKind> {
    let (rest, number) = alt((|at| in_radix("0x", 16, at), |at| in_radix("0b", 2, at), decimal)).parse(at)?;
    let second_point = (char('.'), digit1).map(|_| '.');
    let (rest, ()) = expect(not(alt((satisfy(is_word_char), second_point))), explain::unexpected).parse(rest)?;
    Ok((rest, number))
}

fn decimal(at: Cursor) -> Parsed<ExprKind> {
    // In `1./x` and `1...` the point belongs to what follows.
    let point = terminated(char('.'), not(alt((recognize(one_of("*/\\^'")), tag("..")))));
    let mantissa = alt((recognize((digit1, opt((point, digit0)))), recognize((char('.'), digit1))));
    let exponent = (one_of("eEdD"), opt(one_of("+-")), digit1);
    let unit = terminated(one_of("ijIJ"), not(satisfy(is_word_char)));
    let digits = recognize((mantissa, opt(exponent)));
    (digits.map_opt(|digits: Cursor| digits.text.replace(['d', 'D'], "e").parse().ok()), opt(unit))
        .map(|(x, unit)| if unit.is_some() { ExprKind::Imaginary(x) } else { ExprKind::Real(x) })
        .parse(at)
}

/// `0xFF` and `0b101`. A suffix such as `u8` or `s16` gives the width, and whether the top bit is a sign.
fn in_radix<'a>(prefix: &'static str, radix: u32, at: Cursor<'a>) -> Parsed<'a, ExprKind> {
    let digits = preceded(tag_no_case(prefix), take_while1(|c: char| c.is_digit(radix)));
    let width = alt((value(8, tag("8")), value(16, tag("16")), value(32, tag("32")), value(64, tag("64"))));
    let (rest, (whole, (digits, suffix))) = consumed((digits, opt((one_of("us"), width)))).parse(at)?;
    let (sign, width) = suffix.unwrap_or(('u', 64));
    match u128::from_str_radix(digits.text, radix) {
        Ok(bits) if bits >> width == 0 => {
            let is_negative = sign == 's' && bits >> (width - 1) == 1;
            Ok((rest, ExprKind::Real((bits as i128 - (i128::from(is_negative) << width)) as f64)))
        }
        _ => {
            let message = format!("this number does not fit in {width} bits");
            Err(SyntaxError::new(message, at.span_of(whole.text.len()), "").into())
        }
    }
}

pub fn text(at: Cursor) -> Parsed<(String, Quote)> {
    let (_, (mark, quote)) =
        alt((value(('\'', Quote::Single), char('\'')), value(('"', Quote::Double), char('"')))).parse(at)?;
    // Text in plain quotes is read from the original, so that it stays as typed. That fails for curly quotes.
    let folded = at.context.folded;
    let (rest, text) = match quoted(mark, &folded.original[folded.to_original(at.position())..]) {
        Ok((rest, text)) => (at.moved_to(folded.to_folded(folded.original.len() - rest.len())), text),
        Err(_) => match quoted(mark, at.text) {
            Ok((rest, text)) => (Cursor { text: rest, ..at }, text),
            Err(_) => return Err(explain::unclosed_text(at, mark).into()),
        },
    };
    Ok((rest, (text, quote)))
}

fn quoted(mark: char, text: &str) -> nom::IResult<&str, String, ()> {
    let stops = if mark == '"' { "\"\n" } else { "'\n" };
    let character = alt((none_of(stops), preceded(char(mark), char(mark))));
    let contents = fold_many0(character, String::new, |mut text, c| {
        text.push(c);
        text
    });
    delimited(char(mark), contents, char(mark)).parse(text)
}
