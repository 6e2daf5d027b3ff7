//! MAT files of version 5, which Matlab also calls 6 and, when they are compressed, 7.

mod element;
mod handle;
mod read;
mod write;

use crate::builtins::prelude::*;
use crate::builtins::workspace::variables::matches_pattern;
use crate::error::Error;
use element::{Element, Elements};

const HEADER_LENGTH: usize = 128;
/// How deeply cells and structs may nest, in saving as in loading.
const DEEPEST: usize = 100;

/// The low byte of an array's flags.
mod class {
    pub const CELL: u32 = 1;
    pub const STRUCT: u32 = 2;
    pub const OBJECT: u32 = 3;
    pub const CHAR: u32 = 4;
    pub const SPARSE: u32 = 5;
    pub const DOUBLE: u32 = 6;
    pub const UINT8: u32 = 9;
    pub const UINT64: u32 = 15;
    pub const FUNCTION: u32 = 16;
    pub const OPAQUE: u32 = 17;
}

mod flag {
    pub const LOGICAL: u32 = 0x0200;
    pub const COMPLEX: u32 = 0x0800;
    /// A bit that the format leaves undefined. With it, a sparse array stands for a full one, characters for
    /// double-quoted text, and a struct for an `MException`. Files depend on it: never change its meaning.
    pub const VARIANT: u32 = 0x0100_0000;
}

fn damaged(detail: &str) -> Error {
    error!("the file is damaged: {detail}")
}

/// Whether a file begins like one that holds variables, of whichever format.
pub fn is_meant(bytes: &[u8]) -> bool {
    let has_version = matches!(bytes.get(124..HEADER_LENGTH), Some(b"\x00\x01IM" | b"\x01\x00MI"));
    has_version || bytes.starts_with(b"MATLAB 5.0") || foreign_format(bytes).is_some()
}

fn foreign_format(bytes: &[u8]) -> Option<&'static str> {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(400)]);
    match () {
        _ if start.starts_with("MATLAB 7.3") => Some("a MAT file of version 7.3 (HDF5)"),
        _ if bytes.starts_with(b"\x89HDF") => Some("an HDF5 file"),
        _ if start.starts_with("Octave-1-") => Some("in Octave's binary format"),
        _ if start.contains("# name: ") && start.contains("# type: ") => Some("in Octave's text format"),
        _ => None,
    }
}

/// The file's elements, one for each variable.
fn contents(bytes: &[u8]) -> Result<Elements<'_>> {
    let help = "save it again with save('-v7', ...) in Matlab or Octave";
    if let Some(format) = foreign_format(bytes) {
        return Err(error!("it is {format}, which qmi does not read").with_help(help));
    }
    match bytes.get(126..HEADER_LENGTH) {
        Some(order @ (b"IM" | b"MI")) => Ok(Elements::new(&bytes[HEADER_LENGTH..], order == b"MI")),
        _ => Err(error!("it is damaged, or not a MAT file of version 5 to 7").with_help(help)),
    }
}

/// Names the file in an error.
fn within(action: &str, file: &str, error: Error) -> Error {
    let help = miette::Diagnostic::help(&error).map(|help| help.to_string()).unwrap_or_default();
    if error.is_catchable() { error!("cannot {action} '{file}': {}", error.message()).with_help(help) } else { error }
}

/// The variables that fit any of the patterns; all of them if there is none.
pub fn load(call: &mut Call, file: &str, bytes: &[u8], patterns: &[String]) -> Result<Vec<(String, Value)>> {
    let (mut variables, mut names, mut notes) = (Vec::new(), Vec::new(), Vec::new());
    let mut read_all = || {
        let mut elements = contents(bytes)?;
        while !elements.is_empty() {
            call.session().check_interrupt()?;
            let element = elements.next()?;
            let name = read::name_of(&element)?;
            // An element without a name holds the insides of Matlab's objects.
            if !name.is_empty()
                && (patterns.is_empty() || patterns.iter().any(|pattern| matches_pattern(pattern, &name)))
            {
                let mut reader = read::Reader { runtime: call.runtime, variable: &name, notes: &mut notes };
                variables.extend(reader.variable(&element)?.map(|value| (name.clone(), value)));
            }
            names.push(name);
        }
        if variables.is_empty() && !notes.is_empty() { Err(notes.remove(0)) } else { Ok(()) }
    };
    read_all().map_err(|error| within("load", file, error))?;
    for pattern in patterns.iter().filter(|pattern| !names.iter().any(|name| matches_pattern(pattern, name))) {
        let warning =
            error!("'{file}' has no variable '{pattern}'").with_help(format!("it holds {}", names.join(", ")));
        notes.push(warning.with_identifier("MATLAB:load:variableNotFound"));
    }
    notes.into_iter().for_each(|note| call.runtime.warn(note));
    Ok(variables)
}

/// A file with these variables and, byte for byte, the others of an `old` one.
pub fn save(
    call: &mut Call,
    file: &str,
    old: Option<&[u8]>,
    variables: &[(String, Value)],
    compress: bool,
) -> Result<Vec<u8>> {
    let mut bytes = format!("{:116}", "MATLAB 5.0 MAT-file, written by qmi").into_bytes();
    bytes.extend(b"\0\0\0\0\0\0\0\0\x00\x01IM");
    if let Some(old) = old {
        keep_others(old, variables, &mut bytes).map_err(|error| within("add to", file, error))?;
    }
    for (name, value) in variables {
        call.session().check_interrupt()?;
        let has_graphics =
            write::variable(&mut bytes, name, value, compress).map_err(|error| within("save", name, error))?;
        if has_graphics {
            let warning = error!("'{name}' holds a graphics handle: its number is saved, but not what it shows");
            call.runtime.warn_once(
                warning
                    .with_help("name the variables to save, and keep a figure with saveas")
                    .with_identifier("qmi:savedGraphics"),
            );
        }
    }
    Ok(bytes)
}

fn keep_others(old: &[u8], variables: &[(String, Value)], bytes: &mut Vec<u8>) -> Result<()> {
    let mut elements = contents(old)?;
    while !elements.is_empty() {
        let element = elements.next()?;
        let name = read::name_of(&element)?;
        if name.is_empty() || element.big_endian {
            return Err(error!("it holds objects, or comes from a big-endian machine")
                .with_help("load it, and save everything to a new file"));
        }
        if !variables.iter().any(|(new, _)| *new == name) {
            Element::write(bytes, element.kind, element.data)?;
        }
    }
    Ok(())
}
