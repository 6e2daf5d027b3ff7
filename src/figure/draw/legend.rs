//! The legend, and the search for the place where it hides least.

use super::Panel;
use crate::figure::model::Align::{End, Middle, Start};
use crate::figure::model::{Align, Colour, Font, Kind, Legend, Location, Marker, Paint, Plot};
use crate::figure::scene::{CELL, Item, Mark, Pen, Point, Rect, Scene, between, distance};
use crate::figure::text::Block;

/// A legend that has been measured.
struct Table<'a> {
    legend: &'a Legend,
    title: Option<Block>,
    /// Each with the upper left corner of its row, and the row's height.
    entries: Vec<(&'a Plot, Block, Point, f64)>,
    sample: f64,
    padding: Point,
    size: Point,
}

impl<'a> Table<'a> {
    /// With more columns, or smaller letters, if it would not fit into the frame.
    fn fitted(scene: &Scene, panel: &Panel<'a>, frame: Rect) -> Option<Self> {
        let legend = panel.axes.legend.as_ref().filter(|legend| !legend.hidden)?;
        let entries = panel.axes.legend_entries();
        let font = legend.font.within(panel.axes.font, 0.9);
        let asked =
            legend.columns.map_or(if legend.horizontal { entries.len() } else { 1 }, |columns| columns as usize);
        let mut table = None;
        for ratio in [1.0, 0.85, 0.7, 0.6].into_iter().filter(|_| !entries.is_empty()) {
            let font = Font { size: Some(font.points() * ratio), ..font };
            let mut attempt = Self::new(scene, legend, &entries, font, asked.clamp(1, entries.len()));
            if legend.columns.is_none() && !legend.horizontal && attempt.size[1] > frame.height() {
                let columns = (attempt.size[1] / (0.9 * frame.height())).ceil().min(4.0);
                attempt = Self::new(scene, legend, &entries, font, columns as usize);
            }
            let fits = attempt.size[0] < frame.width() - 10.0 && attempt.size[1] <= frame.height();
            table = Some(attempt);
            if fits || matches!(legend.location, Location::Outside(side, _) if side.axis() == 0) {
                break;
            }
        }
        table
    }

    fn new(scene: &Scene, legend: &'a Legend, entries: &[(&'a Plot, String)], font: Font, columns: usize) -> Self {
        let em = scene.em(&font);
        let (sample, padding, leading) = match scene.is_cells() {
            true => (3.0 * CELL[0], [CELL[0], 0.0], 0.0),
            false => ((2.2 * em).min(36.0), [0.45 * em, 0.25 * em], 0.25 * em),
        };
        let title = legend
            .title
            .is_shown()
            .then(|| scene.set(&legend.title.text, &legend.title.font.within(Font { bold: Some(true), ..font }, 1.0)));
        let heading =
            title.as_ref().map_or([0.0; 2], |title| [title.size()[0] + 2.0 * padding[0], title.size()[1] + leading]);
        let rows = entries.len().div_ceil(columns);
        let cell = |k: usize| if legend.horizontal { [k % columns, k / columns] } else { [k / rows, k % rows] };
        let blocks: Vec<Block> = entries.iter().map(|(_, text)| scene.set(text, &font).justified(Start)).collect();
        let mut extents = [vec![0f64; columns], vec![0f64; rows]];
        for (k, block) in blocks.iter().enumerate() {
            let needed = [sample + 2.0 * padding[0] + block.size()[0], block.size()[1] + leading];
            (0..2).for_each(|axis| extents[axis][cell(k)[axis]] = needed[axis].max(extents[axis][cell(k)[axis]]));
        }
        let offset = |axis: usize, count: usize| {
            [padding[0], padding[1] + heading[1]][axis] + extents[axis][..count].iter().sum::<f64>()
        };
        let placed = entries.iter().zip(blocks).enumerate();
        let entries = placed.map(|(k, (entry, block))| {
            (entry.0, block, [0, 1].map(|axis| offset(axis, cell(k)[axis])), extents[1][cell(k)[1]])
        });
        let size = [offset(0, columns).max(heading[0]), offset(1, rows) + padding[1]];
        Self { legend, title, entries: entries.collect(), sample, padding, size }
    }

    fn draw(self, scene: &mut Scene, panel: &Panel, rect: Rect) {
        let grain = if scene.is_cells() { CELL } else { [1.0; 2] };
        let rect = Rect::anchored([0, 1].map(|k| (rect.min[k] / grain[k]).round() * grain[k]), self.size, [Start; 2]);
        if !self.legend.unboxed || scene.is_cells() {
            scene.items.extend(
                self.legend.background.or(Colour::WHITE.faded(0.92)).map(|colour| Item::Backdrop(rect, colour)),
            );
        }
        if let Some(colour) =
            self.legend.border.or(Colour::hex(0x999999)).filter(|_| !self.legend.unboxed && !scene.is_cells())
        {
            scene.outline(rect, Pen::solid(colour, 1.0));
        }
        if let Some(title) = self.title {
            let place =
                Rect::anchored([rect.centre()[0], rect.min[1] + self.padding[1]], title.size(), [Middle, Start]);
            scene.write(title, place);
        }
        for (plot, block, [x, y], height) in self.entries {
            let start = [rect.min[0] + x, rect.min[1] + y + height / 2.0];
            let tall = if scene.is_cells() { CELL[1] - 1.0 } else { (0.6 * height).min(0.4 * self.sample) };
            sample(scene, panel, plot, Rect::anchored(start, [self.sample, tall], [Start, Middle]));
            let place =
                Rect::anchored([start[0] + self.sample + self.padding[0], start[1]], block.size(), [Start, Middle]);
            scene.write(block, place);
        }
        scene.taken.push(rect);
    }
}

