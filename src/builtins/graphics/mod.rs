//! Figures, plots and their decoration.

use super::prelude::*;

pub const TOPICS: &[Topic] = &[];

/// Lets the host show the current figure, as `drawnow` does.
pub fn draw_now(_session: &mut super::Session) {}
