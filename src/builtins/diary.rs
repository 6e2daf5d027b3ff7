//! The copy of the output that `diary` keeps in a file.

use crate::error::{Result, error};
use crate::host::Host;
use std::path::PathBuf;

#[derive(Default)]
pub struct Diary {
    /// The file that was named last, from the folder in which the interpreter started.
    pub path: Option<PathBuf>,
    /// What has not reached the file yet, while the diary is on.
    unwritten: Option<String>,
}

impl Diary {
    #[inline]
    pub fn is_on(&self) -> bool {
        self.unwritten.is_some()
    }

    /// Creates the file if need be, so that a bad name is an error at once.
    pub fn begin(&mut self, host: &mut dyn Host, path: PathBuf) -> Result<()> {
        self.end(host)?;
        self.path = Some(path);
        self.unwritten = Some(String::new());
        self.write(host)
    }

    pub fn end(&mut self, host: &mut dyn Host) -> Result<()> {
        self.flush(host)?;
        self.unwritten = None;
        Ok(())
    }

    pub fn add(&mut self, host: &mut dyn Host, text: &str) -> Result<()> {
        let Some(unwritten) = &mut self.unwritten else { return Ok(()) };
        unwritten.push_str(text);
        if unwritten.len() > 1 << 14 { self.write(host) } else { Ok(()) }
    }

    pub fn flush(&mut self, host: &mut dyn Host) -> Result<()> {
        if self.unwritten.as_ref().is_some_and(|text| !text.is_empty()) { self.write(host) } else { Ok(()) }
    }

    /// A failure turns the diary off, or else the message about it would fail as well.
    fn write(&mut self, host: &mut dyn Host) -> Result<()> {
        let (Some(text), Some(path)) = (self.unwritten.take(), &self.path) else { return Ok(()) };
        let files = host.files().ok_or_else(|| error!("access to files is denied here"))?;
        files
            .append(path, text.as_bytes())
            .map_err(|cause| error!("cannot write the diary '{}': {cause}", path.display()))?;
        self.unwritten = Some(String::new());
        Ok(())
    }
}
