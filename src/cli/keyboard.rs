//! Single keys, and the terminal's answers to questions.

use std::time::{Duration, Instant};

/// Waits for a key until `stop` says so. `None` if keys cannot be read one by one here.
pub fn wait_for_key(stop: impl Fn() -> bool) -> Option<()> {
    let keys = RawKeys::open()?;
    while keys.read()?.is_empty() && !stop() {}
    Some(())
}

/// Sends a question to the terminal, and reads its answer up to the byte `last`.
pub fn ask(question: &str, last: u8) -> Option<String> {
    use std::io::Write;
    // What the user has typed ahead would be lost among the answer.
    let keys = RawKeys::open().filter(RawKeys::is_idle)?;
    std::io::stdout().write_all(question.as_bytes()).and_then(|()| std::io::stdout().flush()).ok()?;
    let (asked, mut answer) = (Instant::now(), Vec::new());
    while !answer.contains(&last) && asked.elapsed() < Duration::from_millis(500) {
        answer.extend(keys.read()?);
    }
    String::from_utf8(answer).ok()
}

use platform::RawKeys;
pub use platform::cell_size;

#[cfg(unix)]
mod platform {
    use rustix::termios::{self, LocalModes, OptionalActions, SpecialCodeIndex, Termios};
    use std::io::{stdin, stdout};

    /// While this lives, the terminal hands over each key at once and does not echo it.
    pub struct RawKeys(Termios);

    impl RawKeys {
        pub fn open() -> Option<Self> {
            // A background job that changed the terminal's mode would be stopped.
            if termios::tcgetpgrp(stdin()).ok()? != rustix::process::getpgrp() {
                return None;
            }
            let normal = termios::tcgetattr(stdin()).ok()?;
            let mut raw = normal.clone();
            raw.local_modes -= LocalModes::ICANON | LocalModes::ECHO;
            (raw.special_codes[SpecialCodeIndex::VMIN], raw.special_codes[SpecialCodeIndex::VTIME]) = (0, 1);
            termios::tcsetattr(stdin(), OptionalActions::Now, &raw).ok()?;
            Some(Self(normal))
        }

        pub fn is_idle(&self) -> bool {
            rustix::io::ioctl_fionread(stdin()) == Ok(0)
        }

        /// What arrives within a tenth of a second; `None` once the terminal is gone.
        pub fn read(&self) -> Option<Vec<u8>> {
            let mut bytes = [0; 64];
            match rustix::io::read(stdin(), &mut bytes) {
                Ok(count) => termios::isatty(stdin()).then(|| bytes[..count].to_vec()),
                Err(cause) => (cause == rustix::io::Errno::INTR).then(Vec::new),
            }
        }
    }

    impl Drop for RawKeys {
        fn drop(&mut self) {
            termios::tcsetattr(stdin(), OptionalActions::Now, &self.0).ok();
        }
    }

    /// The width and height of a character in pixels, if the terminal tells.
    pub fn cell_size() -> Option<(usize, usize)> {
        let size = termios::tcgetwinsize(stdout()).ok()?;
        let (width, height) = (size.ws_xpixel.checked_div(size.ws_col)?, size.ws_ypixel.checked_div(size.ws_row)?);
        (width > 0 && height > 0).then_some((width.into(), height.into()))
    }
}

#[cfg(not(unix))]
mod platform {
    pub enum RawKeys {}

    impl RawKeys {
        pub fn open() -> Option<Self> {
            None
        }

        pub fn is_idle(&self) -> bool {
            match *self {}
        }

        pub fn read(&self) -> Option<Vec<u8>> {
            match *self {}
        }
    }

    pub fn cell_size() -> Option<(usize, usize)> {
        None
    }
}
