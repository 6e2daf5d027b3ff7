//! What a built-in can reach: the session's state, and the evaluator through a small trait.

use super::diary::Diary;
use super::folder::InFolder;
use crate::error::{Error, ErrorKind, Result, error};
use crate::figure::Figures;
use crate::host::{Host, Interrupt, Stream};
use crate::interpreter::Ending;
use crate::linalg::systems::RecentFactors;
use crate::value::display::{Extent, Format, Layout};
use crate::value::{Value, Values};
use std::any::Any;
use std::path::{Path, PathBuf};

/// The evaluator, as built-ins see it. Variables are those of the innermost user code.
pub trait Runtime {
    fn session(&mut self) -> &mut Session;

    /// Calls a handle, or a function by its name. With `nargout` 0 it may give one result or none.
    fn call(&mut self, function: &Value, args: Values, nargout: usize) -> Result<Values>;
    /// The counts of a function's inputs and outputs; `-n` if the nth takes any number.
    fn arity(&mut self, function: &Value) -> Result<(isize, isize)>;
    /// Runs text as statements or, if results are wanted, as an expression.
    fn eval(&mut self, text: &str, nargout: usize) -> Result<Values>;
    /// Runs an entry of the prompt that `keyboard` opens.
    fn run_entry(&mut self, text: &str) -> Result<Ending>;
    /// Does `work` among the variables of another function, or of the script.
    fn in_workspace(
        &mut self,
        workspace: Workspace,
        work: &mut dyn FnMut(&mut dyn Runtime) -> Result<Values>,
    ) -> Result<Values>;
    fn run_file(&mut self, path: &Path) -> Result<()>;
    /// Reports a warning at the place of the user's call.
    fn warn(&mut self, warning: Error);
    /// As [`Runtime::warn`], but only once for each place: a loop would repeat it.
    fn warn_once(&mut self, warning: Error);
    /// Remarks once on the user's call, where the result is most likely right all the same.
    fn note_once(&mut self, text: &str);

    fn variable(&self, name: &str) -> Option<Value>;
    /// `None` clears it.
    fn set_variable(&mut self, name: &str, value: Option<Value>);
    /// Sorted.
    fn variable_names(&self) -> Vec<String>;
    /// Forgets the global variables.
    fn clear_globals(&mut self);
    /// Forgets persistent variables, and looks for function files anew.
    fn reload_functions(&mut self);
    /// Drops a function from an earlier entry at the prompt, if it hides a file or a built-in.
    fn uncover_function(&mut self, name: &str);

    /// How many inputs and outputs the running function was called with.
    fn counts(&self) -> Option<(usize, usize)>;
    /// The call of the running built-in, as it was written.
    fn call_text(&self) -> &str;
    /// The file of the running user code, if it came from one.
    fn current_file(&mut self) -> Option<PathBuf>;
    /// The text of the user's function or script of this name.
    fn user_source(&mut self, name: &str) -> Option<String>;
    /// The folders searched for functions, after the script's own and the current one.
    fn search_path(&mut self) -> &mut Vec<PathBuf>;
}

#[derive(Clone, Copy)]
pub enum Workspace {
    Base,
    /// That of the code which called the running function.
    Caller,
}

/// What lasts as long as the interpreter.
pub struct Session {
    pub host: Box<dyn Host>,
    pub interrupt: Interrupt,
    pub format: Format,
    pub figures: Figures,
    /// Where `cd` has gone, in full; empty until then.
    pub folder: PathBuf,
    /// Whether the script has written or deleted a file of code since the folders were last listed.
    pub code_changed: bool,
    pub factors: RecentFactors,
    pub states: States,
    pub diary: Diary,
    /// Counts the checks for an interrupt, to space the host's heartbeats.
    checks: u8,
}

/// One value of each type, so that every topic keeps its own state: the random generator, open files, timers.
#[derive(Default)]
pub struct States(Vec<Box<dyn Any>>);

impl States {
    pub fn get<T: Any + Default>(&mut self) -> &mut T {
        let position = self.0.iter().position(|state| state.is::<T>()).unwrap_or_else(|| {
            self.0.push(Box::new(T::default()));
            self.0.len() - 1
        });
        self.0[position].downcast_mut().expect("it was found by its type")
    }
}

impl Session {
    pub fn new(host: Box<dyn Host>) -> Self {
        let interrupt = host.interrupt();
        Self {
            host,
            interrupt,
            format: Format::default(),
            figures: Figures::default(),
            folder: PathBuf::new(),
            code_changed: false,
            factors: RecentFactors::default(),
            states: States::default(),
            diary: Diary::default(),
            checks: 0,
        }
    }

    /// A long text goes in parts, since a terminal may take minutes over it.
    pub fn write(&mut self, stream: Stream, mut text: &str) -> Result<()> {
        const PART: usize = 1 << 16;
        while text.len() > PART {
            let (part, rest) = text.split_at(text.floor_char_boundary(PART));
            self.write(stream, part)?;
            self.check_interrupt()?;
            text = rest;
        }
        self.log(|| text.into())?;
        self.host.write(stream, text).map_err(|cause| match cause.kind() {
            std::io::ErrorKind::BrokenPipe => error!("the output is closed").with_kind(ErrorKind::OutputClosed),
            _ => error!("cannot write the output: {cause}"),
        })
    }

    /// Adds to the diary, if one is kept.
    #[inline]
    pub fn log(&mut self, text: impl FnOnce() -> String) -> Result<()> {
        if self.diary.is_on() { self.diary.add(&mut *self.host, &text()) } else { Ok(()) }
    }

    pub fn print(&mut self, text: &str) -> Result<()> {
        self.write(Stream::Results, text)
    }

    pub fn files(&mut self) -> Result<InFolder<'_>> {
        let files = self.host.files().ok_or_else(|| error!("access to files is denied here"))?;
        Ok(InFolder { files, folder: &self.folder, code_changed: &mut self.code_changed })
    }

    /// A path that was named before any `cd`, in full.
    pub fn full_path(&mut self, path: &Path) -> std::io::Result<PathBuf> {
        self.host.files().map_or_else(|| std::path::absolute(path), |files| files.full_path(path))
    }

    pub fn layout(&self, extent: Extent) -> Layout {
        Layout { format: self.format, width: self.host.terminal().map_or(80, |terminal| terminal.columns), extent }
    }

    #[inline]
    pub fn check_interrupt(&mut self) -> Result<()> {
        if cfg!(target_family = "wasm") {
            self.checks = self.checks.wrapping_add(1);
            if self.checks.is_multiple_of(32) {
                self.host.heartbeat();
            }
        }
        if self.interrupt.is_raised() { Err(Error::interrupted()) } else { Ok(()) }
    }
}
