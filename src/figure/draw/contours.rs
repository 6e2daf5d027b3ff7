//! Draws contour plots.

use super::crowd;
use super::plots::Painter;
use super::view::clip_polygon;
use crate::figure::contour::{contour_lines, contour_regions};
use crate::figure::geometry::GAP;
use crate::figure::model::{Align, Colour, Dim, Plot};
use crate::figure::scene::{Item, Point, Rect, Shape};
use crate::figure::ticks::brief;

impl Painter<'_> {
    pub fn contours(&mut self, plot: &Plot) {
        let (panel, view, levels) = (self.panel, self.view, plot.contours.levels.data());
        let height = |level: f64| if plot.contours.raised { level } else { panel.scales[Dim::Z].low };
        for &level in levels.iter().filter(|_| plot.contours.filled) {
            let outline = |region: Vec<Point>| {
                let cube =
                    region.into_iter().map(|[x, y]| view.grounded([x, y, height(level)], plot.y_dim())).collect();
                crowd::thinned(clip_polygon(cube).into_iter().map(|corner| view.on_page(corner)).collect())
            };
            let paths = contour_regions(plot, level).into_iter().map(outline).collect();
            let fill = Some(panel.shade(level).faded(plot.face_opacity));
            // A floor of filled contours lies under the surfaces, which were drawn last.
            let place = self.depths.as_mut().map_or(self.scene.items.len(), |depths| depths.make_way());
            self.scene.items.insert(place, Item::Shape(Shape { paths, closed: true, fill, pen: None }));
        }
        let mut labels = Vec::new();
        for &level in levels.iter().filter(|_| !(plot.contours.filled && self.scene.is_cells())).collect::<Vec<_>>() {
            let Some(pen) = plot.stroke.or(panel.shade(level)).and_then(|colour| panel.pen_in(plot, colour)) else {
                continue;
            };
            let lines = contour_lines(plot, level);
            let joined = lines.iter().flat_map(|line| line.iter().map(|&[x, y]| [x, y, height(level)]).chain([GAP]));
            let paths = self.visible(joined.map(|vertex| view.in_cube(vertex, plot.y_dim())));
            let long = paths.iter().filter(|path| plot.contours.labelled && crowd::length(path) > 60.0);
            labels.extend(long.map(|path| (level, path.clone())));
            crowd::lines(self.scene, view.rect, paths, pen);
        }
        let font = plot.label.font.within(panel.axes.font, 0.8);
        for (level, path) in labels {
            let block = self.scene.set(&brief(level), &font);
            let mut places = [4, 2, 6, 1, 3, 5, 7]
                .into_iter()
                .map(|eighth| Rect::anchored(path[path.len() * eighth / 8], block.size(), [Align::Middle; 2]));
            let is_free = |place: &Rect| {
                view.rect.union(*place) == view.rect && !self.scene.taken.iter().any(|other| other.overlaps(place))
            };
            if let Some(place) = places.find(is_free) {
                self.scene.items.push(Item::Backdrop(place, Colour::WHITE.faded(0.85)));
                self.scene.write(block, place);
            }
        }
    }
}
