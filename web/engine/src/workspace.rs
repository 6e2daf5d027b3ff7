//! An interpreter, and what happens around each of its runs.

use crate::files::PageFiles;
use crate::host::PageHost;
use crate::link;
use crate::picture::Picture;
use crate::protocol::{Event, Job, Outcome, Variable, View};
use qmi::{ErrorKind, Interpreter, outline};
use std::collections::HashSet;
use std::ops::Range;

/// Calls may take half of this on the module's stack. The browser's own stack is out of sight and fills too.
const STACK_SIZE: usize = 1 << 20;

const MOST_LISTED: usize = 500;

pub struct Workspace {
    qmi: Interpreter<PageHost>,
    /// The revisions of the figures that the page has.
    delivered: HashSet<u64>,
}

impl Default for Workspace {
    fn default() -> Self {
        let mut qmi = Interpreter::new(PageHost::default());
        qmi.set_stack_size(STACK_SIZE);
        Self { qmi, delivered: HashSet::new() }
    }
}

impl Workspace {
    pub fn files(&mut self) -> &mut PageFiles {
        &mut self.qmi.host().files
    }

    pub fn wants_more(&self, entry: &str) -> bool {
        self.qmi.wants_more(entry)
    }

    pub fn run(&mut self, job: &Job, view: View) {
        if matches!(job, Job::Script { .. }) {
            let files = std::mem::take(self.files());
            *self = Self::default();
            *self.files() = files;
        }
        self.qmi.host().begin_run(view);
        self.qmi.abridge_huge_values(matches!(job, Job::Entry { .. }));
        let result = match job {
            Job::Script { path, text } => self.run_lines(path, text, 0..usize::MAX),
            Job::Section { path, text, line } => self.run_lines(path, text, self.section_around(text, *line)),
            Job::Entry { text } => self.qmi.run_named("prompt", text),
            Job::Figures => Ok(()),
        };
        let outcome = self.conclude(result);
        self.qmi.host().flush();
        // Whoever stops a run is waiting, and may already want the next one.
        if outcome != Outcome::Stopped {
            self.deliver_figures(view);
        }
        let figures = self.qmi.figures().iter().map(|figure| figure.number()).collect();
        link::send(&Event::Finished { outcome, figures, variables: self.variables() }, &[]);
    }

    fn run_lines(&mut self, path: &str, text: &str, lines: Range<usize>) -> qmi::Result<()> {
        let name = self.files().go_to(path);
        self.qmi.run_lines(name, text, lines).map(drop)
    }

    /// The lines of a section. One that begins inside a block takes in the sections back to the block's start.
    fn section_around(&self, text: &str, line: usize) -> Range<usize> {
        let mut sections = outline::sections(text);
        sections.retain(|section| section.lines.start <= line);
        let is_inside_block = |start: &usize| {
            let before: String = text.split_inclusive('\n').take(*start).collect();
            self.qmi.check(&before).is_err_and(|error| error.kind() == ErrorKind::Incomplete)
        };
        let start = sections.iter().rev().map(|section| section.lines.start).find(|start| !is_inside_block(start));
        start.unwrap_or(0)..sections.last().map_or(0, |section| section.lines.end)
    }

    fn conclude(&mut self, result: qmi::Result<()>) -> Outcome {
        let Err(mut error) = result else { return Outcome::Done };
        let host = self.qmi.host();
        match error.kind() {
            ErrorKind::Interrupted => return Outcome::Stopped,
            ErrorKind::Exit(0) => return Outcome::Done,
            ErrorKind::Exit(status) => host.note(&format!("The script ended with status {status}.\n")),
            _ => {
                if host.was_deaf() {
                    let help = "this browser cannot wait for an answer; write the value into the script instead";
                    error = error.with_help(help);
                }
                host.report(&error);
            }
        }
        Outcome::Failed
    }

    fn deliver_figures(&mut self, view: View) {
        for k in 0..self.qmi.figures().len() {
            let figure = self.qmi.figures()[k];
            if self.delivered.insert(figure.revision()) {
                let number = figure.number();
                let picture = Picture::of(figure, view);
                self.qmi.host().deliver(number, picture);
            }
        }
    }

    fn variables(&self) -> Vec<Variable> {
        let describe = |name: String| {
            let value = self.qmi.get(&name)?;
            let mut fields = value.field_names();
            fields.truncate(MOST_LISTED);
            Some(Variable { name, summary: value.summary(), fields })
        };
        self.qmi.variable_names().into_iter().filter_map(describe).take(MOST_LISTED).collect()
    }
}
