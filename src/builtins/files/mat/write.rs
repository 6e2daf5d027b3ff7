//! Values as arrays of a MAT file.

use super::element::{Element, kind};
use super::read::MOST_FIELDLESS;
use super::{DEEPEST, class, flag, handle};
use crate::builtins::prelude::*;
use crate::linalg::{Csc, memory, on_compressed};
use crate::value::{RecordKind, Records};
use std::io::Write;

/// A full matrix that is stored compressed is written with all its zeros up to this many elements, so that other
/// programs see it as full too.
const MOST_SPELLED_OUT: usize = 1 << 22;

/// Appends a variable, and tells whether it holds a graphics handle.
pub fn variable(bytes: &mut Vec<u8>, name: &str, value: &Value, compress: bool) -> Result<bool> {
    let mut writer = Writer::default();
    writer.array(name, value, 0)?;
    if compress {
        let mut packer = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
        let packed = packer.write_all(&writer.bytes).and_then(|()| packer.finish());
        Element::write(bytes, kind::COMPRESSED, &packed.map_err(|cause| error!("{cause}"))?)?;
    } else {
        bytes.extend(writer.bytes);
    }
    Ok(writer.has_graphics)
}

#[derive(Default)]
struct Writer {
    bytes: Vec<u8>,
    has_graphics: bool,
}

impl Writer {
    fn element<const N: usize>(&mut self, kind: u32, count: usize, items: impl Iterator<Item = [u8; N]>) -> Result<()> {
        Element::length(self.bytes.len().saturating_add(count.saturating_mul(N)))?;
        // The items, their place in the array, and the array's in the file.
        memory::check::<[[u8; N]; 3]>(&Shape::matrix(count, 1), count)?;
        Element::write(&mut self.bytes, kind, items.collect::<Vec<_>>().as_flattened())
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
        self.heading(class::CHAR | variant, 0, &value.shape(), name)?;
        let text = value.reals()?;
        let (count, codes) = (text.data().len(), text.data().iter().map(|&code| (code as u32).min(char::MAX.into())));
        // One unit for each character, so that every reader agrees on the size.
        match codes.clone().max().unwrap_or(0) {
            0..0x80 => self.element(kind::UTF8, count, codes.map(|code| [code as u8])),
            0x80..0x10000 => self.element(kind::UTF16, count, codes.map(|code| (code as u16).to_le_bytes())),
            _ => self.element(kind::UTF32, count, codes.map(u32::to_le_bytes)),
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
