//! Splits code into pieces to colour. It takes any text, finished or not.

use std::ops::Range;

#[rustfmt::skip]
pub const KEYWORDS: [&str; 25] = [
    "break", "case", "catch", "continue", "else", "elseif", "end", "end_try_catch", "endfor", "endfunction", "endif",
    "endparfor", "endswitch", "endwhile", "for", "function", "global", "if", "otherwise", "parfor", "persistent",
    "return", "switch", "try", "while",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Comment,
    /// `...` and the rest of its line.
    Continuation,
    Text,
    Number,
    Keyword,
    Name,
    Opener,
    Closer,
    Space,
    Other,
}

pub struct Token {
    pub kind: Kind,
    pub range: Range<usize>,
}

pub fn is_word_char(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

/// Tokens that cover the whole of `code`.
pub fn tokens(code: &str) -> Vec<Token> {
    let (mut found, mut start, mut depth) = (Vec::new(), 0, 0_usize);
    while let Some(first) = code[start..].chars().next() {
        let (before, rest) = code.split_at(start);
        let line = || rest.lines().next().unwrap_or_default();
        let run = |belongs: fn(char) -> bool| rest.find(|c| !belongs(c)).unwrap_or(rest.len());
        let follows_operand = || match found.last() {
            Some(Token { kind: Kind::Other, .. }) => before.ends_with(['\'', '’', '.']),
            Some(Token { kind, .. }) => matches!(kind, Kind::Name | Kind::Number | Kind::Closer | Kind::Text),
            None => false,
        };
        let (kind, length) = match first {
            '%' | '#' if begins_line(before) => (Kind::Comment, comment_length(rest)),
            '%' | '#' => (Kind::Comment, line().len()),
            '.' if rest.starts_with("...") => (Kind::Continuation, line().len()),
            '\'' | '’' | '‘' if !follows_operand() => (Kind::Text, text_length(rest, first)),
            '"' => (Kind::Text, text_length(rest, first)),
            '0'..='9' => (Kind::Number, number_length(rest)),
            '(' | '[' | '{' => (Kind::Opener, 1),
            ')' | ']' | '}' => (Kind::Closer, 1),
            _ if first.is_whitespace() => (Kind::Space, run(char::is_whitespace)),
            _ if is_word_char(first) => {
                let word = &rest[..run(is_word_char)];
                let is_keyword = KEYWORDS.contains(&word) && depth == 0 && !before.ends_with('.');
                (if is_keyword { Kind::Keyword } else { Kind::Name }, word.len())
            }
            _ => (Kind::Other, first.len_utf8()),
        };
        depth = (depth + usize::from(kind == Kind::Opener)).saturating_sub(usize::from(kind == Kind::Closer));
        found.push(Token { kind, range: start..start + length });
        start += length;
    }
    found
}

pub fn begins_line(before: &str) -> bool {
    matches!(before.trim_end_matches([' ', '\t']).chars().next_back(), None | Some('\n'))
}

/// One line, or all the lines of a block comment.
fn comment_length(rest: &str) -> usize {
    let (mut depth, mut length) = (0, 0);
    for line in rest.split('\n') {
        depth += i32::from(matches!(line.trim(), "%{" | "#{")) - i32::from(matches!(line.trim(), "%}" | "#}"));
        if depth <= 0 {
            return length + line.len();
        }
        length += line.len() + 1;
    }
    rest.len()
}

fn text_length(rest: &str, opener: char) -> usize {
    let closer = if opener == '‘' { '’' } else { opener };
    let mut chars = rest.char_indices().skip(1).peekable();
    while let Some((offset, c)) = chars.next() {
        if c == '\n' {
            return offset;
        } else if c == closer && chars.next_if(|(_, next)| *next == closer).is_none() {
            return offset + c.len_utf8();
        }
    }
    rest.len()
}

fn number_length(rest: &str) -> usize {
    let ends = |&(offset, c): &(usize, char)| match c {
        '.' => rest[offset + 1..].starts_with(['*', '/', '\\', '^', '\'', '.']),
        '+' | '-' => !rest[..offset].ends_with(['e', 'E']),
        _ => !c.is_ascii_alphanumeric(),
    };
    rest.char_indices().find(ends).map_or(rest.len(), |(offset, _)| offset)
}
