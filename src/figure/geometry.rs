//! Plots as lines, faces and points in the coordinates of their data. Limits and drawing both start from these.

use super::model::{Axes, Kind, Plot};

pub type Vertex = [f64; 3];

/// Parts one stretch of a line from the next.
pub const GAP: Vertex = [f64::NAN; 3];

#[derive(Default)]
pub struct Geometry {
    /// The data points, which get markers.
    pub points: Vec<Vertex>,
    /// The line, where it is not simply through the points.
    pub path: Vec<Vertex>,
    /// Stems, error bars and arrows, each from its root to its tip.
    pub spokes: Vec<[Vertex; 2]>,
    /// Polygons, each with the index of its colour.
    pub faces: Vec<(usize, Vec<Vertex>)>,
}

impl Geometry {
    pub fn line(&self, plot: &Plot) -> &[Vertex] {
        if matches!(plot.kind, Kind::Line | Kind::ErrorBar) { &self.points } else { &self.path }
    }
}

/// The visible plots, each with its geometry. That of images, surfaces and contours is left empty.
pub fn of_axes(axes: &Axes) -> Vec<(&Plot, Geometry)> {
    let mut stack = Stack::default();
    axes.plots.iter().filter(|plot| !plot.hidden).map(|plot| (plot, of_plot(plot, &mut stack))).collect()
}

/// How far stacked series have risen and fallen at each point.
#[derive(Default)]
struct Stack(Vec<[f64; 2]>);

impl Stack {
    /// The lower and upper end of a plot's value at point `k`.
    fn pile(&mut self, plot: &Plot, k: usize, value: f64) -> [f64; 2] {
        if !plot.bars.stacked || !value.is_finite() {
            return [plot.bars.base, value];
        }
        self.0.resize(self.0.len().max(k + 1), [0.0; 2]);
        let level = &mut self.0[k][usize::from(value < 0.0 && plot.kind == Kind::Bar)];
        let from = if plot.bars.series.0 == 0 { plot.bars.base } else { *level };
        *level += value;
        [from, *level]
    }
}

fn of_plot(plot: &Plot, stack: &mut Stack) -> Geometry {
    if matches!(plot.kind, Kind::Image | Kind::Surface | Kind::Contour | Kind::Rule(_) | Kind::Text | Kind::Annotation)
    {
        return Geometry::default();
    }
    if plot.bars.series.0 == 0 {
        stack.0.clear();
    }
    let points: Vec<Vertex> = (0..plot.len()).map(|k| plot.point(k)).collect();
    let mut geometry = Geometry::default();
    match plot.kind {
        Kind::Stairs => {
            let steps = points.windows(2).flat_map(|pair| [pair[0], [pair[1][0], pair[0][1], 0.0]]);
            geometry.path = steps.chain(points.last().copied()).collect();
        }
        Kind::Stem => {
            let upright = !plot.z.data().is_empty();
            let root = |[x, y, _]: Vertex| if upright { [x, y, plot.bars.base] } else { [x, plot.bars.base, 0.0] };
            geometry.spokes = points.iter().map(|&point| [root(point), point]).collect();
        }
        Kind::ErrorBar => geometry.spokes = error_bars(plot, &points),
        Kind::Quiver => geometry.spokes = arrows(plot, &points),
        Kind::Bar => return bars(plot, &points, stack),
        Kind::Histogram => return histogram(plot),
        Kind::Area => return area(plot, &points, stack),
        Kind::Patch => {
            let corners = if plot.y.rows() == 1 { points.len() } else { plot.y.rows() };
            geometry.faces = points.chunks(corners.max(1)).map(<[_]>::to_vec).enumerate().collect();
        }
        _ => {}
    }
    Geometry { points, ..geometry }
}

fn error_bars(plot: &Plot, points: &[Vertex]) -> Vec<[Vertex; 2]> {
    let directions = [(1, -1.0), (1, 1.0), (0, -1.0), (0, 1.0)];
    let bars = plot.deltas.iter().zip(directions).flat_map(|(lengths, (axis, sign))| {
        points.iter().zip(lengths.data()).map(move |(&point, length)| {
            let mut tip = point;
            tip[axis] += sign * length.abs();
            [point, tip]
        })
    });
    bars.collect()
}

