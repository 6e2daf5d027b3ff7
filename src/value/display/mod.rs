//! Values as the prompt shows them.

mod number;
mod table;

pub use number::{brief, brief_digits, complex, exact, exponential, fixed, general, significant};

use super::{Class, Records, Subscript, Value};
use crate::error::Result;
use crate::linalg::Shape;
use crate::printable;
use table::Style;

/// What `format` has chosen.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Format {
    pub precision: Precision,
    pub notation: Notation,
    pub spacing: Spacing,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Precision {
    #[default]
    Short,
    Long,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Notation {
    /// Decimals, or exponents if the largest entry is outside 1e-3 to 1e5.
    #[default]
    Automatic,
    Exponential,
    General,
    Bank,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Spacing {
    #[default]
    Loose,
    Compact,
}

/// Whether a huge value is shown whole.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Extent {
    #[default]
    Whole,
    /// Its size and its corners.
    Corners,
}

#[derive(Debug, Clone, Copy)]
pub struct Layout {
    pub format: Format,
    pub width: usize,
    pub extent: Extent,
}

/// Values with more elements than this count as huge.
const HUGE: usize = 1000;
/// The rows kept at each end of a huge value.
const EDGE: usize = 5;

impl Layout {
    /// `name = value`, as a statement without a semicolon prints it.
    pub fn named(&self, name: &str, value: &Value) -> Result<String> {
        let (shape, gap) = (value.shape(), self.gap());
        if let Some(line) = self.one_line(value) {
            return Ok(format!("{name} = {line}\n"));
        }
        if !shape.is_matrix() && !matches!(value, Value::Struct(_)) {
            return self.pages(name, value);
        }
        let heading = match value {
            Value::Cell(_) => format!(" {shape} cell"),
            Value::Struct(_) if shape.is_scalar() => format!(" {} with fields", value.class_name()),
            Value::Struct(_) => format!(" {shape} struct array with fields"),
            _ if value.is_sparse() => match value.matrix()?.nnz() {
                1 => format!(" {shape} sparse, 1 non-zero"),
                count => format!(" {shape} sparse, {count} non-zeros"),
            },
            _ if self.abridges(shape.numel()) => format!(" {shape} (corners only; disp({name}) prints all)"),
            _ => String::new(),
        };
        Ok(format!("{name} ={heading}\n{gap}{}{gap}", self.body(value)?))
    }

    /// The value without a name, as `disp` prints it.
    pub fn body(&self, value: &Value) -> Result<String> {
        let shape = value.shape();
        Ok(match value {
            Value::Struct(records) => self.fields(records),
            _ if value.is_char() && shape.rows() <= 1 && shape.is_matrix() => value.string()? + "\n",
            _ if shape.is_empty() => String::new(),
            _ if !shape.is_matrix() => self.pages("", value)?,
            _ if value.is_char() => value.lines()?.join("\n") + "\n",
            Value::Cell(cells) => self.table(&shape, |row, col| format!("{{{}}}", self.summary(&cells[(row, col)]))),
            _ if shape.is_scalar() => self.summary(value) + "\n",
            _ if value.is_sparse() => self.entries(value)?,
            _ => {
                let matrix = value.matrix()?;
                let style = Style::of(value, self.format);
                let parts = |row, col| style.parts(matrix.at(row, col));
                self.complex_table(&shape, parts)
            }
        })
    }

    /// The value in a few words, however large it is.
    pub fn glance(&self, value: &Value) -> String {
        let shape = value.shape();
        let text =
            if shape.numel() > self.width { format!("{shape} {}", value.class_name()) } else { self.summary(value) };
        let complex = if value.is_complex() && !shape.is_scalar() { ", complex" } else { "" };
        let sparse = if value.is_sparse() { ", sparse" } else { "" };
        format!("{text}{complex}{sparse}")
    }

    fn gap(&self) -> &'static str {
        if self.format.spacing == Spacing::Loose { "\n" } else { "" }
    }

    fn abridges(&self, count: usize) -> bool {
        self.extent == Extent::Corners && count > HUGE
    }

    /// The value, if it fits beside its name.
    fn one_line(&self, value: &Value) -> Option<String> {
        let shape = value.shape();
        let size = if shape.extents() == [0, 0] { String::new() } else { format!("({shape})") };
        Some(match value {
            Value::Function(function) => format!("@{}", printable::lines(function.text().trim_start_matches('@'))),
            Value::Struct(_) => return None,
            Value::Cell(_) => shape.is_empty().then(|| format!("{{}}{size}"))?,
            _ if value.class() == Some(Class::DoubleQuoted) => format!("\"{}\"", value.as_text()?),
            _ if value.is_char() => format!("'{}'", value.as_text()?),
            _ if shape.is_empty() => format!("[]{size}"),
            _ => {
                let (real, imaginary) = Style::of(value, self.format).parts(value.as_complex()?);
                imaginary.map_or(real.clone(), |(sign, part)| format!("{real} {sign} {part}i"))
            }
        })
    }

    /// A value inside a cell or a field.
    fn summary(&self, value: &Value) -> String {
        let shape = value.shape();
        match (self.one_line(value), value.matrix()) {
            (Some(line), _) => printable::lines(&line),
            (_, Ok(matrix)) if shape.is_row() && shape.cols() <= 8 && !matrix.is_complex() => {
                let style = Style::of(value, self.format);
                let parts: Vec<_> = (0..shape.cols()).map(|k| style.parts(matrix.element(k)).0).collect();
                format!("[{}]", parts.join(" "))
            }
            _ => format!("{shape} {}", value.class_name()),
        }
    }

    fn fields(&self, records: &Records) -> String {
        let width = records.fields().map(|name| name.chars().count()).max().unwrap_or(0).min(200);
        let line = |name| match records.get(name) {
            Some(value) if records.shape().is_scalar() => {
                format!("    {:>width$}: {}\n", printable::line(name), self.summary(value))
            }
            _ => format!("    {}\n", printable::line(name)),
        };
        records.fields().map(line).collect()
    }

    /// The non-zeros of a sparse matrix, one a line.
    fn entries(&self, value: &Value) -> Result<String> {
        let (style, mut entries) = (Style::of(value, self.format), Vec::new());
        value.matrix()?.for_each_nonzero(|row, col, z| entries.push((row, col, z)));
        let cell = |k: usize, column| match (entries[k], column) {
            ((row, col, _), 0) => (format!("({},{})", row + 1, col + 1), None),
            ((_, _, z), _) => style.parts(z),
        };
        Ok(self.complex_table(&Shape::matrix(entries.len(), 2), cell))
    }

    /// An array with more than two dimensions, a matrix at a time.
    fn pages(&self, name: &str, value: &Value) -> Result<String> {
        let shape = value.shape();
        let count = shape.split_at(1).2;
        let mut text = String::new();
        for page in 0..count {
            if self.abridges(shape.numel()) && page > 0 && page + 1 < count {
                if page == 1 {
                    text +=
                        &format!("... {} more pages of {shape}; disp({name}) prints all\n{}", count - 2, self.gap());
                }
                continue;
            }
            let place =
                |axis| (page / shape.extents()[2..axis].iter().product::<usize>() % shape.extent(axis) + 1).to_string();
            let places: Vec<_> = (2..shape.ndims()).map(place).collect();
            let part = value.index(&[Subscript::All, Subscript::All, Subscript::One(page)])?;
            text += &self.named(&format!("{name}(:,:,{})", places.join(",")), &part)?;
        }
        Ok(text)
    }
}
