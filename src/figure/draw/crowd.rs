//! Very many points. Those that add nothing to the picture are left out; if too many remain, they become an image.

use crate::figure::model::{Colour, Dash, Marker};
use crate::figure::output::coverage;
use crate::figure::scene::{Item, Mark, Pen, Point, Raster, Rect, Scene, Shape, blend, distance};
use std::collections::HashMap;

/// Less than the eye can see, in units of the page.
const GRAIN: f64 = 0.125;

pub fn length(path: &[Point]) -> f64 {
    path.windows(2).map(|pair| distance(pair[0], pair[1])).sum()
}

/// The path without points that lie too close to their neighbours, or between them, to be seen.
pub fn thinned(path: Vec<Point>) -> Vec<Point> {
    if path.len() < 500 {
        return path;
    }
    // Of a run within one narrow column, only the ends and the extremes show.
    let mut kept: Vec<Point> = Vec::new();
    for run in path.chunk_by(|a, b| (a[0] / (2.0 * GRAIN)) as i64 == (b[0] / (2.0 * GRAIN)) as i64) {
        let extremes = |[low, high]: [usize; 2], k: usize| {
            [if run[k][1] < run[low][1] { k } else { low }, if run[k][1] > run[high][1] { k } else { high }]
        };
        let [low, high] = (0..run.len()).fold([0, 0], extremes);
        for point in [0, low.min(high), low.max(high), run.len() - 1].map(|k| run[k]) {
            if !kept.last().is_some_and(|&last| distance(point, last) < GRAIN) {
                kept.push(point);
            }
        }
    }
    let mut straightened: Vec<Point> = Vec::new();
    let mut start = 0;
    for end in 1..=kept.len() {
        let strays = |point: &Point| {
            let (a, b) = (kept[start], kept[end]);
            distance(a, *point) + distance(*point, b) - distance(a, b) > 0.1 * GRAIN * GRAIN / distance(a, b)
        };
        if end == kept.len() || end - start > 32 || kept[start + 1..end].iter().any(strays) {
            straightened.push(kept[start]);
            start = end - 1;
        }
    }
    straightened.extend(path.last());
    straightened
}

pub fn lines(scene: &mut Scene, frame: Rect, paths: Vec<Vec<Point>>, pen: Pen) {
    let paths: Vec<_> = paths.into_iter().map(thinned).collect();
    let (count, ink) = (paths.iter().map(Vec::len).sum::<usize>(), paths.iter().map(|path| length(path)).sum::<f64>());
    if count < 20_000 && ink < 150_000.0 {
        return scene.lines(paths, pen);
    }
    let mut raster = Raster::over(frame.grown([pen.width + 2.0; 2]), scene.density());
    // The middle of the line is traced on a finer grid, and a round pen is then set on each spot.
    let (width, height) = (2 * raster.width, 2 * raster.height);
    let mut traced = vec![false; width * height];
    for pair in paths.iter().flat_map(|path| path.windows(2)) {
        let [a, b] = [pair[0], pair[1]].map(|point| raster.locate(point).map(|pixels| (131_072.0 * pixels) as i64));
        let steps = ((b[0] - a[0]).abs().max((b[1] - a[1]).abs()) >> 16) + 1;
        let (mut at, step) = (a, [0, 1].map(|k| (b[k] - a[k]) / steps));
        for _ in 0..=steps {
            if let Some(spot) = traced.get_mut((at[1] >> 16) as usize * width + (at[0] >> 16) as usize) {
                *spot = true;
            }
            at = [at[0] + step[0], at[1] + step[1]];
        }
    }
    let spot = |k: usize| [k % width, k / width];
    if scene.is_cells() {
        let spots = (0..traced.len()).filter(|&k| traced[k]).map(|k| raster.place(spot(k).map(|fine| fine / 2)));
        let dot = |at| Item::Mark(Mark { marker: Marker::Point, at, radius: 1.0, fill: Some(pen.colour), pen: None });
        return scene.items.extend(spots.map(dot));
    }
    let nib = Mark {
        marker: Marker::Point,
        at: [0.0; 2],
        radius: pen.width.min(8.0) / 2.0,
        fill: Some(pen.colour),
        pen: None,
    };
    let sprites = [[0, 0], [1, 0], [0, 1], [1, 1]].map(|phase| Sprite::new(&nib, phase, raster.density));
    let mut covered = vec![0u8; raster.pixels.len()];
    for [x, y] in (0..traced.len()).filter(|&k| traced[k]).map(spot) {
        sprites[x % 2 + 2 * (y % 2)].stamp(&raster, [x / 2, y / 2], |k, [face, _]| covered[k] = covered[k].max(face));
    }
    let colour = if pen.dash == Dash::Solid { pen.colour } else { pen.colour.faded(0.7) }.bytes();
    raster.pixels = covered.into_iter().map(|cover| covering(colour, cover)).collect();
    scene.overlay(raster);
}

