//! An interpreter, and what happens around each of its runs: the error is reported and the figures are delivered.

use super::arguments::{Arguments, FigureFormat};
use super::films::Camera;
use super::host::Console;
use super::pictures::Picture;
use super::settings::{self, Setting};
use super::{diagnostic, screen, signals};
use qmi::{Disk, ErrorKind, Figure, Files, Interpreter, Interrupt};
use std::collections::HashSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;

pub enum Script {
    File(PathBuf),
    Text { name: &'static str, text: String },
}

impl Script {
    /// With the values that `--set` gives, and with plain line ends.
    pub fn text(&self, settings: &[Setting]) -> qmi::Result<String> {
        match self {
            Self::Text { text, .. } => settings::applied(settings, text),
            Self::File(path) => match std::fs::read(path) {
                Ok(bytes) => settings::applied(settings, &qmi::decode(&bytes)),
                Err(cause) => Err(qmi::Error::new(format!("cannot read {}: {cause}", path.display()))),
            },
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Finished,
    Failed,
    Interrupted,
    /// The script called `exit`, or nobody reads its output any more.
    Exit(u8),
}

impl Outcome {
    pub fn status(self) -> u8 {
        match self {
            Self::Finished => 0,
            Self::Failed => 1,
            Self::Interrupted => signals::INTERRUPTED,
            Self::Exit(status) => status,
        }
    }
}

pub struct Session {
    pub qmi: Interpreter<Console>,
    /// Where figures go, unless they are unwanted.
    pub gallery: Option<Gallery>,
}

pub struct Gallery {
    folder: PathBuf,
    stem: String,
    pub format: FigureFormat,
    /// The revisions that have been shown and written.
    delivered: HashSet<u64>,
}

impl Session {
    pub fn new(arguments: &Arguments, script: Option<&Script>, stack_size: usize) -> Self {
        let mut qmi = Interpreter::new(Console::new(!arguments.no_figures));
        qmi.set_stack_size(stack_size);
        let stem = match script {
            Some(Script::File(path)) => path.file_stem().unwrap_or_default().to_string_lossy().to_string(),
            _ => "figure".into(),
        };
        let (folder, format) = (arguments.figures.clone(), arguments.figure_format);
        qmi.host().camera = arguments.film.then(|| Camera::new(folder.clone(), stem.clone()));
        let gallery = Gallery { folder, stem, format, delivered: HashSet::new() };
        Self { qmi, gallery: (!arguments.no_figures).then_some(gallery) }
    }

    pub fn run(&mut self, script: &Script, settings: &[Setting]) -> Outcome {
        let result = self.attempt(|qmi| match script {
            Script::File(path) if settings.is_empty() => qmi.run_file(path),
            Script::File(path) => qmi.run_lines(path, &script.text(settings)?, 0..usize::MAX).map(drop),
            Script::Text { name, .. } => qmi.run_named(name, &script.text(settings)?),
        });
        self.conclude(result)
    }

    /// Runs `work`. A panic becomes an error.
    pub fn attempt<T>(&mut self, work: impl FnOnce(&mut Interpreter<Console>) -> qmi::Result<T>) -> qmi::Result<T> {
        self.qmi.host().begin_run();
        let result = without_panic(|| work(&mut self.qmi));
        self.qmi.host().end_run();
        result
    }

    /// Delivers the figures, and then reports the error so that it stays in sight.
    pub fn conclude(&mut self, result: qmi::Result<()>) -> Outcome {
        let outcome = match result.as_ref().map_err(qmi::Error::kind) {
            Ok(()) if signals::was_pressed() => Outcome::Interrupted,
            Ok(()) => Outcome::Finished,
            Err(ErrorKind::Interrupted) => Outcome::Interrupted,
            Err(ErrorKind::Exit(status)) => Outcome::Exit(status as u8),
            Err(ErrorKind::OutputClosed) => return Outcome::Exit(0),
            Err(_) => Outcome::Failed,
        };
        let interrupt = signals::for_delivery();
        let delivery = match &mut self.gallery {
            Some(gallery) => without_panic(|| {
                self.qmi.figures().into_iter().try_for_each(|figure| gallery.deliver(figure, &interrupt))
            }),
            None => Ok(()),
        };
        let filming = self.qmi.host().camera.as_mut().map(|camera| without_panic(|| camera.conclude(&interrupt)));
        let delivery = delivery.and(filming.unwrap_or(Ok(())));
        match &delivery {
            Err(error) if error.kind() == ErrorKind::Interrupted => screen::note("the drawing was interrupted"),
            Err(error) => diagnostic::report(error),
            Ok(()) => {}
        }
        match (outcome, result.err()) {
            (Outcome::Failed, Some(error)) => diagnostic::report(&error),
            (Outcome::Interrupted, error) => {
                let place = error.and_then(|error| error.location()).map(|place| format!(" at {place}"));
                screen::note(&format!("interrupted{}", place.unwrap_or_default()));
            }
            _ => {}
        }
        match delivery.map_err(|error| error.kind()) {
            Err(ErrorKind::Interrupted) if outcome == Outcome::Finished => Outcome::Interrupted,
            Err(_) if outcome == Outcome::Finished => Outcome::Failed,
            _ => outcome,
        }
    }
}

pub fn without_panic<T>(work: impl FnOnce() -> qmi::Result<T>) -> qmi::Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(diagnostic::last_panic()))
}

impl Gallery {
    fn deliver(&mut self, figure: &Figure, interrupt: &Interrupt) -> qmi::Result<()> {
        if !self.delivered.insert(figure.revision()) {
            return Ok(());
        }
        if let Some(picture) = Picture::of(figure, interrupt)? {
            screen::get().show(&picture);
        }
        let path = self.folder.join(format!("{}-{}.{}", self.stem, figure.number(), self.format.extension()));
        let bytes = self.format.render(figure, interrupt)?;
        Disk.create_folder(&self.folder).and_then(|()| Disk.write(&path, &bytes)).map_err(|cause| {
            qmi::Error::new(format!("cannot write {}: {cause}", path.display()))
                .with_help("choose another folder with --figures DIR, or pass --no-figures")
        })?;
        screen::note(&format!("wrote {}", path.display()));
        Ok(())
    }
}
