//! Finds `name = value` among the tokens, and reads the `% slider 0:0.1:4` that may end its line.

use crate::outline::Piece;
use qmi::outline::TokenKind;
use serde::Serialize;

#[derive(Serialize)]
pub struct Assignment<'a> {
    name: &'a str,
    /// The value's place.
    from: usize,
    to: usize,
    slider: Option<Slider<'a>>,
}

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "camelCase", rename_all_fields = "camelCase")]
enum Slider<'a> {
    /// It moves the number with which the value begins, and which ends at `number_end`.
    Sound {
        number_end: usize,
        value: f64,
        least: f64,
        step: f64,
        most: f64,
        description: &'a str,
    },
    Faulty {
        message: &'static str,
    },
}

pub fn assignments<'a>(pieces: &[Piece<'a>]) -> Vec<Assignment<'a>> {
    let mut found: Vec<Assignment> = Vec::new();
    let mut statement: Vec<&Piece> = Vec::new();
    // The value of the line's last statement, if that is an assignment.
    let mut last_value: Vec<&Piece> = Vec::new();
    let mut depth = 0_usize;
    let end = Piece { kind: TokenKind::Space, text: "\n", from: 0, to: 0 };
    for (k, piece) in pieces.iter().chain([&end]).enumerate() {
        let is_continued = k > 0 && pieces[k - 1].kind == TokenKind::Continuation;
        let ends_line = piece.kind == TokenKind::Space && piece.text.contains('\n') && !is_continued;
        let ends_statement = ends_line || piece.kind == TokenKind::Comment || matches!(piece.text, ";" | ",");
        match piece.kind {
            TokenKind::Opener => depth += 1,
            TokenKind::Closer => depth = depth.saturating_sub(1),
            _ => {}
        }
        if depth > 0 || !ends_statement {
            let is_blank = matches!(piece.kind, TokenKind::Space | TokenKind::Comment | TokenKind::Continuation);
            statement.extend((!is_blank).then_some(piece));
            continue;
        }
        match statement[..] {
            [] => {}
            [name, equals, ref value @ ..]
                if name.kind == TokenKind::Name
                    && equals.text == "="
                    && let (Some(first), Some(last)) = (value.first(), value.last())
                    && first.text != "=" =>
            {
                found.push(Assignment { name: name.text, from: first.from, to: last.to, slider: None });
                last_value = value.to_vec();
            }
            _ => last_value.clear(),
        }
        statement.clear();
        if ends_line {
            last_value.clear();
        } else if piece.kind == TokenKind::Comment
            && !last_value.is_empty()
            && let Some(assignment) = found.last_mut()
        {
            assignment.slider = slider(&last_value, piece);
        }
    }
    found
}

fn slider<'a>(value: &[&Piece], comment: &Piece<'a>) -> Option<Slider<'a>> {
    let rest = comment.text.trim_start_matches(['%', '#']).trim().strip_prefix("slider")?;
    // A remark such as "slider mass" or "sliders" asks for nothing.
    let has_range = rest.starts_with([' ', '\t']) && rest.contains(':');
    if !has_range && !rest.is_empty() {
        return None;
    }
    let faulty = |message| Some(Slider::Faulty { message });
    let Some((least, step, most, description)) = range(rest) else {
        return faulty("a slider needs a range of plain numbers, such as `% slider 0:0.1:4`");
    };
    if step <= 0.0 || least + step > most * (1.0 + 1e-12f64.copysign(most)) {
        return faulty("a slider's range must rise, by at least one step");
    }
    let number = &value[..value.len().min(if matches!(value[0].text, "-" | "+") { 2 } else { 1 })];
    let written: String = number.iter().map(|piece| piece.text).collect();
    // The `i` of an imaginary number stays where it is.
    let digits = written.trim_end_matches(['i', 'j']);
    let Some(value) = finite(digits) else {
        return faulty("a slider moves the number after the `=`, so write one there, as in `phi = 0.5*pi`");
    };
    let number_end = number.last()?.to - (written.len() - digits.len());
    Some(Slider::Sound { number_end, value, least, step, most, description })
}

/// `least:step:most` or `least:most`, and the words after it.
fn range(text: &str) -> Option<(f64, f64, f64, &str)> {
    let mut numbers = Vec::new();
    let mut rest = text;
    loop {
        let text = rest.trim_start();
        let (number, after) = text.split_at(text.find([' ', '\t', ':', ',', ';']).unwrap_or(text.len()));
        numbers.push(finite(number)?);
        rest = after.trim_start();
        match rest.strip_prefix(':') {
            Some(more) => rest = more,
            None => break,
        }
    }
    let description = rest.trim_start_matches([',', ';', ' ']);
    match numbers[..] {
        [least, most] => Some((least, 1.0, most, description)),
        [least, step, most] => Some((least, step, most, description)),
        _ => None,
    }
}

fn finite(text: &str) -> Option<f64> {
    text.parse().ok().filter(|number: &f64| number.is_finite())
}