fn sample(scene: &mut Scene, panel: &Panel, plot: &Plot, rect: Rect) {
    let mapped = matches!(plot.kind, Kind::Surface | Kind::Contour);
    let or_mapped = |paint: Paint| paint.or(panel.colormap.at(0.5));
    let pen =
        if mapped { or_mapped(plot.stroke).and_then(|colour| panel.pen_in(plot, colour)) } else { panel.pen(plot, 0) };
    if plot.is_area() {
        let fill = if mapped {
            or_mapped(if plot.contours.filled { Paint::Flat } else { plot.face })
        } else {
            panel.fill(plot, 0)
        };
        return scene.polygon(rect.corners(), fill, pen);
    }
    let line = vec![vec![rect.at([0.0, 0.5]), rect.at([0.99, 0.5])]];
    let keys = key(scene, panel, plot, &line).into_iter().take(1).map(|key| Mark { at: rect.centre(), ..key });
    pen.filter(|_| plot.kind != Kind::Scatter).into_iter().for_each(|pen| scene.lines(line.clone(), pen));
    let mark =
        panel.mark(plot, 0, rect.centre()).map(|mark| Mark { radius: mark.radius.min(0.7 * rect.height()), ..mark });
    scene.items.extend(mark.into_iter().chain(keys).map(Item::Mark));
}

/// A terminal may have no colours, so there a few symbols on each listed line tell it from the others.
pub fn key(scene: &Scene, panel: &Panel, plot: &Plot, paths: &[Vec<Point>]) -> Vec<Mark> {
    const SYMBOLS: [Marker; 6] =
        [Marker::Circle, Marker::Square, Marker::Up, Marker::Diamond, Marker::Down, Marker::Cross];
    if !scene.is_cells() || plot.markers.shape != Marker::None || !matches!(plot.kind, Kind::Line | Kind::Stairs) {
        return Vec::new();
    }
    let (entries, points) = (panel.axes.legend_entries(), paths.concat());
    let Some(k) =
        entries.iter().position(|entry| entry.0.id == plot.id).filter(|_| entries.len() > 1 && !points.is_empty())
    else {
        return Vec::new();
    };
    let fill = panel.pen(plot, 0).map(|pen| pen.colour);
    let at = |n: usize| points[points.len() * (2 * (n * entries.len() + k) + 1) / (8 * entries.len())];
    (0..4).map(|n| Mark { marker: SYMBOLS[k % 6], at: at(n), radius: 1.0, fill, pen: None }).collect()
}

