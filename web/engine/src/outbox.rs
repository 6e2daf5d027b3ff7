//! Holds back a flood of text, so that the page gets only as much as it can show.

use crate::link;
use crate::problem::Problem;
use crate::protocol::{Event, TextStream};
use std::collections::VecDeque;

/// Of what waits, only so much is kept: the end.
const MOST_BYTES: usize = 200_000;
const MOST_PIECES: usize = 200;

enum Piece {
    Text(TextStream, String),
    Problem(Problem),
    Clear,
}

#[derive(Default)]
pub struct Outbox {
    pieces: VecDeque<Piece>,
    has_skipped: bool,
}

impl Outbox {
    pub fn write(&mut self, stream: TextStream, text: &str) {
        if !matches!(self.pieces.back(), Some(Piece::Text(last, _)) if *last == stream) {
            self.push(Piece::Text(stream, String::new()));
        }
        let Some(Piece::Text(_, waiting)) = self.pieces.back_mut() else { return };
        if waiting.len() + text.len() <= 2 * MOST_BYTES {
            return waiting.push_str(text);
        }
        let kept = tail(text, MOST_BYTES);
        let kept = [tail(waiting, MOST_BYTES - kept.len()), kept].concat();
        self.pieces = [Piece::Text(stream, kept)].into();
        self.has_skipped = true;
    }

    pub fn report(&mut self, problem: Problem) {
        self.push(Piece::Problem(problem));
    }

    pub fn clear(&mut self) {
        *self = Self { pieces: [Piece::Clear].into(), has_skipped: false };
    }

    fn push(&mut self, piece: Piece) {
        if self.pieces.len() == MOST_PIECES {
            self.pieces.pop_front();
            self.has_skipped = true;
        }
        self.pieces.push_back(piece);
    }

    /// Sends what waits, and gives the count of bytes of text.
    pub fn send(&mut self) -> usize {
        if std::mem::take(&mut self.has_skipped) {
            link::send(&Event::Skipped, &[]);
        }
        let mut sent = 0;
        for piece in self.pieces.drain(..) {
            match piece {
                Piece::Text(stream, text) => {
                    sent += text.len();
                    link::send(&Event::Text { stream, text: &text }, &[]);
                }
                Piece::Problem(problem) => link::send(&Event::Problem(problem), &[]),
                Piece::Clear => link::send(&Event::Clear, &[]),
            }
        }
        sent
    }
}

fn tail(text: &str, bytes: usize) -> &str {
    &text[text.ceil_char_boundary(text.len().saturating_sub(bytes))..]
}
