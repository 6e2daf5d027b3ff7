//! Scenes as the pages of a PDF.

use super::pdf_fonts::Fonts;
use crate::figure::model::{Colour, Dash};
use crate::figure::scene::{Item, Mark, Pen, Raster, Run, Scene, Shape, moved};
use crate::figure::text::font::{Glyph, SLANT, SLANT_PIVOT};
use indexmap::IndexMap;
use pdf_writer::types::{LineCapStyle, LineJoinStyle};
use pdf_writer::{Content, Filter, Finish, Name, Pdf, Rect, Ref, Str};
use std::io::Write;

/// Points in a unit of the page, which has 96 to the inch.
const SCALE: f32 = 0.75;

pub fn pdf(scenes: impl Iterator<Item = Scene>) -> Vec<u8> {
    let mut document = Document {
        file: Pdf::new(),
        next: Ref::new(1),
        fonts: Fonts::default(),
        opacities: IndexMap::new(),
        images: Vec::new(),
    };
    let [catalog, tree, resources] = [(); 3].map(|()| document.next.bump());
    let pages: Vec<Ref> = scenes.map(|scene| document.page(&scene, tree, resources)).collect();
    let Document { mut file, mut next, fonts, opacities, images } = document;
    file.catalog(catalog).pages(tree);
    file.pages(tree).count(pages.len() as i32).kids(pages);
    for (&[fill, stroke], &id) in &opacities {
        file.ext_graphics(id).non_stroking_alpha(f32::from(fill) / 255.0).stroking_alpha(f32::from(stroke) / 255.0);
    }
    let fonts = fonts.write(&mut file, &mut next);
    let mut all = file.indirect(resources).dict();
    for (kind, ids) in [("Font", fonts), ("ExtGState", opacities.into_values().collect()), ("XObject", images)] {
        let mut named = all.insert(Name(kind.as_bytes())).dict();
        for (k, id) in ids.into_iter().enumerate() {
            named.pair(Name(name(k).as_bytes()), id);
        }
    }
    all.finish();
    file.finish()
}

/// Resources of each kind are named by their place among it.
fn name(place: usize) -> String {
    format!("R{place}")
}

pub fn deflated(bytes: &[u8]) -> Vec<u8> {
    let mut packer = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::default());
    packer.write_all(bytes).and_then(|()| packer.finish()).expect("memory takes the bytes")
}

struct Document {
    file: Pdf,
    next: Ref,
    fonts: Fonts,
    /// Of fills and of strokes.
    opacities: IndexMap<[u8; 2], Ref>,
    images: Vec<Ref>,
}

/// Hundredths of a unit are finer than any print, and keep the file short.
fn short(length: f64) -> f32 {
    ((length.clamp(-1e6, 1e6) * 100.0).round() / 100.0) as f32
}

fn levels(colour: Colour) -> [f32; 3] {
    [0, 1, 2].map(|k| ((colour.0[k] * 1000.0).round() / 1000.0) as f32)
}

impl Document {
    fn page(&mut self, scene: &Scene, tree: Ref, resources: Ref) -> Ref {
        let [width, height] = scene.page.size().map(|length| SCALE * length as f32);
        let [left, top] = scene.page.min.map(|length| SCALE * length as f32);
        let mut content = Content::new();
        content.transform([SCALE, 0.0, 0.0, -SCALE, -left, height + top]).set_line_join(LineJoinStyle::RoundJoin);
        for item in [Item::Backdrop(scene.page, scene.background)].iter().chain(&scene.items) {
            content.save_state();
            match item {
                Item::Shape(shape) => self.shape(&mut content, shape, LineCapStyle::RoundCap),
                Item::Mark(mark) if mark.is_round() => self.circle(&mut content, mark),
                Item::Mark(mark) => self.shape(&mut content, &mark.shape(), LineCapStyle::RoundCap),
                Item::Guide(ends, pen) => {
                    self.shape(&mut content, &Shape::line(*ends, *pen), LineCapStyle::ProjectingSquareCap)
                }
                Item::Backdrop(rect, colour) => {
                    self.shape(&mut content, &Shape::block(*rect, *colour), LineCapStyle::ButtCap)
                }
                Item::Text(run) => self.text(&mut content, run),
                Item::Image(raster) => self.image(&mut content, raster),
            }
            content.restore_state();
        }
        let [id, stream] = [(); 2].map(|()| self.next.bump());
        self.file.stream(stream, &deflated(&content.finish())).filter(Filter::FlateDecode);
        let mut page = self.file.page(id);
        page.parent(tree)
            .media_box(Rect::new(0.0, 0.0, width, height))
            .contents(stream)
            .pair(Name(b"Resources"), resources);
        id
    }

