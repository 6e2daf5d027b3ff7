//! The ways to write an ordinary file. Each undoes what it has done if it fails.

use super::{names_device, read_all, write_all};
use std::fs::{self, File, OpenOptions};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;
use tempfile::NamedTempFile;

/// Renames a finished copy into the file's place, which even a killed process cannot leave half done.
/// Where the copy could not pass for the file, it overwrites.
pub fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    if path.is_file() && !names_device(path) {
        check_size_limit(bytes.len() as u64)?;
        // Opening for writing keeps the protection of a read-only file, which a rename would pass by.
        let old = OpenOptions::new().write(true).open(path)?;
        if let Ok(target) = fs::canonicalize(path)
            && let Some(mut draft) = stand_in(old, &target)
        {
            write_all(draft.as_file_mut(), bytes)?;
            // A network disk reports a full quota only now.
            draft.as_file().sync_data()?;
            if draft.persist(target).is_ok() {
                return Ok(());
            }
        }
    }
    overwrite(path, bytes)
}

/// An empty file beside `old` that can take its place without changing who reaches it.
fn stand_in(old: File, path: &Path) -> Option<NamedTempFile> {
    let facts = old.metadata().ok()?;
    let draft = NamedTempFile::new_in(path.parent()?).ok()?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        if facts.nlink() > 1 || has_attributes(&old) || has_attributes(draft.as_file()) {
            return None;
        }
        fchown(draft.as_file(), Some(facts.uid()), Some(facts.gid())).ok()?;
    }
    draft.as_file().set_permissions(facts.permissions()).ok()?;
    Some(draft)
}

/// Whether a file has an access list or other extended attributes, besides the label that SELinux gives to all.
#[cfg(unix)]
fn has_attributes(file: &File) -> bool {
    cfg_select! {
        target_os = "linux" => {
            let mut names = [0; 32];
            match rustix::fs::flistxattr(file, &mut names[..]) {
                Ok(length) => !matches!(&names[..length], b"" | b"security.selinux\0"),
                Err(cause) => cause == rustix::io::Errno::RANGE,
            }
        }
        _ => file.metadata().is_err(),
    }
}

pub fn overwrite(path: &Path, bytes: &[u8]) -> io::Result<()> {
    check_size_limit(bytes.len() as u64)?;
    change(path, OpenOptions::new().write(true), |file, length| {
        let shared = length.min(bytes.len() as u64);
        let (head, tail) = bytes.split_at(shared as usize);
        // A file may be writable without being readable.
        let old_head = File::open(path).map_or(Ok(Vec::new()), |old| read_all(old.take(shared), shared))?;
        // The part that needs new room goes first, so a full disk shows before anything old is touched.
        if !tail.is_empty() {
            file.seek(SeekFrom::Start(shared))?;
            write_all(file, tail)?;
            file.rewind()?;
        }
        if let Err(cause) = write_all(file, head) {
            return Err(match restore(file, length, &old_head) {
                Ok(()) => cause,
                Err(_) => io::Error::other(format!("{}, and its old contents are lost", cause.kind())),
            });
        }
        file.set_len(bytes.len() as u64)
    })
}

/// Puts back what stood before the place where writing stopped.
fn restore(file: &mut File, length: u64, old_head: &[u8]) -> io::Result<()> {
    let spoilt = old_head.get(..file.stream_position()? as usize).ok_or(io::ErrorKind::PermissionDenied)?;
    file.set_len(length)?;
    file.rewind()?;
    file.write_all(spoilt)
}

pub fn append(path: &Path, bytes: &[u8]) -> io::Result<()> {
    change(path, OpenOptions::new().append(true), |file, length| {
        check_size_limit(length + bytes.len() as u64)?;
        write_all(file, bytes)
    })
}

pub fn replace_end(path: &Path, count: usize, bytes: &[u8]) -> io::Result<()> {
    if !fs::metadata(path)?.is_file() {
        return Err(io::ErrorKind::NotSeekable.into());
    }
    change(path, OpenOptions::new().write(true), |file, length| {
        let kept = length.saturating_sub(count as u64);
        check_size_limit(kept + bytes.len() as u64)?;
        let (head, tail) = bytes.split_at(bytes.len().min((length - kept) as usize));
        // As in `overwrite`, the part that needs new room goes first.
        file.seek(SeekFrom::End(0))?;
        write_all(file, tail)?;
        file.seek(SeekFrom::Start(kept))?;
        file.write_all(head)?;
        file.set_len(kept + bytes.len() as u64)
    })
}

/// Gives `work` the file and its length. If that fails, a new file is removed and an old one cut back.
fn change(
    path: &Path,
    options: &mut OpenOptions,
    work: impl FnOnce(&mut File, u64) -> io::Result<()>,
) -> io::Result<()> {
    let is_new = !path.try_exists().unwrap_or(true);
    let mut file = options.create(is_new).open(path)?;
    let length = file.metadata()?.len();
    work(&mut file, length).inspect_err(|_| {
        // The path may be a link, which was there before.
        drop(if is_new { fs::canonicalize(path).and_then(fs::remove_file) } else { file.set_len(length) });
    })
}

/// Writing beyond `ulimit -f` would not fail, but end the process.
pub fn check_size_limit(length: u64) -> io::Result<()> {
    let limit: Option<u64> = cfg_select! {
        unix => rustix::process::getrlimit(rustix::process::Resource::Fsize).current,
        _ => None,
    };
    if limit.is_some_and(|limit| length > limit) { Err(io::ErrorKind::FileTooLarge.into()) } else { Ok(()) }
}
