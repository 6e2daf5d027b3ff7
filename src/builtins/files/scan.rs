//! The formats of `sscanf`, `fscanf` and `textscan`, and reading by them.

use crate::builtins::prelude::*;
use crate::builtins::text::format::unescape;
use std::iter::Peekable;
use std::ops::RangeInclusive;
use std::str::Chars;

pub struct Format(pub Vec<Piece>);

pub enum Piece {
    Space,
    Literal(char),
    Field(Field),
}

pub struct Field {
    pub kind: Kind,
    pub width: Option<usize>,
    /// Written `%*`: read, but not kept.
    pub skipped: bool,
}

#[derive(PartialEq)]
pub enum Kind {
    Real,
    /// Without a radix, the number's prefix tells it.
    Integer(Option<u32>),
    Word,
    Quoted,
    Characters,
    Set {
        ranges: Vec<RangeInclusive<char>>,
        negated: bool,
    },
}

/// How many values to read, and into how many rows.
#[derive(Clone, Copy)]
pub struct Amount {
    most: usize,
    rows: Option<usize>,
}

pub struct Scanned {
    pub values: Value,
    /// The fields that were read and kept.
    pub count: usize,
    /// The bytes that were read.
    pub length: usize,
    pub mismatched: bool,
}

impl Amount {
    pub const ALL: Self = Self { most: usize::MAX, rows: None };

    pub fn of(size: &Value) -> Result<Self> {
        let size = size.reals()?;
        let whole = size.data().iter().all(|&n| n >= 0.0 && n == n.floor());
        match *size.data() {
            [n] if whole => Ok(Self { most: n as usize, rows: None }),
            [m, n] if whole && m.is_finite() => Ok(Self { most: (m * n) as usize, rows: Some(m as usize) }),
            _ => bail!("the size must be a count, Inf, [rows columns] or [rows Inf]"),
        }
    }
}

impl Format {
    pub fn of(format: &Value) -> Result<Self> {
        let text = unescape(&format.string()?);
        let (mut pieces, mut chars) = (Vec::new(), text.chars().peekable());
        while let Some(c) = chars.next() {
            pieces.push(match c {
                '%' if chars.next_if_eq(&'%').is_none() => Piece::Field(Field::parse(&mut chars)?),
                _ if c.is_whitespace() => Piece::Space,
                _ => Piece::Literal(c),
            });
        }
        Ok(Self(pieces))
    }

    pub fn kept_fields(&self) -> impl Iterator<Item = &Field> {
        self.0
            .iter()
            .filter_map(|piece| if let Piece::Field(field) = piece { Some(field) } else { None })
            .filter(|field| !field.skipped)
    }

    /// Applies the format again and again, until the text ends, does not fit, or has given enough.
    pub fn scan(&self, text: &str, amount: Amount) -> Result<Scanned> {
        let (mut rest, mut values, mut count, mut mismatched) = (text, Vec::new(), 0, false);
        'reading: while count < amount.most {
            stop::check()?;
            let before = rest.len();
            for piece in &self.0 {
                let next = match piece {
                    Piece::Space => Some(rest.trim_start()),
                    Piece::Literal(c) => rest.trim_start().strip_prefix(*c),
                    Piece::Field(field) if field.skipped => field.read(rest, &mut Vec::new())?,
                    Piece::Field(_) if count == amount.most => break 'reading,
                    Piece::Field(field) => field.read(rest, &mut values)?.inspect(|_| count += 1),
                };
                let Some(next) = next else {
                    rest = rest.trim_start();
                    mismatched = !rest.is_empty();
                    break 'reading;
                };
                rest = next;
            }
            if rest.len() == before {
                break;
            }
        }
        let is_text = self.kept_fields().next().is_some() && self.kept_fields().all(|field| !field.is_number());
        let shape = match amount.rows {
            _ if values.is_empty() => Shape::matrix(0, 0),
            Some(rows) if values.len() > rows => Shape::matrix(rows, values.len().div_ceil(rows)),
            None if is_text => Shape::matrix(1, values.len()),
            _ => Shape::matrix(values.len(), 1),
        };
        let filling = shape.numel() - values.len();
        memory::reserve(&mut values, filling)?;
        values.resize(shape.numel(), 0.0);
        let values =
            Value::from(Array::new(shape, values)).with_class(if is_text { Class::Char } else { Class::Double })?;
        Ok(Scanned { values, count, length: text.len() - rest.len(), mismatched })
    }
}