pub fn outside(scene: &mut Scene, panel: &Panel, frame: Rect) {
    let Some(Legend { location: Location::Outside(side, align), position: None, .. }) = panel.axes.legend else {
        return;
    };
    let Some(table) = Table::fitted(scene, panel, frame) else { return };
    let outer = scene.taken.iter().copied().fold(frame, Rect::union);
    let (mut anchor, mut aligns) = (frame.at([align.share(); 2]), [align; 2]);
    anchor[side.axis()] = outer.edge(side) + side.outward() * 8.0;
    aligns[side.axis()] = if side.outward() < 0.0 { End } else { Start };
    let rect = Rect::anchored(anchor, table.size, aligns);
    table.draw(scene, panel, rect);
}

/// The legend should not hide the scene's items from `first` on.
pub fn inside(scene: &mut Scene, panel: &Panel, frame: Rect, first: usize) {
    let Some(table) = Table::fitted(scene, panel, frame) else { return };
    let room = frame.grown(if scene.is_cells() { CELL.map(|length| -length / 2.0) } else { [-8.0; 2] });
    let at = |align: [Align; 2]| Rect::anchored(room.at(align.map(Align::share)), table.size, align);
    let rect = match (table.legend.position, table.legend.location) {
        (Some(position), _) => Rect::anchored(scene.page.part(position).centre(), table.size, [Middle; 2]),
        (_, Location::Outside(..)) => return,
        (_, Location::Inside(across, down)) => at([across, down]),
        (_, Location::Best) => {
            let places = [
                [End, Start],
                [Start, Start],
                [End, End],
                [Start, End],
                [Middle, Start],
                [Middle, End],
                [End, Middle],
                [Start, Middle],
            ];
            let cost =
                |rect: &Rect| scene.items[first..].iter().map(|item| hidden(item, rect.grown([3.0; 2]))).sum::<usize>();
            places.map(at).into_iter().min_by_key(cost).unwrap_or(room)
        }
    };
    table.draw(scene, panel, rect);
}

/// A measure of how much of an item a rectangle would hide.
fn hidden(item: &Item, rect: Rect) -> usize {
    let holds = |point: &Point| rect.overlaps(&Rect { min: *point, max: *point });
    let probes = || (0..100).map(|k| rect.at([k % 10, k / 10].map(|n| (f64::from(n) + 0.5) / 10.0)));
    match item {
        Item::Mark(mark) => 4 * usize::from(holds(&mark.at)),
        Item::Shape(shape) => {
            let sides = || shape.paths.iter().flat_map(|path| path.windows(2));
            let samples = sides().filter(|pair| Rect::around([pair[0], pair[1]]).overlaps(&rect)).flat_map(|pair| {
                let steps = (distance(pair[0], pair[1]) / 3.0) as usize + 1;
                (0..steps).map(move |k| between(pair[0], pair[1], k as f64 / steps as f64))
            });
            let bounds = Rect::around(shape.paths.iter().flatten().copied());
            let is_bar = shape.fill.is_some() && sides().count() == 3 && bounds.overlaps(&rect);
            samples.filter(holds).count() + 20 * usize::from(is_bar)
        }
        Item::Image(raster) => {
            let pixel = |[x, y]: Point| {
                raster.pixels.get(y as usize * raster.width + x as usize).filter(|_| x >= 0.0 && y >= 0.0)
            };
            probes().filter_map(|probe| pixel(raster.locate(probe))).filter(|pixel| pixel[3] > 0).count()
        }
        Item::Text(run) => 20 * usize::from(holds(&[run.at[0] + run.width / 2.0, run.at[1]])),
        Item::Guide(..) | Item::Backdrop(..) => 0,
    }
}
