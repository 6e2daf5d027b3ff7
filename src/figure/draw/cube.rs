//! The frame of axes in three dimensions: three walls at the back, and a ruler along an outer edge of each.

use super::Panel;
use super::view::{View, flat};
use crate::figure::geometry::Vertex;
use crate::figure::model::{Align, Colour, Dim, Paint};
use crate::figure::scene::{Point, Rect, Scene, distance, moved};
use crate::figure::text::Block;

const DIMS: [Dim; 3] = [Dim::X, Dim::Y, Dim::Z];

/// The corner of the cube that is furthest from the eye.
fn far_corner(view: &View) -> Vertex {
    view.edges.map(|edge| if edge[2] > -1e-9 { 0.0 } else { 1.0 })
}

fn with(mut corner: Vertex, axis: usize, value: f64) -> Vertex {
    corner[axis] = value;
    corner
}

fn flipped(corner: Vertex, axis: usize) -> Vertex {
    with(corner, axis, 1.0 - corner[axis])
}

/// A corner on the edge that carries the ruler of an axis: the front ones of the floor, and the upright on the left.
fn ruler_edge(view: &View, axis: usize) -> Vertex {
    let (candidates, outward) = match axis {
        2 => ([[0.0, 0.0, 0.0], [0.0, 1.0, 0.0], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0]].to_vec(), [-1.0, 0.0]),
        _ => (vec![[0.0; 3], [1.0, 1.0, 0.0]], [-1e-3, 1.0]),
    };
    let reach = |corner: &Vertex| {
        let [x, y, nearness] = view.project(with(*corner, axis, 0.5));
        x * outward[0] + y * outward[1] + 1e-6 * nearness
    };
    candidates.into_iter().max_by(|a, b| reach(a).total_cmp(&reach(b))).unwrap_or_default()
}

pub fn backdrop(scene: &mut Scene, panel: &Panel, view: &View) {
    let (far, page) =
        (far_corner(view), |corners: &[Vertex]| corners.iter().map(|&c| view.on_page(c)).collect::<Vec<_>>());
    let others = |axis: usize| [(axis + 1) % 3, (axis + 2) % 3];
    for axis in (0..3).filter(|_| !scene.is_cells()).collect::<Vec<_>>() {
        let [a, b] = others(axis);
        let wall = page(&[far, flipped(far, a), flipped(flipped(far, a), b), flipped(far, b)]);
        scene.polygon(wall, panel.axes.background.or(Colour::WHITE), None);
    }
    for (axis, dim) in DIMS.into_iter().enumerate() {
        let (gauge, [a, b]) = (panel.gauge(dim), others(axis));
        let across =
            |fraction: f64| page(&[flipped(far, a), far, flipped(far, b)].map(|corner| with(corner, axis, fraction)));
        if gauge.ruler.grid && !scene.is_cells() {
            let ticks = gauge.ticks(scene, flat(view.edges[axis]));
            let inner =
                ticks.values.iter().map(|&value| gauge.scale.fraction(value)).filter(|f| (0.001..0.999).contains(f));
            scene.lines(inner.map(across).collect(), panel.grid_pen());
        }
        let edges = [far, flipped(far, a), flipped(far, b)].map(|corner| page(&[corner, flipped(corner, axis)]));
        if panel.axes.boxed || gauge.ruler.grid && !scene.is_cells() {
            scene.lines(edges.into(), if panel.axes.boxed { gauge.pen } else { panel.grid_pen() });
        }
        if !gauge.ruler.hidden {
            let edge = ruler_edge(view, axis);
            scene.lines(vec![page(&[edge, flipped(edge, axis)])], gauge.pen);
        }
    }
}

pub fn rulers(scene: &mut Scene, panel: &Panel, view: &View) {
    let mut captions = Vec::new();
    for axis in [2, 0, 1] {
        let (gauge, span, edge) = (panel.gauge(DIMS[axis]), flat(view.edges[axis]), ruler_edge(view, axis));
        let length = distance(span, [0.0; 2]);
        if length < 20.0 || gauge.ruler.hidden || gauge.font.colour == Paint::None {
            continue;
        }
        let at = |fraction: f64| view.on_page(with(edge, axis, fraction));
        let (normal, centre) = ([-span[1] / length, span[0] / length], view.rect.centre());
        let side = (0..2).map(|k| normal[k] * (at(0.5)[k] - centre[k])).sum::<f64>().signum();
        let (outward, em) = (normal.map(|part| side * part), scene.em(&gauge.font));
        let ticks = gauge.ticks(scene, span);
        let mut depth: f64 = 4.0;
        for (&value, label) in ticks.values.iter().zip(&ticks.labels) {
            let (point, block) = (at(gauge.scale.fraction(value)), scene.set(label, &gauge.font));
            if !scene.is_cells() {
                scene.lines(vec![vec![point, moved(point, outward, 4.0)]], gauge.pen);
            }
            let place = outside(&block, point, outward, 5.0 + 0.15 * em);
            if is_free(scene, place) && !label.is_empty() {
                depth = depth.max(5.0 + 0.15 * em + thickness(&block, outward));
                scene.write(block, place);
            }
        }
        let label = gauge.label();
        let (top, upright) = (if span[1] < 0.0 { 1.0 } else { 0.0 }, span[0].abs() < 0.05 * length);
        let factor = scene.set(&ticks.factor, &gauge.font);
        captions.push(if upright {
            (factor, at(top), [0.0, -1.0], 0.6 * em)
        } else {
            (factor, at(top), outward, depth)
        });
        if label.is_shown() {
            let angle = if scene.is_cells() { 0.0 } else { label.rotation.unwrap_or(if upright { 90.0 } else { 0.0 }) };
            captions.push((scene.set(&label.text, &label.font).turned(angle), at(0.5), outward, depth + 0.25 * em));
        }
    }
    for (block, point, outward, gap) in captions.into_iter().filter(|(block, ..)| block.size()[0] > 0.0) {
        let mut places = (0..100).map(|step| outside(&block, point, outward, gap + 3.0 * f64::from(step)));
        if let Some(place) = places.find(|&place| is_free(scene, place)) {
            scene.write(block, place);
        }
    }
}

fn is_free(scene: &Scene, place: Rect) -> bool {
    !scene.taken.iter().any(|other| other.overlaps(&place.grown([3.0, -0.5])))
}

fn thickness(block: &Block, direction: Point) -> f64 {
    (0..2).map(|k| direction[k].abs() * block.size()[k]).sum()
}

/// The place of a block that keeps `gap` from a point, in a direction.
pub fn outside(block: &Block, point: Point, direction: Point, gap: f64) -> Rect {
    Rect::anchored(moved(point, direction, gap + thickness(block, direction) / 2.0), block.size(), [Align::Middle; 2])
}