    fn set_style(&mut self, content: &mut Content, fill: Option<Colour>, pen: Option<Pen>, cap: LineCapStyle) {
        let opacities = [fill, pen.map(|pen| pen.colour)].map(|colour| colour.map_or(255, |colour| colour.bytes()[3]));
        if opacities != [255; 2] {
            let entry = self.opacities.entry(opacities);
            content.set_parameters(Name(name(entry.index()).as_bytes()));
            entry.or_insert_with(|| self.next.bump());
        }
        if let Some([red, green, blue]) = fill.map(levels) {
            content.set_fill_rgb(red, green, blue);
        }
        if let Some(pen) = pen {
            let [red, green, blue] = levels(pen.colour);
            content.set_stroke_rgb(red, green, blue).set_line_width(short(pen.width));
            match pen.dash {
                Dash::Solid => content.set_line_cap(cap),
                _ => content.set_dash_pattern(pen.pattern().into_iter().map(short), 0.0),
            };
        }
    }

    fn shape(&mut self, content: &mut Content, shape: &Shape, cap: LineCapStyle) {
        self.set_style(content, shape.fill, shape.pen, cap);
        let mut is_empty = true;
        for path in
            shape.paths.iter().filter(|path| path.len() > 1 && path.as_flattened().iter().all(|x| x.is_finite()))
        {
            is_empty = false;
            for (k, [x, y]) in path.iter().map(|point| point.map(short)).enumerate() {
                if k == 0 {
                    content.move_to(x, y)
                } else {
                    content.line_to(x, y)
                };
            }
            if shape.closed {
                content.close_path();
            }
        }
        if !is_empty {
            paint(content, shape.fill, shape.pen);
        }
    }

    fn circle(&mut self, content: &mut Content, mark: &Mark) {
        // With its handles this long, a cubic curve is a quarter of a circle.
        const HANDLE: f64 = 0.5523;
        self.set_style(content, mark.fill, mark.pen, LineCapStyle::RoundCap);
        let point = |[x, y]: [f64; 2]| [short(mark.at[0] + x * mark.radius), short(mark.at[1] + y * mark.radius)];
        let [x, y] = point([1.0, 0.0]);
        content.move_to(x, y);
        for [c, s] in [[1.0, 0.0], [0.0, 1.0], [-1.0, 0.0], [0.0, -1.0]] {
            let [a, b, end] = [[c - HANDLE * s, s + HANDLE * c], [HANDLE * c - s, HANDLE * s + c], [-s, c]].map(point);
            content.cubic_to(a[0], a[1], b[0], b[1], end[0], end[1]);
        }
        paint(content.close_path(), mark.fill, mark.pen);
    }

    fn text(&mut self, content: &mut Content, run: &Run) {
        self.set_style(content, Some(run.colour), None, LineCapStyle::ButtCap);
        let (sin, cos) = run.angle.to_radians().sin_cos();
        let slant = if run.italic { SLANT } else { 0.0 };
        let [x, y] = moved(run.at, [cos, -sin], -SLANT_PIVOT * slant * run.size);
        let turn = [cos, -sin, slant * cos - sin, -slant * sin - cos].map(|x| ((x * 1e4).round() / 1e4) as f32);
        content.begin_text().set_text_matrix([turn[0], turn[1], turn[2], turn[3], short(x), short(y)]);
        let codes: Vec<(usize, u16)> =
            run.text.chars().map(|letter| self.fonts.code(&Glyph::of(letter, run.bold), letter)).collect();
        for piece in codes.chunk_by(|a, b| a.0 == b.0) {
            let bytes: Vec<u8> = piece.iter().flat_map(|(_, code)| code.to_be_bytes()).collect();
            content.set_font(Name(name(piece[0].0).as_bytes()), short(run.size)).show(Str(&bytes));
        }
        content.end_text();
    }

    fn image(&mut self, content: &mut Content, raster: &Raster) {
        let [colours, mask] = [(); 2].map(|()| self.next.bump());
        let is_opaque = raster.pixels.iter().all(|pixel| pixel[3] == 255);
        for (id, channels, space) in
            [(colours, 0..3, "DeviceRGB"), (mask, 3..4, "DeviceGray")].into_iter().take(2 - usize::from(is_opaque))
        {
            let bytes: Vec<u8> = raster.pixels.iter().flat_map(|pixel| &pixel[channels.clone()]).copied().collect();
            let bytes = deflated(&bytes);
            let mut image = self.file.image_xobject(id, &bytes);
            image.width(raster.width as i32).height(raster.height as i32).bits_per_component(8);
            image.color_space_name(Name(space.as_bytes())).filter(Filter::FlateDecode);
            if id == colours && !is_opaque {
                image.s_mask(mask);
            }
        }
        let rect = raster.rect();
        content.transform([rect.width(), 0.0, 0.0, -rect.height(), rect.min[0], rect.max[1]].map(|x| x as f32));
        content.x_object(Name(name(self.images.len()).as_bytes()));
        self.images.push(colours);
    }
}

fn paint(content: &mut Content, fill: Option<Colour>, pen: Option<Pen>) {
    match (fill, pen) {
        (Some(_), Some(_)) => content.fill_even_odd_and_stroke(),
        (Some(_), None) => content.fill_even_odd(),
        (None, Some(_)) => content.stroke(),
        (None, None) => content.end_path(),
    };
}
