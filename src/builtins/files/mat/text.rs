//! Characters in a MAT file. An array's size counts the units of an encoding, where qmi counts characters.

use super::damaged;
use crate::builtins::prelude::*;

const SPACE: u32 = ' ' as u32;

#[derive(Clone, Copy)]
pub enum Encoding {
    Utf8,
    Utf16,
    /// One unit for each character.
    Plain,
}

impl Encoding {
    pub fn may_join(self, unit: f64) -> bool {
        match self {
            Self::Utf8 => unit >= 128.0,
            Self::Utf16 => (0xd800..0xdc00).contains(&(unit as u32)),
            Self::Plain => false,
        }
    }

    /// Units that make no sense stay as they are.
    fn characters(self, units: Vec<u32>) -> Vec<u32> {
        match self {
            Self::Utf8 => String::from_utf8(units.iter().map(|&unit| unit as u8).collect())
                .map_or(units, |text| text.chars().map(u32::from).collect()),
            Self::Utf16 => char::decode_utf16(units.iter().map(|&unit| unit as u16))
                .map(|c| c.map_or_else(|half| half.unpaired_surrogate().into(), u32::from))
                .collect(),
            Self::Plain => units,
        }
    }
}

pub fn decode(shape: &Shape, mut units: Vec<f64>, encoding: Encoding) -> Result<Array<f64>> {
    if !units.iter().all(|x| (0.0..=1114111.0).contains(x) && x.fract() == 0.0) {
        return Err(damaged("a text has impossible characters"));
    }
    if matches!(encoding, Encoding::Utf16) && units.iter().skip(shape.numel()).all(|&filling| filling == 0.0) {
        units.truncate(shape.numel());
    }
    // Some writers count characters, or UTF-16 units, whatever the encoding.
    if units.len() != shape.numel() {
        let text = decode(&Shape::matrix(1, units.len()), units, encoding)?;
        let in_utf16 = text.cols() + text.data().iter().filter(|&&code| code > 65535.0).count();
        return match shape.numel() {
            count if count == text.cols() => Ok(text.reshaped(shape.clone())),
            count if count == in_utf16 && shape.is_row() => Ok(text),
            _ => Err(damaged("a text's size and its characters disagree")),
        };
    }
    let units = Array::new(shape.clone(), units);
    if !units.data().iter().any(|&unit| encoding.may_join(unit)) {
        return Ok(units);
    }
    let rows = recoded_rows(&units, |row| encoding.characters(row))?;
    // The spaces that made the rows equally long in units are dropped again.
    let used = |row: &Vec<u32>| row.iter().rposition(|&code| code != SPACE).map_or(0, |last| last + 1);
    let width = rows.iter().map(used).chain(rows.iter().map(Vec::len).min()).max();
    padded(shape, &rows, width.unwrap_or(0))
}

/// A character beyond the basic plane takes two columns, as in Matlab.
pub fn in_utf16(text: &Array<f64>) -> Result<Array<f64>> {
    let units = |code: u32| match code.min(char::MAX.into()).checked_sub(0x10000) {
        Some(beyond) => [Some(0xd800 | beyond >> 10), Some(0xdc00 | beyond & 0x3ff)],
        None => [Some(code), None],
    };
    let rows = recoded_rows(text, |row| row.into_iter().flat_map(units).flatten().collect())?;
    padded(text.shape(), &rows, rows.iter().map(Vec::len).max().unwrap_or(0))
}

/// The rows of every page.
fn recoded_rows(text: &Array<f64>, recode: impl Fn(Vec<u32>) -> Vec<u32>) -> Result<Vec<Vec<u32>>> {
    let (rows, cols, pages) = text.shape().split_at(1);
    memory::check::<u32>(text.shape(), rows * pages * (4 * cols + 16))?;
    let row = |k: usize| {
        stop::check()?;
        Ok(recode((0..cols).map(|col| text.data()[k % rows + rows * (col + k / rows * cols)] as u32).collect()))
    };
    (0..rows * pages).map(row).collect()
}

fn padded(shape: &Shape, rows: &[Vec<u32>], width: usize) -> Result<Array<f64>> {
    let height = shape.rows();
    let code = |k: usize| rows[k % height + k / (height * width) * height].get(k / height % width).copied();
    Ok(Array::generate(shape.with_extent(1, width), |k| code(k).unwrap_or(SPACE).into())?)
}
