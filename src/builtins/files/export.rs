//! The functions that write a matrix to a text file.

use super::import::delimiter_text;
use super::{cannot_write, files, write_bytes};
use crate::builtins::options::Pair;
use crate::builtins::prelude::*;
use crate::builtins::text::format::format;
use crate::value::display;
use std::path::{Path, PathBuf};

pub const TOPIC: Topic = Topic { name: "data files", natives: NATIVES, source: "" };

#[rustfmt::skip]
const NATIVES: &[Builtin] = &[
    builtin("writematrix(A, file) | writematrix(A, file, name, value, ...)",
        "Writes a matrix as text, to 15 digits; takes Delimiter and WriteMode.", "writematrix(magic(3), 'a.csv')", writematrix),
    builtin("csvwrite(file, A) | csvwrite(file, A, row, column)", "Writes a matrix with commas, to 5 digits.",
        "csvwrite('a.csv', magic(3))", |call| delimited(call, &[Layout::RowOffset, Layout::ColumnOffset])),
    builtin("dlmwrite(file, A) | dlmwrite(file, A, delimiter, row, column) | dlmwrite(file, A, '-append', name, value, ...)",
        "Writes a matrix as text, to 5 digits; takes delimiter, precision, roffset, coffset and newline.",
        "dlmwrite('a.txt', magic(3)/7, 'delimiter', '\\t', 'precision', 10)",
        |call| delimited(call, &[Layout::Delimiter, Layout::RowOffset, Layout::ColumnOffset])),
];

pub enum Precision {
    Digits(usize),
    Format(String),
}

pub struct Style {
    pub delimiter: String,
    pub precision: Precision,
    pub newline: &'static str,
    /// Empty rows above and empty columns to the left.
    pub margin: (usize, usize),
}

impl Style {
    pub fn new(delimiter: &str, precision: Precision) -> Self {
        Self { delimiter: delimiter.into(), precision, newline: "\n", margin: (0, 0) }
    }

    /// A line for each row; further dimensions count as more columns.
    pub fn render(&self, value: &Value) -> Result<String> {
        let numbers = value.complexes()?;
        let (rows, cols) = (numbers.rows(), numbers.data().len() / numbers.rows().max(1));
        let whole = Shape::matrix(rows.saturating_add(self.margin.0), cols.saturating_add(self.margin.1));
        crate::linalg::memory::check::<[u8; 24]>(&whole, whole.numel())?;
        let part = |x: f64| match &self.precision {
            Precision::Digits(digits) => Ok(display::general(x, *digits)),
            Precision::Format(template) => format(template, &[x.into()]),
        };
        let mut text =
            (self.delimiter.repeat(whole.cols().saturating_sub(1)) + self.newline).repeat(self.margin.0 * cols.min(1));
        for row in 0..if cols == 0 { 0 } else { rows } {
            text += &self.delimiter.repeat(self.margin.1);
            for col in 0..cols {
                let z = numbers[(row, col)];
                text += &part(z.re)?;
                if value.is_complex() {
                    text += &format!("{}{}i", if z.im < 0.0 { '-' } else { '+' }, part(z.im.abs())?.trim());
                }
                text += if col + 1 < cols { &self.delimiter } else { self.newline };
            }
        }
        Ok(text)
    }
}

pub fn store(call: &mut Call, path: &Path, text: &str, append: bool) -> Returns {
    if append {
        files(call)?.append(path, text.as_bytes()).map_err(|cause| cannot_write(path, &cause))?;
    } else {
        write_bytes(call, path, text.as_bytes())?;
    }
    none()
}

fn writematrix(call: &mut Call) -> Returns {
    #[derive(Clone, Copy)]
    enum Setting {
        Delimiter,
        WriteMode,
        FileType,
    }
    let mut path = PathBuf::from(call.string(1)?);
    match path.extension().map(|extension| extension.to_string_lossy().to_lowercase()).as_deref() {
        None => drop(path.set_extension("txt")),
        Some("xls" | "xlsx" | "xlsm" | "xlsb" | "ods") => {
            return Err(error!("qmi does not write spreadsheets")
                .with_help("write a .csv file: spreadsheets open it")
                .blame(1));
        }
        Some(_) => {}
    }
    let (mut style, mut append) = (Style::new(",", Precision::Digits(15)), false);
    let settings =
        [("Delimiter", Setting::Delimiter), ("WriteMode", Setting::WriteMode), ("FileType", Setting::FileType)];
    for option in call.options(2, &settings)? {
        match option.name {
            Setting::Delimiter => style.delimiter = option.get(delimiter_text)?,
            Setting::WriteMode => append = option.choice(&[("overwrite", false), ("append", true)])?,
            Setting::FileType => option.choice(&[("text", ())])?,
        }
    }
    let text = call.get(0, |value| match value.is_char() {
        true => Ok(value.lines()?.iter().map(|line| format!("{line}\n")).collect()),
        false => style.render(value),
    })?;
    store(call, &path, &text, append)
}

/// An option of `dlmwrite`.
#[derive(Clone, Copy)]
enum Layout {
    Delimiter,
    RowOffset,
    ColumnOffset,
    Newline,
    Precision,
}

#[rustfmt::skip]
const LAYOUTS: &[(&str, Layout)] = &[
    ("delimiter", Layout::Delimiter), ("roffset", Layout::RowOffset), ("coffset", Layout::ColumnOffset),
    ("newline", Layout::Newline), ("precision", Layout::Precision),
];

/// The options in `unnamed` may come without their names, in that order.
fn delimited(call: &mut Call, unnamed: &[Layout]) -> Returns {
    let mut unnamed = unnamed.iter();
    let mut options = Vec::new();
    let mut append = false;
    let mut next = 2;
    while let Some(value) = call.args.get(next).cloned() {
        let word = value.as_text().unwrap_or_default();
        if matches!(value, Value::Struct(_)) || word.len() > 2 && word.chars().all(char::is_alphabetic) {
            options.extend(call.options_at(&mut next, LAYOUTS)?);
            continue;
        }
        if word == "-append" {
            append = true;
        } else if let Some(&name) = unnamed.next() {
            options.push(Pair { name, value, position: next });
        } else {
            call.no_more(next)?;
        }
        next += 1;
    }
    let mut style = Style::new(",", Precision::Digits(5));
    for option in options {
        match option.name {
            Layout::Delimiter => style.delimiter = option.get(delimiter_text)?,
            Layout::RowOffset => style.margin.0 = option.count()?,
            Layout::ColumnOffset => style.margin.1 = option.count()?,
            Layout::Newline => style.newline = option.choice(&[("pc", "\r\n"), ("unix", "\n")])?,
            Layout::Precision => {
                style.precision = match option.value.as_text() {
                    Some(template) => Precision::Format(template),
                    None => Precision::Digits(option.count()?.min(99)),
                }
            }
        }
    }
    let text = call.get(1, |value| match value.is_char() {
        true => {
            let spaced = |line: &String| {
                line.chars().map(String::from).collect::<Vec<_>>().join(&style.delimiter) + style.newline
            };
            Ok(value.lines()?.iter().map(spaced).collect())
        }
        false => style.render(value),
    })?;
    store(call, Path::new(&call.string(0)?), &text, append)
}
