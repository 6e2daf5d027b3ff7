//! MAT files of version 4: matrices one after the other, each behind five integers and its name.

use super::damaged;
use super::element::{Element, kind, name_in};
use super::read::{compressed, full};
use super::text::{self, Encoding};
use crate::builtins::prelude::*;

const HEADING_LENGTH: usize = 20;

/// The type of the numbers and their size, by the tens of a matrix's code.
const NUMBERS: [(u32, usize); 6] =
    [(kind::DOUBLE, 8), (kind::SINGLE, 4), (kind::INT32, 4), (kind::INT16, 2), (kind::UINT16, 2), (kind::UINT8, 1)];

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Full,
    Text,
    /// A table of rows, columns, real and perhaps imaginary parts, whose last line holds the size.
    Sparse,
}

struct Heading {
    big_endian: bool,
    /// VAX and Cray machines had their own floating-point numbers.
    is_ieee: bool,
    numbers: (u32, usize),
    form: Form,
    shape: Shape,
    is_complex: bool,
    name_length: usize,
}

impl Heading {
    fn read(bytes: &[u8]) -> Option<Self> {
        [false, true].into_iter().find_map(|big_endian| Self::read_in_order(bytes, big_endian))
    }

    fn read_in_order(bytes: &[u8], big_endian: bool) -> Option<Self> {
        let words = Element { kind: kind::INT32, data: bytes.get(..HEADING_LENGTH)?, big_endian }.counts().ok()?;
        let [code, rows, cols, imaginary @ (0 | 1), name_length @ 1..0x10000] = words[..] else { return None };
        let is_ieee = match (code / 100, big_endian) {
            (0, false) | (10, true) => true,
            (20 | 30 | 40, _) => false,
            _ => return None,
        };
        let (numbers, form) = (*NUMBERS.get(code / 10 % 10)?, *[Form::Full, Form::Text, Form::Sparse].get(code % 10)?);
        let is_complex = imaginary == 1 && form != Form::Sparse;
        Some(Self { big_endian, is_ieee, numbers, form, shape: Shape::matrix(rows, cols), is_complex, name_length })
    }
}

/// The format has no signature, but no text and no later version begins with such small numbers.
pub fn is_start(bytes: &[u8]) -> bool {
    Heading::read(bytes).is_some()
}

pub struct Variable<'a> {
    pub name: String,
    heading: Heading,
    real: &'a [u8],
    imaginary: &'a [u8],
}

impl<'a> Variable<'a> {
    /// Takes the first variable off `rest`.
    pub fn split_off(rest: &mut &'a [u8]) -> Result<Self> {
        let mut take = |length: usize| rest.split_off(..length).ok_or_else(|| damaged("it ends too early"));
        let heading = Heading::read(take(HEADING_LENGTH)?).ok_or_else(|| damaged("an array is of an unknown class"))?;
        if !heading.is_ieee {
            return Err(error!("it holds the numbers of a VAX or a Cray, which qmi does not read"));
        }
        let name = name_in(take(heading.name_length)?);
        if name.is_empty() {
            return Err(damaged("an array has no name"));
        }
        let length = heading.shape.numel().saturating_mul(heading.numbers.1);
        let (real, imaginary) = (take(length)?, take(if heading.is_complex { length } else { 0 })?);
        Ok(Self { name, heading, real, imaginary })
    }

    pub fn value(&self) -> Result<Value> {
        let Heading { big_endian, numbers: (kind, _), form, ref shape, is_complex, .. } = self.heading;
        let numbers = |data| Element { kind, data, big_endian }.numbers();
        let real = Array::new(shape.clone(), numbers(self.real)?);
        match form {
            Form::Full => full(real, is_complex.then(|| numbers(self.imaginary)).transpose()?, Class::Double),
            Form::Text => {
                // Octave writes the bytes of UTF-8, and Matlab the units of UTF-16.
                let encoding = match real.data().iter().fold(0.0, |most, unit| unit.max(most)) {
                    ..256.0 => Encoding::Utf8,
                    ..65536.0 => Encoding::Utf16,
                    _ => Encoding::Plain,
                };
                Ok(Value::numeric(text::decode(shape, real.into_data(), encoding)?.into(), Class::Char, Sparsity::Full))
            }
            Form::Sparse => sparse(&real),
        }
    }
}

fn sparse(table: &Array<f64>) -> Result<Value> {
    let impossible = || damaged("a sparse matrix has impossible indices");
    let count = table.rows().checked_sub(1).filter(|_| matches!(table.cols(), 3 | 4)).ok_or_else(impossible)?;
    let extent = |axis: usize| {
        let (places, size) = (&table.col(axis)[..count], table[(count, axis)]);
        let is_among = |x: f64, least: f64, most: f64| (least..=most).contains(&x) && x.fract() == 0.0;
        let is_sound = is_among(size, 0.0, i32::MAX.into()) && places.iter().all(|&x| is_among(x, 1.0, size));
        is_sound.then_some(size as usize).ok_or_else(impossible)
    };
    let shape = Shape::matrix(extent(0)?, extent(1)?);
    let places = (0..count).map(|k| (table[(k, 0)] as usize - 1, table[(k, 1)] as usize - 1));
    let matrix = compressed(&shape, places, &table.col(2)[..count], (table.cols() == 4).then(|| table.col(3)))?;
    Ok(Value::unnarrowed(matrix, Class::Double, Sparsity::Sparse))
}
