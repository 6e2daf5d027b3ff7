//! Values as arrays of a MAT file.

use super::element::{Element, PIECE, kind};
use super::read::MOST_FIELDLESS;
use super::text::{self, Encoding};
use super::{DEEPEST, class, flag, handle, map};
use crate::builtins::prelude::*;
use crate::linalg::{Csc, on_compressed};
use crate::value::{RecordKind, Records};
use std::borrow::Cow;
use std::io::Write;

/// A full matrix that is stored compressed is written with all its zeros up to this many elements, so that other
/// programs see it as full too.
const MOST_SPELLED_OUT: usize = 1 << 22;

/// Appends a variable, and tells whether it holds a graphics handle.
pub fn variable(bytes: &mut Vec<u8>, name: &str, value: &Value, compress: bool) -> Result<bool> {
    let mut writer = Writer::default();
    writer.array(name, value, 0)?;
    if compress {
        Element::write(bytes, kind::COMPRESSED, &packed(writer.bytes)?)?;
    } else {
        memory::reserve(bytes, writer.bytes.len())?;
        bytes.extend(writer.bytes);
    }
    Ok(writer.has_graphics)
}

fn packed(bytes: Vec<u8>) -> Result<Vec<u8>> {
    let mut packer = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    for piece in bytes.chunks(PIECE) {
        stop::check()?;
        memory::reserve(packer.get_mut(), 2 * piece.len())?;
        packer.write_all(piece).map_err(|cause| error!("{cause}"))?;
    }
    packer.finish().map_err(|cause| error!("{cause}"))
}

#[derive(Default)]
struct Writer {
    bytes: Vec<u8>,
    has_graphics: bool,
}

impl Writer {
    fn element<const N: usize>(
        &mut self,
        kind: u32,
        count: usize,
        mut items: impl Iterator<Item = [u8; N]>,
    ) -> Result<()> {
        Element::length(self.bytes.len().saturating_add(count.saturating_mul(N)))?;
        Element::write_with(&mut self.bytes, kind, count * N, |bytes| {
            Ok(stop::in_pieces(count, |piece| items.by_ref().take(piece.len()).for_each(|item| bytes.extend(item)))?)
        })
    }

    fn counts(&mut self, count: usize, items: impl Iterator<Item = usize>) -> Result<()> {
        self.element(kind::INT32, count, items.map(|n| (n as u32).to_le_bytes()))
    }

    fn heading(&mut self, flags: u32, capacity: usize, shape: &Shape, name: &str) -> Result<()> {
        self.element(kind::UINT32, 2, [flags, Element::length(capacity)?].into_iter().map(u32::to_le_bytes))?;
        shape.extents().iter().try_for_each(|&n| Element::length(n).map(drop))?;
        self.counts(shape.ndims(), shape.extents().iter().copied())?;
        Element::write(&mut self.bytes, kind::INT8, name.as_bytes())
    }

    fn array(&mut self, name: &str, value: &Value, depth: usize) -> Result<()> {
        if depth > DEEPEST {
            bail!("its cells and structs nest more than {DEEPEST} deep");
        }
        self.bytes.extend([kind::ARRAY, 0].map(u32::to_le_bytes).as_flattened());
        let start = self.bytes.len();
        match value {
            Value::Cell(cells) => {
                self.heading(class::CELL, 0, cells.shape(), name)?;
                cells.data().iter().try_for_each(|cell| self.array("", cell, depth + 1))?;
            }
            Value::Struct(records) => self.records(name, records, depth)?,
            Value::Function(function) => self.records(name, &handle::describe(&**function), depth)?,
            Value::Texts(texts, source) => {
                self.heading(class::CELL | flag::VARIANT, *source as usize, texts.shape(), name)?;
                texts.data().iter().try_for_each(|text| self.array("", text, depth))?;
            }
            Value::Map(entries) => self.records(name, &map::describe(entries)?, depth)?,
            // The picture of a frame, which would take eight times the room as doubles.
            _ if let Some(picture) = value.deferred() => {
                let levels = picture.build()?;
                self.heading(class::UINT8, 0, levels.shape(), name)?;
                self.element(kind::UINT8, levels.data().len(), levels.data().iter().map(|&level| [level as u8]))?;
            }
            _ if value.is_char() => self.characters(name, value)?,
            _ => self.numbers(name, value)?,
        }
        let length = Element::length(self.bytes.len() - start)?;
        self.bytes[start - 4..start].copy_from_slice(&length.to_le_bytes());
        Ok(())
    }

