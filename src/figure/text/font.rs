//! The embedded font. Italics are the upright letters, slanted.

use std::sync::LazyLock;
use ttf_parser::{Face, GlyphId, OutlineBuilder};

/// How far an italic letter leans for each unit of its height.
pub const SLANT: f64 = 0.2;

static FACES: LazyLock<[Face<'static>; 2]> = LazyLock::new(|| {
    [dejavu::sans::regular(), dejavu::sans::bold()]
        .map(|data| Face::parse(data, 0).expect("the embedded font is sound"))
});

/// The height of a font on the page. Small sizes are enlarged a little, to stay legible on a slide.
pub fn em(points: f64) -> f64 {
    (1.32 * points).min(1.05 * points + 2.7).clamp(1.0, 300.0)
}

pub fn has_letter(character: char) -> bool {
    character.is_ascii() || FACES[0].glyph_index(character).is_some()
}

pub struct Glyph {
    face: &'static Face<'static>,
    id: GlyphId,
}

impl Glyph {
    pub fn of(character: char, bold: bool) -> Self {
        let find = |face: &'static Face<'static>| Some(Self { face, id: face.glyph_index(character)? });
        find(&FACES[usize::from(bold)]).or_else(|| find(&FACES[0])).unwrap_or(Self { face: &FACES[0], id: GlyphId(0) })
    }

    /// The size of the outline's unit, in ems.
    pub fn unit(&self) -> f64 {
        1.0 / f64::from(self.face.units_per_em())
    }

    /// In ems.
    pub fn advance(&self) -> f64 {
        f64::from(self.face.glyph_hor_advance(self.id).unwrap_or(0)) * self.unit()
    }

    /// How far the ink reaches above and below the baseline, in ems.
    pub fn reach(&self) -> [f64; 2] {
        let bounds = self.face.glyph_bounding_box(self.id);
        bounds.map_or([0.0; 2], |bounds| [f64::from(bounds.y_max), -f64::from(bounds.y_min)].map(|y| y * self.unit()))
    }

    pub fn outline(&self, builder: &mut dyn OutlineBuilder) {
        self.face.outline_glyph(self.id, builder);
    }
}
