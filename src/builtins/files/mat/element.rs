//! The tagged pieces of which a MAT file consists. No length is believed before the bytes are seen.

use super::damaged;
use crate::builtins::prelude::*;
use std::borrow::Cow;
use std::io::Read;

/// So many bytes are packed or unpacked between two looks for an interrupt.
pub const PIECE: usize = 1 << 20;

/// What an element's bytes are.
pub mod kind {
    pub const INT8: u32 = 1;
    pub const UINT8: u32 = 2;
    pub const INT16: u32 = 3;
    pub const UINT16: u32 = 4;
    pub const INT32: u32 = 5;
    pub const UINT32: u32 = 6;
    pub const SINGLE: u32 = 7;
    pub const DOUBLE: u32 = 9;
    pub const INT64: u32 = 12;
    pub const UINT64: u32 = 13;
    pub const ARRAY: u32 = 14;
    pub const COMPRESSED: u32 = 15;
    pub const UTF8: u32 = 16;
    pub const UTF16: u32 = 17;
    pub const UTF32: u32 = 18;
}

pub struct Element<'a> {
    pub kind: u32,
    pub data: &'a [u8],
    pub big_endian: bool,
}

#[derive(Clone)]
pub struct Elements<'a> {
    rest: &'a [u8],
    big_endian: bool,
}

impl<'a> Elements<'a> {
    pub fn new(bytes: &'a [u8], big_endian: bool) -> Self {
        Self { rest: bytes, big_endian }
    }

    pub fn is_empty(&self) -> bool {
        self.rest.is_empty()
    }

    /// How many more there can be at most.
    pub fn bound(&self) -> usize {
        self.rest.len() / 8
    }

    fn word(&self, at: usize) -> Result<u32> {
        let bytes = self.rest.get(at..).and_then(<[u8]>::first_chunk).ok_or_else(|| damaged("it ends too early"))?;
        Ok(if self.big_endian { u32::from_be_bytes(*bytes) } else { u32::from_le_bytes(*bytes) })
    }

    pub fn next(&mut self) -> Result<Element<'a>> {
        let (first, second) = (self.word(0)?, self.word(4)?);
        // Up to four bytes may share eight with their tag.
        let (kind, start, length) =
            if first >> 16 == 0 { (first, 8, second as usize) } else { (first & 0xffff, 4, first as usize >> 16) };
        let data = self.rest[start..]
            .get(..length)
            .filter(|_| start == 8 || length <= 4)
            .ok_or_else(|| damaged("it ends too early"))?;
        let end = if kind == kind::COMPRESSED { start + length } else { (start + length).next_multiple_of(8) };
        self.rest = self.rest.get(end..).unwrap_or_default();
        Ok(Element { kind, data, big_endian: self.big_endian })
    }
}

impl<'a> Element<'a> {
    /// Appends a little-endian element.
    pub fn write(bytes: &mut Vec<u8>, kind: u32, data: &[u8]) -> Result<()> {
        Self::write_with(bytes, kind, data.len(), |bytes| {
            bytes.extend(data);
            Ok(())
        })
    }

    /// As [`write`](Self::write), for `length` bytes that `fill` appends.
    pub fn write_with(
        bytes: &mut Vec<u8>,
        kind: u32,
        length: usize,
        fill: impl FnOnce(&mut Vec<u8>) -> Result<()>,
    ) -> Result<()> {
        let (start, count) = (bytes.len(), Self::length(length)?);
        stop::check()?;
        // With room for the tag, the filling, and the tag of an array that may follow.
        memory::reserve(bytes, length + 24)?;
        if (1..=4).contains(&count) {
            bytes.extend((kind | count << 16).to_le_bytes());
        } else {
            bytes.extend([kind, count].map(u32::to_le_bytes).as_flattened());
        }
        fill(bytes)?;
        if kind != kind::COMPRESSED {
            bytes.resize(start + (bytes.len() - start).next_multiple_of(8), 0);
        }
        Ok(())
    }

    /// A count, as the format can hold it.
    pub fn length(count: usize) -> Result<u32> {
        let length = i32::try_from(count).map_err(|_| {
            error!("it is too large for a MAT file, whose limit is 2 GiB").with_help("save it in parts")
        })?;
        Ok(length as u32)
    }

    /// The inside of an array, or its first `most` bytes.
    pub fn array_bytes(&self, most: usize) -> Result<Cow<'a, [u8]>> {
        // Deflate cannot shrink data by more.
        const BEST_RATIO: usize = 1032;
        match self.kind {
            kind::ARRAY => return Ok(self.data.into()),
            kind::COMPRESSED => {}
            _ => return Err(damaged("an array is missing")),
        }
        let broken = |_| damaged("its compressed data cannot be unpacked");
        let (mut stream, mut tag) = (flate2::bufread::ZlibDecoder::new(self.data), [0; 8]);
        stream.read_exact(&mut tag).map_err(broken)?;
        let tag = Elements::new(&tag, self.big_endian);
        let length = tag.word(4)? as usize;
        if tag.word(0)? != kind::ARRAY || length / BEST_RATIO > self.data.len() {
            return Err(damaged("its compressed data holds no array"));
        }
        // Reading past the array's end makes the stream test its checksum.
        let (mut bytes, wanted) = (Vec::new(), most.min(length.saturating_add(8)));
        memory::reserve(&mut bytes, wanted)?;
        let mut stream = stream.take(wanted as u64);
        while stream.by_ref().take(PIECE as u64).read_to_end(&mut bytes).map_err(broken)? == PIECE {
            stop::check()?;
        }
        if bytes.len() >= length.saturating_add(8) {
            return Err(damaged("its compressed data is too long"));
        }
        Ok(bytes.into())
    }

    pub fn numbers(&self) -> Result<Vec<f64>> {
        macro_rules! read {
            ($type:ty) => {{
                let (items, rest) = self.data.as_chunks();
                if !rest.is_empty() {
                    return Err(damaged("a number is cut short"));
                }
                let number = |k: usize| {
                    if self.big_endian { <$type>::from_be_bytes(items[k]) } else { <$type>::from_le_bytes(items[k]) }
                };
                Array::generate(Shape::matrix(items.len(), 1), |k| number(k) as f64)?.into_data()
            }};
        }
        Ok(match self.kind {
            kind::INT8 => read!(i8),
            kind::UINT8 | kind::UTF8 => read!(u8),
            kind::INT16 => read!(i16),
            kind::UINT16 | kind::UTF16 => read!(u16),
            kind::INT32 => read!(i32),
            kind::UINT32 | kind::UTF32 => read!(u32),
            kind::SINGLE => read!(f32),
            kind::DOUBLE => read!(f64),
            kind::INT64 => read!(i64),
            kind::UINT64 => read!(u64),
            _ => return Err(damaged("its numbers are of an unknown type")),
        })
    }

    pub fn counts(&self) -> Result<Vec<usize>> {
        let count =
            |x: f64| if x >= 0.0 && x.fract() == 0.0 { Ok(x as usize) } else { Err(damaged("a size is not a count")) };
        memory::try_collect(self.numbers()?.into_iter().map(count))
    }
}

/// A name, up to the zeros that fill its place.
pub fn name_in(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes.split(|&byte| byte == 0).next().unwrap_or_default()).into()
}
