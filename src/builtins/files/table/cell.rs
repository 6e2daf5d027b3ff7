//! One line of a table as cells, and one cell as a number.

use crate::builtins::files::scan::leading_real;
use crate::linalg::c64;
use std::borrow::Cow;

#[derive(Clone, Copy, PartialEq)]
pub enum Delimiter {
    Character(char),
    /// Runs of spaces and tabs.
    Blanks,
    /// Runs of blanks, commas and semicolons, as in a matrix typed by hand.
    Any,
}

#[derive(Clone, Copy)]
pub struct Dialect {
    pub delimiter: Delimiter,
    pub decimal: char,
    /// Only if the script has named it: otherwise `1,234` could be a fraction.
    pub thousands: Option<char>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Content {
    Empty,
    /// A word such as `N/A`.
    Missing,
    Number(c64),
    Text,
}

#[derive(Clone, Copy)]
pub struct Cell<'a> {
    pub text: &'a str,
    pub content: Content,
}

const MISSING: &[&str] = &[
    "na", "n/a", "n.a.", "null", "none", "-", "--", "–", "—", "?", "#n/a", "#nv", "#div/0!", "#value!", "#num!",
    "#ref!",
];

impl Delimiter {
    fn ends_cell(self, c: char) -> bool {
        match self {
            Self::Character(own) => c == own,
            Self::Blanks => c == ' ' || c == '\t',
            Self::Any => matches!(c, ' ' | '\t' | ',' | ';'),
        }
    }
}

/// Whether a line is nothing but numbers, however they are parted.
pub fn is_all_numbers(line: &str) -> bool {
    Dialect { delimiter: Delimiter::Any, decimal: '.', thousands: None }.cells(line).iter().all(Cell::is_number)
}

impl Dialect {
    pub fn cells<'a>(&self, line: &'a str) -> Vec<Cell<'a>> {
        let (ends, merges) = (|c| self.delimiter.ends_cell(c), !matches!(self.delimiter, Delimiter::Character(_)));
        let (mut cells, mut rest) = (Vec::new(), line);
        loop {
            rest = rest.trim_start_matches(|c: char| if ends(c) { merges } else { c.is_whitespace() });
            // A remark may follow the numbers of a line.
            let after_blank = line[..line.len() - rest.len()].ends_with([' ', '\t']);
            let is_remark = after_blank && (rest.starts_with('%') || rest.starts_with("# ")) && merges;
            if merges && rest.is_empty() || is_remark {
                return cells;
            }
            let quoted = closing_quote(rest).unwrap_or(0);
            let end = rest[quoted..].find(ends).map_or(rest.len(), |k| quoted + k);
            let text = rest[..end].trim_end();
            let text = text.strip_prefix('"').and_then(|text| text.strip_suffix('"')).map_or(text, str::trim);
            cells.push(Cell { text, content: self.content(text) });
            let Some(delimiter) = rest[end..].chars().next() else { return cells };
            rest = &rest[end + delimiter.len_utf8()..];
        }
    }

    fn content(&self, text: &str) -> Content {
        match self.number(text) {
            Some(z) => Content::Number(z),
            None if text.is_empty() => Content::Empty,
            None if MISSING.iter().any(|word| word.eq_ignore_ascii_case(text)) => Content::Missing,
            None => Content::Text,
        }
    }

    fn number(&self, text: &str) -> Option<c64> {
        if self.decimal == '.'
            && let Some(z) = plain_number(text)
        {
            return Some(z);
        }
        let signed = text.replace(['−', '–'], "-");
        let text = self.ungrouped(&signed)?;
        if self.decimal == ',' && text.contains('.') { None } else { plain_number(&text.replace(self.decimal, ".")) }
    }

    /// The text without the marks between its thousands; `None` if they could mean something else.
    fn ungrouped<'a>(&self, text: &'a str) -> Option<Cow<'a, str>> {
        let (whole, has_fraction) = text.split_once(self.decimal).map_or((text, false), |(whole, _)| (whole, true));
        let Some(mark) = whole.chars().find(|c| ".,' ’\u{a0}\u{202f}\u{2009}".contains(*c)) else {
            return Some(text.into());
        };
        let groups: Vec<&str> = whole.trim_start_matches(['+', '-']).split(mark).collect();
        let grouped = (1..=3).contains(&groups[0].len())
            && !groups[0].starts_with('0')
            && groups[1..].iter().all(|group| group.len() == 3);
        let certain = self.thousands == Some(mark)
            || match mark {
                '.' | ',' => has_fraction || groups.len() > 2,
                ' ' => has_fraction && self.decimal == ',',
                _ => true,
            };
        (grouped && certain).then(|| text.replace(mark, "").into())
    }
}

/// The length of the quoted text with which a cell begins.
pub fn closing_quote(text: &str) -> Option<usize> {
    let inside = text.strip_prefix('"')?;
    let mut end = inside.find('"')?;
    while inside[end..].starts_with("\"\"") {
        end += 2 + inside[end + 2..].find('"')?;
    }
    Some(end + 2)
}

/// `1.5`, `2i` or `1.5-2i`; NumPy puts the last in brackets.
fn plain_number(text: &str) -> Option<c64> {
    let bracketed = text.strip_prefix('(').and_then(|text| text.strip_suffix(')')).filter(|text| text.ends_with('j'));
    let text = bracketed.unwrap_or(text);
    let (first, length) = leading_real(text)?;
    match &text[length..] {
        "" => Some(first.into()),
        "i" | "j" => Some(c64::new(0.0, first)),
        rest if rest.starts_with(['+', '-']) => {
            let (second, length) = leading_real(rest)?;
            matches!(&rest[length..], "i" | "j").then_some(c64::new(first, second))
        }
        _ => None,
    }
}

impl Cell<'_> {
    pub fn is_number(&self) -> bool {
        matches!(self.content, Content::Number(_))
    }

    pub fn is_text(&self) -> bool {
        self.content == Content::Text
    }

    /// Text that was probably meant as a number: `1.2.3`, `5 V`, `$4`, but no date or time.
    pub fn resembles_number(&self) -> bool {
        let digits = self
            .text
            .trim_start_matches(['+', '-', '−', '.', ',', '$', '€', '£', '(', '<', '>', '~', '\'', '=', '"', ' ']);
        self.is_text() && digits.starts_with(|c: char| c.is_numeric()) && !self.is_date()
    }

    fn is_date(&self) -> bool {
        self.text.contains(':') || ['-', '/', '.'].into_iter().any(|mark| self.text.matches(mark).count() == 2)
    }

    /// Whether a comma in this number could as well stand between thousands.
    pub fn may_hold_thousands(&self) -> bool {
        let digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
        self.text.trim_start_matches(['+', '-']).split_once(',').is_some_and(|(whole, rest)| {
            (1..=3).contains(&whole.len())
                && !whole.starts_with('0')
                && rest.len() == 3
                && digits(whole)
                && digits(rest)
        })
    }
}
