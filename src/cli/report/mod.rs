//! `--report`: runs a script section by section, and keeps what each one shows.

mod page;
mod sections;

use super::arguments::FigureFormat;
use super::session::{Outcome, Script, Session};
use super::settings::Setting;
use super::{Misuse, diagnostic, screen, signals};
use qmi::{Colours, Disk, Ending, Error, ErrorKind, Files};
use sections::Section;
use std::collections::HashSet;
use std::path::Path;

/// Something that a section showed.
pub enum Shown {
    Output(String),
    Warning(String),
    Error(String),
    Figure { number: usize, media_type: &'static str, bytes: Vec<u8> },
}

#[derive(Default)]
pub struct Transcript(Vec<Shown>);

impl Transcript {
    pub fn print(&mut self, text: &str) {
        match self.0.last_mut() {
            Some(Shown::Output(output)) => output.push_str(text),
            _ => self.0.push(Shown::Output(text.into())),
        }
    }

    pub fn report(&mut self, error: &Error) {
        let text = error.render(Colours::Off, diagnostic::PAGE_WIDTH);
        self.0.push(if error.kind() == ErrorKind::Warning { Shown::Warning(text) } else { Shown::Error(text) });
    }
}

/// Refuses to put the page in the place of code, as swapped arguments would.
pub fn check_destination(page: &Path, script: &Script) -> Result<(), Misuse> {
    let has_ending = |path: &Path, endings: [&str; 2]| {
        path.extension().is_some_and(|ending| endings.iter().any(|other| ending.eq_ignore_ascii_case(other)))
    };
    let real = page.canonicalize().unwrap_or_else(|_| page.to_owned());
    let replaces_script = match script {
        Script::File(path) => path.canonicalize().is_ok_and(|path| path == real) || has_ending(path, ["html", "htm"]),
        Script::Text { .. } => false,
    };
    if replaces_script || has_ending(&real, ["qm", "m"]) {
        let page = page.display();
        return Err(Misuse(format!("the report would overwrite a script, {page}; write --report OUT.html FILE")));
    }
    Ok(())
}

pub fn run(session: &mut Session, script: &Script, settings: &[Setting], destination: &Path) -> Outcome {
    let path = match script {
        Script::Text { name, .. } => Path::new(name),
        Script::File(path) => path,
    };
    let text = match script.text(settings) {
        Ok(text) => text,
        Err(error) => return session.conclude(Err(error)),
    };
    let mut sections = sections::split(&text);
    let result = run_sections(session, path, &text, &mut sections);
    let outcome = session.conclude(result);
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let folder = destination.parent().unwrap_or(Path::new(""));
    match Disk.create_folder(folder).and_then(|()| Disk.write(destination, page::render(&name, &sections).as_bytes())) {
        Ok(()) => screen::note(&format!("wrote {}", destination.display())),
        Err(cause) => {
            diagnostic::report(&Error::new(format!("cannot write {}: {cause}", destination.display())));
            return Outcome::Failed;
        }
    }
    outcome
}

fn run_sections(session: &mut Session, path: &Path, text: &str, sections: &mut [Section]) -> qmi::Result<()> {
    let lines: Vec<&str> = text.split_inclusive('\n').collect();
    let (mut first, mut seen) = (0, HashSet::new());
    for last in 0..sections.len() {
        let part = sections[first].lines.start..sections[last].lines.end;
        // A loop with sections in it runs as a whole, and shows its results where it ends.
        let is_open = |error: Error| error.kind() == ErrorKind::Incomplete;
        if last + 1 < sections.len() && session.qmi.check(&lines[part.clone()].concat()).is_err_and(is_open) {
            continue;
        }
        session.qmi.host().transcript = Some(Transcript::default());
        let result = session.attempt(|qmi| qmi.run_lines(path, text, part));
        let mut transcript = session.qmi.host().transcript.take().unwrap_or_default();
        if let Some(format) = session.gallery.as_ref().map(|gallery| gallery.format) {
            // A page cannot show a PDF.
            let (format, media_type) = match format {
                FigureFormat::Png => (format, "image/png"),
                FigureFormat::Svg | FigureFormat::Pdf => (FigureFormat::Svg, "image/svg+xml"),
            };
            let interrupt = signals::for_delivery();
            let films = session.qmi.host().camera.as_mut().map(|camera| camera.take_scenes(&interrupt));
            for (number, bytes) in films.unwrap_or_default() {
                transcript.0.push(Shown::Figure { number, media_type: "image/gif", bytes });
            }
            for figure in session.qmi.figures().into_iter().filter(|figure| seen.insert(figure.revision())) {
                match format.render(figure, &interrupt) {
                    Ok(bytes) => transcript.0.push(Shown::Figure { number: figure.number(), media_type, bytes }),
                    Err(error) => transcript.report(&error),
                }
            }
        }
        let mut shown_at = last;
        match &result {
            Err(error) if matches!(error.kind(), ErrorKind::Exit(_)) => {}
            Err(error) => {
                transcript.report(error);
                // A syntax error stops the first section, wherever it is.
                if let Some(place) = session.qmi.check(text).err().and_then(|error| error.location()) {
                    shown_at = sections.iter().rposition(|section| section.lines.start < place.line).unwrap_or(last);
                    first = shown_at;
                }
            }
            Ok(_) => {}
        }
        sections[first..shown_at].iter_mut().for_each(|section| section.shown = Some(Vec::new()));
        sections[shown_at].shown = Some(transcript.0);
        first = last + 1;
        if result? == Ending::Returned || signals::was_pressed() {
            break;
        }
    }
    Ok(())
}