    fn records(&mut self, name: &str, records: &Records, depth: usize) -> Result<()> {
        if records.fields().len() == 0 && records.shape().numel() > MOST_FIELDLESS {
            bail!("it is a huge struct array without fields");
        }
        if let Some(field) = records.fields().find(|field| field.contains('\0')) {
            bail!("the name of its field '{field}' has a character with the code 0");
        }
        let variant = if records.kind == RecordKind::Exception { flag::VARIANT } else { 0 };
        self.heading(class::STRUCT | variant, 0, records.shape(), name)?;
        let width = (records.fields().map(str::len).max().unwrap_or(0) + 1).max(32);
        self.counts(1, [width].into_iter())?;
        let names = records.fields().flat_map(|field| field.bytes().chain(std::iter::repeat(0)).take(width));
        Element::write(&mut self.bytes, kind::INT8, &names.collect::<Vec<_>>())?;
        records.elements().data().iter().flatten().try_for_each(|value| self.array("", value, depth + 1))
    }

    fn characters(&mut self, name: &str, value: &Value) -> Result<()> {
        let variant = if value.class() == Some(Class::DoubleQuoted) { flag::VARIANT } else { 0 };
        let mut units = value.reals()?;
        let highest = units.data().iter().fold(0, |highest, &code| highest.max(code as u32));
        if highest > u16::MAX.into() {
            units = Cow::Owned(text::in_utf16(&units)?);
        }
        self.heading(class::CHAR | variant, 0, units.shape(), name)?;
        // SciPy gives up on a file unless it finds a whole character for each column. It drops zeros at the end, and
        // other readers stop before them.
        let pairs = units.data().iter().filter(|&&unit| Encoding::Utf16.may_join(unit)).count();
        let count = units.data().len() + pairs;
        let units = units.data().iter().chain(std::iter::repeat(&0.0));
        // Readers agree on the size of UTF-8 only while it is ASCII.
        match highest {
            0..0x80 => self.element(kind::UTF8, count, units.map(|&unit| [unit as u8])),
            _ => self.element(kind::UTF16, count, units.map(|&unit| (unit as u16).to_le_bytes())),
        }
    }

    fn numbers(&mut self, name: &str, value: &Value) -> Result<()> {
        self.has_graphics |= value.class() == Some(Class::Graphic);
        let (matrix, is_logical) = (value.matrix()?, value.class() == Some(Class::Logical));
        let flags = if is_logical {
            flag::LOGICAL
        } else if matrix.is_complex() {
            flag::COMPLEX
        } else {
            0
        };
        if value.is_sparse() || matrix.is_compressed() && value.numel() > MOST_SPELLED_OUT {
            let flags = flags | class::SPARSE | if value.is_sparse() { 0 } else { flag::VARIANT };
            return on_compressed!(matrix.compressed()?, s => self.sparse(name, flags, &s));
        }
        self.heading(flags | if is_logical { class::UINT8 } else { class::DOUBLE }, 0, &value.shape(), name)?;
        on_dense!(matrix.dense()?, a => self.values(flags, a.data()))
    }

    fn sparse<T: Scalar>(&mut self, name: &str, flags: u32, matrix: &Csc<T>) -> Result<()> {
        self.heading(flags, matrix.nnz().max(1), &matrix.shape(), name)?;
        self.counts(matrix.nnz(), matrix.entries().map(|(row, _, _)| row))?;
        let ends = (0..matrix.cols()).scan(0, |end, col| {
            *end += matrix.col(col).0.len();
            Some(*end)
        });
        self.counts(matrix.cols() + 1, [0].into_iter().chain(ends))?;
        self.values(flags, matrix.values())
    }

    fn values<T: Scalar>(&mut self, flags: u32, values: &[T]) -> Result<()> {
        if flags & flag::LOGICAL != 0 {
            return self.element(kind::UINT8, values.len(), values.iter().map(|x| [u8::from(x.is_nonzero())]));
        }
        self.element(kind::DOUBLE, values.len(), values.iter().map(|x| x.re().to_le_bytes()))?;
        if flags & flag::COMPLEX != 0 {
            self.element(kind::DOUBLE, values.len(), values.iter().map(|x| x.im().to_le_bytes()))?;
        }
        Ok(())
    }
}
