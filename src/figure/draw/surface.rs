//! Draws surfaces into an image with a depth for each sample, so that they may cross, and hide lines behind them.

use super::Panel;
use super::view::{Space, View, flat, has_place, is_inside};
use crate::figure::geometry::Vertex;
use crate::figure::model::{Colour, Dash, Kind, Mesh, Paint, Plot};
use crate::figure::scene::{Item, Point, Raster, Rect, Scene, between, blend, distance};
use crate::sorting::sort_by_number;

/// Whether a plot is drawn here.
pub fn is_solid(plot: &Plot) -> bool {
    plot.kind == Kind::Surface && plot.face != Paint::None
}

pub struct Depths {
    samples: Raster,
    /// The nearness to the eye of what is opaque.
    nearness: Vec<f32>,
    /// The image's place in the scene.
    item: usize,
}

#[derive(Clone, Copy)]
struct Corner {
    cube: Vertex,
    /// In samples, with the nearness.
    at: Vertex,
    /// Into the colour data.
    index: usize,
}

impl Depths {
    pub fn draw(scene: &mut Scene, panel: &Panel, view: &View, plots: &[&Plot]) -> Self {
        let mut image = Raster::over(view.rect.grown([scene.gap(1.0); 2]), scene.density());
        // Four samples a pixel smooth the outlines.
        let fine = if image.pixels.len() < 2_000_000 { 2 } else { 1 };
        let (width, height) = (fine * image.width, fine * image.height);
        let (corner, density) = (image.corner.map(|pixels| fine as i64 * pixels), fine as f64 * image.density);
        let samples = Raster { corner, width, height, density, pixels: vec![[0; 4]; width * height] };
        let mut depths = Self { samples, nearness: vec![f32::NEG_INFINITY; width * height], item: scene.items.len() };
        let mut translucent = Vec::new();
        for &plot in plots {
            let rows = plot.z.rows();
            let corner = |index: usize| {
                let cube = view.in_cube(plot.node(index % rows, index / rows), plot.y_dim());
                let projected = view.project(cube);
                let [x, y] = depths.samples.locate(flat(projected));
                // Seen from above, a height only matters where it is missing.
                let height = if view.space == Space::Solid { projected[2] } else { 0.0 * plot.z.data()[index] };
                Corner { cube, at: [x, y, height], index }
            };
            let corners: Vec<Corner> = (0..rows * plot.z.cols()).map(corner).collect();
            for first in (0..corners.len().saturating_sub(rows)).filter(|first| first % rows != rows - 1) {
                let cell = [0, rows, rows + 1, 1].map(|offset| corners[first + offset]);
                match cell.iter().all(|corner| has_place(corner.at)) {
                    true if plot.face_opacity < 1.0 => translucent.push((plot, cell)),
                    true => depths.cell(panel, plot, cell, scene.is_cells()),
                    false => {}
                }
            }
        }
        let nearness = |cell: &[Corner; 4]| cell.iter().map(|corner| corner.at[2]).sum::<f64>();
        sort_by_number(&mut translucent, |face| nearness(&face.1));
        translucent.into_iter().for_each(|(plot, cell)| depths.cell(panel, plot, cell, scene.is_cells()));
        for (k, pixel) in image.pixels.iter_mut().enumerate() {
            let first = fine * (k / image.width * width + k % image.width);
            *pixel = mean([0, 1, width, width + 1].map(|offset| depths.samples.pixels[first + (fine - 1) * offset]));
        }
        scene.items.push(Item::Image(image));
        depths
    }

