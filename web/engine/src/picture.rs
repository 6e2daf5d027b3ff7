//! A figure in the form that the page shows best.

use crate::protocol::{Format, View};
use qmi::Figure;

/// The pixels that an SVG file holds for each unit of an image within it.
const SVG_DENSITY: f64 = 2.0;

pub struct Picture {
    pub format: Format,
    pub data: Vec<u8>,
    /// The SVG file, if it is not the one to show.
    pub vector: Option<String>,
}

impl Picture {
    /// SVG is made ten times as fast as PNG and is sharp at any size, but a large one would hold up the page.
    pub fn of(figure: &Figure, view: View) -> Self {
        let svg = figure.to_svg();
        if svg.len() <= view.most_svg_bytes && (view.density <= SVG_DENSITY || !svg.contains("<image ")) {
            return Self { format: Format::Svg, data: svg.into_bytes(), vector: None };
        }
        let density = view.density.max(SVG_DENSITY);
        Self { format: Format::Png { density }, data: figure.to_png_at(density), vector: Some(svg) }
    }
}
