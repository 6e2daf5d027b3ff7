//! The back ends, which write a scene as it stands.

mod characters;
mod pixels;
mod svg;

pub use characters::characters;
pub use pixels::{coverage, pixels, png};
pub use svg::svg;
