//! Files.

use super::prelude::*;

pub const TOPICS: &[Topic] = &[];

/// Writes to a file that `fopen` opened; 1 and 2 are standard output and standard error.
pub fn write_to(session: &mut super::Session, id: i64, text: &str) -> Result<()> {
    match id {
        1 => session.write(crate::host::Stream::Results, text),
        2 => session.write(crate::host::Stream::Diagnostics, text),
        _ => bail!("no file is open under the number {id}"),
    }
}