fn arrows(plot: &Plot, points: &[Vertex]) -> Vec<[Vertex; 2]> {
    let vector = |k: usize| [0, 1, 2].map(|axis| plot.deltas[axis].data().get(k).copied().unwrap_or(0.0));
    let length = |v: Vertex| v[0].hypot(v[1]).hypot(v[2]);
    let extent = [0, 1, 2].map(|axis| {
        let values = || points.iter().map(|point| point[axis]).filter(|value| value.is_finite());
        (values().fold(f64::MIN, f64::max) - values().fold(f64::MAX, f64::min)).max(0.0)
    });
    // The mean spacing, if the points filled a grid with as many dimensions as they spread in.
    let spread: Vec<f64> = extent.into_iter().filter(|&length| length > 0.0).collect();
    let per_side = (points.len() as f64).powf(1.0 / spread.len().max(1) as f64);
    let spacing = spread.iter().sum::<f64>() / spread.len() as f64 / (per_side - 1.0).max(1.0);
    let longest = (0..points.len()).map(|k| length(vector(k))).filter(|l| l.is_finite()).fold(0.0, f64::max);
    let scale = match plot.arrows.scale {
        0.0 => 1.0,
        factor if spacing > 0.0 && longest > 0.0 => factor * spacing / longest,
        factor => factor,
    };
    let arrow = |(k, &root): (usize, &Vertex)| [root, [0, 1, 2].map(|axis| root[axis] + scale * vector(k)[axis])];
    points.iter().enumerate().map(arrow).collect()
}

fn upright(plot: &Plot, along: f64, value: f64) -> Vertex {
    if plot.bars.horizontal { [value, along, 0.0] } else { [along, value, 0.0] }
}

fn block(plot: &Plot, [left, right]: [f64; 2], [from, to]: [f64; 2]) -> Vec<Vertex> {
    [(left, from), (left, to), (right, to), (right, from)].map(|(along, value)| upright(plot, along, value)).into()
}

impl Plot {
    /// How far a bar's middle lies from its x, and its width.
    pub fn bar_offset_and_width(&self) -> (f64, f64) {
        let mut places: Vec<f64> = (0..self.len()).map(|k| self.point(k)[0]).collect();
        places.sort_unstable_by(f64::total_cmp);
        let room = places.windows(2).map(|pair| pair[1] - pair[0]).filter(|&gap| gap > 0.0).reduce(f64::min);
        let (index, count) = (self.bars.series.0 as f64, self.bars.series.1 as f64);
        if self.bars.stacked || count == 1.0 {
            return (0.0, room.unwrap_or(1.0) * self.bars.width);
        }
        let slot = room.unwrap_or(1.0) * (count / (count + 1.5)).min(0.8) / count;
        ((index - (count - 1.0) / 2.0) * slot, slot * self.bars.width)
    }
}

fn bars(plot: &Plot, points: &[Vertex], stack: &mut Stack) -> Geometry {
    let (offset, width) = plot.bar_offset_and_width();
    let faces = points.iter().enumerate().filter(|(_, point)| point[1].is_finite()).map(|(k, &[x, y, _])| {
        (k, block(plot, [x + offset - width / 2.0, x + offset + width / 2.0], stack.pile(plot, k, y)))
    });
    Geometry { faces: faces.collect(), ..Geometry::default() }
}

fn histogram(plot: &Plot) -> Geometry {
    let bins = plot.x.data().windows(2).zip(plot.y.data());
    let blocks = bins.map(|(edges, &count)| block(plot, [edges[0], edges[1]], [0.0, count]));
    if !plot.bars.outline {
        return Geometry { faces: blocks.enumerate().collect(), ..Geometry::default() };
    }
    let blocks: Vec<_> = blocks.collect();
    let tops = blocks.iter().flat_map(|block| [block[1], block[2]]);
    let path = blocks.first().map(|block| block[0]).into_iter().chain(tops).chain(blocks.last().map(|block| block[3]));
    Geometry { path: path.collect(), ..Geometry::default() }
}

fn area(plot: &Plot, points: &[Vertex], stack: &mut Stack) -> Geometry {
    let columns: Vec<_> = points.iter().enumerate().map(|(k, &[x, y, _])| (x, stack.pile(plot, k, y))).collect();
    let faces = columns.split(|(x, [_, top])| !(x + top).is_finite()).map(|run| {
        let floor = run.iter().rev().map(|&(x, [from, _])| [x, from, 0.0]);
        (0, run.iter().map(|&(x, [_, to])| [x, to, 0.0]).chain(floor).collect())
    });
    Geometry { faces: faces.collect(), ..Geometry::default() }
}
