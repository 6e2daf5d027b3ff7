//! What the editor needs to know of a text and of the library. Places count UTF-16 units, as the editor does.

use crate::sliders::{self, Assignment};
use qmi::outline::{self, TokenKind};
use serde::Serialize;

#[derive(Serialize)]
pub struct Outline<'a> {
    /// Each piece's start, end and style.
    pieces: Vec<(usize, usize, Style)>,
    /// The lines, counted from 0, that begin with `%%`.
    headings: Vec<usize>,
    assignments: Vec<Assignment<'a>>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
enum Style {
    Comment,
    Text,
    Number,
    Keyword,
    Name,
}

/// A token with its text and its place in the editor.
pub struct Piece<'a> {
    pub kind: TokenKind,
    pub text: &'a str,
    pub from: usize,
    pub to: usize,
}

pub fn of(text: &str) -> Outline<'_> {
    let mut pieces: Vec<Piece> = Vec::new();
    for token in outline::tokens(text) {
        let text = &text[token.range];
        let from = pieces.last().map_or(0, |last| last.to);
        pieces.push(Piece { kind: token.kind, text, from, to: from + text.encode_utf16().count() });
    }
    let sections = outline::sections(text).into_iter();
    Outline {
        pieces: pieces.iter().filter_map(|piece| Some((piece.from, piece.to, style(piece.kind)?))).collect(),
        headings: sections.filter(|section| section.title.is_some()).map(|section| section.lines.start).collect(),
        assignments: sliders::assignments(&pieces),
    }
}

fn style(kind: TokenKind) -> Option<Style> {
    match kind {
        TokenKind::Comment | TokenKind::Continuation => Some(Style::Comment),
        TokenKind::Text => Some(Style::Text),
        TokenKind::Number => Some(Style::Number),
        TokenKind::Keyword => Some(Style::Keyword),
        TokenKind::Name => Some(Style::Name),
        _ => None,
    }
}

#[derive(Serialize)]
pub struct Library {
    builtins: Vec<Builtin>,
    keywords: Vec<&'static str>,
}

#[derive(Serialize)]
struct Builtin {
    name: &'static str,
    forms: Vec<&'static str>,
    summary: &'static str,
    example: &'static str,
}

pub fn library() -> Library {
    let entry = |qmi::Builtin { name, forms, summary, example, .. }| Builtin { name, forms, summary, example };
    Library { builtins: qmi::builtins().map(entry).collect(), keywords: outline::keywords().collect() }
}