pub fn marks(scene: &mut Scene, frame: Rect, marks: impl Iterator<Item = Mark>, count: usize) {
    if scene.is_cells() {
        // Characters would run together, and dots are finer.
        let crowded = count as f64 > frame.width() / 6.0;
        return scene.items.extend(
            marks.map(|mark| Item::Mark(Mark { marker: if crowded { Marker::Point } else { mark.marker }, ..mark })),
        );
    }
    if count <= 2500 {
        return scene.items.extend(marks.map(Item::Mark));
    }
    let mut raster = Raster::over(frame.grown([16.0; 2]), scene.density());
    let mut sprites = HashMap::new();
    let mut last_at = vec![None; raster.pixels.len()];
    for mark in marks {
        let [x, y] = raster.locate(mark.at).map(|pixels| (2.0 * pixels) as usize);
        let (size, phase) = ((8.0 * mark.radius) as u16, [x % 2, y % 2]);
        let colours = [mark.fill, mark.pen.map(|pen| pen.colour)].map(|colour| colour.map_or([0; 4], Colour::bytes));
        // An opaque marker on its like adds nothing.
        let last = last_at.get_mut(y / 2 * raster.width + x / 2).and_then(|last| last.replace((size, colours)));
        if last == Some((size, colours)) && colours.iter().all(|colour| matches!(colour[3], 0 | 255)) {
            continue;
        }
        let sprite = sprites.entry((size, phase)).or_insert_with(|| Sprite::new(&mark, phase, raster.density));
        let mut pixels = std::mem::take(&mut raster.pixels);
        sprite.stamp(&raster, [x / 2, y / 2], |k, cover| {
            (0..2).for_each(|part| blend(&mut pixels[k], covering(colours[part], cover[part])))
        });
        raster.pixels = pixels;
    }
    scene.overlay(raster);
}

/// Adds filled shapes. Bars that are too thin to tell apart are merged into their tallest.
pub fn shapes(scene: &mut Scene, mut shapes: Vec<Shape>) {
    if shapes.len() > 4000 {
        shapes.dedup_by(|next, last| {
            let [a, b] = [&*next, &*last].map(|shape| Rect::around(shape.paths.iter().flatten().copied()));
            let both = a.union(b);
            let merges = both.width().min(both.height()) < 4.0 * GRAIN
                && a.grown([GRAIN; 2]).overlaps(&b)
                && next.fill == last.fill;
            if merges {
                last.paths = vec![both.corners()];
            }
            merges
        });
    }
    scene.items.extend(shapes.into_iter().map(Item::Shape));
}

#[inline]
fn covering([red, green, blue, opacity]: [u8; 4], cover: u8) -> [u8; 4] {
    [red, green, blue, (u16::from(opacity) * u16::from(cover) / 255) as u8]
}

/// The pixels of a marker around its middle, each with how much its face and its edge cover.
struct Sprite(Vec<([isize; 2], [u8; 2])>);

impl Sprite {
    /// `phase` tells in which half of its pixel the middle lies.
    fn new(mark: &Mark, phase: [usize; 2], density: f64) -> Self {
        let reach = ((1.3 * mark.radius + mark.pen.map_or(0.0, |pen| pen.width)) * density) as usize + 2;
        let (side, at) = (2 * reach + 1, phase.map(|half| (reach as f64 + 0.25 + 0.5 * half as f64) / density));
        let pen = mark.pen.map(|pen| Pen::solid(Colour::BLACK, pen.width));
        let parts = [
            Mark { at, fill: mark.fill.map(|_| Colour::BLACK), pen: None, ..*mark },
            Mark { at, fill: None, pen, ..*mark },
        ];
        let [face, edge] = parts.map(|part| coverage(&part.shape(), side, density));
        let pixels =
            (0..side * side).map(|k| ([k % side, k / side].map(|n| n as isize - reach as isize), [face[k], edge[k]]));
        Self(pixels.filter(|(_, cover)| *cover != [0; 2]).collect())
    }

    #[inline]
    fn stamp(&self, raster: &Raster, [x, y]: [usize; 2], mut paint: impl FnMut(usize, [u8; 2])) {
        for &([right, down], cover) in &self.0 {
            let (x, y) = (x.wrapping_add_signed(right), y.wrapping_add_signed(down));
            if x < raster.width && y < raster.height {
                paint(y * raster.width + x, cover);
            }
        }
    }
}
