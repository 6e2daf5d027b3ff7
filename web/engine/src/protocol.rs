//! The messages. `web/src/engine/protocol.ts` declares the same for the page, and says what each one means.

use crate::outline::{Library, Outline};
use crate::problem::Problem;
use serde::{Deserialize, Serialize};
use std::num::NonZero;

#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "camelCase")]
pub enum Request {
    Run { job: Job, view: View },
    Put { path: String },
    Remove { path: String },
    Answer { text: String },
    Outline { text: String },
    Check { text: String },
    Library,
    Decode,
}

#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "camelCase")]
pub enum Job {
    Script { path: String, text: String },
    Section { path: String, text: String, line: usize },
    Entry { text: String },
    Figures,
}

#[derive(Deserialize, Default, Clone, Copy)]
#[serde(rename_all = "camelCase")]
pub struct View {
    pub columns: usize,
    pub density: f64,
    pub most_frames: Option<NonZero<usize>>,
    pub most_svg_bytes: usize,
}

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "camelCase", rename_all_fields = "camelCase")]
pub enum Event<'a> {
    Text { stream: TextStream, text: &'a str },
    Skipped,
    Clear,
    Problem(Problem),
    Frame { figure: usize, format: Format, index: usize, seconds: f64 },
    Figure { figure: usize, format: Format },
    Vector { figure: usize },
    Written { path: &'a str },
    Removed { path: &'a str },
    Progress { fraction: Option<f64>, label: &'a str },
    Question { prompt: &'a str },
    Finished { outcome: Outcome, figures: Vec<usize>, variables: Vec<Variable> },
    Panic { message: &'a str },
    Outline(Outline<'a>),
    Library(Library),
    Checked { wants_more: bool },
    Decoded { text: &'a str },
}

#[derive(Serialize, Clone, Copy)]
#[serde(tag = "kind", rename_all = "camelCase")]
pub enum Format {
    Svg,
    Png { density: f64 },
}

#[derive(Serialize, Clone, Copy, PartialEq, Eq)]
#[serde(rename_all = "camelCase")]
pub enum TextStream {
    Results,
    Notes,
}

#[derive(Serialize, Clone, Copy, PartialEq, Eq)]
#[serde(rename_all = "camelCase")]
pub enum Outcome {
    Done,
    Failed,
    Stopped,
}

#[derive(Serialize)]
pub struct Variable {
    pub name: String,
    pub summary: String,
    pub fields: Vec<String>,
}
