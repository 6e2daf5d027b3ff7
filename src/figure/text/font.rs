//! The embedded font, and the machine's own for the letters that it lacks. Italics are the upright letters, slanted.

use std::sync::LazyLock;
use ttf_parser::{Face, GlyphId, OutlineBuilder};

/// How far an italic letter leans for each unit of its height.
pub const SLANT: f64 = 0.2;

/// Slanting about this height, the middle of a small letter, keeps it in its place.
pub const SLANT_PIVOT: f64 = 0.3;

pub struct Typeface {
    pub face: Face<'static>,
    /// The file, and the face's place in it.
    pub data: &'static [u8],
    pub index: u32,
    pub name: String,
}

static EMBEDDED: LazyLock<[Typeface; 2]> = LazyLock::new(|| {
    [(dejavu::sans::regular(), "DejaVuSans"), (dejavu::sans::bold(), "DejaVuSans-Bold")].map(|(data, name)| Typeface {
        face: Face::parse(data, 0).expect("the embedded font is sound"),
        data,
        index: 0,
        name: name.into(),
    })
});

/// The height of a font on the page. Small sizes are enlarged a little, to stay legible on a slide.
pub fn em(points: f64) -> f64 {
    (1.32 * points).min(1.05 * points + 2.7).clamp(1.0, 300.0)
}

pub fn has_letter(character: char) -> bool {
    character.is_ascii() || Glyph::of(character, false).id != GlyphId(0)
}

pub struct Glyph {
    pub typeface: &'static Typeface,
    pub id: GlyphId,
}

impl Glyph {
    pub fn of(character: char, bold: bool) -> Self {
        let find = |typeface: &'static Typeface| Some(Self { typeface, id: typeface.face.glyph_index(character)? });
        let found = find(&EMBEDDED[usize::from(bold)]).or_else(|| find(&EMBEDDED[0]));
        #[cfg(feature = "installed-fonts")]
        let found = found.or_else(|| find(super::installed::with_letter(character)?));
        found.unwrap_or(Self { typeface: &EMBEDDED[0], id: GlyphId(0) })
    }

    /// The size of the outline's unit, in ems.
    pub fn unit(&self) -> f64 {
        1.0 / f64::from(self.typeface.face.units_per_em())
    }

    /// In ems.
    pub fn advance(&self) -> f64 {
        f64::from(self.typeface.face.glyph_hor_advance(self.id).unwrap_or(0)) * self.unit()
    }

    /// How far the ink reaches above and below the baseline, in ems.
    pub fn reach(&self) -> [f64; 2] {
        let bounds = self.typeface.face.glyph_bounding_box(self.id);
        bounds.map_or([0.0; 2], |bounds| [f64::from(bounds.y_max), -f64::from(bounds.y_min)].map(|y| y * self.unit()))
    }

    pub fn outline(&self, builder: &mut dyn OutlineBuilder) {
        self.typeface.face.outline_glyph(self.id, builder);
    }
}
