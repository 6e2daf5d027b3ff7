//! The page's files, as scripts see them. A path is known by its parts from the root, joined by `/`.

use crate::link;
use crate::protocol::Event;
use qmi::{Entry, Files};
use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, ErrorKind};
use std::path::{Component, Path, PathBuf};

/// What scripts may fill. The page keeps a copy of each file, and must stay quick.
const MOST_BYTES: usize = 256 << 20;
const MOST_FILES: usize = 2000;

#[derive(Default)]
pub struct PageFiles {
    files: BTreeMap<String, Vec<u8>>,
    /// Those from `mkdir`; any other folder exists by holding a file.
    made_folders: BTreeSet<String>,
    /// Where relative paths start.
    current: PathBuf,
    unreported: BTreeSet<String>,
}

const TEMPORARY: &str = "tmp";

impl PageFiles {
    pub fn put(&mut self, path: String, bytes: Vec<u8>) {
        self.files.insert(path, bytes);
    }

    pub fn forget(&mut self, path: &str) {
        self.files.remove(path);
    }

    /// Makes a script's folder the current one, and gives the script's name in it.
    pub fn go_to<'a>(&mut self, script: &'a str) -> &'a str {
        let (folder, name) = script.rsplit_once('/').unwrap_or(("", script));
        self.current = folder.into();
        name
    }

    pub fn has_changes(&self) -> bool {
        !self.unreported.is_empty()
    }

    /// Sends the page what scripts have changed, and gives the count of bytes.
    pub fn report_changes(&mut self) -> usize {
        let mut sent = 0;
        for path in &std::mem::take(&mut self.unreported) {
            match self.files.get(path) {
                Some(bytes) => {
                    sent += bytes.len();
                    link::send(&Event::Written { path }, bytes);
                }
                None => link::send(&Event::Removed { path }, &[]),
            }
        }
        sent
    }

    pub fn key(&self, path: &Path) -> String {
        let whole = self.current.join(path);
        let mut parts = Vec::new();
        for part in whole.components() {
            match part {
                Component::Normal(name) => parts.push(name.to_string_lossy()),
                Component::ParentDir => drop(parts.pop()),
                _ => {}
            }
        }
        parts.join("/")
    }

    /// The paths below a folder, from there on.
    fn below(&self, folder: &str) -> impl Iterator<Item = &str> {
        let prefix = if folder.is_empty() { String::new() } else { format!("{folder}/") };
        self.files.keys().chain(&self.made_folders).filter_map(move |path| path.strip_prefix(&prefix))
    }

    fn is_folder(&self, key: &str) -> bool {
        key.is_empty() || key == TEMPORARY || self.made_folders.contains(key) || self.below(key).next().is_some()
    }

    /// A file that is about to be `length` long, created if need be.
    fn open(&mut self, path: &Path, length: impl Fn(usize) -> usize) -> io::Result<&mut Vec<u8>> {
        let key = self.key(path);
        let old = self.files.get(&key).map(Vec::len);
        if old.is_none() && self.is_folder(&key) {
            return Err(ErrorKind::IsADirectory.into());
        }
        if old.is_none() && !self.is_folder(key.rsplit_once('/').map_or("", |(folder, _)| folder)) {
            return Err(ErrorKind::NotFound.into());
        }
        let others = self.files.values().map(Vec::len).sum::<usize>() - old.unwrap_or(0);
        if others + length(old.unwrap_or(0)) > MOST_BYTES || old.is_none() && self.files.len() >= MOST_FILES {
            let limit = format!("the page holds at most {MOST_FILES} files and {} MiB", MOST_BYTES >> 20);
            return Err(io::Error::other(limit));
        }
        self.unreported.insert(key.clone());
        Ok(self.files.entry(key).or_default())
    }
}

impl Files for PageFiles {
    fn read(&mut self, path: &Path) -> io::Result<Vec<u8>> {
        Ok(self.files.get(&self.key(path)).ok_or(ErrorKind::NotFound)?.clone())
    }

    fn write(&mut self, path: &Path, bytes: &[u8]) -> io::Result<()> {
        *self.open(path, |_| bytes.len())? = bytes.into();
        Ok(())
    }

    fn append(&mut self, path: &Path, bytes: &[u8]) -> io::Result<()> {
        self.open(path, |old| old + bytes.len())?.extend(bytes);
        Ok(())
    }

    fn replace_end(&mut self, path: &Path, count: usize, bytes: &[u8]) -> io::Result<()> {
        let file = self.open(path, |old| old.saturating_sub(count) + bytes.len())?;
        file.splice(file.len().saturating_sub(count).., bytes.iter().copied());
        Ok(())
    }

    fn remove(&mut self, path: &Path) -> io::Result<()> {
        let key = self.key(path);
        self.files.remove(&key).ok_or(ErrorKind::NotFound)?;
        self.made_folders.extend(key.rsplit_once('/').map(|(folder, _)| folder.to_owned()));
        self.unreported.insert(key);
        Ok(())
    }

    fn list(&mut self, folder: &Path) -> io::Result<Vec<String>> {
        let key = self.key(folder);
        if !self.is_folder(&key) {
            return Err(ErrorKind::NotFound.into());
        }
        let names: BTreeSet<&str> = self.below(&key).filter_map(|rest| rest.split('/').next()).collect();
        Ok(names.into_iter().map(String::from).collect())
    }

    fn create_folder(&mut self, path: &Path) -> io::Result<()> {
        if path.ancestors().any(|above| self.files.contains_key(&self.key(above))) {
            return Err(ErrorKind::AlreadyExists.into());
        }
        self.made_folders.extend(Some(self.key(path)).filter(|key| !key.is_empty()));
        Ok(())
    }

    fn entry(&mut self, path: &Path) -> Option<Entry> {
        let key = self.key(path);
        match self.files.contains_key(&key) {
            _ if path.as_os_str().is_empty() => None,
            true => Some(Entry::File),
            false => self.is_folder(&key).then_some(Entry::Folder),
        }
    }

    fn full_path(&mut self, path: &Path) -> io::Result<PathBuf> {
        Ok(format!("/{}", self.key(path)).into())
    }

    fn temporary_folder(&mut self) -> PathBuf {
        format!("/{TEMPORARY}").into()
    }
}
