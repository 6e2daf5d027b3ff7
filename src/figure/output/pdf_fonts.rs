//! The fonts of a PDF, each cut down to the letters that it shows.

use super::pdf::deflated;
use crate::figure::text::font::{Glyph, Typeface};
use pdf_writer::types::{CidFontType, FontFlags, SystemInfo, UnicodeCmap};
use pdf_writer::{Filter, Finish, Name, Pdf, Rect, Ref, Str};
use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use subsetter::GlyphRemapper;
use ttf_parser::GlyphId;

const IDENTITY: SystemInfo = SystemInfo { registry: Str(b"Adobe"), ordering: Str(b"Identity"), supplement: 0 };

#[derive(Default)]
pub struct Fonts(Vec<Subset>);

struct Subset {
    typeface: &'static Typeface,
    glyphs: GlyphRemapper,
    /// What each code stands for, so that the text can be searched and copied.
    letters: BTreeMap<u16, char>,
}

impl Fonts {
    /// The place of a glyph's font, and its code in that font.
    pub fn code(&mut self, glyph: &Glyph, letter: char) -> (usize, u16) {
        let place =
            self.0.iter().position(|subset| std::ptr::eq(subset.typeface, glyph.typeface)).unwrap_or_else(|| {
                self.0.push(Subset {
                    typeface: glyph.typeface,
                    glyphs: GlyphRemapper::new(),
                    letters: BTreeMap::new(),
                });
                self.0.len() - 1
            });
        let code = self.0[place].glyphs.remap(glyph.id.0);
        self.0[place].letters.insert(code, letter);
        (place, code)
    }

    pub fn write(&self, file: &mut Pdf, next: &mut Ref) -> Vec<Ref> {
        self.0.iter().map(|subset| subset.write(file, next)).collect()
    }
}

impl Subset {
    /// The name begins with six capitals that tell it from other subsets of the font.
    fn name(&self) -> String {
        let mut hasher = DefaultHasher::new();
        self.letters.hash(&mut hasher);
        let tag: String =
            Hasher::finish(&hasher).to_le_bytes()[..6].iter().map(|byte| char::from(b'A' + byte % 26)).collect();
        format!("{tag}+{}", self.typeface.name)
    }

    fn write(&self, file: &mut Pdf, next: &mut Ref) -> Ref {
        let [id, descendant, descriptor, program, letters] = [(); 5].map(|()| next.bump());
        let (face, name) = (&self.typeface.face, self.name());
        let name = Name(name.as_bytes());
        let is_truetype = face.tables().glyf.is_some();
        let thousandths = |units: f32| 1000.0 * units / f32::from(face.units_per_em());
        file.type0_font(id)
            .base_font(name)
            .encoding_predefined(Name(b"Identity-H"))
            .descendant_font(descendant)
            .to_unicode(letters);

        let mut font = file.cid_font(descendant);
        font.subtype(if is_truetype { CidFontType::Type2 } else { CidFontType::Type0 });
        font.base_font(name).system_info(IDENTITY).font_descriptor(descriptor);
        if is_truetype {
            font.cid_to_gid_map_predefined(Name(b"Identity"));
        }
        let advances = self.glyphs.remapped_gids().map(|glyph| face.glyph_hor_advance(GlyphId(glyph)).unwrap_or(0));
        font.widths().consecutive(0, advances.map(|advance| thousandths(advance.into())));
        font.finish();

        let bounds = face.global_bounding_box();
        let [left, bottom, right, top, ascent, descent] =
            [bounds.x_min, bounds.y_min, bounds.x_max, bounds.y_max, face.ascender(), face.descender()]
                .map(|units| thousandths(units.into()));
        let mut facts = file.font_descriptor(descriptor);
        facts.name(name).flags(FontFlags::SYMBOLIC).bbox(Rect::new(left, bottom, right, top)).italic_angle(0.0);
        facts.ascent(ascent).descent(descent).cap_height(ascent).stem_v(80.0);
        // Without its program, a damaged font is left for the reader to replace.
        let subset = subsetter::subset(self.typeface.data, self.typeface.index, &self.glyphs).ok();
        match (&subset, is_truetype) {
            (None, _) => &mut facts,
            (_, true) => facts.font_file2(program),
            (_, false) => facts.font_file3(program),
        };
        facts.finish();
        if let Some(subset) = subset {
            let bytes = deflated(&subset);
            let mut stream = file.stream(program, &bytes);
            match is_truetype {
                true => stream.filter(Filter::FlateDecode).pair(Name(b"Length1"), subset.len() as i32),
                false => stream.filter(Filter::FlateDecode).pair(Name(b"Subtype"), Name(b"OpenType")),
            };
        }

        let mut map = UnicodeCmap::new(Name(b"Custom"), IDENTITY);
        self.letters.iter().for_each(|(&code, &letter)| map.pair(code, letter));
        file.cmap(letters, &map.finish());
        id
    }
}
