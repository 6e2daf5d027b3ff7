//! The host's files as seen from the script's current folder. `cd` moves that alone, never the process.

use crate::host::{Entry, Files};
use std::io;
use std::path::{Path, PathBuf};

pub struct InFolder<'a> {
    pub files: &'a mut dyn Files,
    pub folder: &'a Path,
}

impl Files for InFolder<'_> {
    fn read(&mut self, path: &Path) -> io::Result<Vec<u8>> {
        self.files.read(&self.folder.join(path))
    }

    fn write(&mut self, path: &Path, bytes: &[u8]) -> io::Result<()> {
        self.files.write(&self.folder.join(path), bytes)
    }

    fn append(&mut self, path: &Path, bytes: &[u8]) -> io::Result<()> {
        self.files.append(&self.folder.join(path), bytes)
    }

    fn remove(&mut self, path: &Path) -> io::Result<()> {
        self.files.remove(&self.folder.join(path))
    }

    fn list(&mut self, folder: &Path) -> io::Result<Vec<String>> {
        self.files.list(&self.folder.join(folder))
    }

    fn create_folder(&mut self, path: &Path) -> io::Result<()> {
        self.files.create_folder(&self.folder.join(path))
    }

    fn entry(&mut self, path: &Path) -> Option<Entry> {
        self.files.entry(&self.folder.join(path))
    }

    fn full_path(&mut self, path: &Path) -> io::Result<PathBuf> {
        self.files.full_path(&Path::new(".").join(self.folder).join(path))
    }

    fn temporary_folder(&mut self) -> PathBuf {
        self.files.temporary_folder()
    }
}
