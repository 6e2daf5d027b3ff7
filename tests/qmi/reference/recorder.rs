//! An interpreter whose every effect on the outside becomes text, and which does the same on each run.

use qmi::{Disk, Error, ErrorKind, Figure, Files, Host, Interpreter, Progress, Stream};
use std::time::Duration;
use tempfile::TempDir;

/// 29 February 2024, 13:45:30 UTC.
const START: Duration = Duration::from_secs(1_709_214_330);

/// A fresh workspace in an empty folder, with seeded random numbers and the functions of `show.qm`.
pub struct Recorder {
    qmi: Interpreter<Outside>,
    _folder: TempDir,
}

/// What a line of code did.
pub struct Effects {
    /// What it printed, with all else that reached the host in square brackets.
    pub text: String,
    pub warned: bool,
}

impl Recorder {
    pub fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let mut qmi = Interpreter::new(Outside { text: String::new(), warned: false, clock: START, disk: Disk });
        qmi.set("folder", folder.path().to_str().unwrap());
        qmi.run("cd(folder); rng(1); clear").unwrap();
        qmi.run(include_str!("show.qm")).unwrap();
        Self { qmi, _folder: folder }
    }

    pub fn run(&mut self, code: &str) -> Result<Effects, Error> {
        if let Err(error) = self.qmi.run(code) {
            let ErrorKind::Exit(status) = error.kind() else { return Err(error) };
            self.qmi.host().record(&format!("exit with status {status}"));
        }
        let outside = self.qmi.host();
        Ok(Effects { text: std::mem::take(&mut outside.text), warned: std::mem::take(&mut outside.warned) })
    }
}

struct Outside {
    text: String,
    warned: bool,
    /// Only `pause` moves it.
    clock: Duration,
    disk: Disk,
}

impl Outside {
    fn record(&mut self, event: &str) {
        self.text += &format!("[{event}]\n");
    }
}

impl Host for Outside {
    fn write(&mut self, stream: Stream, text: &str) -> std::io::Result<()> {
        match stream {
            Stream::Results => self.text += text,
            Stream::Diagnostics => self.record(&format!("standard error: {}", text.trim_end())),
        }
        Ok(())
    }

    fn warn(&mut self, warning: &Error) {
        self.warned = true;
        self.record(&format!("warning: {}", warning.message()));
    }

    fn read_line(&mut self, prompt: &str) -> Option<String> {
        self.record(&format!("asked '{prompt}', answered 2 + 3"));
        Some("2 + 3".into())
    }

    fn files(&mut self) -> Option<&mut dyn Files> {
        Some(&mut self.disk)
    }

    fn now(&self) -> Duration {
        self.clock
    }

    fn pause(&mut self, time: Option<Duration>) {
        let time = time.unwrap_or_default();
        self.clock += time;
        self.record(&format!("pause of {} s", time.as_secs_f64()));
    }

    fn clear_screen(&mut self) {
        self.record("screen cleared");
    }

    fn draw(&mut self, figure: &Figure) {
        self.record(&format!("frame of figure {}", figure.number()));
    }

    fn progress(&mut self, progress: Option<Progress>) {
        if let Some(Progress::Waitbar { fraction, message }) = progress {
            self.record(&format!("waitbar '{message}' at {fraction}"));
        }
    }
}
