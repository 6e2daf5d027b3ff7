//! Draws free texts, and lines across the axes with their labels.

use super::Panel;
use super::plots::{Painter, arrow_head};
use super::view::View;
use crate::figure::model::{Align, Colour, Dim, Font, Heads, Kind, Paint, Plot, Units};
use crate::figure::scene::{Item, Pen, Rect, Scene};

impl Painter<'_> {
    pub fn rule(&mut self, plot: &Plot, dim: Dim) {
        let (axis, scale) = (dim as usize, self.panel.scales[if dim == Dim::X { dim } else { plot.y_dim() }]);
        for &value in plot.y.data().iter().filter(|&&value| scale.contains(value)) {
            let ends = [0.0, 1.0].map(|along| {
                let mut cube = [along, along, 0.0];
                cube[axis] = scale.fraction(value);
                self.view.on_page(cube)
            });
            self.panel.pen(plot, 0).into_iter().for_each(|pen| self.scene.lines(vec![ends.into()], pen));
            if !plot.label.is_shown() {
                continue;
            }
            let font = plot.label.font.within(Font { colour: plot.stroke, ..self.panel.axes.font }, 1.0);
            let angle = if self.scene.is_cells() {
                0.0
            } else {
                plot.label.rotation.unwrap_or(if axis == 0 { 90.0 } else { 0.0 })
            };
            let block = self.scene.set(&plot.label.text, &font).turned(angle);
            // Along the line the alignment names an end, and across it a side.
            let wanted = [plot.label.across.unwrap_or(Align::End), plot.label.down.unwrap_or(Align::Start)];
            let (room, size) = (self.view.rect.grown([-7.0; 2]), block.size());
            let mut middle =
                [0, 1].map(|k| room.min[k] + size[k] / 2.0 + wanted[k].share() * (room.size()[k] - size[k]));
            let shift = (wanted[axis].share() - 0.5) * (size[axis] + 6.0);
            let fits = (ends[0][axis] + 2.0 * shift - room.centre()[axis]).abs() < room.size()[axis] / 2.0 + 7.0;
            middle[axis] = ends[0][axis] + if fits { shift } else { -shift };
            self.scene.write(block, Rect::anchored(middle, size, [Align::Middle; 2]));
        }
    }
}

/// Writes the free texts of a panel.
pub fn texts(scene: &mut Scene, panel: &Panel, view: &View) {
    for (plot, _) in panel.shapes.iter().filter(|(plot, _)| matches!(plot.kind, Kind::Text | Kind::Annotation)) {
        let (label, [x, y, z]) = (&plot.label, plot.point(0));
        let anchor = match plot.units {
            _ if plot.kind == Kind::Annotation => scene.page.at([x, 1.0 - y]),
            Units::Data => view.on_page(view.in_cube([x, y, z], plot.y_dim())),
            units => {
                let [across, up] = units.pixels(view.rect.size());
                [view.rect.min[0] + x * across, view.rect.max[1] - y * up]
            }
        };
        if plot.kind == Kind::Annotation && plot.len() > 1 {
            let [start, end] = [0, 1]
                .map(|k| plot.point(k))
                .map(|[x, y, _]| scene.page.at([x.clamp(0.0, 1.0), 1.0 - y.clamp(0.0, 1.0)]));
            let mut paths = match plot.heads {
                Heads::None => Vec::new(),
                Heads::AtEnd => vec![arrow_head(start, end, 10.0)],
                Heads::Both => vec![arrow_head(start, end, 10.0), arrow_head(end, start, 10.0)],
            };
            paths.push(vec![start, end]);
            if let Some(pen) = label.font.colour.or(Colour::BLACK).and_then(|colour| panel.pen_in(plot, colour)) {
                scene.lines(paths, pen);
            }
        }
        if !label.is_shown() || !scene.page.grown([scene.gap(40.0); 2]).overlaps(&Rect { min: anchor, max: anchor }) {
            continue;
        }
        let align = [label.across.unwrap_or(Align::Start), label.down.unwrap_or(Align::Middle)];
        let font = label.font.within(Font { colour: Paint::Solid(Colour::BLACK), ..Font::default() }, 1.0);
        let angle = if scene.is_cells() { 0.0 } else { label.rotation.unwrap_or(0.0) };
        let block = scene.set(&label.text, &font).turned(angle).justified(align[0]);
        let place = block.pivoted(anchor, align);
        let plate = place.grown([3.0; 2]);
        scene.items.extend(label.background.or(None).map(|colour| Item::Backdrop(plate, colour)));
        if let Some(colour) = label.border.or(None).filter(|_| !scene.is_cells()) {
            scene.outline(plate, Pen::solid(colour, 1.0));
        }
        scene.write(block, place);
    }
}