    fn cell(&mut self, panel: &Panel, plot: &Plot, cell: [Corner; 4], coarse: bool) {
        // A terminal is too coarse for a mesh, and shows its colours as faces.
        let face = if coarse && plot.stroke.follows_data() { plot.stroke } else { plot.face };
        let stroke = if coarse || plot.dash == Dash::None { Paint::None } else { plot.stroke };
        let colours = cell.map(|corner| panel.data_colour(plot, corner.index));
        let used = if face == Paint::Interpolated { 4 } else { usize::from(face == Paint::Flat) };
        if colours[..used].contains(&None) {
            return;
        }
        let colours = colours.map(|colour| colour.unwrap_or(Colour::WHITE));
        let values = (!plot.has_true_colours())
            .then(|| cell.map(|c| plot.colour_data().data().get(c.index).copied().unwrap_or(0.0)));
        let clipped = !cell.iter().all(|corner| is_inside(corner.cube));
        let side = |k: usize| {
            distance(flat(cell[k].at), flat(cell[k + 1].at))
                .max(distance(flat(cell[k + 2].at), flat(cell[(k + 3) % 4].at)))
        };
        let half_line =
            (if stroke.follows_data() { 0.6 } else { 0.15 } + plot.width.min(20.0)) * self.samples.density / 2.0;
        // On a fine grid, edges in one colour would hide the faces, so they fade.
        let strength = match stroke {
            Paint::Solid(_) if plot.mesh == Mesh::Both => {
                ((side(0).max(side(1)) / half_line - 4.0) / 30.0).clamp(0.0, 1.0)
            }
            Paint::None => 0.0,
            _ => 1.0,
        } * plot.stroke_opacity;
        // The two triangles each have a side along a row and one along a column, opposite their outer corners.
        for triangle in [[0, 1, 2], [2, 3, 0]] {
            let [a, b, c] = triangle.map(|k| cell[k].at);
            let area = (b[0] - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (b[1] - a[1]);
            if area == 0.0 {
                continue;
            }
            let heights = [(b, c, Mesh::Rows), (a, b, Mesh::Columns)].map(|(p, q, without)| {
                if plot.mesh == without { f64::INFINITY } else { area.abs() / distance(flat(p), flat(q)) }
            });
            let shaded = |paint: Paint, weights: Vertex| match (paint, values) {
                (Paint::Solid(colour), _) => colour,
                (Paint::Flat, _) => colours[0],
                (Paint::Interpolated, Some(values)) => panel.shade(weighted(weights, triangle.map(|k| values[k]))),
                (Paint::Interpolated, None) => {
                    Colour([0, 1, 2, 3].map(|part| weighted(weights, triangle.map(|k| colours[k].0[part]))))
                }
                _ => Colour::WHITE,
            };
            let plain = shaded(face, [1.0, 0.0, 0.0]).faded(plot.face_opacity).bytes();
            let bounds = Rect::around([a, b, c].map(flat));
            let range = |k: usize, count: usize| {
                (bounds.min[k] - 0.5).ceil() as usize..((bounds.max[k] + 0.5) as usize).min(count)
            };
            for y in range(1, self.samples.height) {
                for x in range(0, self.samples.width) {
                    // Off the middle by a trifle, so that no sample lies exactly on a shared side.
                    let (dx, dy) = (x as f64 + 0.500_013 - a[0], y as f64 + 0.500_029 - a[1]);
                    let second = (dx * (c[1] - a[1]) - dy * (c[0] - a[0])) / area;
                    let third = (dy * (b[0] - a[0]) - dx * (b[1] - a[1])) / area;
                    let weights = [1.0 - second - third, second, third];
                    if weights[0] < 0.0 || second < 0.0 || third < 0.0 {
                        continue;
                    }
                    let (k, nearness) = (y * self.samples.width + x, weighted(weights, [a[2], b[2], c[2]]) as f32);
                    let place = || [0, 1, 2].map(|axis| weighted(weights, triangle.map(|k| cell[k].cube[axis])));
                    if nearness < self.nearness[k] || clipped && !is_inside(place()) {
                        continue;
                    }
                    let pixel = &mut self.samples.pixels[k];
                    blend(
                        pixel,
                        if face == Paint::Interpolated {
                            shaded(face, weights).faded(plot.face_opacity).bytes()
                        } else {
                            plain
                        },
                    );
                    let [to_column, to_row] = [weights[0] * heights[0], third * heights[1]];
                    let on_edge = half_line + 0.5 - to_column.min(to_row);
                    if strength > 0.0 && on_edge > 0.0 {
                        // An edge has the colour of the node that it starts from.
                        let start = if (to_row < to_column) == (triangle[0] == 0) { 0 } else { triangle[1] };
                        let colour = if stroke == Paint::Flat { colours[start] } else { shaded(stroke, weights) };
                        blend(pixel, colour.faded(strength * on_edge.min(1.0)).bytes());
                    }
                    if plot.face_opacity >= 1.0 {
                        self.nearness[k] = nearness;
                    }
                }
            }
        }
    }

    /// The place in the scene for an item that goes just under the surfaces.
    pub fn make_way(&mut self) -> usize {
        self.item += 1;
        self.item - 1
    }

    /// Whether nothing opaque lies in front of a projected point. A line on a surface counts as in front of it.
    pub fn shows(&self, point: Vertex) -> bool {
        let [x, y] = self.samples.locate(flat(point)).map(|samples| samples as usize);
        let nearest =
            self.nearness[y.min(self.samples.height - 1) * self.samples.width + x.min(self.samples.width - 1)];
        point[2] + 0.015 >= f64::from(nearest)
    }

    /// The parts of a projected line that show.
    pub fn unhidden(&self, line: &[Vertex]) -> Vec<Vec<Point>> {
        let (mut parts, mut showing): (Vec<Vec<Point>>, _) = (Vec::new(), false);
        for pair in line.windows(2) {
            let steps = distance(flat(pair[0]), flat(pair[1])) as usize + 1;
            for step in usize::from(showing)..=steps {
                let point = between(pair[0], pair[1], step as f64 / steps as f64);
                let showed = std::mem::replace(&mut showing, self.shows(point));
                match parts.last_mut() {
                    Some(part) if showed && (!showing || step == steps) => part.push(flat(point)),
                    _ if showing && !showed => parts.push(vec![flat(point)]),
                    _ => {}
                }
            }
        }
        parts
    }
}

#[inline]
fn weighted(weights: Vertex, values: Vertex) -> f64 {
    weights[0] * values[0] + weights[1] * values[1] + weights[2] * values[2]
}

#[inline]
fn mean(samples: [[u8; 4]; 4]) -> [u8; 4] {
    if samples == [samples[0]; 4] {
        return samples[0];
    }
    let opacity: u32 = samples.iter().map(|sample| u32::from(sample[3])).sum();
    let part = |k: usize| {
        samples.iter().map(|sample| u32::from(sample[k]) * u32::from(sample[3])).sum::<u32>() / opacity.max(1)
    };
    [part(0), part(1), part(2), opacity / 4].map(|part| part as u8)
}
