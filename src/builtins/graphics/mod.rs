//! Figures, plots and their decoration. Calls only record data; a figure is drawn when somebody asks for it.

mod arguments;
mod colormaps;
mod decoration;
mod export;
mod handle;
mod legend;
mod panels;
mod plots;
mod properties;
mod windows;

use super::Session;
use super::prelude::*;

pub const TOPICS: &[Topic] = &[
    windows::TOPIC,
    panels::TOPIC,
    properties::TOPIC,
    export::TOPIC,
    plots::lines::TOPIC,
    plots::bars::TOPIC,
    plots::fields::TOPIC,
    decoration::TOPIC,
    legend::TOPIC,
    colormaps::TOPIC,
];

/// The revision of the figure that the host saw last.
#[derive(Default)]
struct LastShown(u64);

/// Lets the host show the current figure if it has changed, as `drawnow` does.
pub fn draw_now(session: &mut Session) {
    if let Some(figure) = session.figures.current().filter(|figure| figure.is_drawn())
        && std::mem::replace(&mut session.states.get::<LastShown>().0, figure.revision()) != figure.revision()
    {
        session.host.draw(figure);
    }
}
