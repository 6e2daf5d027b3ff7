//! The host that joins an interpreter to the page.

use crate::files::PageFiles;
use crate::link::{self, Signal};
use crate::outbox::Outbox;
use crate::picture::Picture;
use crate::problem::Problem;
use crate::protocol::{Event, Request, TextStream, View};
use qmi::{Error, Figure, Files, Host, Interrupt, Progress, Stream, Terminal};
use std::collections::HashMap;
use std::time::Duration;

/// How often a running script passes on what waits, and looks for a stop. A shorter run is never disturbed, so
/// a slider that keeps moving still gets figures.
const BEAT: Duration = Duration::from_millis(80);

/// So many writes in a beat go out at once, since a long computation may follow any of them.
const PROMPT_WRITES: usize = 40;
const PROMPT_BYTES: usize = 100_000;

/// How fast the page takes in files, in bytes a second. A script that keeps saving must not outrun it.
const FILE_RATE: f64 = 20e6;

/// No frame follows another sooner.
const FRAME_TIME: Duration = Duration::from_micros(16_667);

#[derive(Default)]
pub struct PageHost {
    pub files: PageFiles,
    interrupt: Interrupt,
    run: Run,
}

/// What starts afresh with each run.
#[derive(Default)]
struct Run {
    view: View,
    outbox: Outbox,
    next_beat: Duration,
    next_files: Duration,
    writes: usize,
    written_bytes: usize,
    progress: Option<(f64, String)>,
    /// The frames that each figure has had.
    frames: HashMap<usize, usize>,
    /// The index and the time of a figure's newest frame, if that was not sent.
    unsent: HashMap<usize, (usize, f64)>,
    /// A figure is offered again when it becomes the current one.
    revisions: HashMap<usize, u64>,
    last_frame: Duration,
    /// The time that the frames so far take to replay.
    film_time: Duration,
    was_deaf: bool,
}

impl PageHost {
    pub fn begin_run(&mut self, view: View) {
        self.run = Run { view, next_beat: link::now() + BEAT, ..Run::default() };
    }

    /// Whether the script asked for something that this browser cannot wait for.
    pub fn was_deaf(&self) -> bool {
        self.run.was_deaf
    }

    pub fn report(&mut self, error: &Error) {
        self.run.outbox.report(Problem::of(error, &self.files, self.run.view.columns));
    }

    pub fn note(&mut self, text: &str) {
        self.run.outbox.write(TextStream::Notes, text);
    }

    /// Sends a figure as the run has left it, which also ends its film.
    pub fn deliver(&mut self, figure: usize, Picture { format, data, vector }: Picture) {
        if let Some((index, seconds)) = self.run.unsent.remove(&figure) {
            link::send(&Event::Frame { figure, format, index, seconds }, &data);
        }
        link::send(&Event::Figure { figure, format }, &data);
        if let Some(svg) = vector {
            link::send(&Event::Vector { figure }, svg.as_bytes());
        }
    }

    pub fn flush(&mut self) {
        self.run.outbox.send();
        self.files.report_changes();
    }

    fn after_write(&mut self) {
        self.run.writes += 1;
        if self.run.writes <= PROMPT_WRITES && self.run.written_bytes <= PROMPT_BYTES {
            self.run.written_bytes += self.run.outbox.send();
            self.report_files();
        }
    }

    fn report_files(&mut self) {
        if self.files.has_changes() && link::now() >= self.run.next_files {
            let rest = self.files.report_changes() as f64 / FILE_RATE;
            self.run.next_files = link::now() + Duration::from_secs_f64(rest) + BEAT;
        }
    }

    fn wait(&mut self, time: Option<Duration>) -> Signal {
        let signal = link::wait(time);
        if signal == Signal::Stop {
            self.interrupt.raise();
        }
        signal
    }

    fn ask(&mut self, prompt: &str) -> Option<String> {
        self.flush();
        link::send(&Event::Question { prompt }, &[]);
        match self.wait(None) {
            Signal::Answer if let (Request::Answer { text }, _) = link::receive() => Some(text),
            _ => None,
        }
    }
}

impl Host for PageHost {
    fn write(&mut self, stream: Stream, text: &str) -> std::io::Result<()> {
        self.run.outbox.write(if stream == Stream::Results { TextStream::Results } else { TextStream::Notes }, text);
        self.after_write();
        Ok(())
    }

    fn warn(&mut self, warning: &Error) {
        self.report(warning);
        self.after_write();
    }

    fn read_line(&mut self, prompt: &str) -> Option<String> {
        let answer = self.ask(prompt);
        self.run.was_deaf = answer.is_none() && !self.interrupt.is_raised();
        answer
    }

    fn files(&mut self) -> Option<&mut dyn Files> {
        Some(&mut self.files)
    }

    fn now(&self) -> Duration {
        link::now()
    }

    fn pause(&mut self, time: Option<Duration>) {
        if self.run.view.most_frames.is_none() {
            return;
        }
        let Some(time) = time else { return drop(self.ask("Paused; press Enter to go on. ")) };
        self.run.film_time = self.run.film_time.saturating_add(time);
        if time >= FRAME_TIME {
            self.run.outbox.send();
            self.report_files();
        }
        self.wait(Some(time));
    }

    fn terminal(&self) -> Option<Terminal> {
        Some(Terminal { columns: self.run.view.columns, rows: 24 })
    }

    fn clear_screen(&mut self) {
        self.run.outbox.clear();
    }

    fn draw(&mut self, figure: &Figure) {
        let Some(most_frames) = self.run.view.most_frames else { return };
        if self.run.revisions.insert(figure.number(), figure.revision()) == Some(figure.revision()) {
            return;
        }
        let count = self.run.frames.entry(figure.number()).or_default();
        let index = std::mem::replace(count, *count + 1);
        // The page thins a long film, and what it would drop is drawn only to show that things move.
        let stride = (index / most_frames + 1).next_power_of_two();
        let seconds = self.run.film_time.as_secs_f64();
        self.run.film_time = self.run.film_time.saturating_add(FRAME_TIME);
        if !index.is_multiple_of(stride) && link::now() < self.run.last_frame + BEAT {
            self.run.unsent.insert(figure.number(), (index, seconds));
            return;
        }
        self.run.unsent.remove(&figure.number());
        let Picture { format, data, .. } = Picture::of(figure, self.run.view);
        self.wait(Some((self.run.last_frame + FRAME_TIME).saturating_sub(link::now())));
        link::send(&Event::Frame { figure: figure.number(), format, index, seconds }, &data);
        self.run.last_frame = link::now();
    }

    fn draw_aside(&mut self, figure: &Figure) {
        self.draw(figure);
    }

    fn progress(&mut self, progress: Option<Progress>) {
        self.run.progress = match progress {
            Some(Progress::Loop { done, total, .. }) => Some((done as f64 / total as f64, String::new())),
            Some(Progress::Waitbar { fraction, message }) => Some((fraction, message.chars().take(80).collect())),
            _ => None,
        };
    }

    fn interrupt(&self) -> Interrupt {
        self.interrupt.clone()
    }

    fn heartbeat(&mut self) {
        if link::now() < self.run.next_beat {
            return;
        }
        self.run.writes = 0;
        self.run.written_bytes = self.run.outbox.send();
        self.report_files();
        let progress = self.run.progress.as_ref();
        let label = progress.map_or("", |(_, label)| label);
        link::send(&Event::Progress { fraction: progress.map(|(fraction, _)| *fraction), label }, &[]);
        self.wait(Some(Duration::ZERO));
        self.run.next_beat = link::now() + BEAT;
    }
}
