//! A figure as plain data, and its drawing. Knows nothing of the language.

/// A figure that a script has drawn.
#[derive(Debug, Clone, Default)]
pub struct Figure {}

impl Figure {
    /// The number that the script knows it by.
    pub fn number(&self) -> usize {
        todo!()
    }

    /// A number that changes whenever the figure does, and that no other figure of the interpreter ever has.
    pub fn revision(&self) -> u64 {
        todo!()
    }

    /// The figure as an SVG document.
    pub fn to_svg(&self) -> String {
        todo!()
    }

    /// The figure as a PNG file.
    pub fn to_png(&self) -> Vec<u8> {
        todo!()
    }

    /// The figure drawn small, as a width, a height and RGBA bytes, row by row.
    pub fn to_pixels(&self, _max_width: usize) -> (usize, usize, Vec<u8>) {
        todo!()
    }

    /// The figure in Unicode characters, within `columns` and `rows`; with ANSI colours if `colour` is set.
    pub fn to_text(&self, _columns: usize, _rows: usize, _colour: bool) -> String {
        todo!()
    }
}

/// Every figure of an interpreter.
#[derive(Debug, Default)]
pub struct Figures {}

impl Figures {
    /// The open figures that have something on them, by number.
    pub fn drawn(&self) -> Vec<&Figure> {
        Vec::new()
    }
}
