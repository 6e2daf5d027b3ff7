//! Pipes, devices, and the files behind this process's own output.

use super::check_interrupt;
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{OFlags, fstat, stat};
use rustix::io::Errno;
use std::fs::{self, File, OpenOptions};
use std::io::{self, Read, Write, stderr, stdout};
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::fs::{FileTypeExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::time::Duration;

/// How long a wait goes on before it looks for an interrupt.
const GLANCE: Duration = Duration::from_millis(20);

pub fn stream(path: &Path) -> Option<Box<dyn Write>> {
    let found = stat(path).ok()?;
    // Opened anew, a redirected stream's file would be written from two positions at once.
    let is_behind =
        |own: BorrowedFd| fstat(own).is_ok_and(|own| (own.st_dev, own.st_ino) == (found.st_dev, found.st_ino));
    match () {
        _ if is_behind(stdout().as_fd()) => Some(Box::new(stdout())),
        _ if is_behind(stderr().as_fd()) => Some(Box::new(stderr())),
        _ if path.is_file() || path.is_dir() => None,
        _ => Some(Box::new(Device { path: path.to_owned(), file: None })),
    }
}

/// Opened at its first use, because a pipe's reader takes every closing for the end.
struct Device {
    path: PathBuf,
    file: Option<Patient>,
}

impl Device {
    fn file(&mut self) -> io::Result<&mut Patient> {
        let file = self.file.take().map_or_else(|| Patient::open(&self.path, OpenOptions::new().write(true)), Ok)?;
        Ok(self.file.insert(file))
    }
}

impl Write for Device {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file()?.when_ready(PollFlags::OUT, |file| file.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file().map(drop)
    }
}

/// A file that waits for the other end of a pipe only until an interrupt.
pub struct Patient(File);

impl Patient {
    pub fn reader(path: &Path) -> io::Result<Self> {
        Self::open(path, OpenOptions::new().read(true))
    }

    fn open(path: &Path, options: &mut OpenOptions) -> io::Result<Self> {
        let is_pipe = fs::metadata(path)?.file_type().is_fifo();
        if is_pipe {
            options.custom_flags(OFlags::NONBLOCK.bits() as i32);
        }
        loop {
            match options.open(path) {
                Err(cause) if is_pipe && Errno::from_io_error(&cause) == Some(Errno::NXIO) => check_interrupt()?,
                opened => return opened.map(Self),
            }
            std::thread::sleep(GLANCE);
        }
    }

    fn when_ready(
        &mut self,
        need: PollFlags,
        mut act: impl FnMut(&mut File) -> io::Result<usize>,
    ) -> io::Result<usize> {
        let glance = Timespec::try_from(GLANCE).ok();
        loop {
            if !matches!(poll(&mut [PollFd::new(&self.0, need)], glance.as_ref()), Ok(0) | Err(Errno::INTR)) {
                match act(&mut self.0) {
                    Err(cause) if cause.kind() == io::ErrorKind::WouldBlock => {}
                    done => return done,
                }
            }
            check_interrupt()?;
        }
    }
}

impl Read for Patient {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.when_ready(PollFlags::IN, |file| file.read(bytes))
    }
}