impl Field {
    fn parse(chars: &mut Peekable<Chars>) -> Result<Self> {
        let digits = |chars: &mut Peekable<Chars>| -> String {
            std::iter::from_fn(|| chars.next_if(char::is_ascii_digit)).collect()
        };
        let skipped = chars.next_if_eq(&'*').is_some();
        let width = digits(chars).parse().ok().filter(|&width| width > 0);
        if chars.next_if_eq(&'.').is_some() {
            let error = error!("a format for reading takes no precision such as .{}", digits(chars));
            return Err(error.with_help("%f reads a number with any count of decimals"));
        }
        while chars.next_if(|&c| c == 'l' || c == 'h').is_some() {}
        let kind = match chars.next() {
            Some('f' | 'e' | 'g' | 'E' | 'G' | 'n') => Kind::Real,
            Some('d' | 'u') => Kind::Integer(Some(10)),
            Some('x' | 'X') => Kind::Integer(Some(16)),
            Some('o') => Kind::Integer(Some(8)),
            Some('i') => Kind::Integer(None),
            Some('s') => Kind::Word,
            Some('q') => Kind::Quoted,
            Some('c') => Kind::Characters,
            Some('[') => Self::parse_set(chars)?,
            other => {
                return Err(error!("the format has no conversion '%{}'", other.unwrap_or(' '))
                    .with_help("use %f for a number, %d for a whole one, %s for a word and %% for a percent sign"));
            }
        };
        Ok(Self { kind, width, skipped })
    }

    fn parse_set(chars: &mut Peekable<Chars>) -> Result<Kind> {
        let (negated, mut ranges) = (chars.next_if_eq(&'^').is_some(), Vec::<RangeInclusive<char>>::new());
        loop {
            match chars.next() {
                None => bail!("the format's %[ lacks its ]"),
                Some(']') if !ranges.is_empty() => return Ok(Kind::Set { ranges, negated }),
                Some('-')
                    if let Some(range) = ranges.last_mut()
                        && let Some(end) = chars.next_if(|&c| c != ']') =>
                {
                    *range = *range.start()..=end;
                }
                Some(c) => ranges.push(c..=c),
            }
        }
    }

    pub fn is_number(&self) -> bool {
        matches!(self.kind, Kind::Real | Kind::Integer(_))
    }

    /// The start of `text` that the field's width allows.
    pub fn window<'a>(&self, text: &'a str) -> &'a str {
        let width = self.width.or((self.kind == Kind::Characters).then_some(1));
        width.and_then(|width| text.char_indices().nth(width)).map_or(text, |(end, _)| &text[..end])
    }

    /// Appends the field's number or characters, and gives the text after it.
    pub fn read<'a>(&self, text: &'a str, values: &mut Vec<f64>) -> Result<Option<&'a str>> {
        let text = if matches!(self.kind, Kind::Characters | Kind::Set { .. }) { text } else { text.trim_start() };
        let window = self.window(text);
        memory::reserve(values, 1)?;
        let mut keep = |(x, length): (f64, usize)| {
            values.push(x);
            length
        };
        let length = match &self.kind {
            Kind::Real => leading_real(window).map_or(0, &mut keep),
            Kind::Integer(radix) => leading_integer(window, *radix).map_or(0, &mut keep),
            kind => {
                let ends = |c: char| match kind {
                    Kind::Set { ranges, negated } => ranges.iter().any(|range| range.contains(&c)) == *negated,
                    _ => *kind != Kind::Characters && c.is_whitespace(),
                };
                let length = window.find(ends).unwrap_or(window.len());
                memory::reserve(values, length)?;
                values.extend(window[..length].chars().map(|c| f64::from(u32::from(c))));
                length
            }
        };
        Ok((length > 0).then(|| &text[length..]))
    }
}

/// The number with which a text begins, and its length. Fortran's `1d3` counts too.
pub fn leading_real(text: &str) -> Option<(f64, usize)> {
    let bytes = text.as_bytes();
    let after_sign = |at: usize| at + usize::from(matches!(bytes.get(at), Some(b'+' | b'-')));
    let after_digits = |at: usize| at + bytes[at..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let start = after_sign(0);
    let mut end = after_digits(start);
    if bytes.get(end) == Some(&b'.') {
        end = after_digits(end + 1);
    }
    if end == start {
        let begins =
            |word: &&str| text.get(start..start + word.len()).is_some_and(|own| own.eq_ignore_ascii_case(word));
        end += ["infinity", "inf", "nan"].into_iter().find(begins)?.len();
    } else if let Some(letter @ (b'e' | b'E' | b'd' | b'D')) = bytes.get(end) {
        let digits = after_sign(end + 1);
        if after_digits(digits) > digits {
            end = after_digits(digits);
            if letter.eq_ignore_ascii_case(&b'd') {
                return Some((text[..end].replace(['d', 'D'], "e").parse().ok()?, end));
            }
        }
    }
    Some((text[..end].parse().ok()?, end))
}

fn leading_integer(text: &str, radix: Option<u32>) -> Option<(f64, usize)> {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let hexadecimal = unsigned.strip_prefix("0x").or(unsigned.strip_prefix("0X"));
    let (digits, radix) = match (radix, hexadecimal) {
        (None | Some(16), Some(digits)) => (digits, 16),
        (None, None) => (unsigned, if unsigned.starts_with('0') { 8 } else { 10 }),
        (Some(radix), _) => (unsigned, radix),
    };
    let count = digits.chars().take_while(|c| c.is_digit(radix)).count();
    let size = match u128::from_str_radix(&digits[..count], radix) {
        Ok(size) => size as f64,
        Err(_) => digits[..count].parse().ok().filter(|_| radix == 10)?,
    };
    Some((if text.starts_with('-') { 0.0 - size } else { size }, text.len() - digits.len() + count))
}
