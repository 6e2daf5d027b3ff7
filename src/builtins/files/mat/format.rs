//! Tells what kind of file of variables this is.

use super::element::Elements;
use super::version4;
use crate::builtins::prelude::*;

const HEADER_LENGTH: usize = 128;

pub enum Format<'a> {
    Version4,
    /// With an element for each variable.
    Version5(Elements<'a>),
}

impl<'a> Format<'a> {
    pub fn of(bytes: &'a [u8]) -> Result<Self> {
        let help = "save it again with save('-v7', ...) in Matlab or Octave";
        match (foreign_format(bytes), bytes.get(126..HEADER_LENGTH)) {
            _ if version4::is_start(bytes) => Ok(Self::Version4),
            (Some(format), _) => Err(error!("it is {format}, which qmi does not read").with_help(help)),
            (_, Some(order @ (b"IM" | b"MI"))) => {
                Ok(Self::Version5(Elements::new(&bytes[HEADER_LENGTH..], order == b"MI")))
            }
            _ => Err(error!("it is damaged, or not a MAT file").with_help(help)),
        }
    }
}

/// Whether a file begins like one that holds variables, of whichever format.
pub fn is_meant(bytes: &[u8]) -> bool {
    let is_readable = version4::is_start(bytes) || version_field(bytes) == Some(1) || bytes.starts_with(b"MATLAB 5.0");
    is_readable || foreign_format(bytes).is_some()
}

/// 1 for version 5, and 2 for version 7.3. The text before it is the writer's own choice.
fn version_field(bytes: &[u8]) -> Option<u8> {
    match *bytes.get(124..HEADER_LENGTH)? {
        [0, version, b'I', b'M'] | [version, 0, b'M', b'I'] => Some(version),
        _ => None,
    }
}

fn foreign_format(bytes: &[u8]) -> Option<&'static str> {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(400)]);
    // An HDF5 file may leave room before its signature.
    let places = [0].into_iter().chain((9..31).map(|power| 1 << power));
    let is_hdf5 = places.map_while(|place| bytes.get(place..)).any(|rest| rest.starts_with(b"\x89HDF"));
    match version_field(bytes) {
        Some(1) => None,
        version if version == Some(2) || start.starts_with("MATLAB 7.3") => Some("a MAT file of version 7.3 (HDF5)"),
        _ if is_hdf5 => Some("an HDF5 file"),
        _ if bytes.starts_with(b"\x1f\x8b\x08") => Some("compressed with gzip"),
        _ if start.starts_with("Octave-1-") => Some("in Octave's binary format"),
        _ if start.contains("# name: ") && start.contains("# type: ") => Some("in Octave's text format"),
        _ => None,
    }
}
